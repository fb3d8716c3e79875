"""Bounds from the high-point, indicator and flow models, one at a time or over budgets."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from .. import limits
from ..arrays import Floats, Ints
from ..clock import Deadline, OutOfTime
from ..errors import InputError, choose
from ..form import Form
from ..intervals import activity_range
from ..models.flow import add_flow, add_indicators
from ..network import Network, budget_network, check_budget, exact_network, minimal_network
from ..network.merging import DEFAULT_RULE, RULES
from ..network.reduction import reduction
from ..results import Bound, Sweep, by_name, relative_gap
from ..solvers import LinearModel, Outcome, optimise, python_mip
from .strengthen import FORMS, MaxMin, strengthen

METHODS = {"hpr": "high point", "indicator": "indicator model", "flow": "flow model"}
ROUNDS = 50
"""Max-min rounds for each terminal."""
STRENGTHEN_SECONDS = 60.0
"""The time for strengthening when no limit is given."""


@dataclass(frozen=True)
class Settings:
    merge: str = DEFAULT_RULE
    order: str | None = None
    strengthen: str = "none"
    rounds: int = ROUNDS
    lp: bool = False
    solver: str = "highs"

    def __post_init__(self) -> None:
        choose(RULES, self.merge, "merge rule")
        choose(FORMS, self.strengthen, "strengthening")
        choose(python_mip.NAMES, self.solver, "solver")
        if self.rounds < 1:
            raise InputError(f"The number of rounds is {self.rounds}; it must be 1 or more.")

    @property
    def label(self) -> str:
        order = f", {self.order} order" if self.order else ""
        stronger = f" + max-min ({self.strengthen})" if self.strengthen != "none" else ""
        return f"{self.merge}{order}{stronger}{', LP' * self.lp}"


class Bounder:
    """Bounds for one problem and one choice of settings. Later calls reuse earlier work."""

    def __init__(self, form: Form, settings: Settings) -> None:
        self.form, self.settings = form, settings
        self._max_min: MaxMin | None = None
        self._unmerged: Bound | None = None
        self._high_point: Bound | None = None
        self._floor = -math.inf
        """The high point's bound, in the working form."""
        self._optima: list[Outcome] = []
        """Of the relaxations so far. Each meets all of the problem's rows."""

    def _model(self) -> LinearModel:
        return self.form.model(rounded=not self.settings.lp)

    def _solve(
        self, model: LinearModel, deadline: Deadline, network: Network | None = None
    ) -> Outcome:
        if self.settings.lp:
            return optimise(model.relaxed(), deadline, self.settings.solver)
        at_hand = self._cheapest_allowed(network) if network else None
        reachable = math.inf if at_hand is None else at_hand.bound
        if at_hand is not None and reachable <= self._floor:
            return at_hand  # no relaxation goes below the high point, and this one reaches it
        outcome = optimise(model, deadline, self.settings.solver, reachable=reachable)
        if outcome.status == "optimal":
            point = outcome.points[-1][: len(self.form.cost)]
            self._optima.append(Outcome("optimal", outcome.bound, [point]))
        return outcome

    def _cheapest_allowed(self, network: Network) -> Outcome | None:
        """The best earlier optimum that this network allows. No bound from it may pass that."""
        form, allowed = self.form, []
        for optimum in self._optima:
            point = optimum.points[-1]
            path = network.path(point[: form.nx])
            value = activity_range(csr_array(form.value[None]), point, point)[1][0]
            if len(path) == len(network.widths) and value <= network.values[path[-1]]:
                allowed.append(optimum)
        return min(allowed, key=lambda optimum: optimum.bound, default=None)

    def _result(self, method: str, outcome: Outcome, deadline: Deadline) -> Bound:
        bound, point = self.form.objective(outcome.bound), outcome.point
        x, y = by_name(self.form, point if outcome.status == "optimal" else None, self.settings.lp)
        return Bound(method, outcome.status, bound, deadline.elapsed, self.settings.lp, x=x, y=y)

    def high_point(self, deadline: Deadline) -> Bound:
        if self._high_point is None:
            outcome = self._solve(self._model(), deadline)
            self._floor, self._high_point = outcome.bound, self._result("hpr", outcome, deadline)
        return self._high_point

    def indicator(self, deadline: Deadline) -> Bound:
        model = self._model()
        try:
            add_indicators(model, exact_network(self.form, "natural", deadline=deadline).network)
            outcome = self._solve(model, deadline)
        except OutOfTime:
            outcome = Outcome("time_limit")
        return self._at_least_high_point(self._result("indicator", outcome, deadline))

    def network(self, budget: int | None, deadline: Deadline) -> tuple[Network, bool]:
        """Strengthened but not reduced; and whether the deadline cut the work short."""
        settings = self.settings
        if budget is None:
            return minimal_network(self.form, settings.order or "paper", deadline), False
        built = budget_network(self.form, budget, settings.merge, settings.order, deadline=deadline)
        network, late = self.strengthened(built.network, deadline)
        return network, late or built.hurried

    def strengthened(self, network: Network, deadline: Deadline) -> tuple[Network, bool]:
        settings = self.settings
        if settings.strengthen == "none":
            return network, False
        ours = RULES[settings.merge].economical
        self._max_min = self._max_min or MaxMin(self.form, leader_rows=ours, moves=ours)
        share = deadline.part(0.6, STRENGTHEN_SECONDS if deadline.left == math.inf else math.inf)
        return strengthen(network, settings.strengthen, self._max_min, settings.rounds, share)

    def flow(self, budget: int | None, deadline: Deadline) -> Bound:
        known = self._unmerged
        if known and known.budget and budget and budget >= known.budget:
            return replace(known, budget=budget, seconds=deadline.elapsed)
        try:
            network, late = self.network(budget, deadline)
            result = self.through(network, deadline)
            if late and result.status == "optimal":
                result = replace(result, status="time_limit")
        except OutOfTime:
            result = self._result("flow", Outcome("time_limit"), deadline)
        result = self._at_least_high_point(replace(result, budget=budget))
        if result.exact and result.status != "time_limit":
            self._unmerged = result
        return result

    def through(self, network: Network, deadline: Deadline) -> Bound:
        """The flow model's bound. The LP keeps the network as it is, so its flows can be drawn."""
        reduced = reduction(network)[0]
        model = self._model()
        arcs = add_flow(model, network if self.settings.lp else reduced)
        outcome = self._solve(model, deadline, reduced)
        flows = _flows(arcs, outcome) if self.settings.lp else None
        result = self._result("flow", outcome, deadline)
        return replace(result, widths=reduced.widths, network=network, flows=flows)

    def _at_least_high_point(self, result: Bound) -> Bound:
        floor = self._high_point.bound if self._high_point else None
        if result.status != "time_limit" or floor is None:
            return result
        better = max if self.form.problem.leader_sense == "min" else min
        return replace(result, bound=floor if result.bound is None else better(floor, result.bound))

    def bound(
        self, method: str, budget: int | None, deadline: Deadline, early: Callable[[Bound], None]
    ) -> Bound:
        """Under a time limit the high point comes first, and goes to `early`, to fall back on."""
        choose(METHODS, method, "method")
        if budget is not None:
            check_budget(budget)
        if method == "hpr":
            return self.high_point(deadline)
        if deadline.left < math.inf:
            floor = self.high_point(deadline.part(0.25))
            early(replace(floor, method=method, budget=budget, status="time_limit", x=None, y=None))
        return self.flow(budget, deadline) if method == "flow" else self.indicator(deadline)

    def sweep(
        self, budgets: Iterable[int], deadline: Deadline, report: Callable[[Sweep], None]
    ) -> Sweep:
        budgets = list(budgets)
        for budget in budgets:
            check_budget(budget)
        high_point = self.high_point(deadline.part(0.5))
        result = Sweep(self.form.problem, self.settings.label, high_point, ())
        report(result)
        for done, budget in enumerate(budgets):
            point = self.flow(budget, deadline.part(min(1, 2 / (len(budgets) - done))))
            result = replace(result, points=(*result.points, point))
            report(result)
        return result

    def smallest_budget(
        self, gap: float, reference: float, deadline: Deadline, report: Callable[[Sweep], None]
    ) -> Sweep:
        """Double the budget until the gap is reached, then bisect. The curve can dip, so a still
        smaller budget may exist."""
        if not gap >= 0:
            raise InputError(f"The gap is {gap}; it must be 0 or more.")
        sign = 1 if self.form.problem.leader_sense == "min" else -1

        def reaches(point: Bound) -> bool:
            if point.bound is None:
                return False
            reached = relative_gap(point.bound, reference)
            lacking = sign * (reference - point.bound) * abs(self.form.cost_factor)
            return lacking <= 1e-6 or reached is not None and reached <= gap

        high_point = self.high_point(deadline.part(0.25))
        result = Sweep(self.form.problem, self.settings.label, high_point, ())
        short, enough, budget = 0, 0, 1
        while short < budget <= limits.MAX_BUDGET and not deadline.passed:
            point = self.flow(budget, deadline.part())
            short, enough = (short, budget) if reaches(point) else (budget, enough)
            points = tuple(sorted((*result.points, point), key=lambda p: p.budget or 0))
            result = replace(result, points=points, smallest_budget=enough or None)
            report(result)
            if not enough and (point.exact or point.status == "infeasible"):
                break
            budget = (short + enough) // 2 if enough else 2 * budget
        return result


def _flows(arcs: list[Ints], outcome: Outcome) -> list[Floats] | None:
    if outcome.status != "optimal":
        return None
    return [np.append(outcome.points[-1], 0)[columns] for columns in arcs]


def paper_budget(leaders: int) -> int:
    """The budget that the paper gives a benchmark instance with so many leader variables."""
    steps = ((150, 50), (300, 25), (500, 16), (1000, 8))
    return next((budget for most, budget in steps if leaders <= most), 4)
