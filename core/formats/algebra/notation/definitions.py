"""Mark the definitions of data, such as n = 3. They come before the players, or after "where"."""

from __future__ import annotations

import itertools

from ..messages import error_at, gap
from ..syntax import SEPARATORS, Token
from ..words import PLAYERS, SENSES, word
from .brackets import outside_brackets, partners

_IN_A_PLAIN_LIST = ("NUMBER", "SIGN", "OVER", "_COMMA", "SEMICOLON", "NEWLINE")


def with_definitions_marked(tokens: list[Token]) -> list[Token]:
    """Return the tokens with the = of each data definition, such as n = 3, given the type
    _DEFINES.
    """
    closing = partners(tokens)
    found: list[Token] = []
    takes_data, is_defining, k = True, False, 0
    while k < len(tokens):
        token = tokens[k]
        if token.type == "DATA":
            takes_data = True
        elif takes_data and (token.type == "SUCH_THAT" or word(token) in (*PLAYERS, *SENSES)):
            takes_data = is_defining = False
        elif takes_data and token == "=" and _follows_a_new_name(found, is_defining):
            _start_a_definition(found, token)
            is_defining, k = True, k + 1
            continue
        elif token.type in SEPARATORS and found and found[-1].type != "_DEFINES":
            is_defining = False
        end = closing.get(k, k) + 1 if takes_data else k + 1
        found += _with_commas(tokens[k:end]) if is_defining else tokens[k:end]
        k = end
    return found


def _follows_a_new_name(before: list[Token], is_defining: bool) -> bool:
    if not before or before[-1].type != "NAME":
        return False
    if len(before) == 1 or before[-2].type in SEPARATORS:
        return True
    if before[-2].type == "_COLON":  # as in "where: n = 3"
        return len(before) > 2 and before[-3].type in SEPARATORS
    starts_a_line = before[-2].line < before[-1].line
    return (
        starts_a_line
        or is_defining
        and before[-2].type not in ("SIGN", "TIMES", "OVER", "_DEFINES")
    )


def _start_a_definition(found: list[Token], equals: Token) -> None:
    """Append the = of a definition such as n = 3 to `found`, which ends with the defined name.

    A semicolon token is put before the name, in place of any comma, colon or "and".
    """
    name = found.pop()
    while found and (found[-1].type in ("_COMMA", "_COLON") or word(found[-1]) == "and"):
        found.pop()
    found += [name.update(type="SEMICOLON"), name, equals.update(type="_DEFINES")]


def _with_commas(group: list[Token]) -> list[Token]:
    """Rewrite a MATLAB or numpy list, such as [1 2; 3 4] or [[1 2] [3 4]], with commas."""
    if len(group) < 3 or group[0].type == "CURLY":
        return group
    opening, *inner, closing = group
    comma = opening.update(type="_COMMA", value=",")
    if all(token.type in _IN_A_PLAIN_LIST for token in inner):
        _refuse_unclear_commas(inner)
        rows = _rows(inner, comma)
        if len(rows) == 1:
            return [opening, *rows[0], closing]
        if all(comma not in row for row in rows):  # a column is a list
            return [opening, *(token for row in rows for token in (*row, comma)), closing]
        return [opening, *(t for row in rows for t in (opening, *row, closing, comma)), closing]

    found, ends = [opening], partners(inner)
    for k, token in outside_brackets(inner):
        if token.type == "SQUARE" and found[-1].type == "SQUARE_END":
            found.append(comma)
        if token.type != "NEWLINE":
            found += _with_commas(inner[k : ends.get(k, k) + 1])
    return [*found, closing]


def _refuse_unclear_commas(tokens: list[Token]) -> None:
    """Raise an error if a comma in a list could be part of a number or could separate entries.

    Examples are [1,000, 2,500] and [1,5, 2,5].
    """
    commas = [k for k, token in enumerate(tokens[:-1]) if token.type == "_COMMA" and k > 0]
    tight = [k for k in commas if gap(tokens[k], tokens[k + 1]) == 0 and tokens[k + 1].isdigit()]
    is_mixed = len(tight) < len(commas) and any(gap(tokens[k], tokens[k + 1]) for k in commas)
    alternate = len(tight) > 1 and tight == commas[::2]
    for k in tight:
        digits = tokens[k + 1]
        if len(digits) == 3 and (is_mixed or digits[0] == "0") or is_mixed and alternate:
            sentence = (
                f"{tokens[k - 1]},{digits} may be one number or two. Put a space after each comma "
                "that separates entries, and write numbers as 1000 or 1.5."
            )
            raise error_at(tokens[k], sentence)


def _rows(tokens: list[Token], comma: Token) -> list[list[Token]]:
    has_commas = any(token.type == "_COMMA" for token in tokens)
    ends = ("SEMICOLON",) if has_commas else ("SEMICOLON", "NEWLINE")
    rows = []
    for is_an_end, group in itertools.groupby(tokens, lambda token: token.type in ends):
        row = [token for token in group if token.type != "NEWLINE"]
        if row and not is_an_end:
            rows.append(row if has_commas else _divided_at_spaces(row, comma))
    return rows


def _divided_at_spaces(row: list[Token], comma: Token) -> list[Token]:
    """Insert commas between the entries of a matrix row that are separated only by spaces.

    "1 -2" is two entries, but "1 - 2" is one.
    """
    found = row[:1]
    for k in range(1, len(row)):
        is_signed = row[k].type == "SIGN" and k + 1 < len(row) and gap(row[k], row[k + 1]) == 0
        is_apart = row[k - 1].type == "NUMBER" and gap(row[k - 1], row[k]) != 0
        if is_apart and (is_signed or row[k].type == "NUMBER"):
            found.append(comma)
        found.append(row[k])
    return found
