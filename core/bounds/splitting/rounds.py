"""Record the first rounds of splitting, for the walkthrough that shows them step by step."""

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
from ..better_responses import find_better_response
from ..flow_model import add_flow
from ..flow_solver import FlowSolver, is_near
from ..sources import quickest_source
from .cells import Cell
from .partition import network_of
from .splitting import Refinement

_MOST_ROUNDS, _MOST_LAYERS, _MOST_CELLS = 12, 14, 20
"""The largest numbers of rounds, layers and cells that fit in the picture of splitting."""
_MOST_FIRST_LAYERS = 24
"""A higher limit on layers for the first round, since a crowded picture is better than none."""


@dataclass
class Round:
    """One round of splitting, which solves a relaxation and cuts off its solution.

    The solution is cut off by dividing the cell (a box of leader decisions) that contains it.
    """

    cells: list[Cell]
    bound: float
    point: Floats | None
    better_response: Response | None
    """The follower's best response to the relaxed x, if it is better than the relaxed y.

    If it is `None`, splitting is over: the bound is the optimum, or the problem is infeasible.
    """
    splits: list[Layer] = field(default_factory=list)
    next_bound: float | None = None

    @property
    def outcome(self) -> Outcome:
        """Return this round's bound as the `Outcome` that its network's flow model must have."""
        status = {math.inf: "infeasible", -math.inf: "unbounded"}.get(self.bound, "optimal")
        return Outcome(status, self.bound)


@dataclass(frozen=True)
class Rounds:
    """The first rounds of splitting for one problem, with the network of each round.

    Each round solves a relaxation, and divides a box of x until that solution is cut off.
    """

    form: Form
    rounds: list[Round]
    networks: list[Network]
    """The network of each round. Its layers are the binary digits on which some round splits.

    The layers are in the order of their first split.
    """
    python_mip: list[str]
    """For each round, the status of python-mip's solve of the network's flow model."""


def first_rounds(problem: Problem, time_limit: float | None = None) -> Rounds | None:
    """Return the first rounds of splitting, or `None` if time runs out before one is complete.

    Each round solves a relaxation, and divides a box of x until that solution is cut off.
    """
    deadline = Deadline(time_limit)
    with hard_limit(deadline):
        return _first_rounds(form_of(problem), deadline)
    return None


def _first_rounds(form: Form, deadline: Deadline) -> Rounds | None:
    rounds: list[Round] = []
    with contextlib.suppress(OutOfTime):
        source = quickest_source(form)
        refinement = Refinement(source, source.high_point(deadline), None, deadline)
        rounds.append(_next_round(refinement, deadline))
        while rounds[-1].better_response is not None and len(rounds) < _MOST_ROUNDS:
            splits = _cut_off(refinement, deadline)
            following = _next_round(refinement, deadline)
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
    if not order:  # keep one layer, so that the picture has a path to show
        order = tuple(rounds[0].splits[:1]) or layers_of(form, "natural")[:1]
    networks = [network_of(form, each.cells, order) for each in rounds]
    drawn = [network for network in networks if network is not None]
    return Rounds(form, rounds, drawn, _solve_flow_models(form, rounds, order, deadline))


def _solve_flow_models(
    form: Form, rounds: list[Round], order: tuple[Layer, ...], deadline: Deadline
) -> list[str]:
    """Verify each round's bound with python-mip, and return the status of each solve.

    The networks that are drawn for the user have only the layers in `order`. A flow model needs a
    layer for every binary digit, so the networks are built again here.
    """
    layers = tuple(dict.fromkeys([*order, *layers_of(form, "natural")]))
    solver, python_mip = FlowSolver("highs"), []
    for each in rounds:
        network = network_of(form, each.cells, layers)
        assert network is not None
        model = form.model()
        add_flow(model, network)
        solved = solver.solve_known(model, network, each.outcome, deadline)
        if not is_near(solved.outcome.bound, each.bound):
            raise SolverError(
                "There is no reliable answer: splitting and the flow model give different bounds "
                "for the same network."
            )
        python_mip.append(solved.python_mip)
    return python_mip


def _next_round(refinement: Refinement, deadline: Deadline) -> Round:
    """Advance `refinement` until it has a relaxed solution, and return its state as a `Round`.

    The cell (a box of x) that contains this solution must also have had its value computed. The
    work ends earlier if the problem is solved.
    """
    while not refinement.closed and (refinement.relaxed is None or not refinement.leaves[0].valued):
        refinement.step(deadline)
    if refinement.closed or refinement.relaxed is None:
        return Round(refinement.cells, refinement.bound, refinement.solution, None)
    response = find_better_response(refinement.follower, refinement.relaxed, deadline)
    return Round(refinement.cells, refinement.bound, refinement.relaxed.point, response)


def _cut_off(refinement: Refinement, deadline: Deadline) -> list[Layer]:
    """Advance `refinement` until its current relaxed solution is cut off.

    Return the binary digits of x on which splits were made.
    """
    relaxed, splits = refinement.relaxed, []
    while refinement.relaxed is relaxed and not refinement.closed:
        if (layer := refinement.step(deadline)) is not None:
            splits.append(layer)
    return splits
