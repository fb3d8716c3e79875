"""One response of the follower, with the numbers from which bounds and cuts are built."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq
from scipy.sparse import csr_array

from ..arithmetic import tolerances
from ..arithmetic.arrays import Floats, Ints
from ..arithmetic.rational import Rational, exact_product, float_above
from ..problem.form import Form
from ..solvers import Outcome


class Response(NamedTuple):
    """A response y of the follower, with its objective value and the states at which it is
    feasible.
    """

    y: Floats
    value: float
    """The follower's objective value d·y. If `exact` is true, it is `limit` rounded up to a
    float.
    """
    limit: Rational
    """The right-hand side to use in d·y ≤ φ: the value of d·y, plus a tolerance if y or the
    coefficients d may have rounding errors.
    """
    needs: Ints
    """The smallest state at which y is feasible."""
    exact: bool = True
    fractions: Any = None
    """y as rational numbers, if it is known exactly and some variable is continuous."""

    @property
    def exact_y(self) -> Any:
        """Return y as rational numbers if they are known, and as floats otherwise."""
        return self.y if self.fractions is None else self.fractions


def response_of(form: Form, outcome: Outcome, state: Ints) -> Response | None:
    """Convert the solved follower's problem at `state` to a `Response`, or to `None` if the solver
    found no solution.
    """
    y = outcome.point
    if y is None:
        return None
    if outcome.exact_point is not None:
        exact = np.array([outcome.exact_point], object)
        value = form.with_tie_tolerance(exact_product(csr_array(form.d[None]), exact)[0, 0])
        fractions = None if form.integer[form.nx :].all() else exact[0]
        return Response(y, float_above(value), value, form.needs(exact)[0], fractions=fractions)
    activity = (form.B @ y)[form.state_rows]
    tolerance = np.where(form.rows.is_integer_valued[form.state_rows], 0, tolerances.LP_ROW)
    short = form.rows.rhs[form.state_rows] - activity - tolerance
    needs = np.clip(np.ceil(short / form.unit), form.floor, state).astype(np.int64)
    value = float(form.d @ y)
    room = 0 if form.value_is_integer else tolerances.LP_SHARE * float(np.abs(form.d) @ np.abs(y))
    return Response(y, value, mpq(value + room), needs, exact=False)
