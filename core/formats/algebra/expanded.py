"""The contents of a text after its sums, indices and vectors are expanded into single terms."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from ...problem.parts import Player, Row, Term, names_in
from .expansion.domains import Domain
from .sections import ParsedSection
from .syntax import Token


class ExpandedConstraint(NamedTuple):
    """One constraint with its sums written out, and the token at which it starts in the text."""

    row: Row
    start: Token
    is_a_bound: bool
    """True if the constraint is written as a bound on a variable, as in x >= 0."""
    has_data: bool


@dataclass(eq=False)
class ExpandedSection:
    """One player's part of the text, after its sums and index ranges are expanded.

    A follower's section with an index range gives one `ExpandedSection` for each index.
    """

    section: ParsedSection
    player: Player
    """The player, at first without variables and constraints. They are added once it is known who
    chooses each variable.
    """
    rows: list[ExpandedConstraint] = field(default_factory=list)

    @property
    def is_leaders(self) -> bool:
        return self.section.is_leaders

    @property
    def objective_start(self) -> Token:
        return self.section.of_kind("objective")[0].start

    def in_objective(self) -> set[str]:
        return names_in(self.player.objective)

    def in_formulas(self, with_bounds: bool = True) -> set[str]:
        rows = (each.row for each in self.rows if with_bounds or not each.is_a_bound)
        return self.in_objective().union(*(names_in(row.terms) for row in rows))


class Mention(NamedTuple):
    """One mention of a variable in a declaration, a bound or the subscript of min or max.

    These mentions determine the variable's type, its bounds and the player who chooses it.
    """

    section: ExpandedSection
    place: Token
    domain: Domain | None
    """The declared type and bounds. It is `None` if the statement is not a declaration: a bound
    such as x >= 0, or only a name in the subscript of min or max.
    """
    in_subscript: bool
    is_by_name: bool
    """True if the variable's own name is written, and not a name with an index letter or a
    vector.
    """


@dataclass
class ExpandedText:
    """All players of a text with their sums written out, and where each variable is mentioned."""

    sections: list[ExpandedSection]
    mentions: dict[str, list[Mention]]
    """For each variable, the declarations, bounds and subscripts that name it. The keys are in the
    order of the problem's variables.
    """
    products: dict[Term, Token]
    """The token at which each product of two variables first appears."""
    first_uses: dict[str, Token]

    @property
    def leader(self) -> ExpandedSection:
        return next(each for each in self.sections if each.is_leaders)

    @property
    def followers(self) -> list[ExpandedSection]:
        return [each for each in self.sections if not each.is_leaders]
