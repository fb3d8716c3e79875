"""Read names with subscripts and superscripts, such as x_{i+1}, a[i, j] and c^T.

A "script" is a subscript, a superscript or an index in square brackets.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from ..syntax import Token, joined, tokens_of
from ..words import SENSES, word
from .brackets import partners, with_unpaired_marked

_STEM = re.compile(r"[^\W\d][^\W_]*'*")
_BARE_SCRIPT = re.compile(r"[_^]([^\W_]+|\+)")
_CLOSERS = {"{": "}", "[": "]", "(": ")"}
_NUMBER_SETS = "ZRNℤℝℕ"


class Script(NamedTuple):
    """One subscript, superscript or index in square brackets of a name."""

    written: str
    """The subscript or superscript as it was typed, with its _ or ^ and its brackets, as in
    _{i,j}.
    """
    content: str

    @property
    def is_superscript(self) -> bool:
        return self.written[0] == "^"

    @property
    def is_bare(self) -> bool:
        """Return whether this subscript or superscript has no brackets.

        It may then be only a part of a name, as in max_load.
        """
        return self.written[1:] == self.content


def split(name: str) -> tuple[str, list[Script]] | None:
    """Split a name into its stem and its subscripts and superscripts: x_i^2 gives x, _i and ^2.

    Return `None` if the name has another form. A prime (') is always added to the stem.
    """
    start = _STEM.match(name)
    if start is None:
        return None
    stem, scripts, position = start[0], [], start.end()
    while position < len(name):
        if name[position] == "'":
            stem, position = stem + "'", position + 1
            continue
        script = _script_at(name, position)
        if script is None:
            return None
        scripts.append(script)
        position += len(script.written)
    return stem, scripts


def _script_at(name: str, position: int) -> Script | None:
    if bare := _BARE_SCRIPT.match(name, position):
        return Script(bare[0], bare[1])
    opening = position + 1 if name[position] in "_^" else position
    bracket = name[opening : opening + 1]
    if bracket not in _CLOSERS:
        return None
    depth = 0
    for end in range(opening, len(name)):
        depth += (name[end] == bracket) - (name[end] == _CLOSERS[bracket])
        if depth == 0:
            return Script(name[position : end + 1], name[opening + 1 : end].strip())
    return None


def tokens_in(text: str, place: Token) -> list[Token]:
    """Return the tokens of the text inside a subscript or superscript, all positioned at
    `place`.
    """
    tokens = with_scripts_joined(with_unpaired_marked(tokens_of(text)), text)
    for token in tokens:
        token.line, token.column = place.line, place.column
        token.end_line, token.end_column = place.line, place.column + 1
    return tokens


def with_scripts_joined(tokens: list[Token], text: str) -> list[Token]:
    """Join each name with its subscripts and superscripts into one token.

    The positions of the tokens must refer to `text`.
    """
    closing = partners(tokens)
    found: list[Token] = []
    k = 0
    while k < len(tokens):
        token, end = tokens[k], k
        if token.type == "NAME" and _touches(tokens, k + 1) and not token.startswith('"'):
            follows_in = k > 0 and (
                tokens[k - 1].type == "_IN" or tokens[k - 1] == "*" and token.endswith("_")
            )
            is_a_set = follows_in and token[0] in _NUMBER_SETS
            while (further := _end_of_script(tokens, end, closing, is_a_set)) is not None:
                end = further
        if end > k:
            name = text[token.start_pos : tokens[end].end_pos]
            token = joined(token, tokens[end], _without_star(name))
        found.append(token)
        k = end + 1
    return found


def _without_star(name: str) -> str:
    """Remove a superscript * from a name.

    Papers write y^* for the follower's best response, which is read as the variable y.
    """
    return re.sub(r"\^(\*|\{\s*\*\s*\})", "", name)


def _touches(tokens: Sequence[Token], k: int) -> bool:
    return k < len(tokens) and tokens[k].start_pos == tokens[k - 1].end_pos


def _end_of_script(
    tokens: Sequence[Token], last: int, closing: dict[int, int], is_a_set: bool
) -> int | None:
    """Return the position of the last token of the subscript or superscript after position `last`.

    Return `None` if no subscript or superscript follows.
    """
    k = last + 1
    if not _touches(tokens, k):
        return None
    token = tokens[k]
    if token.type == "_CARET" and _touches(tokens, k + 1):
        if tokens[k + 1].type in ("NAME", "NUMBER", "TIMES") or (is_a_set and tokens[k + 1] == "+"):
            return k + 1
        return _closing_in_the_line(tokens, k + 1, closing)
    if token.type == "CURLY" and tokens[last].endswith("_"):
        return _closing_in_the_line(tokens, k, closing)
    if token.type == "SQUARE" and word(tokens[last]) not in SENSES:
        return _closing_in_the_line(tokens, k, closing)
    if token.type == "NAME" and token.startswith("_") or token == "'":
        return k
    if is_a_set and token == "-" and tokens[last].endswith("_"):
        return k
    if is_a_set and (token == "+" or tokens[last] == "+" and token.type in ("NAME", "NUMBER")):
        is_in_a_range = any(each.type == "DOTS" for each in tokens[k : k + 3])  # N+1..9
        return None if is_in_a_range else k
    return None


def _closing_in_the_line(tokens: Sequence[Token], k: int, closing: dict[int, int]) -> int | None:
    if k not in closing or any(token.type == "NEWLINE" for token in tokens[k : closing[k]]):
        return None
    return closing[k]
