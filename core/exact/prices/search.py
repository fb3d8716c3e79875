"""Solve a pricing problem: an engine solves the master, and the follower checks its points."""

from __future__ import annotations

import logging
import math
from dataclasses import replace

import numpy as np

from ...arithmetic.arrays import Floats
from ...arithmetic.rational import exact_limit
from ...processes.callbacks import ignore
from ...processes.clock import OutOfTime
from ...processes.logs import recovering
from ...solvers.points import with_integers_fixed
from ...solvers.proof import prove
from ..search.findings import Findings
from ..search.one_model import solve_as_one_model
from ..search.record import Record
from .decisions import Decisions
from .master import Master
from .pricing import PricingForm
from .product_form import Block, Values
from .tree import search_exactly

logger = logging.getLogger(__name__)
_SECOND_RUN_SECONDS, _SECOND_RUN_SHARE = 1.0, 0.03


def solve_pricing(record: Record, threads: int) -> None:
    """Search until the record is closed. Raises `OutOfTime` at its deadline."""
    search = PriceSearch(record)
    if not search.begin():
        return record.close()
    if search.has_a_ray():
        return _settle_unbounded(record)
    if not search.master.pairs:
        with recovering(logger, "The engine failed, so an exact search takes over."):
            solve_as_one_model(search, search.master.model, record.deadline, search.refine)
    if not record.known.closed:
        search_exactly(search)


def _settle_unbounded(record: Record) -> None:
    """Every solution can follow the master's ray, so it only remains to find one."""
    form = record.form
    costless = replace(form.counted, c=np.zeros(form.nx), p=np.zeros(len(form.d)))
    there = PricingForm(costless, form.origin, form.chain)
    there.allow_for_loose_answers()
    trial = Record(there, record.deadline, ignore)
    solve_pricing(trial, threads=1)
    if trial.known.point is not None:
        record.hear(Findings(cost=-math.inf))
    record.close()


class PriceSearch:
    def __init__(self, record: Record) -> None:
        assert isinstance(record.form, PricingForm)
        self.record, self.known, self.deadline = record, record.known, record.deadline
        self.form = form = record.form
        self.master, self._decisions = Master(form), Decisions(form, (), self.deadline)
        self._with_cuts = [block for block in form.blocks if block not in form.linear_blocks]
        self._responses: list[tuple[Block, Values]] = []
        self._answered: set[bytes] = set()

    def begin(self) -> bool:
        x = {j: self.form.ends[j][0] for j in self.form.felt}
        if any(self._decisions.response(b, x).cost == math.inf for b in self._with_cuts):
            return False
        self.evaluate(x)
        self.refine()
        return True

    def has_a_ray(self) -> bool:
        model = self.master.model
        if np.isfinite(np.where(model.cost > 0, model.lower, model.upper)[model.cost != 0]).all():
            return False
        ray = prove(model.directions(), None, self.deadline)
        if ray.status == "time_limit":
            raise OutOfTime
        return ray.bound < 0

    def evaluate(self, x: Values) -> None:
        cost, values = self._decisions.best_at(x)
        for block in self._with_cuts:
            self._responses.append((block, self._decisions.response(block, x).values))
        if cost == -math.inf:
            self.record.hear(Findings(cost=-math.inf))
        elif cost < self.known.exact_cost:
            point = np.array(self.form.with_products(values), float)
            self.record.hear(Findings.of_solution(cost, point))

    def answer(self, point: Floats) -> bool:
        if point.tobytes() not in self._answered:
            self.evaluate(self._exact_prices(point))
            self._answered.add(point.tobytes())
        return True

    def _exact_prices(self, point: Floats) -> Values:
        felt = self.form.felt
        if not self.form.integer[felt].all():
            fixed = with_integers_fixed(self.master.model, point)
            if (exact := prove(fixed, None, self.deadline).exact_point) is not None:
                return {j: exact[j] for j in felt}
        return self.prices_near(point)

    def prices_near(self, point: Floats) -> Values:
        point = self.master.model.rounded(point)
        return {j: exact_limit(float(point[j])) for j in self.form.felt}

    def refine(self, point: Floats | None = None) -> bool:
        added = [self.master.add_cut(block, response) for block, response in self._responses]
        self._responses.clear()
        return any(added)

    def raise_bound(self, bound: float, least_rise: float = 0.0) -> None:
        bound = min(bound, self.known.cost)
        rise = least_rise * abs(bound) if bound < self.known.cost else 0
        if bound - rise > self.known.bound:
            self.record.hear(Findings(bound=bound))

    def catch_up(self) -> bool:
        return not self.known.closed

    def close(self) -> None:
        self.record.close()

    def second_run_seconds(self) -> float:
        if self.known.cost == math.inf:
            return math.inf
        return max(_SECOND_RUN_SECONDS, _SECOND_RUN_SHARE * self.deadline.elapsed)
