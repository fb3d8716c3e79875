"""Group tokens into logical lines. A line that is clearly unfinished is joined with the next."""

from __future__ import annotations

import itertools
from collections.abc import Container, Iterator
from dataclasses import dataclass, replace

from ... import limits
from ...errors import TooLargeError
from ..remarks import Remark
from .joining import continues_line
from .labels import Labels
from .messages import error_at, gap
from .notation.brackets import outside_brackets
from .notation.quantifiers import Quantifiers
from .syntax import CLOSING, OPENING, SEPARATORS, Token, joined
from .words import IN_DECLARATIONS, SENSES, TYPES, word


@dataclass
class LogicalLine:
    """The tokens of one logical line: usually one statement, which may span several typed lines."""

    tokens: list[Token]
    stands_alone: bool
    """True if the line cannot continue the previous one, as after "s.t." or a semicolon."""
    follows_such_that: bool = False


def logical_lines(
    tokens: list[Token], own_words: Container[str], remarks: list[Remark]
) -> Iterator[LogicalLine]:
    """Yield the tokens as logical lines, which usually have one statement each.

    Unfinished lines are joined, and a line with several statements is split. Equation labels such
    as (2) are removed, and each index range such as "for i in S" becomes one token.
    """
    labels, quantifiers = Labels(own_words), Quantifiers(tokens, own_words)
    above: list[Token] = []
    for line in _joined(_pieces(tokens, labels), quantifiers):
        written = line.tokens
        line.tokens = quantifiers.packed(written, above if written[0].type == "SIGN" else [])
        yield from _sharing_ranges(list(_split_at_commas(line)))
        above = written
    remarks += labels.remarks()


def _pieces(tokens: list[Token], labels: Labels) -> Iterator[LogicalLine]:
    """Yield the tokens between line ends, semicolons and "s.t.", without equation labels.

    Inside brackets, a line end counts as a space.
    """
    piece, open_brackets = LogicalLine([], stands_alone=True), []
    for token in tokens:
        if token.type in OPENING:
            open_brackets.append(token)
        elif token.type in CLOSING and open_brackets:
            open_brackets.pop()

        if token.type == "NEWLINE" and (open_brackets or not piece.tokens):
            continue
        if token.type == "_COLON" and not piece.tokens:  # as in "subject to:"
            continue
        if token.type not in SEPARATORS or open_brackets and token.type == "SUCH_THAT":
            piece.tokens.append(token)
            continue
        if open_brackets:
            raise error_at(
                token, "a semicolon cannot be used inside brackets. Write a comma instead."
            )
        follows_such_that = token.type == "SUCH_THAT"
        if piece.tokens:
            piece.tokens = labels.without_labels(piece.tokens)
            yield piece
        else:
            follows_such_that = follows_such_that or piece.follows_such_that
        piece = LogicalLine([], token.type != "NEWLINE", follows_such_that)
    if piece.tokens:
        piece.tokens = labels.without_labels(piece.tokens)
        yield piece


def _joined(pieces: Iterator[LogicalLine], quantifiers: Quantifiers) -> Iterator[LogicalLine]:
    line: LogicalLine | None = None
    only_names = False
    for piece in pieces:
        if (
            line
            and not piece.stands_alone
            and continues_line(line.tokens, piece.tokens, only_names)
        ):
            line.tokens += piece.tokens
        elif line and not piece.stands_alone and quantifiers.continues(line.tokens, piece.tokens):
            line.tokens += [piece.tokens[0].update(type="FOR", value="for"), *piece.tokens]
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


def _sharing_ranges(parts: list[LogicalLine]) -> list[LogicalLine]:
    """Give each statement in `parts` that has no index range the range of the next that has one.

    In "x_i >= 0, y_i >= 0 for all i", the range applies to both constraints. An objective gets no
    range.
    """
    shared: list[Token] = []
    for part in reversed(parts):
        own = [token for token in part.tokens if token.type == "FOR"]
        if not own and word(part.tokens[0]) not in SENSES and part.tokens[0].type != "CLOSE":
            part.tokens += shared
        shared = own or shared
    return parts


def _split_at_commas(line: LogicalLine) -> Iterator[LogicalLine]:
    """Yield the statements of a line that are separated by commas or by "and".

    For example, "x <= 4, y >= 0." and "x <= 4 and y >= 0" are each two constraints.
    """
    tokens = _with_numbers_joined(line.tokens)
    if len(tokens) > 1 and tokens[-1].type in ("_COMMA", "STOP"):
        tokens.pop()
    start, is_complete = 0, False
    for k, token in outside_brackets(tokens):
        if token.type in ("RELATION", "_IN", "CLOSE"):
            is_complete = True
        elif token.type == "NAME" and k > start and tokens[k - 1].type == "NAME":
            is_complete = is_complete or token.lower() in TYPES
        if k < start or token.type != "_COMMA" and token != "and":
            continue
        last = k + 1 if tokens[k + 1 : k + 2] == ["and"] else k  # as in ", and"
        is_an_objective = k > start + 1 and any(
            word(t) in SENSES for t in tokens[start : start + 4]
        )
        if _has_a_statement(tokens, last) and (is_complete or is_an_objective):
            is_cut = True
        else:
            following = tokens[min(k + 1, len(tokens) - 1)]
            is_cut, last = token == "," and is_complete and not _starts_a_property(following), k
        if is_cut:
            _refuse_shared_limits(tokens[start:k], token)
            yield _part(line, tokens[start:k], is_first=start == 0)
            start, is_complete = last + 1, False
    if tokens[start:]:
        yield _part(line, tokens[start:], is_first=start == 0)


def _part(line: LogicalLine, tokens: list[Token], is_first: bool) -> LogicalLine:
    return replace(line, tokens=tokens) if is_first else LogicalLine(tokens, stands_alone=True)


def _has_a_statement(tokens: list[Token], k: int) -> bool:
    """Return whether a complete constraint or declaration follows token `k`, before any comma."""
    rest = list(itertools.takewhile(lambda token: token.type != "_COMMA", tokens[k + 1 : k + 100]))
    if len(rest) < 2 or _starts_a_property(rest[0]) or rest[0].type == "RELATION":
        return False
    return any(token.type in ("RELATION", "_IN") or word(token) in TYPES for token in rest)


def _starts_a_property(token: Token) -> bool:
    return token.type == "_IN" or word(token) in (*IN_DECLARATIONS, "gridded")


def _refuse_shared_limits(before: list[Token], comma: Token) -> None:
    kinds = [token.type for token in before if token.type != "SIGN"]
    if kinds == ["NUMBER", "RELATION", "NAME"] and comma == ",":
        raise error_at(
            comma,
            "this may be two constraints, or a lower and an upper bound on each variable. Put "
            "each constraint on its own line, or declare the bounds, as in x, y in [0, 4].",
        )


def _with_numbers_joined(tokens: list[Token]) -> list[Token]:
    """Return the tokens with each number like 2,5 or 1 200 joined into one token.

    Inside the brackets of a declaration or a definition, a comma is never a decimal mark.
    """
    found: list[Token] = []
    depth, declares = 0, False
    for token in tokens:
        depth += (token.type in OPENING) - (token.type in CLOSING)
        declares = declares or token.type in ("_IN", "_DEFINES")
        if token.type != "NUMBER" or not found:
            found.append(token)
        elif _is_group_of_thousands(found[-1], token):
            found[-1] = joined(found[-1], token, f"{found[-1]} {token}")
        elif _is_decimal_comma(found[-2:], token) and not (declares and depth):
            found[-2:] = [joined(found[-2], token, f"{found[-2]},{token}")]
        else:
            found.append(token)
        if token.type == "NUMBER" and len(found[-1]) > limits.MAX_NUMBER_CHARACTERS:
            sentence = f"a number may have at most {limits.MAX_NUMBER_CHARACTERS} characters."
            raise error_at(found[-1], sentence, TooLargeError)
    return found


def _is_group_of_thousands(before: Token, token: Token) -> bool:
    has_three_digits = len(token.partition(".")[0]) == 3
    return before.type == "NUMBER" and gap(before, token) == 1 and has_three_digits


def _is_decimal_comma(before: list[Token], token: Token) -> bool:
    if [each.type for each in before] != ["NUMBER", "_COMMA"]:
        return False
    return gap(before[0], before[1]) == gap(before[1], token) == 0
