"""Divide the statements of a text into its data, and a section for each player.

A section starts at a heading. Without headings, the first objective is the leader's, and an
objective among the leader's constraints starts a follower.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

from ...errors import InputError
from ..remarks import Remark
from .messages import TextPosition, after, error_at, warning_at
from .parsing import HOW_IT_STARTS, Parsed
from .spelling import misspelt_keyword
from .syntax import Node, Token, inner_of
from .words import SENSES, word


@dataclass(eq=False)
class ParsedSection:
    """The parsed statements of one player, or of several followers that share an index range."""

    start: Token
    is_leaders: bool
    has_heading: bool = False
    name: Token | None = None
    loops: Node = None
    """The index range, if the section stands for several followers."""
    chosen: list[Token] = field(default_factory=list)
    """The follower's variable names before "in argmin", such as y in "y in argmin ..."."""
    statements: list[Parsed] = field(default_factory=list)
    is_closed: bool = False
    """True if a closing brace ends the section."""
    after_its_list: list[Parsed] = field(default_factory=list)
    """The statements that come after the closing brace, if the section lists constraints in
    braces.
    """

    @property
    def who(self) -> str:
        return "leader" if self.is_leaders else "follower"

    def of_kind(self, *kinds: str) -> list[Parsed]:
        return [statement for statement in self.statements if statement.kind in kinds]


@dataclass
class ParsedText:
    """A parsed text, divided into its definitions of data and the players' sections."""

    definitions: list[Parsed] = field(default_factory=list)
    sections: list[ParsedSection] = field(default_factory=list)
    """The players' sections, in the order of the text."""

    @property
    def leader(self) -> ParsedSection:
        return next(section for section in self.sections if section.is_leaders)

    @property
    def followers(self) -> list[ParsedSection]:
        return [section for section in self.sections if not section.is_leaders]


class SectionDivider:
    """Assigns the statements of one text, in order, to the data or to a player's section."""

    def __init__(self, own_words: set[str], remarks: list[Remark]) -> None:
        self.own_words, self.remarks = own_words, remarks
        self.outline = ParsedText()
        self.current: ParsedSection | None = None
        self.outer: list[ParsedSection | None] = []
        """For each brace or argmin that is not closed yet, the section in which it was opened."""
        self.argmin: Token | None = None
        """The "argmin" token that was just read, if the next objective belongs to it."""
        self.has_listed: ParsedSection | None = None
        """The most recent section that listed its constraints in braces."""
        self.ties_of_all: list[Parsed] = []
        self.seen: list[Parsed] = []

    def divide(self, statements: Iterable[Parsed]) -> ParsedText:
        for statement in statements:
            if self.seen and self.seen[-1].kind == "open":  # as in "s.t. { ... }"
                statement.follows_such_that |= self.seen[-1].follows_such_that
            self.seen.append(statement)
            self._take(statement)
        self._check_the_players()
        for follower in self.outline.followers:
            follower.statements += self.ties_of_all
        return self.outline

    def _take(self, statement: Parsed) -> None:
        kind, start = statement.kind, statement.start
        if kind == "definition":
            self.outline.definitions.append(statement)
        elif kind == "section":
            name = statement.tokens[1] if len(statement.tokens) > 1 else None
            self._start(ParsedSection(start, word(start) == "leader", True, name, statement.loops))
        elif kind == "open":
            self.outer.append(self.current)
            self.argmin = start if start == "argmin" else None
        elif kind == "close":
            self._close(statement)
        elif kind == "objective":
            self._section_for_an_objective(statement).statements.append(statement)
        elif kind == "ties" and not any(each.has_heading for each in self.outline.sections):
            self.ties_of_all.append(statement)
        elif kind != "data":
            if self.current is None:
                raise self._misspelt([statement]) or error_at(start, HOW_IT_STARTS)
            self.current.statements.append(statement)
            if self.has_listed is self.current and not self.outer:
                self.current.after_its_list.append(statement)

    def _has_headed_followers(self) -> bool:
        return any(each.has_heading for each in self.outline.followers)

    def _start(self, section: ParsedSection) -> ParsedSection:
        if section.is_leaders and any(each.is_leaders for each in self.outline.sections):
            raise error_at(
                section.start, "this is a second leader. A problem can have only one leader."
            )
        if section.is_leaders and section.loops is not None:
            raise error_at(
                section.start,
                "the leader cannot have an index range, because a problem has only one leader.",
            )
        if section.has_heading and not section.is_leaders:
            self._refuse_an_earlier_inner_objective()
        self.outline.sections.append(section)
        self.current = section
        return section

    def _refuse_an_earlier_inner_objective(self) -> None:
        for section in self.outline.followers:
            if not section.has_heading and not section.chosen and not section.is_closed:
                raise self._about_a_second_objective(section.start, "leader")

    def _close(self, statement: Parsed) -> None:
        outer = self.outer.pop()
        if self.current is None or self.current is outer or self.current.is_leaders:
            if statement.loops is not None:
                raise error_at(
                    statement.start, "only a follower's problem can have an index range."
                )
            self.has_listed = self.current
            return
        self.current.loops = statement.loops or self.current.loops
        self.current.is_closed = True
        self.current = outer or next((s for s in self.outline.sections if s.is_leaders), None)

    def _section_for_an_objective(self, statement: Parsed) -> ParsedSection:
        current, start, argmin = self.current, statement.start, self.argmin
        self.argmin = None
        if current is None:
            return self._start(ParsedSection(start, is_leaders=True))
        if argmin is not None and any(each.is_shared for each in current.statements):
            current = self._as_pessimistic(current)
        has_objective = bool(current.of_kind("objective"))
        if current.is_leaders and (has_objective or argmin is not None):
            if argmin is None and self._has_headed_followers():
                raise self._about_a_second_objective(start, "leader")
            self._refuse_a_misspelt_heading(current)
            current = self._start(ParsedSection(start, is_leaders=False))
        elif has_objective:
            raise self._about_a_second_objective(start, "follower")
        if argmin is not None:
            current.chosen = inner_of(argmin)
        return current

    def _as_pessimistic(self, inner: ParsedSection) -> ParsedSection:
        """Move the statements under max_y in "min_x max_y F s.t. y in argmin ..." to the leader.

        This max chooses the best response that is worst for the leader. So the followers become
        pessimistic, unless both operators are min or both are max. Return the leader's section.
        """
        leader, (objective, *others) = self.outline.leader, inner.statements
        if SENSES[objective.start.lower()] != SENSES[leader.of_kind("objective")[0].start.lower()]:
            self.ties_of_all.append(
                Parsed("ties", [objective.start.update(type="NAME", value="pessimistic")])
            )
        if others or any(each.kind != "owners" for each in objective.owners):
            sentence = (
                f"this {objective.start} is read as breaking ties between the follower's best "
                "responses. Bounds in its subscript are ignored, and the constraints before "
                "argmin are the leader's. If the follower must obey one of these constraints, "
                "move it into the argmin."
            )
            self.remarks.append(warning_at(objective.start, sentence))
        leader.statements += others
        self.outline.sections.remove(inner)
        self.outer[-1] = leader
        return leader

    def _refuse_a_misspelt_heading(self, section: ParsedSection) -> None:
        """Raise an error if a constraint's name is a misspelling of "follower".

        A line such as "Folower:" would otherwise be read as the name of the constraint below it.
        """
        names = [each.start for each in section.of_kind("row") if each.tokens[1].type == "_COLON"]
        error = misspelt_keyword(names, ())
        if error and "'follower'" in str(error):
            raise error

    def _about_a_second_objective(self, start: Token, who: str) -> InputError:
        if who == "leader":
            advice = (
                "A player can have only one objective. Write the follower's objective under the "
                'line "follower".'
            )
        else:
            advice = (
                "A player can have only one objective. Start another follower with a line "
                '"follower". For the worst case among the follower\'s best responses, write a '
                'line "pessimistic".'
            )
        return error_at(start, f"this is the {who}'s second objective. {advice}")

    def _misspelt(self, statements: list[Parsed]) -> InputError | None:
        """Return an error if one of the statements starts with a misspelt keyword, or else
        `None`.
        """
        return misspelt_keyword([each.start for each in statements], self.own_words)

    def _check_the_players(self) -> None:
        end = after(self.seen[-1].tokens[-1]) if self.seen else TextPosition(1, 1)
        for who in ("leader", "follower"):
            if not any(section.who == who for section in self.outline.sections):
                raise self._misspelt(self.seen) or error_at(
                    end,
                    f'there is no {who}. Add a line "{who}", and below it that player\'s '
                    "objective, constraints and variables.",
                )
        for section in self.outline.sections:
            if not section.of_kind("objective"):
                sentence = f"the {section.who} has no objective. Add a line with min or max."
                raise self._misspelt(section.statements) or error_at(section.start, sentence)
