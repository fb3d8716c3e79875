"""A cutting-plane subsolver: solve the master problem, evaluate its points, add cuts, repeat.

The master problem is the high-point relaxation with the cuts found so far. Subsolvers share their
cuts, bounds and solutions. The search ends when a confirmed bound reaches the incumbent's cost.
"""

from __future__ import annotations

import logging
import math
from collections.abc import Callable, Iterable
from functools import cached_property, partial

import numpy as np

from ...arithmetic import tolerances
from ...arithmetic.arrays import Floats
from ...arithmetic.rational import Rational, exact_dot, float_above
from ...cuts.cuts import CutTerms
from ...cuts.directions import improves, improving_directions
from ...cuts.master import CutMaster, add_value_column
from ...errors import SolverError
from ...follower.block_values import block_values_of
from ...follower.follower import follower_of
from ...follower.response import Response
from ...problem.form import Form
from ...processes.clock import Deadline, OutOfTime
from ...solvers import LinearModel, Outcome, ask, insist_on_proof, optimise, recheck
from ..checking.verify import require_bilevel_feasible
from .searcher import LEAST_SECOND_RUN, Searcher
from .state import SearchState

logger = logging.getLogger(__name__)
_LEAST_REPORTED_RISE = 1e-4
"""The relative increase that the bound needs during a solve before it is sent to the other
subsolvers.
"""
_POINTS_PER_ROUND = 8
"""How many of the MIP solver's most recent points are cut off in each round. Earlier points have
higher costs, so their cuts matter little.
"""


class Subsolver(Searcher[Form]):
    """One of the cooperating methods of an exact search, able to evaluate an x and to add cuts.

    Its master problem is the high-point relaxation with the cuts found so far.
    """

    def __init__(
        self,
        form: Form,
        deadline: Deadline,
        send_update: Callable[[SearchState], None],
        pending_updates: Callable[[], Iterable[SearchState]],
    ) -> None:
        super().__init__(form, deadline, send_update, pending_updates)
        self.follower = follower_of(form)
        self.has_solved_a_master = False
        """True once a master problem has been solved to optimality. The bound is then at least the
        high-point bound.
        """
        self._responses: dict[bytes, Response | None] = {}
        self._optima: set[bytes] = set()

    @cached_property
    def terms(self) -> CutTerms:
        return CutTerms(self.form)

    def room(self, bound: float, exactly: bool) -> float:
        """Return how far `bound` can rise before it rules out any improvement on the incumbent.

        A node with this bound can be pruned if the result is not positive. `exactly` selects the
        smaller gap tolerance that is used for proofs.
        """
        margin = (
            tolerances.NEARLY_A_STEP if self.form.cost_is_integer else self.known.margin(exactly)
        )
        return self.known.gap(bound) - margin

    def base(self, cap: float, as_integer: bool = False) -> LinearModel:
        """Return the master problem without cuts, with a column for the follower's objective.

        That column is at most `cap`. With `as_integer`, an integer-valued objective gets an integer
        column even if its coefficients are large.
        """
        model = self.form.best_response_model()
        add_value_column(model, self.form, cap, equal=True, as_integer=as_integer)
        return model

    def _model(self, master: CutMaster) -> LinearModel:
        """Return the master problem with all known cuts.

        If the cost takes only integer values, the model also requires an improvement on the
        incumbent. The model has no objective once the master problem has been found to be
        unbounded.
        """
        form, known = self.form, self.known
        model = master.model(known.cuts)
        if form.cost_is_integer and known.cost < math.inf:
            most = float_above(known.exact_cost - 1)
            model.add_row(np.arange(len(form.cost)), form.cost, upper=most)
        return model.without_cost() if self.unbounded_master else model

    def round(
        self,
        master: CutMaster,
        engine: str,
        limit: float = math.inf,
        *,
        wait: float,
        moves: bool,
        threads: int = 1,
    ) -> float | None:
        """Solve the master problem, and add cuts for the points that the solver found.

        After `wait` seconds, the solve stops as soon as it has a point that can be cut off. A
        doubtful result is checked by a second solve. Return the seconds of the first solve, or
        `None` if it reached `limit` seconds without a point. If the bound already meets the
        incumbent, only try to confirm the incumbent, and return 0.
        """
        if self.known.bound_meets_incumbent:
            self._confirm(master, moves)
            return 0.0
        model, before, turn = self._model(master), self._progress(), self.deadline.part(most=limit)
        claim = ask(model, turn, engine, partial(self._watch, Deadline(wait)), threads=threads)
        seconds = turn.elapsed
        if claim.status == "time_limit" and not claim.points and limit < math.inf:
            return None
        if claim.credible:
            self.raise_bound(claim.bound)
            self.has_solved_a_master |= claim.status == "optimal"
        self._separate_all(claim, moves)
        if self.known.bound_meets_incumbent or not self.should_continue() or self.deadline.passed:
            return seconds
        if claim.status == "unbounded":
            self._process_outcome(optimise(model, self.deadline), moves)
        elif self._progress() == before or self.known.meets(claim.bound):
            # The solver failed, its result cannot be trusted, or it ignores the cuts.
            model = self._model(master)
            turn = self.deadline.part(most=max(LEAST_SECOND_RUN, self.deadline.elapsed))
            if claim.status == "failed":
                self._process_outcome(recheck(model, turn, strict=True), moves)
            else:
                self._process_outcome(insist_on_proof(model, None, turn), moves)
        return seconds

    def _confirm(self, master: CutMaster, moves: bool) -> None:
        """Confirm the incumbent by solving the master problem again with other solver settings.

        The search ends if this second run finds no better solution within its time.
        """
        cost, second_run = self.known.exact_cost, Deadline(self.second_run_seconds())
        while (
            self.should_continue()
            and self.known.bound_meets_incumbent
            and self.known.exact_cost == cost
        ):
            if second_run.passed:
                self.close()
            else:
                self.deadline.check()
                self._process_outcome(
                    recheck(self._model(master), self.deadline.part(most=second_run.left)), moves
                )

    def _process_outcome(self, outcome: Outcome, moves: bool) -> None:
        """Use the result of a solve that rechecks the master problem: add cuts, and raise the bound
        or end the search.
        """
        known, before = self.known, self._progress()
        # No cut removes an unbounded ray, so the ray also extends from any bilevel-feasible point.
        self.unbounded_master |= outcome.status == "unbounded"
        self._separate_all(outcome, moves)
        if outcome.status == "optimal" and self.unbounded_master:
            outcome = Outcome("optimal")
        if outcome.proved:
            settled = known.meets(outcome.exact_bound, is_proof=True)
        else:  # Without a proof, two solver runs must agree.
            settled = known.bound_meets_incumbent and known.meets(outcome.bound)
        if settled:
            self.close()
        elif outcome.status == "optimal" and self._progress() == before:
            raise SolverError(
                "No reliable result was found, because the solver keeps returning points that the "
                "cuts should exclude."
            )
        else:
            self.raise_bound(outcome.bound)

    def _progress(self) -> tuple[Rational, int, int]:
        """Return a value that changes with each new incumbent, cut or optimal x of a master
        problem.
        """
        return self.known.exact_cost, len(self.known.cuts), len(self._optima)

    def _watch(self, wait: Deadline, bound: float, points: list[Floats]) -> bool:
        """Process the bound and points of a running MIP solver, and return whether to stop it."""
        self.raise_bound(bound, least_rise=_LEAST_REPORTED_RISE)
        if not self.should_continue() or self.known.bound_meets_incumbent:
            return True
        if not points or not wait.passed:
            return False
        point = points[-1][: len(self.form.cost)]
        try:
            self.evaluate_point(point)
        except (OutOfTime, SolverError) as error:  # `separate` will raise the error again.
            if isinstance(error, SolverError):
                logger.warning("A round of cuts ended early. %s", error)
            return True
        return bool(self.form.cost @ point < self.known.cost - tolerances.ENGINE)

    def _separate_all(self, outcome: Outcome, moves: bool) -> None:
        newest = outcome.points[::-1][:_POINTS_PER_ROUND]
        points = {point.tobytes(): point[: len(self.form.cost)] for point in newest}
        for rank, point in enumerate(points.values()):
            if rank == 0 or not self.known.bound_meets_incumbent:
                self.separate(point, moves, optimum=rank == 0)

    def separate(self, point: Floats, moves: bool, optimum: bool) -> None:
        """Evaluate the point's x, and add cuts that remove the point unless it is bilevel feasible.

        With `moves`, cuts are also derived from directions in which the follower can improve the
        point's y. `optimum` says that the point is the best that the solver found for the master
        problem.
        """
        form = self.form
        response = self.evaluate_point(point)
        cuts = []
        if response is not None:
            cuts.append(self.terms.blocking(response))
            if moves and improves(form, response.y - point[form.nx :]):
                found = improving_directions(form, point, response.y, self.deadline)
                cuts += map(self.terms.direction, found)
        # If an x is returned twice, it satisfies its cut only within the solver's tolerance.
        key = point[form.linking].tobytes()
        evades_cut = key in self._optima or (
            self.terms.has_tiny_steps and self._is_barely_feasible(point, response)
        )
        if response is None or (optimum and evades_cut):
            cuts.append(self.terms.exclusion(point))
        if optimum:
            self._optima.add(key)
        self.publish(SearchState(cuts={cut: None for cut in cuts if cut not in self.known.cuts}))

    def _is_barely_feasible(self, point: Floats, response: Response | None) -> bool:
        """Return whether the response is only just feasible at the point's x.

        This is common for a continuous response, which tends to make its constraints tight.
        """
        return response is not None and bool((response.needs == self.form.state(point)).any())

    def evaluate_point(self, point: Floats) -> Response | None:
        """Return the follower's best response to the point's x, or `None` if there is none.

        The leader's best solution at that x becomes the incumbent if it is an improvement.
        """
        key = point[self.form.linking].tobytes()
        if key not in self._responses:
            response = self.follower.respond(self.form.state(point), self.deadline)
            if response is not None:
                self._update_incumbent_at(point, response)
            self._responses[key] = response
        return self._responses[key]

    def _update_incumbent_at(self, point: Floats, response: Response) -> None:
        """Find the leader's best solution among the follower's best responses to the point's x.

        That solution is verified and becomes the incumbent if it is an improvement.
        """
        form = self.form
        model = form.best_response_model()
        model.lower[form.linking] = model.upper[form.linking] = point[form.linking]
        lower = response.limit if form.value_is_integer else -math.inf
        model.add_exact_row(range(len(form.value)), form.value.tolist(), lower, response.limit)
        block_values_of(form).keep_each_optimal(model, response)
        # Unless it violates a leader constraint, the response itself gives a feasible point.
        known_point = np.append(point[: form.nx], response.y)
        reachable = math.inf if model.violated_rows(known_point) else float(form.cost @ known_point)
        outcome = optimise(
            model, self.deadline, reachable=reachable, cutoff=self.known.cost, second_run=False
        )
        if outcome.status == "time_limit":
            raise OutOfTime
        if (
            outcome.status == "infeasible"
            and not response.exact
            and model.holds_at(known_point, tolerances.ENGINE_SHARE)
        ):
            raise SolverError(
                "No reliable result was found. The follower's problem is too large for exact "
                "arithmetic, and rounding errors decide whether a leader decision is feasible."
            )
        if outcome.status == "unbounded":
            self.publish(SearchState(cost=-math.inf))
        elif outcome.point is not None:
            is_exact = outcome.exact_point is not None
            cost = exact_dot(form.cost, outcome.exact_point if is_exact else outcome.point)
            if cost < self.known.exact_cost:
                require_bilevel_feasible(form, outcome.point, self.deadline, response)
                self.publish(SearchState.of_solution(cost, outcome.point, is_exact))
