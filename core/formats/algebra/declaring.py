"""Recognise a declaration of variables, and give its tokens the types that the grammar expects."""

from __future__ import annotations

import itertools

from .messages import gap
from .notation.brackets import outside_brackets
from .syntax import Token
from .words import IN_DECLARATIONS, TYPES, word

Tokens = list[Token]
_LONG_STEPS = (["gridded", "in", "steps", "of"], ["in", "steps", "of"])
_IN_A_LIST = ("NAME", "_COMMA", "DOTS")
_SYNONYMS = {"real": "free", "unrestricted": "free", "boolean": "binary", "integral": "integer"}


def as_declaration(tokens: Tokens) -> Tokens | None:
    """Return a declaration such as "x, y binary" with token types set for its names and keywords.

    Return `None` if the tokens are not a declaration.
    """
    if _starts_with_type(tokens):
        return [tokens[0].update(type="TYPE"), *_marked(tokens[1:])]
    start = _start_of_names(tokens)
    tokens = _with_and_as_a_comma(tokens, start)
    end = _end_of_names(tokens, start)
    rest = _with_standard_keywords(tokens[end:]) if start == 0 else tokens[end:]
    says_so = any(token.type == "_IN" for token in rest)
    says_so = says_so or (bool(rest) and start == 0 and word(rest[0]) in TYPES)
    says_so = says_so or (bool(rest) and word(rest[-1]) in TYPES.values())
    if not says_so:
        return None
    return _with_keywords(tokens[:start]) + _marked(tokens[start:end]) + _with_keywords(rest)


def as_variables(tokens: Tokens) -> Tokens:
    """Return the tokens with the leading list of names changed to the token type VARIABLE."""
    end = _end_of_names(tokens, 0)
    return _marked(tokens[:end]) + tokens[end:]


def without_brackets(tokens: Tokens) -> Tokens:
    """Remove the brackets around the names in a statement like "(x, y) >= 0" or "(x, y) in Z^2"."""
    if tokens[0].type != "ROUND":
        return tokens
    end = _end_of_names(tokens, 1)
    if end < 4 or end >= len(tokens) or tokens[end].type != "ROUND_END":
        return tokens
    rest = tokens[end + 1 :]
    is_a_bound = len(rest) > 1 and rest[0].type == "RELATION" and rest[1].type in ("NUMBER", "SIGN")
    if not rest or is_a_bound or rest[0].type == "_IN" or word(rest[0]) in TYPES:
        return tokens[1:end] + rest
    return tokens


def one_for_each_set(tokens: Tokens) -> list[Tokens]:
    """Split a statement like "(x, y) in Z_+ × R^2" into one declaration for each name."""
    bare = without_brackets(tokens)
    start = next((k for k, token in enumerate(bare) if token.type == "_IN"), 0)
    if len(bare) == len(tokens) or not start:
        return [tokens]
    names, values = bare[:start:2], bare[start + 1 :]
    signs = [k for k, token in outside_brackets(values) if token.type == "TIMES"]
    if len(signs) + 1 != len(names) or bare[-1].type == "FOR":
        return [tokens]
    ends = itertools.pairwise([-1, *signs, len(values)])
    return [
        [name, bare[start], *values[a + 1 : b]] for name, (a, b) in zip(names, ends, strict=True)
    ]


def _marked(tokens: Tokens) -> Tokens:
    return [token.update(type="VARIABLE") if token.type == "NAME" else token for token in tokens]


def _starts_with_type(tokens: Tokens) -> bool:
    """Return whether the tokens are a type followed by names, as in "binary a, b".

    "free binary" does not count, because it declares a variable that is called free.
    """
    if len(tokens) < 2 or word(tokens[0]) not in TYPES or word(tokens[1]) in TYPES:
        return False
    are_names = all(token.type in _IN_A_LIST for token in tokens[2:])
    return are_names and tokens[1].type in ("NAME", "_COLON") and word(tokens[-1]) not in TYPES


def _start_of_names(tokens: Tokens) -> int:
    """Return the position of the first variable name in a declaration.

    The position is not 0 if a lower bound comes first, as in "l <= x <= u, integer".
    """
    relation = next((k for k, token in enumerate(tokens) if token.type == "RELATION"), None)
    if relation is None or any(token.type == "_IN" for token in tokens[:relation]):
        return 0
    is_between = [token.type for token in tokens[relation + 1 : relation + 3]] == [
        "NAME",
        "RELATION",
    ]
    return relation + 1 if tokens[0].type != "NAME" or is_between else 0


def _end_of_names(tokens: Tokens, start: int) -> int:
    end = start + 1
    while end < len(tokens):
        is_between = tokens[end].type in ("_COMMA", "DOTS")
        if not is_between and (tokens[end].type != "NAME" or tokens[end - 1].type == "NAME"):
            break
        end += 1
    return end


def _with_and_as_a_comma(tokens: Tokens, start: int) -> Tokens:
    """Replace "and" in a list of names by a comma, so that "x and y binary" becomes "x, y
    binary".
    """
    found = list(tokens)
    for k in range(start + 1, len(tokens) - 1):
        if tokens[k].type not in _IN_A_LIST:
            break
        is_between = found[k - 1].type == tokens[k + 1].type == "NAME"
        if word(tokens[k]) == "and" and is_between:
            if (
                word(tokens[k + 1]) in IN_DECLARATIONS
                or found[k - 1].type == found[k - 2].type
                and k > start + 1
            ):
                break
            found[k] = tokens[k].update(type="_COMMA")
    return found


def _with_standard_keywords(tokens: Tokens) -> Tokens:
    """Translate an English description of variables into the keywords of a declaration.

    For example, "are nonnegative integers" becomes ">= 0 integer", and "real" becomes "free".
    """
    if any(token.type not in ("NAME", "_COMMA") and token != "-" for token in tokens):
        return tokens
    words = " ".join(tokens).lower().replace("non - negative", "nonnegative").split()
    found: Tokens = []
    for each in words:
        place = tokens[min(len(found), len(tokens) - 1)]
        if each == "nonnegative":
            found += [
                place.update(type="RELATION", value=">="),
                place.update(type="NUMBER", value="0"),
            ]
        elif each in _SYNONYMS or each in TYPES:
            usual = _SYNONYMS.get(each, each)
            found.append(
                place.update(type="NAME", value=usual if usual == "free" else TYPES[usual])
            )
        elif each not in ("is", "are", "a", "an", "and", ","):
            return tokens
    if found and found[-1].type == "NUMBER":
        found.append(found[-1].update(type="NAME", value="continuous"))
    return found


def _is_a_length(token: Token) -> bool:
    return token.type == "NUMBER" or token.type == "NAME" and len(token) == 1


def _with_keywords(tokens: Tokens) -> Tokens:
    found: Tokens = []
    for token in tokens:
        keyword = IN_DECLARATIONS.get(word(token))
        if token.type in ("ROUND", "SQUARE") and found and found[-1].type == "_IN":
            keyword = "LOW_END"
        if (
            found
            and found[-1].type == "CURLY_END"
            and _is_a_length(token)
            and not gap(found[-1], token)
        ):
            found.append(token.update(type="_CARET", value="^"))  # {0,1}n, as copied from a PDF
        found.append(token.update(type=keyword) if keyword else token)
        for phrase in _LONG_STEPS:
            if [each.lower() for each in found[-len(phrase) :]] == phrase:
                found[-len(phrase) :] = [found[-2]]
        if len(found) > 1 and found[-1].type == found[-2].type == "_COMMA":  # ", and"
            found.pop()
    return found
