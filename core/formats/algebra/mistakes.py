"""A mistake in a text, with its line and its column."""

from __future__ import annotations

from typing import Any, NamedTuple

from ...errors import MOST_QUOTED, InputError


class Place(NamedTuple):
    """Both count from 1. A token has the same two fields."""

    line: int
    column: int


def place_at(text: str, position: int) -> Place:
    return Place(text.count("\n", 0, position) + 1, position - text.rfind("\n", 0, position))


def after(token: Any) -> Place:
    return Place(token.line, token.column + len(token))


def located(place: Any, sentence: str) -> str:
    return f"line {place.line}, column {place.column}: {sentence}"


def mistake(place: Any, sentence: str, kind: type[InputError] = InputError) -> InputError:
    return kind(located(place, sentence))


def cut(word: str) -> str:
    """A user's word, short enough for a message."""
    return word if len(word) <= MOST_QUOTED else word[:MOST_QUOTED] + "…"
