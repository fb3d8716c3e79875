"""What the app's views compute. Each function runs in a worker and returns plain data."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from . import api
from .arrays import Floats, Ints
from .bounds.best import bounder_for
from .bounds.bounder import Bounder
from .bounds.settings import Settings
from .clock import NEVER, Deadline, OutOfTime
from .errors import InputError
from .follower import follower_of
from .form import Form, form_of
from .intervals import activity_range
from .network import Construction, Network, budget_network, exact_network, minimal_network
from .network.layers import Order, columns, root_state
from .network.network import user_box, user_rows
from .network.reduction import reduction
from .problem import Problem
from .results import Bound, assignment, by_name, shown
from .solvers import LinearModel, optimise

MOST_NODES = 500_000
MOST_TRACED_ENTRIES = 2_000_000
_MOST_ANSWERS = 500


@dataclass(frozen=True)
class View:
    network: Network
    answers: dict[int, Floats | None]
    """The follower's optimal y at the tightest state of some terminals."""
    construction: Construction | None = None
    bound: Bound | None = None

    @cached_property
    def classes(self) -> list[Ints]:
        return reduction(self.network)[1]


def view_of(network: Network, **more: Any) -> View:
    answers: dict[int, Floats | None] = {}
    if network.kind != "reduced" and not network.from_cells:
        follower, deadline = follower_of(network.form), Deadline(2)
        corners = network.corners(*network.terminal_box())
        with contextlib.suppress(OutOfTime):
            for terminal, state in enumerate(corners[:_MOST_ANSWERS]):
                response = follower.respond(state, deadline)
                answers[terminal] = None if response is None else response.y
    return View(network, answers, **more)


def exact_view(problem: Problem, kind: str, order: Order) -> View:
    form = form_of(problem)
    if kind == "reduced":
        return view_of(minimal_network(form, order))
    most = min(MOST_NODES, 20 * MOST_TRACED_ENTRIES // (1 + len(form.unit)))
    built = exact_network(form, order, record=True, most_nodes=most)
    return view_of(built.network, construction=built)


def budget_view(
    problem: Problem,
    budget: int,
    settings: Settings,
    groups: Mapping[int, Sequence[Sequence[int]]] | None = None,
    time_limit: float | None = None,
    progress: Callable[[View], None] = lambda view: None,
) -> View | None:
    """The network goes to `progress` as soon as it stands, and its bound follows."""
    form, deadline = form_of(problem), Deadline(time_limit)
    if settings.splits:
        return _grown_view(_kept_bounder(form, settings), budget, deadline, progress)
    if groups is not None:  # nothing else limits the width
        exact_network(form, settings.order or "natural", most_nodes=MOST_NODES // 100)
    record = (
        groups is not None or budget * len(form.linking) * len(form.unit) <= MOST_TRACED_ENTRIES
    )
    built = budget_network(
        form, budget, settings.merge, settings.order, groups=groups, record=record
    )
    bounder = Bounder(form, settings)
    view = view_of(bounder.strengthened(built.network, deadline)[0], construction=built)
    progress(view)
    return replace(view, bound=bounder.through(view.network, deadline))


@lru_cache(maxsize=2)
def _kept_bounder(form: Form, settings: Settings) -> Bounder:
    """A worker keeps its growth, so that a move of the budget's slider goes on from there."""
    return bounder_for(form, settings)


def _grown_view(
    bounder: Bounder, budget: int, deadline: Deadline, progress: Callable[[View], None]
) -> View | None:
    """`None` if the time limit comes before there is any network."""

    def report(result: Bound) -> None:
        if result.network is not None:
            progress(View(result.network, {}, bound=replace(result, status="so_far")))

    result = bounder.flow(budget, deadline, report)
    return None if result.network is None else view_of(result.network, bound=result)


def flow_view(
    problem: Problem, budget: int, settings: Settings, time_limit: float | None = None
) -> tuple[View, Bound] | None:
    """One network with the bound of its flow model, and the bound of that model's LP."""
    deadline = Deadline(time_limit)
    view = budget_view(problem, budget, settings, time_limit=deadline.part(0.7).left)
    if view is None:
        return None
    relaxed = Bounder(form_of(problem), replace(settings, lp=True))
    return view, relaxed.through(view.network, deadline)


def objection(problem: Problem, point: Bound) -> tuple[View, str]:
    """The network behind a bound, and what the follower says to the solution that sets it."""
    assert point.network and point.x is not None and point.y is not None
    form, verdict = form_of(problem), api.check(problem, point.x, point.y)
    if verdict.feasible:
        return view_of(point.network), (
            "The follower would answer exactly so. This solution is bilevel feasible, "
            "so the bound is the optimum."
        )
    x = np.array(list(point.x.values()), float)
    response = follower_of(form).respond(form.state(x))
    if response is None or verdict.best_follower_objective is None:
        return view_of(point.network), " ".join(verdict.faults)
    return view_of(point.network), (
        f"The follower would not answer so. This y gives it {shown(verdict.follower_objective)}, "
        f"which the terminal's value of {shown(point.network.value(x))} lets pass. At this x it "
        f"can get {shown(verdict.best_follower_objective)}, with "
        f"{assignment(by_name(form, np.append(x, response.y))[1], 12)}."
    )


def phi_at(problem: Problem, x: tuple[int, ...]) -> float:
    """Infinite where the follower is infeasible."""
    form = form_of(problem)
    response = follower_of(form).respond(form.state(np.array(x, float)))
    return np.inf if response is None else form.follower_objective(response.value)


class Landscape(NamedTuple):
    """φ over one or two of the state's rows, in the user's units; NaN where there is no value."""

    rows: tuple[int, ...]
    axes: list[Floats]
    values: Floats
    complete: bool


def landscape(problem: Problem, rows: tuple[int, ...], time_limit: float = 10) -> Landscape:
    """`rows` count among the rows that have any x. The others stay where the least x puts them."""
    form = form_of(problem)
    low, high = activity_range(form.steps, form.least, form.most)
    source, sign = form.rows.source[form.state_rows], np.sign(form.rows.factor[form.state_rows])
    chosen, count = user_rows(form)[list(rows)], 400 if len(rows) == 1 else 61
    levels = [np.unique(np.linspace(low[i], high[i], count).round()) for i in chosen]
    grid = np.meshgrid(*levels, indexing="ij")
    states = np.tile(root_state(form), (grid[0].size, 1))
    for i, level in zip(chosen, grid, strict=True):
        for twin in np.flatnonzero(source == source[i]):
            states[:, twin] = level.ravel() * sign[twin] * sign[i]
    values = follower_of(form).values(states, Deadline(min(10, 0.8 * time_limit)))
    shape = grid[0].shape
    places = user_box(form, states, states)[0].reshape(*shape, -1)
    axes = [
        np.moveaxis(places[..., r], k, 0).reshape(shape[k], -1)[:, 0] for k, r in enumerate(rows)
    ]
    known = np.where(np.isfinite(values), values / form.value_factor, np.nan)
    return Landscape(rows, axes, known.reshape(shape), not np.isnan(values).any())


class Hulls(NamedTuple):
    """The z that each relaxation allows along a walk on the edges of the leader's cube."""

    corners: list[str]
    phi: list[float | None]
    places: list[float]
    indicator: list[tuple[float, float]]
    stop: int
    """The corner that is the optimum's x."""
    bounds: dict[str, float | None]


def hulls(problem: Problem) -> Hulls:
    """The walk raises the optimum's digits one by one, then the rest."""
    form = form_of(problem)
    network = exact_network(form, "natural", most_nodes=5_000).network
    best = api.bound(problem)
    if best.x is None or not network.layers or any(layer.weight > 1 for layer in network.layers):
        raise InputError("This picture needs binary linking variables and an optimal solution.")
    bits = np.array(network.bits(best.x))
    order = np.argsort(-bits, kind="stable")
    x = np.zeros(form.nx)
    x[form.linking] = form.least[form.linking]
    walk = [x]
    for depth in order:
        walk.append(walk[-1] + np.eye(1, form.nx, network.layers[depth].variable)[0])
    steps = np.array([*columns(form.steps, network.layers)])[order]
    corners = root_state(form) + np.cumsum([0 * steps[0], *steps], axis=0)
    states, places, ranges = network.terminal_box()[0], [], []
    for place in np.linspace(0, len(order), 4 * len(order) + 1).tolist():
        state = [np.interp(place, range(len(corners)), row) for row in corners.T]
        if found := _indicator_range(form, states, network.values, state):
            places.append(place)
            ranges.append(found)
    bounds = {m: api.bound(problem, m, lp=True).bound for m in ("indicator", "flow")}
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
