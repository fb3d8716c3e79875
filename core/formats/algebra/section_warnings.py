"""Warn about constraints that may be written in the wrong player's section."""

from __future__ import annotations

import re
from collections.abc import Callable

from ..remarks import Remark
from .messages import abridged, warning_at
from .parsing import Parsed
from .sections import ParsedSection, ParsedText
from .syntax import Token, name_of

_HOW_TO_CLOSE = "If it is a constraint of the leader, move it above the follower's objective."
_ABOUT_A_PLAYER = {
    "leader": re.compile(
        r"(leader|upper|outer|first)\W.*(constraint|level|problem)", re.IGNORECASE
    ),
    "follower": re.compile(
        r"(follower|lower|inner|second)\W.*(constraint|level|problem)", re.IGNORECASE
    ),
}
_ABOUT_A_SOLUTION = re.compile(r"(optimal )?(solution|answer|optimum)$", re.IGNORECASE)


def warnings_about_sections(outline: ParsedText, margin: Callable[[Token], int]) -> list[Remark]:
    """Return warnings about constraints that may be written in the wrong player's section.

    `margin` returns the indentation of the statement that starts with a given token.
    """
    found = []
    for section in outline.sections:
        if not section.is_leaders and not section.has_heading and not section.is_closed:
            found += _about_the_end_of(section, margin)
        for row in section.of_kind("row"):
            found += _about_the_name_of(row, section)
    return found


def _about_the_end_of(follower: ParsedSection, margin: Callable[[Token], int]) -> list[Remark]:
    """Return a warning if a constraint of the follower may have been meant for the leader.

    A follower's problem without a heading or braces has no marked end, so it includes all later
    constraints.
    """
    (objective,), rows = follower.of_kind("objective"), follower.of_kind("row")
    if not rows or objective.is_shared:
        return []
    first = follower.of_kind("row", "rows", "declaration")[0]
    if objective.follows_such_that and not first.follows_such_that:
        reason = (
            'the follower\'s problem has no "s.t." of its own, so this constraint and all later '
            "ones are read as constraints of the follower"
        )
        return [warning_at(rows[0].start, f"{reason}. {_HOW_TO_CLOSE}")]
    for row in rows:
        is_below_the_objective = objective.follows_such_that and (
            row.start.column == objective.start.column < first.start.column
        )
        if (
            0 < margin(row.start) < margin(first.start)
            or is_below_the_objective
            or row in follower.after_its_list
        ):
            reason = (
                "this constraint is read as the follower's, although the layout separates it from "
                "the follower's other constraints"
            )
            return [warning_at(row.start, f"{reason}. {_HOW_TO_CLOSE}")]
    return []


def _about_the_name_of(row: Parsed, section: ParsedSection) -> list[Remark]:
    """Return a warning if a constraint's name seems to be meant as a heading or a comment.

    A line that ends with a colon, such as "Lower-level constraints:", is read as the name of the
    constraint below it.
    """
    if row.tokens[1].type != "_COLON":
        return []
    name, other = name_of(row.start), "follower" if section.is_leaders else "leader"
    start = f'"{abridged(name)}" is read as the name of a constraint of the {section.who}.'
    if _ABOUT_A_PLAYER[other].match(name):
        return [
            warning_at(
                row.start,
                f"{start} If the constraint belongs to the {other}, move it into the {other}'s "
                "problem.",
            )
        ]
    if _ABOUT_A_SOLUTION.match(name) and "=" in row.tokens:
        return [warning_at(row.start, f"{start} If this line is a comment, start it with #.")]
    return []
