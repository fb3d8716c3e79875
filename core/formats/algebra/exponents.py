"""Decide whether a token such as 3e1 is the number 30, or 3 times a variable named e1."""

from __future__ import annotations

import re

from ..remarks import Remark
from .messages import abridged, error_at, warning_at
from .syntax import Token

_SCIENTIFIC = re.compile(r"([\d.,]+)(e)([+-]?)(\d+)", re.IGNORECASE)
_NUMBERED = re.compile(r"[eE]($|_?\d|\[|_\w$|_\{)")
_MOST_PARTS = 40
"""The maximum number of tokens after an exponent that may be part of one name, as in 2e1[2,
3].x.
"""


def with_exponents_resolved(
    tokens: list[Token], names: set[str], remarks: list[Remark]
) -> list[Token]:
    """Return the tokens with a number like 3e1 split into 3 and e1, if e1 is one of the `names`.

    Raise an error for the unclear cases: 1e1 if e1 is a name, and 3e+1 or 3e-1 if e is a name.
    """
    found: list[Token] = []
    k = 0
    while k < len(tokens):
        token = tokens[k]
        k += 1
        parts = _SCIENTIFIC.fullmatch(token) if token.type == "NUMBER" else None
        if parts is None:
            found.append(token)
            continue
        coefficient, letter, sign, digits = parts.groups()
        following = tokens[k : k + _MOST_PARTS]
        candidates = [letter] if sign else _names(letter + digits, token, following)
        declared = [n for n, name in enumerate(candidates) if name in names]
        if not declared:
            if not sign and coefficient != "1":
                remarks += _about_a_number(token, letter, names)
            found.append(token)
            continue
        name = candidates[declared[-1]]
        if sign or coefficient == "1":
            raise error_at(
                token,
                f"{abridged(token)} may be one number with an exponent, or a coefficient times the "
                f"variable {name}. Put a space before {name}, or write the number with no "
                "exponent.",
            )
        variable = token.update(type="NAME", value=name)
        variable.column += len(coefficient)
        found += [token.update(value=coefficient), variable]
        k += declared[-1]
    return found


def _names(start: str, number: Token, following: list[Token]) -> list[str]:
    """Return the variable names that may begin inside a number, as e1 and e1_a do in 3e1_a.

    They are `start`, and `start` extended by each adjacent token of `following`.
    """
    names, previous, in_index = [start], number, False
    for token in following:
        if token.start_pos != previous.end_pos and not in_index:
            break
        names.append(names[-1] + token.replace(" ", ""))
        in_index = token.type in ("SQUARE", "CURLY") or (in_index and token not in ("]", "}"))
        previous = token
    return names


def _about_a_number(token: Token, letter: str, names: set[str]) -> list[Remark]:
    """Return a warning about a number like 3e1, if the text has a similar name: e2, e[i] or e."""
    similar = [name for name in names if name[:1] == letter and _NUMBERED.match(name)]
    if not similar:
        return []
    sentence = (
        f"{abridged(token)} is read as one number with an exponent. If it is a coefficient and a "
        f"variable like {abridged(min(similar))}, declare that variable, and put a space between "
        "the coefficient and the variable."
    )
    return [warning_at(token, sentence)]
