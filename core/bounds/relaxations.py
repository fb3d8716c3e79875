"""From a problem to a bound: build the network, strengthen it, reduce it and solve its flow model.

That this is a bound is Proposition 3 of the paper (§6.1). The paper's DD, for decision diagram, is
`flow` with the merge rule `paper`. Its DD+MaxMin adds five rounds of strengthening over boxes. The
high point and the indicator model are here too.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..arithmetic.arrays import Floats, Ints
from ..follower.follower import follower_of
from ..network.algorithm1_reduction import reduced
from ..network.algorithm2_merging import merged_network
from ..network.merge_rules import rule_of
from ..network.network import Network
from ..network.state_based import minimal_network, state_based_network
from ..problem.form import Form
from ..processes.callbacks import ignore
from ..processes.clock import Deadline, OutOfTime
from ..results import Bound, by_name
from ..solvers import LinearModel, Outcome, optimise
from .flow_model import add_flow
from .flow_solver import FlowSolver, Solved
from .indicator_model import add_indicators
from .max_min import MaxMin
from .settings import Settings
from .sources import Solvers
from .strengthening import SECONDS_WITHOUT_LIMIT, Critical, strengthen

_STRENGTHENING_SHARE = 0.6
"""Of the time left. The rest is for the flow model, without which there is no bound."""

Report = Callable[[Bound], None]


class Relaxations:
    """Bounds for one problem and one choice of settings. Later calls reuse earlier work."""

    high_point_share = 0.25
    """Of the time limit for one bound, which falls back on the high point."""

    def __init__(self, form: Form, settings: Settings, source: Solvers | None = None) -> None:
        self.form, self.settings = form, settings
        self.source = source or Solvers(form, settings.solver, settings.lp)
        self.known = self.source.known
        self.flow_solver = FlowSolver(form, settings.solver)
        self._unmerged: Bound | None = None
        """The result of a budget at which nothing had to merge. It serves every larger one."""
        self._high_point: Outcome | None = None
        self._high_point_seconds = 0.0

    @property
    def uses_max_min(self) -> bool:
        return self.settings.strengthens

    @cached_property
    def max_min(self) -> MaxMin:
        return MaxMin(follower_of(self.form), rule_of(self.settings.merge_rule).as_published)

    def bound(self, method: str, budget: int | None, deadline: Deadline, early: Report) -> Bound:
        """Under a time limit the high point comes first, and goes to `early`, to fall back on."""
        if method == "hpr":
            return self.high_point(deadline)
        if deadline.left < math.inf:
            hpr = self.high_point(deadline.part(self.high_point_share))
            early(replace(hpr, method=method, budget=budget, status="time_limit", x=None, y=None))
        return self.flow(budget, deadline, early) if method == "flow" else self.indicator(deadline)

    def high_point(self, deadline: Deadline) -> Bound:
        """If time ran out on it before, it is tried again once there is twice as much."""
        was_late = self._high_point is not None and self._high_point.status == "time_limit"
        if was_late and deadline.left > 2 * self._high_point_seconds:
            self._solve_high_point(deadline)
        return self.result("hpr", self.high_point_outcome(deadline), deadline)

    def high_point_outcome(self, deadline: Deadline) -> Outcome:
        return self._high_point or self._solve_high_point(deadline)

    def _solve_high_point(self, deadline: Deadline) -> Outcome:
        seconds = deadline.left
        self._high_point = self._noted(self.source.high_point(deadline))
        self._high_point_seconds = seconds
        return self._high_point

    def indicator(self, deadline: Deadline) -> Bound:
        model = self._model()
        try:
            built = state_based_network(self.form, "natural", deadline=deadline)
            add_indicators(model, built.network)
            model = model.relaxed() if self.settings.lp else model
            outcome = self._noted(optimise(model, deadline, self.settings.solver))
        except OutOfTime:
            outcome = Outcome("time_limit", self.high_point_bound)
        return self.result("indicator", outcome, deadline)

    def flow(
        self, budget: int | None, deadline: Deadline, report: Report = ignore, hurry_to: int = 0
    ) -> Bound:
        """The bound at a budget. The last two arguments are for splitting: it has bounds on its
        way, and in a hurry to a larger budget it leaves the less promising work for later."""
        known = self._unmerged
        if known and known.budget and budget and budget >= known.budget:
            return replace(known, budget=budget, seconds=deadline.elapsed)
        try:
            network, late = self.built_network(budget, deadline)
            result = self.bound_from(network, deadline)
            if late and result.status == "optimal":
                result = replace(result, status="time_limit")
        except OutOfTime:
            result = self.so_far(budget, deadline)
        result = replace(result, budget=budget)
        if result.exact and result.status != "time_limit":
            self._unmerged = result
        return result

    def so_far(self, budget: int | None, deadline: Deadline) -> Bound:
        """What is known for a budget with no more work."""
        result = self.result("flow", Outcome("time_limit", self.high_point_bound), deadline)
        return replace(result, budget=budget)

    def glance(self, deadline: Deadline) -> None:
        """Find something that `so_far` can show, if that is quick and the high point may not be."""

    def may_hurry(self, deadline: Deadline) -> bool:
        """Whether a sweep should first go through all its budgets in a hurry."""
        return False

    def has_news(self, point: Bound) -> bool:
        """Whether work at other budgets has changed this budget's bound."""
        return False

    def refutes(self, point: Bound) -> bool:
        """Whether a later solve has shown the point's bound to be an engine's mistake."""
        return False

    def network_within(self, budget: int, deadline: Deadline) -> tuple[Network, bool]:
        """The network, and whether the deadline cut the work short."""
        return self.built_network(budget, deadline)

    def optimal_from(self, deadline: Deadline) -> int | None:
        """The least budget that is known to give the optimum, if it was not asked for."""
        return None

    def next_rise(self, budget: int) -> int | None:
        """The least larger budget that is already known to give a better bound."""
        return None

    def built_network(
        self, budget: int | None, deadline: Deadline, to_beat: float = -math.inf
    ) -> tuple[Network, bool]:
        """Strengthened but not reduced; and whether the deadline cut the work short."""
        settings = self.settings
        if budget is None:
            order = "paper" if settings.order is None else settings.order
            return minimal_network(self.form, order, deadline), False
        rule = settings.merge_rule
        built = merged_network(self.form, budget, rule, settings.order, deadline=deadline)
        network, late = self.strengthened(built.network, deadline, to_beat)
        return network, late or built.timed_out

    def strengthened(
        self, network: Network, deadline: Deadline, to_beat: float = -math.inf
    ) -> tuple[Network, bool]:
        """It stops early if the bound can no longer pass `to_beat`."""
        settings = self.settings
        if not settings.strengthens:
            return network, False

        def critical(now: Network) -> Critical | None:
            known = self.known.cheapest_allowed(now)
            if known is None:
                return None
            terminal = now.path_of(known.point)[-1]
            return Critical(terminal, known.value, decisive=known.cost <= to_beat)

        limited = deadline.left < math.inf
        share = deadline.part(_STRENGTHENING_SHARE) if limited else Deadline(SECONDS_WITHOUT_LIMIT)
        over, rounds = settings.strengthen, settings.rounds
        return strengthen(network, over, self.max_min, rounds, share, critical)

    def bound_from(self, network: Network, deadline: Deadline) -> Bound:
        """The flow model's bound. The LP keeps the network as it is, so its flows can be drawn."""
        minimal = reduced(network)
        if self.settings.lp:
            model = self._model()
            arcs = add_flow(model, network)
            solved = self.flow_solver.solve_model(model.relaxed(), deadline)
            self._noted(solved.outcome)
            result = self.flow_result(network, minimal.widths, solved, deadline)
            return replace(result, flows=_flows(arcs, solved.outcome))
        solved = self.solve_flow(minimal, deadline, self.known_optimum(minimal))
        return self.flow_result(network, minimal.widths, solved, deadline)

    def known_optimum(self, network: Network) -> Outcome | None:
        """Of a network's flow model in whole numbers, if that can be told without solving it."""
        return self.source.flow_optimum(network, self.high_point_bound)

    def solve_flow(
        self, network: Network, deadline: Deadline, known: Outcome | None = None
    ) -> Solved:
        """The flow model of a reduced network, in whole numbers. `known` is the check on it."""
        if known is not None:
            solved = self.flow_solver.solve_known(network, known, deadline)
        else:
            allowed = self.known.cheapest_allowed(network)
            reachable = math.inf if allowed is None else allowed.cost
            solved = self.flow_solver.solve(network, deadline, reachable)
        if solved.outcome is not known:
            self._noted(solved.outcome)
        return solved

    def flow_result(
        self, network: Network, widths: list[int], solved: Solved, deadline: Deadline
    ) -> Bound:
        """`widths` are those after reduction."""
        is_optimum = network.exact and solved.outcome.status == "optimal" and not self.settings.lp
        return replace(
            self.result("flow", solved.outcome, deadline),
            widths=widths,
            network=network,
            is_optimum=is_optimum,
            max_min=network.unstrengthened is not None
            and bool((network.unstrengthened > network.values).any()),
            python_mip=solved.python_mip,
        )

    def result(self, method: str, outcome: Outcome, deadline: Deadline) -> Bound:
        bound, point = self.form.objective(outcome.bound), outcome.point
        x, y = by_name(self.form, point if outcome.status == "optimal" else None, self.settings.lp)
        problem = self.form.stated
        return Bound(
            method,
            outcome.status,
            bound,
            deadline.elapsed,
            lp=self.settings.lp,
            x=x,
            y=y,
            grid=problem.grid,
            untyped=problem.untyped,
            warnings=problem.warnings,
            gives_ties_away=not self.form.origin.is_exact,
        )

    def merit(self, result: Bound) -> float:
        return result.strength(self.form.stated.leader_sense)

    @property
    def high_point_bound(self) -> float:
        """The high point's bound in the working form, as far as it is known."""
        return -math.inf if self._high_point is None else self._high_point.bound

    def _model(self) -> LinearModel:
        return self.form.model(rounded=not self.settings.lp)

    def _noted(self, outcome: Outcome) -> Outcome:
        """A solution is kept for later networks. No unfinished bound is below the high point."""
        if outcome.status == "optimal" and not self.settings.lp:
            self.known.add(outcome.bound, outcome.points[-1])
        if outcome.status == "time_limit":
            outcome.bound = max(outcome.bound, self.high_point_bound)
        return outcome


def _flows(arcs: list[Ints], outcome: Outcome) -> list[Floats] | None:
    if outcome.status != "optimal":
        return None
    return [np.append(outcome.points[-1], 0)[columns] for columns in arcs]
