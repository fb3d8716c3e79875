"""Build index sets and data tables from the values that a text lists."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from .... import limits
from ....arithmetic.rational import Rational
from ....errors import TooLargeError
from ..messages import abridged, error_at
from ..syntax import Node, Token
from .references import is_rule, lone_factor, place_of
from .values import (
    Element,
    IndexedValues,
    IndexSet,
    Value,
    as_element,
    described,
    flat,
    is_number,
    nested,
    shown,
)


def span(low: Rational, high: Rational, place: Token) -> IndexSet:
    if low % 1 or high % 1:
        sentence = (
            f"the ends of a range must be integers, but they are {shown(low)} and {shown(high)}."
        )
        raise error_at(place, sentence)
    return IndexSet(range(int(low), int(high) + 1))


def collection(items: Sequence[Node], values: Sequence[Value]) -> IndexSet:
    """Return the index set for items in braces, such as {a, b, c}, {1, ..., n} or {2, 4, ...,
    10}.
    """
    if len(items) == 1 and items[0].data == "span":
        return values[0]
    elements: list[Element] = []
    for item, value in zip(items, values, strict=True):
        if item.data != "span":
            elements.append(as_element(value, place_of(item)))
            continue
        dots, numbers = item.children[1], value.elements
        _check_the_size(len(elements) + len(numbers), dots)
        if dots != ".." and elements and isinstance(elements[-1], int):
            step = numbers.start - elements[-1]
            if step < 1 or numbers and (numbers[-1] - numbers.start) % step:
                raise error_at(
                    dots, "these numbers do not increase in equal steps up to the last number."
                )
            numbers = numbers[::step] if numbers else numbers
            elements = [e for e in elements if not isinstance(e, int) or e < value.elements.stop]
        elements += numbers
    return _without_repeats(elements, place_of(items[0])) if items else IndexSet([])


def _without_repeats(elements: list[Element], place: Token) -> IndexSet:
    for element, count in Counter(elements).items():
        if count > 1:
            raise error_at(place, f"{abridged(shown(element))} appears twice in this set.")
    return IndexSet(elements)


def _check_the_size(count: int, place: Token) -> None:
    if count > limits.MAX_SET_ELEMENTS:
        sentence = (
            f"a set that is written out may have at most {limits.MAX_SET_ELEMENTS:,} elements."
        )
        raise error_at(place, sentence, TooLargeError)


def combined(left: IndexSet, sign: Token, right: IndexSet) -> IndexSet:
    """Return the union or the difference of two sets."""
    _check_the_size(len(left.elements) + (len(right.elements) if sign == "∪" else 0), sign)
    if sign == "∪":
        return IndexSet([*left.elements, *(each for each in right.elements if each not in left)])
    return IndexSet([each for each in left.elements if each not in right])


def table(keys: list[Element], values: list[Value], place: Token) -> IndexedValues:
    _without_repeats(keys, place)
    found = nested({flat([key]): value for key, value in zip(keys, values, strict=True)})
    if (
        found is None
        or len({isinstance(value, IndexedValues) and value.depth for value in values}) > 1
    ):
        raise error_at(place, "all entries of a table need the same number of indices.")
    found.written_keys = keys
    return found


def check_the_rows(values: Sequence[Value], places: Sequence[Token]) -> None:
    """Raise an error if a list mixes numbers and lists, or if a matrix's rows differ in length."""
    shapes = [
        described(value) if isinstance(value, IndexedValues) else "a single value"
        for value in values
    ]
    usual = Counter(shapes).most_common(1)[0][0]
    for k, shape in enumerate(shapes):
        if shape != usual:
            other = shapes.index(usual) + 1
            raise error_at(
                places[k], f"entry {k + 1} of this list is {shape}, but entry {other} is {usual}."
            )


def as_a_set(value: Value, node: Node) -> IndexSet:
    """Return a value as an index set.

    A list gives its values, a table of key-value pairs gives its keys, and [n] gives 1..n.
    """
    if isinstance(value, IndexSet):
        return value
    place, factor = place_of(node), lone_factor(node)
    if is_rule(factor, "group") and place == "[" and is_number(value):
        return span(1, value, place)
    if not isinstance(value, IndexedValues):
        raise error_at(
            place, f"a set such as 1..n or {{a, b}} is needed here, not {described(value)}."
        )
    if is_rule(factor, "group") and place == "[" and len(value.entries) == 2:
        low, high = value.entries.values()
        if is_number(low) and is_number(high) and high - low > 1:
            raise error_at(
                place,
                "these brackets may mean two values or a range. Write {1, n} for two values, or "
                "1..n for a range.",
            )
    if value.is_list:
        return _without_repeats([as_element(each, place) for each in value.entries.values()], place)
    return IndexSet(value.written_keys or list(value.entries))


def check_the_tuples(index_set: IndexSet, length: int, place: Token) -> None:
    for element in index_set.examples:
        if not isinstance(element, tuple) or len(element) != length:
            sentence = (
                f"this tuple has {length} indices, but the set contains {abridged(shown(element))}."
            )
            raise error_at(place, sentence)
