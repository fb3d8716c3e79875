"""Check the expanded objectives and constraints, and give each constraint to its player."""

from __future__ import annotations

from ...problem.extensions import dependence
from ...problem.parts import Row, Terms, has_leaders_term, names_in, why_not_a_product
from ..remarks import LEADERS_TERM, FileNote, Remark
from .declarations import Declarations
from .default_bounds import possibly_negative_variable
from .expanded import ExpandedConstraint, ExpandedSection, ExpandedText
from .messages import abridged, error_at, located, warning_at
from .syntax import Token
from .words import FILLERS
from .wrapping import warn_of_dashes


class Checks:
    """The last step of reading a text: checks the formulas and gives the players their constraints.

    The players must already have their variables.
    """

    def __init__(
        self, plain: ExpandedText, declarations: Declarations, remarks: list[Remark]
    ) -> None:
        self.plain, self.declarations, self.remarks = plain, declarations, remarks
        self.owners = {name: each for each in plain.sections for name in each.player.names}
        self.leaders = plain.leader.player.names
        self.row_lines: dict[str, int] = {}

    def hand_out_the_constraints(self) -> None:
        """Check all formulas and products of variables, and give each player its constraints."""
        for pair, place in self.plain.products.items():
            if reason := why_not_a_product(pair[0], pair[1], self.leaders):
                raise error_at(place, f"{reason} Is a + or a - missing?")
        for section in (self.plain.leader, *self.plain.followers):
            self._take(section)
        for written in dict.fromkeys(each.section for each in self.plain.sections):
            warn_of_dashes([each.tokens for each in written.of_kind("row")], self.remarks)
        for follower in self.plain.followers:
            self._check_a_follower(follower)
        self._warn_of_words_read_as_variables()

    def _take(self, section: ExpandedSection) -> None:
        self._refuse_dependence(
            section, "the objective", section.player.objective, section.objective_start
        )
        is_min_max = section.section.of_kind("objective")[0].is_shared
        for each in section.rows:
            self._check_a_constraint(each)
            if id(each) in self.declarations.absorbed:
                continue
            self._refuse_dependence(section, "this constraint", each.row.terms, each.start)
            is_the_leaders = is_min_max and names_in(each.row.terms) <= self.leaders
            (self.plain.leader if is_the_leaders else section).player.rows.append(each.row)

    def _refuse_dependence(
        self, section: ExpandedSection, where: str, terms: Terms, start: Token
    ) -> None:
        """Raise an error if a follower's formula uses a variable of another follower."""
        for name in () if section.is_leaders else sorted(names_in(terms)):
            owner = self.owners[name]
            if owner is not section and not owner.is_leaders:
                raise error_at(
                    start, dependence(where, section.player.name, name, owner.player.name)
                )

    def _check_a_constraint(self, each: ExpandedConstraint) -> None:
        row, start = each.row, each.start
        if row.name in self.row_lines:
            earlier = self.row_lines[row.name]
            raise error_at(
                start,
                (
                    f'the constraint in line {earlier} has the name "{abridged(row.name)}" too. '
                    "Rename one of the two constraints."
                ),
            )
        if row.name is not None:
            self.row_lines[row.name] = start.line
        if self.declarations.from_zero and not each.has_data:
            self._warn_of_the_default_bound(row, start)

    def _warn_of_the_default_bound(self, row: Row, start: Token) -> None:
        if name := possibly_negative_variable(
            row, self.declarations.variables, self.declarations.from_zero
        ):
            sentence = (
                f"{abridged(name)} has the default lower bound 0, because no lower bound is "
                "declared. But this constraint suggests negative values. To allow negative "
                f'values, declare a lower bound, as in "{abridged(name)} in [-5, inf]", or '
                f'"{abridged(name)} in -5..9" for an integer.'
            )
            self.remarks.append(warning_at(start, sentence))

    def _check_a_follower(self, section: ExpandedSection) -> None:
        player, start = section.player, section.objective_start
        for variable in player.variables:
            if variable.step:
                place = self.declarations.places[variable.name]
                raise error_at(
                    place,
                    f"{abridged(variable.name)} belongs to the follower, but only the leader's "
                    "variables can have a grid step (a fixed spacing between their values).",
                )
        if not player.names & names_in(player.objective):
            raise error_at(
                start,
                "the follower's objective has no variable of the follower. A variable belongs to "
                "the player under whom it is declared. If the follower has no preference, write 0 "
                "times one of its variables as its objective.",
            )
        note = FileNote(located(start, LEADERS_TERM))
        if has_leaders_term(player) and str(note) not in map(str, self.remarks[-1:]):
            self.remarks.append(note)

    def _warn_of_words_read_as_variables(self) -> None:
        """Warn if an English word is read as a variable that no objective or constraint uses.

        An example is "all" in "x in [0, 4], all integer".
        """
        words = [name for name in self.plain.mentions if name.lower() in FILLERS]
        used = (
            set().union(*(each.in_formulas() for each in self.plain.sections)) if words else set()
        )
        for name in words:
            if name not in used:
                sentence = (
                    f'"{name}" is read as a new variable, so this declaration does not apply to '
                    'any other variable. Name the variables, as in "x, y in [0, 4], integer".'
                )
                self.remarks.append(warning_at(self.declarations.places[name], sentence))
