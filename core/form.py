"""The working form of a problem: both players minimise, rows are ≥, and states are integers."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any, SupportsFloat

import numpy as np
from scipy.sparse import csr_array, diags_array, hstack

from . import limits
from .arrays import Floats, Ints
from .errors import InputError, TooLargeError
from .problem import Problem
from .scaling import activity_range, implied_bounds, integer_factor, round_up, scale_rows
from .solvers import LinearModel, optimise

_FAR = 2.0**61


def tidy(value: SupportsFloat) -> float:
    """A value without the dust of scaling and of solver arithmetic."""
    value = float(value)
    if not math.isfinite(value) or value.is_integer():
        return value + 0.0
    return float(f"{value:.12g}" if abs(value) < 1e9 else f"{value:.15g}")


class Rows:
    """One player's rows over all variables, scaled, and directed as `matrix` v ≥ `sides`.

    An equality is two directed rows. `source` is each directed row's index in the problem, and
    `factor` is what the problem's row was multiplied by.
    """

    def __init__(self, blocks: Any, relations: tuple[str, ...], sides: Floats, integer: Any):
        scaled, factors, whole = scale_rows(hstack(blocks, format="csr"), integer)
        signs = {">=": (1,), "<=": (-1,), "=": (1, -1)}
        pairs = [(i, sign) for i, relation in enumerate(relations) for sign in signs[relation]]
        self.source, sign = np.array(pairs, np.int64).reshape(-1, 2).T
        self.factor = factors[self.source] * sign
        self.whole = whole[self.source]
        self.matrix = csr_array(diags_array(sign.astype(float)) @ scaled[self.source])
        self.matrix.sort_indices()
        stated = sides[self.source] * self.factor
        near = np.abs(stated - np.round(stated)) <= 1e-14 * np.abs(stated)
        stated = np.where(near, np.round(stated), stated)
        self.sides = np.where(self.whole, round_up(stated), stated)
        self._stated, self._sign = stated, sign

    def add_to(self, model: LinearModel, chosen: Any = True, rounded: bool = True) -> None:
        """An LP relaxation is that of the rows as stated, so it takes them unrounded."""
        sides = self.sides if rounded else self._stated
        second = np.append(False, self.source[1:] == self.source[:-1])[: len(sides)]
        upper = np.where(np.roll(second, -1), -np.roll(sides, -1), np.inf)
        first = ~second & chosen
        model.add_rows(self.matrix[first], sides[first], upper[first])
        if (sides > upper)[first].any():  # no whole value fits an equality
            model.add_row([], [], lower=1)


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
        self.d = self.value[nx:]
        self._refuse_unbounded_follower()
        self._bound_variables()
        self._scale_states()

    def _objective(self, costs: Floats, sense: str) -> tuple[Floats, float, bool]:
        scaled, factor, whole = scale_rows(csr_array(costs[None]), self.integer)
        sign = 1 if sense == "min" else -1
        return sign * scaled.toarray()[0] + 0.0, sign * float(factor[0]), bool(whole[0])

    def objective(self, cost: float) -> float | None:
        """A leader's cost in the user's sense and units; `None` for an infinite one."""
        if not math.isfinite(cost):
            return None
        return tidy(tidy(cost / self.cost_factor) + self.problem.constant)

    def follower_objective(self, value: SupportsFloat) -> float:
        return tidy(float(value) / self.value_factor)

    def model(self, leader_rows: Any = True, rounded: bool = True) -> LinearModel:
        """The high-point relaxation: all rows, and no regard for the follower's objective."""
        model = LinearModel(self.cost, self.lower, self.upper, self.integer)
        self.rows.add_to(model, rounded=rounded)
        self.leader_rows.add_to(model, leader_rows, rounded)
        return model

    def state(self, x: Floats) -> Ints:
        return np.asarray(self.steps @ np.round(x[: self.nx]).astype(np.int64))

    def needs(self, activity: Floats) -> Ints:
        """The least state that a y with B y = `activity` is feasible for (on the last axis)."""
        short = self.rows.sides[self.state_rows] - activity[..., self.state_rows]
        steps = round_up((short - self.tolerance[self.state_rows]) / self.unit)
        return np.clip(steps, -_FAR, _FAR).astype(np.int64)

    def _refuse_continuous_linking(self) -> None:
        if names := [self.variables[j].name for j in self.linking if not self.integer[j]]:
            raise InputError(
                f"The leader variable {', '.join(names[:10])} is continuous and stands in a "
                "follower row. A value network needs such variables to be binary or integer."
            )

    def _refuse_unbounded_follower(self) -> None:
        ways = np.isinf([self.lower[self.nx :], self.upper[self.nx :]]) * np.array([[-1], [1]])
        if not (self.d * ways < 0).any():
            return
        rays = LinearModel(self.d, ways[0], ways[1], np.zeros(len(self.d), bool))
        rays.add_rows(self.B, 0)
        ray = optimise(rays).points[-1]
        if self.d @ ray < -1e-7:
            names = [self.problem.y[j].name for j in np.flatnonzero(np.abs(ray) > 1e-9)]
            raise InputError(
                "The follower is unbounded: it improves without end by moving "
                f"{', '.join(names[:10])}. Add a bound, or a follower row that limits it."
            )

    def _bound_variables(self) -> None:
        """`least` and `most` hold wherever the follower is feasible. Leader rows come in only
        for a linking variable that nothing else bounds."""
        bounds = (self.lower, self.upper)
        least, most = implied_bounds(self.rows.matrix, self.rows.sides, *bounds, self.integer)
        binary = [j for j in self.linking if self.variables[j].type == "binary"]
        least, most = least.copy(), most.copy()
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
        A = self.rows.matrix[:, : self.nx]
        self.state_rows = np.flatnonzero(np.diff(A.indptr))
        A = A[self.state_rows]
        reach = abs(A) @ np.maximum(1, np.maximum(-self.least, self.most))[: self.nx]
        self.unit = np.ones(len(reach))
        for i, total in enumerate(reach):
            values = A.data[A.indptr[i] : A.indptr[i + 1]]
            # Coefficients with no common measure go on a grid far below any tolerance.
            finest = 2.0**52 / total
            factor = integer_factor(values, finest * np.abs(values).max()) or finest
            self.unit[i] = 1 / factor
            values[:] = np.round(values * factor)
        self.steps = csr_array(A, dtype=np.int64)
        base = 1e-9 if self.integer[self.nx :].all() else 1e-7
        self.tolerance = np.where(self.rows.whole, 0, base + 1e-13 * np.abs(self.rows.sides))
        weakest, strongest = activity_range(self.B, self.least[self.nx :], self.most[self.nx :])
        self.floor = self.needs(strongest)
        """Below this state, in any row, the follower has no answer."""
        self.ceiling = self.needs(weakest)
        """From this state up, a row no longer binds."""


@lru_cache(maxsize=4)
def form_of(problem: Problem) -> Form:
    """The working form, or an `InputError` that says why the method does not apply."""
    return Form(problem)
