"""Estimate the size of a text after expansion, so that a text that is too large is refused early.

Each number and each name counts once for each combination of indices that it is repeated for. A
combination that a condition excludes counts too, because the condition must be evaluated for it.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence

from lark import Tree

from ....errors import InputError, TooLargeError
from ..messages import error_at
from ..syntax import Node, Token
from .domains import dimension
from .evaluation import Evaluator, with_element
from .references import Loop, Loops, Reference, is_token, letters_in, lone_factor, parts_of
from .statements import ResolvedSection, ResolvedStatement
from .values import IndexedValues, IndexSet, Indices, size_of

_ITEM_SIZE = 10
"""The size that each variable or constraint adds to an expanded text. One name or number adds 1."""
_LOOKUP_SIZE = 160
"""The size that each value of an index adds to an expanded text, if some set depends on that
index.
"""


class Size:
    """Adds up the size that a text will have after expansion, and raises an error above the
    limit.
    """

    def __init__(self, evaluator: Evaluator, limit: int) -> None:
        self.evaluator, self.limit = evaluator, limit
        self.total = 0
        self._lengths: Counter[str] = Counter()
        """The number of variables in each indexed family, such as x for x[1] and x[2]."""
        self._letters_in_sets: set[str] = set()
        """The index letters on which the size of some set depends."""
        self._place: Token = None
        self._fixed: dict[int, int] = {}
        """The cached size of each parse tree that contains no sum and no set, by the tree's
        `id`.
        """
        self._sums = 0
        """The number of sums and sets that have been counted so far."""

    def count_data(self, value: Node, place: Token) -> None:
        """Add the size of a data definition, with its ranges written out, to the text's total size.

        Numbers that are typed out do not count, because the limit on the text's length covers them.
        """
        self._start([value], place)
        written = sum(is_token(each, "NUMBER") for each in parts_of(value))
        self.total -= written
        self._add(self._of(value, {}))

    def count(self, sections: Sequence[ResolvedSection], lengths: dict[str, int]) -> None:
        """Add the expanded size of the statements to the total, and raise an error above the limit.

        A statement with no sum, index range or vector does not count. `lengths` gives the length of
        each vector that is inferred from data or declared entry by entry.
        """
        self._lengths.update(lengths)
        pairs = [(section, each) for section in sections for each in section.statements]
        for section, statement in sorted(pairs, key=lambda pair: pair[1].kind != "declaration"):
            loops = [*section.loops, *statement.loops]
            if not loops and not statement.dimensions and self._is_written_out(statement):
                continue
            self._start([loops, statement.parts], statement.start)
            self._letters_in_sets |= letters_in(statement.dimensions)
            size = self._repeated(loops, statement, {})
            for each in statement.variables if statement.kind == "declaration" else ():
                if each.indices or statement.dimensions:
                    self._lengths[each.name] += size // _ITEM_SIZE
            self._add(size)

    def _is_written_out(self, statement: ResolvedStatement) -> bool:
        parts = [*statement.variables, *statement.in_sides]
        return not any(isinstance(each, Loop) or self._of_name(each) > 1 for each in parts)

    def _start(self, nodes: list[Node], place: Token) -> None:
        loops = [each for each in parts_of(nodes) if isinstance(each, Loop)]
        self._place, self._letters_in_sets, self._fixed = place, letters_in(loops), {}

    def _add(self, size: int) -> None:
        self._check(size)
        self.total += size

    def _check(self, size: int) -> None:
        if self.total + size > self.limit:
            sentence = (
                "the text is too large: with its sums and index ranges expanded, its size is at "
                f"least {self.total + size:,}. The limit is {self.limit:,}. Each number or name "
                "in a formula counts as 1. Each declared variable and each constraint counts as "
                f"{_ITEM_SIZE}."
            )
            raise error_at(self._place, sentence, TooLargeError)

    def _repeated(self, loops: Loops, body: Node, indices: Indices) -> int:
        if not loops:
            return self._of(body, indices)
        loop, rest = loops[0], loops[1:]
        if not isinstance(loop, Loop):
            return self._of(loop, indices) + self._repeated(rest, body, indices)
        try:
            elements = self.evaluator.elements(loop, indices)
        except TooLargeError:
            raise
        except InputError:  # a condition may exclude this index; if not, expansion reports it
            return 1
        work = 1 if isinstance(elements, range) else self._of_a_set(loop.source, indices)
        if self._letters_in_sets.isdisjoint(loop.letters):
            return work + len(elements) * self._repeated(rest, body, indices)
        size = work + _LOOKUP_SIZE * len(elements)
        for element in elements:
            self._check(size)
            size += self._repeated(rest, body, with_element(indices, loop, element))
        return size

    def _of_a_set(self, node: Node, indices: Indices) -> int:
        """Return how much an index set adds to the size of the text after expansion.

        A named set adds 1, because it is only looked up. Any other set is built again each time.
        """
        if node.data == "inferred":
            return 1
        is_a_name = isinstance(lone_factor(node), Reference)
        if is_a_name and isinstance(self.evaluator.value(node, indices), IndexSet):
            return 1
        return self._of(node, indices)

    def _of(self, node: Node, indices: Indices) -> int:
        if isinstance(node, ResolvedStatement):
            return self._of_a_statement(node, indices)
        if isinstance(node, Reference):
            further = [self._of(index, indices) - 1 for index in node.indices]
            return self._of_name(node) + sum(further)
        if not isinstance(node, Tree):
            return int(is_token(node, "NUMBER"))
        if id(node) in self._fixed:
            return self._fixed[id(node)]
        sums = self._sums
        size = self._of_a_tree(node, indices)
        if self._sums == sums:
            self._fixed[id(node)] = size
        return size

    def _of_a_tree(self, node: Node, indices: Indices) -> int:
        if node.data in ("open_sum", "closed_sum"):
            self._sums += 1
            return max(1, self._repeated(node.children[1], node.children[-1], indices))
        if node.data == "size":
            return 1
        if node.data in ("collection", "combination"):
            self._sums += 1
            return sum(self._of_a_part_of_a_set(each, node, indices) for each in node.children)
        return max(1, sum(self._of(child, indices) for child in node.children))

    def _of_a_part_of_a_set(self, part: Node, whole: Node, indices: Indices) -> int:
        is_one_range = whole.data == "collection" and len(whole.children) == 3
        may_be_a_set = isinstance(part, Tree) and (
            part.data == "span" or whole.data == "combination"
        )
        if not may_be_a_set or is_one_range or not letters_in(part) <= indices.keys():
            return self._of(part, indices)
        return len(self.evaluator.index_set(part, indices).elements)

    def _of_name(self, reference: Reference) -> int:
        symbols = self.evaluator.data.symbols
        if reference.kind == "variable":
            length = max(1, self._lengths[reference.name])
            if not reference.indices:
                return length
            is_a_part = len(reference.indices) < symbols.families.get(reference.name, 0)
            return math.isqrt(length) if is_a_part else 1  # an estimate for one row of a table
        value = symbols.data.get(reference.name, 0) if reference.kind == "data" else 0
        for _ in reference.indices:
            value = next(iter(value.entries.values()), 0) if isinstance(value, IndexedValues) else 0
        return 1 if isinstance(value, IndexSet) else size_of(value)

    def _of_a_statement(self, statement: ResolvedStatement, indices: Indices) -> int:
        if statement.kind != "declaration":
            parts = [part for part in statement.parts if part is not None]
            return _ITEM_SIZE + sum(self._of(part, indices) for part in parts)
        ranges = [dimension(each, indices, self.evaluator) for each in statement.dimensions]
        count = len(statement.variables) * math.prod(len(each.elements) for each in ranges)
        bounds = sum(self._of(each, indices) for each in statement.properties)
        return max(_ITEM_SIZE * count, bounds)
