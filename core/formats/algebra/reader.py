"""Read a problem that is written as it stands on paper."""

from __future__ import annotations

import warnings

from ... import limits
from ...errors import InputError, TooLargeError
from ...problem.extensions import dependence
from ...problem.parts import Row, Terms, assemble, has_leaders_term, names_in
from ...problem.problem import Problem
from ...problem.variables import Variable
from ..fences import code_blocks, only_blocks
from ..remarks import LEADERS_TERM, FileNote, Remark, keeping_warnings
from .blocks import about_the_rest, with_sections
from .characters import cleaned, with_plain_lines
from .declarations import declare
from .default_bounds import held_at_zero
from .heading import heading_of, without_heading
from .layout import statements
from .mistakes import cut, doubt, located, mistake
from .ownership import Ownership
from .rows import objective_of, rows_of
from .sections import Section, sections_of
from .syntax import Token, tokens_of, tree_of
from .vocabulary import Vocabulary
from .words import FILLERS, word
from .wrapping import warn_of_dashes
from .writer import as_text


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
    text = with_plain_lines(text)
    blocks = code_blocks(text)
    if not blocks:
        return keeping_warnings(_read_unfenced(text, name, remarks), remarks)
    read = with_sections(blocks)
    try:
        problem = _read_unfenced(only_blocks(text, read), name, remarks)
    except InputError as error:
        # The later blocks may be another problem, or the output of a solver.
        if len(read) == 1:
            raise
        read = read[:1]
        try:
            problem = _read_unfenced(only_blocks(text, read), name, remarks)
        except InputError:
            raise error from None
    remarks += about_the_rest(text, blocks, read)
    return keeping_warnings(problem, remarks)


def _read_unfenced(text: str, name: str, remarks: list[Remark]) -> Problem:
    reader = _Reader(text, name)
    meant = reader.ownership.meant_for_the_leader()
    if meant and not _is_written_by_valuenet(text, name):
        reader.remarks.append(reader.ownership.divide(meant))
    elif not reader.leader.player.variables:
        reader.remarks += reader.ownership.about_a_leader_without_variables()
    elif (doubts := reader.ownership.doubts()) and not _is_written_by_valuenet(text, name):
        reader.remarks += doubts
    problem = reader.problem()
    remarks += reader.remarks
    return problem


def _is_written_by_valuenet(text: str, name: str) -> bool:
    """Return whether this is a saved file. Each variable then stands under its true owner."""
    if not text.lstrip().startswith("title:"):
        return False
    try:
        problem = _Reader(text, name).problem()
    except InputError:
        return False
    return text.split() == (heading_of(problem) + as_text(problem)).split()


class _Reader:
    """Reads the declarations at once, and the objectives and constraints in `problem`."""

    def __init__(self, text: str, name: str) -> None:
        self.remarks: list[Remark] = []
        text, heading = without_heading(text)
        self.title, self.description = heading.get("title", name), heading.get("description", "")
        found = statements(tokens_of(cleaned(text)), self.remarks)
        self.leader, self.followers = sections_of(found, self.remarks)
        numbers = [token for each in found for token in each.tokens if token.type == "NUMBER"]
        self.vocabulary = Vocabulary(numbers, self.remarks)
        self.from_zero: set[str] = set()
        """The variables whose lower bound is 0 because none was given."""
        self.variables: dict[str, Variable] = {}
        self.row_lines: dict[str, int] = {}
        self.owners: dict[str, Section] = {}
        for section in (self.leader, *self.followers):
            self._read_declarations(section)
        self.ownership = Ownership(self.leader, self.followers, self.vocabulary)

    def problem(self) -> Problem:
        sections = (self.leader, *self.followers)
        self.owners = {name: section for section in sections for name in section.player.names}
        self.vocabulary.leaders = self.leader.player.names
        for section in self.followers:
            self._refuse_steps(section)
        for section in sections:
            self._read_objective_and_rows(section)
            warn_of_dashes([each.tokens for each in section.of_kind("row")], self.remarks)
        for section in self.followers:
            self._check_follower(section)
        self._warn_of_words_read_as_variables()
        followers = [section.player for section in self.followers]
        return assemble(self.leader.player, followers, self.title, self.description)

    def _read_declarations(self, section: Section) -> None:
        for statement in section.of_kind("declaration"):
            tree = tree_of("declaration", statement.tokens)
            variables, from_zero = declare(tree, self.vocabulary)
            section.player.variables += variables
            self.variables |= {variable.name: variable for variable in variables}
            if from_zero:
                self.from_zero.update(variable.name for variable in variables)

    def _refuse_steps(self, follower: Section) -> None:
        for variable in follower.player.variables:
            if variable.step:
                place = self.vocabulary.declared[variable.name]
                raise mistake(place, "only the leader's variables can have a step.")

    def _read_objective_and_rows(self, section: Section) -> None:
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

    def _refuse_dependence(self, section: Section, where: str, terms: Terms, start: Token) -> None:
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
        if self.from_zero and (name := held_at_zero(row, self.variables, self.from_zero)):
            sentence = (
                f"{cut(name)} runs from 0 up, because it has no declared lower bound, but this "
                "constraint suggests negative values. To allow them, declare a lower bound, as in "
                f'"{cut(name)} in [-5, inf]", or "{cut(name)} in -5..9" for an integer.'
            )
            self.remarks.append(doubt(start, sentence))

    def _warn_of_words_read_as_variables(self) -> None:
        """In "x, y in [0, 4], all integer", the word "all" would be a new variable."""
        words = [name for name in self.vocabulary.declared if name.lower() in FILLERS]
        if not words:
            return
        players = [section.player for section in (self.leader, *self.followers)]
        used = {name for player in players for terms in player.sums for name in names_in(terms)}
        for name in words:
            if name not in used:
                sentence = (
                    f'"{name}" is read as a new variable, so this declaration does not apply to '
                    'any other. Name the variables, as in "x, y in [0, 4], integer".'
                )
                self.remarks.append(doubt(self.vocabulary.declared[name], sentence))

    def _check_follower(self, section: Section) -> None:
        start = section.of_kind("objective")[0].tokens[0]
        if not section.player.names & names_in(section.player.objective):
            raise mistake(
                start,
                "the follower's objective has no variable of the follower. A variable belongs to "
                "the player under whom it is declared. If any answer will do, write 0 times one.",
            )
        if has_leaders_term(section.player):
            self.remarks.append(FileNote(located(start, LEADERS_TERM)))
