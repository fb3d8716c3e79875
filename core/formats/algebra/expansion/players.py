"""Expand each player's objective and constraints, once for each value of their indices."""

from __future__ import annotations

from collections.abc import Sequence

from ....problem.parts import Row, names_in
from ...remarks import Remark
from ..expanded import ExpandedConstraint, ExpandedSection, ExpandedText, Mention
from ..messages import abridged, error_at, warning_at
from ..syntax import Node
from ..words import SENSES
from .arithmetic import entry_by_entry
from .copies import SectionCopy, label_and_key, statements_of
from .explanations import explaining
from .mentions import MentionCollector
from .references import place_of, references_in
from .rows import in_floats, rows_of
from .statements import ResolvedStatement
from .values import IndexedValues, Indices, described


class Players:
    """Expands the objective and the constraints of each player into terms with single variables."""

    def __init__(
        self, copies: Sequence[SectionCopy], claims: MentionCollector, remarks: list[Remark]
    ) -> None:
        self.copies, self.claims, self.remarks = copies, claims, remarks
        self.evaluator, self.variables = claims.evaluator, claims.variables
        self._formulas: dict[
            tuple[ExpandedSection, ResolvedStatement], list[ExpandedConstraint]
        ] = {}
        self._claims: dict[str, list[Mention]] = {}

    def plain(self) -> ExpandedText:
        """Return the expanded objectives, constraints and variable mentions of all players.

        Formulas are expanded before bounds, since "x >= 0" applies to each x_i that a formula uses.
        """
        for copy, statement in statements_of(self.copies, "objective", "row"):
            if statement.kind == "objective":
                self._read_the_objective(copy, statement)
            elif not statement.is_a_bound:
                self._formulas[copy.plain, statement] = self._rows(copy, statement)
        for copy in self.copies:
            self._complete(copy)
        sections, products = [each.plain for each in self.copies], self.evaluator.multiplier.places
        plain = ExpandedText(
            sections, self.claims.in_order(self._claims), products, self.variables.places
        )
        self.claims.refuse_stray_bounds(plain)
        return plain

    def _complete(self, copy: SectionCopy) -> None:
        """Give the player `copy` its constraints, and record which variables it mentions.

        A mention is a declaration, a bound, or a place in the subscript of min or max. The
        constraints and bounds keep the order of the text.
        """
        statements, used = copy.understood.statements, copy.plain.in_objective()
        for statement in statements if copy.indices else ():
            for each in self._formulas.get((copy.plain, statement), ()):
                used |= names_in(each.row.terms)
        for statement in statements:
            named = self.claims.of(copy, statement, used)
            for name, mention in named:
                self._claims.setdefault(name, []).append(mention)
            if statement.is_a_bound:
                bounded, rows = {name for name, _ in named}, self._rows(copy, statement)
                copy.plain.rows += [each for each in rows if names_in(each.row.terms) <= bounded]
            else:
                copy.plain.rows += self._formulas.get((copy.plain, statement), [])

    def _read_the_objective(self, copy: SectionCopy, statement: ResolvedStatement) -> None:
        self.variables.is_in_an_objective = True
        with explaining(copy, statement, self.variables):
            value = self.evaluator.value(statement.sides[0], copy.indices)
        self.variables.is_in_an_objective = False
        if isinstance(value, IndexedValues) and value.size != 1:
            sentence = f"an objective must have a single value, but this one is {described(value)}."
            raise error_at(place_of(statement.sides[0]), f"{sentence} Write c^T x, or a sum.")
        ((_, (total,)),) = entry_by_entry([value], statement.start)
        player = copy.plain.player
        player.sense = SENSES[statement.start.lower()]
        player.objective, player.constant = in_floats(total, statement.start)

    def _rows(self, copy: SectionCopy, statement: ResolvedStatement) -> list[ExpandedConstraint]:
        has_data = bool(copy.indices or statement.loops)
        if self.variables.symbols.data and statement.references_in_sides("data"):
            has_data = True
        rows: list[Row] = []
        with explaining(copy, statement, self.variables):
            for indices in self.evaluator.each(statement.loops, copy.indices):
                rows += self._rows_at(copy, statement, indices)
        if len(rows) > 1 and not has_data:
            self._warn_of_a_vector(statement)
        return [
            ExpandedConstraint(row, statement.start, statement.is_a_bound, has_data) for row in rows
        ]

    def _rows_at(
        self, copy: SectionCopy, statement: ResolvedStatement, indices: Indices
    ) -> list[Row]:
        loops = [*copy.understood.loops, *statement.loops]
        name, key = label_and_key(statement.label, loops, indices)
        rows: list[Row] = []
        listed: list[Node] = [*statement.variables] or [None]
        for variable in listed:
            nodes = [variable if side is None else side for side in statement.sides]
            sides = [self.evaluator.value(node, indices) for node in nodes]
            if statement.parsed.kind == "rows" and isinstance(sides[1], dict):
                sentence = "after a list of variables, the right-hand side must be a number."
                raise error_at(place_of(nodes[1]), sentence)
            rows += rows_of(sides, statement.relations, name, key)
        return rows

    def _warn_of_a_vector(self, statement: ResolvedStatement) -> None:
        """Warn if a constraint uses x as a vector, although x1 and x2 are declared one by one.

        The author of "3x <= 4" may have forgotten the index.
        """
        if statement.is_a_bound and "0" in statement.parsed.tokens:
            return
        for reference in references_in(statement.parts, "variable"):
            is_a_vector = not reference.indices and reference.name in self.variables.vectors
            if is_a_vector and reference.name in self.claims.vectors.with_typed_entries:
                names = self.variables.names_in(reference, ())
                sentence = (
                    f"{abridged(reference.name)} is read as a vector, so this constraint holds "
                    f"for each of {abridged(names[0])} to {abridged(names[-1])}. If you mean only "
                    "one variable, add its index."
                )
                self.remarks.append(warning_at(reference.place, sentence))
                return
