"""Decide whether a line continues the previous line, because one of the two is incomplete.

Two lines are not joined if the second is a separate statement. An error is then reported in the
line that contains it. `wrapping.py` decides about lines that start with + or -.
"""

from __future__ import annotations

import itertools

from .messages import error_at
from .notation.quantifiers import starts_with_a_range
from .syntax import Token
from .words import PLAYERS, SENSES, TIES, TYPES, word

Tokens = list[Token]
_OPERATORS = ("SIGN", "TIMES", "OVER", "RELATION", "_IN", "_DEFINES", "SUM")
_COMPLETING = ("RELATION", "_IN", "_DEFINES")


def continues_line(before: Tokens, tokens: Tokens, only_names: bool) -> bool:
    """Return whether the line `tokens` continues the line `before`.

    `only_names` says whether the line `before` is only a list of names.
    """
    last, first = before[-1], tokens[0]
    if (
        first.type == "_IN" and len(tokens) > 1 and tokens[1].type == "_COLON"
    ):  # a constraint's name
        return False
    if last.type in _OPERATORS:
        if _is_a_heading(tokens) or _is_a_new_statement(before, tokens):
            return False
        if last.type == first.type == "SIGN":
            raise error_at(
                first,
                "this line starts with + or -, and the line before ends with + or -. Delete one "
                "of the two signs.",
            )
        return True
    if first.type == "FOR":
        return not starts_with_a_range(tokens)
    if first.type == "_IN":
        return not _has_any(before, *_COMPLETING) and word(before[0]) not in (*SENSES, *PLAYERS)
    if first == "=":
        return not _has_any(before, *_COMPLETING)
    if last.type in ("_COLON", "FOR") or first.type in ("TIMES", "OVER", "RELATION"):
        return True
    if word(last) in SENSES:
        is_a_sense = len(before) == 1 or before[-2].type == "_COLON" or word(before[0]) in PLAYERS
        return is_a_sense and not _has_an_inequality(tokens)
    return only_names and last.type in ("_COMMA", "DOTS") and not _is_a_heading(tokens)


def _has_any(tokens: Tokens, *kinds: str) -> bool:
    return any(token.type in kinds for token in tokens)


def _has_an_inequality(tokens: Tokens) -> bool:
    """Return whether the line has <= or >= before its first comma, and so is not an objective.

    An = does not count, because an objective may have a name, as in "z = x + y". A constraint may
    follow an objective after a comma.
    """
    start = itertools.takewhile(lambda token: token.type != "_COMMA", tokens)
    return any(token.type == "RELATION" and token != "=" for token in start)


def _is_a_heading(tokens: Tokens) -> bool:
    """Return whether the line is a player's heading, a tie-breaking rule or an objective."""
    first, is_alone = word(tokens[0]), len(tokens) == 1 or tokens[1].type == "_COLON"
    if first in (*PLAYERS, *TIES):
        return is_alone
    return (
        first in SENSES and len(tokens) > 1 and tokens[1].type not in ("_COMMA", "_IN", "RELATION")
    )


def _is_a_new_statement(before: Tokens, tokens: Tokens) -> bool:
    """Return whether the line `tokens` is a new statement, although `before` ends in an
    operator.
    """
    tokens = list(itertools.takewhile(lambda token: token.type != "FOR", tokens))
    if not _has_any(tokens, "RELATION"):
        return _has_any(tokens, "_DEFINES") or _is_a_declaration(tokens)
    relations = [k for k, token in enumerate(before) if token.type == "RELATION"]
    if not relations:
        return word(before[0]) in SENSES or _has_any(before, *_COMPLETING)
    colon = next((k for k, token in enumerate(before) if token.type == "_COLON"), -1)
    starts_with_a_limit = not _has_any(before[colon + 1 : relations[0]], "NAME")  # as in 1 <= x +
    return len(relations) > 1 or not starts_with_a_limit or before[relations[0]] == "="


def _is_a_declaration(tokens: Tokens) -> bool:
    """Return whether a line is a list of names followed by a variable type or by "in"."""
    if not tokens or tokens[0].type != "NAME":
        return False
    rest = list(itertools.dropwhile(lambda token: token.type in ("NAME", "_COMMA", "DOTS"), tokens))
    return rest[0].type == "_IN" if rest else len(tokens) > 1 and word(tokens[-1]) in TYPES.values()
