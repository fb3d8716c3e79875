"""Find the index range of a statement, and pack it into one token of the type FOR.

The range follows "for" or ∀. Papers often omit that word, as in "x_i <= 1, i = 1, ..., n".
"""

from __future__ import annotations

import re
from collections.abc import Container, Sequence

from ..syntax import CLOSING, Token, inner_of, packed
from ..words import SENSES, TIES, TYPES, word
from .brackets import outside_brackets, partners
from .operators import as_loops

_SCRIPTS = re.compile(r"[_\[^].*")
_WORD = re.compile(r"[^\W\d_]+'?")
_NUMBER_SET = re.compile(r"[ℤℝℕ𝔹]|[ZR](?![^\W\d_])")
_LONGEST_CLUSTER = 4
"""The maximum number of index letters that can be written without commas, as in x_{ijk}."""
_BEFORE_A_RANGE = ("_COMMA", "NAME", "NUMBER", "INFINITY", "CLOSE", *CLOSING)
_AFTER_AN_INDEX = ("_IN", "RELATION", "COMPARE", "_COMMA")


def names_in_formulas(tokens: Sequence[Token]) -> set[str]:
    """Return the names that are used somewhere as a variable would be, and not as an index.

    Such a name follows +, -, *, min or max, or is not followed by "in", a comparison or a comma.
    """
    found = set()
    for before, token, following in zip(
        tokens, tokens[1:], [*tokens[2:], *tokens[:1]], strict=False
    ):
        is_a_term = before.type in ("SIGN", "TIMES") or word(before) in SENSES
        if token.type == "NAME" and (is_a_term or following.type not in _AFTER_AN_INDEX):
            found.add(token.value)
    return found


def letters_in(tokens: Sequence[Token]) -> set[str]:
    """Return the words in the subscripts, superscripts and index ranges of these tokens.

    A short subscript or superscript, such as ij, also gives its single letters.
    """
    found: set[str] = set()
    for token in tokens:
        scripts = _SCRIPTS.search(token) if token.type == "NAME" else None
        for each in _WORD.findall(scripts[0]) if scripts else ():
            found |= {each, *each} if len(each) <= _LONGEST_CLUSTER else {each}
        if inner := inner_of(token):
            found |= letters_in(inner) | {each.value for each in inner if each.type == "NAME"}
    return found


def starts_with_a_range(tokens: Sequence[Token]) -> bool:
    """Return whether a line starts with its index range, as in "for i in S: x[i] <= 1"."""
    return _end_of_a_leading_range(tokens) is not None


def _end_of_a_leading_range(tokens: Sequence[Token]) -> int | None:
    if tokens[0].type != "FOR":
        return None
    for k, token in outside_brackets(tokens):
        if token.type == "_COLON" and tokens[k + 1 : k + 2] and tokens[k + 1] in tokens[:k]:
            return None  # a condition follows, as in "for i in S : i > 1"
        if token.type == "_COLON" and tokens[k - 1].type != "NUMBER":
            return k + 1
        if token.type == "_COLON" and k + 1 == len(tokens):
            return k + 1
    end = partners(tokens).get(1, 0)
    is_bracketed = any(token.type == "_IN" for token in tokens[:end])  # forall(i in S) ...
    return end + 1 if is_bracketed and end + 1 < len(tokens) else None


class Quantifiers:
    """Finds the index ranges, such as "for i in S", in a text and packs each into one token."""

    def __init__(self, tokens: Sequence[Token], own_words: Container[str]) -> None:
        self._in_formulas = names_in_formulas(tokens)
        self._own_words = own_words

    def continues(self, before: list[Token], tokens: list[Token]) -> bool:
        """Return whether the line `tokens` is the index range of the line `before`, without
        "for".
        """
        if not any(token.type in ("_IN", "RELATION") for token in tokens[1:6]):
            return False
        may_be_unclear = before[-1].type == "_COMMA"
        return self._starts_a_range(tokens, before, may_be_unclear)

    def packed(self, tokens: list[Token], above: list[Token]) -> list[Token]:
        """Return a line's tokens with each index range, such as "for i in S", as one FOR token.

        `above` is the line that this line may continue, or is empty.
        """
        if end := _end_of_a_leading_range(tokens):
            inner = tokens[1 : end - 1] if tokens[end - 1].type == "_COLON" else tokens[2 : end - 1]
            return [*tokens[end:], packed("FOR", "for", tokens[0], as_loops(inner))]
        tokens = _without_brackets_around_ranges(tokens)
        found: list[Token] = []
        done, is_complete = 0, _is_about_followers(tokens)
        for k, token in outside_brackets(tokens):
            if k < done:
                continue
            may_start = is_complete and k > 0 and tokens[k - 1].type in _BEFORE_A_RANGE
            if token.type == "FOR" or (may_start and self._starts_at(tokens, k, done, above)):
                found += tokens[done : k - 1 if k > done and tokens[k - 1].type == "_COMMA" else k]
                start = k + 1 if token.type == "FOR" else k
                done = _end_of_the_range(tokens, start, [*above, *tokens[done:k]])
                found.append(packed("FOR", "for", token, as_loops(tokens[start:done])))
            is_a_type = k > 0 and word(token) in TYPES
            is_complete = is_complete or is_a_type or token.type in ("RELATION", "_IN")
        return found + tokens[done:]

    def _starts_at(self, tokens: list[Token], k: int, start: int, above: list[Token]) -> bool:
        candidate = tokens[k : k + 4 * _LONGEST_CLUSTER]
        if not any(token.type in ("_IN", "RELATION") for token in candidate):
            return False
        return self._starts_a_range(candidate, [*above, *tokens[start:k]], may_be_unclear=True)

    def _starts_a_range(
        self, tokens: list[Token], statement: list[Token], may_be_unclear: bool
    ) -> bool:
        """Return whether `tokens` start an index range of `statement`, although "for" is omitted.

        A form such as "i in 1..3" could also declare a variable. After a constraint or a
        declaration, it counts as an index range only if `may_be_unclear` is true.
        """
        kinds = [token.type for token in tokens]
        names = [token for token in tokens if token.type == "NAME"]
        k = 0
        while k < len(tokens) and kinds[k] in ("NAME", "_COMMA", "ROUND", "ROUND_END"):
            k += 1
        is_between = kinds[:3] == ["NUMBER", "RELATION", "NAME"] and tokens[1] != "="
        is_between = is_between and kinds[3:4] in (["RELATION"], ["COMPARE"])
        has_values = 0 < k < len(tokens) - 1 and (kinds[k] == "_IN" or tokens[k] == "=")
        has_two_words = any(a == b == "NAME" for a, b in zip(kinds[:k], kinds[1:k], strict=False))
        if not names or kinds[0] == "_COMMA" or has_two_words or not (has_values or is_between):
            return False

        letter, values = names[0].value, tokens[k + 1 :]
        is_counted = has_values and tokens[k] == "=" and _has_dots_in_its_list(values)
        is_a_named_set = has_values and kinds[k] == "_IN" and _is_a_named_set(values)
        if _is_about_followers(statement):
            is_listed = statement[0].type == "CLOSE" and letter in letters_in(statement)
            return is_counted or is_listed or is_a_named_set and values[0] in self._own_words
        if is_counted:  # a text from a PDF has xi for x_i
            return any(letter in token[1:] for token in statement) or letter in letters_in(
                statement
            )
        if letter not in letters_in(statement):
            return False
        return is_a_named_set or may_be_unclear and letter not in self._in_formulas


def _is_about_followers(tokens: Sequence[Token]) -> bool:
    """Return whether an index range after these tokens would make one follower for each index.

    This is so after the heading "follower", and after the end of "y in argmin {...}".
    """
    if not tokens or any(word(token) in SENSES for token in tokens):
        return False
    return (
        tokens[0].type == "CLOSE" and len(inner_of(tokens[0])) > 0 or word(tokens[0]) == "follower"
    )


def _has_dots_in_its_list(values: list[Token]) -> bool:
    for token in values:
        if token.type in ("RELATION", "_IN"):
            return False
        if token.type in ("DOTS", "_COLON"):
            return True
    return False


def _is_a_named_set(values: list[Token]) -> bool:
    if values[0].type == "SQUARE":  # [n]
        return [token.type for token in values[1:3]] == ["NAME", "SQUARE_END"]
    is_alone = len(values) == 1 or values[1].type not in ("DOTS", "SIGN")
    return values[0].type == "NAME" and is_alone and not _NUMBER_SET.match(values[0])


def _without_brackets_around_ranges(tokens: list[Token]) -> list[Token]:
    """Rewrite "x_i <= 1 (i = 1, ..., n)" as "x_i <= 1, i = 1, ..., n"."""
    for start, end in partners(tokens).items():
        if (
            start > 0
            and tokens[start].type == "ROUND"
            and tokens[start - 1].type in _BEFORE_A_RANGE
        ):
            inner = tokens[start + 1 : end]
            if any(
                token.type in ("FOR", "_IN") or token == "=" for _, token in outside_brackets(inner)
            ):
                comma = (
                    []
                    if tokens[start - 1].type == "_COMMA"
                    else [tokens[start].update(type="_COMMA", value=",")]
                )
                return [*tokens[:start], *comma, *inner, *tokens[end + 1 :]]
    return tokens


def _end_of_the_range(tokens: list[Token], start: int, statement: list[Token]) -> int:
    """Return the position after the index range that begins at `start`.

    A comma ends the range if another statement follows the comma.
    """
    letters, rest = letters_in(statement), tokens[start:]
    letters |= {token.value for token in rest[:1]}
    ends = [k for k, token in outside_brackets(rest) if token.type in ("_COMMA", "STOP")]
    for k, token in enumerate(rest):
        if word(token) in (*SENSES, *TIES):  # as in "follower for s in S: max y"
            return start + k - (k > 0 and rest[k - 1].type == "_COLON")
    for comma, end in zip(ends, [*ends[1:], len(rest)], strict=False):
        part = rest[comma + 1 : end]
        is_listed = bool(part) and comma > 0 and rest[comma - 1].type == "DOTS"
        is_open = bool(part) and word(tokens[0]) == "follower"
        if not is_listed and not is_open and not _belongs_to_a_range(part, letters):
            return start + comma
    return len(tokens)


def _belongs_to_a_range(part: list[Token], letters: set[str]) -> bool:
    if not part:
        return False
    names = [token for token in part if token.type == "NAME"]
    if part[0].type in ("FOR", "DOTS") or not names:
        return True
    return names[0].value in letters or any(token.type in ("COMPARE", "MEMBER") for token in part)
