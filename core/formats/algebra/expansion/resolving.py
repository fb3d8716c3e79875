"""Resolve the names in a parse tree to references, and convert its index ranges to loops."""

from __future__ import annotations

from typing import Any

from lark import Tree

from .... import limits
from ....errors import TooLargeError
from ...remarks import Remark
from .. import name_ranges
from ..messages import error_at, gap
from ..syntax import Node, Token, name_of, name_token
from .loops import LoopReader
from .names import Letters, Names
from .references import (
    Loop,
    Loops,
    Reference,
    is_rule,
    is_token,
    lone_factor,
    lone_name,
    parts_of,
    place_of,
)
from .symbols import Symbols, key_of, plain_name

_MAX_DEPTH = 6 * limits.MAX_NESTING
"""The maximum depth of a parse tree. Each nested bracket or sum adds three levels."""


class TreeResolver:
    """Resolves the names in parse trees to references to variables, data and indices.

    An undefined name becomes a reference of the kind "unknown", and is reported later.
    """

    def __init__(self, symbols: Symbols, is_latex: bool, remarks: list[Remark]) -> None:
        self.symbols, self.remarks = symbols, remarks
        self.names = Names(symbols, self.index, is_latex)
        self._names_in_ranges = self._depth = 0

    def formula(self, node: Node, letters: Letters, is_index: bool = False) -> Node:
        """Return a copy of the parse tree with its names resolved to references.

        If `is_index` is true, a name may also be an element of a set.
        """
        if not isinstance(node, Tree):
            if is_token(node, "NAME"):
                factors = self._factors(node, letters, is_index)
                return factors[0] if len(factors) == 1 else Tree("product", factors)
            return node
        self._depth += 1
        try:
            if self._depth > _MAX_DEPTH:
                sentence = (
                    f"sums and brackets are nested deeper than the limit of {limits.MAX_NESTING} "
                    "levels."
                )
                raise error_at(place_of(node), sentence, TooLargeError)
            if node.data == "power" and self._is_transposed(node, letters):
                return Tree("transposed", [self.formula(node.children[0], letters, is_index)])
            return Tree(node.data, self._children(node, letters, is_index))
        finally:
            self._depth -= 1

    def index(self, node: Node, letters: Letters) -> Node:
        return self.formula(node, letters, is_index=True)

    def loops(self, tree: Node, letters: Letters) -> tuple[Loops, Letters]:
        """Return the loops of a parsed index range, and all index letters defined inside the
        loops.
        """
        if tree is None:
            return [], letters
        reader = LoopReader(self.symbols, self.index, letters, self.remarks)
        return reader.read(tree), reader.letters

    def _children(self, node: Node, letters: Letters, is_index: bool) -> list[Any]:
        children = node.children
        if node.data in ("open_sum", "closed_sum"):
            loops, letters = self.loops(children[1], letters)
            return [children[0], loops, *(self.formula(c, letters, is_index) for c in children[2:])]
        if node.data == "collection":
            self._add_labels(children[1:-1], letters)
            is_index = True
        if node.data == "sum":
            children = self._with_name_ranges_filled(children)
        if node.data == "product" and any(isinstance(child, Tree) for child in children):
            children = self._with_round_indices(_with_sums_of_entries(children), letters)
        found: list[Any] = []
        for child in children:
            if node.data == "product" and is_token(child, "NAME"):
                found += self._factors(child, letters, is_index)
            else:
                found.append(self.formula(child, letters, is_index))
        return found

    def _is_transposed(self, power: Node, letters: Letters) -> bool:
        base, exponent = power.children
        is_a_number = "T" in letters or self.symbols.is_number("T")
        return _words(exponent) == ["T"] and not (is_a_number and is_token(base, "NUMBER"))

    def _with_round_indices(self, factors: list[Any], letters: Letters) -> list[Any]:
        """Return the factors with an index in round brackets, w(i), rewritten as w[i]."""
        found = factors[:1]
        for factor in factors[1:]:
            name = found[-1]
            if is_token(name, "NAME") and self._are_indices(name, factor, letters):
                indices = ",".join(map(lone_factor, factor.children[1:-1]))
                found[-1] = name.update(value=f"{name}[{indices}]")
            else:
                found.append(factor)
        return found

    def _are_indices(self, name: Token, group: Any, letters: Letters) -> bool:
        if not is_rule(group, "group") or gap(name, group.children[0]) != 0:
            return False
        symbols, words = self.symbols, [lone_factor(item) for item in group.children[1:-1]]
        if not all(is_token(word, "NAME", "NUMBER") for word in words):
            return False
        if not all(word.isdigit() or word in letters or word in symbols.labels for word in words):
            return False
        has_letters = any(word in letters for word in words)
        return (
            symbols.count_indices(name) > 0
            and name not in symbols.variables
            or has_letters
            and (name in symbols.variables or name in symbols.families)
        )

    def _factors(self, token: Token, letters: Letters, is_index: bool) -> list[Node]:
        if is_index and token not in letters and name_of(token) in self.symbols.labels:
            return [Reference("label", name_of(token), token)]
        factors = self.names.factors(token, letters)
        return factors or [Reference("unknown", plain_name(token), token)]

    def _add_labels(self, items: list[Node], letters: Letters) -> None:
        """Register the names in a set like {tent, rope} as set elements, unless all are named
        numbers.
        """
        values = [item.children[0] if item.data == "entry" else item for item in items]
        for value in list(values):
            group = lone_factor(value)
            if isinstance(group, Tree) and group.data == "group":
                values += group.children[1:-1]
        names = [name for name in map(lone_name, values) if name and name not in letters]
        names = [name for name in names if name.startswith('"') or not set(name) & set("[{^")]
        if not all(self.symbols.is_number(name) for name in names):
            self.symbols.labels.update(map(name_of, names))

    def _with_name_ranges_filled(self, children: list[Any]) -> list[Any]:
        """Return the terms of a sum with the dots in x1 + ... + x9 replaced by the missing
        names.
        """
        found: list[Any] = []
        for k, child in enumerate(children):
            if isinstance(child, Tree) or child.type != "DOTS":
                found.append(child)
                continue
            first, last = _added_name(children, k - 2), _added_name(children, k + 2)
            if first is None or last is None or children[k - 1] != "+":
                sentence = (
                    "in a sum, dots can only add names with no coefficients, as in x1 + ... + x9. "
                    "With coefficients, write a sum with an index, as in sum_{i=1}^9 p_i x_i."
                )
                raise error_at(child, sentence)
            earlier = _added_name(children, k - 4)
            names = self.names_in_range([earlier, first] if earlier else [first], child, last)
            found += [Tree("product", [name]) for name in names]
        return found

    def names_in_range(self, before: list[Token], dots: Token, last: Token) -> list[Token]:
        """Return the names that the dots stand for in a range such as y1, ..., y4.

        `before` contains the one or two names before the dots, and `last` is the name after them.
        """
        names = [name_of(token) for token in before]
        end = self._spelt_like(names[-1], name_of(last))
        steps = name_ranges.distance(names[-1], end)
        if steps is None or steps < 1:
            sentence = (
                "the names before and after the dots must differ only in a number, and that "
                "number must increase, as in y1, ..., y4."
            )
            raise error_at(dots, sentence)
        if len(names) > 1 and name_ranges.distance(*names) not in (None, 1):
            raise error_at(
                dots, "the dots can count only in steps of 1. List all of these names instead."
            )
        self._names_in_ranges += steps
        if self._names_in_ranges > limits.MAX_NAMES_IN_RUNS:
            sentence = (
                "all the dots (...) in a text together may stand for at most "
                f"{limits.MAX_NAMES_IN_RUNS:,} names."
            )
            raise error_at(dots, sentence, TooLargeError)
        if before[-1].startswith('"'):
            return [name_token(name, dots) for name in name_ranges.between(names[-1], end)]
        return [
            dots.update(type="NAME", value=name) for name in name_ranges.between(names[-1], end)
        ]

    def _spelt_like(self, first: str, last: str) -> str:
        """Return the last name of a range, spelt like the first name and with its number filled in.

        For "x_1, ..., x_n" with n = 4, the result is x_4. For "x1, ..., x_n" it is x4.
        """
        start, end = key_of(first), key_of(last)
        if (
            name_ranges.distance(first, last) is not None
            or not start
            or not end
            or start[0] != end[0]
        ):
            return last
        number: Any = end[1][-1]
        if isinstance(number, str) and self.symbols.is_number(number):
            number = self.symbols.data[number]
        if isinstance(number, str) or number % 1 or start[1][:-1] != end[1][:-1]:
            return last
        return name_ranges.with_number(first, int(number)) or last


def _words(tree: Node) -> list[str]:
    return list(tree.scan_values(lambda token: token not in ("{", "}")))


def _with_sums_of_entries(factors: list[Any]) -> list[Any]:
    """Return the factors of a product with 1^T y rewritten as sum(y)."""
    for k, factor in enumerate(factors[:-1]):
        if is_rule(factor, "power") and _words(factor) == ["1", "T"]:
            one = factor.children[0]
            vector = Tree("product", [each for each in factors[k + 1 :] if each != "*"])
            opening, closing = one.update("ROUND", "("), one.update("ROUND_END", ")")
            group = Tree("group", [opening, Tree("sum", [vector]), closing])
            return [*factors[:k], Tree("closed_sum", [one.update(type="SUM_OF"), None, group])]
    return factors


def _added_name(children: list[Any], k: int) -> Token | None:
    """Return the term at position `k` of a sum if it is only a name with no minus sign, else
    `None`.
    """
    if not 0 <= k < len(children) or not isinstance(children[k], Tree):
        return None
    if any(sign == "-" for sign in children[max(k - 2, 0) : k]):
        return None
    return lone_name(Tree("sum", [children[k]]))


def loops_in(node: Any) -> list[Loop]:
    return [each for each in parts_of(node) if isinstance(each, Loop)]
