"""From the statement of an objective or a row to its numbers."""

from __future__ import annotations

from lark import Tree

from ... import limits
from ...problem.parts import Row, Terms
from .declarations import listed_names, relation_of
from .exponents import with_names_freed
from .labels import refuse_a_close_label
from .layout import Statement
from .mistakes import after, cut, mistake
from .sums import Sum, add, first_token, is_too_large, value_of
from .syntax import Token, name_of, tree_of
from .vocabulary import Vocabulary
from .words import SENSES

_TURNED = {"<=": ">=", ">=": "<=", "=": "="}


def objective_of(statement: Statement, vocabulary: Vocabulary) -> tuple[str, Terms, float]:
    """Its sense, its terms and its constant."""
    tokens = statement.tokens
    relations = [token for token in tokens if token.type == "RELATION"]
    if len(tokens) > 2 and tokens[2] == "=" and name_of(tokens[1]) in vocabulary.declared:
        relations.insert(0, tokens[2])
    if relations:
        raise mistake(
            relations[0], "an objective has no relation. Put the row on a line of its own."
        )
    refuse_a_close_label(tokens)
    sense, _, expression = tree_of("objective", with_names_freed(tokens, vocabulary)).children
    terms, constant = _in_floats(value_of(expression, vocabulary), sense)
    return SENSES[sense.lower()], terms, constant


def rows_of(statement: Statement, vocabulary: Vocabulary) -> list[Row]:
    tokens = statement.tokens
    refuse_a_close_label(tokens)
    if not any(token.type == "RELATION" for token in tokens):
        raise _missing_relation(tokens, vocabulary)
    tree = tree_of(statement.kind, with_names_freed(tokens, vocabulary))
    if statement.kind == "rows":
        names, relation, right = tree.children
        side = value_of(right, vocabulary)
        each = [vocabulary.variable(token) for token in listed_names(names, vocabulary)]
        if set(side) != {None}:
            raise mistake(first_token(right), "after a list of variables, the limit is a number.")
        return [_row({name: 1}, relation_of(relation), side, relation) for name in each]

    label, *parts = tree.children
    name = None if label is None else name_of(label)
    sides = [value_of(part, vocabulary) for part in parts if isinstance(part, Tree)]
    relations = parts[1::2]
    if len(relations) == 1:
        return [_row(sides[0], relation_of(relations[0]), sides[1], relations[0], name)]
    return _both_limits(sides, relations, name)


def _both_limits(sides: list[Sum], relations: list[Token], name: str | None) -> list[Row]:
    """As in 1 <= x + y <= 4. Anything else with two relations is more likely two rows."""
    kinds = {relation_of(relation) for relation in relations}
    has_numbers_outside = set(sides[0]) == set(sides[-1]) == {None}
    if len(relations) > 2 or kinds not in ({"<="}, {">="}) or not has_numbers_outside:
        raise mistake(
            relations[1],
            "this is the row's second relation. Give each row a line of its own, and both sides.",
        )
    relation, rows = kinds.pop(), []
    for each, limit in ((_TURNED[relation], sides[0]), (relation, sides[2])):
        end = "lower" if each == ">=" else "upper"
        rows.append(_row(sides[1], each, limit, relations[0], name and f"{name}.{end}"))
    return rows


def _row(left: Sum, relation: str, right: Sum, place: Token, name: str | None = None) -> Row:
    if set(left) == {None} != set(right):  # 4 >= x is kept as x <= 4
        left, relation, right = right, _TURNED[relation], left
    difference = dict(left)
    add(difference, right, -1)
    terms, constant = _in_floats(difference, place)
    return Row(terms, relation, -constant, name)


def _in_floats(total: Sum, place: Token) -> tuple[Terms, float]:
    if any(map(is_too_large, total.values())):
        raise mistake(place, f"a sum here is too large: the limit is ±{limits.MAX_COEFFICIENT:g}.")
    terms = {name: float(value) for name, value in total.items() if name is not None}
    return terms, float(total.get(None, 0))


def _missing_relation(tokens: list[Token], vocabulary: Vocabulary) -> Exception:
    if len(tokens) == 2 and tokens[0].type == tokens[1].type == "NAME":
        return mistake(
            tokens[1],
            f"{cut(tokens[1])} is no kind of variable. Write binary, integer or continuous, or "
            "give the values, as in 0..3.",
        )
    return mistake(
        after(tokens[-1]),
        "a relation is missing. A row has <=, >= or =, an objective starts with min or max, and a "
        "line that goes on from the one before starts with + or -.",
    )
