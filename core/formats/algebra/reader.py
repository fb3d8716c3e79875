"""Read a problem that is written as it stands on paper."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, field

from ... import limits
from ...errors import InputError, TooLargeError
from ...problem.extensions import dependence
from ...problem.parts import Player, Row, Terms, assemble, has_leaders_term, names_in
from ...problem.problem import Problem
from ..remarks import LEADERS_TERM, FileNote, FileWarning, Remark
from ..text import suggest
from .characters import cleaned, with_plain_lines
from .declarations import declare
from .heading import without_heading
from .layout import Statement, statements
from .mistakes import Place, after, cut, located, mistake
from .rows import objective_of, rows_of
from .syntax import Token, name_of, tokens_of, tree_of
from .vocabulary import Vocabulary
from .words import PLAYERS, word


def parse(text: str, name: str = "problem") -> Problem:
    """Read a problem from algebra, as a .bilevel file holds it. For example:

        leader
          max 3 x - 2 y
          x in 0..3
        follower
          max y
          s.t. x + 2 y <= 4
          y binary

    Anything doubtful about a text that could be read is raised as a `UserWarning`.

    Args:
        text: A section for each player, with its objective, its rows and its variables.
        name: What to call the problem, unless the text has a line "title:".

    Returns:
        The `Problem`.

    Raises:
        InputError: For a mistake. The message has its line and column, and the likely mend.
        TooLargeError: If the text or the problem passes a limit on size.
    """
    if not isinstance(text, str):
        raise InputError(f"parse takes text, not {type(text).__name__}. For a file, call read.")
    remarks: list[Remark] = []
    problem = read_algebra(text, name, remarks)
    for remark in remarks:
        warnings.warn(remark, stacklevel=2)
    return problem


def read_algebra(text: str, name: str, remarks: list[Remark]) -> Problem:
    if len(text) > limits.MAX_TEXT_CHARACTERS:
        raise TooLargeError(f"the text is longer than {limits.MAX_TEXT_CHARACTERS:,} characters.")
    text, heading = without_heading(with_plain_lines(text))
    found = statements(tokens_of(cleaned(text)), remarks)
    leader, followers = _sections(found)
    numbers = [token for each in found for token in each.tokens if token.type == "NUMBER"]
    reader = _Reader(Vocabulary(numbers), remarks)
    for section in (leader, *followers):
        reader.read_declarations(section)
    for section in (leader, *followers):
        reader.read_objective_and_rows(section)
    for section in followers:
        reader.check_follower(section)
    title, description = heading.get("title", name), heading.get("description", "")
    return assemble(leader.player, [each.player for each in followers], title, description)


@dataclass
class _Section:
    start: Token
    player: Player
    statements: list[Statement] = field(default_factory=list)

    @property
    def is_leaders(self) -> bool:
        return word(self.start) == "leader"

    def of_kind(self, *kinds: str) -> list[Statement]:
        return [statement for statement in self.statements if statement.kind in kinds]


def _sections(found: list[Statement]) -> tuple[_Section, list[_Section]]:
    sections: list[_Section] = []
    for statement in found:
        start = statement.tokens[0]
        if statement.kind == "section":
            name = name_of(statement.tokens[1]) if len(statement.tokens) > 1 else ""
            sections.append(_Section(start, Player(name=name)))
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
                "objective, rows and variables.",
            )
    if len(leaders) > 1:
        raise mistake(leaders[1].start, "this is a second leader. A problem has one.")
    _name_followers(followers)
    return leaders[0], followers


def _name_followers(followers: list[_Section]) -> None:
    """One without a name is known by its number."""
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


class _Reader:
    def __init__(self, vocabulary: Vocabulary, remarks: list[Remark]) -> None:
        self.vocabulary, self.remarks = vocabulary, remarks
        self.from_zero: set[str] = set()
        """The variables whose lower bound is 0 because none was given."""
        self.row_lines: dict[str, int] = {}
        self.owners: dict[str, _Section] = {}

    def read_declarations(self, section: _Section) -> None:
        for statement in section.of_kind("declaration"):
            tree = tree_of("declaration", statement.tokens)
            variables, from_zero = declare(tree, self.vocabulary)
            if variables[0].step and not section.is_leaders:
                raise mistake(statement.tokens[0], "only the leader's variables can have a step.")
            section.player.variables += variables
            self.owners |= {variable.name: section for variable in variables}
            if section.is_leaders:
                self.vocabulary.leaders.update(variable.name for variable in variables)
            if from_zero:
                self.from_zero.update(variable.name for variable in variables)

    def read_objective_and_rows(self, section: _Section) -> None:
        player, who = section.player, word(section.start)
        objectives = section.of_kind("objective")
        if len(objectives) > 1:
            raise mistake(
                objectives[1].tokens[0],
                f"this is the {who}'s second objective. A player has one, and the follower's "
                'stands under the line "follower".',
            )
        for statement in section.statements:
            start = statement.tokens[0]
            if statement.kind == "objective":
                objective = objective_of(statement, self.vocabulary)
                player.sense, player.objective, player.constant = objective
                self._refuse_dependence(section, "the objective", player.objective, start)
            elif statement.kind in ("row", "rows"):
                for row in rows_of(statement, self.vocabulary):
                    self._check_row(row, start)
                    self._refuse_dependence(section, "this row", row.terms, start)
                    player.rows.append(row)
            elif statement.kind == "ties":
                if section.is_leaders:
                    raise mistake(start, f"the line {start} belongs under a follower.")
                player.pessimistic = word(start) == "pessimistic"
        if not objectives:
            raise mistake(section.start, f"the {who} has no objective. Add a line with min or max.")

    def _refuse_dependence(self, section: _Section, where: str, terms: Terms, start: Token) -> None:
        for name in () if section.is_leaders else sorted(names_in(terms)):
            owner = self.owners[name]
            if owner is not section and not owner.is_leaders:
                raise mistake(
                    start, dependence(where, section.player.name, name, owner.player.name)
                )

    def _check_row(self, row: Row, start: Token) -> None:
        if row.name in self.row_lines:
            earlier = self.row_lines[row.name]
            raise mistake(start, f"the row in line {earlier} has the name {cut(row.name)} too.")
        if row.name is not None:
            self.row_lines[row.name] = start.line
        if len(row.terms) == 1 and row.relation == ">=" and row.side < 0:
            ((name, coefficient),) = row.terms.items()
            if isinstance(name, str) and name in self.from_zero and coefficient == 1:
                sentence = (
                    f"{cut(name)} runs from 0 up, whatever this row allows. To let it be "
                    f'negative, declare its range, as in "{cut(name)} in [-5, inf]" or "in -5..9".'
                )
                self.remarks.append(FileWarning(located(start, sentence)))

    def check_follower(self, section: _Section) -> None:
        start = section.of_kind("objective")[0].tokens[0]
        if not section.player.names & names_in(section.player.objective):
            raise mistake(
                start,
                "the follower's objective has no variable of the follower. A variable belongs to "
                "the player under whom it is declared. If any answer will do, write 0 times one.",
            )
        if has_leaders_term(section.player):
            self.remarks.append(FileNote(located(start, LEADERS_TERM)))
