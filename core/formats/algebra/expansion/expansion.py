"""Expand statements with data, indices and vectors into terms with single variables."""

from __future__ import annotations

from lark import Tree

from ....errors import InputError
from ....problem.source import Source
from ...remarks import Remark
from ..expanded import ExpandedText
from ..numbers import Numbers
from ..parsing import Parsed
from ..sections import ParsedText
from ..syntax import Node, Token
from .bare_indices import infer_ranges
from .copies import copies_of
from .data import Data
from .evaluation import Evaluator
from .introductions import Introductions
from .likely_mistakes import formula_warnings, refuse_likely_mistakes
from .mentions import DeclaredTwice, MentionCollector
from .players import Players
from .references import Reference, parts_of, references_in
from .resolving import TreeResolver
from .size import Size
from .statements import ResolvedSection
from .symbols import Symbols, plain_name
from .unknown_names import UnknownNames
from .values import is_number
from .variables import Variables
from .vectors import Vectors


class Expansion:
    """Expands the sums, index ranges and vectors of one parsed text.

    The constructor evaluates the data and resolves the names. The method `plain` does the
    expansion.
    """

    def __init__(
        self, outline: ParsedText, is_latex: bool, limit: int, remarks: list[Remark]
    ) -> None:
        parsed = [*outline.definitions, *(each for s in outline.sections for each in s.statements)]
        tokens = (token for each in parsed for token in each.tokens)
        self.remarks = remarks
        self.symbols = Symbols()
        self.understanding = TreeResolver(self.symbols, is_latex, remarks)
        self.unknown = UnknownNames(self.symbols)
        self.evaluator = Evaluator(
            Numbers(tokens), Data(self.symbols), Variables(self.symbols), self.unknown
        )
        self.size = Size(self.evaluator, limit)
        self.definitions: list[tuple[Token, Node]] = []
        """The name of each data definition, and the parse tree of its value with names resolved."""
        for definition in outline.definitions:
            self._define(definition)
        introductions = Introductions(outline, self.understanding)
        self.sections: list[ResolvedSection] = introductions.understood()
        self.statements = [each for section in self.sections for each in section.statements]
        self.unknown.letters = introductions.letters

    def _define(self, definition: Parsed) -> None:
        name, tree = definition.tree.children
        self.evaluator.is_in_data = self.unknown.is_in_data = True
        node = self.understanding.index(tree, frozenset())
        self.size.count_data(node, name)
        value = self.evaluator.value(node, {})
        self.evaluator.is_in_data = self.unknown.is_in_data = False
        self.symbols.define(name, value)
        self.symbols.add_labels([value])
        self.definitions.append((name, node))

    def infer_ranges(self) -> None:
        self.remarks += infer_ranges(self.sections, self.evaluator)

    def plain(self) -> ExpandedText:
        """Return the text's players with all sums, index ranges and vectors written out.

        Raise an error if a name is undefined.
        """
        refuse_likely_mistakes(self.statements, self.symbols)
        unknown = self._unknown_names()
        try:
            players = self._with_variables()
        except DeclaredTwice:
            raise
        except InputError:
            if not unknown:  # otherwise this error may only follow from an unknown name
                raise
        if unknown:
            raise self.unknown.likeliest(unknown)
        plain = players.plain()
        self.remarks += formula_warnings(self.statements)
        self.remarks += self.evaluator.variables.about_stray_entries()
        self.remarks += self.evaluator.data.about_unused_entries(self._filtered_data())
        return plain

    def _with_variables(self) -> Players:
        """Check that the expanded text is within the size limit, and then create its variables."""
        self.infer_ranges()
        vectors = Vectors(self.statements, self.symbols)
        self.size.count(self.sections, vectors.known_lengths())
        copies = [copy for each in self.sections for copy in copies_of(each, self.evaluator)]
        return Players(copies, MentionCollector(copies, self.evaluator, vectors), self.remarks)

    def _unknown_names(self) -> list[Reference]:
        """Return the uses of undefined names, and record which defined names the text uses."""
        nodes = [[node for _, node in self.definitions], [each.loops for each in self.sections]]
        for statement in self.statements:
            introduces = statement.kind != "row" or statement.is_a_bound
            names = (
                [each.indices for each in statement.variables]
                if introduces
                else statement.variables
            )
            nodes += [
                names,
                statement.loops,
                statement.properties,
                statement.dimensions,
            ]
        kinds = ("unknown", "variable", "data")
        found = references_in(nodes, *kinds)
        found += [each for s in self.statements for each in s.references_in_sides(*kinds)]
        found.sort(key=lambda each: each.place.line)
        self.unknown.used = {each.name for each in found if each.kind != "unknown"}
        return [each for each in found if each.kind == "unknown"]

    def _filtered_data(self) -> set[str]:
        """Return the names of the data used in statements that have a condition on their
        indices.
        """
        found: set[str] = set()
        for statement in self.statements if self.definitions else ():
            nodes = [statement.loops, statement.parts]
            if any(isinstance(each, Tree) and each.data == "clause" for each in parts_of(nodes)):
                found.update(each.name for each in references_in(nodes, "data"))
        return found

    def source(self, text: str) -> Source | None:
        """Return the text and its named numbers, such as n = 3, to be stored with the problem.

        Return `None` if the text has no data, sums or index ranges, because the problem's matrices
        then say everything that the text says.
        """
        tokens = (token for each in self.statements for token in each.parsed.tokens)
        has_loops = any(s.loops for s in self.sections) or any(s.loops for s in self.statements)
        if not (self.definitions or has_loops or any(t.type in ("SUM", "SUM_OF") for t in tokens)):
            return None
        data = self.symbols.data
        numbers = {name: float(value) for name, value in data.items() if is_number(value)}
        derived = {
            plain_name(name) for name, node in self.definitions if references_in(node, "data")
        }
        return Source(text, numbers, frozenset(derived & numbers.keys()), self.size.total)
