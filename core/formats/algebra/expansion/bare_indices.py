"""Infer the range of an index that is written without one, as in "sum_i" or "for all i"."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

from lark import Tree

from ...remarks import FileNote, Remark
from ..messages import error_at, located
from ..syntax import Node
from .domains import dimension
from .evaluation import Evaluator
from .references import Loop, Reference, letters_in, lone_factor, references_in
from .resolving import loops_in
from .statements import ResolvedSection, ResolvedStatement
from .values import IndexedValues, IndexSet, shown_keys


def infer_ranges(sections: Sequence[ResolvedSection], evaluator: Evaluator) -> list[Remark]:
    """Give a range to each index that is written without one, as in "sum_i", and return notes.

    The range comes from the other uses of the same index letter, which must all have the same
    range.
    """
    statements = [statement for section in sections for statement in section.statements]
    nodes = [*(s.loops for s in sections), *([each.loops, each.parts] for each in statements)]
    loops = [loop for loop in loops_in(nodes) if len(loop.pattern) == 1]
    bare = [loop for loop in loops if loop.source is None]
    if not bare:
        return []

    ranges: dict[str, list[IndexSet]] = defaultdict(list)
    for loop in loops:
        if loop.source is not None and not letters_in(loop.source):
            ranges[loop.letters[0]].append(evaluator.index_set(loop.source, {}))
    declared = dict(_declared_ranges(statements, evaluator))
    for reference in references_in(nodes, "data", "variable"):
        for position, letter in _lone_letters(reference):
            found = declared.get((reference.name, position)) or _keys(
                reference, position, evaluator
            )
            ranges[letter] += [found] if found else []

    notes: dict[str, Remark] = {}
    for loop in bare:
        (letter,) = loop.letters
        index_set = _the_only_range(loop, ranges[letter])
        values = shown_keys(index_set.elements)
        sentence = (
            f"the index {letter} has no range here, so it takes the values {values}. These values "
            "are inferred from the rest of the text."
        )
        notes.setdefault(letter, FileNote(located(loop.place, sentence)))
        loop.source = Tree("inferred", [loop.place, index_set])
    return list(notes.values())


def _lone_letters(reference: Reference) -> Iterator[tuple[int, str]]:
    for position, index in enumerate(reference.indices):
        factor = lone_factor(index)
        if isinstance(factor, Reference) and factor.kind == "letter":
            yield position, factor.name


def _declared_ranges(
    statements: Sequence[ResolvedStatement], evaluator: Evaluator
) -> Iterator[tuple[tuple[str, int], IndexSet]]:
    """Yield ((variable name, index position), range) for each index whose range is declared."""
    for statement in statements:
        loops = [
            each for each in statement.loops if isinstance(each, Loop) and len(each.pattern) == 1
        ]
        sources: dict[str, Node] = {each.letters[0]: each.source for each in loops}
        for variable in references_in(statement.variables, "variable"):
            for position, letter in _lone_letters(variable):
                if sources.get(letter) is not None and not letters_in(sources[letter]):
                    yield (variable.name, position), evaluator.index_set(sources[letter], {})
            for position, each in enumerate(statement.dimensions, len(variable.indices)):
                if not letters_in(each):
                    yield (variable.name, position), dimension(each, {}, evaluator)


def _keys(reference: Reference, position: int, evaluator: Evaluator) -> IndexSet | None:
    table = evaluator.data.symbols.data.get(reference.name) if reference.kind == "data" else None
    if (
        isinstance(table, IndexedValues)
        and table.written_keys
        and len(reference.indices) < table.depth
    ):
        return IndexSet(table.written_keys)
    for _ in range(position):
        table = (
            next(iter(table.entries.values()), None) if isinstance(table, IndexedValues) else None
        )
    return IndexSet(list(table.entries)) if isinstance(table, IndexedValues) else None


def _the_only_range(loop: Loop, ranges: list[IndexSet]) -> IndexSet:
    (letter,) = loop.letters
    advice = f'Write its range here, as in "{letter} in S" or "{letter} = 1, ..., n".'
    if not ranges:
        raise error_at(loop.place, f"the index {letter} has no range. {advice}")
    first = ranges[0]
    for other in ranges:
        is_alike = len(other.elements) == len(first.elements)
        if other.elements != first.elements and not (is_alike and _has_all(first, other)):
            both = f"{shown_keys(first.elements)} in one place, and {shown_keys(other.elements)}"
            raise error_at(
                loop.place, f"the index {letter} takes the values {both} in another. {advice}"
            )
    return first


def _has_all(first: IndexSet, other: IndexSet) -> bool:
    return all(element in first for element in other.elements)
