"""Turn nested problems into a flat list of statements.

"y in argmin {f : A, B}" becomes OPEN; min f; A, B; CLOSE. The token OPEN contains the names before
"in". `sections.py` then gives the statements between OPEN and CLOSE to a follower.
"""

from __future__ import annotations

from collections.abc import Container

from ..messages import error_at, gap
from ..syntax import SEPARATORS, Token, inner_of, packed
from ..words import SENSES, word
from .brackets import outside_brackets, partners

_LONGEST_INTRODUCTION = 12
"""The maximum distance in tokens from "solves" to min or max, or from ( to ) in y(x)."""


def flattened(tokens: list[Token], own_words: Container[str]) -> list[Token]:
    """Return the tokens with each argmin, argmax or bracketed list of constraints marked.

    Each one starts with an OPEN token. A CLOSE token replaces its closing bracket, unless it has no
    brackets or its constraints come after them.
    """
    closing = partners(tokens)
    found: list[Token] = []
    k = 0
    while k < len(tokens):
        token = tokens[k]
        chosen: list[Token] = []
        may_be_a_keyword = token.type == "NAME" and token not in own_words
        if may_be_a_keyword and (introduction := _inner_problem_at(tokens, k)):
            token, k = introduction
            chosen = _take_the_chosen_names(found) or [token.update(type="_IN")]
        if not chosen and inner_of(token) and token.type == "NAME":
            _refuse_a_value_function(found, token)
        start = k + 1 if word(token) in SENSES else k
        while start > k and start + 1 < len(tokens) and tokens[start].type == "NEWLINE":
            start += 1
        is_a_block = start in closing and _is_a_block(tokens, start, closing[start], start > k)
        if not is_a_block and not chosen:
            found.append(token)
            k += 1
            continue

        names = [each for each in chosen if each.type != "_IN"]
        separator = token.update(type="SEMICOLON")
        opening = packed("OPEN", "argmin" if chosen else "{", token, names)
        found += [separator, opening, separator, *([token] if start > k else [])]
        if not is_a_block:
            k += 1
            continue
        body, k = tokens[start + 1 : closing[start]], closing[start] + 1
        found += flattened(_with_such_that(body) if word(token) in SENSES else body, own_words)
        if not _has_constraints_next(tokens, k) or _has_constraints(body):
            found += [separator, packed("CLOSE", "}", tokens[k - 1], names)]
    return found


def without_arguments(tokens: list[Token]) -> list[Token]:
    """Replace each y(x) by the variable y, if the text has "y(x) in argmin ..."."""
    calls = [
        (start - 1, end)
        for start, end in partners(tokens).items()
        if start > 0 and tokens[start].type == "ROUND" and tokens[start - 1].type == "NAME"
        if end - start <= _LONGEST_INTRODUCTION and gap(tokens[start - 1], tokens[start]) == 0
    ]
    responses = {
        tuple(tokens[start:end]) for start, end in calls if _has_argmin_next(tokens, end + 1)
    }
    arguments = {
        k
        for start, end in calls
        if tuple(tokens[start:end]) in responses
        for k in range(start + 1, end + 1)
    }
    return [token for k, token in enumerate(tokens) if k not in arguments] if arguments else tokens


def _has_argmin_next(tokens: list[Token], k: int) -> bool:
    following = [token for token in tokens[k : k + 5] if token.type != "NEWLINE"]
    if len(following) < 2 or following[0].type != "_IN" and following[0] != "=":
        return False
    return word(following[1]) in ("arg", "argmin", "argmax")


def _inner_problem_at(tokens: list[Token], k: int) -> tuple[Token, int] | None:
    """Return the min or max token of a follower's problem that starts at `k`, and its position.

    Such a problem starts with "argmin", "arg min" or "solves ... min", or the same with max. Return
    `None` if none starts at `k`.
    """
    first = word(tokens[k])
    if first.startswith("arg") and first[3:].lstrip("_") in SENSES:
        return packed("NAME", first[3:].lstrip("_"), tokens[k], inner_of(tokens[k])), k
    reach = 1 if first == "arg" else _LONGEST_INTRODUCTION if first in ("solves", "solve") else 0
    for end in range(k + 1, min(k + 1 + reach, len(tokens))):
        if word(tokens[end]) in SENSES:
            return tokens[end], end
        if tokens[end].type not in ("NAME", "NEWLINE", "_COLON", "SIGN", "_COMMA"):
            break
    return None


def _take_the_chosen_names(found: list[Token]) -> list[Token]:
    """Remove "y in" or "(y, z) =" from the end of `found`, the tokens before an argmin.

    Return the tokens of the removed variable names, with the commas between them.
    """
    while found and found[-1].type == "NEWLINE":
        found.pop()
    if found and (found[-1].type in ("_IN", "_DEFINES") or found[-1] == "="):
        found.pop()
    if found and found[-1].type == "ROUND_END":
        start = max(k for k, token in enumerate(found) if token.type == "ROUND")
        names = found[start + 1 : -1]
    else:
        start = _start_of_a_list(found)
        names = [each.update("_COMMA", ",") if each == "and" else each for each in found[start:]]
    del found[start:]
    if [token.type for token in found[-2:]] == ["NAME", "_COLON"] and not _is_a_heading(found[-2]):
        del found[-2:]  # the name of this constraint
    if found and word(found[-1]) in ("and", "where"):
        found.pop()
    return names


def _refuse_a_value_function(before: list[Token], sense: Token) -> None:
    if (
        before
        and before[-1].type in ("SIGN", "NUMBER", "TIMES", "RELATION")
        and gap(before[-1], sense) is not None
    ):
        sentence = (
            f"{sense} cannot be used inside a formula. If this {sense} is the follower's problem, "
            'write only the follower\'s objective here, and state that problem after "s.t.".'
        )
        raise error_at(sense, sentence)


def _is_a_heading(token: Token) -> bool:
    return word(token) in ("leader", "follower")


def _start_of_a_list(tokens: list[Token]) -> int:
    """Return the start position of the list of names, such as "y1, ..., y3", that ends the
    tokens.
    """
    start = len(tokens)
    for k in reversed(range(len(tokens))):
        is_a_link = tokens[k].type in ("_COMMA", "DOTS") or tokens[k] == "and"
        if is_a_link:
            continue
        before = tokens[k - 1] if k else None
        is_first = before is None or before.type in (*SEPARATORS, "_COLON") or before == "where"
        is_listed = before is not None and (before.type in ("_COMMA", "DOTS") or before == "and")
        if tokens[k].type != "NAME" or tokens[k] == "where" or not (is_first or is_listed):
            break
        start = k
        if is_first:
            break
    return start


def _is_a_block(tokens: list[Token], start: int, end: int, follows_a_sense: bool) -> bool:
    """Return whether the brackets at `start` and `end` contain statements, not a set or a
    formula.
    """
    is_curly = tokens[start].type == "CURLY"
    if follows_a_sense:
        return is_curly or _has_constraints(tokens[start + 1 : end])
    is_first = start == 0 or tokens[start - 1].type in SEPARATORS
    return is_curly and is_first and _has_constraints(tokens[start + 1 : end])


def _has_constraints(body: list[Token]) -> bool:
    outside = (token for _, token in outside_brackets(body))
    return any(token.type in ("RELATION", "_IN", "SUCH_THAT") for token in outside)


def _has_constraints_next(tokens: list[Token], k: int) -> bool:
    while k < len(tokens) and tokens[k].type == "NEWLINE":
        k += 1
    return k < len(tokens) and tokens[k].type == "SUCH_THAT"


def _with_such_that(body: list[Token]) -> list[Token]:
    """Replace the first colon or bar in {f : constraints} by "s.t.", which ends the objective."""
    for k, token in outside_brackets(body):
        if token.type in ("_COLON", "BAR", "SUCH_THAT"):
            return [*body[:k], token.update(type="SUCH_THAT"), *body[k + 1 :]]
    return body
