"""The first rounds of splitting, recorded for the step-by-step view."""

from __future__ import annotations

import contextlib
import math
from dataclasses import dataclass, field

from ...arithmetic.arrays import Floats
from ...errors import SolverError
from ...follower.response import Response
from ...network.layers import Layer
from ...network.network import Network
from ...network.orders import layers_of
from ...problem.form import Form
from ...problem.problem import Problem
from ...processes.clock import Deadline, OutOfTime
from ...processes.hard_limit import hard_limit
from ...rewriting.forms import form_of
from ...solvers import Outcome
from ..flow_model import add_flow
from ..flow_solver import FlowSolver, is_near
from ..objections import objection
from ..sources import quickest_source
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

    @property
    def outcome(self) -> Outcome:
        """Of its network's flow model, going by the cells."""
        status = {math.inf: "infeasible", -math.inf: "unbounded"}.get(self.bound, "optimal")
        return Outcome(status, self.bound)


@dataclass(frozen=True)
class Rounds:
    form: Form
    rounds: list[Round]
    networks: list[Network]
    """Of each round, over the layers that any of them splits, in the order of their first split."""
    python_mip: list[str]
    """What became of its solve of each network's flow model."""


def first_rounds(problem: Problem, time_limit: float | None = None) -> Rounds | None:
    """`None` if the time limit comes before the first round."""
    deadline = Deadline(time_limit)
    with hard_limit(deadline):
        return _first_rounds(form_of(problem), deadline)
    return None


def _first_rounds(form: Form, deadline: Deadline) -> Rounds | None:
    rounds: list[Round] = []
    with contextlib.suppress(OutOfTime):
        source = quickest_source(form)
        refinement = Refinement(source, source.high_point(deadline), None, deadline)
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
    drawn = [network for network in networks if network is not None]
    return Rounds(form, rounds, drawn, _solve_flow_models(form, rounds, order, deadline))


def _solve_flow_models(
    form: Form, rounds: list[Round], order: tuple[Layer, ...], deadline: Deadline
) -> list[str]:
    """A picture leaves out the layers without a split. The flow model needs them all."""
    layers = tuple(dict.fromkeys([*order, *layers_of(form, "natural")]))
    solver, python_mip = FlowSolver("highs"), []
    for each in rounds:
        network = network_of(form, each.cells, layers)
        assert network is not None
        model = form.model()
        add_flow(model, network)
        solved = solver.solve_known(model, network, each.outcome, deadline)
        if not is_near(solved.outcome.bound, each.bound):
            raise SolverError("There is no reliable answer: a flow model contradicts its cells.")
        python_mip.append(solved.python_mip)
    return python_mip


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
