"""Evaluate an expression for given values of its index letters."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator, Sequence

from gmpy2 import mpq
from lark import Tree

from ....arithmetic.rational import Rational
from ..messages import error_at
from ..numbers import Numbers
from ..syntax import ABSOLUTE_VALUE, POWER, Node
from . import arithmetic, sets
from .data import Data
from .references import Loop, Loops, Reference, is_token, letters_in, lone_factor, place_of
from .unknown_names import UnknownNames
from .values import (
    Element,
    IndexedValues,
    IndexSet,
    Indices,
    Key,
    Value,
    as_element,
    as_number,
    described,
    flat,
    is_number,
    listed,
)
from .variables import Variables

_COMPARISONS = {
    **dict.fromkeys(("=", "=="), operator.eq),
    **dict.fromkeys(("!=", "<>", "≠"), operator.ne),
    **dict.fromkeys(("<=", "=<", "≤"), operator.le),
    **dict.fromkeys((">=", "=>", "≥"), operator.ge),
    "<": operator.lt,
    ">": operator.gt,
}


class Evaluator:
    """Evaluates parse trees whose names are resolved, for given values of the index letters."""

    def __init__(
        self, numbers: Numbers, data: Data, variables: Variables, unknown: UnknownNames
    ) -> None:
        self.numbers, self.data, self.variables, self.unknown = numbers, data, variables, unknown
        self.multiplier = arithmetic.Multiplier()
        self.is_in_data = False
        """True while a definition of data is evaluated. There [5] is a list, but in a formula it is
        5.
        """
        self._rules: dict[str, Callable[[Node, Indices], Value]] = {
            "sum": self._sum,
            "exponent": self._exponent,
            "product": self._product,
            "group": self._group,
            "power": self._power,
            "open_sum": self._indexed_sum,
            "closed_sum": self._indexed_sum,
            "transposed": self._transposed,
            "size": self._size,
            "inferred": lambda node, _: node.children[1],
            "span": self._span,
            "collection": self._collection,
            "combination": self._combination,
        }

    def value(self, node: Node, indices: Indices) -> Value:
        if isinstance(node, Tree):
            return self._rules[node.data](node, indices)
        if isinstance(node, Reference):
            return self._reference(node, indices)
        return self.numbers.value(node)

    def number(self, node: Node, indices: Indices) -> Rational:
        return as_number(self.value(node, indices), place_of(node))

    def key(self, reference: Reference, indices: Indices) -> Key:
        if not reference.indices:
            return ()
        return flat([self._element(index, indices) for index in reference.indices])

    def _element(self, node: Node, indices: Indices) -> Element:
        value = self.value(node, indices)
        return value if isinstance(value, (int, str)) else as_element(value, place_of(node))

    def _reference(self, reference: Reference, indices: Indices) -> Value:
        if reference.kind == "letter":
            return indices[reference.name]
        if reference.kind == "label":
            return reference.name
        if reference.kind == "unknown":
            raise self.unknown.error(reference)
        source = self.variables if reference.kind == "variable" else self.data
        value = source.value(reference, self.key(reference, indices), indices)
        return arithmetic.transposed(value, reference.place) if reference.is_transposed else value

    def _sum(self, node: Node, indices: Indices) -> Value:
        if len(node.children) == 1:
            return self.value(node.children[0], indices)
        return arithmetic.total_of(self._terms(node.children, indices), place_of(node))

    def _terms(self, children: list[Node], indices: Indices) -> Iterator[tuple[int, Value]]:
        sign = 1
        for child in children:
            if isinstance(child, Tree):
                yield sign, self.value(child, indices)
                sign = 1
            elif child == "-":
                sign = -sign

    def _product(self, node: Node, indices: Indices) -> Value:
        if len(node.children) == 1 and not isinstance(node.children[0], str):
            return self.value(node.children[0], indices)
        scale: Rational = mpq(1)
        rest: Value = None
        divides = False
        for child in node.children:
            if is_token(child, "TIMES", "OVER", "SIGN"):
                divides = divides or child == "/"
                scale = -scale if child == "-" else scale
                continue
            factor, place = self.value(child, indices), place_of(child)
            if divides and not is_number(factor):
                raise error_at(
                    place, "this expression divides by a variable or a vector, which is not linear."
                )
            if divides and factor == 0:
                raise error_at(place, "this expression divides by 0.")
            if is_number(factor):
                scale = arithmetic.checked(scale / factor if divides else scale * factor, place)
            elif rest is None:
                rest = factor
            elif _is_a_transposed_vector(child, factor) and isinstance(rest, IndexedValues):
                raise error_at(place, "a transposed vector must be the first factor, as in c^T x.")
            else:
                rest = self.multiplier.times(rest, factor, place)
            divides = False
        return scale if rest is None else arithmetic.scaled(rest, scale, place_of(node))

    def _group(self, node: Node, indices: Indices) -> Value:
        opening, *items, _ = node.children
        values = [self.value(item, indices) for item in items]
        if len(values) == 1 and not (self.is_in_data and opening.type == "SQUARE"):
            return values[0]
        sets.check_the_rows(values, [place_of(item) for item in items])
        return listed(values)

    def _exponent(self, node: Node, indices: Indices) -> Value:
        (value,) = [c for c in node.children if not is_token(c, "SIGN", "CURLY", "CURLY_END")]
        number = self.number(value, indices)
        return -number if node.children[0] == "-" else number

    def _power(self, node: Node, indices: Indices) -> Value:
        base, place = self.value(node.children[0], indices), place_of(node.children[1])
        if not is_number(base):
            raise error_at(place, POWER)
        return arithmetic.power(base, self.value(node.children[1], indices), place)

    def _transposed(self, node: Node, indices: Indices) -> Value:
        return arithmetic.transposed(self.value(node.children[0], indices), place_of(node))

    def _indexed_sum(self, node: Node, indices: Indices) -> Value:
        place, loops, *signs, body = node.children
        if not loops:
            vector = self.value(body, indices)
            if not isinstance(vector, IndexedValues):
                raise error_at(place, "this sum has no index range. Write sum(x[i] for i in S).")
            return arithmetic.total_of([(1, each) for each in vector.entries.values()], place)
        sign = -1 if "-" in signs else 1
        terms = ((sign, self.value(body, each)) for each in self.each(loops, indices))
        return arithmetic.total_of(terms, place)

    def _size(self, node: Node, indices: Indices) -> Value:
        """Evaluate len(S) or |S|. For a number n, |n| is its absolute value."""
        sign, value = node.children[0], self.value(node.children[1], indices)
        if isinstance(value, IndexSet):
            return len(value.elements)
        if sign != "|":
            if isinstance(value, IndexedValues):
                return len(value.written_keys or value.entries)
            raise error_at(
                sign, f"{sign} needs a set, a list or a table, but it is given {described(value)}."
            )
        if not is_number(value):
            raise error_at(sign, ABSOLUTE_VALUE)
        return abs(value)

    def _span(self, node: Node, indices: Indices) -> Value:
        low, dots, high = node.children
        found = sets.span(self.number(low, indices), self.number(high, indices), dots)
        if not found.elements and isinstance(lone_factor(high), str) and not letters_in(low):
            raise error_at(
                dots, "a range must be increasing. Write its smaller end first, as in 1, ..., n."
            )
        return found

    def _collection(self, node: Node, indices: Indices) -> Value:
        brace, *items, _ = node.children
        if items and items[0].data == "entry":
            keys = [self._element(item.children[0], indices) for item in items]
            return sets.table(keys, [self.value(i.children[1], indices) for i in items], brace)
        return sets.collection(items, [self.value(item, indices) for item in items])

    def _combination(self, node: Node, indices: Indices) -> Value:
        left, sign, right = node.children
        return sets.combined(self.index_set(left, indices), sign, self.index_set(right, indices))

    def index_set(self, node: Node, indices: Indices) -> IndexSet:
        return sets.as_a_set(self.value(node, indices), node)

    def elements(self, loop: Loop, indices: Indices) -> Sequence[Element]:
        """Return the elements of the set that a loop such as "i in S" iterates over."""
        index_set = self.index_set(loop.source, indices)
        if len(loop.pattern) == 1:
            return index_set.elements
        sets.check_the_tuples(index_set, len(loop.pattern), loop.place)
        fixed = {k: each for k, each in enumerate(loop.pattern) if not isinstance(each, str)}
        key = tuple(self._element(each, indices) for each in fixed.values())
        return index_set.matching(tuple(fixed), key)

    def each(self, loops: Loops, indices: Indices) -> Iterator[Indices]:
        """Yield `indices` extended by each combination of index values that `loops` allows.

        `loops` contains loops such as "i in S" and conditions such as "i < j".
        """
        if not loops:
            yield indices
        elif isinstance(loops[0], Loop):
            for element in self.elements(loops[0], indices):
                yield from self.each(loops[1:], with_element(indices, loops[0], element))
        elif self._holds(loops[0], indices):
            yield from self.each(loops[1:], indices)

    def _holds(self, condition: Node, indices: Indices) -> bool:
        parts = condition.children
        if condition.data != "clause":
            is_met = any if condition.data == "either" else all
            return is_met(self._holds(part, indices) for part in parts)
        if len(parts) == 1:
            raise error_at(place_of(condition), "a condition must compare two values, as in i < j.")
        comparisons = zip(parts[:-1:2], parts[1::2], parts[2::2], strict=True)
        return all(self._compares(left, sign, right, indices) for left, sign, right in comparisons)

    def _compares(self, left: Node, sign: Node, right: Node, indices: Indices) -> bool:
        first = self._element(left, indices)
        if sign.type == "MEMBER":
            return (first in self.index_set(right, indices)) == (sign != "∉")
        second, compare = self._element(right, indices), _COMPARISONS[str(sign)]
        if compare in (operator.eq, operator.ne):
            return bool(compare(first, second))
        return bool(compare(as_number(first, sign), as_number(second, sign)))


def with_element(indices: Indices, loop: Loop, element: Element) -> Indices:
    values = element if len(loop.pattern) > 1 else (element,)
    pairs = zip(loop.pattern, values, strict=True)
    return indices | {letter: value for letter, value in pairs if isinstance(letter, str)}


def _is_a_transposed_vector(node: Node, value: Value) -> bool:
    is_transposed = isinstance(node, Reference) and node.is_transposed
    return is_transposed and isinstance(value, IndexedValues) and value.depth == 1
