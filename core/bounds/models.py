"""Solve the single-level models of one problem, and report their results as bounds.

The models are the high-point relaxation, the indicator model and the flow model. Their optimal
solutions are kept, except those of LP relaxations, because they can often replace or check a later
solve.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property

from ..follower.follower import follower_of
from ..network.algorithm1_reduction import reduced
from ..network.merge_rules import rule_of
from ..network.network import Network
from ..network.state_based import state_based_network
from ..problem.form import Form
from ..processes.clock import Deadline, OutOfTime
from ..results import Bound, by_name
from ..rewriting.separate import parts_of, sum_hides_a_block
from ..solvers import LinearModel, Outcome, optimise
from .candidate import Candidate
from .flow_solver import FlowSolver, Solved
from .indicator_model import add_indicators
from .max_min import MaxMin
from .settings import Settings
from .sources import SolverSource


class Models:
    """Builds, solves and reports the single-level models of one problem with given settings."""

    def __init__(self, form: Form, settings: Settings, source: SolverSource | None = None) -> None:
        self.form, self.settings = form, settings
        self.source = source or SolverSource(form, settings.solver, settings.lp)
        self.flow_solver = FlowSolver(settings.solver)
        self.high_point = Outcome("time_limit")
        """The result of the high-point relaxation. Its status is `time_limit` until it is
        solved.
        """
        self._high_point_seconds: float | None = None
        """The seconds that the last attempt to solve the high-point relaxation was given."""

    @cached_property
    def max_min(self) -> MaxMin:
        """Return the max-min strengthening procedure that all networks of the problem share.

        They therefore also share the follower responses that the procedure has found.
        """
        return MaxMin(follower_of(self.form), rule_of(self.settings.merge_rule).as_published)

    def high_point_model(self) -> LinearModel:
        return self.form.model(rounded=not self.settings.lp)

    def solve_high_point(self, deadline: Deadline, may_retry: bool = True) -> Outcome:
        """Return the result of the high-point relaxation, which the first call solves.

        If that solve ran out of time and `may_retry` is true, a later call tries again when it has
        more than twice as much time.
        """
        seconds, before = deadline.left, self._high_point_seconds
        is_unsolved = self.high_point.status == "time_limit"
        if before is None or (may_retry and is_unsolved and seconds > 2 * before):
            self.high_point = self._recorded(self.source.high_point(deadline))
            self._high_point_seconds = seconds
        return self.high_point

    def solve_indicator_model(self, deadline: Deadline) -> Outcome:
        form, model = self.form, self.high_point_model()
        try:
            if sum_hides_a_block(form):  # each block then gets its own indicators
                parts = parts_of(form)
                own = [part.empty_model() for part in parts]
                for part, each in zip(parts, own, strict=True):
                    add_indicators(each, _state_network(part.form, deadline))
                model.add_models(list(zip(own, (part.columns for part in parts), strict=True)))
            else:
                add_indicators(model, _state_network(form, deadline))
        except OutOfTime:
            return self.unfinished()
        model = model.relaxed() if self.settings.lp else model
        return self._recorded(optimise(model, deadline, self.settings.solver))

    def known_optimum(self, network: Network) -> Outcome | None:
        """Return the optimum of a network's flow model, if it is known without a solve."""
        return self.source.flow_optimum(network, self.high_point.exact_bound)

    def solve_flow_model(
        self,
        model: LinearModel,
        network: Network | None,
        deadline: Deadline,
        expected: Outcome | None = None,
    ) -> Solved:
        """Solve a flow model with python-mip, and check the result.

        `network` is `None` if the model holds several networks. `expected` is the model's optimum,
        if the caller already knows it.
        """
        if self.settings.lp:
            solved = self.flow_solver.solve_model(model.relaxed(), deadline)
        elif network is None:
            solved = self.flow_solver.solve_model(model, deadline)
        elif expected := expected or self.known_optimum(network):
            solved = self.flow_solver.solve_known(model, network, expected, deadline)
        else:
            feasible = self.source.known.cheapest_feasible(network)
            reachable = math.inf if feasible is None else feasible.cost
            solved = self.flow_solver.solve(model, network, deadline, reachable)
        if solved.outcome is not expected:
            self._recorded(solved.outcome)
        return solved

    def unfinished(self) -> Outcome:
        """Return the result for a model that was not solved in time, with the high-point bound."""
        return Outcome("time_limit", self.high_point.bound)

    def _recorded(self, outcome: Outcome) -> Outcome:
        """Return the outcome, and store its optimal solution for later networks unless `lp` is set.

        If the solve ran out of time, its bound is raised to at least the high-point bound.
        """
        if outcome.status == "optimal" and not self.settings.lp:
            self.source.known.add(outcome)
        if outcome.status == "time_limit":
            outcome.bound = max(outcome.bound, self.high_point.bound)
        return outcome

    def report(self, method: str, outcome: Outcome, seconds: float) -> Bound:
        """Return an outcome as a `Bound`, with the user's own objective sense, names and units."""
        form, problem, lp = self.form, self.form.stated, self.settings.lp
        x, y = by_name(form, outcome.point if outcome.status == "optimal" else None, lp)
        return Bound(
            method,
            outcome.status,
            form.bound(outcome),
            seconds,
            lp=lp,
            x=x,
            y=y,
            grid=problem.grid,
            untyped=problem.untyped,
            warnings=problem.warnings,
            gives_ties_away=not form.origin.is_exact,
        )

    def report_candidate(self, candidate: Candidate, budget: int | None, seconds: float) -> Bound:
        """Return a candidate as a `Bound` that includes its network."""
        network, result = candidate.network, self.report("flow", candidate.outcome, seconds)
        before = network.unstrengthened
        is_strengthened = before is not None and bool((before > network.values).any())
        is_late = candidate.was_cut_short and result.status == "optimal"
        return replace(
            result,
            status="time_limit" if is_late else result.status,
            budget=budget,
            network=network,
            networks=candidate.networks,
            widths=candidate.widths or reduced(network).widths,
            flows=candidate.flows,
            is_optimum=candidate.is_optimum and result.status == "optimal",
            max_min=is_strengthened or candidate.by_max_min,
            python_mip=candidate.python_mip or "time_limit",
        )


def _state_network(form: Form, deadline: Deadline) -> Network:
    return state_based_network(form, "natural", deadline=deadline).network
