"""Find constraints that seem to contradict the default lower bound of 0."""

from __future__ import annotations

from collections.abc import Container, Mapping

from ...problem.parts import Row
from ...problem.variables import Variable

_SIGNS = {"<=": (1,), ">=": (-1,), "=": (1, -1)}


def possibly_negative_variable(
    row: Row, variables: Mapping[str, Variable], from_zero: Container[str]
) -> str | None:
    """Return a variable of `from_zero` that the constraint suggests may be negative, or `None`.

    `from_zero` contains the variables with the default lower bound 0. A variable is returned if
    this bound helps to make the constraint infeasible or to force an inequality to be tight, as in
    u + v = -3 or u <= 0. It is also returned if this bound helps to keep the constraint from ever
    being tight, as in u >= -5. A constraint with a product of variables gives `None`.
    """
    if not all(isinstance(name, str) for name in row.terms):
        return None
    for sign in _SIGNS[row.relation]:
        terms = {str(name): sign * a for name, a in row.terms.items() if a}
        ends = [(a * variables[v].lower, a * variables[v].upper) for v, a in terms.items()]
        least, most, rhs = sum(map(min, ends)), sum(map(max, ends)), sign * row.rhs
        has_no_room = least > rhs or (least == rhs and row.relation != "=")
        for name, a in terms.items():
            if name in from_zero and (has_no_room if a > 0 else most < rhs):
                return name
    return None
