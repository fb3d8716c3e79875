"""Use the grammar to split text into tokens, and to parse a statement's tokens into a tree."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeAlias

import lark

from .messages import abridged, after, error_at

Token: TypeAlias = Any
"""A token of the Lark parser: a string with a `type` from the grammar, a `line` and a `column`."""
Node: TypeAlias = Any
"""A parse tree of the Lark parser. `data` is the rule's name, and `children` are tokens and
trees.
"""

OPENING = ("ROUND", "SQUARE", "CURLY")
CLOSING = ("ROUND_END", "SQUARE_END", "CURLY_END")
SEPARATORS = ("NEWLINE", "SEMICOLON", "SUCH_THAT")
POWER = "^ is a power, and a problem must be linear. Only a number can be raised to a power."
ABSOLUTE_VALUE = "an absolute value is not linear. Write a constraint for each of its two signs."

_GRAMMAR = Path(__file__).with_name("bilevel.lark")
_STARTS = ["objective", "row", "rows", "declaration", "owners", "definition", "loops", "indices"]
_DIFFER = "a constraint cannot say that two things differ. Its relation must be <=, >= or =."
_MISPLACED = {
    "<": "< is a strict relation, which a problem cannot have. Write <= instead.",
    ">": "> is a strict relation, which a problem cannot have. Write >= instead.",
    **dict.fromkeys(("!=", "<>", "≠"), _DIFFER),
    "^": POWER,
    "|": ABSOLUTE_VALUE,
    "%": "% is not understood. Write 5% as 0.05, and start a comment with #.",
    '"': "this quotation mark is not closed on the same line.",
    **{sign: f"this {sign} is never closed." for sign in "([{"},
    **{sign: f"this {sign} has no matching opening bracket." for sign in ")]}"},
}
_EXPECTED = (
    ("LOW_END", "the variables' values, such as {0, 1}, 0..3 or [0, 2.5]"),
    ("INFINITY", "a number"),
    ("NUMBER", "a number or a variable"),
    ("ROUND_END", "+, - or a closing bracket"),
    ("CURLY_END", "a comma or }"),
    ("SQUARE_END", "a closing bracket"),
    ("_IN", "a comma, or the variables' type or values, such as binary, in 0..3 or in [0, 2.5]"),
    ("_END", "a comma, or the end of the index range"),
    ("RELATION", "+, - or a relation (<=, >= or =)"),
    ("SIGN", "+ or -"),
    ("VARIABLE", "a variable"),
    ("_COMMA", "a comma"),
    ("DOTS", "two dots, as in 0..3"),
)
"""Pairs of a token type and its description for "Expected ..." in a syntax error. The message uses
the first type in this list that the parser could have accepted.
"""


class Packed(lark.Token):
    """A token that contains other tokens. For example, a summation sign contains its index range.

    The code that splits a text into statements sees only the outer token, so an inner comma or =
    cannot mislead it.
    """

    inner: list[Token]


def packed(kind: str, value: str, place: Token, inner: Sequence[Token]) -> Token:
    token = Packed.new_borrow_pos(kind, value, place)
    token.inner = list(inner)
    return token


def inner_of(token: Token) -> list[Token]:
    return token.inner if isinstance(token, Packed) else []


def joined(first: Token, last: Token, value: str) -> Token:
    """Return one token with the text `value` that spans `first` to `last`, with the type of
    `first`.
    """
    token = first.update(value=value)
    token.end_pos, token.end_line, token.end_column = last.end_pos, last.end_line, last.end_column
    return token


@cache
def _parser() -> lark.Lark:
    grammar = _GRAMMAR.read_text("utf-8")
    return lark.Lark(grammar, parser="lalr", lexer="basic", start=[*_STARTS, "between"])


def tokens_of(text: str) -> list[Token]:
    """Return the tokens of any text. A character that has no meaning gets the type UNKNOWN."""
    return list(_parser().lex(text))


def tree_of(kind: str, tokens: Sequence[Token]) -> Node:
    """Parse the tokens by the grammar's rule `kind`."""
    tokens = list(_unpacked(tokens))
    for token in tokens:
        if token.type == "UNKNOWN":
            raise error_at(token, _MISPLACED.get(token[0]) or _about_a_character(token))
    parser = _parser().parse_interactive(start=kind)
    previous = None
    try:
        for token in tokens:
            parser.feed_token(token)
            previous = token
        return parser.feed_eof(previous)
    except lark.UnexpectedToken as error:
        raise _unexpected(error.token, previous, partial(_could_take, parser)) from None


def _unpacked(tokens: Sequence[Token]) -> Iterator[Token]:
    """Yield the tokens, with each summation sign followed by the tokens of its index range.

    The commas around the dots in 1, ..., n are left out.
    """
    for k, token in enumerate(tokens):
        if token.type == "_COMMA" and any(t.type == "DOTS" for t in tokens[max(k - 1, 0) : k + 2]):
            continue
        yield token
        if token.type in ("SUM", "SUM_OF"):
            yield from _unpacked(token.inner)
            yield token.update(type="_END", value="the end of the index range")


def _about_a_character(token: Token) -> str:
    if token.startswith("\\"):
        return (
            f"the LaTeX command {abridged(token)} is not known. If it is a macro of your own, "
            "write out what it stands for."
        )
    return (
        f"{token.value!r} has no meaning here. If it is part of a name, put that name in double "
        "quotes. If it is part of a comment, start the comment with #."
    )


def _could_take(parser: Any, kind: str) -> bool:
    """Return whether the parser would accept a token of type `kind` next."""
    if kind not in parser.choices():
        return False
    try:
        parser.copy(deepcopy_values=False).feed_token(lark.Token(kind, ""))
    except lark.UnexpectedToken:
        return False
    return True


def _unexpected(token: Token, previous: Token, could_take: Callable[[str], bool]) -> Exception:
    wanted = next((words for name, words in _EXPECTED if could_take(name)), "the end of the line")
    if token.type == "$END" and previous.type == "_END":
        return error_at(
            previous, "this sum has no terms. Write the terms after the sum, on the same line."
        )
    if token.type == "$END":
        return error_at(
            after(previous), f"the line ends after {abridged(previous)}. Expected {wanted}."
        )
    if token.type == "_END":
        return error_at(token, f"the index range of this sum is not complete. Expected {wanted}.")
    if token.type in ("COMPARE", "_CARET", "BAR"):
        return error_at(token, _MISPLACED[str(token)])
    if token.type == "CURLY" and previous is not None and previous.type == "RELATION":
        return error_at(
            token, "a constraint cannot have a set or a list of cases after <=, >= or =."
        )
    if token.type == "NUMBER" and could_take("TIMES"):
        return error_at(
            token,
            f"an operator such as + or - is missing between {abridged(previous)} and "
            f"{abridged(token)}. Write a coefficient before its variable, and put no space before "
            "an index, as in 3 x1.",
        )
    if token == previous == "/":
        return error_at(previous, "// does not start a comment. Start a comment with #.")
    typed = abridged(token).strip('"')
    return error_at(token, f'"{typed}" cannot be used here. Expected {wanted}.')


def name_token(name: str, place: Token) -> Token:
    """Return a NAME token for `name`, quoted if necessary, at the position of the token `place`."""
    return place.update(type="NAME", value=name if name.isidentifier() else json.dumps(name))


def name_of(token: Token) -> str:
    """Return a token's name without quotes. Spaces in an index are removed: x[1, 2] gives
    x[1,2].
    """
    if not token.startswith('"'):
        return re.sub(" ", "", token) if " " in token else token.value
    try:
        return str(json.loads(token.value))
    except ValueError:
        raise error_at(
            token,
            "this name in quotes has a backslash or an invisible character that cannot be read. "
            "Write a backslash as \\\\, and a tab as \\t.",
        ) from None
