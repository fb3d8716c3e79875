"""Bounds from the high-point and indicator models, and from the flow model of a merged network."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints
from ..clock import Deadline, OutOfTime
from ..errors import choose
from ..form import Form
from ..models.flow import add_flow, add_indicators
from ..network import Network, budget_network, check_budget, exact_network, minimal_network
from ..network.merging import RULES
from ..network.reduction import reduction
from ..results import Bound, by_name
from ..search.strengthen import SECONDS_WITHOUT_LIMIT, MaxMin, Setter, strengthen
from ..solvers import LinearModel, Outcome, optimise
from .known_points import KnownPoints
from .listing import Listing
from .settings import METHODS, Settings

_STRENGTHENING_SHARE = 0.6

Report = Callable[[Bound], None]


def ignore(result: object) -> None:
    """The progress callback of a caller who gave none."""


class Bounder:
    """Bounds for one problem and one choice of settings. Later calls reuse earlier work."""

    high_point_share = 0.25
    """Of the time limit for one bound, which falls back on the high point."""

    def __init__(self, form: Form, settings: Settings) -> None:
        self.form, self.settings = form, settings
        self.known = KnownPoints(form)
        self.high_point_engine = settings.solver
        self.listing: Listing | None = None
        """If there is one, it stands in for the solver on the integer models."""
        self._unmerged: Bound | None = None
        self._high_point: Outcome | None = None

    @cached_property
    def max_min(self) -> MaxMin:
        ours = RULES[self.settings.merge_rule].economical
        return MaxMin(self.form, leader_rows=ours, moves=ours)

    def bound(self, method: str, budget: int | None, deadline: Deadline, early: Report) -> Bound:
        """Under a time limit the high point comes first, and goes to `early`, to fall back on."""
        choose(METHODS, method, "method")
        if budget is not None:
            check_budget(budget)
        if method == "hpr":
            return self.high_point(deadline)
        if deadline.left < math.inf:
            floor = self.high_point(deadline.part(self.high_point_share))
            early(replace(floor, method=method, budget=budget, status="time_limit", x=None, y=None))
        return self.flow(budget, deadline, early) if method == "flow" else self.indicator(deadline)

    def high_point(self, deadline: Deadline) -> Bound:
        return self.result("hpr", self.high_point_outcome(deadline), deadline)

    def high_point_outcome(self, deadline: Deadline) -> Outcome:
        if self._high_point is None and self.listing is not None and not deadline.passed:
            self._high_point = self._noted(self.listing.high_point())
        if self._high_point is None:
            self._high_point = self._solve(self._model(), deadline, engine=self.high_point_engine)
        return self._high_point

    def indicator(self, deadline: Deadline) -> Bound:
        model = self._model()
        try:
            add_indicators(model, exact_network(self.form, "natural", deadline=deadline).network)
            outcome = self._solve(model, deadline)
        except OutOfTime:
            outcome = Outcome("time_limit", self.floor)
        return self.result("indicator", outcome, deadline)

    def flow(self, budget: int | None, deadline: Deadline, report: Report = ignore) -> Bound:
        """`report` is for a bounder that has bounds on the way to its last."""
        known = self._unmerged
        if known and known.budget and budget and budget >= known.budget:
            return replace(known, budget=budget, seconds=deadline.elapsed)
        try:
            network, late = self.merged_network(budget, deadline)
            result = self.through(network, deadline)
            if late and result.status == "optimal":
                result = replace(result, status="time_limit")
        except OutOfTime:
            result = self.result("flow", Outcome("time_limit", self.floor), deadline)
        result = replace(result, budget=budget)
        if result.exact and result.status != "time_limit":
            self._unmerged = result
        return result

    def network_within(self, budget: int, deadline: Deadline) -> tuple[Network, bool]:
        """The network, and whether the deadline cut the work short."""
        return self.merged_network(budget, deadline)

    def optimal_from(self) -> int | None:
        """The least budget that is known to give the optimum, if it was not asked for."""
        return None

    def next_rise(self, budget: int) -> int | None:
        """The least larger budget that is already known to give a better bound."""
        return None

    def merged_network(
        self, budget: int | None, deadline: Deadline, to_beat: float = -math.inf
    ) -> tuple[Network, bool]:
        """Strengthened but not reduced; and whether the deadline cut the work short."""
        settings = self.settings
        if budget is None:
            return minimal_network(self.form, settings.order or "paper", deadline), False
        rule = settings.merge_rule
        built = budget_network(self.form, budget, rule, settings.order, deadline=deadline)
        network, late = self.strengthened(built.network, deadline, to_beat)
        return network, late or built.hurried

    def strengthened(
        self, network: Network, deadline: Deadline, to_beat: float = -math.inf
    ) -> tuple[Network, bool]:
        """It stops early if the bound can no longer pass `to_beat`."""
        settings = self.settings
        if settings.strengthen == "none":
            return network, False

        def setter(now: Network) -> Setter | None:
            known = self.known.cheapest_allowed(now)
            if known is None:
                return None
            terminal = now.path_of(known.point)[-1]
            return Setter(terminal, known.value, decisive=known.cost <= to_beat)

        limited = deadline.left < math.inf
        share = deadline.part(_STRENGTHENING_SHARE) if limited else Deadline(SECONDS_WITHOUT_LIMIT)
        over, rounds = settings.strengthen, settings.rounds
        return strengthen(network, over, self.max_min, rounds, share, setter)

    def through(self, network: Network, deadline: Deadline) -> Bound:
        """The flow model's bound. The LP keeps the network as it is, so its flows can be drawn."""
        reduced = reduction(network)[0]
        if not self.settings.lp:
            outcome = self.flow_outcome(reduced, deadline)
            return self.flow_result(network, reduced.widths, outcome, deadline)
        model = self._model()
        arcs = add_flow(model, network)
        outcome = self._solve(model, deadline)
        result = self.flow_result(network, reduced.widths, outcome, deadline)
        return replace(result, flows=_flows(arcs, outcome))

    def flow_outcome(self, reduced: Network, deadline: Deadline) -> Outcome:
        if self.listing is not None:
            return self._noted(self.listing.flow_optimum(reduced))
        known = self.known.cheapest_allowed(reduced)
        if known is not None and known.cost <= self.floor:
            # No relaxation goes below the high point, and this one reaches it.
            return Outcome("optimal", known.cost, [known.point])
        model = self._model()
        add_flow(model, reduced)
        return self._solve(model, deadline, math.inf if known is None else known.cost)

    def flow_result(
        self, network: Network, widths: list[int], outcome: Outcome, deadline: Deadline
    ) -> Bound:
        """`widths` are those after reduction."""
        is_optimum = network.exact and outcome.status == "optimal" and not self.settings.lp
        result = self.result("flow", outcome, deadline)
        return replace(result, widths=widths, network=network, is_optimum=is_optimum)

    def result(self, method: str, outcome: Outcome, deadline: Deadline) -> Bound:
        bound, point = self.form.objective(outcome.bound), outcome.point
        x, y = by_name(self.form, point if outcome.status == "optimal" else None, self.settings.lp)
        lp, grid = self.settings.lp, self.form.problem.grid
        return Bound(method, outcome.status, bound, deadline.elapsed, lp, x=x, y=y, grid=grid)

    @property
    def floor(self) -> float:
        """The high point's bound in the working form, as far as it is known."""
        return -math.inf if self._high_point is None else self._high_point.bound

    def _model(self) -> LinearModel:
        return self.form.model(rounded=not self.settings.lp)

    def _solve(
        self,
        model: LinearModel,
        deadline: Deadline,
        reachable: float = math.inf,
        engine: str | None = None,
    ) -> Outcome:
        engine = engine or self.settings.solver
        if self.settings.lp:
            outcome = optimise(model.relaxed(), deadline, engine)
        else:
            outcome = self._noted(optimise(model, deadline, engine, reachable=reachable))
        if outcome.status == "time_limit":
            outcome.bound = max(outcome.bound, self.floor)
        return outcome

    def _noted(self, outcome: Outcome) -> Outcome:
        if outcome.status == "optimal":
            self.known.add(outcome.bound, outcome.points[-1])
        return outcome


def _flows(arcs: list[Ints], outcome: Outcome) -> list[Floats] | None:
    if outcome.status != "optimal":
        return None
    return [np.append(outcome.points[-1], 0)[columns] for columns in arcs]
