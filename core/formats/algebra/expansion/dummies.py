"""Handle dummy variables, which are other names for the follower's variables in an inner problem.

In "y in argmin_{z} {f(z) : ...}", z is a dummy variable for y.
"""

from __future__ import annotations

import re

from ..messages import abridged, error_at
from ..notation.scripts import split
from ..sections import ParsedSection
from ..syntax import Token, name_of
from .names import Names
from .references import references_in
from .statements import ResolvedSection
from .symbols import Symbols

_MARKS = ("'", "bar", "hat", "tilde")
_ACCENTED = {"y": "ȳŷỹ", "z": "ẑ", "x": "", "u": "ūûũ", "v": "ṽ", "w": "ŵ"}


def dummies_of(section: ParsedSection, symbols: Symbols) -> dict[str, str]:
    """Map each name that may stand for a follower's variable inside an argmin to that variable.

    In "y in argmin_{z} ...", z is such a dummy name for y. So are y' and ybar. The dummy names have
    no indices.
    """
    outer = _letters([token for token in section.chosen if token.type == "NAME"], symbols)
    dummies = {}
    for letter in outer:
        for dummy in (*(letter + mark for mark in _MARKS), *_ACCENTED.get(letter, "")):
            if dummy not in outer:
                dummies[dummy] = letter
    if not outer:
        return dummies

    (objective, *_) = section.of_kind("objective")
    tokens = [token for each in objective.owners for token in each.tokens]
    is_listed = any(token.type == "VARIABLE" for token in tokens)
    below = [token for token in tokens if token.type == ("VARIABLE" if is_listed else "NAME")]
    inner = _letters(below, symbols)
    if not inner or any(letter in outer or letter in dummies for letter in inner):
        return dummies
    if len(section.chosen) == 1 and len(inner) == 1 and not any(map(_has_indices, below)):
        return dummies | {inner[0]: name_of(section.chosen[0])}
    has_indices = {
        _has_indices(token) for token in [*below, *section.chosen] if token.type != "_COMMA"
    }
    if len(inner) != len(outer) or len(has_indices) > 1:
        sentence = (
            f"the names before arg{objective.start} and the names in its subscript do not match. "
            "Use the same names in both places."
        )
        raise error_at(objective.start, sentence)
    return dummies | dict(zip(inner, outer, strict=True))


def _letters(tokens: list[Token], symbols: Symbols) -> list[str]:
    stems = [(split(name_of(token)) or (token.value, []))[0] for token in tokens]
    letters = [re.sub(r"\d+(?='*$)", "", stem) for stem in stems if stem not in symbols.data]
    return list(dict.fromkeys(letters))


def _has_indices(token: Token) -> bool:
    return re.search(r"[\d_\[]", token) is not None


def check_the_use_of_dummies(names: Names, understood: ResolvedSection) -> None:
    """Raise an error if the problem inside "y in argmin ..." uses both y and a dummy name for y.

    A dummy name stands for y inside the argmin, as z does in "y in argmin_{z} ...". A problem that
    uses both would depend on its own solution. Also raise an error if it uses neither, which is
    judged only by the first letters of the names.
    """
    for letter, token in names.used_in_place_of_dummies.items():
        if letter in names.used_dummies:
            sentence = (
                f"the follower's problem uses both {abridged(letter)} and another name for the "
                "same variable. Use only one of the two names in that problem."
            )
            raise error_at(token, sentence)
    names.used_dummies = set()
    if chosen := understood.section.chosen:
        inner = [each.parts for each in understood.statements if not each.in_subscript]
        used = [each.name for each in references_in(inner, "variable", "unknown")]
        if not any(name[0] == token[0] for name in used for token in chosen):
            sentence = (
                f"the follower's problem does not use {abridged(chosen[0])}. If it uses another "
                "name for that variable, such as z, write argmin_{z} or argmax_{z}."
            )
            raise error_at(chosen[0], sentence)
