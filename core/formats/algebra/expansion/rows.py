"""Convert the evaluated expressions of a constraint to scalar constraints with float numbers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from .... import limits
from ....problem.parts import Row, Terms
from ..messages import error_at
from ..syntax import Token
from ..words import relation_of
from .arithmetic import add, entry_by_entry, is_too_large
from .values import Key, Sum, Value, indexed_name

_REVERSED = {"<=": ">=", ">=": "<=", "=": "="}


def rows_of(
    sides: Sequence[Value], relations: Sequence[Token], name: str | None, key: Key
) -> Iterator[Row]:
    """Yield the scalar constraints for expressions `sides` that are compared by `relations`.

    A vector constraint gives constraints for each entry. If `name` is given, each constraint gets
    that name, indexed by `key` and by the entry.
    """
    for entry, sums in entry_by_entry(sides, relations[0]):
        full_name = None if name is None else indexed_name(name, key + entry)
        if len(relations) == 1:
            yield _row(sums[0], relation_of(relations[0]), sums[1], relations[0], full_name)
        else:
            yield from _double_inequality(sums, relations, full_name)


def _double_inequality(
    sides: list[Sum], relations: Sequence[Token], name: str | None
) -> Iterator[Row]:
    """Yield the two constraints of a double inequality such as 1 <= x + y <= 4.

    Raise an error for any other form with several relations, which is more likely two constraints
    on one line.
    """
    kinds = {relation_of(relation) for relation in relations}
    has_numbers_outside = set(sides[0]) == set(sides[-1]) == {None}
    if len(relations) > 2 or kinds not in ({"<="}, {">="}) or not has_numbers_outside:
        raise error_at(
            relations[1],
            "this constraint has a second <=, >= or =, but is not of the form 1 <= x + y <= 4. "
            "Put each constraint on its own line. If a comma separates two constraints, put a "
            "space after it, because a comma between two digits is read as a decimal point.",
        )
    relation = kinds.pop()
    for each, limit in ((_REVERSED[relation], sides[0]), (relation, sides[2])):
        end = "lower" if each == ">=" else "upper"
        yield _row(sides[1], each, limit, relations[0], name and f"{name}.{end}")


def _row(left: Sum, relation: str, right: Sum, place: Token, name: str | None) -> Row:
    if set(left) == {None} != set(right):  # 4 >= x is kept as x <= 4
        left, relation, right = right, _REVERSED[relation], left
    difference = dict(left)
    add(difference, right, -1)
    terms, constant = in_floats(difference, place)
    return Row(terms, relation, -constant, name)


def in_floats(total: Sum, place: Token) -> tuple[Terms, float]:
    """Return the coefficients and the constant of a sum as floats. Raise an error if one is too
    large.
    """
    if any(map(is_too_large, total.values())):
        raise error_at(place, f"a sum here is too large: the limit is ±{limits.MAX_COEFFICIENT:g}.")
    terms = {name: float(value) for name, value in total.items() if name is not None}
    return terms, float(total.get(None, 0))
