"""One line of the exact search: solve the master, answer its points, cut them off, repeat."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from ..arrays import Floats
from ..clock import Deadline, OutOfTime
from ..errors import SolverError
from ..follower import follower_of
from ..form import Form
from ..solvers import LinearModel, optimise
from .cuts import Cut, Master, Terms, add_value_column
from .directions import improving_moves
from .verify import verify


@dataclass
class Findings:
    """What a search knows, or the part of it that is news. All costs are the working form's."""

    bound: float = -math.inf
    cost: float = math.inf
    point: Floats | None = None
    cuts: dict[Cut, None] = field(default_factory=dict)

    def absorb(self, news: Findings) -> None:
        self.bound = max(self.bound, news.bound)
        if news.cost < self.cost:
            self.cost, self.point = news.cost, news.point
        self.cuts |= news.cuts

    @property
    def closed(self) -> bool:
        if math.isinf(self.cost):
            return self.bound >= self.cost
        return self.bound >= self.cost - min(0.5, 1e-6 + 1e-10 * abs(self.cost))


class Lane:
    """`tell` passes findings on to the other lanes, and `listen` yields theirs."""

    def __init__(
        self,
        form: Form,
        deadline: Deadline,
        tell: Callable[[Findings], None],
        listen: Callable[[], Iterable[Findings]],
    ) -> None:
        self.form, self.deadline, self._tell, self._listen = form, deadline, tell, listen
        self.follower, self.terms = follower_of(form), Terms(form)
        self.known = Findings()
        self.unbounded_master = False
        self._answered: dict[bytes, Floats | None] = {}
        self._optima: set[bytes] = set()

    def learn(self, news: Findings) -> None:
        self.known.absorb(news)
        self._tell(news)

    def catch_up(self) -> bool:
        """Take in the other lanes' findings; whether there is still work to do."""
        for news in self._listen():
            self.known.absorb(news)
        return not self.known.closed

    def raise_bound(self, bound: float, least_rise: float = 0.0) -> None:
        """`bound` holds for the solutions that are better than the best known."""
        bound = min(bound, self.known.cost)
        rise = least_rise * abs(bound) if bound < self.known.cost else 0
        if bound - rise > self.known.bound and (bound == math.inf or not self.unbounded_master):
            self.learn(Findings(bound=bound))

    def base(self, cap: float) -> LinearModel:
        model = self.form.model()
        add_value_column(model, self.form, cap, equal=True)
        return model

    def round(self, master: Master, engine: str, patience: float, moves: bool) -> None:
        """Solve the master once. After `patience` seconds, any point to cut off ends the solve."""
        form, known = self.form, self.known
        model = master.model(known.cuts)
        if form.cost_whole and known.cost < math.inf:
            model.add_row(np.arange(len(form.cost)), form.cost, upper=known.cost - 1)
        if self.unbounded_master:
            model.cost[:] = 0
        outcome = optimise(model, self.deadline, engine, partial(self._watch, Deadline(patience)))
        # Cuts do not touch an endless ray, so any bilevel-feasible point will have it too.
        self.unbounded_master |= outcome.status == "unbounded"
        self.raise_bound(outcome.bound)
        points = {point.tobytes(): point[: len(form.cost)] for point in outcome.points[::-1][:8]}
        for rank, point in enumerate(points.values()):
            if not known.closed:
                self.separate(point, moves, optimum=rank == 0)

    def _watch(self, patience: Deadline, bound: float, points: list[Floats]) -> bool:
        self.raise_bound(bound, least_rise=1e-4)
        if not self.catch_up() or not points or not patience.passed:
            return self.known.closed
        point = points[-1][: len(self.form.cost)]
        try:
            self.answer(point)
        except OutOfTime:
            return True
        return bool(self.form.cost @ point < self.known.cost - 1e-6)

    def separate(self, point: Floats, moves: bool, optimum: bool) -> None:
        form = self.form
        response = self.answer(point)
        cuts = []
        if response is not None:
            cuts.append(self.terms.blocking(response))
            if moves and form.d @ response < form.value @ point - 1e-6:
                found = improving_moves(form, point, response, self.deadline)
                cuts += map(self.terms.direction, found)
        # An x that comes back has slipped through its cut on a tolerance.
        key = point[form.linking].tobytes()
        if response is None or optimum and key in self._optima:
            cuts.append(self.terms.exclusion(point))
        if optimum:
            self._optima.add(key)
        self.learn(Findings(cuts={cut: None for cut in cuts if cut not in self.known.cuts}))

    def answer(self, point: Floats) -> Floats | None:
        """The follower's response to the point's x. Offers the leader's best solution there."""
        key = point[self.form.linking].tobytes()
        if key not in self._answered:
            response = self.follower.respond(self.form.state(point), self.deadline)
            if response is not None:
                self._complete(point, float(self.form.d @ response))
            self._answered[key] = response
        return self._answered[key]

    def _complete(self, point: Floats, value: float) -> None:
        form = self.form
        model = form.model()
        model.lower[form.linking] = model.upper[form.linking] = point[form.linking]
        lower = value if form.value_whole else -math.inf
        model.add_row(np.arange(len(form.value)), form.value, lower, value)
        outcome = optimise(model, self.deadline)
        if outcome.status == "time_limit":
            raise OutOfTime
        if outcome.status == "unbounded":
            self.learn(Findings(cost=-math.inf))
        elif outcome.point is not None and form.cost @ outcome.point < self.known.cost:
            verdict = verify(form, outcome.point, self.deadline)
            if not verdict.feasible:
                raise SolverError(f"A solver's answer failed its check. {verdict.faults[0]}")
            self.learn(Findings(cost=float(form.cost @ outcome.point), point=outcome.point))
