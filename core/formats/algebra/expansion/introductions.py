"""Find the variable names of a text, and then resolve the names in its formulas.

A variable is introduced by a declaration, by a subscript of min or max, or by a bound.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from lark import Tree

from ..declaring import as_variables
from ..messages import abridged, error_at, warning_at
from ..notation.scripts import split
from ..parsing import Parsed
from ..sections import ParsedText
from ..syntax import Node, Token, inner_of, tree_of
from ..words import relation_of
from .dummies import check_the_use_of_dummies, dummies_of
from .loops import needed
from .number_sets import dimensions_of, number_set
from .references import Reference, letters_in, lone_name, references_in
from .resolving import TreeResolver
from .statements import ResolvedSection, ResolvedStatement
from .symbols import plain_name
from .values import IndexSet


class Introductions:
    """Finds the statements that introduce variables, and then resolves the names in all
    formulas.
    """

    def __init__(self, outline: ParsedText, understanding: TreeResolver) -> None:
        self.understanding, self.names = understanding, understanding.names
        self.symbols = understanding.symbols
        self.sections = []
        for section in outline.sections:
            found = ResolvedSection(section, *understanding.loops(section.loops, frozenset()))
            for parsed in section.of_kind("objective", "row", "rows", "declaration"):
                chosen = _chosen(section.chosen) if parsed.kind == "objective" else []
                for each in (parsed, *chosen, *parsed.owners):
                    loops, letters = understanding.loops(each.loops, found.letters)
                    found.statements.append(
                        ResolvedStatement(each, loops, letters, each is not parsed)
                    )
            found.dummies = dummies_of(section, self.symbols)
            self.sections.append(found)
        tokens = [t for s in self.sections for each in s.statements for t in each.parsed.tokens]
        self.letters = _index_letters(tokens) - self.symbols.data.keys() - self.symbols.labels
        self.letters |= {each for s in self.sections for t in s.statements for each in t.letters}

    def understood(self) -> list[ResolvedSection]:
        for statement in self._each("declaration"):
            self._declare(statement)
        for statement in self._each("owners", "row"):
            if statement.in_subscript:
                self._introduce_owned(statement)
        candidates = [
            (len(token), section, statement, token)
            for section in self.sections
            for statement in section.of_kind("row")
            if not statement.in_subscript
            for token in self._bounded_names(statement)[:1]
        ]
        for _, section, statement, _ in sorted(candidates, key=lambda each: each[0]):  # x before Ax
            self.names.dummies = section.dummies
            self._introduce_bounded(statement)
        for section in self.sections:
            self.names.dummies, self.names.used_in_place_of_dummies = section.dummies, {}
            for statement in section.statements:
                self._understand(statement)
                statement.written_loops = statement.loops
                statement.loops = needed(statement.loops, letters_in(statement.parts))
            check_the_use_of_dummies(self.names, section)
        return self.sections

    def _each(self, *kinds: str) -> Iterator[ResolvedStatement]:
        for section in self.sections:
            self.names.dummies = section.dummies
            yield from section.of_kind(*kinds)

    def _listed(self, statement: ResolvedStatement) -> list[Token]:
        """Return the names in a statement's list of variables, with ranges like y1, ..., y4 filled
        in.
        """
        (names,) = [
            c for c in statement.parsed.tree.children if isinstance(c, Tree) and c.data == "names"
        ]
        tokens: list[Token] = names.children
        found: list[Token] = []
        for k, token in enumerate(tokens):
            if token.type == "DOTS":
                found += self.understanding.names_in_range(found[-2:], token, tokens[k + 1])
            else:
                found.append(token)
        return found

    def _new(self, token: Token, statement: ResolvedStatement) -> Reference:
        """Register the name as a variable, or as an indexed family such as x[i], and return its
        reference.
        """
        reference = self._whole_family(token, statement) or self.names.declared(
            token, statement.letters
        )
        count = len(reference.indices) + len(statement.dimensions)
        if count:
            self.symbols.declare_family(reference.name, count, token)
        else:
            self.symbols.declare(reference.name, token)
        return reference

    def _whole_family(self, token: Token, statement: ResolvedStatement) -> Reference | None:
        """Return a reference to the vector x for a name like x_i, if `statement` gives i no range.

        Papers write "x_i >= 0" to mean all i, if i is used as an index elsewhere. Return `None` for
        any other name.
        """
        stem, scripts = (split(plain_name(token)) if self.letters else None) or ("", [])
        below = [script.content for script in scripts if not script.is_superscript]
        words = [word for content in below for word in content.split(",")]
        letters = {each for word in words for each in ([word] if word in self.letters else word)}
        if not letters or not letters <= self.letters - statement.letters:
            return None
        above = "".join(script.written for script in scripts if script.is_superscript)
        return self.names.declared(token.update(value=stem + above), statement.letters)

    def _declare(self, statement: ResolvedStatement) -> None:
        tokens = self._listed(statement)
        for part in statement.parsed.tree.children:
            if part is not None and part.data != "names":
                statement.properties.append(self._property(part, statement))
        if statement.dimensions and len(tokens) > 1:
            self._drop_the_length_of_a_tuple(statement, tokens)
        statement.variables = [self._new(token, statement) for token in tokens]

    def _property(self, part: Node, statement: ResolvedStatement) -> Node:
        """Return one part of a declaration without its dimensions: {0,1}^n gives {0,1}.

        The dimensions are added to `statement`. The names in the bounds are resolved later.
        """
        token, last = part.children[0], part.children[-1]
        if part.data == "named_set":
            is_data = isinstance(self.symbols.data.get(plain_name(token)), IndexSet)
            found = None if is_data else number_set(token)
            if found is None and references_in(self._known(token, statement), "data"):
                return part
            if found is None:
                sentence = (
                    f"the set {abridged(token)} is not known. Give the values, as in {{0, 1}}, "
                    "0..3 or Z_+, and write any constraints of the set on separate lines."
                )
                raise error_at(token, sentence)
            if found.letter == "N" and not found.is_nonnegative:
                sentence = (
                    f"{abridged(token)} is read as the integers 0, 1, 2, and so on. To be "
                    "explicit, write Z_+."
                )
                self.understanding.remarks.append(warning_at(token, sentence))
            statement.dimensions += found.dimensions
            return Tree("number_set", [token.update(type="SET"), found._replace(dimensions=[])])
        if isinstance(last, Tree) and last.data == "shape":
            statement.dimensions += dimensions_of(last)
            return Tree(part.data, part.children[:-1])
        return part

    def _drop_the_length_of_a_tuple(
        self, statement: ResolvedStatement, tokens: list[Token]
    ) -> None:
        """Remove the exponent from a declaration like "(x, y) in Z^2", where it only counts the
        names.

        That text declares two single variables, but "x, y in Z^2" declares two vectors.
        """
        are_numbered = all(re.search(r"\d[]}]?$", token) for token in tokens)
        if not statement.parsed.is_a_tuple and not are_numbered:
            return
        lengths = [t for tree in statement.dimensions for t in tree.scan_values(lambda _: True)]
        values = [self.symbols.data.get(token, token.value) for token in lengths]
        if [str(each) for each in values] == [str(len(tokens))]:
            statement.dimensions = []
        elif statement.parsed.is_a_tuple:
            sentence = "the lengths of these vectors are not clear. Declare each vector separately."
            raise error_at(statement.start, sentence)

    def _known(self, token: Token, statement: ResolvedStatement) -> list[Node] | None:
        """Return the factors that a name stands for, such as A and x for Ax.

        Return `None` if any part of the name is not known yet.
        """
        factors = self.names.factors(token.update(type="NAME"), statement.letters)
        return None if references_in(factors, "unknown") else factors

    def _known_or_new(self, token: Token, statement: ResolvedStatement) -> Reference | None:
        """Return the variable that the token names, and register it if it is new.

        Return `None` if the name means something other than one variable, such as data or a
        product.
        """
        factors = None if self._whole_family(token, statement) else self._known(token, statement)
        if factors is None:
            return self._new(token, statement)
        reference = factors[0]
        if len(factors) > 1 or not isinstance(reference, Reference) or reference.kind != "variable":
            return None
        if letters_in(reference):
            self.symbols.declare_family(reference.name, len(reference.indices), token)
        elif not reference.indices and not statement.in_subscript:
            self.symbols.declare(reference.name, token)
        return reference

    def _introduce_owned(self, statement: ResolvedStatement) -> None:
        if statement.kind == "owners":
            tokens = self._listed(statement)
            found = [
                self._known_or_new(token, statement) or self._new(token, statement)
                for token in tokens
            ]
            statement.variables = found
        elif not self._introduce_bounded(statement):
            if statement.start.value in self.symbols.data:
                self._new(statement.start, statement)  # raises an error: the name is data
            sentence = (
                "only variables, their bounds and their types can be in the subscript of min or "
                'max. Write other constraints after "s.t.".'
            )
            raise error_at(statement.start, sentence)

    def _bounded_names(self, statement: ResolvedStatement) -> list[Token]:
        """Return the names that a constraint may be bounding, such as x in 0 <= x <= 4."""
        children = statement.parsed.tree.children
        if statement.parsed.kind == "rows":
            return children[0].children[:1]
        sides = children[1::2]
        if "=" in statement.relations or "==" in statement.relations or len(sides) > 3:
            return []
        names = map(lone_name, sides if len(sides) == 2 else sides[1:2])
        return [
            name for name in names if name is not None and not self._is_a_constant(name, statement)
        ]

    def _is_a_constant(self, node: Node, statement: ResolvedStatement) -> bool:
        understood = self.understanding.formula(node, statement.letters)
        return not references_in(understood, "variable", "unknown")

    def _introduce_bounded(self, statement: ResolvedStatement) -> bool:
        """Register the variables of a constraint that is only a bound, and return whether it is
        one.
        """
        if statement.parsed.kind == "rows":
            return self._introduce_a_list(statement)
        names = self._bounded_names(statement)
        if len(names) != 1:
            return False
        written = statement.parsed.tree.children[1::2]
        sides = [None if lone_name(side) is names[0] else side for side in written]
        if not all(side is None or self._is_a_constant(side, statement) for side in sides):
            return False
        variable = self._known_or_new(names[0], statement)
        if variable is None:
            return False
        statement.variables, statement.sides, statement.is_a_bound = [variable], sides, True
        return True

    def _introduce_a_list(self, statement: ResolvedStatement) -> bool:
        """Register the variables of a list like "x, y >= 0", and return whether it is a bound.

        An equation such as "x, y = 1" is not a bound.
        """
        _, relation, limit = statement.parsed.tree.children
        statement.sides = [None, limit]
        statement.is_a_bound = relation_of(relation) != "=" and self._is_a_constant(
            limit, statement
        )
        for token in self._listed(statement):
            is_known = self._known(token, statement) is not None
            if not is_known and not statement.is_a_bound:
                statement.variables.append(Reference("unknown", plain_name(token), token))
            elif variable := self._known_or_new(token, statement):
                statement.variables.append(variable)
            else:
                raise error_at(token, "this list can contain only variables.")
        return statement.is_a_bound

    def _understand(self, statement: ResolvedStatement) -> None:
        children = statement.parsed.tree.children
        if statement.kind == "objective":
            self._refuse_an_equation(statement)
            statement.sides = children[2:]
        elif statement.kind == "row" and not statement.sides:
            statement.sides = children[1::2]
        understand, letters = self.understanding.formula, statement.letters
        statement.sides = [understand(side, letters) for side in statement.sides]
        statement.properties = [understand(each, letters) for each in statement.properties]
        statement.dimensions = [understand(each, letters) for each in statement.dimensions]

    def _refuse_an_equation(self, objective: ResolvedStatement) -> None:
        """Raise an error for "min x = y" if x is a variable, and so cannot be the objective's
        name.
        """
        tokens = objective.parsed.tokens
        if tokens[2:3] == ["="] and plain_name(tokens[1]) in self.symbols.variables:
            sentence = (
                "an objective cannot contain <=, >= or =. Put the constraint on its own line."
            )
            raise error_at(tokens[2], sentence)


def _chosen(tokens: list[Token]) -> list[Parsed]:
    """Parse the y of "y in argmin ..." as the list of chosen variables, like the y of min_y."""
    if not tokens:
        return []
    return [Parsed("owners", tokens, tree_of("owners", as_variables(tokens)))]


def _index_letters(tokens: list[Token]) -> set[str]:
    """Return the index letters of the sums among these tokens."""
    found = set()
    for token in tokens:
        inner = inner_of(token) if token.type in ("SUM", "SUM_OF") else []
        for each in inner:
            if each.type not in ("NAME", "_COMMA", "ROUND", "ROUND_END"):
                break
            if each.type == "NAME":
                found.add(each.value)
    return found
