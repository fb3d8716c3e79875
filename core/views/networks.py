"""Build a network together with the data that its picture needs. The app runs these functions in a
worker process.
"""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..arithmetic.arrays import Floats, Ints
from ..bounds.better_responses import RESPONSE_SECONDS
from ..bounds.models import Models
from ..bounds.pipeline import solve_network
from ..bounds.settings import Settings
from ..bounds.strengthening import strengthened
from ..curves.given import bound_of_networks
from ..curves.scheduler import Scheduler
from ..follower.follower import follower_of
from ..network.algorithm1_reduction import reduction
from ..network.algorithm2_merging import merged_network
from ..network.construction import Construction
from ..network.layers import columns, root_state
from ..network.network import Network, StateBoxes
from ..network.orders import Order
from ..network.state_based import minimal_network, state_based_network
from ..problem.problem import Problem
from ..processes.callbacks import ignore
from ..processes.clock import Deadline, OutOfTime
from ..results import Bound
from ..rewriting.forms import form_of
from .census import Traffic, traffic_of

MOST_NODES, _MOST_ENTRIES = 500_000, 40_000_000
"""Limits on a state-based network for a picture: its nodes, and its nodes times the length of a
state. The network must be copied from a worker process to the page.
"""
MOST_BY_HAND = 5_000
"""The most nodes in a network that a student merges by hand, where every node must be drawn."""
MOST_TRACED_ENTRIES = 2_000_000
"""Merging is recorded for the walkthrough only if the budget times the number of linking variables
times the length of a state is at most this.
"""
MOST_FOLLOWERS = 24
"""The most followers whose networks can be viewed. The Overview draws each of these networks in
advance, at every budget.
"""
_MOST_RESPONSES = 500
"""The most terminals for which a best response is computed. A picture with more terminals usually
draws them in groups.
"""


class TerminalResponse(NamedTuple):
    """The state (a vector A x) that gives a terminal node its value, and a best response to it.

    `y` is `None` if the follower has no feasible response.
    """

    state: Ints
    y: Floats | None


@dataclass(frozen=True)
class View:
    """A network with the extra data that its picture shows, such as best responses and the
    bound.
    """

    network: Network
    responses: dict[int, TerminalResponse]
    """The state and the best response for each terminal at which the follower's problem was
    solved.
    """
    construction: Construction | None = None
    bound: Bound | None = None
    traffic: Traffic | None = None

    def boxes(self) -> Iterable[StateBoxes]:
        return self.traffic.boxes if self.traffic else self.network.boxes()

    @cached_property
    def _reduction(self) -> tuple[Network, list[Ints]]:
        return reduction(self.network)

    @property
    def reduced(self) -> Network:
        return self._reduction[0]

    @property
    def classes(self) -> list[Ints]:
        """Return, for each layer, the node of the reduced network that each node becomes."""
        return self._reduction[1]


def view_of(network: Network, seconds: float = RESPONSE_SECONDS, **more: Any) -> View:
    """Return the network with the data that its picture needs.

    `seconds` limits the time for computing best responses, which a click on a terminal shows.
    """
    responses: dict[int, TerminalResponse] = {}
    if not network.from_cells:
        follower, deadline = follower_of(network.form), Deadline(seconds)
        with contextlib.suppress(OutOfTime):
            for terminal, state in enumerate(_states_to_ask(network)[:_MOST_RESPONSES]):
                response = follower.respond(state, deadline)
                responses[terminal] = TerminalResponse(
                    state, None if response is None else response.y
                )
    return View(network, responses, traffic=traffic_of(network), **more)


def _states_to_ask(network: Network) -> Ints:
    """Return, for each terminal, the state (a vector A x) at which to solve the follower's problem.

    Usually this is the tightest corner of the terminal's box of states, which leaves the follower
    the least room. In a reduced network, the follower's optimal value at that corner may differ
    from the terminal's value, so the state of one path to the terminal is used instead.
    """
    if network.kind != "reduced":
        return network.corners(*network.terminal_box())
    states = np.tile(root_state(network.form), (network.widths[0], 1))
    shifts = columns(network.form.state_matrix, network.layers)
    for children, shift in zip(network.children, shifts, strict=True):
        parents, bits = np.nonzero(children >= 0)
        _, first = np.unique(children[parents, bits], return_index=True)
        states = states[parents[first]] + bits[first, None] * shift
    return states


def views_of(point: Bound, seconds: float = RESPONSE_SECONDS) -> dict[str, View]:
    """Return a view of each network that the bound `point` comes from, by its follower's name.

    Only the first `MOST_FOLLOWERS` networks are included. If there is a single network, its name is
    the empty string.
    """
    assert point.network is not None
    networks = dict(itertools.islice(point.networks.items(), MOST_FOLLOWERS)) or {"": point.network}
    share = seconds / len(networks)
    return {name: view_of(network, share, bound=point) for name, network in networks.items()}


def exact_view(problem: Problem, kind: str, order: Order) -> View:
    form = form_of(problem)
    if kind == "reduced":
        return view_of(minimal_network(form, order))
    most = min(MOST_NODES, _MOST_ENTRIES // (1 + len(form.unit)))
    built = state_based_network(form, order, record=True, most_nodes=most)
    return view_of(built.network, construction=built)


def budget_view(
    problem: Problem,
    budget: int,
    settings: Settings,
    groups: Mapping[int, Sequence[Sequence[int]]] | None = None,
    time_limit: float | None = None,
    progress: Callable[[View], None] = ignore,
) -> View | None:
    """Build a budget-limited network, and return it with its bound.

    `progress` receives the network as soon as it is built, before the bound is final. `groups` are
    the nodes that a student has merged by hand.
    """
    form, deadline = form_of(problem), Deadline(time_limit)
    if settings.splits:
        return _grown_view(
            Scheduler(problem, settings, one_network=True), budget, deadline, progress
        )
    if groups is not None:  # No budget limits the width, so raise an error if it is too large.
        state_based_network(form, settings.order or "natural", most_nodes=MOST_BY_HAND)
    record = (
        groups is not None or budget * len(form.linking) * len(form.unit) <= MOST_TRACED_ENTRIES
    )
    built = merged_network(
        form, budget, settings.merge, settings.order, groups=groups, record=record
    )
    models = Models(form, settings)
    network, _ = strengthened(models, built.network, deadline)
    view = view_of(network, construction=built)
    progress(view)
    solved = solve_network(models, network, deadline)
    bound = models.report_candidate(solved, budget if groups is None else None, deadline.elapsed)
    return replace(view, bound=bound)


def _grown_view(
    scheduler: Scheduler, budget: int, deadline: Deadline, progress: Callable[[View], None]
) -> View | None:
    """Build a network by repeatedly splitting groups of x, and return it with its bound.

    The result is `None` if time runs out before any network exists.
    """

    def report(result: Bound) -> None:
        if result.network is not None:
            progress(View(result.network, {}, bound=replace(result, status="so_far")))

    result = scheduler.flow_bound(budget, deadline, report)
    return None if result.network is None else view_of(result.network, bound=result)


def point_view(problem: Problem, settings: Settings, point: Bound) -> View:
    """Return the network that gave the bound `point`, with the data that its picture needs.

    `problem` and `settings` are passed only because the app caches results by the `repr` of the
    arguments, and the `repr` of a `Bound` includes neither.
    """
    assert point.network is not None and point.network.form.stated == problem and settings.splits
    return view_of(point.network, bound=point)


def lp_bound(
    problem: Problem, settings: Settings, point: Bound, time_limit: float | None = None
) -> Bound:
    """Return the LP relaxation's bound for the network of `point`, with the flow on each arc.

    The model that is relaxed sends one unit of flow along the path of x through the network.
    """
    assert point.network is not None
    relaxed = replace(settings, lp=True)
    return bound_of_networks(form_of(problem), point.network, relaxed, Deadline(time_limit))


def merged_bound(
    problem: Problem, budget: int | None, settings: Settings, time_limit: float | None = None
) -> Bound:
    """Return the bound from merging nodes until no layer has more than `budget` of them.

    A single network is built even if there are several followers.
    """
    scheduler = Scheduler(problem, replace(settings, merge=settings.merge_rule), one_network=True)
    return scheduler.bound("flow", budget, Deadline(time_limit), ignore)


def phi_at(problem: Problem, x: tuple[float, ...]) -> float:
    """Return the follower's optimal value at x, or infinity if the follower has no feasible
    response.
    """
    form = form_of(problem)
    response = follower_of(form).respond(form.state(form.grid.forward(x)))
    return np.inf if response is None else form.follower_objective(response.value)
