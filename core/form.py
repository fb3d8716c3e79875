"""The working form of a problem: both players minimise, rows are ≥, and states are integers."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any, SupportsFloat

import numpy as np
from gmpy2 import mpq
from scipy.sparse import csr_array

from . import limits
from .arrays import Floats, Ints
from .errors import InputError, TooLargeError
from .intervals import activity_range, bounds_of_optima, implied_bounds
from .problem import Problem
from .rational import WHOLE_FLOATS, ceiling, exact_product, is_whole, rationals
from .rows import DUST, NEGLIGIBLE, Rows
from .scaling import round_up, to_ordinary_size, to_whole_numbers
from .solvers import LinearModel, optimise
from .states import count_in_steps

_FAR = 2**61
"""A state beyond all that x can reach."""
_NEGLIGIBLE_TO_USERS = 1e-9


def tidy(value: SupportsFloat) -> float:
    """A value without the dust of scaling and of solver arithmetic."""
    value = float(value)
    if not math.isfinite(value) or value.is_integer():
        return value + 0.0
    return float(f"{value:.12g}" if abs(value) < 1e9 else f"{value:.15g}")


def _in_users_units(value: float, factor: float, costs: Floats) -> float:
    """Dust is 0. But large terms may nearly cancel, so it must be dust in both units, and beside
    the least of the `costs` too."""
    if abs(value) < NEGLIGIBLE:
        least = np.abs(costs[costs != 0]).min(initial=abs(factor))
        if abs(value) < _NEGLIGIBLE_TO_USERS * least:
            return 0.0
    return tidy(value / factor)


class Form:
    """Variables are x, then y. A state is `steps` x, over the directed follower rows with any x:
    whole numbers, where more is looser. One step of row i is worth `unit[i]` in that row."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.nx = nx = len(problem.x)
        self.variables = problem.x + problem.y
        self.integer = np.array([v.type != "continuous" for v in self.variables])
        self.linking = problem.linking
        self._refuse_continuous_linking()
        lower, upper = np.array([(v.lower, v.upper) for v in self.variables]).T
        self.lower = np.where(self.integer, round_up(lower), lower)
        self.upper = np.where(self.integer, -round_up(-upper), upper)

        self.rows = Rows([problem.A, problem.B], problem.relations, problem.b, self.integer)
        blocks = [problem.Gx, problem.Gy]
        self.leader_rows = Rows(blocks, problem.leader_relations, problem.h, self.integer)
        self.uncoupled = np.diff(self.leader_rows.matrix[:, nx:].indptr) == 0
        self.B = self.rows.matrix[:, nx:]
        cost = np.concatenate([problem.c, problem.p])
        self.cost, self.cost_factor, self.cost_whole = self._objective(cost, problem.leader_sense)
        padded = np.concatenate([np.zeros(nx), problem.d])
        self.value, self.value_factor, self.value_whole = self._objective(
            padded, problem.follower_sense
        )
        self.value_typed = to_whole_numbers(padded).typed
        self.d = self.value[nx:]
        self._refuse_unbounded_follower()
        self._bound_variables()
        self._scale_states()
        self._make_room_for_dust()
        self._bound_answers()

    def _objective(self, costs: Floats, sense: str) -> tuple[Floats, float, bool]:
        scaled = to_whole_numbers(costs)
        whole = scaled.typed and bool(self.integer[scaled.values != 0].all())
        if not whole:
            scaled = to_ordinary_size(scaled)
        sign = 1 if sense == "min" else -1
        return sign * scaled.values + 0.0, sign * float(scaled.factor), whole

    def objective(self, cost: float) -> float | None:
        """A leader's cost in the user's sense and units; `None` for an infinite one."""
        if not math.isfinite(cost):
            return None
        return tidy(_in_users_units(cost, self.cost_factor, self.cost) + self.problem.constant)

    def follower_objective(self, value: SupportsFloat) -> float:
        return _in_users_units(float(value), self.value_factor, self.d)

    def model(self, leader_rows: Any = True, rounded: bool = True) -> LinearModel:
        """The high-point relaxation: all rows, and no regard for the follower's objective."""
        model = LinearModel(self.cost, self.lower, self.upper, self.integer)
        self.rows.add_to(model, rounded=rounded)
        self.leader_rows.add_to(model, leader_rows, rounded)
        return model

    def model_of_answers(self, leader_rows: Any = True) -> LinearModel:
        """The same, without values of y that are in no best answer. That shrinks many a big-M."""
        model = self.model(leader_rows)
        model.lower, model.upper = self.answer_lower.copy(), self.answer_upper.copy()
        return model

    def with_ties(self, values: Any) -> Any:
        """Computed follower costs that were meant to tie do so only up to dust."""
        if self.value_typed:
            return values
        return values + (abs(values) + mpq(np.abs(self.d).sum())) * mpq(DUST)

    def state(self, x: Floats) -> Ints:
        return np.asarray(self.steps @ np.round(x[: self.nx]).astype(np.int64))

    def needs(self, responses: Any) -> Ints:
        """The least state that each y is feasible for. Each row of `responses` is one y."""
        return self._states_for(exact_product(self._state_B, responses))

    def _states_for(self, activity: Any) -> Ints:
        """The least state at which each row holds if B y is `activity` (on the last axis)."""
        sides, unit = self.rows.sides[self.state_rows], self.unit
        numbers = (sides, unit, activity)
        if activity.dtype == float and all(
            is_whole(n) and (np.abs(n) <= WHOLE_FLOATS).all() for n in numbers
        ):
            return -((activity - sides).astype(np.int64) // unit.astype(np.int64))
        steps = (rationals(sides) - rationals(activity)) / rationals(unit)
        return np.clip(np.frompyfunc(ceiling, 1, 1)(steps), -_FAR, _FAR).astype(np.int64)

    def _refuse_continuous_linking(self) -> None:
        if names := [self.variables[j].name for j in self.linking if not self.integer[j]]:
            raise InputError(
                f"The leader variable {', '.join(names[:10])} is continuous and stands in a "
                "follower row. A value network needs such variables to be binary or integer."
            )

    def _refuse_unbounded_follower(self) -> None:
        lower, upper = self.lower[self.nx :], self.upper[self.nx :]
        if not np.isinf(np.where(self.d > 0, lower, upper)[self.d != 0]).any():
            return
        follower = LinearModel(self.d, lower, upper, self.integer[self.nx :])
        follower.add_rows(self.B, 0)
        ray = optimise(follower.directions())
        if ray.bound < (0 if ray.proved else -1e-7):
            moving = np.abs(ray.points[-1]) > (0 if ray.proved else 1e-9)
            names = [self.problem.y[j].name for j in np.flatnonzero(moving)]
            raise InputError(
                "The follower is unbounded: it improves without end by moving "
                f"{', '.join(names[:10])}. Add a bound, or a follower row that limits it."
            )

    def _bound_variables(self) -> None:
        """`least` and `most` hold wherever the follower is feasible. Leader rows come in only
        for a linking variable that nothing else bounds."""
        least, most = self._implied_by_follower_rows()
        binary = [j for j in self.linking if self.variables[j].type == "binary"]
        least[binary], most[binary] = self.lower[binary], self.upper[binary]
        self.bounded_by_leader_rows = False
        for j in self.linking:
            for sign, side, word in ((1, least, "a lower"), (-1, most, "an upper")):
                if math.isinf(side[j]):
                    side[j] = self._extreme(j, sign, word)
            most[j] = max(least[j], most[j])
            if most[j] - least[j] > limits.MAX_LINKING_RANGE:
                raise TooLargeError(
                    f"The leader variable {self.variables[j].name} has more than "
                    f"{limits.MAX_LINKING_RANGE:,} values. Give it tighter bounds."
                )
        self.least, self.most = least, most

    def _implied_by_follower_rows(self) -> tuple[Floats, Floats]:
        bounds = (self.lower.copy(), self.upper.copy())
        return implied_bounds(self.rows.matrix, self.rows.sides, *bounds, self.integer)

    def _extreme(self, j: int, sign: int, word: str) -> float:
        for leader_rows in (False, True):
            model = self.model(leader_rows).relaxed()
            model.cost = sign * np.eye(1, len(model.cost), j)[0]
            outcome = optimise(model)
            if outcome.status != "unbounded":
                self.bounded_by_leader_rows |= leader_rows
                found = math.ceil(outcome.bound - 1e-6) if outcome.status == "optimal" else 0
                return float(np.clip(sign * found, self.lower[j], self.upper[j]))
        raise InputError(
            f"The leader variable {self.variables[j].name} stands in a follower row and lacks "
            f"{word} bound, and no row implies one. Give it {word} bound."
        )

    def _scale_states(self) -> None:
        rows, nx = self.rows, self.nx
        self.state_rows = np.flatnonzero(np.diff(rows.matrix[:, :nx].indptr))
        self.unit = np.array(
            [count_in_steps(rows, i, nx, self.least, self.most) for i in self.state_rows.tolist()]
        )
        rows.matrix.eliminate_zeros()
        A = rows.matrix[self.state_rows][:, :nx]
        A.data /= np.repeat(self.unit, np.diff(A.indptr))
        self.steps = csr_array(A, dtype=np.int64)
        if rows.loose.any():  # a row may have become looser, and so allow more
            least, most = self._implied_by_follower_rows()
            self.least[nx:], self.most[nx:] = least[nx:], most[nx:]
        self._state_B = self.B[self.state_rows]
        weakest, strongest = activity_range(self._state_B, self.least[nx:], self.most[nx:])
        self.floor = self._states_for(np.minimum(strongest, 1e100))
        """Below this state, in any row, the follower has no answer."""
        self.ceiling = self._states_for(np.maximum(weakest, -1e100))
        """From this state up, a row no longer binds."""

    def _bound_answers(self) -> None:
        rows, known = self.rows, (self.least, self.most)
        least, most = bounds_of_optima(rows.matrix, rows.sides, self.value, *known, self.integer)
        self.answer_lower = np.where(least > self.least, least, self.lower)
        self.answer_upper = np.where(most < self.most, most, self.upper)
        values = activity_range(csr_array(self.value[None]), least, most)
        self.value_range = float(values[0][0]), float(values[1][0])
        """The least and the most that φ can be, going by the bounds alone."""

    def _make_room_for_dust(self) -> None:
        """A continuous follower takes the dust that its loose rows give it. That must not break
        a leader row which is tight at its answer."""
        continuous = ~self.integer & (np.arange(len(self.integer)) >= self.nx)
        self.dusty = bool((abs(self.rows.matrix) @ continuous)[self.rows.loose].any())
        if self.dusty:
            sizes, sides = abs(self.leader_rows.matrix) @ continuous, self.leader_rows.sides
            for i in np.flatnonzero(sizes).tolist():
                self.leader_rows.loosen(i, mpq(NEGLIGIBLE * (sizes[i] + abs(sides[i]) / 100)))


@lru_cache(maxsize=4)
def form_of(problem: Problem) -> Form:
    """The working form, or an `InputError` that says why the method does not apply."""
    return Form(problem)
