"""The nodes that replace names and index ranges in a parse tree when the names are resolved."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import lark
from lark import Tree

from ..syntax import Node, Token


@dataclass(eq=False, slots=True)
class Reference:
    """One use of a name in a formula or a declaration, with its indices, such as x[i, j]."""

    kind: str
    """The kind of name: "variable", "data", "letter" (an index such as i), "label" (an element of a
    set, such as tent) or "unknown".
    """
    name: str
    place: Token
    indices: list[Node] = field(default_factory=list)
    spelling: str = ""
    """The name as it is written, if its indices are fixed, as in x_1."""
    is_transposed: bool = False


@dataclass(eq=False)
class Loop:
    """A loop of index letters over a set, as in "i in S" or "(i, j) in ARCS"."""

    pattern: list[str | Reference]
    """The items before "in". Each is a new index letter, or a fixed value that the set's tuples
    must have at that position.
    """
    source: Node
    """The set to iterate over. For "for all i" it is `None` until the range has been inferred."""
    place: Token

    @property
    def letters(self) -> list[str]:
        return [each for each in self.pattern if isinstance(each, str)]


Loops = list[Loop | Node]
"""An index range: loops, and conditions on the letters of the loops before them."""


def parts_of(node: Any) -> Iterator[Any]:
    """Yield the node and all its descendants, including indices and index ranges."""
    waiting = [node]
    while waiting:
        node = waiting.pop()
        if isinstance(node, Tree):
            waiting += node.children[::-1]
        elif isinstance(node, Reference):
            waiting += node.indices[::-1]
        elif isinstance(node, Loop):
            waiting += [node.source, *node.pattern]
        elif isinstance(node, list):
            waiting += node[::-1]
        yield node


def references_in(node: Any, *kinds: str) -> list[Reference]:
    return [each for each in parts_of(node) if isinstance(each, Reference) and each.kind in kinds]


def letters_in(node: Any) -> set[str]:
    return {reference.name for reference in references_in(node, "letter")}


def is_token(node: Any, *kinds: str) -> bool:
    return isinstance(node, lark.Token) and node.type in kinds


def is_rule(node: Any, rule: str) -> bool:
    return isinstance(node, Tree) and node.data == rule


def neighbours_in(node: Any) -> Iterator[tuple[Any, Any]]:
    """Yield each pair of consecutive factors in the products under `node`, skipping numbers."""
    for part in parts_of(node):
        if is_rule(part, "product"):
            yield from itertools.pairwise(c for c in part.children if not isinstance(c, str))


def place_of(node: Any) -> Token:
    while isinstance(node, Tree):
        node = next(child for child in node.children if child is not None)
    return node.place if isinstance(node, (Reference, Loop)) else node


def lone_factor(node: Node) -> Any:
    """Return the factor if the expression is one factor with no sign, and otherwise `None`."""
    for rule in ("sum", "product"):
        if not isinstance(node, Tree) or node.data != rule or len(node.children) != 1:
            return None
        node = node.children[0]
    return node


def lone_name(node: Node) -> Token | None:
    factor = lone_factor(node)
    return factor if is_token(factor, "NAME") else None
