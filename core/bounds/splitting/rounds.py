"""The first rounds of splitting, recorded for the step-by-step view."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass, field

from ...arithmetic.arrays import Floats
from ...follower.response import Response
from ...network.layers import Layer
from ...network.network import Network
from ...network.orders import layers_of
from ...problem.form import Form, form_of
from ...problem.problem import Problem
from ...processes.clock import Deadline, OutOfTime
from ...solvers import optimise
from ..enumeration import enumeration_of
from ..known_points import KnownPoints
from ..objections import objection
from .cells import Cell
from .partition import network_of
from .splitting import Refinement

_MOST_ROUNDS, _MOST_LAYERS, _MOST_CELLS = 12, 14, 20
"""What a picture holds."""
_MOST_FIRST_LAYERS = 24
"""A small picture is better than none of the first split."""


@dataclass
class Round:
    """One relaxed solution, from when it is found until it is cut off."""

    cells: list[Cell]
    bound: float
    point: Floats | None
    answer: Response | None
    """The follower's objection. Without one, the bound is the optimum."""
    splits: list[Layer] = field(default_factory=list)
    next_bound: float | None = None


@dataclass(frozen=True)
class Rounds:
    form: Form
    rounds: list[Round]
    networks: list[Network]
    """Of each round, over the layers that any of them splits, in the order of their first split."""


def first_rounds(problem: Problem, time_limit: float | None = None) -> Rounds | None:
    """`None` if the time limit comes before the first round."""
    form, deadline = form_of(problem), Deadline(time_limit)
    rounds: list[Round] = []
    with contextlib.suppress(OutOfTime):
        enumeration = enumeration_of(form)
        high_point = enumeration.high_point() if enumeration else optimise(form.model(), deadline)
        refinement = Refinement(
            form,
            high_point,
            KnownPoints(form),
            max_min=None,
            enumeration=enumeration,
            deadline=deadline,
        )
        rounds.append(_settled(refinement, deadline))
        while rounds[-1].answer is not None and len(rounds) < _MOST_ROUNDS:
            splits = _cut_off(refinement, deadline)
            following = _settled(refinement, deadline)
            layers = {*splits, *(layer for each in rounds for layer in each.splits)}
            too_large = len(layers) > _MOST_LAYERS or len(following.cells) > _MOST_CELLS
            if len(rounds) == 1:
                too_large = len(layers) > _MOST_FIRST_LAYERS
            rounds[-1].splits, rounds[-1].next_bound = splits, following.bound
            if too_large:
                break
            rounds.append(following)
    if not rounds:
        return None
    order = tuple(dict.fromkeys(layer for each in rounds[:-1] for layer in each.splits))
    if not order:  # one layer, so that there is a path to see
        order = tuple(rounds[0].splits[:1]) or layers_of(form, "natural")[:1]
    networks = [network_of(form, each.cells, order) for each in rounds]
    return Rounds(form, rounds, [network for network in networks if network is not None])


def _settled(refinement: Refinement, deadline: Deadline) -> Round:
    """Go on until the cell that sets the bound has its value and its relaxed solution."""
    while not refinement.closed and (refinement.relaxed is None or not refinement.leaves[0].valued):
        refinement.step(deadline)
    if refinement.closed or refinement.relaxed is None:
        return Round(refinement.cells, refinement.bound, refinement.solution, None)
    answer = objection(refinement.follower, refinement.relaxed, deadline)
    return Round(refinement.cells, refinement.bound, refinement.relaxed.point, answer)


def _cut_off(refinement: Refinement, deadline: Deadline) -> list[Layer]:
    """Split until the relaxed solution is no longer allowed."""
    relaxed, splits = refinement.relaxed, []
    while refinement.relaxed is relaxed and not refinement.closed:
        if (layer := refinement.step(deadline)) is not None:
            splits.append(layer)
    return splits
