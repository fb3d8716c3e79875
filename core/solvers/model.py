"""The single-level minimisation model that all solver engines take, and the result of a solve."""

from __future__ import annotations

import copy
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq
from scipy.sparse import csr_array, vstack

from ..arithmetic import tolerances
from ..arithmetic.arrays import Bools, Floats, Ints, no_minus_zero
from ..arithmetic.intervals import activity_range, implied_bounds
from ..arithmetic.rational import Rational, all_integers
from ..processes.hard_limit import check_timeout


class Ladder(NamedTuple):
    """Binary variables that say which of several thresholds a linear expression does not exceed.

    The expression is values·v[columns], where v are the model's variables. The variable `flags[k]`
    is 1 exactly when the expression is at most `thresholds[k]`.
    """

    columns: Ints
    values: Floats
    thresholds: Floats
    flags: Ints


class RangedRows(NamedTuple):
    """The constraints lower ≤ matrix · v ≤ upper on the variables v."""

    matrix: csr_array
    lower: Floats
    upper: Floats


class ExactRow(NamedTuple):
    """The constraint lower ≤ Σ terms[j] v[j] ≤ upper, in rational numbers.

    If the constraint has no lower or no upper limit, that limit is an infinite float.
    """

    terms: dict[int, Rational]
    lower: Rational
    upper: Rational


@dataclass
class Outcome:
    """The result of solving a model.

    `bound` is the dual bound. `points` are the incumbents in the order found, so the best is last.
    """

    status: str
    bound: float = -math.inf
    points: list[Floats] = field(default_factory=list)
    exact_point: list[Rational] | None = None
    """The best point in rational numbers, if it is known to satisfy every constraint exactly."""
    proved: bool = False
    """True if the status and the bound were proved in exact arithmetic, without trusting a
    solver.
    """
    fraction: Rational | None = None
    """The optimal value as a rational number, if it is known. `bound` is this value rounded
    down.
    """

    @property
    def exact_bound(self) -> Rational:
        """Return the bound as a rational number if that is known, and otherwise as a float.

        The extra digits matter if adding the objective's constant cancels the leading digits.
        """
        return self.bound if self.fraction is None else self.fraction

    @property
    def point(self) -> Floats | None:
        return self.points[-1] if self.points else None


class LinearModel:
    """A mixed-integer linear program that minimises cost·v. Variables and constraints can be added.

    Each float in the objective and the constraints is treated as an exact number. A constraint that
    floats cannot hold is added with `add_exact_row`. A variable's bound is read as the decimal that
    was typed, so 0.1 is exactly one tenth.
    """

    def __init__(self, cost: Floats, lower: Floats, upper: Floats, integer: Bools) -> None:
        self.cost, self.lower, self.upper = (np.array(v, float) for v in (cost, lower, upper))
        self.integer = np.array(integer, bool)
        self.own = len(self.cost)
        """The number of original variables. Later columns are auxiliary, such as flows on arcs."""
        self.ladders: list[Ladder] = []
        """The logical meaning of some big-M constraints, which CP-SAT can use directly."""
        self._blocks: list[RangedRows] = []
        self._singles: list[tuple[Any, Any, float, float]] = []
        self._exact: dict[int, ExactRow] = {}
        self._exact_singles: dict[int, ExactRow] = {}

    def copy(self) -> LinearModel:
        other = copy.copy(self)
        other.__dict__ = {key: copy.copy(value) for key, value in self.__dict__.items()}
        return other

    def relaxed(self) -> LinearModel:
        other = self.copy()
        other.integer[:] = False
        return other

    def without_cost(self) -> LinearModel:
        other = self.copy()
        other.cost[:] = 0
        return other

    def directions(self) -> LinearModel:
        """Return the LP over the model's recession cone, with each entry between -1 and 1.

        A solution is a direction in which a feasible point can move for ever and stay feasible.
        """
        lower, upper = (np.where(np.isinf(e), np.sign(e), 0) for e in (self.lower, self.upper))
        other = LinearModel(self.cost, lower, upper, np.zeros(len(lower), bool))
        matrix, *sides = self.rows()
        other.add_rows(matrix, *(np.where(np.isinf(side), side, 0) for side in sides))
        for i, row in self._exact.items():
            ends = (end if math.isinf(end) else mpq(0) for end in (row.lower, row.upper))
            other._exact[i] = ExactRow(row.terms, *ends)
        return other

    def add_columns(self, count: int, lower: float, upper: float, integer: bool) -> Ints:
        first = len(self.cost)
        self.cost = np.append(self.cost, np.zeros(count))
        self.lower = np.append(self.lower, np.full(count, lower))
        self.upper = np.append(self.upper, np.full(count, upper))
        self.integer = np.append(self.integer, np.full(count, integer))
        return np.arange(first, first + count)

    def add_rows(self, matrix: csr_array, lower: Any = -math.inf, upper: Any = math.inf) -> None:
        """Add the constraints lower ≤ matrix · v ≤ upper. The matrix may omit the last columns."""
        if self._exact_singles:
            self._gather_singles()
        lower = np.broadcast_to(np.asarray(lower, float), matrix.shape[0])
        upper = np.broadcast_to(np.asarray(upper, float), matrix.shape[0])
        self._blocks.append(RangedRows(matrix, lower, upper))

    def add_row(
        self, columns: Any, values: Any, lower: float = -math.inf, upper: float = math.inf
    ) -> None:
        self._singles.append((columns, values, lower, upper))

    def add_exact_row(
        self,
        columns: Any,
        values: Sequence[Rational],
        lower: Rational = -math.inf,
        upper: Rational = math.inf,
    ) -> None:
        """Add a constraint with rational coefficients.

        Solvers get the nearest floats, while checks and proofs use the exact numbers.
        """
        terms = {int(j): mpq(value) for j, value in zip(columns, values, strict=True) if value}
        row = ExactRow(terms, _exact_side(lower), _exact_side(upper))
        self._exact_singles[len(self._singles)] = row
        self.add_row(list(terms), [float(v) for v in terms.values()], float(lower), float(upper))

    def add_models(self, others: Sequence[tuple[LinearModel, Ints]]) -> None:
        """Add the constraints and the auxiliary variables of other models to this model.

        Each other model is paired with the columns of this model that match its original variables.
        """
        self._gather_singles()
        first_row = sum(block.matrix.shape[0] for block in self._blocks)
        first_column = len(self.cost)
        added = sum(len(other.cost) - other.own for other, _ in others)
        self.add_columns(added, 0, 0, integer=False)
        for other, columns in others:
            check_timeout()
            later = np.arange(first_column, first_column + len(other.cost) - other.own)
            for key in ("lower", "upper", "integer"):
                getattr(self, key)[later] = getattr(other, key)[other.own :]
            place, (matrix, lower, upper) = np.append(columns, later), other.rows()
            for i, row in other._exact.items():
                terms = {int(place[j]): value for j, value in row.terms.items()}
                self._exact[first_row + i] = row._replace(terms=terms)
            entries = matrix.data, place[matrix.indices], matrix.indptr
            self.add_rows(csr_array(entries, shape=(len(lower), len(self.cost))), lower, upper)
            first_row, first_column = first_row + len(lower), first_column + len(later)

    def replace_rows(self, changed: dict[int, ExactRow]) -> None:
        """Replace the coefficients and limits of the constraints with these indices.

        Each new constraint must contain the same variables as the old one.
        """
        matrix, lower, upper = self.rows()
        matrix, lower, upper = matrix.copy(), lower.copy(), upper.copy()
        for i, row in changed.items():
            span = slice(matrix.indptr[i], matrix.indptr[i + 1])
            matrix.data[span] = [float(row.terms[j]) for j in matrix.indices[span].tolist()]
            lower[i], upper[i] = float(row.lower), float(row.upper)
        self._blocks = [RangedRows(matrix, lower, upper)]
        self._exact |= changed

    def _gather_singles(self) -> None:
        """Combine the constraints that were added one at a time into one sparse block."""
        if self._singles:
            columns, values, lower, upper = zip(*self._singles, strict=True)
            starts = np.cumsum([0, *map(len, columns)])
            entries = (np.concatenate(values), np.concatenate(columns).astype(np.int64), starts)
            matrix = csr_array(entries, shape=(len(lower), len(self.cost)), dtype=float)
            matrix.sum_duplicates()
            first = sum(block.matrix.shape[0] for block in self._blocks)
            self._exact |= {first + i: row for i, row in self._exact_singles.items()}
            self._singles, self._exact_singles = [], {}
            self.add_rows(matrix, lower, upper)

    def rows(self) -> RangedRows:
        self._gather_singles()
        if not self._blocks:
            return RangedRows(csr_array((0, len(self.cost))), np.zeros(0), np.zeros(0))
        first = self._blocks[0].matrix
        if len(self._blocks) > 1 or first.shape[1] != len(self.cost) or not first.data.all():
            matrices, lowers, uppers = zip(*self._blocks, strict=True)
            wide = [
                csr_array((m.data, m.indices, m.indptr), shape=(m.shape[0], len(self.cost)))
                for m in matrices
            ]
            matrix = csr_array(vstack(wide, "csr"), dtype=float, copy=True)
            matrix.eliminate_zeros()
            self._blocks = [RangedRows(matrix, np.concatenate(lowers), np.concatenate(uppers))]
        return self._blocks[0]

    def exact_rows(self, chosen: Any = None, zero: Bools | None = None) -> list[ExactRow]:
        """Return the `chosen` constraints, or all constraints, in rational numbers.

        The variables that the mask `zero` marks may be omitted from the result.
        """
        matrix, lower, upper = self.rows()
        if zero is not None and zero.any():
            matrix = matrix.copy()
            matrix.data[zero[matrix.indices]] = 0
            matrix.eliminate_zeros()
        found = []
        for i in range(len(lower)) if chosen is None else chosen:
            check_timeout()
            if i in self._exact:
                found.append(self._exact[i])
                continue
            span = slice(matrix.indptr[i], matrix.indptr[i + 1])
            values = map(mpq, matrix.data[span].tolist())
            terms = dict(zip(matrix.indices[span].tolist(), values, strict=True))
            found.append(ExactRow(terms, _exact_side(lower[i]), _exact_side(upper[i])))
        return found

    def directed_rows(self) -> tuple[csr_array, Floats]:
        """Return a matrix and right-hand sides that state all constraints in the form matrix·v ≥ b.

        A constraint with both a lower and an upper limit gives two rows.
        """
        matrix, lower, upper = self.rows()
        sides = np.concatenate([lower, -upper])
        finite = np.isfinite(sides)
        return vstack([matrix, -matrix], format="csr")[finite], sides[finite]

    def implied_bounds(self) -> tuple[Floats, Floats]:
        """Return the variables' lower and upper bounds, tightened by what the constraints imply."""
        return implied_bounds(*self.directed_rows(), self.lower, self.upper, self.integer)

    def cost_of(self, point: Floats | None) -> float:
        return math.inf if point is None else float(self.cost @ point)

    def rounded(self, point: Any) -> Floats:
        """Return the point with its integer variables rounded, and all variables clipped to their
        bounds.
        """
        return no_minus_zero(
            np.clip(np.where(self.integer, np.round(point), point), self.lower, self.upper)
        )

    def holds_at(self, point: Floats, tolerance: float) -> bool:
        """Return whether the point satisfies each constraint, up to `tolerance` relative to its
        terms.
        """
        matrix, lower, upper = self.rows()
        activity = matrix @ point
        slack = 2 * tolerances.ENGINE + tolerance * (abs(matrix) @ np.maximum(np.abs(point), 1))
        return bool(((activity >= lower - slack) & (activity <= upper + slack)).all())

    def violated_rows(self, point: Floats) -> list[int]:
        """Return the indices of the constraints that the point violates, by however little."""
        matrix, lower, upper = self.rows()
        least, most = activity_range(matrix, point, point)
        doubtful = (least < lower) | (most > upper)
        doubtful[list(self._exact)] = True
        chosen, broken = np.flatnonzero(doubtful).tolist(), []
        for i, row in zip(chosen, self.exact_rows(chosen, zero=point == 0), strict=True):
            activity = sum(value * mpq(point[j]) for j, value in row.terms.items() if point[j])
            if not row.lower <= activity <= row.upper:
                broken.append(i)
        return broken

    @property
    def has_integer_objective(self) -> bool:
        """Return whether the objective has only integer variables and integer coefficients."""
        return bool(self.integer[self.cost != 0].all()) and all_integers(self.cost)

    def sharpened(self, bound: float) -> float:
        """Return a solver's dual bound, rounded up if the objective takes only integer values."""
        if self.has_integer_objective and math.isfinite(bound):
            error = tolerances.INTEGER_BOUND + tolerances.ENGINE_SHARE * abs(bound)
            return float(math.ceil(bound - min(tolerances.HALF_STEP, error)))
        return bound


def _exact_side(side: Rational) -> Rational:
    return float(side) if math.isinf(side) else mpq(side)
