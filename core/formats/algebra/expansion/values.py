"""The possible values of an expression: a number, a set element, a sum, a table or a set."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeAlias

from ....arithmetic.rational import Rational
from ....errors import some_of
from ....problem.parts import Term, factors
from ..messages import abridged, error_at
from ..syntax import Token

Element: TypeAlias = Any
"""A member of an index set: a number, a name such as "tent", or a tuple of these."""
Key = tuple[Element, ...]
"""The indices of one entry, such as (2, "tent")."""
Sum = dict[Term | None, Rational]
"""A sum of terms, as a map from each term to its coefficient. Zero coefficients are kept. The key
of the constant is `None`.
"""
Value: TypeAlias = Any
"""The value of an expression: a number, a set element, a `Sum` with a variable, an `IndexedValues`
or an `IndexSet`.
"""
Indices = dict[str, Element]
"""The value of each index letter, such as {"i": 2}."""

_MOST_SHOWN = 6


@dataclass(eq=False)
class IndexedValues:
    """A vector as a map from indices to entries, or a matrix as a map from indices to rows.

    A table that is written as a list has the indices 1, 2, and so on.
    """

    entries: dict[Element, Value]
    is_list: bool = False
    written_keys: list[Element] = field(default_factory=list)
    """The keys as they were written in a table such as {(1, 2): 5}. `entries` stores the same data
    nested, one level for each index.
    """

    @cached_property
    def depth(self) -> int:
        first = next(iter(self.entries.values()), None)
        return 1 + first.depth if isinstance(first, IndexedValues) else 1

    @cached_property
    def size(self) -> int:
        """Return the total number of entries, counting those in nested rows."""
        return sum(map(size_of, self.entries.values()))


@dataclass(eq=False)
class IndexSet:
    elements: Sequence[Element]
    """The elements, in the order of the text. A range such as 1..n is stored as a Python
    `range`.
    """
    _slices: dict[tuple[int, ...], dict[Key, list[Key]]] = field(default_factory=dict)

    def __contains__(self, element: Element) -> bool:
        if isinstance(self.elements, range):
            return isinstance(element, int) and element in self.elements
        return element in self._members

    @cached_property
    def _members(self) -> set[Element]:
        return set(self.elements)

    @cached_property
    def examples(self) -> list[Element]:
        """Return one element of each shape in the set: one tuple of each length, and one
        non-tuple.
        """
        elements = self.elements[:1] if isinstance(self.elements, range) else self.elements
        return list({isinstance(e, tuple) and len(e): e for e in elements}.values())

    def matching(self, positions: tuple[int, ...], key: Key) -> list[Key]:
        """Return the set's tuples that have the values `key` at `positions`, such as a node's
        arcs.
        """
        if positions not in self._slices:
            self._slices[positions] = {}
            for each in self.elements:
                self._slices[positions].setdefault(tuple(each[k] for k in positions), []).append(
                    each
                )
        return self._slices[positions].get(key, [])


def listed(values: Sequence[Value]) -> IndexedValues:
    return IndexedValues(dict(enumerate(values, 1)), is_list=True)


def nested(entries: dict[Key, Value]) -> IndexedValues | None:
    """Return the entries as nested `IndexedValues`, with one level for each index of their keys.

    Return `None` if the keys differ in length.
    """
    if len({len(key) for key in entries}) > 1:
        return None
    root = IndexedValues({})
    for key, value in entries.items():
        table = root
        for element in key[:-1]:
            if element not in table.entries:
                table.entries[element] = IndexedValues({})
            table = table.entries[element]
        table.entries[key[-1]] = value
    return root


def size_of(value: Value) -> int:
    if isinstance(value, IndexSet):
        return len(value.elements)
    return value.size if isinstance(value, IndexedValues) else 1


def is_number(value: Value) -> bool:
    return not isinstance(value, (dict, IndexedValues, IndexSet, str, tuple))


def as_element(value: Value, place: Token) -> Element:
    if isinstance(value, (int, str, tuple)):
        return value
    if isinstance(value, IndexedValues) and value.is_list:
        return flat([as_element(each, place) for each in value.entries.values()])
    if not is_number(value):
        raise error_at(place, f"an index is a number or a name from a set, not {described(value)}.")
    return int(value) if value.denominator == 1 else value


def flat(elements: Sequence[Element]) -> Key:
    """Return the elements as one flat tuple of indices, so that x[a] is x[1, 2] if a is (1, 2)."""
    key: Key = ()
    for element in elements:
        key += element if isinstance(element, tuple) else (element,)
    return key


def as_number(value: Value, place: Token) -> Rational:
    if isinstance(value, IndexedValues) and len(value.entries) == 1:
        return as_number(next(iter(value.entries.values())), place)
    if not is_number(value):
        raise error_at(place, f"a number is needed here, not {described(value)}.")
    return value


def elements_in(value: Value) -> Iterator[Element]:
    """Yield the members of a set or the indices of a vector or matrix, including nested ones.

    Ranges and lists of numbers are skipped, and a set's tuples are split into their parts.
    """
    if isinstance(value, IndexSet) and not isinstance(value.elements, range):
        yield from flat_elements(value.elements)
    elif isinstance(value, IndexedValues) and not _is_a_list_of_numbers(value):
        yield from value.entries
        for each in value.entries.values():
            yield from elements_in(each)


def _is_a_list_of_numbers(table: IndexedValues) -> bool:
    """Return whether the table is a list, or nested lists, of numbers.

    Only the first entry is checked, because all entries of a list have the same shape.
    """
    first = next(iter(table.entries.values()), 0)
    is_numeric = (
        _is_a_list_of_numbers(first) if isinstance(first, IndexedValues) else is_number(first)
    )
    return table.is_list and is_numeric


def flat_elements(elements: Sequence[Element]) -> Iterator[Element]:
    for element in elements:
        yield from element if isinstance(element, tuple) else (element,)


def shown(element: Element) -> str:
    if isinstance(element, tuple):
        return f"({', '.join(map(shown, element))})"
    return str(element) if isinstance(element, (int, str)) else f"{float(element):.12g}"


def indexed_name(name: str, key: Key) -> str:
    return f"{name}[{','.join(map(shown, key))}]" if key else name


def is_a_range(keys: Sequence[Element]) -> bool:
    """Return whether the keys are integers that rise in steps of 1."""
    if isinstance(keys, range) or not keys:
        return True
    return isinstance(keys[0], int) and list(keys) == list(range(keys[0], keys[0] + len(keys)))


def shown_keys(keys: Sequence[Element]) -> str:
    if len(keys) > 1 and is_a_range(keys):
        return f"{keys[0]} to {keys[-1]}"
    return some_of([abridged(shown(key)) for key in keys[: _MOST_SHOWN + 1]], _MOST_SHOWN)


def where(indices: Indices) -> str:
    """Return the index values as the start of an error message, such as "for i = 2, "."""
    values = ", ".join(f"{letter} = {abridged(shown(value))}" for letter, value in indices.items())
    return f"for {values}, " if values else ""


def described(value: Value) -> str:
    """Return a phrase that describes the value in a message, such as "a vector of length 3"."""
    if isinstance(value, IndexSet):
        return "a set"
    if isinstance(value, dict) and len(value) > 1:
        return "a single sum of terms"
    if isinstance(value, dict):
        return f"the variable {abridged(next(factors(t)[0] for t in value if t is not None))}"
    if isinstance(value, IndexedValues) and value.depth > 1:
        columns = len(next(iter(value.entries.values())).entries)
        return f"a matrix of size {len(value.entries)} × {columns}"
    if isinstance(value, IndexedValues):
        keys = list(value.entries)
        if keys == list(range(1, len(keys) + 1)):
            return f"a vector of length {len(keys)}"
        return f"a vector with the indices {shown_keys(keys)}"
    return f"the {'number' if is_number(value) else 'set element'} {abridged(shown(value))}"
