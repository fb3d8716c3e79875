"""The exact solver: lanes in worker processes share their findings until the bounds meet."""

from __future__ import annotations

import contextlib
import math
import queue
from collections.abc import Callable, Iterator
from dataclasses import replace

from ..clock import Deadline, OutOfTime
from ..errors import InputError, SolverError, choose
from ..form import Form, form_of
from ..problem import Problem
from ..results import Solution, by_name
from ..workers import Channel, Message, Worker
from .findings import Findings
from .lane import Lane
from .strategies import METHODS, Strategy, first_try
from .verify import why_infeasible

_SMALL_NONZEROS = 1_000
_FIRST_TRY_SECONDS = 0.5
_CONFIRMATION_SECONDS = 1.5


def solve(
    problem: Problem,
    *,
    time_limit: float | None = None,
    method: str = "auto",
    threads: int = 2,
    progress: Callable[[Solution], None] = lambda solution: None,
) -> Solution:
    """Solve the optimistic bilevel problem.

    At the time limit, or on Ctrl-C, the result is the best verified solution and a proven bound.
    `progress` gets that same result whenever either improves. `method="paper"` is the paper's
    DD+MaxMin+Sep.
    """
    deadline = Deadline(time_limit)
    plan = choose(METHODS, method, "method")
    if threads < 1:
        raise InputError(f"The number of threads is {threads}; it must be 1 or more.")
    search = _Search(form_of(problem), deadline, progress)
    try:
        if method == "auto" and search.form.rows.matrix.nnz <= _SMALL_NONZEROS:
            search.try_here()
        if not search.known.closed and not deadline.passed:
            search.run(plan(search.form, threads))
    except KeyboardInterrupt:
        return search.solution("interrupted")
    solution = search.solution("time_limit")
    if solution.status == "infeasible":
        return replace(solution, cause=why_infeasible(search.form, deadline.part(most=30)))
    return solution


class _Search:
    def __init__(self, form: Form, deadline: Deadline, progress: Callable[[Solution], None]):
        self.form, self.deadline, self.progress = form, deadline, progress
        self.known = Findings()
        self.history: list[tuple[float, float | None, float | None]] = []

    def try_here(self) -> None:
        """A small problem is often solved in less time than a worker takes to start."""

        def hear(news: Findings) -> None:
            self.hear(news)
            if self.known.met and lane.deadline is first:  # only the confirmation is left
                lane.deadline = self.deadline.part(most=_CONFIRMATION_SECONDS)

        first = self.deadline.part(most=_FIRST_TRY_SECONDS)
        lane = Lane(self.form, first, hear, list)
        with contextlib.suppress(OutOfTime, SolverError):
            first_try(lane)

    def run(self, strategies: list[Strategy]) -> None:
        messages: queue.SimpleQueue[Message] = queue.SimpleQueue()
        workers: list[Worker] = []
        try:
            for strategy in strategies:
                workers.append(Worker(messages))
                workers[-1].submit(_work, self.form, strategy, self.known, self.deadline.left)
            running = set(workers)
            while running and not self.known.closed and not self.deadline.passed:
                try:
                    worker, kind, value = messages.get(timeout=min(0.1, self.deadline.left))
                except queue.Empty:
                    continue
                if kind == "progress":
                    self.hear(value)
                    for other in running - {worker}:
                        other.tell(value)
                else:
                    running.discard(worker)
                    if kind == "failed" and (not running or isinstance(value, InputError)):
                        raise value
        finally:
            for worker in workers:
                worker.kill()

    def hear(self, news: Findings) -> None:
        better = news.bound > self.known.bound or news.cost < self.known.cost
        self.known.absorb(news)
        if better:
            now = self.solution("time_limit")
            if len(self.history) > 1_000:
                del self.history[1::2]
            self.history.append((now.seconds, now.bound, now.objective))
            self.progress(self.solution("time_limit"))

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


def _work(
    channel: Channel, form: Form, strategy: Strategy, known: Findings, seconds: float
) -> None:
    def listen() -> Iterator[Findings]:
        while not channel.inbox.empty():
            yield channel.inbox.get()

    lane = Lane(form, Deadline(seconds), channel.send, listen)
    lane.known.absorb(known)
    with contextlib.suppress(OutOfTime):
        strategy(lane)
