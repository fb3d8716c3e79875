"""Compute the largest φ over all x with one of the exact solver's specialised methods.

If the players' objectives are opposed, this max-min problem is the bilevel problem itself without
the leader's costs on x. If it is an interdiction problem, `exact/portfolio/methods.py` has a method
for it that is much faster than the rounds of `bounds/max_min.py`.
"""

from __future__ import annotations

import contextlib
import logging
import math
from dataclasses import replace

from gmpy2 import mpq

from ...arithmetic.rational import float_above
from ...bounds.splitting.splitting import WorstCase
from ...exact.portfolio.methods import TABLE, methods_for
from ...exact.portfolio.presolved import solve_presolved
from ...exact.search.record import SearchRecord
from ...exact.structure.structure import structure_of
from ...follower.follower import follower_of, highest_value
from ...problem.form import Form
from ...processes.callbacks import ignore
from ...processes.clock import Deadline, OutOfTime
from ...processes.logs import recovering
from ...rewriting.presolve import presolved
from ...solvers import Outcome

logger = logging.getLogger(__name__)
_MOST_SECONDS = 10.0
"""Seconds for the exact solver's attempt at the largest φ, since it does not count its work.

After this time, ordinary max-min strengthening continues from the exact solver's bound.
"""


def worst_case(form: Form, deadline: Deadline) -> WorstCase | None:
    """Return an upper limit on the follower's optimal value φ over all x.

    The limit comes from one of the exact solver's specialised methods, such as that for
    interdiction. Return `None` if no such method applies to the problem, or if the method finds no
    finite limit.
    """
    if not structure_of(form).value_decides:
        return None
    has_x_costs = bool(form.cost[: form.nx].any())
    without_x_costs = Form(replace(form.problem, c=0 * form.problem.c)) if has_x_costs else form
    opposition = structure_of(without_x_costs).opposition
    if opposition is None or methods_for(presolved(without_x_costs)[0])[0] is TABLE[-1]:
        return None

    record = SearchRecord(without_x_costs, deadline.part(most=_MOST_SECONDS), ignore)
    with (
        contextlib.suppress(OutOfTime),
        recovering(logger, "Max-min strengthening over all leader decisions ended early."),
    ):
        solve_presolved(without_x_costs, record, threads=1)
    known = record.known
    if not known.closed:
        deadline.check()  # if the caller's time ran out, a later call repeats this step
    bound = known.cost if known.closed else min(known.bound, known.cost)
    if not math.isfinite(bound):
        return None

    # y costs the leader at least `bound`, and that cost is −opposition times the follower's value.
    most = float_above(form.with_tie_tolerance(-mpq(bound) / opposition))
    value = highest_value(form, Outcome("optimal", -most))
    worst = WorstCase(value, mpq(value), known.point, is_tight=known.closed)
    if (
        known.closed and known.point is not None and not has_x_costs
    ):  # use the exact φ, with no margin
        response = follower_of(form).respond(form.state(known.point), deadline)
        if response is not None and response.value <= value:
            return worst._replace(value=response.value, limit=response.limit)
    return worst
