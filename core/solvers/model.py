"""The single-level minimisation model that every engine takes, and what engines give back."""

from __future__ import annotations

import copy
import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from ..arrays import Bools, Floats, Ints


class Ladder(NamedTuple):
    """Binary `flags[k]` is 1 exactly when values·v[columns] ≤ thresholds[k]."""

    columns: Ints
    values: Floats
    thresholds: Floats
    flags: Ints


@dataclass
class Outcome:
    """`bound` is the proven dual bound. `points` are the improving points, the best last."""

    status: str
    bound: float = -math.inf
    points: list[Floats] = field(default_factory=list)

    @property
    def point(self) -> Floats | None:
        return self.points[-1] if self.points else None


class LinearModel:
    """Minimise cost·v over bounds, integrality and ranged rows. Columns and rows only grow."""

    def __init__(self, cost: Floats, lower: Floats, upper: Floats, integer: Bools) -> None:
        self.cost, self.lower, self.upper = (np.array(v, float) for v in (cost, lower, upper))
        self.integer = np.array(integer, bool)
        self.ladders: list[Ladder] = []
        """What some of the rows mean, for engines that reason on logic."""
        self._blocks: list[tuple[csr_array, Floats, Floats]] = []
        self._singles: list[tuple[Any, Any, float, float]] = []

    def copy(self) -> LinearModel:
        other = copy.copy(self)
        other.__dict__ = {key: copy.copy(value) for key, value in self.__dict__.items()}
        return other

    def relaxed(self) -> LinearModel:
        other = self.copy()
        other.integer[:] = False
        return other

    def add_columns(self, count: int, lower: float, upper: float, integer: bool) -> Ints:
        first = len(self.cost)
        self.cost = np.append(self.cost, np.zeros(count))
        self.lower = np.append(self.lower, np.full(count, lower))
        self.upper = np.append(self.upper, np.full(count, upper))
        self.integer = np.append(self.integer, np.full(count, integer))
        return np.arange(first, first + count)

    def add_rows(self, matrix: csr_array, lower: Any = -math.inf, upper: Any = math.inf) -> None:
        """The matrix may have fewer columns than the model."""
        sides = (np.broadcast_to(np.asarray(v, float), matrix.shape[0]) for v in (lower, upper))
        self._blocks.append((matrix, next(sides), next(sides)))

    def add_row(
        self, columns: Any, values: Any, lower: float = -math.inf, upper: float = math.inf
    ) -> None:
        self._singles.append((columns, values, lower, upper))

    def rows(self) -> tuple[csr_array, Floats, Floats]:
        if self._singles:
            columns, values, lower, upper = zip(*self._singles, strict=True)
            starts = np.cumsum([0, *map(len, columns)])
            entries = (np.concatenate(values), np.concatenate(columns).astype(np.int64), starts)
            matrix = csr_array(entries, shape=(len(lower), len(self.cost)), dtype=float)
            matrix.sum_duplicates()
            matrix.eliminate_zeros()
            self._singles = []
            self.add_rows(matrix, lower, upper)
        if not self._blocks:
            return csr_array((0, len(self.cost))), np.zeros(0), np.zeros(0)
        if len(self._blocks) > 1 or self._blocks[0][0].shape[1] != len(self.cost):
            matrices, lowers, uppers = zip(*self._blocks, strict=True)
            wide = [
                csr_array((m.data, m.indices, m.indptr), shape=(m.shape[0], len(self.cost)))
                for m in matrices
            ]
            self._blocks = [(vstack(wide, "csr"), np.concatenate(lowers), np.concatenate(uppers))]
        return self._blocks[0]

    def rounded(self, point: Any) -> Floats:
        return np.clip(np.where(self.integer, np.round(point), point), self.lower, self.upper) + 0.0

    def holds_at(self, point: Floats, tolerance: float) -> bool:
        """Whether every row holds, up to `tolerance` times the size of its terms."""
        matrix, lower, upper = self.rows()
        activity = matrix @ point
        slack = 2e-6 + tolerance * (abs(matrix) @ np.maximum(np.abs(point), 1))
        return bool(((activity >= lower - slack) & (activity <= upper + slack)).all())

    def sharpened(self, bound: float) -> float:
        """A dual bound, rounded up if the objective takes whole values only."""
        used = self.cost != 0
        whole = self.integer[used].all() and (self.cost == np.round(self.cost)).all()
        if whole and math.isfinite(bound):
            return float(math.ceil(bound - min(0.5, 1e-4 + 1e-9 * abs(bound))))
        return bound
