"""Read whether a follower is pessimistic, and warn where the author may have meant otherwise."""

from __future__ import annotations

import difflib
import re

from ..remarks import Remark
from .messages import abridged, error_at, warning_at
from .sections import ParsedSection, ParsedText
from .syntax import name_of
from .words import word

_LIKE_A_KEYWORD = 0.8
"""The minimum similarity, from 0 to 1, at which a name counts as a misspelling of "pessimistic"."""
_MEANS_PESSIMISTIC = re.compile(r"pes+[iy]?m|pess$|worst|adversarial$|weak$")


def is_pessimistic(section: ParsedSection) -> bool:
    said = [statement.start for statement in section.of_kind("ties")]
    if said and section.is_leaders:
        raise error_at(
            said[0], f'the line "{said[0]}" belongs under a follower, not under the leader.'
        )
    return bool(said) and word(said[-1]) == "pessimistic"


def warnings_about_ties(outline: ParsedText) -> list[Remark]:
    return [each for section in outline.sections for each in _about(section, outline.followers)]


def _about(section: ParsedSection, followers: list[ParsedSection]) -> list[Remark]:
    said = [statement.tokens[0] for statement in section.of_kind("ties")]
    if len({word(token) for token in said}) > 1:
        sentence = (
            f"this follower is called both optimistic and pessimistic. It is read as "
            f"{word(said[-1])}. Delete one of the two lines."
        )
        return [warning_at(said[-1], sentence)]

    heading = "" if section.name is None else name_of(section.name)
    names = [(section.start, heading, f"the {section.who}")]
    for tokens in (statement.tokens for statement in section.of_kind("row")):
        if len(tokens) > 1 and tokens[1].type == "_COLON":
            names.append((tokens[0], name_of(tokens[0]), "a constraint"))
    for place, name, whose in names:
        if _suggests_pessimism(name):
            concerned = followers if section.is_leaders else [section]
            if any(each.of_kind("ties") for each in concerned):
                return []
            sentence = (
                f'"{abridged(name)}" is read as the name of {whose}, and does not make the problem '
                "pessimistic. For the leader's worst case among the follower's best responses, "
                'write the word "pessimistic" on its own line under the follower.'
            )
            return [warning_at(place, sentence)]
    return []


def _suggests_pessimism(name: str) -> bool:
    for each in re.findall(r"[a-z]{4,}", abridged(name).lower()):
        if _MEANS_PESSIMISTIC.match(each):
            return True
        if each[0] == "p" and difflib.get_close_matches(each, ["pessimistic"], 1, _LIKE_A_KEYWORD):
            return True
    return False
