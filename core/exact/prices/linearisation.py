"""Linear constraints that make the column of a product equal to the product of its factors.

McCormick's four inequalities are exact whenever one factor is at a bound. So they are exact if one
factor is binary, even if the other is continuous. A discrete factor with more than two values is
written in binary digits.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from gmpy2 import mpq

from ...arithmetic.rational import Rational, as_rational
from ...processes.hard_limit import check_timeout
from ...solvers import LinearModel
from .product_form import Factors, ProductForm


class Lattice(NamedTuple):
    """The evenly spaced values `least` + k · `unit`, for k from 0 to `steps`."""

    least: Rational
    unit: Rational
    steps: int

    @property
    def digits(self) -> int:
        return self.steps.bit_length()

    @property
    def is_integer(self) -> bool:
        return bool(self.least.denominator == self.unit.denominator == 1)


def add_envelopes(model: LinearModel, form: ProductForm) -> None:
    """Add McCormick's inequalities for every product of a leader and a follower variable."""
    for w, factors in form.factors.items():
        check_timeout()
        _add_envelope(model, w, factors)


def _add_envelope(model: LinearModel, w: int, factors: Factors) -> None:
    """Add McCormick's four inequalities for the product x·y that column w stands for.

    Each one states the sign of (x − a bound of x) · (y − a bound of y).
    """
    x, y, step = factors
    for x_end, x_sign in ((model.lower[x], 1), (model.upper[x], -1)):
        for y_end, y_sign in ((model.lower[y], 1), (model.upper[y], -1)):
            a, b, sign = as_rational(float(x_end)), as_rational(float(y_end)), x_sign * y_sign
            values = [sign / step, -sign * b, -sign * a]
            model.add_exact_row([w, x, y], values, lower=-sign * a * b)


def expand_in_binary_digits(
    model: LinearModel, form: ProductForm, spelt: Mapping[int, int], lattices: Mapping[int, Lattice]
) -> None:
    """Linearise products exactly by writing one factor of each in binary digits.

    `spelt` maps the column of each such product to the column of that factor.
    """
    digits = {j: _digits_of(model, j, lattices[j]) for j in dict.fromkeys(spelt.values())}
    for w, j in spelt.items():
        check_timeout()
        (x, y, step), (least, unit, steps) = form.factors[w], lattices[j]
        model.integer[w] |= bool(model.integer[x] and model.integer[y] and step.denominator == 1)
        if steps <= 1:  # The factor is always at a bound.
            continue
        other = y if j == x else x
        ends = min(model.lower[other], 0), max(model.upper[other], 0)
        parts = model.add_columns(len(digits[j]), *ends, integer=False).tolist()
        for part, digit in zip(parts, digits[j], strict=True):
            _add_envelope(model, part, Factors(digit, other, mpq(1)))
        weights = [unit * 2**power for power in range(len(parts))]
        model.add_exact_row([w, other, *parts], [-1 / step, least, *weights], 0, 0)


def _digits_of(model: LinearModel, j: int, lattice: Lattice) -> list[int]:
    """Add binary digits that represent column j, and return their columns.

    A fixed variable, or an integer variable with two adjacent values, needs no digits.
    """
    model.integer[j] |= lattice.is_integer
    if lattice.steps == 0 or (model.integer[j] and lattice.steps == lattice.unit == 1):
        return []
    digits = model.add_columns(lattice.digits, 0, 1, integer=True).tolist()
    weights = [-lattice.unit * 2**power for power in range(len(digits))]
    model.add_exact_row([j, *digits], [1, *weights], lattice.least, lattice.least)
    return digits
