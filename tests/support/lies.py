"""Engines that give wrong answers."""

import math
from dataclasses import replace

import numpy as np

from valuenet.core.processes.clock import NEVER
from valuenet.core.solvers import Outcome
from valuenet.core.solvers.proof import prove

LIES = {
    "infeasible": lambda true, model: Outcome("infeasible", math.inf),
    "unbounded": lambda true, model: Outcome("unbounded"),
    "bound too high": lambda true, model: replace(true, bound=true.bound + 3),
    "no point": lambda true, model: replace(true, points=[]),
    "broken point": lambda true, model: replace(true, points=[model.rounded(model.cost * -1e3)]),
}


def lying(monkeypatch, engine, lie, when=lambda *arguments: True):
    """Returns a list that gains an entry with each lie."""
    honest, told = engine.solve, []

    def solve(model, *arguments):
        true = honest(model, *arguments)
        if not when(*arguments) or true.status != "optimal":
            return true
        told.append(model)
        return lie(true, model)

    monkeypatch.setattr(engine, "solve", solve)
    return told


def second_best(true, model):
    """A point and a bound that agree with each other, as after a faulty presolve."""
    worse = model.copy()
    worse.add_row(np.arange(len(model.cost)), model.cost, lower=true.bound + 1)
    return prove(worse, None, NEVER) if model.integer.any() else true
