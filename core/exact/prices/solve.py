"""Solve a pricing problem with a MIP solver, or with an exact tree search if that solver fails or
the problem needs branching on complementarity.
"""

from __future__ import annotations

import contextlib
import logging
import math
from dataclasses import replace

import numpy as np

from ...processes.callbacks import ignore
from ...processes.clock import Deadline, OutOfTime
from ...processes.logs import recovering
from ...solvers import LinearModel
from ...solvers.proof import prove
from ..search.one_model import solve_as_one_model
from ..search.record import SearchRecord
from ..search.state import SearchState
from .pricing import PricingForm
from .searcher import PriceSearcher
from .tree import search_exactly

logger = logging.getLogger(__name__)
_COMPLEMENTARITY_SHARE, _COMPLEMENTARITY_SECONDS = 0.2, 1.0
"""The time for trying complementarity first on a problem that binary digits could also solve: a
fraction of the remaining time, and a maximum in seconds. Complementarity often finishes after a few
nodes. If it does not, the MIP solver with binary digits is faster.
"""


def solve_pricing(record: SearchRecord, deadline: Deadline) -> None:
    """Solve `record.form`, in which x affects the follower only through products x·y in its
    objective. Store the results in `record`.

    Raise `OutOfTime` at the deadline.
    """
    form = record.form
    assert isinstance(form, PricingForm)
    without_digits = form.without_digits()
    if without_digits.expanded_factors != form.expanded_factors:
        with contextlib.suppress(OutOfTime):
            _search(
                record,
                without_digits,
                deadline.part(_COMPLEMENTARITY_SHARE, _COMPLEMENTARITY_SECONDS),
            )
    if not record.known.closed:
        _search(record, form, deadline)


def _search(record: SearchRecord, form: PricingForm, deadline: Deadline) -> None:
    searcher = PriceSearcher(form, deadline, record.update)
    searcher.known.update(record.known)
    master = searcher.master
    if not searcher.add_first_cuts():
        return record.close()
    if _has_a_ray(master.model, deadline):
        return _settle_unbounded(record, deadline)
    if not master.pairs:
        with recovering(logger, "The solver failed, so valuenet's own search takes over."):
            solve_as_one_model(searcher, master.model, deadline, searcher.refine, light=True)
    if not record.known.closed:
        deadline.check()
        search_exactly(searcher)


def _has_a_ray(model: LinearModel, deadline: Deadline) -> bool:
    """Return whether the model's LP relaxation has an unbounded direction of decreasing cost."""
    cheap_ends = np.where(model.cost > 0, model.lower, model.upper)
    if np.isfinite(cheap_ends[model.cost != 0]).all():
        return False
    ray = prove(model.directions(), None, deadline)
    if ray.status == "time_limit":
        raise OutOfTime
    return ray.bound < 0


def _settle_unbounded(record: SearchRecord, deadline: Deadline) -> None:
    """Decide whether a problem whose master problem has an unbounded ray is unbounded or
    infeasible.

    Both factors of every product x·y are bounded, so the ray changes none of them. The ray
    therefore satisfies every later cut just as it satisfies the first cuts, and it extends from any
    bilevel-feasible point.
    """
    form = record.form
    without_cost = replace(form.counted, c=np.zeros(form.nx), p=np.zeros(len(form.d)))
    there = PricingForm(without_cost, form.origin, form.chain)
    there.allow_for_inexact_responses()
    trial = SearchRecord(there, deadline, ignore)
    solve_pricing(trial, deadline)
    if trial.known.point is not None:
        record.update(SearchState(cost=-math.inf))
    record.close()
