"""Write a problem with the sums and named data of its original text, without expanding them."""

from __future__ import annotations

from functools import lru_cache

from lark import Tree

from ... import limits
from ...problem.problem import Problem
from .expansion.expansion import Expansion
from .expansion.references import Reference, references_in
from .expansion.statements import ResolvedSection, ResolvedStatement
from .expansion.values import described, size_of
from .formulas import Formulas
from .ownership import family
from .reader import in_its_code_blocks, parse_and_resolve
from .statement import Notation, WrittenLine, WrittenSection, listed_names
from .syntax import Node, name_of
from .ties import is_pessimistic
from .words import SENSES, TYPES

_MOST_ENTRIES = 40
"""The maximum size at which data that is typed entry by entry is shown. Larger data of this kind is
only described.
"""


def typed_sections(problem: Problem, notation: Notation) -> list[WrittenSection] | None:
    """Return the display lines of each player and of the data, with the sums of the original text.

    Return `None` if the problem was not read from a text with sums, index ranges or data, or if
    that text is too long to show.
    """
    if problem.source is None or len(problem.source.text) > limits.MAX_TYPED_CHARACTERS:
        return None
    expansion = _understood(problem.source.text)
    writer = _Writer(notation)
    sections = sorted(expansion.sections, key=lambda each: not each.section.is_leaders)
    found = [writer.section(each, statements) for each, statements in _by_player(sections).items()]
    data = [
        writer.definition(name_of(name), node, expansion) for name, node in expansion.definitions
    ]
    return [*found, WrittenSection("Data", "", data)] if data else found


@lru_cache(maxsize=8)
def _understood(text: str) -> Expansion:
    expansion = in_its_code_blocks(text, lambda part: parse_and_resolve(part, []), [])
    expansion.infer_ranges()
    return expansion


def _by_player(sections: list[ResolvedSection]) -> dict[ResolvedSection, list[ResolvedStatement]]:
    """Return the statements to show under each player.

    In a "min max" problem, the statements that have only leader variables move to the leader.
    """
    leader, *followers = sections
    found = {section: list(section.statements) for section in sections}
    for follower in followers:
        if not follower.of_kind("objective")[0].parsed.is_shared:
            continue
        leaders = _owned(leader) - _owned(follower)
        for each in follower.of_kind("row", "declaration"):
            names = {family(variable.name) for variable in references_in(each.parts, "variable")}
            if names <= leaders and not each.in_subscript:
                found[follower].remove(each)
                found[leader].append(each)
    return found


def _owned(section: ResolvedSection) -> set[str]:
    below = [each for each in section.statements if each.in_subscript]
    return {family(variable.name) for each in below for variable in each.variables}


class _Writer:
    def __init__(self, notation: Notation) -> None:
        self.notation, self.sign, self.formulas = notation, notation.sign, Formulas(notation)

    def section(
        self, understood: ResolvedSection, statements: list[ResolvedStatement]
    ) -> WrittenSection:
        section = understood.section
        (objective,) = understood.of_kind("objective")
        below = self._subscript([each for each in statements if each.in_subscript])
        lines = [
            WrittenLine(
                SENSES[objective.start.lower()], self.formulas.pieces(objective.sides[0]), below
            )
        ]
        for each in statements:
            if each.kind != "objective" and not each.in_subscript:
                lines.append(WrittenLine("s.t." if len(lines) == 1 else "", self._statement(each)))
        if is_pessimistic(section):
            lines.append(WrittenLine("", [self.sign("pessimistic")]))
        name = [] if section.name is None else [self.notation.name(name_of(section.name))]
        return WrittenSection(
            section.who.title(), " ".join(name + self._range(understood.loops)), lines
        )

    def _range(self, loops: list[Node]) -> list[str]:
        return (
            [f"{self.sign('for')} {self.formulas.loops(loops, self.sign('if'))}"] if loops else []
        )

    def _subscript(self, statements: list[ResolvedStatement]) -> str:
        parts = [" ".join(self._statement(each)) for each in statements if each.kind != "owners"]
        named = {
            self.formulas.text(v)
            for each in statements
            if each.kind != "owners"
            for v in each.variables
        }
        others = [v for each in statements if each.kind == "owners" for v in each.variables]
        alone = list(
            {
                self.formulas.text(v): v for v in others if self.formulas.text(v) not in named
            }.values()
        )
        return "; ".join([*parts, ", ".join(self._variables(alone))] if alone else parts)

    def _variables(self, variables: list[Reference]) -> list[str]:
        if any(each.indices or "^" in each.name for each in variables):
            return [self.formulas.text(each) for each in variables]
        return listed_names([each.name for each in variables], self.notation)

    def _statement(self, statement: ResolvedStatement) -> list[str]:
        names = ", ".join(self._variables(statement.variables))
        if statement.kind == "declaration":
            return [self._declaration(names, statement), *self._range(statement.loops)]
        label = statement.label
        pieces = [] if label is None else [f"{self.notation.name(name_of(label))}:"]
        for relation, side in zip([None, *statement.relations], statement.sides, strict=True):
            first, *rest = [names] if side is None else self.formulas.pieces(side)
            pieces += [
                first if relation is None else f"{self.formulas.relation(relation)} {first}",
                *rest,
            ]
        return pieces + self._range(statement.loops)

    def _declaration(self, names: str, statement: ResolvedStatement) -> str:
        length = f" {self.sign('×')} ".join(map(self.formulas.text, statement.dimensions))
        text, separator = names, " "
        for part in statement.properties:
            if part.data == "limit_first":
                bound, relation = part.children
                text = f"{self._bound(bound)} {self.formulas.relation(relation)} {text}"
                continue
            has_length = part.data in ("number_set", "interval", "listed")
            text += " " if part.data == "limit" else separator
            text += self._property(part, length if has_length else "")
            length, separator = "" if has_length else length, ", "
        return text

    def _property(self, part: Node, length: str) -> str:
        sign, children = self.sign, part.children
        if part.data == "type":
            word = children[0].lower()
            if TYPES[word] == "binary":
                return f"{sign('in')} {sign('{')}0, 1{sign('}')}"
            return sign("free" if word == "free" else TYPES[word])
        if part.data == "step":
            return f"{sign('step')} {self._bound(children[0])}"
        if part.data == "limit":
            return f"{self.formulas.relation(children[0])} {self._bound(children[1])}"
        return f"{sign('in')} {self._values(part, length)}"

    def _values(self, part: Node, length: str) -> str:
        sign, children = self.sign, part.children
        if part.data == "named_set":
            return self.formulas.text(children[0])
        if part.data == "number_set":
            numbers = children[1]
            letter = "Z" if numbers.letter == "N" else numbers.letter
            below = "+" if numbers.is_nonnegative or numbers.letter == "N" else ""
            return sign(f"set {letter}") + self.notation.scripts(below, length)
        inner = [c for c in children if isinstance(c, Tree) or c.type == "DOTS"]
        items = ", ".join(sign("...") if isinstance(c, str) else self._bound(c) for c in inner)
        opening, closing = (
            (children[0], children[-1]) if part.data == "interval" else map(sign, "{}")
        )
        return f"{opening}{items}{closing}{self.notation.scripts('', length)}"

    def _bound(self, bound: Node) -> str:
        if not isinstance(bound.children[-1], str):
            return self.formulas.text(bound.children[-1])
        return (self.sign("-") if bound.children[0] == "-" else "") + self.sign("inf")

    def definition(self, name: str, node: Node, expansion: Expansion) -> WrittenLine:
        value = expansion.symbols.data.get(name)
        if len(self.formulas.pieces(node)) > 1 and size_of(value) > _MOST_ENTRIES:
            return WrittenLine(
                "", [self.formulas.name(name), self.notation.words(f"is {described(value)}")]
            )
        first, *rest = self.formulas.pieces(node)
        return WrittenLine("", [f"{self.formulas.name(name)} = {first}", *rest])
