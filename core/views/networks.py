"""A network with what a picture says about it. The app runs each function in a worker."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from ..arrays import Floats, Ints
from ..bounds.best import bounder_for
from ..bounds.bounder import Bounder
from ..bounds.settings import Settings
from ..clock import Deadline, OutOfTime
from ..follower import follower_of
from ..form import Form, form_of
from ..network import Construction, Network, budget_network, exact_network, minimal_network
from ..network.layers import Order
from ..network.reduction import reduction
from ..problem import Problem
from ..results import Bound

MOST_NODES = 500_000
MOST_BY_HAND = 5_000
MOST_TRACED_ENTRIES = 2_000_000
_MOST_ANSWERS = 500
_ANSWER_SECONDS = 2.0


@dataclass(frozen=True)
class View:
    network: Network
    answers: dict[int, Floats | None]
    """The follower's optimal y at the tightest state of some terminals."""
    construction: Construction | None = None
    bound: Bound | None = None

    @cached_property
    def _reduction(self) -> tuple[Network, list[Ints]]:
        return reduction(self.network)

    @property
    def reduced(self) -> Network:
        return self._reduction[0]

    @property
    def classes(self) -> list[Ints]:
        """For each layer, the node of the reduced network that each node becomes."""
        return self._reduction[1]


def view_of(network: Network, seconds: float = _ANSWER_SECONDS, **more: Any) -> View:
    """`seconds` are for the follower's answers, which a click on a terminal shows."""
    answers: dict[int, Floats | None] = {}
    if network.kind != "reduced" and not network.from_cells:
        follower, deadline = follower_of(network.form), Deadline(seconds)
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
        exact_network(form, settings.order or "natural", most_nodes=MOST_BY_HAND)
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


def phi_at(problem: Problem, x: tuple[float, ...]) -> float:
    """Infinite where the follower is infeasible."""
    form = form_of(problem)
    response = follower_of(form).respond(form.state(form.from_users_units(x)))
    return np.inf if response is None else form.follower_objective(response.value)
