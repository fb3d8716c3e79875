"""Replace the headings that books use, such as "Upper level:", by "leader" and "follower"."""

from __future__ import annotations

import re
from collections.abc import Container

from ..syntax import SEPARATORS, Token
from ..words import DATA_HEADINGS, PLAYERS, SENSES, word

_LONGEST = 12
"""The maximum number of tokens in a player's heading."""
_KIND = r"(?: (?:sub)?problem| model| program| decision maker)?"


def _heading(levels: str, short: str, player: str) -> re.Pattern[str]:
    """Return a pattern that matches one player's headings, such as "upper level" or "leader".

    The text to match must be lower-case tokens that are joined by spaces.
    """
    level = rf"(?:{levels})(?:(?: -)? level| (?:sub)?problem){_KIND}|{short}"
    name = rf"(?:the )?(?:{level}|{player}(?:' s|')?{_KIND})"
    return re.compile(
        rf"(?:\( {name} \)|\[ {name} \]|{name}(?: \( {name} \))?)"
        r"(?: \( (?P<ties>optimistic|pessimistic) \))?"
    )


_HEADINGS = {
    "leader": _heading("upper|outer|first|top", "ulp?", "leader"),
    "follower": _heading("lower|inner|second|bottom", "llp?", "follower"),
}


def with_plain_headings(tokens: list[Token], own_words: Container[str]) -> list[Token]:
    """Return the tokens with headings such as "Upper level" replaced by "leader" or "follower".

    Also mark "st" as "subject to", and mark the words that introduce data, such as "where".
    """
    has_leader = any(
        word(token) == "leader" and _starts_a_line(tokens, k) for k, token in enumerate(tokens)
    )
    found: list[Token] = []
    k = 0
    while k < len(tokens):
        token = tokens[k]
        is_first = not found or found[-1].type in SEPARATORS
        if is_first and (heading := _heading_at(tokens, k, has_leader)):
            replacement, k = heading
            found += replacement
            continue
        k += 1
        following = tokens[k : k + 3]
        if is_first and token.type == "ROUND" and _is_a_name_of_a_problem(following):
            k += 2
        elif token.type != "NAME" or token in own_words or not following:
            found.append(token)
        elif is_first and word(token) == "st":
            found.append(token.update(type="SUCH_THAT"))
        elif word(token) in DATA_HEADINGS and _introduces_data(found, token, following):
            separator = token.update(type="SEMICOLON")
            found += [separator, token.update(type="DATA"), separator]
        else:
            found.append(token)
    return found


def _starts_a_line(tokens: list[Token], k: int) -> bool:
    return k == 0 or tokens[k - 1].type in SEPARATORS


def _heading_at(tokens: list[Token], k: int, has_leader: bool) -> tuple[list[Token], int] | None:
    """Return the standard tokens for a player's heading at position `k`, and the position after it.

    Return `None` if no heading starts there, or if the heading needs no change.
    """
    end = k
    while end < len(tokens) and not _ends_a_heading(tokens[end]):
        end += 1
        if end - k > _LONGEST:
            return None
    words = " ".join(tokens[k:end]).lower()
    for player, pattern in _HEADINGS.items():
        if not (heading := pattern.fullmatch(words)):
            continue
        if words.startswith(PLAYERS) and not re.search("[(']", words):  # no change is needed
            return None
        if has_leader and not heading["ties"] and not _has_an_objective_next(tokens, end):
            return None  # these words are the name of a constraint
        plain = [tokens[k].update(type="NAME", value=player)]
        if heading["ties"]:
            ties, separator = tokens[end - 2], tokens[end - 1].update(type="SEMICOLON")
            plain += [separator, ties, separator]
        return plain, end
    return None


def _ends_a_heading(token: Token) -> bool:
    return token.type in ("_COLON", *SEPARATORS) or word(token) in SENSES


def _has_an_objective_next(tokens: list[Token], k: int) -> bool:
    while k < len(tokens) and tokens[k].type in ("_COLON", "NEWLINE"):
        k += 1
    return k < len(tokens) and word(tokens[k]) in SENSES


def _is_a_name_of_a_problem(following: list[Token]) -> bool:
    """Return whether the tokens are a name, ")" and min or max, as after the "(" of "(P) min"."""
    is_a_label = [token.type for token in following] == ["NAME", "ROUND_END", "NAME"]
    return is_a_label and word(following[2]) in SENSES


def _introduces_data(before: list[Token], token: Token, following: list[Token]) -> bool:
    """Return whether a word such as "data", "let" or "where" starts definitions of data here.

    The word may be a heading, or may be used as in "let n = 3" or "..., where n = 3".
    """
    is_first = not before or before[-1].type in SEPARATORS
    if word(token) == "where" and following[0].type != "SIGN":
        return is_first or before[-1].type in ("_COMMA", "STOP")
    return is_first and (following[0].type in ("NEWLINE", "_COLON") or following[1:2] == ["="])
