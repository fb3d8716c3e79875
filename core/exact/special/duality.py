"""Opposed players and a linear follower: with the follower's dual, both want the same.

y costs the leader the most that p·y can be under B y ≥ b − A x and its bounds l and u. That is the
least of λ·(A x − b) + μ·u − ν·l over multipliers with μ − ν − λ B = p. So the leader chooses x and
the multipliers together, and y leaves the model.

A x is what each row gets at its loosest, less a share for each binary that tightens it. The product
of such a binary t and λ is a new w with w ≤ λ and w ≤ M t. `multipliers.py` proves M. If the
row cannot bind without t, its λ is 0 there, and is itself that product.
"""

from __future__ import annotations

import math
from collections import Counter

import numpy as np
from gmpy2 import mpq
from scipy.sparse import csr_array, eye_array, hstack

from ...arithmetic.intervals import activity_range
from ...arithmetic.rational import Rational, exact_limit, is_whole
from ...processes.hard_limit import heed
from ...solvers import LinearModel
from ..search.one_model import solve_as_one_model
from ..search.subsolver import Subsolver
from ..structure.structure import Structure
from .multipliers import Multipliers, Tightening, tightenings


def solve_by_duality(subsolver: Subsolver, structure: Structure) -> None:
    solve_as_one_model(subsolver, dual_model(structure), subsolver.deadline)


def leaders_model(structure: Structure) -> LinearModel:
    """The leader's own costs and rows. The columns of y are there, but are 0."""
    form, moves, y = structure.form, structure.moves, np.zeros(len(structure.form.d))
    lower, upper = form.lower[: form.nx].copy(), form.upper[: form.nx].copy()
    lower[form.linking], upper[form.linking] = moves.lower[form.linking], moves.upper[form.linking]
    cost, integer = np.append(form.cost[: form.nx], y), np.append(form.integer[: form.nx], y > 0)
    model = LinearModel(cost, np.append(lower, y), np.append(upper, y), integer)
    form.leader_rows.add_to(model)
    return model


def dual_model(structure: Structure) -> LinearModel:
    form, model, nx = structure.form, leaders_model(structure), structure.form.nx
    limits = Multipliers(structure)
    profits, lower, upper = form.cost[nx:], form.lower[nx:], form.upper[nx:]
    has_upper, has_lower = upper < limits.most_flow, np.isfinite(lower)
    of_rows, of_uppers, of_lowers = (
        model.add_columns(int(count), 0, math.inf, integer=False).tolist()
        for count in (len(form.rows.sides), has_upper.sum(), has_lower.sum())
    )
    each_y = eye_array(len(profits), format="csc")
    blocks = [csr_array((len(profits), len(form.cost))), -form.B.T]
    blocks += [each_y[:, has_upper], -each_y[:, has_lower]]
    model.add_rows(csr_array(hstack(blocks, format="csr")), profits, profits)

    loosest = _loosest(structure)
    objective: dict[int, Rational] = dict(zip(of_rows, loosest, strict=True))
    objective |= zip(of_uppers, map(exact_limit, upper[has_upper]), strict=True)
    objective |= zip(of_lowers, map(exact_limit, -lower[has_lower]), strict=True)
    found = tightenings(structure)
    per_row = Counter(each.row for each in found)
    least = activity_range(form.B, lower, upper).least
    for each in found:
        heed()
        w = multiplier = of_rows[each.row]
        if per_row[each.row] > 1 or least[each.row] < -loosest[each.row]:
            (w,) = model.add_columns(1, 0, math.inf, integer=False).tolist()
            model.add_row([w, multiplier], [1, -1], upper=0)
        objective[w] = objective.get(w, 0) - abs(mpq(each.rate))
        _limit_product(model, w, each, limits.most(each))

    is_whole_valued = structure.has_whole_vertices and is_whole(profits)
    (total,) = model.add_columns(1, -math.inf, math.inf, integer=is_whole_valued).tolist()
    model.cost[total] = 1
    model.add_exact_row([*objective, total], [*objective.values(), -1], upper=0)
    model.own = len(model.cost)
    return model


def _loosest(structure: Structure) -> list[Rational]:
    """For each row, the most that A x − b can be."""
    form, moves = structure.form, structure.moves
    room = [-mpq(side) for side in form.rows.sides.tolist()]
    on_x = form.rows.matrix[:, : form.nx].tocoo()
    for i, j, rate in zip(on_x.row.tolist(), on_x.col.tolist(), on_x.data.tolist(), strict=True):
        room[i] += mpq(rate) * mpq(moves.upper[j] if rate > 0 else moves.lower[j])
    return room


def _limit_product(model: LinearModel, w: int, each: Tightening, limit: Rational) -> None:
    """w ≤ M t, where t is how far the variable is from the end that is loose for this row."""
    if each.rate < 0:
        loose_end, sign = mpq(model.lower[each.column]), 1
    else:
        loose_end, sign = mpq(model.upper[each.column]), -1
    model.add_exact_row([w, each.column], [1, -sign * limit], upper=-sign * limit * loose_end)
