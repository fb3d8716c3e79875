"""Give the constraints of both players the same field names, so that one function serves both.

A `Problem` uses the paper's names: A, B and b for the follower, and Gx, Gy and h for the leader.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from scipy.sparse import csr_array, hstack

from .problem import Problem


class PlayerRows(NamedTuple):
    """The constraints of one player.

    Constraint i is named `names[i]`. It compares on_x[i] · x + on_y[i] · y with the right-hand side
    `rhs[i]` by `relations[i]`. The matrices are sparse if they come from a `Problem`. While a
    problem is being built, they may be lists of rows.
    """

    on_x: Any
    on_y: Any
    relations: Sequence[str]
    rhs: Any
    names: Sequence[str]

    @property
    def matrix(self) -> csr_array:
        """Return the constraint matrix, with the columns of x first and then those of y."""
        return csr_array(hstack([self.on_x, self.on_y], format="csr"))


def leader_rows(problem: Problem) -> PlayerRows:
    return PlayerRows(
        on_x=problem.Gx,
        on_y=problem.Gy,
        relations=problem.leader_relations,
        rhs=problem.h,
        names=problem.leader_row_names,
    )


def follower_rows(problem: Problem) -> PlayerRows:
    return PlayerRows(
        on_x=problem.A,
        on_y=problem.B,
        relations=problem.relations,
        rhs=problem.b,
        names=problem.row_names,
    )


def rows_by_player(problem: Problem) -> dict[str, PlayerRows]:
    return {"leader": leader_rows(problem), "follower": follower_rows(problem)}


def row_arguments(*, leader: PlayerRows, follower: PlayerRows) -> dict[str, Any]:
    """Return the keyword arguments of `Problem` that state these constraints."""
    return {
        "A": follower.on_x,
        "B": follower.on_y,
        "relations": follower.relations,
        "b": follower.rhs,
        "row_names": follower.names,
        "Gx": leader.on_x,
        "Gy": leader.on_y,
        "leader_relations": leader.relations,
        "h": leader.rhs,
        "leader_row_names": leader.names,
    }


def nonzeros(problem: Problem) -> int:
    """Return the number of non-zero coefficients in the constraints of both players."""
    return sum(rows.on_x.nnz + rows.on_y.nnz for rows in rows_by_player(problem).values())
