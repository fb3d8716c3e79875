"""Decide which names stand for vectors, as x does in "x >= 0" when x1 and x2 are used."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from .references import Reference, lone_factor, neighbours_in, references_in
from .statements import ResolvedStatement
from .symbols import Symbols, key_of
from .values import Element, IndexedValues


class Vectors:
    """Decides which variable names stand for vectors, and infers their lengths from the data."""

    def __init__(self, statements: Sequence[ResolvedStatement], symbols: Symbols) -> None:
        self.symbols = symbols
        self.typed: set[str] = set()
        """The variable names that are declared with a type and without an index."""
        self.with_typed_entries: set[str] = set()
        self.closed: set[str] = set()
        """The names of vectors that are declared with an index range or a dimension."""
        self.with_length: set[str] = set()
        self.bounded: set[str] = set()
        self.in_formulas: set[str] = set()
        self.with_other_entries: set[str] = set()
        self.lengths: dict[str, tuple[Reference, list[Element]]] = {}
        """A reference and the indices for each vector whose length is inferred from data, as in c^T
        x.
        """
        for statement in statements:
            self._note(statement)
        for statement in statements if symbols.data else ():
            for reference, keys in self._lengths_in(statement):
                has_entries = (
                    reference.name in symbols.generated or reference.name in self.with_typed_entries
                )
                may_grow = reference.name in self.bounded and reference.name not in self.with_length
                if may_grow or not has_entries:
                    self.lengths.setdefault(reference.name, (reference, keys))

    def _note(self, statement: ResolvedStatement) -> None:
        is_typed = statement.kind == "declaration"
        for reference in (each for each in statement.variables if each.kind == "variable"):
            key = None if reference.indices else key_of(reference.name)
            if is_typed and (reference.indices or statement.dimensions):
                self.closed.add(reference.name)
            elif reference.indices:
                self.with_other_entries.add(reference.name)
            elif is_typed or statement.is_a_bound:
                (self.typed if is_typed else self.bounded).add(reference.name)
            if statement.dimensions:
                self.with_length.add(reference.name)
            if key and is_typed:
                self.with_typed_entries.add(key[0])
        for reference in statement.references_in_sides("variable"):
            (self.with_other_entries if reference.indices else self.in_formulas).add(reference.name)

    def is_a_vector(self, name: str) -> bool:
        symbols = self.symbols
        if name not in symbols.variables or name in symbols.generated or name in self.lengths:
            return True
        if name in self.with_typed_entries:  # with types for both, x and x1 are two variables
            return name not in self.typed
        has_entries = name in self.with_other_entries or name in symbols.families
        return has_entries and name not in self.in_formulas

    def all(self) -> set[str]:
        names = {*self.symbols.families, *self.with_other_entries, *self.lengths}
        return {name for name in names if self.is_a_vector(name)}

    def known_lengths(self) -> dict[str, int]:
        """Return the lengths of the vectors that are inferred from data or declared entry by
        entry.
        """
        counts = Counter(parts[0] for parts in map(key_of, self.symbols.variables) if parts)
        named = {name: count for name, count in counts.items() if self.is_a_vector(name)}
        return named | {name: len(keys) for name, (_, keys) in self.lengths.items()}

    def has_a_length(self, name: str) -> bool:
        return name in self.with_length or name in self.lengths

    def is_open(self, name: str) -> bool:
        """Return whether the vector has no fixed length, so that using a new index creates a
        variable.
        """
        if name not in self.symbols.variables or self.has_a_length(name):
            return False
        return (
            name in self.bounded or name not in self.closed and name not in self.with_typed_entries
        )

    def _lengths_in(
        self, statement: ResolvedStatement
    ) -> Iterator[tuple[Reference, list[Element]]]:
        sides = [side for side in statement.sides if side is not None]
        for side in sides if statement.is_a_bound else ():
            if table := self._table(lone_factor(side)):
                yield from (
                    (each, list(table.entries)) for each in statement.variables if _is_bare(each)
                )

        pairs = list(neighbours_in(sides))
        tables = [each for each in references_in(sides, "data") if self._table(each)]
        multiplied = [left for left, right in pairs if _is_bare(right)]
        is_one_constraint = all(each in multiplied and self._depth(each) == 1 for each in tables)
        for left, right in pairs:
            if (table := self._table(left)) and _is_bare(right):
                if table.depth == 2 and not left.is_transposed:
                    yield right, list(next(iter(table.entries.values())).entries)
                elif left.is_transposed or is_one_constraint or statement.kind == "objective":
                    yield right, list(table.entries)
            elif (table := self._table(right)) and _is_bare(left) and left.is_transposed:
                yield left, list(table.entries)

    def _table(self, node: object) -> IndexedValues | None:
        """Return the vector or matrix that a reference to data stands for, or `None` if it is
        neither.

        If the reference has an index, as in A[i], the first row is used for any value of the index.
        """
        if not isinstance(node, Reference) or node.kind != "data":
            return None
        value = self.symbols.data.get(node.name)
        for _ in node.indices:
            value = (
                next(iter(value.entries.values()), None)
                if isinstance(value, IndexedValues)
                else None
            )
        return value if isinstance(value, IndexedValues) else None

    def _depth(self, node: Reference) -> int:
        table = self._table(node)
        return table.depth if table else 0


def _is_bare(node: object) -> bool:
    return isinstance(node, Reference) and node.kind == "variable" and not node.indices
