"""Add the relevant sizes and their line numbers to an error about vector sizes or indices."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from ....errors import MOST_NAMED, InputError
from ..messages import abridged
from .arithmetic import SizeMismatch
from .copies import SectionCopy
from .data import MissingEntry
from .references import references_in
from .resolving import loops_in
from .statements import ResolvedStatement
from .values import IndexedValues, IndexSet, described, shown, shown_keys
from .variables import Variables


@contextmanager
def explaining(
    copy: SectionCopy, statement: ResolvedStatement, variables: Variables
) -> Iterator[None]:
    """Add details of `statement` to a size or index error that is raised in the `with` block.

    A size error gets the sizes of the statement's vectors, and an index error its index ranges.
    """
    try:
        yield
    except SizeMismatch as error:
        advice = "Check these sizes, or write the formula with indices."
        raise InputError(f"{_with(error, _sizes(statement, variables))} {advice}") from None
    except MissingEntry as error:
        raise _with(error, _ranges(copy, statement, variables)) from None


def _with(error: InputError, facts: list[str]) -> InputError:
    listed = "; ".join(list(dict.fromkeys(facts))[:MOST_NAMED])
    return InputError(f"{error} Here {listed}." if facts else str(error))


def _sizes(statement: ResolvedStatement, variables: Variables) -> list[str]:
    symbols, found = variables.symbols, []
    for each in references_in(statement.parts, "data", "variable"):
        is_a_vector = (
            each.kind == "variable" and not each.indices and each.name in variables.vectors
        )
        value = variables.value(each, (), {}) if is_a_vector else symbols.data.get(each.name)
        if isinstance(value, IndexedValues):
            place = symbols.places.get(each.name)
            line = "" if place is None else f" in line {place.line}"
            found.append(f"{abridged(each.name)}{line} is {described(value)}")
    return found


def _ranges(copy: SectionCopy, statement: ResolvedStatement, variables: Variables) -> list[str]:
    symbols, found = variables.symbols, []
    loops = loops_in([copy.understood.loops, statement.loops, statement.parts])
    for each in references_in(loops, "data"):
        value = symbols.data.get(each.name)
        if isinstance(value, IndexSet) or symbols.is_number(each.name):
            text = shown_keys(value.elements) if isinstance(value, IndexSet) else shown(value)
            found.append(
                f"{abridged(each.name)} in line {symbols.places[each.name].line} is {text}"
            )
    return found
