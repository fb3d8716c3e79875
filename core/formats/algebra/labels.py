"""Remove equation labels such as (2) or [2.1], which would otherwise be read as factors."""

from __future__ import annotations

import re
from collections.abc import Container, Sequence

from ...errors import MOST_NAMED, some_of
from ..remarks import Remark
from .messages import abridged, error_at, gap, warning_at
from .syntax import CLOSING, OPENING, Token

_NUMBERED = re.compile(r"[(\[]\d+([.-]\d+)*[a-h]?[)\]]")
_NAMED = re.compile(r"[(\[][^\W\d]\w*[)\]]")
_MOST_TOKENS = 7
"""The maximum number of tokens in an equation label. The label (1-2-3) has this many."""
_ENDS_A_STATEMENT = ("NAME", "NUMBER", "CLOSE", *CLOSING, "_COMMA", "STOP")
_STARTS_A_STATEMENT = ("NAME", "NUMBER", "SIGN", "SUM", "SUM_OF", "OPEN", "ROUND", "SQUARE")
_IN_ROUND_BRACKETS = ["ROUND", "NUMBER", "ROUND_END"]


class Labels:
    """Removes the equation labels, such as (2), from the lines of one text."""

    def __init__(self, own_words: Container[str]) -> None:
        self._own_words = own_words
        self._removed: list[list[Token]] = []
        self._kept: list[list[Token]] = []

    def without_labels(self, tokens: list[Token]) -> list[Token]:
        """Return a line's tokens without an equation label that spaces separate from the formula.

        The label may be at the start or at the end of the line.
        """
        label = _bracket_at_the_end(tokens)
        rest = tokens[: len(tokens) - len(label)]
        if label and rest and rest[-1] == "-":  # a dash may lead from the equation to its number
            self._note_if_numbered(label)
        elif label and rest and rest[-1].type in _ENDS_A_STATEMENT:
            space = gap(rest[-1], label[0])
            is_an_index = space == 0 and "e" in rest[-1].lower()  # as in 2e1[2]
            if not is_an_index and self._is_removed(label, space):
                tokens = rest

        label = _bracket_at_the_start(tokens)
        rest = tokens[len(label) :]
        may_be_a_label = bool(label and rest) and rest[0].type in _STARTS_A_STATEMENT
        if may_be_a_label and self._is_removed(label, gap(label[-1], rest[0])):
            tokens = rest
        self._note_inner_labels(tokens)
        return tokens

    def _note_inner_labels(self, tokens: list[Token]) -> None:
        """Record for a warning each number in square brackets, such as [2], inside a line.

        Such a number is probably an equation label, because factors are rarely written this way.
        """
        if len(tokens) > 1 and tokens[1].type == "_DEFINES":  # in data, [2] is a list
            return
        for k in range(1, len(tokens) - 3):
            if tokens[k].type == "SQUARE" and gap(tokens[k - 1], tokens[k]):
                self._note_if_numbered(tokens[k : k + 3])

    def _note_if_numbered(self, label: list[Token]) -> None:
        if _NUMBERED.fullmatch("".join(label)):
            self._kept.append(label)

    def _is_removed(self, label: list[Token], space: int | None) -> bool:
        """Decide and record whether `label` is an equation label to remove, such as (2).

        `space` is the number of spaces between the label and the formula. A label in round brackets
        normally needs two spaces, because one space is usual in a product.
        """
        least_space = 2 if label[0].type == "ROUND" else 1
        has_a_new_name = label[-2].type == "NAME" and label[-2] not in self._own_words
        is_named = has_a_new_name and _is_greek(label[-2]) and _NAMED.fullmatch("".join(label))
        if _NUMBERED.fullmatch("".join(label)) and has_a_new_name:  # as in (1a)
            least_space = 1
        if (is_named or _NUMBERED.fullmatch("".join(label))) and (space or 0) >= least_space:
            self._removed.append(label)
            return True
        if _NAMED.fullmatch("".join(label)) and space:
            self._kept.append(label)
        else:
            self._note_if_numbered(label)
        return False

    def remarks(self) -> list[Remark]:
        """Return one warning for all removed equation labels, and one for possible labels that
        stay.
        """
        found = []
        if self._removed:
            reading = "is read as the label of the equation, and is ignored"
            advice = "If it is a factor, write * between it and the other factor."
            found.append(_about(self._removed, reading, advice))
        if self._kept:
            reading = "is read as a part of the formula"
            advice = "If it is the label of the equation, delete it."
            found.append(_about(self._kept, reading, advice))
        return found


def _about(labels: Sequence[list[Token]], reading: str, advice: str) -> Remark:
    first, *others = labels
    sentences = [f"{abridged(''.join(first))} {reading}.", advice]
    if others:
        lines = some_of([str(label[0].line) for label in others], MOST_NAMED)
        sentences.append(f"The same applies in line{'s' if len(others) > 1 else ''} {lines}.")
    return warning_at(first[0], " ".join(sentences))


def _is_greek(name: str) -> bool:
    """Return whether the name starts with a lower-case Greek letter.

    Books often label a constraint with its dual multiplier, as in (λ).
    """
    return "α" <= name[0] <= "ω"


def _bracket_at_the_end(tokens: list[Token]) -> list[Token]:
    if tokens[-1].type in CLOSING:
        for length in range(3, min(_MOST_TOKENS, len(tokens)) + 1):
            if tokens[-length].type in OPENING:
                return tokens[-length:]
    return []


def _bracket_at_the_start(tokens: list[Token]) -> list[Token]:
    if tokens[0].type in OPENING:
        for length in range(3, min(_MOST_TOKENS, len(tokens)) + 1):
            if tokens[length - 1].type in CLOSING:
                return tokens[:length]
    return []


def refuse_a_close_label(tokens: list[Token]) -> None:
    """Raise an error if a number in round brackets could be an equation label or a factor.

    For example, "x <= 4 (2)" is as likely to mean x <= 8 as x <= 4.
    """
    first, last = tokens[:3], tokens[-3:]
    is_a_term = len(tokens) > 3 and tokens[-4].type not in ("NAME", "NUMBER", "ROUND_END")
    for three in (first, [] if is_a_term else last):
        is_in_brackets = [token.type for token in three] == _IN_ROUND_BRACKETS
        if is_in_brackets and three[1].replace(".", "").isdigit():
            raise error_at(
                three[0],
                f"({abridged(three[1])}) looks like the label of an equation. Delete it, or if it "
                "is a coefficient, delete its brackets.",
            )
