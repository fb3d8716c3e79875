"""Gather tokens into whole lines: one that is plainly unfinished takes in the next."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from ... import limits
from ...errors import TooLargeError
from ..remarks import Remark
from .labels import Labels
from .mistakes import gap, mistake
from .syntax import Token
from .words import IN_DECLARATIONS, PLAYERS, SENSES, word

_OPENING = ("ROUND", "SQUARE", "CURLY")
_CLOSING = ("ROUND_END", "SQUARE_END", "CURLY_END")
_NEVER_LAST = ("SIGN", "TIMES", "OVER", "RELATION", "_IN", "_COLON")
_NEVER_FIRST = ("TIMES", "OVER", "RELATION", "_IN", "IN_SET")


@dataclass
class Line:
    tokens: list[Token]
    stands_alone: bool
    """Whether it cannot go on from the one before, as after "s.t." or a semicolon."""


def whole_lines(tokens: list[Token], remarks: list[Remark]) -> Iterator[Line]:
    labels = Labels()
    pieces = (Line(labels.without_labels(p.tokens), p.stands_alone) for p in _pieces(tokens))
    for line in _joined(pieces):
        yield from _cut_at_commas(line)
    remarks += labels.remarks()


def _pieces(tokens: list[Token]) -> Iterator[Line]:
    """What stands between line ends, semicolons and "s.t.". In brackets a line end is a space."""
    piece, open_brackets = Line([], stands_alone=True), []
    for token in tokens:
        if token.type in _OPENING:
            open_brackets.append(token)
            if len(open_brackets) > limits.MAX_NESTING:
                sentence = f"brackets nest deeper than the limit of {limits.MAX_NESTING}."
                raise mistake(token, sentence, TooLargeError)
        elif token.type in _CLOSING:
            if not open_brackets:
                raise mistake(token, f"this {token} closes no bracket.")
            open_brackets.pop()

        if token.type == "NEWLINE" and (open_brackets or not piece.tokens):
            continue
        if token.type == "_COLON" and not piece.tokens:  # as in "subject to:"
            continue
        if token.type not in ("NEWLINE", "SEMICOLON", "SUCH_THAT"):
            piece.tokens.append(token)
            continue
        if token.type == "SEMICOLON" and open_brackets:
            raise mistake(token, "a semicolon cannot stand in brackets. Write a comma.")
        if open_brackets:
            break
        if piece.tokens:
            yield piece
        piece = Line([], stands_alone=token.type != "NEWLINE")
    if open_brackets:
        raise mistake(open_brackets[0], f"this {open_brackets[0]} is never closed.")
    if piece.tokens:
        yield piece


def _joined(pieces: Iterator[Line]) -> Iterator[Line]:
    line: Line | None = None
    only_names = False
    for piece in pieces:
        if line and not piece.stands_alone and _goes_on(line.tokens, piece.tokens, only_names):
            line.tokens += piece.tokens
        else:
            if line:
                yield line
            line, only_names = piece, True
        only_names = only_names and all(t.type in ("NAME", "_COMMA", "DOTS") for t in piece.tokens)
        only_names = only_names and not _has_two_words_in_a_row(piece.tokens)
    if line:
        yield line


def _has_two_words_in_a_row(tokens: list[Token]) -> bool:
    return any(a.type == b.type == "NAME" for a, b in zip(tokens, tokens[1:], strict=False))


def _goes_on(before: list[Token], tokens: list[Token], only_names: bool) -> bool:
    last, first = before[-1], tokens[0]
    if first.type == "_IN" and len(tokens) > 1 and tokens[1].type == "_COLON":  # a row's name
        return False
    if last.type == first.type == "SIGN":
        raise mistake(first, "the line before ends with a sign too. Delete one of the two.")
    if last.type in _NEVER_LAST or first.type in _NEVER_FIRST:
        return True
    if word(last) in SENSES:
        return len(before) == 1 or before[-2].type == "_COLON" or word(before[0]) in PLAYERS
    return only_names and last.type in ("_COMMA", "DOTS")


def _cut_at_commas(line: Line) -> Iterator[Line]:
    """On paper, "x <= 4, y >= 0." is two rows."""
    tokens = _with_whole_numbers(line.tokens)
    if len(tokens) > 1 and tokens[-1].type in ("_COMMA", "STOP"):
        tokens.pop()
    part, depth, is_complete = Line([], line.stands_alone), 0, False
    for token, following in zip(tokens, [*tokens[1:], tokens[-1]], strict=True):
        depth += (token.type in _OPENING) - (token.type in _CLOSING)
        is_cut = token.type == "_COMMA" and not depth and is_complete
        if is_cut and not _starts_a_property(following):
            _refuse_shared_limits(part.tokens, token)
            yield part
            part, is_complete = Line([], stands_alone=True), False
            continue
        is_type = bool(part.tokens) and part.tokens[-1].type == "NAME" == token.type
        is_type = is_type and IN_DECLARATIONS.get(word(token)) == "TYPE"
        is_complete = is_complete or is_type or token.type in ("RELATION", "_IN", "IN_SET")
        part.tokens.append(token)
    if part.tokens:
        yield part


def _starts_a_property(token: Token) -> bool:
    return token.type in ("_IN", "IN_SET") or word(token) in (*IN_DECLARATIONS, "gridded")


def _refuse_shared_limits(before: list[Token], comma: Token) -> None:
    if [token.type for token in before if token.type != "SIGN"] == ["NUMBER", "RELATION", "NAME"]:
        raise mistake(
            comma,
            "this may be two rows, or two limits for each variable. Put the rows on lines of "
            "their own, or declare the limits, as in x, y in [0, 4].",
        )


def _with_whole_numbers(tokens: list[Token]) -> list[Token]:
    """2,5 and 1 200 become one token each. In a declaration's brackets, a comma only separates."""
    found: list[Token] = []
    depth, declares = 0, False
    for token in tokens:
        depth += (token.type in _OPENING) - (token.type in _CLOSING)
        declares = declares or token.type == "_IN"
        if token.type != "NUMBER" or not found:
            found.append(token)
        elif _is_group_of_thousands(found[-1], token):
            found[-1] = found[-1].update(value=f"{found[-1]} {token}")
        elif _is_decimal_comma(found[-2:], token) and not (declares and depth):
            found[-2:] = [found[-2].update(value=f"{found[-2]},{token}")]
        else:
            found.append(token)
        if token.type == "NUMBER" and len(found[-1]) > limits.MAX_NUMBER_CHARACTERS:
            sentence = f"a number may have {limits.MAX_NUMBER_CHARACTERS} characters."
            raise mistake(found[-1], sentence, TooLargeError)
    return found


def _is_group_of_thousands(before: Token, token: Token) -> bool:
    has_three_digits = len(token.partition(".")[0]) == 3
    return before.type == "NUMBER" and gap(before, token) == 1 and has_three_digits


def _is_decimal_comma(before: list[Token], token: Token) -> bool:
    if [each.type for each in before] != ["NUMBER", "_COMMA"]:
        return False
    return gap(before[0], before[1]) == gap(before[1], token) == 0
