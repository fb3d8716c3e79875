"""Find how much worse for the leader the follower's other best responses to one x can be."""

from __future__ import annotations

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq
from scipy.sparse import csr_array

from ...arithmetic import tolerances
from ...arithmetic.arrays import Bools, Floats
from ...arithmetic.rational import exact_dot, rationals
from ...errors import SolverError
from ...follower.block_values import block_values_of
from ...problem.scaled import ScaledProblem
from ...processes.clock import Deadline, OutOfTime
from ...solvers import LinearModel, Outcome, SafeLp, optimise
from .accuracy import GIVEN, SUMMED, Accuracy
from .best_response import Optimum, depends_on_continuous_x, follower_at, optimum_in, point_in


class WorstResponse(NamedTuple):
    """The follower's best response that is worst for the leader, as a point over x and y."""

    point: Any
    """The point, in rational numbers. It is `None` if the leader's cost is unbounded over the
    follower's best responses.
    """
    changed: Any
    """A copy of `point` in which each variable that changed only within its tolerance keeps its
    original value.
    """
    is_proven: bool = True
    """False if time ran out, in which case another best response may be even worse for the
    leader.
    """


class BestResponseSet:
    """The set of the follower's best responses to the x of a given `point`.

    The point's y must be a best response itself. Only the follower variables named in `free` may
    differ from that y. `form` must have no products x·y, so the point's x must already be
    substituted into any such product.

    A variable *moves* if it changes by more than the point's `accuracy` tolerates. Only variables
    that move contribute to a tolerance, so a large unchanged value cannot hide a real difference.
    The methods raise `OutOfTime` at the deadline.
    """

    def __init__(
        self,
        form: ScaledProblem,
        point: Floats,
        free: set[str],
        deadline: Deadline,
        accuracy: Accuracy = GIVEN,
    ) -> None:
        self.form, self.point, self.deadline, self.accuracy = form, point, deadline, accuracy
        self.is_free = np.array([False] * form.nx + [v.name in free for v in form.problem.y])

    def worst(self) -> WorstResponse | None:
        """Return the best response that is worst for the leader.

        Return `None` if no best response is worse for the leader than the y of `self.point`.
        """
        costs = self.form.cost * self.is_free
        if self._is_constant_on_ties(costs):
            return None
        outcome = self._maximise(costs)
        if outcome.status == "unbounded":
            return WorstResponse(None, None)
        is_proven = outcome.status != "time_limit"
        if outcome.point is not None and self._is_worse(costs, worst := point_in(outcome)):
            point, moved = self._point_with(worst)
            return WorstResponse(point, np.where(moved, point, self.point), is_proven)
        if not is_proven:
            raise OutOfTime
        return None

    def can_violate(self, i: int) -> bool:
        """Return whether some best response violates row i of the leader's constraints in ≥
        form.
        """
        form, rows = self.form, self.form.leader_rows
        matrix, rhs = rows.matrix[[i]], mpq(rows.rhs[i])
        row = matrix.toarray()[0]
        harms = -row * self.is_free
        if self._is_constant_on_ties(harms):
            return False

        def allowance(values: Floats, accuracy: Accuracy = self._accuracy) -> Any:
            return mpq(accuracy.allowance(matrix, rows.factor[[i]], values, form.integer)[0])

        known, in_doubt = self._known
        fixed_part = exact_dot(row * ~self.is_free, known)
        if self._lower_bound(-harms) >= rhs - allowance(in_doubt) - fixed_part:
            return False
        outcome = self._maximise(harms)
        if (worst := optimum_in(outcome)) is None:
            return outcome.status == "unbounded"
        point, moved = self._point_with(worst)
        if worst.is_exact and self._best.is_exact:
            return bool(exact_dot(row, point) < rhs - allowance(in_doubt))
        rhs = min(rhs, exact_dot(row, self.point))
        in_doubt = np.where(moved, np.asarray(point, float), 0)
        changed = np.where(moved, point, self.point)
        return bool(exact_dot(row, changed) < rhs - allowance(in_doubt, GIVEN))

    def _is_worse(self, costs: Floats, worst: Optimum) -> bool:
        """Return whether `worst` costs the leader more than `self.point`, beyond all tolerances."""
        form, (point, moved) = self.form, self._point_with(worst)
        steps = np.where(moved, point - rationals(self.point), 0)
        loss = exact_dot(costs, steps)
        if not form.leader.is_typed:
            loss -= tolerances.COMPUTED_ROW * (np.abs(costs) @ np.abs(steps.astype(float)))
        if loss <= 0:
            return False
        if not (worst.is_exact and self._best.is_exact):
            sizes = np.maximum(np.abs(self.point), np.abs(point.astype(float)))
            row, factor = csr_array((costs * moved)[None]), np.array([form.cost_factor])
            return bool(loss > SUMMED * GIVEN.allowance(row, factor, sizes, form.integer)[0])
        if loss > SUMMED * np.abs(costs) @ self._accuracy.radius(self.point, form.integer):
            return True
        # Rounding explains this loss if a best response within the point's tolerances is as bad.
        nearby = self._accuracy.near(self._best_responses, self.point[form.nx :])
        nearby.cost = -costs[form.nx :]
        if (rival := optimum_in(optimise(nearby, self.deadline))) is None:
            return False
        negligible = SUMMED * self._accuracy.absolute * np.abs(costs[costs != 0]).min()
        return bool(exact_dot(costs[form.nx :], worst.y - rationals(rival.y)) > negligible)

    def _is_constant_on_ties(self, costs: Floats) -> bool:
        """Return whether `costs` is a multiple of the follower's objective, as in interdiction.

        All best responses then have the same cost.
        """
        values = self.form.value * self.is_free
        if not np.array_equal(costs != 0, values != 0):
            return not costs.any()
        return len(set(rationals(costs[costs != 0]) / rationals(values[values != 0]))) <= 1

    def _maximise(self, costs: Floats) -> Outcome:
        """Maximise `costs` over the follower's best responses."""
        model = self._best_responses.copy()
        model.cost = -costs[self.form.nx :]
        return optimise(model, self.deadline)

    def _point_with(self, response: Optimum) -> tuple[Any, Bools]:
        """Return `self.point` with `response` as its y, and a mask of the variables that changed.

        Only the variables in `self.is_free` are replaced, and a change within a variable's
        tolerance does not count.
        """
        known, _ = self._known
        point = np.where(self.is_free, np.append(known[: self.form.nx], response.y), known)
        accuracy = self._accuracy if response.is_exact else GIVEN
        distance = np.abs(point.astype(float) - self.point)
        moved = self.is_free & (distance > accuracy.radius(self.point, self.form.integer))
        return rationals(point), moved

    def _lower_bound(self, costs: Floats) -> float:
        """Return a proven lower bound on `costs` over the best responses, from a warm-started LP.

        For most leader constraints, this bound shows that no best response violates them, so they
        need no separate solve.
        """
        self._lp.aim(costs[self.form.nx :])
        return self._lp.solve(self._best_responses.lower, self._best_responses.upper).bound

    @cached_property
    def _accuracy(self) -> Accuracy:
        return self.accuracy if self._best.is_exact and self.form.is_as_typed else GIVEN

    @cached_property
    def _known(self) -> tuple[Any, Floats]:
        """Two vectors over x and y that describe how exactly `self.point` is known.

        The first is the point, in which each y that is within tolerance of an exactly computed best
        response takes that exact value, unless a continuous x can affect that y. The second has the
        values that may still have rounding errors, and 0 elsewhere.
        """
        form, best = self.form, np.append(self.point[: self.form.nx], self._best.y)
        distance = np.abs(best.astype(float) - self.point)
        is_near = distance <= self._accuracy.radius(self.point, form.integer)
        follows_x = np.append(np.ones(form.nx, bool), depends_on_continuous_x(form))
        is_sharp = (is_near | self.is_free) & ~follows_x & self._best.is_exact
        return np.where(is_near & is_sharp, best, self.point), np.where(is_sharp, 0, self.point)

    @cached_property
    def _follower(self) -> LinearModel:
        return follower_at(self.form, self.point)

    @cached_property
    def _best(self) -> Optimum:
        best = optimum_in(optimise(self._follower, self.deadline))
        if best is None:
            raise SolverError(
                "The solver could not reliably compare the follower's best responses."
            )
        return best

    @cached_property
    def _best_responses(self) -> LinearModel:
        """A model whose feasible points are the follower's best responses.

        It is the follower's problem, with the objective of each block (independent part) limited to
        its optimal value.
        """
        model, blocks, best = self._follower.copy(), block_values_of(self.form), self._best
        room = blocks.room(best.y, best.is_exact)
        blocks.limit(model, 0, best.y, room, chosen=np.ones(len(room), bool))
        return model

    @cached_property
    def _lp(self) -> SafeLp:
        return SafeLp(self._best_responses.copy())
