"""Read a problem that is written as it stands on paper."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, field

from ... import limits
from ...errors import InputError, TooLargeError
from ...problem.parts import Player, Row, assemble, has_leaders_term
from ...problem.problem import Problem
from ..remarks import LEADERS_TERM, FileNote, FileWarning, Remark
from ..text import suggest
from .characters import cleaned, with_plain_lines
from .declarations import declare
from .heading import without_heading
from .layout import Statement, statements
from .mistakes import Place, after, cut, located, mistake
from .rows import objective_of, rows_of
from .syntax import Token, tokens_of, tree_of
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
    leader, follower = _sections(found)
    numbers = [token for each in found for token in each.tokens if token.type == "NUMBER"]
    reader = _Reader(Vocabulary(numbers), remarks)
    for section in (leader, follower):
        reader.read_declarations(section)
    for section in (leader, follower):
        reader.read_objective_and_rows(section)
    reader.check_follower(follower)
    title, description = heading.get("title", name), heading.get("description", "")
    return assemble(leader.player, follower.player, title, description)


@dataclass
class _Section:
    start: Token
    statements: list[Statement] = field(default_factory=list)
    player: Player = field(default_factory=Player)

    def of_kind(self, *kinds: str) -> list[Statement]:
        return [statement for statement in self.statements if statement.kind in kinds]


def _sections(found: list[Statement]) -> tuple[_Section, _Section]:
    sections: dict[str, _Section] = {}
    current: _Section | None = None
    for statement in found:
        start = statement.tokens[0]
        if statement.kind == "section":
            if word(start) in sections:
                raise mistake(start, _about_a_second(word(start)))
            current = sections[word(start)] = _Section(start)
        elif current is None or _is_misspelt_player(statement):
            raise mistake(start, _about_a_missing_section(statement))
        else:
            current.statements.append(statement)
    end = after(found[-1].tokens[-1]) if found else Place(1, 1)
    for player in PLAYERS:
        if player not in sections:
            raise mistake(
                end,
                f'there is no {player}. Add a line "{player}", and below it that player\'s '
                "objective, rows and variables.",
            )
    return sections["leader"], sections["follower"]


def _about_a_second(player: str) -> str:
    if player == "leader":
        return "this is a second leader. A problem has one."
    return (
        "this is a second follower, and valuenet takes one. If no follower's rows hold another's "
        "variables, put them all in one section, and add their objectives."
    )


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

    def read_declarations(self, section: _Section) -> None:
        for statement in section.of_kind("declaration"):
            tree = tree_of("declaration", statement.tokens)
            variables, from_zero = declare(tree, self.vocabulary)
            if variables[0].step and word(section.start) == "follower":
                raise mistake(statement.tokens[0], "only the leader's variables can have a step.")
            section.player.variables += variables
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
            elif statement.kind in ("row", "rows"):
                for row in rows_of(statement, self.vocabulary):
                    self._check_row(row, start)
                    player.rows.append(row)
            elif word(start) == "pessimistic":
                raise mistake(
                    start, "valuenet gives a tie to the leader, and has no pessimistic follower."
                )
        if not objectives:
            raise mistake(section.start, f"the {who} has no objective. Add a line with min or max.")

    def _check_row(self, row: Row, start: Token) -> None:
        if row.name in self.row_lines:
            earlier = self.row_lines[row.name]
            raise mistake(start, f"the row in line {earlier} has the name {cut(row.name)} too.")
        if row.name is not None:
            self.row_lines[row.name] = start.line
        if len(row.terms) == 1 and row.relation == ">=" and row.side < 0:
            ((name, coefficient),) = row.terms.items()
            if name in self.from_zero and coefficient == 1:
                sentence = (
                    f"{cut(name)} runs from 0 up, whatever this row allows. To let it be "
                    f'negative, declare its range, as in "{cut(name)} in [-5, inf]" or "in -5..9".'
                )
                self.remarks.append(FileWarning(located(start, sentence)))

    def check_follower(self, section: _Section) -> None:
        start = section.of_kind("objective")[0].tokens[0]
        own = {variable.name for variable in section.player.variables}
        if not own & set(section.player.objective):
            raise mistake(
                start,
                "the follower's objective has no variable of the follower. A variable belongs to "
                "the player under whom it is declared. If any answer will do, write 0 times one.",
            )
        if has_leaders_term(section.player):
            self.remarks.append(FileNote(located(start, LEADERS_TERM)))
