"""Divide the statements of a text into a section for each player."""

from __future__ import annotations

import difflib
import re
from dataclasses import dataclass, field

from ...problem.parts import Player
from ..remarks import Remark
from ..text import suggest
from .layout import Statement
from .mistakes import Place, after, cut, doubt, mistake
from .syntax import Token, name_of
from .words import PLAYERS, word

_LIKE_A_KEYWORD = 0.8
"""The least similarity, from 0 to 1, at which a name is taken for a misspelt keyword."""
_MEANS_PESSIMISTIC = re.compile(r"pes+[iy]?m|pess$|worst|adversarial$|weak$")


@dataclass(eq=False)
class Section:
    start: Token
    player: Player
    statements: list[Statement] = field(default_factory=list)

    @property
    def is_leaders(self) -> bool:
        return word(self.start) == "leader"

    def of_kind(self, *kinds: str) -> list[Statement]:
        return [statement for statement in self.statements if statement.kind in kinds]


def sections_of(found: list[Statement], remarks: list[Remark]) -> tuple[Section, list[Section]]:
    """Return the leader's section and the followers' sections."""
    sections: list[Section] = []
    for statement in found:
        start = statement.tokens[0]
        if statement.kind == "section":
            name = name_of(statement.tokens[1]) if len(statement.tokens) > 1 else ""
            sections.append(Section(start, Player(name=name)))
        elif not sections or _is_misspelt_player(statement):
            raise mistake(start, _about_a_missing_section(statement))
        else:
            sections[-1].statements.append(statement)
    leaders = [section for section in sections if section.is_leaders]
    followers = [section for section in sections if not section.is_leaders]
    for player, its_sections in zip(PLAYERS, (leaders, followers), strict=True):
        if not its_sections:
            raise mistake(
                after(found[-1].tokens[-1]) if found else Place(1, 1),
                f'there is no {player}. Add a line "{player}", and below it that player\'s '
                "objective, constraints and variables.",
            )
    if len(leaders) > 1:
        raise mistake(leaders[1].start, "this is a second leader. A problem has one.")
    for section in sections:
        remarks += _about_ties(section, followers)
    _name_followers(followers)
    return leaders[0], followers


def _name_followers(followers: list[Section]) -> None:
    """Give each follower that has no name its number, and check that the names differ."""
    lines: dict[str, int] = {}
    for number, section in enumerate(followers, 1):
        if not section.player.name.strip():
            section.player.name = str(number)
        name = section.player.name
        if name in lines:
            sentence = f"the follower in line {lines[name]} has the name {cut(name)} too."
            raise mistake(section.start, sentence)
        lines[name] = section.start.line


def _is_misspelt_player(statement: Statement) -> bool:
    first = word(statement.tokens[0])
    return len(statement.tokens) == 1 and suggest(first, PLAYERS).startswith("Did")


def _about_a_missing_section(statement: Statement) -> str:
    if _is_misspelt_player(statement):
        return f"{cut(statement.tokens[0])} is not known. {suggest(statement.tokens[0], PLAYERS)}"
    return 'a problem starts with the line "leader". If this line is a remark, start it with #.'


def _about_ties(section: Section, followers: list[Section]) -> list[Remark]:
    """Warn where a section may say something else about ties than what is read."""
    said = [statement.tokens[0] for statement in section.of_kind("ties")]
    if len({word(token) for token in said}) > 1:
        sentence = (
            f"this follower is called both optimistic and pessimistic. It is read as "
            f"{word(said[-1])}. Delete one of the two lines."
        )
        return [doubt(said[-1], sentence)]

    names = [(section.start, section.player.name, f"the {word(section.start)}")]
    for tokens in (statement.tokens for statement in section.of_kind("row")):
        if len(tokens) > 1 and tokens[1].type == "_COLON":
            names.append((tokens[0], name_of(tokens[0]), "a constraint"))
    for place, name, whose in names:
        if _suggests_pessimism(name):
            concerned = followers if section.is_leaders else [section]
            if any(each.of_kind("ties") for each in concerned):
                return []
            sentence = (
                f'"{cut(name)}" is read as the name of {whose}, and has no effect on ties. To '
                "break ties against the leader, write the word pessimistic on a line of its own "
                "under the follower."
            )
            return [doubt(place, sentence)]
    return []


def _suggests_pessimism(name: str) -> bool:
    for each in re.findall(r"[a-z]{4,}", cut(name).lower()):
        if _MEANS_PESSIMISTIC.match(each):
            return True
        if each[0] == "p" and difflib.get_close_matches(each, ["pessimistic"], 1, _LIKE_A_KEYWORD):
            return True
    return False
