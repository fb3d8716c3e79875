"""Write parsed formulas with their sums and data names, in a given `Notation`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from lark import Tree

from .expansion.references import Loop, Loops, Reference, lone_factor
from .expansion.values import Element, IndexSet, is_a_range, shown
from .statement import Notation
from .syntax import Node, Token
from .words import relation_of

_BRACKETS = {"(": "()", "[": "[]", "{": "{}"}
_COMPARISONS = {"<>": "!=", "≠": "!=", "∈": "in"}


class Formulas:
    """Turns the parse trees of formulas into text. Reading that text gives the same problem."""

    def __init__(self, notation: Notation) -> None:
        self.notation, self.sign = notation, notation.sign

    def pieces(self, node: Node) -> list[str]:
        """Return the text of each term of a sum or entry of a list. A line may break between
        them.
        """
        factor = lone_factor(node) or node
        if (
            isinstance(factor, Tree)
            and factor.data in ("group", "collection")
            and len(factor.children) > 3
        ):
            opening, closing = (self.sign(each) for each in _BRACKETS[str(factor.children[0])])
            found = [f"{item}," for item in self._items(factor)]
            found[0], found[-1] = opening + found[0], found[-1].removesuffix(",") + closing
            return found
        if not isinstance(node, Tree) or node.data != "sum":
            return [self.text(node)]
        found, is_negative = [], False
        for child in node.children:
            if not isinstance(child, Tree):
                is_negative = is_negative != (child == "-")
                continue
            sign = self.sign("-") if is_negative else "+"
            start = f"{sign} " if found else sign if is_negative else ""
            found.append(start + self.text(child))
            is_negative = False
        return found

    def text(self, node: Node) -> str:
        if isinstance(node, Reference):
            return self._reference(node)
        if not isinstance(node, Tree):
            return self.sign(node.value)
        children: list[Any] = node.children
        if node.data == "sum":
            return " ".join(self.pieces(node) if len(children) > 1 else map(self.text, children))
        if node.data == "product":
            return self._product(children)
        if node.data in ("group", "collection"):
            opening, closing = (self.sign(each) for each in _BRACKETS[children[0]])
            return opening + ", ".join(self._items(node)) + closing
        if node.data == "power":
            return self._grouped(self.text(children[0])) + self.notation.scripts(
                "", self.text(children[1])
            )
        if node.data == "transposed":
            return self.text(children[0]) + self.notation.scripts("", self.sign("T"))
        if node.data == "exponent":
            return "".join(self.text(each) for each in children if each not in ("{", "}"))
        if node.data in ("open_sum", "closed_sum"):
            return self._sum(node)
        if node.data == "size":
            inner = self.text(children[1])
            return f"|{inner}|" if children[0] == "|" else f"{self.notation.name('len')}({inner})"
        if node.data == "span":
            return f"{self.sign('{')}{self._item(node)}{self.sign('}')}"
        if node.data == "entry":
            return f"{self.text(children[0])}: {self.text(children[1])}"
        if node.data == "inferred":
            return self._index_set(children[1])
        if node.data == "combination":
            sign = self.sign("∪" if children[1] == "∪" else "∖")
            return f"{self.text(children[0])} {sign} {self.text(children[2])}"
        return self._condition(node)

    def _item(self, node: Node) -> str:
        if not isinstance(node, Tree) or node.data != "span":
            return self.text(node)
        return f"{self.text(node.children[0])}, {self.sign('...')}, {self.text(node.children[2])}"

    def _items(self, node: Node) -> list[str]:
        """Return the text of each item in a bracketed list or a set.

        A range with two dots after the first item, as in {1, 3..9}, keeps its two dots. Written as
        {1, 3, ..., 9}, it would mean steps of 2.
        """
        found = []
        for k, item in enumerate(node.children[1:-1]):
            if node.data == "group":
                found.append(self.text(item))
            elif k > 0 and item.data == "span" and item.children[1] == "..":
                found.append(f"{self.text(item.children[0])}..{self.text(item.children[2])}")
            else:
                found.append(self._item(item))
        return found

    def _grouped(self, text: str) -> str:
        return self.sign("begin group") + text + self.sign("end group")

    def name(self, name: str, below: str = "", above: str = "") -> str:
        """Return a name with the subscript `below` and the superscript `above`.

        A name such as x^L already has a superscript, which is typeset first.
        """
        stem, caret, label = name.rpartition("^")
        if caret and stem and label.isalnum():
            own = self._grouped(self.notation.name(stem)) + self.notation.scripts(
                "", label if label.isdigit() else self.notation.name(label)
            )
            return (
                self._grouped(own) + self.notation.scripts(below, above) if below or above else own
            )
        if not below and not above:
            return self.notation.name(name)
        written = self.notation.name(name)
        return (written if len(name) == 1 else self._grouped(written)) + self.notation.scripts(
            below, above
        )

    def _reference(self, reference: Reference) -> str:
        below = ",".join(map(self.text, reference.indices))
        return self.name(reference.name, below, self.sign("T") if reference.is_transposed else "")

    def _product(self, children: list[Node]) -> str:
        found = ""
        for k, child in enumerate(children):
            text = self.text(child)
            is_a_sum = isinstance(child, Tree) and child.data == "closed_sum" and child.children[1]
            if is_a_sum and (k + 1 < len(children) or k > 0 and children[k - 1] in ("/", "-", "+")):
                text = f"({text})"
            touches = k == 0 or _is_an_operator(child) or _is_an_operator(children[k - 1])
            found += text if touches else self.sign("times") + text
        return found

    def _sum(self, node: Node) -> str:
        _, loops, *signs, body = node.children
        if not loops:
            return self.notation.name("sum") + self.text(body)
        if node.data == "closed_sum" and len(body.children) == 3:
            inner = body.children[1]
            body = inner if inner.data == "sum" and len(inner.children) == 1 else body
        below, above = self.loops(loops), ""
        first = loops[0]
        if len(loops) == 1 and len(first.pattern) == 1 and first.source.data == "span":
            low, _, high = first.source.children
            below, above = f"{self.name(first.pattern[0])}={self.text(low)}", self.text(high)
        start = self.sign("sum") + self.notation.scripts(below, above)
        return f"{start} {''.join(map(self.text, signs))}{self.text(body)}"

    def loops(self, loops: Loops, such_that: str = ":") -> str:
        found = ""
        for k, each in enumerate(loops):
            starts_conditions = not isinstance(each, Loop) and isinstance(loops[k - 1], Loop)
            found += "" if k == 0 else f" {such_that} " if starts_conditions else ", "
            found += self._loop(each) if isinstance(each, Loop) else self._condition(each)
        return found

    def _loop(self, loop: Loop) -> str:
        parts = [
            self.name(each) if isinstance(each, str) else self.text(each) for each in loop.pattern
        ]
        pattern = parts[0] if len(parts) == 1 else f"({', '.join(parts)})"
        if loop.source.data == "span":
            return f"{pattern} = {self._item(loop.source)}"
        return f"{pattern} {self.sign('in')} {self.text(loop.source)}"

    def _condition(self, node: Node) -> str:
        if node.data != "clause":
            word = self.sign("or" if node.data == "either" else "and")
            return f" {word} ".join(map(self._condition, node.children))
        parts = [self.relation(c) if k % 2 else self.text(c) for k, c in enumerate(node.children)]
        return " ".join(parts)

    def relation(self, token: Token) -> str:
        if token.type == "RELATION":
            return self.sign(relation_of(token))
        return self.sign(_COMPARISONS.get(token.value, token.lower()))

    def _index_set(self, index_set: IndexSet) -> str:
        elements: Sequence[Element] = index_set.elements
        if len(elements) > 2 and is_a_range(elements):
            parts = [shown(elements[0]), self.sign("..."), shown(elements[-1])]
        else:
            parts = [self._element(each) for each in elements]
        return self.sign("{") + ", ".join(parts) + self.sign("}")

    def _element(self, element: Element) -> str:
        if isinstance(element, tuple):
            return f"({', '.join(map(self._element, element))})"
        return self.notation.name(element) if isinstance(element, str) else shown(element)


def _is_an_operator(node: Node) -> bool:
    return isinstance(node, str) and node in ("*", "/", "-", "+")
