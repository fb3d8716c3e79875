"""Solve an interdiction problem with a linear follower as one MILP, using the follower's dual.

The follower's response costs the leader the maximum of p·y subject to B y ≥ b − A x and l ≤ y ≤ u.
By LP duality, this equals the minimum of λ·(A x − b) + μ·u − ν·l over nonnegative multipliers with
μ − ν − λ B = p. The leader minimises too, so it can choose x and the multipliers together, and the
model needs no y.

Each row of A x is its largest possible value, minus a term for each binary t that tightens the
constraint. The product of t and the constraint's multiplier λ becomes a new variable w, with w ≤ λ
and w ≤ M t. `multipliers.py` computes a valid M. If the constraint cannot be binding when t = 0,
then λ is 0 in that case, so λ itself serves as the product.
"""

from __future__ import annotations

import math
from collections import Counter

import numpy as np
from gmpy2 import mpq
from scipy.sparse import csr_array, eye_array, hstack

from ...arithmetic.intervals import activity_range
from ...arithmetic.rational import Rational, all_integers, as_rational
from ...processes.hard_limit import check_timeout
from ...solvers import LinearModel
from ..search.one_model import solve_as_one_model
from ..search.subsolver import Subsolver
from ..structure.structure import Structure
from .multipliers import Multipliers, Tightening, tightenings


def solve_by_duality(subsolver: Subsolver, structure: Structure) -> None:
    solve_as_one_model(subsolver, dual_model(structure), subsolver.deadline)


def leaders_model(structure: Structure) -> LinearModel:
    """Return a model with the leader's constraints and its costs of x. Each y is fixed at 0."""
    form, moves, y = structure.form, structure.actions, np.zeros(len(structure.form.d))
    lower, upper = form.lower[: form.nx].copy(), form.upper[: form.nx].copy()
    lower[form.linking], upper[form.linking] = moves.lower[form.linking], moves.upper[form.linking]
    cost, integer = np.append(form.cost[: form.nx], y), np.append(form.integer[: form.nx], y > 0)
    model = LinearModel(cost, np.append(lower, y), np.append(upper, y), integer)
    form.leader_rows.add_to(model)
    return model


def dual_model(structure: Structure) -> LinearModel:
    """Return the MILP over x and the follower's dual multipliers that solves the interdiction."""
    form, model, nx = structure.form, leaders_model(structure), structure.form.nx
    limits = Multipliers(structure)
    profits, lower, upper = form.cost[nx:], form.lower[nx:], form.upper[nx:]
    has_upper, has_lower = upper < limits.most_flow, np.isfinite(lower)
    of_rows, of_uppers, of_lowers = (
        model.add_columns(int(count), 0, math.inf, integer=False).tolist()
        for count in (len(form.rows.rhs), has_upper.sum(), has_lower.sum())
    )
    each_y = eye_array(len(profits), format="csc")
    blocks = [csr_array((len(profits), len(form.cost))), -form.B.T]
    blocks += [each_y[:, has_upper], -each_y[:, has_lower]]
    model.add_rows(csr_array(hstack(blocks, format="csr")), profits, profits)

    loosest = _loosest(structure)
    objective: dict[int, Rational] = dict(zip(of_rows, loosest, strict=True))
    objective |= zip(of_uppers, map(as_rational, upper[has_upper]), strict=True)
    objective |= zip(of_lowers, map(as_rational, -lower[has_lower]), strict=True)
    found = tightenings(structure)
    per_row = Counter(each.row for each in found)
    least = activity_range(form.B, lower, upper).least
    for each in found:
        check_timeout()
        w = multiplier = of_rows[each.row]
        if per_row[each.row] > 1 or least[each.row] < -loosest[each.row]:
            (w,) = model.add_columns(1, 0, math.inf, integer=False).tolist()
            model.add_row([w, multiplier], [1, -1], upper=0)
        objective[w] = objective.get(w, 0) - abs(mpq(each.rate))
        _limit_product(model, w, each, limits.most(each))

    is_integer_valued = structure.has_integer_vertices and all_integers(profits)
    (total,) = model.add_columns(1, -math.inf, math.inf, integer=is_integer_valued).tolist()
    model.cost[total] = 1
    model.add_exact_row([*objective, total], [*objective.values(), -1], upper=0)
    model.own = len(model.cost)
    return model


def _loosest(structure: Structure) -> list[Rational]:
    """Return the largest possible value of A x − b for each follower constraint A x + B y ≥ b."""
    form, moves = structure.form, structure.actions
    room = [-mpq(rhs) for rhs in form.rows.rhs.tolist()]
    on_x = form.rows.matrix[:, : form.nx].tocoo()
    for i, j, rate in zip(on_x.row.tolist(), on_x.col.tolist(), on_x.data.tolist(), strict=True):
        room[i] += mpq(rate) * mpq(moves.upper[j] if rate > 0 else moves.lower[j])
    return room


def _limit_product(model: LinearModel, w: int, each: Tightening, limit: Rational) -> None:
    """Add the big-M constraint w ≤ `limit` · t, where column w stands for a dual multiplier times
    t.

    The binary t is 1 if the leader variable `each.column` tightens the follower constraint
    `each.row`, and 0 otherwise.
    """
    if each.rate < 0:
        loose_end, sign = mpq(model.lower[each.column]), 1
    else:
        loose_end, sign = mpq(model.upper[each.column]), -1
    model.add_exact_row([w, each.column], [1, -sign * limit], upper=-sign * limit * loose_end)
