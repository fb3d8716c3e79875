"""Find the words that a text uses as names, so that they are not read as keywords.

A variable may be called "sum", "data" or "max_load". Such a word is a keyword only if the text
never uses it like a name in a declaration, in a bound or before a constraint's colon.
"""

from __future__ import annotations

import itertools

from .... import limits
from .. import name_ranges
from ..syntax import SEPARATORS, Token, name_of
from ..words import DATA_HEADINGS, SENSES, TYPES, word

_BEFORE_A_LABEL = (*SEPARATORS, "_COMMA")
_AFTER_A_NAME = ("_COMMA", "_IN", "RELATION", "DOTS")


def own_words(tokens: list[Token]) -> set[str]:
    """Return the words that the text seems to use as names of variables or constraints."""
    found = set()
    for k, token in enumerate(tokens):
        if token.type == "NAME" and _is_used_as_a_name(tokens, k):
            found.add(token.strip('"') if token.startswith('"') else name_of(token))
    return found | _names_of_constraints(tokens) | _ranges_of_names_like_exponents(tokens)


def _names_of_constraints(tokens: list[Token]) -> set[str]:
    """Return the words that are used in names of constraints, such as max_x in "max_x: x <= 3"."""
    if not any(token.type == "_COLON" for token in tokens):
        return set()
    declared = {
        token.value
        for token, following in itertools.pairwise(tokens)
        if following.type in ("_IN", "_COMMA") or word(following) in TYPES
    }
    found: set[str] = set()
    start = 0
    for k, token in enumerate(tokens):
        if token.type in _BEFORE_A_LABEL:
            start = k + 1
        elif token.type == "_COLON":
            label, start = tokens[start:k], k + 1
            rest = [each for each in tokens[k + 1 : k + 4] if each.type != "NEWLINE"]
            is_data = rest[1:2] == ["="] and rest[0] not in declared and len(label) == 1
            is_a_label = all(each.type in ("NAME", "NUMBER", "SIGN") for each in label)
            if is_a_label and not (is_data and word(label[0]) in DATA_HEADINGS):
                found.update(map(str, label) if _has_a_relation(tokens, k + 1) else ())
    return found


def _has_a_relation(tokens: list[Token], start: int) -> bool:
    """Return whether the statement that starts at position `start` is a constraint."""
    for k in range(start, len(tokens) - 1):
        token = tokens[k]
        if token.type == "RELATION":
            return True
        goes_on = tokens[k - 1].type in ("SIGN", "_COLON") or tokens[k + 1].type in (
            "SIGN",
            "RELATION",
        )
        if token.type in (*SEPARATORS, "_COLON") and not (token.type == "NEWLINE" and goes_on):
            return False
        if word(token) in SENSES or token.lower().startswith(("min_", "max_")) and k - start < 2:
            return False
    return False


def _is_used_as_a_name(tokens: list[Token], k: int) -> bool:
    before, following = tokens[max(k - 2, 0) : k], tokens[k + 1 : k + 3]
    if before and word(before[-1]) in SENSES:  # the name of an objective
        return False
    if following and (following[0].type in _AFTER_A_NAME or word(following[0]) in TYPES):
        return True
    if following and following[0].type not in (*SEPARATORS, "STOP"):
        return False
    if len(following) > 1 and following[1].type in ("_IN", "RELATION"):  # the line goes on
        return True
    if before and before[-1].type == "_COLON":
        return word(before[0]) in TYPES
    return bool(before) and (before[-1].type in ("_COMMA", "DOTS") or word(before[-1]) in TYPES)


def _ranges_of_names_like_exponents(tokens: list[Token]) -> set[str]:
    """Return the names that the dots stand for in ranges such as e1, ..., e9.

    These names are needed to decide whether 3e2 is a number, or 3 times the variable e2.
    """
    found: set[str] = set()
    for k, token in enumerate(tokens):
        if token.type != "DOTS":
            continue
        before = [each for each in tokens[max(k - 2, 0) : k] if each.type == "NAME"][-1:]
        following = [each for each in tokens[k + 1 : k + 4] if each.type == "NAME"][:1]
        for first, last in itertools.product(before, following):
            steps = name_ranges.distance(first.value, last.value) if first[0] in "eE" else None
            if steps and len(found) + steps <= limits.MAX_NAMES_IN_RUNS:
                found.update(name_ranges.between(first.value, last.value))
    return found
