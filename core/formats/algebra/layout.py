"""Group the lines of a text into statements, and determine the kind of each statement."""

from __future__ import annotations

import itertools
from collections.abc import Container, Iterator
from typing import NamedTuple

from ..remarks import Remark
from .declaring import as_declaration, as_variables, one_for_each_set, without_brackets
from .lines import logical_lines
from .syntax import Token, inner_of, joined, name_of, name_token, packed
from .words import PLAYERS, SENSES, TIES, word
from .wrapping import count_continuing, has_relation, warn_of_a_stray_number

Tokens = list[Token]


class Statement(NamedTuple):
    kind: str
    """The name of the grammar rule that parses the statement, or one of "section", "ties", "data",
    "open" and "close", which are not parsed.
    """
    tokens: Tokens
    follows_such_that: bool = False
    is_a_tuple: bool = False


def statements(
    tokens: Tokens, own_words: Container[str], remarks: list[Remark], are_owners: bool = False
) -> Iterator[Statement]:
    """Yield the statements (headings, objectives, constraints, ...) that the tokens form.

    Each is yielded as soon as it is complete. `own_words` are the words that the text uses as
    names. `are_owners` is true if the tokens are the subscript of min or max, which lists
    variables.
    """
    found: list[Statement] = []
    signed: list[Tokens] = []  # lines that start with a sign, and may continue the last statement
    for line in logical_lines(tokens, own_words, remarks):
        takes_terms = bool(found) and found[-1].kind in ("objective", "row")
        takes_terms = takes_terms and found[-1].tokens[-1].type != "FOR"
        if line.stands_alone or line.tokens[0].type != "SIGN" or not takes_terms:
            _attach_signed_lines(signed, found, own_words, remarks)
            signed = []
            yield from found
            first, *others = _classified(line.tokens, own_words, are_owners)
            found = [first._replace(follows_such_that=line.follows_such_that), *others]
            continue
        signed.append(line.tokens)
        if has_relation(line.tokens) or line.tokens[-1].type == "FOR":
            _attach_signed_lines(signed, found, own_words, remarks)
            signed = []
    _attach_signed_lines(signed, found, own_words, remarks)
    yield from found


def _attach_signed_lines(
    lines: list[Tokens], found: list[Statement], own_words: Container[str], remarks: list[Remark]
) -> None:
    """Add lines that start with + or - to the last statement in `found`, or as a new constraint."""
    if not lines:
        return
    last, continuing = found[-1], len(lines)
    if last.kind == "objective" or has_relation(last.tokens):
        continuing = count_continuing(last.tokens, lines, remarks)
    else:
        warn_of_a_stray_number(last.tokens, lines[0], remarks)
    for line in lines[:continuing]:
        last.tokens.extend(line)
    if continuing < len(lines):
        found += _classified([token for line in lines[continuing:] for token in line], own_words)


def _classified(
    tokens: Tokens, own_words: Container[str], are_owners: bool = False
) -> list[Statement]:
    """Return the statements in one line, each with its kind.

    A line usually has one statement. "Leader: max x" has two: a heading and an objective.
    """
    if tokens[0].type in ("DATA", "OPEN", "CLOSE"):
        end = 2 if tokens[1:2] and tokens[1].type == "FOR" else 1
        further = _classified(tokens[end:], own_words) if tokens[end:] else []
        return [Statement(tokens[0].type.lower(), tokens[:end]), *further]
    if word(tokens[0]) not in PLAYERS:
        return [_statement(each, own_words, are_owners) for each in one_for_each_set(tokens)]
    end = 1
    while end < len(tokens) and _may_be_in_a_name(tokens[end]):
        if word(tokens[end]) in (*SENSES, *TIES):
            break
        end += 1
    heading = [tokens[0], _as_one_name(tokens[1:end])] if end > 1 else tokens[:1]
    rest = tokens[end:]
    if rest and rest[0].type == "FOR":
        heading, rest = [*heading, rest[0]], rest[1:]
    if rest and rest[0].type == "_COLON":
        rest = rest[1:]
    elif rest and word(rest[0]) not in (*SENSES, *TIES):  # the player's word is a variable's name
        return [_statement(tokens, own_words)]
    return [Statement("section", heading), *([_statement(rest, own_words)] if rest else [])]


def _may_be_in_a_name(token: Token) -> bool:
    return token.type in ("NAME", "NUMBER", "_IN") or token == "-"


def _as_one_name(tokens: Tokens) -> Token:
    """Join the words of a follower's or constraint's name, such as "north-east 2", into one
    token.
    """
    if len(tokens) == 1 and tokens[0].type == "NAME":
        return tokens[0]
    name = name_of(tokens[0])
    for before, token in itertools.pairwise(tokens):
        name += ("" if before.end_pos == token.start_pos else " ") + name_of(token)
    token = name_token(name, tokens[0])
    return joined(token, tokens[-1], token.value)


def _statement(tokens: Tokens, own_words: Container[str], are_owners: bool = False) -> Statement:
    ranges = [token for token in tokens if token.type == "FOR"]
    written = [token for token in tokens if token.type != "FOR"]
    if not written:
        return Statement("row", ranges)
    bare = without_brackets(written)
    kind, marked = _kind_and_tokens(bare, own_words, are_owners)
    return Statement(kind, [*marked, *ranges], is_a_tuple=len(bare) < len(written))


def _kind_and_tokens(
    tokens: Tokens, own_words: Container[str], are_owners: bool
) -> tuple[str, Tokens]:
    first = word(tokens[0])
    if first in TIES and len(tokens) == 1:
        return "ties", tokens
    if len(tokens) > 1 and tokens[1].type == "_DEFINES":
        return "definition", tokens
    colon = next((k for k, token in enumerate(tokens) if not _may_be_in_a_name(token)), 0)
    is_named = colon > 0 and tokens[colon].type == "_COLON" and (colon == 1 or first not in SENSES)
    if is_named and has_relation(tokens):
        return "row", [_as_one_name(tokens[:colon]), *tokens[colon:]]
    if first in SENSES:
        return "objective", _objective(tokens, own_words)
    tokens = _without_a_functions_name(tokens)
    if declaration := as_declaration(tokens):
        return "declaration", declaration
    is_list = len(tokens) > 1 and tokens[0].type == "NAME" and tokens[1].type == "_COMMA"
    if are_owners and not has_relation(tokens):
        return "owners", as_variables(tokens)
    if is_list:
        return "rows" if has_relation(tokens) else "declaration", as_variables(tokens)
    return "row", tokens


def _without_a_functions_name(tokens: Tokens) -> Tokens:
    """Remove a function's name from a constraint: "g(x, y) = x + y <= 4" becomes "x + y <= 4"."""
    relations = [k for k, token in enumerate(tokens) if token.type == "RELATION"]
    if len(relations) != 2 or tokens[relations[0]] != "=":
        return tokens
    kinds = [token.type for token in tokens[: relations[0]] if token.type not in ("NAME", "_COMMA")]
    is_a_call = tokens[0].type == "NAME" and kinds == ["ROUND", "ROUND_END"]
    return tokens[relations[0] + 1 :] if is_a_call else tokens


def _objective(tokens: Tokens, own_words: Container[str]) -> Tokens:
    """Return the tokens of an objective, with min or max marked as the token type SENSE.

    A name before =, as in "max z = ..." or "min f(x, y) = ...", is rewritten as in "max z: ...".
    """
    has_two_senses = len(tokens) > 2 and word(tokens[1]) in SENSES and tokens[1] not in own_words
    senses = [packed("SENSE", t.value, t, inner_of(t)) for t in tokens[: 1 + has_two_senses]]
    rest = tokens[len(senses) :]
    if rest and rest[0].type == "STOP":
        rest = rest[1:]
    equals = next((k for k, token in enumerate(rest) if token == "="), 0)
    between = ("NAME", "_COMMA", "SEMICOLON")
    arguments = [token.type for token in rest[1:equals] if token.type not in between]
    is_named = equals and rest[0].type == "NAME" and arguments in ([], ["ROUND", "ROUND_END"])
    if is_named and (arguments or equals == 1):
        return [*senses, rest[0], rest[equals].update(type="_COLON"), *rest[equals + 1 :]]
    return [*senses, *rest]
