"""Make statements of a text's lines, and say what kind each is."""

from __future__ import annotations

import itertools
from typing import NamedTuple

from ..remarks import Remark
from .lines import whole_lines
from .syntax import Token, name_of, name_token
from .words import IN_DECLARATIONS, PLAYERS, SENSES, TIES, TYPES, word
from .wrapping import count_continuing, has_relation

Tokens = list[Token]
_LONG_STEP = ["gridded", "in", "steps", "of"]


class Statement(NamedTuple):
    kind: str
    """A rule of the grammar, or "section" or "ties"."""
    tokens: Tokens


def statements(tokens: Tokens, remarks: list[Remark]) -> list[Statement]:
    found: list[Statement] = []
    signed: list[Tokens] = []  # lines that start with a sign, and may continue the last statement
    for line in whole_lines(tokens, remarks):
        takes_terms = bool(found) and found[-1].kind in ("objective", "row")
        if line.stands_alone or line.tokens[0].type != "SIGN" or not takes_terms:
            _place(signed, found, remarks)
            signed = []
            found += _classified(line.tokens)
            continue
        signed.append(line.tokens)
        if has_relation(line.tokens):
            _place(signed, found, remarks)
            signed = []
    _place(signed, found, remarks)
    return found


def _place(lines: list[Tokens], found: list[Statement], remarks: list[Remark]) -> None:
    """Add lines that start with a sign to the last statement, or make a new constraint of them."""
    if not lines:
        return
    last, continuing = found[-1], len(lines)
    if last.kind == "objective" or has_relation(last.tokens):
        continuing = count_continuing(last.tokens, lines, remarks)
    for line in lines[:continuing]:
        last.tokens.extend(line)
    if continuing < len(lines):
        found += _classified([token for line in lines[continuing:] for token in line])


def _classified(tokens: Tokens) -> list[Statement]:
    """One statement, or two if a section's line goes on as in "Leader: max x"."""
    if word(tokens[0]) not in PLAYERS:
        return [_statement(tokens)]
    end = 1
    while end < len(tokens) and _may_be_in_a_name(tokens[end]):
        if word(tokens[end]) in (*SENSES, *TIES):
            break
        end += 1
    rest = tokens[end:]
    if rest and rest[0].type == "_COLON":
        rest = rest[1:]
    elif rest and word(rest[0]) not in (*SENSES, *TIES):  # the player's word is a variable's name
        return [_statement(tokens)]
    heading = [tokens[0], _as_one_name(tokens[1:end])] if end > 1 else tokens[:1]
    return [Statement("section", heading), *([_statement(rest)] if rest else [])]


def _may_be_in_a_name(token: Token) -> bool:
    return token.type in ("NAME", "NUMBER", "_IN") or token == "-"


def _as_one_name(tokens: Tokens) -> Token:
    """A follower or a row may have a name of several words, such as "north-east 2"."""
    name = name_of(tokens[0])
    for before, token in itertools.pairwise(tokens):
        name += ("" if before.end_pos == token.start_pos else " ") + name_of(token)
    return name_token(name, tokens[0])


def _statement(tokens: Tokens) -> Statement:
    first = word(tokens[0])
    if first in TIES and len(tokens) == 1:
        return Statement("ties", tokens)
    colon = next((k for k, token in enumerate(tokens) if not _may_be_in_a_name(token)), 0)
    is_named = colon > 0 and tokens[colon].type == "_COLON" and (colon == 1 or first not in SENSES)
    if is_named and has_relation(tokens):
        return Statement("row", [_as_one_name(tokens[:colon]), *tokens[colon:]])
    if first in SENSES:
        return Statement("objective", _objective(tokens))
    if declaration := _declaration(tokens):
        return Statement("declaration", declaration)
    is_list = len(tokens) > 1 and tokens[0].type == "NAME" and tokens[1].type == "_COMMA"
    if is_list and not has_relation(tokens):
        return Statement("declaration", tokens)
    return Statement("rows" if is_list else "row", tokens)


def _objective(tokens: Tokens) -> Tokens:
    """In "max z = ..." and "min f(x, y) = ...", the objective has a name, as in "max z: ..."."""
    sense, rest = tokens[0].update(type="SENSE"), tokens[1:]
    if rest and rest[0].type == "STOP":
        rest = rest[1:]
    equals = next((k for k, token in enumerate(rest) if token == "="), 0)
    arguments = [token.type for token in rest[1:equals] if token.type not in ("NAME", "_COMMA")]
    if equals and rest[0].type == "NAME" and (equals == 1 or arguments == ["ROUND", "ROUND_END"]):
        return [sense, rest[0], rest[equals].update(type="_COLON"), *rest[equals + 1 :]]
    return [sense, *rest]


def _declaration(tokens: Tokens) -> Tokens | None:
    """The tokens with their keywords marked, if they declare variables."""
    if _starts_with_type(tokens):
        return [tokens[0].update(type="TYPE"), *tokens[1:]]
    start = next((k for k, token in enumerate(tokens) if token.type == "NAME"), len(tokens))
    end = _end_of_names(tokens, start)
    rest = tokens[end:]
    says_so = any(token.type in ("_IN", "IN_SET") for token in rest)
    says_so = says_so or (bool(rest) and start == 0 and word(rest[0]) in TYPES)
    says_so = says_so or (bool(rest) and word(rest[-1]) in TYPES.values())
    if not says_so:
        return None
    return tokens[:end] + _with_keywords(rest)


def _starts_with_type(tokens: Tokens) -> bool:
    """As in "binary a, b". But "free binary" declares a variable that is called free."""
    if len(tokens) < 2 or word(tokens[0]) not in TYPES or word(tokens[1]) in TYPES:
        return False
    are_names = all(token.type in ("NAME", "_COMMA", "DOTS") for token in tokens[2:])
    return are_names and tokens[1].type in ("NAME", "_COLON") and word(tokens[-1]) not in TYPES


def _end_of_names(tokens: Tokens, start: int) -> int:
    end = start + 1
    while end < len(tokens):
        is_between = tokens[end].type in ("_COMMA", "DOTS")
        if not is_between and (tokens[end].type != "NAME" or tokens[end - 1].type == "NAME"):
            break
        end += 1
    return end


def _with_keywords(tokens: Tokens) -> Tokens:
    found: Tokens = []
    for token in tokens:
        keyword = IN_DECLARATIONS.get(word(token))
        found.append(token.update(type=keyword) if keyword else token)
        if [each.lower() for each in found[-len(_LONG_STEP) :]] == _LONG_STEP:
            found[-len(_LONG_STEP) :] = [found[-2]]
        elif len(found) > 1 and found[-1].type == found[-2].type == "_COMMA":  # ", and"
            found.pop()
    return found
