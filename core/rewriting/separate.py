"""Build a separate working form for each independent follower, with only the x that it depends
on.
"""

from __future__ import annotations

import logging
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ..arithmetic.arrays import Floats, Ints
from ..arithmetic.grouping import fold
from ..problem.blocks import components, has_different_scales
from ..problem.form import PROBLEMS_KEPT, Form
from ..problem.problem import Problem
from ..problem.variables import Variable
from ..processes.hard_limit import check_timeout
from ..solvers import LinearModel

logger = logging.getLogger(__name__)
_FEWEST_LAYERS = 9
"""The smallest number of layers at which unnamed blocks of y get separate networks. With fewer
layers, a single network has at most 256 terminals, and looks like the network in the paper.
"""
_LARGEST_SHARE = 2 / 3
"""The largest fraction of the follower's variables that one block may have for separate networks to
be used. With a larger block, separating the others saves little.
"""
_WIDEST_SUM, _WIDEST_COMPUTED_SUM = 1e9, 1e6
"""The largest safe ratio between one block's objective value and another block's largest
coefficient. Above it, rounding their sum may hide a wrong response in the smaller block. The second
limit is for computed floats, which have larger rounding errors.
"""


class FollowerPart(NamedTuple):
    """A follower, or a set of y that shares no follower constraint with the rest, as a problem.

    Its `form` contains only its own y and the x that they depend on.
    """

    name: str
    form: Form
    columns: Ints
    """The indices of this follower's x and y among the variables of the full problem."""
    structure_hash: str
    """A hash that is equal for followers whose own problems differ only in names."""

    def forward(self, point: Floats) -> Floats:
        """Select this follower's x and y from a vector of all variables of the full problem."""
        return point[self.columns]

    def back(self, own: Floats, others: Floats) -> Floats:
        """Return a copy of the full vector `others`, with this follower's x and y set to `own`."""
        point = others.copy()
        point[self.columns] = own
        return point

    def empty_model(self) -> LinearModel:
        """Return a model over this follower's x and y that has no constraints yet."""
        return LinearModel(self.form.cost, self.form.lower, self.form.upper, self.form.integer)


def layer_count(form: Form) -> int:
    return sum(int(span).bit_length() for span in (form.most - form.least)[form.linking])


def may_have_parts(problem: Problem) -> bool:
    """Predict cheaply whether `parts_of` will divide the follower into independent problems."""
    if problem.followers or has_different_scales(problem):
        return True
    spans = [problem.x[j].upper - problem.x[j].lower for j in problem.linking.tolist()]
    layers = np.log2(1 + np.array(spans)).sum()
    largest = np.bincount(components(problem)).max()
    return bool(layers >= _FEWEST_LAYERS and largest <= _LARGEST_SHARE * len(problem.y))


def groups_apart(form: Form) -> dict[str, list[int]]:
    """Return the indices of y for each group of follower variables that gets its own network.

    The groups are the named followers, or else the *blocks* (sets of y that share no follower
    constraint) if separating them saves work. The result is empty if there should be a single
    network.

    With floats such as √2, the tolerance for rounding depends on the full problem. The blocks then
    stay together, unless they differ so much in scale that rounding their sum could hide one.
    """
    if sum_hides_a_block(form):
        return _groups_of_like_scale(form)
    is_named = bool(form.stated.followers)
    if form.rows.loose.any() or not form.value_typed:
        return {}
    if not is_named and layer_count(form) < _FEWEST_LAYERS:
        return {}
    groups = groups_of(form)
    largest = max(map(len, groups.values()))
    if len(groups) < 2 or (not is_named and largest > _LARGEST_SHARE * len(form.d)):
        return {}
    return groups


@lru_cache(maxsize=PROBLEMS_KEPT)
def sum_hides_a_block(form: Form) -> bool:
    """Return whether rounding the follower's objective could hide one block's share of it.

    A block is a set of y that shares no follower constraint with the other y. Blocks that differ
    this much in scale need separate networks.
    """
    return _hides_a_block(form, components(form.problem), np.arange(len(form.d)))


def _hides_a_block(form: Form, blocks: Ints, y: Ints) -> bool:
    """Return whether rounding the follower's objective over these `y` could hide a small block.

    A block is a set of y that shares no follower constraint with the other y. `blocks` gives the
    block number of every follower variable.
    """
    costs = np.abs(form.d[y] if form.origin.has_own_scales else form.problem.d[y])
    y, costs = y[costs > 0], costs[costs > 0]
    numbers, block = np.unique(blocks[y], return_inverse=True)
    if len(numbers) < 2:
        return False
    j = form.nx + y
    least = np.maximum(form.least[j], form.response_lower[j])
    most = np.minimum(form.most[j], form.response_upper[j])
    reach = np.nan_to_num(np.abs([least, most]), posinf=0).max(axis=0, initial=1)
    sizes, scales = np.bincount(block, costs * reach), fold(np.maximum, costs, block, len(numbers))
    others_least = np.where(scales > scales.min(), scales.min(), np.partition(scales, 1)[1])
    widest = _WIDEST_SUM if form.value_typed else _WIDEST_COMPUTED_SUM
    return bool((sizes > widest * others_least).any())


def _groups_of_like_scale(form: Form) -> dict[str, list[int]]:
    """Return the indices of y for each independent follower, by name, as `groups_of` does.

    A follower is divided further if it has independent sets of y whose objectives differ too much
    in scale.
    """
    blocks, groups = components(form.problem), dict[str, list[int]]()
    for name, y in groups_of(form).items():
        if len(y) == 1 or not _hides_a_block(form, blocks, np.array(y)):
            groups[name] = y
            continue
        start = f"{name}, " if form.stated.followers else ""
        for j in y:
            groups.setdefault(f"{start}with {form.problem.y[blocks[j]].name}", []).append(j)
    return groups


@lru_cache(maxsize=PROBLEMS_KEPT)
def parts_of(form: Form) -> list[FollowerPart]:
    """Return the independent follower problems that get their own networks. The list is cached."""
    return list(each_part(form))


def each_part(form: Form) -> Iterator[FollowerPart]:
    """Yield the independent follower problems that get their own networks, one at a time.

    The caller can then stop early.
    """
    senses = {name: each.sense for each in form.stated.followers for name in each.variables}
    by_column, x = form.problem.B.tocsc(), _within_their_ranges(form)
    if groups := groups_apart(form):
        logger.info("The follower's problem is divided into %d independent parts.", len(groups))
    for name, y in groups.items():
        check_timeout()
        rows = np.unique(by_column[:, y].indices)
        sense = next(filter(None, (senses.get(form.problem.y[j].name) for j in y)), None)
        yield _part(form, name, x, np.array(y), rows, sense)


def groups_of(form: Form) -> dict[str, list[int]]:
    """Return the indices of y for each named follower or unnamed block, by name.

    A block is a set of y that shares no follower constraint with the other y, and is named after
    its first variable. All unnamed blocks that do not depend on x form one group.
    """
    problem, first = form.problem, components(form.problem).tolist()
    owners = {name: each.name for each in form.stated.followers for name in each.variables}
    names = {first[j]: owners[v.name] for j, v in enumerate(problem.y) if v.name in owners}
    with_x = problem.B[np.flatnonzero(np.diff(problem.A.indptr))]
    reached = {first[j] for j in np.unique(with_x.indices).tolist()}
    unreached = min(set(first) - reached - set(names), default=0)
    groups: dict[str, list[int]] = {each.name: [] for each in form.stated.followers}
    for j, block in enumerate(first):
        lead = problem.y[block if block in reached else unreached].name
        groups.setdefault(names.get(block, f"with {lead}"), []).append(j)
    return {name: y for name, y in groups.items() if y}  # presolve may leave a follower none


def _part(
    form: Form, name: str, all_x: list[Variable], y: Ints, rows: Ints, sense: str | None
) -> FollowerPart:
    full = form.problem
    A = full.A[rows]
    x = np.unique(A.indices)
    problem = Problem(
        A=_on_columns(A, x),
        B=_on_columns(full.B[rows], y),
        b=full.b[rows],
        relations=[full.relations[i] for i in rows.tolist()],
        row_names=[full.row_names[i] for i in rows.tolist()],
        d=-full.d[y] if sense else full.d[y],
        follower_sense=sense or full.follower_sense,
        c=full.c[x],
        p=full.p[y],
        leader_sense=full.leader_sense,
        x=[all_x[j] for j in x.tolist()],
        y=[full.y[j] for j in y.tolist()],
        name=f"{full.name}, follower {name}",
    )
    origin = replace(form.origin, uses_leader_bounds=form.bounded_by_leader_rows)
    return FollowerPart(name, Form(problem, origin), np.append(x, form.nx + y), _likeness(problem))


def _on_columns(matrix: csr_array, columns: Ints) -> csr_array:
    """Return the matrix restricted to these sorted columns, which must contain all its non-zeros.

    This is faster than slicing, which would visit every column.
    """
    entries = matrix.data, np.searchsorted(columns, matrix.indices), matrix.indptr
    return csr_array(entries, shape=(matrix.shape[0], len(columns)))


def _within_their_ranges(form: Form) -> list[Variable]:
    """Return the leader variables with the bounds that were derived for the full problem, where one
    follower's own constraints may not imply those bounds.

    The tolerance for rounding in a constraint depends on the bounds. So if any constraint has such
    a tolerance, every linking variable gets the bounds of the full problem.
    """
    x, has_room = list(form.problem.x), form.rows.loose.any()
    for j in form.linking.tolist():
        if has_room or form.bounded_by_leader_rows or np.isinf(x[j].upper - x[j].lower):
            step = x[j].step or 1  # add half a step as a margin, since the product is rounded
            spare = step / 2 if x[j].step else 0
            lower, upper = form.least[j] * step - spare, form.most[j] * step + spare
            x[j] = replace(x[j], lower=lower, upper=upper)
    return x


def _likeness(problem: Problem) -> str:
    x, y = problem.x, problem.y
    return replace(
        problem,
        x=tuple(replace(variable, name=f"x{j}") for j, variable in enumerate(x)),
        y=tuple(replace(variable, name=f"y{j}") for j, variable in enumerate(y)),
        c=np.zeros(len(x)),
        p=np.zeros(len(y)),
        row_names=tuple(map(str, range(len(problem.b)))),
        name="",
    ).fingerprint
