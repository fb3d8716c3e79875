"""The first rounds of splitting, recorded for the step-by-step view."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass, field

from ..arrays import Floats
from ..clock import Deadline, OutOfTime
from ..follower.response import Response
from ..form import Form, form_of
from ..network import Network
from ..network.cells import Cell
from ..network.layers import Layer, layers_of
from ..network.partition import network_of
from ..problem import Problem
from ..solvers import optimise
from .growth import Growth
from .known_points import KnownPoints
from .listing import listing_of
from .objections import objection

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
        listing = listing_of(form)
        high_point = listing.high_point() if listing else optimise(form.model(), deadline)
        growth = Growth(form, high_point, KnownPoints(form), None, listing, deadline)
        rounds.append(_settled(growth, deadline))
        while rounds[-1].answer is not None and len(rounds) < _MOST_ROUNDS:
            splits = _cut_off(growth, deadline)
            following = _settled(growth, deadline)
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


def _settled(growth: Growth, deadline: Deadline) -> Round:
    """Go on until the cell that sets the bound has its value and its relaxed solution."""
    while not growth.closed and (growth.relaxed is None or not growth.leaves[0].valued):
        growth.step(deadline)
    if growth.closed or growth.relaxed is None:
        return Round(growth.cells, growth.bound, growth.solution, None)
    answer = objection(growth.follower, growth.relaxed, deadline)
    return Round(growth.cells, growth.bound, growth.relaxed.point, answer)


def _cut_off(growth: Growth, deadline: Deadline) -> list[Layer]:
    """Split until the relaxed solution is no longer allowed."""
    relaxed, splits = growth.relaxed, []
    while growth.relaxed is relaxed and not growth.closed:
        if (layer := growth.step(deadline)) is not None:
            splits.append(layer)
    return splits
