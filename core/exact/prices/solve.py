"""Solve a pricing problem. An engine solves the master, and an exact tree does what it cannot."""

from __future__ import annotations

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


def solve_pricing(record: Record, threads: int) -> None:
    """Search until the record is closed, in one thread. Raises `OutOfTime` at its deadline."""
    searcher = PriceSearcher(record)
    master = searcher.master
    if not searcher.add_first_cuts():
        return record.close()
    if _has_a_ray(master.model, record.deadline):
        return _settle_unbounded(record)
    if not master.pairs:
        with recovering(logger, "An exact search takes over from the solver."):
            solve_as_one_model(searcher, master.model, record.deadline, searcher.refine, light=True)
    if not record.known.closed:
        record.deadline.check()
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


def _settle_unbounded(record: Record) -> None:
    """Find out whether the problem is unbounded or infeasible.

    The ray moves no factor of a product, since those are bounded. So it meets every further cut as
    it meets the first, and any bilevel-feasible point can follow it.
    """
    form = record.form
    without_cost = replace(form.counted, c=np.zeros(form.nx), p=np.zeros(len(form.d)))
    there = PricingForm(without_cost, form.origin, form.chain)
    there.allow_for_loose_answers()
    trial = Record(there, record.deadline, ignore)
    solve_pricing(trial, threads=1)
    if trial.known.point is not None:
        record.hear(Findings(cost=-math.inf))
    record.close()
