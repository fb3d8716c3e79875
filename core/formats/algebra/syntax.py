"""The grammar at work: text to tokens, and a statement's tokens to a tree."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias

from lark import Lark, UnexpectedCharacters, UnexpectedToken

from .mistakes import after, cut, mistake

Token: TypeAlias = Any
"""Lark's: a string with a `type`, which the grammar names, and a `line` and a `column`."""
Node: TypeAlias = Any
"""Lark's `Tree`: the name of a rule as its `data`, and tokens and trees as its `children`."""

_GRAMMAR = Path(__file__).with_name("bilevel.lark")
_STRICT = "{0} is a strict relation, which a problem cannot have. Write {0}= instead."
_UNKNOWN_SIGNS = {
    "<>": _STRICT,
    "≠!": "a row cannot say that two things differ. Its relation is <=, >= or =.",
    "^": "^ is a power, and a problem must be linear. Write out a number's power.",
    "|": "an absolute value is not linear. Write a row for each of its two signs.",
    "∑∀": "{0} is not understood. Write the terms and rows out; x1 + ... + x9 is a run.",
    "\\&$": "{0} is not understood. Write plain algebra with no LaTeX and no units: 3 x1 <= 4.",
    "%": "% is not understood. Write 5% as 0.05, and start a comment with #.",
    '"': "this quotation mark is not closed on its line.",
}
_EXPECTED = (
    ("CURLY", "the variables' values, such as {0, 1}, 0..3 or [0, 2.5]"),
    ("INFINITY", "a number"),
    ("NUMBER", "a number or a variable"),
    ("ROUND_END", "+, - or a closing bracket"),
    ("CURLY_END", "a comma or }"),
    ("SQUARE_END", "a closing bracket"),
    ("_IN", "a comma, or what the variables are, such as binary, in 0..3 or in [0, 2.5]"),
    ("RELATION", "+, - or a relation"),
    ("SIGN", "+ or -"),
    ("NAME", "a variable"),
    ("_COMMA", "a comma"),
    ("DOTS", "two dots, as in 0..3"),
)
"""The first of these tokens that could have come gives the words for all that could."""


@cache
def _parser() -> Lark:
    starts = ["objective", "row", "rows", "declaration", "between"]
    return Lark(_GRAMMAR.read_text("utf-8"), parser="lalr", lexer="basic", start=starts)


def tokens_of(text: str) -> list[Token]:
    try:
        return list(_parser().lex(text))
    except UnexpectedCharacters as error:
        raise mistake(error, _about_a_character(error.char)) from None


def _about_a_character(character: str) -> str:
    for characters, sentence in _UNKNOWN_SIGNS.items():
        if character in characters:
            return sentence.format(character)
    return (
        f"{character!r} has no meaning here. If it is part of a name, put that name in double "
        "quotes; if it is part of a remark, start that with #."
    )


def tree_of(kind: str, tokens: Sequence[Token]) -> Node:
    """`kind` is the grammar's rule for the whole statement."""
    parser = _parser().parse_interactive(start=kind)
    previous = None
    try:
        for token in tokens:
            parser.feed_token(token)
            previous = token
        return parser.feed_eof(previous)
    except UnexpectedToken as error:
        raise _unexpected(error.token, previous, parser.accepts()) from None


def _unexpected(token: Token, previous: Token, possible: set[str]) -> Exception:
    wanted = next((words for name, words in _EXPECTED if name in possible), "the end of the line")
    if token.type == "$END":
        return mistake(after(previous), f"the line ends after {cut(previous)}. Expected {wanted}.")
    if token.type == "NUMBER" and "TIMES" in possible:
        return mistake(
            token,
            f"a sign is missing between {cut(previous)} and {cut(token)}. Write a coefficient "
            "before its variable, and an index with no space, as in 3 x1.",
        )
    if token == previous == "/":
        return mistake(previous, "a comment starts with #.")
    return mistake(token, f"{cut(token)} cannot stand here. Expected {wanted}.")


def name_token(name: str, place: Token) -> Token:
    """For a name that a run stands for."""
    return place.update(type="NAME", value=name if name.isidentifier() else json.dumps(name))


def name_of(token: Token) -> str:
    """The name that a token spells. Spaces in an index do not count, so x[1, 2] is x[1,2]."""
    if not token.startswith('"'):
        return re.sub(" ", "", token) if " " in token else token.value
    try:
        return str(json.loads(token.value))
    except ValueError:
        raise mistake(token, "within quotes, write a backslash as two, and a tab as \\t.") from None
