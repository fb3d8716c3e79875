"""Add and multiply numbers, sums of variables, vectors and matrices."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Sequence

from gmpy2 import mpq

from .... import limits
from ....arithmetic.rational import Rational
from ....errors import InputError, TooLargeError
from ....problem.parts import Term, factors
from ..messages import abridged, error_at
from ..syntax import Token
from .values import IndexedValues, Key, Sum, Value, as_number, described, is_number

_LARGEST = int(limits.MAX_COEFFICIENT)
_MOST_BITS = 2_400
"""The maximum number of bits in the denominator of an exact value. The product of any two floats
fits. A longer value is rounded to a float, so that reading time stays proportional to the length of
the text.
"""
_LARGEST_EXPONENT = 400


class SizeMismatch(InputError):
    """The error for two vectors or matrices whose sizes do not match."""


def add(total: Sum, other: Sum, factor: Rational) -> None:
    for name, value in other.items():
        total[name] = _kept_short(total.get(name, 0) + factor * value)


def _kept_short(value: Rational) -> Rational:
    if value.denominator.bit_length() <= _MOST_BITS:
        return value
    return mpq(float(value))


def is_too_large(value: Rational) -> bool:
    return not -_LARGEST <= value <= _LARGEST


def checked(value: Rational, place: Token) -> Rational:
    if is_too_large(value):
        raise error_at(
            place, f"this number is too large: the limit is ±{limits.MAX_COEFFICIENT:g}."
        )
    return _kept_short(value)


def power(base: Rational, exponent: Rational, place: Token) -> Rational:
    if exponent.denominator != 1 or abs(exponent) > _LARGEST_EXPONENT:
        raise error_at(
            place,
            f"an exponent must be an integer between -{_LARGEST_EXPONENT} and {_LARGEST_EXPONENT}.",
        )
    if base == 0 and exponent < 0:
        raise error_at(place, "this expression divides by 0.")
    return checked(mpq(base) ** int(exponent), place)


def as_sum(value: Value, place: Token) -> Sum:
    return value if isinstance(value, dict) else {None: as_number(value, place)}


def total_of(parts: Iterable[tuple[int, Value]], place: Token) -> Value:
    """Return the sum of the values, each multiplied by its sign (1 or -1).

    A number that is added to a vector is added to each entry.
    """
    total: Sum = {}
    tables: list[tuple[int, IndexedValues]] = []
    for sign, value in parts:
        if isinstance(value, IndexedValues):
            tables.append((sign, value))
        else:
            add(total, as_sum(value, place), sign)
    scalar = total if len(total) > (None in total) else total.get(None, 0)
    if not tables:
        return scalar
    signs = [1, *(sign for sign, _ in tables)]
    columns = _columns([scalar, *(table for _, table in tables)], place)
    totals = {key: total_of(zip(signs, each, strict=True), place) for key, each in columns.items()}
    return totals[None] if None in totals else IndexedValues(totals, tables[0][1].is_list)


def entry_by_entry(values: Sequence[Value], place: Token) -> Iterator[tuple[Key, list[Sum]]]:
    """Yield the index of each entry of a vector constraint, and that entry of each expression.

    `values` are the expressions that the constraint compares. A number is repeated for each entry.
    If no value is a vector, there is one entry with an empty index.
    """
    if not any(isinstance(value, IndexedValues) for value in values):
        yield (), [as_sum(value, place) for value in values]
        return
    for element, column in _columns(values, place).items():
        for key, sums in entry_by_entry(column, place):
            yield key if element is None else (element, *key), sums


def _columns(values: Sequence[Value], place: Token) -> dict[object, list[Value]]:
    """Return, for each index of the vectors in `values`, the list of all values at that index.

    A number is repeated for each index. If vectors of length 1 are combined with an expression in
    variables, they count as scalars, and the only key is `None`.
    """
    tables: list[Value] = [value for value in values if isinstance(value, IndexedValues)]
    first = max(tables, key=lambda table: len(table.entries))
    scalars = [value for value in values if isinstance(value, dict)]
    if scalars and all(len(table.entries) == 1 for table in tables):
        return {None: [next(iter(v.entries.values())) if v in tables else v for v in values]}
    for other in [*scalars, *tables]:
        if isinstance(other, dict) or other.entries.keys() != first.entries.keys():
            raise _mismatch("add or compare", first, other, place)
    return {
        key: [value.entries[key] if isinstance(value, IndexedValues) else value for value in values]
        for key in first.entries
    }


def _mismatch(verb: str, first: Value, second: Value, place: Token) -> InputError:
    sentence = (
        f"the sizes do not match: this expression would {verb} {described(first)} and "
        f"{described(second)}."
    )
    return error_at(place, sentence, SizeMismatch)


def scaled(value: Value, scale: Rational, place: Token) -> Value:
    if isinstance(value, IndexedValues):
        entries = {key: scaled(each, scale, place) for key, each in value.entries.items()}
        return IndexedValues(entries, value.is_list)
    if isinstance(value, dict):
        return {name: checked(scale * each, place) for name, each in value.items()}
    return checked(scale * as_number(value, place), place)


def transposed(value: Value, place: Token) -> Value:
    """Return the transpose of a matrix. Any other value, including a vector, is returned
    unchanged.
    """
    if not isinstance(value, IndexedValues) or value.depth == 1:
        return value
    columns = _columns(list(value.entries.values()), place)
    rows = {
        key: IndexedValues(dict(zip(value.entries, each, strict=True)))
        for key, each in columns.items()
    }
    return IndexedValues(rows, value.is_list)


class Multiplier:
    """Multiplies values, and records where in the text each product of two variables first
    appears.
    """

    def __init__(self) -> None:
        self.places: dict[Term, Token] = {}
        self._multiplied = 0

    def times(self, left: Value, right: Value, place: Token) -> Value:
        if is_number(left):
            return scaled(right, left, place)
        if is_number(right):
            return scaled(left, right, place)
        if isinstance(left, IndexedValues) and isinstance(right, IndexedValues):
            return self._of_tables(left, right, place)
        if isinstance(left, IndexedValues) or isinstance(right, IndexedValues):
            table, other = (left, right) if isinstance(left, IndexedValues) else (right, left)
            entries = {key: self.times(each, other, place) for key, each in table.entries.items()}
            return IndexedValues(entries, table.is_list)
        return self._of_sums(as_sum(left, place), as_sum(right, place), place)

    def _of_tables(self, left: IndexedValues, right: IndexedValues, place: Token) -> Value:
        """Return an inner product, or the product of a matrix and a vector in either order."""
        if left.depth + right.depth > 3:
            raise error_at(
                place, "two matrices cannot be multiplied here. Write sums with indices."
            )
        if right.depth == 2:
            if left.entries.keys() != right.entries.keys():
                raise _mismatch("multiply", left, right, place)
            left, right = transposed(right, place), left
        rows = left.entries if left.depth == 2 else {None: left}
        products = {}
        for name, row in rows.items():
            if not isinstance(row, IndexedValues) or row.entries.keys() != right.entries.keys():
                raise _mismatch("multiply", left, right, place)
            pairs = [(a, right.entries[key]) for key, a in row.entries.items()]
            used = [(a, b) for a, b in pairs if a != 0 and b != 0] or pairs[:1]
            products[name] = total_of([(1, self.times(a, b, place)) for a, b in used], place)
        return IndexedValues(products, left.is_list) if left.depth == 2 else products[None]

    def _of_sums(self, left: Sum, right: Sum, place: Token) -> Sum:
        self._multiplied += len(left) * len(right)
        if self._multiplied > limits.MAX_PRODUCTS:
            sentence = (
                "the products in this text are too large: multiplied out, they have more than "
                f"{limits.MAX_PRODUCTS:,} terms in total, which is the limit."
            )
            raise error_at(place, sentence, TooLargeError)
        total: Sum = {}
        for (first, a), (second, b) in itertools.product(left.items(), right.items()):
            term = second if first is None else first
            if first is not None and second is not None:
                term = self._pair(first, second, place)
            add(total, {term: a}, b)
        return total

    def _pair(self, first: Term, second: Term, place: Token) -> Term:
        """Return the term for the product of two variables, and record where it appears.

        The factors are in alphabetical order, because it is not yet known which player chooses
        each.
        """
        if isinstance(first, tuple) or isinstance(second, tuple):
            names = " times ".join(map(abridged, factors(first) + factors(second)))
            raise error_at(
                place, f"{names} has too many factors. A product may have at most two variables."
            )
        pair = (min(first, second), max(first, second))
        self.places.setdefault(pair, place)
        return pair
