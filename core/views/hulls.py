"""Compare the LP relaxations of the flow model and of the indicator model.

Both models have a variable z for the follower's optimal value. The comparison shows which values of
z each relaxation permits, along a path on the edges of the cube of binary x.
"""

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
"""The most nodes in the exact network for this comparison. Each sampled x needs two LPs with a
variable for each terminal.
"""
_PLACES_PER_EDGE = 4
"""The number of points on each edge of the cube at which the indicator model's range of z is
computed. The picture joins them by straight lines.
"""


class Hulls(NamedTuple):
    """The values that two LP relaxations permit for z, which models the follower's optimal value.

    They relax the flow model (a flow through the network) and the indicator model (a binary
    variable for each value of A x). The values are taken along a path on the edges of the cube of
    binary x.
    """

    corners: list[str]
    phi: list[float | None]
    places: list[float]
    indicator: list[tuple[float, float]]
    stop: int
    """The position in `corners` of the optimal x."""
    bounds: dict[str, float | None]


def about_hulls(found: Hulls) -> str:
    """Return the caption for the picture of the flow model's and the indicator model's LPs.

    The caption depends on `found`, because the two LP relaxations may be equal at the x that are
    drawn.
    """
    start = "In both models, z stands for the follower's optimal value φ(x)."
    if not all(_are_equal(*ends) for ends in found.indicator):
        return (
            f"{start} On the edges drawn here, the LP of the flow model allows only a line of "
            "points (x, z). The LP of the indicator model allows an area, because it can combine "
            "states in ways that no combination of paths can."
        )
    start += " On the edges drawn here, the LPs of both models allow only one z for each x."
    flow, indicator = found.bounds["flow"], found.bounds["indicator"]
    if flow is None or indicator is None:
        return start
    if _are_equal(flow, indicator):
        return f"{start} The two LP bounds are equal too."
    return (
        f"{start} The indicator model's LP bound is still weaker, because that LP allows more "
        "values of z at other x."
    )


def _are_equal(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=tolerances.ENGINE_SHARE, abs_tol=tolerances.ENGINE)


def why_no_hulls(problem: Problem) -> str | None:
    """Return why the flow model's and the indicator model's LPs cannot be drawn, or `None`.

    The picture needs at least one leader variable in the follower's problem, and none of those may
    have more than two values.
    """
    form = form_of(problem)
    needs = "This picture needs binary linking variables"
    if not len(form.linking):
        return f"{needs}, but no leader variable appears in the follower's problem."
    for j in form.linking:
        if form.most[j] - form.least[j] > 1:
            return f"{needs}, but {form.variables[j].name} has more than two values."
    return None


def hulls(problem: Problem) -> Hulls:
    """Compute what the flow and indicator models' LPs permit as the follower's optimal value.

    The values are computed along a path through the optimal x. The path starts with every binary
    digit of x at 0, and sets one digit to 1 at each step. The digits that are 1 in the optimal x
    come first.
    """
    if reason := why_no_hulls(problem):
        raise InputError(reason)
    form = form_of(problem)
    network = state_based_network(form, "natural", most_nodes=_MOST_NODES).network
    best = api.bound(problem)
    if not best.is_optimum or best.x is None:
        raise InputError("This picture needs an optimal x, but none is known.")
    bits = np.array(network.bits(best.x))
    order = np.argsort(-bits, kind="stable")
    x = np.zeros(form.nx)
    x[form.linking] = form.least[form.linking]
    walk = [x]
    for depth in order:
        walk.append(walk[-1] + unit_vector(form.nx, network.layers[depth].variable))
    steps = np.array([*columns(form.state_matrix, network.layers)])[order]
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
    """Return the two extremes of the follower's value that the indicator model's LP permits.

    That LP writes `state`, a value of A x, as a convex combination of the `states`, and combines
    their `values` with the same weights. The result is `None` if the LP has no optimum.
    """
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
