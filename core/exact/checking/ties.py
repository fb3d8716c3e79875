"""The follower's other best answers to one x: how much worse can they be for the leader?"""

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
from .best_response import Optimum, feel_continuous_x, follower_at, optimum_in, point_in


class Worst(NamedTuple):
    """The best response that is worst for the leader. Both points are over x and y."""

    point: Any
    """It has fractions. It is `None` if the responses are worse and worse without end."""
    changed: Any
    """The same point, in which each variable that has not moved keeps its given value."""
    is_proven: bool = True
    """If not, time ran out, and some response may be worse still."""


class BestAnswers:
    """All that are as good as the point's y, which must be a best answer itself. Of y, only the
    variables named in `free` may change. The form has no digits: its prices are set.

    A variable *moves* if it changes by more than the point's `accuracy` explains. Only the
    variables that move count towards a tolerance, so a large one that stays hides nothing.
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

    def worst(self) -> Worst | None:
        """Return the best response with the highest cost, unless that is the point's own cost."""
        costs = self.form.cost * self.is_free
        if self._are_all_alike(costs):
            return None
        outcome = self._highest(costs)
        if outcome.status == "unbounded":
            return Worst(None, None)
        is_proven = outcome.status != "time_limit"
        if outcome.point is not None and self._is_worse(costs, worst := point_in(outcome)):
            point, moved = self._with(worst)
            return Worst(point, np.where(moved, point, self.point), is_proven)
        if not is_proven:
            raise OutOfTime
        return None

    def breaks(self, i: int) -> bool:
        """Return whether some best response breaks the leader's directed row i."""
        form, rows = self.form, self.form.leader_rows
        matrix, side = rows.matrix[[i]], mpq(rows.sides[i])
        row = matrix.toarray()[0]
        harms = -row * self.is_free
        if self._are_all_alike(harms):
            return False

        def allowance(values: Floats, accuracy: Accuracy = self._accuracy) -> Any:
            return mpq(accuracy.allowance(matrix, rows.factor[[i]], values, form.integer)[0])

        known, in_doubt = self._known
        fixed_part = exact_dot(row * ~self.is_free, known)
        if self._least(-harms) >= side - allowance(in_doubt) - fixed_part:
            return False
        outcome = self._highest(harms)
        if (worst := optimum_in(outcome)) is None:
            return outcome.status == "unbounded"
        point, moved = self._with(worst)
        if worst.is_exact and self._best.is_exact:
            return bool(exact_dot(row, point) < side - allowance(in_doubt))
        side = min(side, exact_dot(row, self.point))
        in_doubt = np.where(moved, np.asarray(point, float), 0)
        changed = np.where(moved, point, self.point)
        return bool(exact_dot(row, changed) < side - allowance(in_doubt, GIVEN))

    def _is_worse(self, costs: Floats, worst: Optimum) -> bool:
        """Return whether that response costs more than the point does, beyond all doubt."""
        form, (point, moved) = self.form, self._with(worst)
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
        # The last digits could explain this loss. They do if a response within them is as bad.
        nearby = self._accuracy.near(self._answers, self.point[form.nx :])
        nearby.cost = -costs[form.nx :]
        if (rival := optimum_in(optimise(nearby, self.deadline))) is None:
            return False
        negligible = SUMMED * self._accuracy.absolute * np.abs(costs[costs != 0]).min()
        return bool(exact_dot(costs[form.nx :], worst.y - rationals(rival.y)) > negligible)

    def _are_all_alike(self, costs: Floats) -> bool:
        """Return whether the costs are a multiple of the follower's, as in interdiction."""
        values = self.form.value * self.is_free
        if not np.array_equal(costs != 0, values != 0):
            return not costs.any()
        return len(set(rationals(costs[costs != 0]) / rationals(values[values != 0]))) <= 1

    def _highest(self, costs: Floats) -> Outcome:
        model = self._answers.copy()
        model.cost = -costs[self.form.nx :]
        return optimise(model, self.deadline)

    def _with(self, response: Optimum) -> tuple[Any, Bools]:
        """Return the point with the free variables of this response, and which of those move."""
        known, _ = self._known
        point = np.where(self.is_free, np.append(known[: self.form.nx], response.y), known)
        accuracy = self._accuracy if response.is_exact else GIVEN
        distance = np.abs(point.astype(float) - self.point)
        moved = self.is_free & (distance > accuracy.radius(self.point, self.form.integer))
        return rationals(point), moved

    def _least(self, costs: Floats) -> float:
        """Return a proven lower bound from a warm LP. Most rows then need no model of their own."""
        self._lp.aim(costs[self.form.nx :])
        return self._lp.solve(self._answers.lower, self._answers.upper).bound

    @cached_property
    def _accuracy(self) -> Accuracy:
        return self.accuracy if self._best.is_exact and self.form.is_as_typed else GIVEN

    @cached_property
    def _known(self) -> tuple[Any, Floats]:
        """The point with the exact value of each y that is near the follower's optimum, and the
        values whose last digits are still in doubt, with 0 for the others."""
        form, best = self.form, np.append(self.point[: self.form.nx], self._best.y)
        distance = np.abs(best.astype(float) - self.point)
        is_near = distance <= self._accuracy.radius(self.point, form.integer)
        follows_x = np.append(np.ones(form.nx, bool), feel_continuous_x(form))
        is_sharp = (is_near | self.is_free) & ~follows_x & self._best.is_exact
        return np.where(is_near & is_sharp, best, self.point), np.where(is_sharp, 0, self.point)

    @cached_property
    def _follower(self) -> LinearModel:
        return follower_at(self.form, self.point)

    @cached_property
    def _best(self) -> Optimum:
        best = optimum_in(optimise(self._follower, self.deadline))
        if best is None:
            raise SolverError("There is no reliable answer on the follower's other best answers.")
        return best

    @cached_property
    def _answers(self) -> LinearModel:
        """The follower's problem, in which each block must be as good as it can be."""
        model, blocks, best = self._follower.copy(), block_values_of(self.form), self._best
        room = blocks.room(best.y, best.is_exact)
        blocks.limit(model, 0, best.y, room, chosen=np.ones(len(room), bool))
        return model

    @cached_property
    def _lp(self) -> SafeLp:
        return SafeLp(self._answers.copy())
