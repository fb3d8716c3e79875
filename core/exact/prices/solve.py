"""Solve a pricing problem. An engine solves the master, and an exact tree does what it cannot."""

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
from ..search.findings import Findings
from ..search.one_model import solve_as_one_model
from ..search.record import Record
from .pricing import PricingForm
from .searcher import PriceSearcher
from .tree import search_exactly

logger = logging.getLogger(__name__)
_GLANCE_SHARE, _GLANCE_SECONDS = 0.2, 1.0
"""Where either digits or complementarity would do, complementarity gets this time first. It often
ends after a few nodes, and otherwise the engine is faster."""


def solve_pricing(record: Record, deadline: Deadline) -> None:
    """Search until the record is closed. Raises `OutOfTime` at the deadline."""
    form = record.form
    assert isinstance(form, PricingForm)
    without_digits = form.without_digits()
    if without_digits.spelt != form.spelt:
        with contextlib.suppress(OutOfTime):
            _search(record, without_digits, deadline.part(_GLANCE_SHARE, _GLANCE_SECONDS))
    if not record.known.closed:
        _search(record, form, deadline)


def _search(record: Record, form: PricingForm, deadline: Deadline) -> None:
    searcher = PriceSearcher(form, deadline, record.hear)
    searcher.known.absorb(record.known)
    master = searcher.master
    if not searcher.add_first_cuts():
        return record.close()
    if _has_a_ray(master.model, deadline):
        return _settle_unbounded(record, deadline)
    if not master.pairs:
        with recovering(logger, "An exact search takes over from the solver."):
            solve_as_one_model(searcher, master.model, deadline, searcher.refine, light=True)
    if not record.known.closed:
        deadline.check()
        search_exactly(searcher)


def _has_a_ray(model: LinearModel, deadline: Deadline) -> bool:
    """Return whether the cost falls without end in some direction that no constraint stops."""
    cheap_ends = np.where(model.cost > 0, model.lower, model.upper)
    if np.isfinite(cheap_ends[model.cost != 0]).all():
        return False
    ray = prove(model.directions(), None, deadline)
    if ray.status == "time_limit":
        raise OutOfTime
    return ray.bound < 0


def _settle_unbounded(record: Record, deadline: Deadline) -> None:
    """Find out whether the problem is unbounded or infeasible.

    The ray moves no factor of a product, since those are bounded. So it meets every further cut as
    it meets the first, and any bilevel-feasible point can follow it.
    """
    form = record.form
    without_cost = replace(form.counted, c=np.zeros(form.nx), p=np.zeros(len(form.d)))
    there = PricingForm(without_cost, form.origin, form.chain)
    there.allow_for_loose_answers()
    trial = Record(there, deadline, ignore)
    solve_pricing(trial, deadline)
    if trial.known.point is not None:
        record.hear(Findings(cost=-math.inf))
    record.close()
