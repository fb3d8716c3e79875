"""The statements and sections of a text, after their names are resolved to variables and data."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

from ..parsing import Parsed
from ..sections import ParsedSection
from ..syntax import Node, Token
from .names import Letters
from .references import Loop, Loops, Reference, parts_of


@dataclass(eq=False)
class ResolvedStatement:
    """One statement, such as a constraint, whose sums and index ranges are not yet written out.

    Its names are already resolved to variables, data and indices.
    """

    parsed: Parsed
    loops: Loops
    letters: Letters
    """The index letters that are defined in this statement, by its own range or by its
    section's.
    """
    in_subscript: bool
    """True if the statement is in the subscript of min or max, and so says who chooses its
    variables.
    """
    variables: list[Reference] = field(default_factory=list)
    """The variables that the statement declares, bounds or lists."""
    sides: list[Node] = field(default_factory=list)
    """The expression of an objective, or the expressions that a constraint compares. An entry
    `None` is a placeholder for each of `variables`.
    """
    properties: list[Node] = field(default_factory=list)
    """The parts of a declaration that give the type, bounds and step of its variables."""
    dimensions: list[Node] = field(default_factory=list)
    """The dimensions of the declared vectors, such as n in "x in {0,1}^n"."""
    is_a_bound: bool = False
    written_loops: Loops = field(default_factory=list)
    """The statement's full index range as written. `loops` keeps only the loops that it needs."""

    @property
    def kind(self) -> str:
        return "row" if self.parsed.kind == "rows" else self.parsed.kind

    @property
    def start(self) -> Token:
        return self.parsed.start

    @property
    def label(self) -> Token | None:
        """Return the name of the constraint, or `None` if the statement has no name."""
        return self.parsed.tree.children[0] if self.parsed.kind == "row" else None

    @property
    def relations(self) -> list[Token]:
        children = self.parsed.tree.children
        return children[2::2] if self.parsed.kind == "row" else [children[1]]

    @property
    def parts(self) -> list[Node]:
        """Return all variables and expressions of the statement, except its own index range."""
        return [*self.variables, *self.sides, *self.properties, *self.dimensions]

    @cached_property
    def in_sides(self) -> list[Reference | Loop]:
        """Return the references and the loops in the statement's expressions.

        The result is cached, so use it only after the names in `sides` are resolved.
        """
        return [each for each in parts_of(self.sides) if isinstance(each, (Reference, Loop))]

    def references_in_sides(self, *kinds: str) -> list[Reference]:
        return [
            each for each in self.in_sides if isinstance(each, Reference) and each.kind in kinds
        ]


@dataclass(eq=False)
class ResolvedSection:
    """One player's part of the text, with its names resolved to variables, data and indices."""

    section: ParsedSection
    loops: Loops
    letters: Letters
    statements: list[ResolvedStatement] = field(default_factory=list)
    dummies: dict[str, str] = field(default_factory=dict)

    def of_kind(self, *kinds: str) -> list[ResolvedStatement]:
        return [statement for statement in self.statements if statement.kind in kinds]
