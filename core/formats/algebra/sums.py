"""Work out an expression: multiply its brackets out, and gather its terms."""

from __future__ import annotations

import itertools
from typing import Any

from gmpy2 import mpq
from lark import Tree

from ... import limits
from ...arithmetic.rational import Rational
from ...errors import TooLargeError
from ...problem.parts import Term, factors, why_not_a_product
from .mistakes import cut, mistake
from .syntax import Node, Token, name_token
from .vocabulary import Vocabulary

Sum = dict[Term | None, Rational]
"""The coefficient of each term that is named, be it 0. The constant's key is `None`."""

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
    """Numbers, and at most two factors that have variables."""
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
            if divides:
                raise mistake(place, f"this divides by {_a_name(factor)}, which is not linear.")
            linear = factor if linear is None else _times(linear, factor, place, vocabulary)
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


def _times(left: Sum, right: Sum, place: Token, vocabulary: Vocabulary) -> Sum:
    vocabulary.multiplied += len(left) * len(right)
    if vocabulary.multiplied > limits.MAX_PRODUCTS:
        sentence = f"multiplied out, the products have more than {limits.MAX_PRODUCTS:,} terms."
        raise mistake(place, sentence, TooLargeError)
    total: Sum = {}
    for (first, a), (second, b) in itertools.product(left.items(), right.items()):
        term = second if first is None else first
        if first is not None and second is not None:
            term = _pair(first, second, place, vocabulary)
        add(total, {term: a}, b)
    return total


def _pair(first: Term, second: Term, place: Token, vocabulary: Vocabulary) -> Term:
    """The leader's factor comes first."""
    if isinstance(first, tuple) or isinstance(second, tuple):
        names = " times ".join(map(cut, factors(first) + factors(second)))
        raise mistake(place, f"{names} has three factors, and a product may have two.")
    if reason := why_not_a_product(first, second, vocabulary.leaders):
        raise mistake(place, f"{reason} Is a + or a - missing?")
    return (first, second) if first in vocabulary.leaders else (second, first)


def _a_name(terms: Sum) -> str:
    return cut(next(factors(term)[0] for term in terms if term is not None))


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
