"""Expand a Pyomo expression in exact arithmetic.

Pyomo keeps the numbers of an expression as they were typed, but its own expansion adds them in
floats, where 128.2 - 125.2 is less than 3.
"""

from __future__ import annotations

import math
from collections import defaultdict
from typing import Any

from gmpy2 import mpq
from pyomo.common.numeric_types import native_types
from pyomo.common.numeric_types import value as value_of
from pyomo.core.expr import numeric_expr as nodes
from pyomo.core.expr.numvalue import is_potentially_variable

from ...arithmetic.rational import Rational, as_rational
from ...errors import InputError
from .typed_numbers import NumberReader

Polynomial = dict[tuple[int, ...], Rational]
"""A polynomial, stored as the nonzero coefficient of each product of variables.

A key is the tuple of the `id` of each Pyomo variable in the product.
"""
CONSTANT = ()
"""The key of a polynomial's constant, which is a product of no variables."""


def as_float(number: Rational) -> float:
    """Return the nearest float, or an infinite one if the number is too large."""
    try:
        return float(number)
    except OverflowError:
        return math.inf if number > 0 else -math.inf


def _is_leaf(node: Any) -> bool:
    return type(node) in native_types or not node.is_expression_type()


class Expander:
    """Expands Pyomo expressions to polynomials. Parameters and fixed variables become their
    values.
    """

    def __init__(self, numbers: NumberReader) -> None:
        self.numbers = numbers
        self.variables: dict[int, Any] = {}
        """The variables that have appeared in an expression, by `id`."""

    def expand(self, expression: Any, where: str) -> Polynomial:
        """Return the expression as a polynomial of degree 2 at most. `where` names it in errors."""
        total: Polynomial = defaultdict(int)
        pending: list[tuple[Any, Rational]] = [(expression, mpq(1))]
        while pending:  # a loop and no recursion, because sums can be nested very deeply
            node, factor = pending.pop()
            if _is_leaf(node):
                key, value = self._leaf(node, where)
                total[key] += factor * value
            elif isinstance(node, nodes.SumExpression) or node.is_named_expression_type():
                pending += [(part, factor) for part in reversed(node.args)]
            elif isinstance(node, nodes.NegationExpression):
                pending.append((node.args[0], -factor))
            elif isinstance(node, nodes.MonomialTermExpression) and _is_leaf(node.args[0]):
                pending.append((node.args[1], factor * self._leaf(node.args[0], where)[1]))
            else:
                for key, value in self._operation(node, where).items():
                    total[key] += factor * value
        return {key: value for key, value in total.items() if value}

    def constant(self, expression: Any, where: str) -> Rational:
        """Return the value of an expression that must not hold a variable."""
        polynomial = self.expand(expression, where)
        if polynomial.keys() - {CONSTANT}:
            raise self._not_linear(polynomial, where)
        return polynomial.get(CONSTANT, mpq(0))

    def _leaf(self, node: Any, where: str) -> tuple[tuple[int, ...], Rational]:
        if type(node) in native_types:
            return CONSTANT, self._number(node, where)
        if node.is_variable_type() and not node.fixed:
            self.variables[id(node)] = node
            return (id(node),), 1
        return CONSTANT, self._number(node(exception=False), where)

    def _number(self, value: Any, where: str) -> Rational:
        if type(value) is int:
            return value
        if value is None:
            raise InputError(f"In {where}, a parameter or a fixed variable has no value.")
        if isinstance(value, str | complex) or not math.isfinite(value):
            raise InputError(f"In {where}, {value!r} is not a finite number.")
        return as_rational(self.numbers.read(value, where))

    def _operation(self, node: Any, where: str) -> Polynomial:
        """Expand a product, a quotient, a power, a condition, or a function of constants."""
        if isinstance(node, nodes.ProductExpression):
            # If a parameter is 0, the other factor is ignored, even if it is nonlinear.
            first, second = sorted(node.args, key=is_potentially_variable)
            left = self.expand(first, where)
            return self._product(left, self.expand(second, where), where) if left else {}
        if isinstance(node, nodes.DivisionExpression):
            divisor = self.constant(node.args[1], where)
            if divisor == 0:
                raise InputError(f"An expression in {where} divides by zero.")
            return {key: a / divisor for key, a in self.expand(node.args[0], where).items()}
        if isinstance(node, nodes.PowExpression):
            exponent = self.constant(node.args[1], where)
            if exponent in (0, 1, 2):
                base = self.expand(node.args[0], where)
                power: Polynomial = {CONSTANT: mpq(1)}
                for _ in range(int(exponent)):
                    power = self._product(power, base, where)
                return power
        if isinstance(node, nodes.Expr_ifExpression):
            condition, if_true, if_false = node.args
            return self.expand(if_true if self.constant(condition, where) else if_false, where)
        arguments = [self._argument(part, where) for part in node.args]
        try:
            value = node._apply_operation(arguments)
        except (ArithmeticError, ValueError) as error:
            raise InputError(f"In {where}, a function cannot be evaluated: {error}.") from None
        return {CONSTANT: self._number(value, where)}

    def _argument(self, node: Any, where: str) -> float:
        """Return the value of a function's constant argument.

        The value may be infinite, for example in the minimum of two bounds.
        """
        if _is_leaf(node) and not is_potentially_variable(node):
            value = value_of(node, exception=False)
            if value in (math.inf, -math.inf):
                return value
        return as_float(self.constant(node, where))

    def _product(self, left: Polynomial, right: Polynomial, where: str) -> Polynomial:
        product: Polynomial = defaultdict(int)
        for first, a in left.items():
            for second, b in right.items():
                if len(first + second) > 2:
                    raise self._not_linear({first: a}, where)
                product[tuple(sorted(first + second))] += a * b
        return product

    def _not_linear(self, polynomial: Polynomial, where: str) -> InputError:
        variable = next(self.variables[key[0]] for key in polynomial if key)
        return InputError(f"An expression in {where} is not linear in {variable.name}.")
