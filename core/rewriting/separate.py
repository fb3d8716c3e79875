"""A working form of its own for each follower, over only the x that it feels."""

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
from ..processes.hard_limit import heed
from ..solvers import LinearModel

logger = logging.getLogger(__name__)
_FEWEST_LAYERS = 9
"""With fewer, one network holds the sum of any followers in 256 terminals, and stays as taught."""
_LARGEST_SHARE = 2 / 3
"""Of y. If one block has more, the others spare it little."""
_WIDEST_SUM, _WIDEST_COMPUTED_SUM = 1e9, 1e6
"""If one block's value may be so many times another's largest coefficient, the rounding of their
sum may hide a wrong response of the second. Computed floats are rounded more."""


class Part(NamedTuple):
    name: str
    form: Form
    columns: Ints
    """Where its x and its y stand among all variables."""
    likeness: str
    """Followers that differ in names alone have the same."""

    def forward(self, point: Floats) -> Floats:
        """Return this follower's part of a point of the whole form."""
        return point[self.columns]

    def back(self, own: Floats, others: Floats) -> Floats:
        """Return a point of the whole form. The other followers' values come from `others`."""
        point = others.copy()
        point[self.columns] = own
        return point

    def empty_model(self) -> LinearModel:
        """Return a model over its x and y that has no constraints yet."""
        return LinearModel(self.form.cost, self.form.lower, self.form.upper, self.form.integer)


def layer_count(form: Form) -> int:
    return sum(int(span).bit_length() for span in (form.most - form.least)[form.linking])


def may_have_parts(problem: Problem) -> bool:
    """What `parts_of` is likely to say, with no working form at hand."""
    if problem.followers or has_different_scales(problem):
        return True
    spans = [problem.x[j].upper - problem.x[j].lower for j in problem.linking.tolist()]
    layers = np.log2(1 + np.array(spans)).sum()
    largest = np.bincount(components(problem)).max()
    return bool(layers >= _FEWEST_LAYERS and largest <= _LARGEST_SHARE * len(problem.y))


def groups_apart(form: Form) -> dict[str, list[int]]:
    """The named followers, or else the blocks of B if that pays. It is empty for one follower.

    Computed floats get room for rounding that depends on the whole, so they stay together,
    unless their sum hides a block.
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
    """Return whether the blocks of y differ so much in scale that each needs its own network."""
    return _hides_a_block(form, components(form.problem), np.arange(len(form.d)))


def _hides_a_block(form: Form, blocks: Ints, y: Ints) -> bool:
    """Return the same for the sum over these y. `blocks` has the block of every y."""
    costs = np.abs(form.d[y] if form.origin.has_own_scales else form.problem.d[y])
    y, costs = y[costs > 0], costs[costs > 0]
    numbers, block = np.unique(blocks[y], return_inverse=True)
    if len(numbers) < 2:
        return False
    j = form.nx + y
    least = np.maximum(form.least[j], form.answer_lower[j])
    most = np.minimum(form.most[j], form.answer_upper[j])
    reach = np.nan_to_num(np.abs([least, most]), posinf=0).max(axis=0, initial=1)
    sizes, scales = np.bincount(block, costs * reach), fold(np.maximum, costs, block, len(numbers))
    others_least = np.where(scales > scales.min(), scales.min(), np.partition(scales, 1)[1])
    widest = _WIDEST_SUM if form.value_typed else _WIDEST_COMPUTED_SUM
    return bool((sizes > widest * others_least).any())


def _groups_of_like_scale(form: Form) -> dict[str, list[int]]:
    """Return `groups_of`, in which each group whose sum hides a block is divided into blocks."""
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
def parts_of(form: Form) -> list[Part]:
    """One for each of the `groups_apart`."""
    return list(each_part(form))


def each_part(form: Form) -> Iterator[Part]:
    """Build the parts one by one, for a caller that may give up on the way."""
    senses = {name: each.sense for each in form.stated.followers for name in each.variables}
    by_column, x = form.problem.B.tocsc(), _within_their_ranges(form)
    if groups := groups_apart(form):
        logger.info("The follower's problem is divided into %d independent parts.", len(groups))
    for name, y in groups.items():
        heed()
        rows = np.unique(by_column[:, y].indices)
        sense = next(filter(None, (senses.get(form.problem.y[j].name) for j in y)), None)
        yield _part(form, name, x, np.array(y), rows, sense)


def groups_of(form: Form) -> dict[str, list[int]]:
    """Each follower's y. A block without a name is called after its first variable, and those
    that no x reaches count as one."""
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
) -> Part:
    whole = form.problem
    A = whole.A[rows]
    x = np.unique(A.indices)
    problem = Problem(
        A=_on_columns(A, x),
        B=_on_columns(whole.B[rows], y),
        b=whole.b[rows],
        relations=[whole.relations[i] for i in rows.tolist()],
        row_names=[whole.row_names[i] for i in rows.tolist()],
        d=-whole.d[y] if sense else whole.d[y],
        follower_sense=sense or whole.follower_sense,
        c=whole.c[x],
        p=whole.p[y],
        leader_sense=whole.leader_sense,
        x=[all_x[j] for j in x.tolist()],
        y=[whole.y[j] for j in y.tolist()],
        name=f"{whole.name}, follower {name}",
    )
    origin = replace(form.origin, leans_on_leader=form.bounded_by_leader_rows)
    return Part(name, Form(problem, origin), np.append(x, form.nx + y), _likeness(problem))


def _on_columns(matrix: csr_array, columns: Ints) -> csr_array:
    """Return these sorted columns, which hold all entries. Slicing would visit every column."""
    entries = matrix.data, np.searchsorted(columns, matrix.indices), matrix.indptr
    return csr_array(entries, shape=(matrix.shape[0], len(columns)))


def _within_their_ranges(form: Form) -> list[Variable]:
    """Return the x with the ranges that a part needs, but that its own constraints may not imply.

    The room for rounding in a constraint depends on the ranges. If there is such room, all ranges
    are therefore the whole form's.
    """
    x, has_room = list(form.problem.x), form.rows.loose.any()
    for j in form.linking.tolist():
        if has_room or form.bounded_by_leader_rows or np.isinf(x[j].upper - x[j].lower):
            step = x[j].step or 1  # half a step to spare, since the product is rounded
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
