"""Raise errors or warnings for formulas that can be parsed but probably contain a mistake."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence

from lark import Tree

from ...remarks import Remark
from ..messages import abridged, error_at, gap, warning_at
from ..parsing import WHERE_DATA_BELONGS
from ..syntax import Node
from .references import (
    Loop,
    Reference,
    is_rule,
    letters_in,
    lone_factor,
    neighbours_in,
    parts_of,
    place_of,
    references_in,
)
from .resolving import loops_in
from .statements import ResolvedStatement
from .symbols import Symbols


def refuse_likely_mistakes(statements: Sequence[ResolvedStatement], symbols: Symbols) -> None:
    for statement in statements:
        _refuse_a_variable_as_an_index(statement, symbols)
        if statement.kind != "row":
            continue
        if statement.relations == ["="]:
            _refuse_misplaced_data(statement, symbols)
        has_variables = statement.variables or statement.references_in_sides("variable", "unknown")
        if not has_variables and statement.references_in_sides("data"):
            sentence = "this constraint has no variable. All the names in it are defined as data."
            raise error_at(statement.start, sentence)


def _refuse_a_variable_as_an_index(statement: ResolvedStatement, symbols: Symbols) -> None:
    for loop in [*statement.written_loops, *statement.in_sides]:
        for letter in symbols.variables.intersection(
            loop.letters if isinstance(loop, Loop) else ()
        ):
            line = symbols.places[letter].line
            sentence = (
                f"{abridged(letter)} is a variable (see line {line}), so it cannot be an index."
            )
            raise error_at(place_of(loop), sentence)


def _refuse_misplaced_data(statement: ResolvedStatement, symbols: Symbols) -> None:
    name = lone_factor(statement.sides[0])
    if not isinstance(name, Reference) or references_in(statement.sides[1], "variable", "unknown"):
        return
    if name.kind == "unknown" and name.name.isalpha():
        raise error_at(
            name.place,
            f"{abridged(name.name)} is not declared, and looks like data. {WHERE_DATA_BELONGS}",
        )
    if name.kind == "data":
        line = symbols.places[name.name].line if name.name in symbols.places else name.place.line
        raise error_at(
            name.place, f"{abridged(name.name)} is defined twice, here and in line {line}."
        )


def formula_warnings(statements: Sequence[ResolvedStatement]) -> Iterator[Remark]:
    for statement in statements:
        tokens = statement.parsed.tokens
        if statement.kind == "objective":
            yield from _about_a_lost_subscript(statement.sides[0])
        if statement.kind == "row" and tokens[-2:] == ["=", "0,1"]:
            sentence = (
                '0,1 is read as the number 0.1. For a binary variable x, write "x in {0, 1}".'
            )
            yield warning_at(tokens[-1], sentence)
        if any(isinstance(each, Loop) for each in statement.in_sides):
            yield from itertools.islice(_about_sums(statement), 1)
        if statement.letters:
            yield from itertools.islice(_about_shifts(statement), 1)
        if any(token.type == "ROUND" for token in tokens):
            yield from itertools.islice(_about_calls(statement.sides), 1)


def _about_a_lost_subscript(objective: Node) -> Iterator[Remark]:
    """Yield a warning if a linear objective starts with a lone variable that appears again later.

    Copying from a PDF turns the subscript of min_x into the objective's first term.
    """
    terms = [child for child in objective.children if isinstance(child, Tree)]
    first = lone_factor(Tree("sum", objective.children[:1]))
    if isinstance(first, Reference) and first.kind == "variable" and not first.indices:
        later = [
            each for term in terms[1:] for each in term.children if isinstance(each, Reference)
        ]
        alike = [each for each in later if each.name == first.name and not each.indices]
        has_product = any(len(references_in(term, "variable")) > 1 for term in terms)
        if alike and not has_product:
            name = abridged(first.name)
            sentence = (
                f"{name} appears twice in this objective, and the two terms are added. If the "
                f"first one is the subscript of min or max, write it as in min_{{{name}}}."
            )
            yield warning_at(first.place, sentence)


def _about_sums(statement: ResolvedStatement) -> Iterator[Remark]:
    """Yield a warning for each sum whose index letter is probably a mistake.

    Either the constraint's own index range has the same letter, or the sum's terms use other index
    letters but not the sum's.
    """
    outer = {letter for loop in loops_in(statement.loops) for letter in loop.letters}
    for node in parts_of(statement.sides):
        if (
            not is_rule(node, "open_sum")
            and not is_rule(node, "closed_sum")
            or not node.children[1]
        ):
            continue
        loops, used = node.children[1], letters_in(node.children[-1])
        own = [letter for loop in loops if isinstance(loop, Loop) for letter in loop.letters]
        if shared := outer.intersection(own):
            sentence = (
                f"{min(shared)} is the index of both this sum and the whole constraint. Rename "
                "one of the two indices. If the sum should cover several terms, put brackets "
                "around those terms."
            )
            yield warning_at(node.children[0], sentence)
        elif own and used and used.isdisjoint(own) and letters_in(loops).isdisjoint(own):
            sentence = (
                f"the terms of this sum do not use its index {own[0]}, so they are all equal."
            )
            yield warning_at(node.children[0], sentence)


def _about_shifts(statement: ResolvedStatement) -> Iterator[Remark]:
    """Yield a warning that y_i+1 is read as y_i plus 1, if the statement uses y more than once."""
    tokens = statement.parsed.tokens
    counts = Counter(each.name for each in statement.references_in_sides("variable"))
    for k, (name, sign, number) in enumerate(zip(tokens, tokens[1:], tokens[2:], strict=False)):
        stem, _, letter = name.rpartition("_")
        if counts[stem] < 2 or letter not in statement.letters or sign.type != "SIGN":
            continue
        is_alone = all(token.type in ("SIGN", "RELATION") for token in tokens[k + 3 : k + 4])
        if number == "1" and is_alone and gap(name, sign) == gap(sign, number) == 0:
            sentence = (
                f"the {sign}1 after {abridged(name)} is read as a separate term. If it belongs to "
                f"the index, write {abridged(stem)}_{{{letter}{sign}1}}."
            )
            yield warning_at(name, sentence)


def _about_calls(sides: list[Node]) -> Iterator[Remark]:
    """Yield a warning that a form like y(x) or x(1) is read as a product."""
    for name, group in neighbours_in(sides):
        if (
            not isinstance(name, Reference)
            or name.kind != "variable"
            or not is_rule(group, "group")
        ):
            continue
        opening, *items, _ = group.children
        is_short = all(lone_factor(item) is not None for item in items)
        if is_short and opening == "(" and gap(name.place, opening) == 0:
            sentence = (
                f"{abridged(name.place)}(…) is read as a product. If the brackets hold an index, "
                "write square brackets. If they only show what the variable depends on, delete "
                "them and their contents."
            )
            yield warning_at(name.place, sentence)
