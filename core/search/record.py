"""What an exact search has found so far, as the `Solution` that users get."""

from __future__ import annotations

import math
from collections.abc import Callable

from ..clock import Deadline
from ..results import Solution, by_name
from ..scaled import ScaledProblem
from .findings import Findings


class Record:
    def __init__(
        self, form: ScaledProblem, deadline: Deadline, progress: Callable[[Solution], None]
    ) -> None:
        self.form, self.deadline, self.progress = form, deadline, progress
        self.known = Findings()
        self.history: list[tuple[float, float | None, float | None]] = []

    def hear(self, news: Findings) -> None:
        better = news.bound > self.known.bound or news.cost < self.known.cost
        self.known.absorb(news)
        if better:
            now = self.solution("time_limit")
            if len(self.history) > 1_000:
                del self.history[1::2]
            self.history.append((now.seconds, now.bound, now.objective))
            self.progress(self.solution("time_limit"))

    def close(self) -> None:
        """It is proved that no solution is better than the best known, or that there is none."""
        self.hear(Findings(bound=self.known.cost, confirmed=self.known.cost))

    def solution(self, otherwise: str) -> Solution:
        form, known = self.form, self.known
        status = otherwise
        if known.closed:
            status = {math.inf: "infeasible", -math.inf: "unbounded"}.get(known.cost, "optimal")
        bound = (
            math.ceil(known.bound - 1e-4)
            if form.cost_whole and math.isfinite(known.bound)
            else known.bound
        )
        point = known.point
        return Solution(
            form.problem,
            status,
            form.objective(known.cost),
            form.objective(known.cost if known.closed else min(bound, known.cost)),
            *by_name(form, point),
            None if point is None else form.follower_objective(form.value @ point),
            self.deadline.elapsed,
            tuple(self.history),
        )
