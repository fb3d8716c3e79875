"""Read the sets of numbers in a declaration, such as Z, R_+, N, {0,1}^n and Z_+^{m × n}."""

from __future__ import annotations

import re
from typing import NamedTuple

from lark import Tree

from ..messages import abridged, error_at
from ..notation.operators import with_operators_marked
from ..notation.scripts import tokens_in
from ..syntax import Node, Token, tree_of
from .references import lone_factor

LETTERS = {"Z": "Z", "ℤ": "Z", "R": "R", "ℝ": "R", "N": "N", "ℕ": "N", "B": "B", "𝔹": "B"}
_SCRIPT = re.compile(
    r"([_^]?)(\{(?:[^{}]|\{[^{}]*\})*\}|\([^()]*\)|\+|(?<=[_^])[^\W_]+|\d+|[a-z](?![a-z]))"
)
_NONNEGATIVE = ("+", ">=0", "≥0", "0+", "+0")


class NumberSet(NamedTuple):
    letter: str
    """The set: "Z" for integers, "R" for reals, "N" for natural numbers or "B" for {0, 1}."""
    is_nonnegative: bool
    dimensions: list[Node]


def number_set(token: Token) -> NumberSet | None:
    """Return the set of numbers that a name such as Z_+^n denotes, or `None` if it denotes none."""
    scripts = _SCRIPT.findall(token[1:])
    if token[0] not in LETTERS or "".join(sign + each for sign, each in scripts) != token[1:]:
        return None
    letter, is_nonnegative = LETTERS[token[0]], False
    dimensions: list[Node] = []
    for sign, written in scripts:
        content = written[1:-1] if written[0] in "{(" else written
        short = content.replace(" ", "")
        if (
            short in _NONNEGATIVE
            or sign == "_"
            and short == "0"
            and (letter == "N" or "+" in token)
        ):
            is_nonnegative = True
        elif sign == "_" or not short or dimensions:
            sentence = (
                f"the set {abridged(token)} is not known. Write Z, Z_+, R or R_+, or a range such "
                "as 1..9."
            )
            raise error_at(token, sentence)
        else:
            tokens = with_operators_marked(tokens_in(content, token), ())
            trees = tree_of("indices", tokens).children
            dimensions = [each for tree in trees for each in factors_of(tree)]
    return NumberSet(letter, is_nonnegative, dimensions)


def dimensions_of(shape: Node) -> list[Node]:
    """Return the dimensions in the exponent of a set, such as m and n for {0,1}^{m × n}."""
    parts = shape.children[0].children
    if parts[0] in ("+", "-"):
        raise error_at(parts[0], "the length of a vector cannot have a sign.")
    inner = parts[1] if parts[0] == "{" else Tree("sum", [Tree("product", [parts[0]])])
    group = lone_factor(inner)
    if isinstance(group, Tree) and group.data == "group":
        return [each for item in group.children[1:-1] for each in factors_of(item)]
    return factors_of(inner)


def factors_of(expression: Node) -> list[Node]:
    if expression.data != "sum" or len(expression.children) > 1:
        return [expression]
    products: list[list[Node]] = [[]]
    for child in expression.children[0].children:
        if child == "*":
            products.append([])
        else:
            products[-1].append(child)
    return [Tree("sum", [Tree("product", each)]) for each in products]
