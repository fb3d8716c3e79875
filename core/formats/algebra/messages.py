"""Create errors and warnings that name a line and a column of the user's text."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

from ...errors import MOST_QUOTED, InputError
from ..remarks import FileWarning, Remark


class TextPosition(NamedTuple):
    """A line and a column in a text, both counted from 1. A token has the same two fields."""

    line: int
    column: int


def place_at(text: str, position: int) -> TextPosition:
    return TextPosition(text.count("\n", 0, position) + 1, position - text.rfind("\n", 0, position))


def after(token: Any) -> TextPosition:
    """Return the line and the column directly after the token."""
    return TextPosition(token.end_line, token.end_column)


def gap(left: Any, right: Any) -> int | None:
    """Return the number of spaces between two tokens, or `None` if they are on different lines."""
    return right.start_pos - left.end_pos if left.end_line == right.line else None


def located(place: Any, sentence: str) -> str:
    return f"line {place.line}, column {place.column}: {sentence}"


def error_at(place: Any, sentence: str, kind: type[InputError] = InputError) -> InputError:
    """Return an error of the class `kind` whose message starts with the line and column of
    `place`.
    """
    return kind(located(place, sentence))


def place_of_error(error: object) -> TextPosition | None:
    """Return the line and column at the start of an error's message, or `None` if it has none."""
    found = re.match(r"[Ll]ine (\d+), column (\d+):", str(error))
    return TextPosition(int(found[1]), int(found[2])) if found else None


def warning_at(place: Any, sentence: str) -> Remark:
    """Return a warning for a place where the text may be read differently from what was meant."""
    return FileWarning(located(place, sentence))


def abridged(word: str) -> str:
    """Return a word from the user's text, shortened if it is too long to quote in a message."""
    return word if len(word) <= MOST_QUOTED else word[:MOST_QUOTED] + "…"
