"""Work out an expression: multiply its brackets out, and gather its terms."""

from __future__ import annotations

from typing import Any

from gmpy2 import mpq
from lark import Tree

from ... import limits
from ...arithmetic.rational import Rational
from .mistakes import cut, mistake
from .syntax import Node, Token, name_token
from .vocabulary import Vocabulary

Sum = dict[str | None, Rational]
"""The coefficient of each variable that is named, be it 0. The constant's key is `None`."""

_LARGEST = int(limits.MAX_COEFFICIENT)
_MOST_BITS = 2_400
"""Of a fraction's two parts. Any two floats fit. A longer one is rounded, so that time stays in
step with the text's length."""


def value_of(tree: Node, vocabulary: Vocabulary) -> Sum:
    total: Sum = {}
    sign = 1
    for k, child in enumerate(tree.children):
        if isinstance(child, Tree):
            add(total, _product(child, vocabulary), sign)
            sign = 1
        elif child.type == "DOTS":
            add(total, _run(tree.children, k, vocabulary), 1)
        elif child == "-":
            sign = -sign
    return total


def add(total: Sum, other: Sum, factor: Rational) -> None:
    for name, value in other.items():
        total[name] = _kept_short(total.get(name, 0) + factor * value)


def _kept_short(value: Rational) -> Rational:
    if value.denominator.bit_length() <= _MOST_BITS:
        return value
    return mpq(float(value))


def _product(tree: Node, vocabulary: Vocabulary) -> Sum:
    """Numbers, and at most one factor that has variables."""
    scale: Rational = 1
    linear: Sum | None = None
    divides = False
    for child in tree.children:
        if not isinstance(child, Tree) and child.type in ("TIMES", "OVER", "SIGN"):
            divides = divides or child.type == "OVER"
            scale = -scale if child == "-" else scale
            continue
        factor, place = _factor(child, vocabulary), first_token(child)
        if any(name is not None for name in factor):
            if divides or linear is not None:
                raise _not_linear(place, linear, factor, divides)
            linear = factor
        elif not divides:
            scale = _checked(scale * factor[None], place)
        elif factor[None]:
            scale = _checked(scale / factor[None], place)
        else:
            raise mistake(place, "this divides by 0.")
        divides = False
    if linear is None:
        return {None: scale}
    start = first_token(tree)
    return {name: _checked(scale * value, start) for name, value in linear.items()}


def _factor(child: Any, vocabulary: Vocabulary) -> Sum:
    if isinstance(child, Tree):
        return value_of(child.children[1], vocabulary)
    if child.type == "NAME":
        return {vocabulary.variable(child): 1}
    return {None: vocabulary.number(child)}


def is_too_large(value: Rational) -> bool:
    return not -_LARGEST <= value <= _LARGEST


def _checked(value: Rational, place: Token) -> Rational:
    if is_too_large(value):
        raise mistake(place, f"this number is too large: the limit is ±{limits.MAX_COEFFICIENT:g}.")
    return _kept_short(value)


def _not_linear(place: Token, left: Sum | None, right: Sum, divides: bool) -> Exception:
    if divides or left is None:
        return mistake(place, f"this divides by {_a_name(right)}, which is not linear.")
    return mistake(
        place,
        f"{_a_name(left)} times {_a_name(right)} is a product of variables, which is not linear. "
        "Is a + or a - missing?",
    )


def _a_name(terms: Sum) -> str:
    return cut(next(name for name in terms if name is not None))


def first_token(node: Any) -> Token:
    while isinstance(node, Tree):
        node = next(child for child in node.children if child is not None)
    return node


def _run(children: list[Any], k: int, vocabulary: Vocabulary) -> Sum:
    """The terms that the dots at `k` stand for, as in x1 + ... + x9."""
    first, last = _added_name(children, k - 2), _added_name(children, k + 2)
    if first is None or last is None or children[k - 1] != "+":
        raise mistake(children[k], "a run adds names with no coefficients, as in x1 + ... + x9.")
    earlier = _added_name(children, k - 4)
    names = vocabulary.run([earlier, first] if earlier else [first], children[k], last)
    return {vocabulary.variable(name_token(name, children[k])): 1 for name in names}


def _added_name(children: list[Any], k: int) -> Token | None:
    """The term at `k`, if it is a name alone and is added."""
    if not 0 <= k < len(children) or not isinstance(children[k], Tree):
        return None
    if any(sign == "-" for sign in children[max(k - 2, 0) : k]):
        return None
    factor, *others = children[k].children
    return None if others or isinstance(factor, Tree) or factor.type != "NAME" else factor
