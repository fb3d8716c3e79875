"""The working form of a problem: a scaled problem together with its states.

A state is the vector A x (§3.1 of the paper). Here its entries are integers with a finite range, so
that states can be compared exactly.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from .. import limits
from ..arithmetic.arrays import Floats, Ints
from ..arithmetic.intervals import activity_range, bounds_of_optima, implied_bounds
from ..arithmetic.rational import MAX_EXACT_INTEGER, all_integers, ceiling, exact_product, rationals
from ..errors import MOST_NAMED, NeedsGrid, NeedsRange, TooLargeError, some_of
from ..solvers import LinearModel
from .chain import Chain
from .extremes import Extremes
from .origin import Origin
from .problem import Problem
from .scaled import ScaledProblem
from .states import count_in_steps

FAR_STATE = 2**61
"""A value for an entry of a state that is larger than any x can reach."""
_INFINITE_ACTIVITY = 1e100
"""A finite stand-in for an infinite value of B y, because a rational number cannot be infinite."""
PROBLEMS_KEPT = 4
"""The number of problems that each cache holds. The app switches between a few problems."""
FOR_A_NETWORK = "A value network needs discrete values, because each arc stands for one choice."


class Form(ScaledProblem):
    """The *working form* of a problem: both players minimise, and all constraints are ≥.

    It adds states to a `ScaledProblem`. The *state* of x is A x, the leader's term in the
    follower's constraints, and is computed as `state_matrix` @ x. It has one entry for each
    follower constraint that contains x (two for an equation), and a larger entry leaves the
    follower more freedom. Entry i is an integer that counts multiples of `unit[i]`.
    """

    def __init__(
        self, problem: Problem, origin: Origin | None = None, chain: Chain | None = None
    ) -> None:
        if problem.continuous_linking:
            raise needs_grid(problem, FOR_A_NETWORK)
        super().__init__(problem, origin, chain)
        self._bound_variables()
        wide = self.least[: self.nx].copy(), self.most[: self.nx].copy()
        self._apply_bounds_in_leader_rows()
        self._refuse_wide_ranges()
        self._scale_states()
        self.allow_for_inexact_responses()
        self._bound_responses(*wide)

    def best_response_model(self, leader_rows: Any = True) -> LinearModel:
        """Return the high-point relaxation, with y restricted to bounds that every best response
        satisfies. The tighter bounds make big-M constants smaller.
        """
        model = self.model(leader_rows)
        model.lower, model.upper = self.response_lower.copy(), self.response_upper.copy()
        return model

    def state(self, x: Floats) -> Ints:
        """Return the state A x as integers, where entry i counts multiples of `unit[i]`."""
        return np.asarray(self.state_matrix @ np.round(x[: self.nx]).astype(np.int64))

    def needs(self, responses: Any) -> Ints:
        """Return the smallest state A x at which each y, a row of `responses`, is feasible."""
        return self.states_for(exact_product(self._state_B, responses))

    def states_for(self, activity: Any) -> Ints:
        """Return the smallest state A x that satisfies A x + B y ≥ b if B y is `activity`.

        The last axis of `activity` has one entry for each follower constraint that contains x.
        """
        rhs, unit = self.rows.rhs[self.state_rows], self.unit
        if activity.dtype == float and all_integers(rhs) and all_integers(unit):
            activity = np.floor(activity)  # the fractional part cannot change the result
        numbers = (rhs, unit, activity)
        if activity.dtype == float and all(
            all_integers(n) and (np.abs(n) <= MAX_EXACT_INTEGER).all() for n in numbers
        ):
            return -((activity - rhs).astype(np.int64) // unit.astype(np.int64))
        steps = (rationals(rhs) - rationals(activity)) / rationals(unit)
        return np.clip(np.frompyfunc(ceiling, 1, 1)(steps), -FAR_STATE, FAR_STATE).astype(np.int64)

    def _bound_variables(self) -> None:
        """Set `least` and `most` to variable bounds that hold wherever the follower is feasible.

        The leader's constraints are used only for a linking variable that has no other bound.
        """
        least, most = self._implied_by_follower_rows()
        binary = [j for j in self.linking if self.variables[j].type == "binary"]
        least[binary], most[binary] = self.lower[binary], self.upper[binary]
        self.bounded_by_leader_rows = self.origin.uses_leader_bounds
        extremes = cache(lambda leader_rows: Extremes(self.model(leader_rows)))
        for j in self.linking:
            for sign, bounds, word in ((1, least, "a lower"), (-1, most, "an upper")):
                if math.isinf(bounds[j]):
                    bounds[j] = self._extreme(extremes, j, sign, word)
            most[j] = max(least[j], most[j])
        self.least, self.most = least, most

    def _apply_bounds_in_leader_rows(self) -> None:
        """Treat a leader constraint such as x ≤ 4 as a bound, so that x needs fewer binary
        digits.
        """
        rows = self.leader_rows
        is_a_bound = np.diff(rows.matrix.indptr) == 1
        least, most = implied_bounds(
            rows.matrix[is_a_bound], rows.rhs[is_a_bound], self.least, self.most, self.integer
        )
        for j in self.linking:
            is_narrower = least[j] > self.least[j] or most[j] < self.most[j]
            if is_narrower and self.variables[j].type != "binary":
                self.least[j], self.most[j] = least[j], most[j]
                self.bounded_by_leader_rows = True

    def _refuse_wide_ranges(self) -> None:
        for j in self.linking:
            if self.most[j] - self.least[j] > limits.MAX_LINKING_RANGE:
                raise TooLargeError(
                    f"The leader variable {self.variables[j].name} has more than "
                    f"{limits.MAX_LINKING_RANGE:,} possible values. Give it tighter bounds."
                )

    def _implied_by_follower_rows(self) -> tuple[Floats, Floats]:
        bounds = (self.lower.copy(), self.upper.copy())
        return implied_bounds(self.rows.matrix, self.rows.rhs, *bounds, self.integer)

    def _extreme(self, extremes: Callable[[bool], Extremes], j: int, sign: int, word: str) -> float:
        for leader_rows in (False, True):
            found = extremes(leader_rows).of(j, sign)
            if math.isfinite(found):
                self.bounded_by_leader_rows |= leader_rows
                return found
        raise NeedsRange(
            f"The leader variable {self.variables[j].name} appears in a follower constraint and "
            f"lacks {word} bound, and no constraint implies one. A value network needs both bounds "
            "of this variable."
        )

    def _scale_states(self) -> None:
        rows, nx = self.rows, self.nx
        self.state_rows = np.flatnonzero(np.diff(rows.matrix[:, :nx].indptr))
        self.rows_without_x = np.setdiff1d(np.arange(len(rows.rhs)), self.state_rows)
        self.unit = np.array(
            [count_in_steps(rows, i, nx, self.least, self.most) for i in self.state_rows.tolist()]
        )
        rows.matrix.eliminate_zeros()
        A = rows.matrix[self.state_rows][:, :nx]
        A.data /= np.repeat(self.unit, np.diff(A.indptr))
        self.state_matrix = csr_array(A, dtype=np.int64)
        if rows.loose.any():  # a relaxed constraint may imply wider bounds on y
            least, most = self._implied_by_follower_rows()
            self.least[nx:], self.most[nx:] = least[nx:], most[nx:]
        self._state_B = self.B[self.state_rows]
        weakest, strongest = activity_range(self._state_B, self.least[nx:], self.most[nx:])
        self.floor = self.states_for(np.minimum(strongest, _INFINITE_ACTIVITY))
        """The lower limits of a state. If any entry is below its limit, the follower is
        infeasible.
        """
        self.ceiling = self.states_for(np.maximum(weakest, -_INFINITE_ACTIVITY))
        """For each entry of a state, the value at or above which every y satisfies that
        constraint.
        """

    def _bound_responses(self, least_x: Floats, most_x: Floats) -> None:
        """Compute bounds on the best responses y, and on their objective value φ.

        The bounds hold for all x from `least_x` to `most_x`. At a state A x outside that range, a
        best response may violate them, so the follower's problem must not be solved there.
        """
        rows, nx = self.rows, self.nx
        known = np.append(least_x, self.least[nx:]), np.append(most_x, self.most[nx:])
        least, most = bounds_of_optima(rows.matrix, rows.rhs, self.value, *known, self.integer)
        self.response_lower = np.where(least > self.least, least, self.lower)
        self.response_upper = np.where(most < self.most, most, self.upper)
        values = activity_range(csr_array(self.value[None]), least, most)
        self.least_value, self.most_value = float(values.least[0]), float(values.most[0])
        """A lower and an upper bound on φ, computed from the bounds on y alone."""


def needs_grid(problem: Problem, reason: str) -> NeedsGrid:
    """Return the error that names the continuous linking variables and ends with `reason`."""
    names = problem.continuous_linking
    if len(names) == 1:
        subject = f"variable {names[0]} is continuous and appears in a follower constraint"
    else:
        listed = some_of(names, MOST_NAMED)
        subject = f"variables {listed} are continuous and appear in follower constraints"
    return NeedsGrid(f"The leader {subject}. {reason}")
