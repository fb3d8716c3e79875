"""What the flow model's LP and the indicator model's LP each allow."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from .. import api
from ..arithmetic import tolerances
from ..arithmetic.arrays import Floats, unit_vector
from ..bounds.settings import Settings
from ..curves.scheduler import Scheduler
from ..errors import InputError
from ..network.layers import columns, root_state
from ..network.state_based import state_based_network
from ..problem.form import Form
from ..problem.problem import Problem
from ..processes.callbacks import ignore
from ..processes.clock import NEVER
from ..rewriting.forms import form_of
from ..solvers import LinearModel, optimise

_MOST_NODES = 5_000
"""Each place on the walk costs two LPs with a column for each terminal."""
_PLACES_PER_EDGE = 4
"""At which the indicator model's range is found. The picture joins them by straight lines."""


class Hulls(NamedTuple):
    """The z that each relaxation allows along a walk on the edges of the leader's cube."""

    corners: list[str]
    phi: list[float | None]
    places: list[float]
    indicator: list[tuple[float, float]]
    stop: int
    """The corner that is the optimum's x."""
    bounds: dict[str, float | None]


def about_hulls(found: Hulls) -> str:
    """Say what the picture shows. The two relaxations need not differ on the edges that it has."""
    start = "Both models say that z is the follower's value."
    if not all(_are_equal(*ends) for ends in found.indicator):
        return (
            f"{start} Indicators can mix states that no mix of paths can, so their LP allows a "
            "whole area where the flow model allows a line."
        )
    start += " On the edges drawn here, the LP with indicators also allows only one z for each x."
    flow, indicator = found.bounds["flow"], found.bounds["indicator"]
    if flow is None or indicator is None:
        return start
    if _are_equal(flow, indicator):
        return f"{start} The two LP bounds are equal too."
    return f"{start} Its bound is still weaker, because it allows more elsewhere in the cube."


def _are_equal(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=tolerances.ENGINE_SHARE, abs_tol=tolerances.ENGINE)


def why_no_hulls(problem: Problem) -> str | None:
    """The walk needs a cube, with an edge for each variable that the follower feels."""
    form = form_of(problem)
    needs = "This picture walks along the edges of a cube of binary x"
    if not len(form.linking):
        return f"{needs}, but no leader variable reaches the follower."
    for j in form.linking:
        if form.most[j] - form.least[j] > 1:
            return f"{needs}, but {form.variables[j].name} has more than two values."
    return None


def hulls(problem: Problem) -> Hulls:
    """The walk raises the optimum's digits one by one, then the rest."""
    if reason := why_no_hulls(problem):
        raise InputError(reason)
    form = form_of(problem)
    network = state_based_network(form, "natural", most_nodes=_MOST_NODES).network
    best = api.bound(problem)
    if not best.is_optimum or best.x is None:
        raise InputError("This picture walks through the optimal x, and none is known.")
    bits = np.array(network.bits(best.x))
    order = np.argsort(-bits, kind="stable")
    x = np.zeros(form.nx)
    x[form.linking] = form.least[form.linking]
    walk = [x]
    for depth in order:
        walk.append(walk[-1] + unit_vector(form.nx, network.layers[depth].variable))
    steps = np.array([*columns(form.steps, network.layers)])[order]
    corners = root_state(form) + np.cumsum([0 * steps[0], *steps], axis=0)
    states, _ = network.terminal_box()
    places, ranges = [], []
    for place in np.linspace(0, len(order), _PLACES_PER_EDGE * len(order) + 1).tolist():
        state = [np.interp(place, range(len(corners)), row) for row in corners.T]
        if found := _indicator_range(form, states, network.values, state):
            places.append(place)
            ranges.append(found)
    relaxed = Scheduler(form.stated, Settings(lp=True), one_network=True)
    bounds = {m: relaxed.bound(m, None, NEVER, ignore).bound for m in ("indicator", "flow")}
    walk = [form.grid.back(x) for x in walk]
    names = ["".join(f"{v:g}" for v in x[form.linking]) for x in walk]
    phi = [network.value(x) for x in walk]
    return Hulls(names, phi, places, ranges, int(bits.sum()), bounds | {"optimum": best.bound})


def _indicator_range(form: Form, states: Any, values: Floats, state: Any) -> Any:
    count, ends = len(values), []
    for sign in (1, -1):
        model = LinearModel(sign * values, np.zeros(count), np.ones(count), np.zeros(count, bool))
        for row, level in zip([*states.T, np.ones(count)], [*state, 1], strict=True):
            model.add_row(np.arange(count), row, level, level)
        outcome = optimise(model, NEVER)
        if outcome.status != "optimal":
            return None
        ends.append(form.follower_objective(sign * outcome.bound))
    return tuple(ends)
