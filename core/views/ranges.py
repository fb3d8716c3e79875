"""Suggest a finite range for each linking variable that has none, so that a network can be
built.
"""

from __future__ import annotations

import contextlib
import math
from typing import NamedTuple

import numpy as np

from ..errors import NeedsRange
from ..exact.ranges import RADII, Ranges, ranges_in, with_finite_ends
from ..exact.solve import solve
from ..problem.form import Form
from ..problem.problem import Problem
from ..processes.clock import Deadline
from ..rewriting.forms import optimistic_form_of
from ..solvers import optimise

_TIME_SHARE, _SECONDS = 0.8, 10.0
"""Finding the ranges takes at most this share of the job's time limit, and at most these seconds. A
page should not wait longer, and the job must end within its limit.
"""
_POINT_SHARE = 0.3
"""The share of the time for finding any point that satisfies the constraints. The rest is for
finding the optimum.
"""


class Offer(NamedTuple):
    """Suggested ranges for unbounded leader variables, and whether they surely hold an optimal
    x.
    """

    ranges: Ranges
    """The suggested range of each variable that lacks one, by index and in the user's units. It is
    empty if no range is missing.
    """
    holds_an_optimum: bool = False


def offered_ranges(problem: Problem, time_limit: float | None = None) -> Offer:
    """Return a suggested finite range for each linking variable that has none.

    The ranges surround the best solution that a short solve finds. If it finds none, they surround
    any point that satisfies the constraints, or else 0.
    """
    deadline, scaled = Deadline(time_limit).part(_TIME_SHARE, _SECONDS), optimistic_form_of(problem)
    if isinstance(scaled, Form):
        return Offer({})
    ranges = ranges_in(scaled, scaled.model())
    missing = {j: (least, most) for j, (least, most) in ranges.items() if math.isinf(most - least)}
    centre, is_optimum = (
        optimise(scaled.model().without_cost(), deadline.part(_POINT_SHARE)).point,
        False,
    )
    with contextlib.suppress(NeedsRange):
        solution = solve(problem, time_limit=deadline.left, threads=1)
        if solution.x is not None:
            centre = scaled.grid.forward(list(solution.x.values()))
            is_optimum = solution.status == "optimal"
    ranges = with_finite_ends(missing, np.zeros(scaled.nx) if centre is None else centre, RADII[0])
    ends = np.zeros((2, scaled.nx))
    for j, pair in ranges.items():
        ends[:, j] = pair
    least, most = (scaled.grid.back(end).tolist() for end in ends)
    return Offer({j: (least[j], most[j]) for j in ranges}, is_optimum)
