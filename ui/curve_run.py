"""The one computation of a problem's curve under one choice of settings, for all who ask.

It works in turns, on all the budgets that anyone waits for. A new wish ends the turn, and the next
goes on from there. The search itself stays in the worker. The points are kept here too, so that a
lost worker loses none of them.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import lru_cache

from core import Problem
from core.bounds.settings import Settings
from core.curves.scheduler import Scheduler
from core.figures.screens.frames import Frames, Wish, carried_on
from core.processes.clock import Deadline
from core.processes.supervise import Call

from .runs import Job, Run, key_of

_LEAST_SECONDS = 1.0
"""Of a turn."""
_WINDING_UP_SECONDS = 5.0
"""Past its time, for a turn's last frames. Then its worker is killed."""
_ROUNDING = 1e-6
"""So that the seconds which were left add up to no less than the limit."""
_WORTH_KEEPING_SECONDS = 2.0
"""A search that took less can as well start again."""


@lru_cache(maxsize=2)
def _scheduler(problem: Problem, settings: Settings) -> Scheduler:
    return Scheduler(problem, settings)


def take_turn(
    problem: Problem,
    settings: Settings,
    wishes: Sequence[Wish],
    *,
    budgets: Sequence[int],
    earlier: Frames | None,
    seconds: float,
    progress: Callable[[Frames], None],
    is_stopped: Callable[[], bool],
) -> Frames:
    """In the worker."""
    scheduler, deadline = _scheduler(problem, settings), Deadline(seconds)
    return carried_on(scheduler, earlier, wishes, budgets, deadline, progress, is_stopped)


class CurveRun(Run):
    """A job's call has the arguments of `take_turn`, with one wish, and none of its options."""

    patience = 3.0
    can_pause = True
    result: Frames | None

    def __init__(self, problem: Problem, settings: Settings) -> None:
        super().__init__(key_of(Call(take_turn, (problem, settings), {})))
        self.problem, self.settings = problem, settings
        self._spent: dict[int, float] = defaultdict(float)
        """The seconds of the turns that worked on each budget. A time limit is for these."""
        self._served: list[Wish] = []
        """Those that a turn has drawn and explained."""
        self._wishes: list[Wish] = []
        self._budgets: list[int] = []
        self._seconds = 0.0
        """These three are those of the last turn."""

    def has_answered(self, job: Job) -> bool:
        """Within a turn, the reason why a curve is flat is out of date."""
        is_unchanged = self.clock is None or not set(_wish(job).budgets) & set(self._budgets)
        return is_unchanged and _wish(job) in self._served and not self._budgets_for(job)

    def seconds_of(self, job: Job) -> float | None:
        spent = min(map(self._spent_on, self._budgets_for(job)), default=0.0)
        return spent if spent or self.clock else None

    def begin_turn(self) -> Call:
        self._wishes = list(dict.fromkeys([*map(_wish, self.jobs), *self._served]))
        left = [
            (budget, _limit(job) - self._spent[budget])
            for job in self.jobs
            for budget in self._budgets_for(job)
        ]
        self._budgets = sorted({budget for budget, _ in left})
        self._seconds = max([_LEAST_SECONDS, *(seconds for _, seconds in left)])
        self.clock = Deadline()
        options = {"budgets": self._budgets, "earlier": self.result, "seconds": self._seconds}
        arguments = (self.problem, self.settings, self._wishes)
        return Call(take_turn, arguments, options, self._seconds + _WINDING_UP_SECONDS)

    def is_turn_wanted(self) -> bool:
        return bool(self.jobs)

    def should_stop(self) -> bool:
        """Unless everyone waits for just what this turn is working on."""
        return not self.jobs or not all(map(self._is_in_this_turn, self.jobs))

    def _is_in_this_turn(self, job: Job) -> bool:
        budgets = set(self._budgets_for(job))
        return _wish(job) in self._wishes and bool(budgets) and budgets <= set(self._budgets)

    def end_turn(self, was_cancelled: bool, was_killed: bool) -> None:
        """A turn that ended by itself has done what it can with its time."""
        assert self.clock is not None
        is_whole = not self.is_stopping and not was_cancelled
        for budget in self._budgets:
            self._spent[budget] += self._seconds + _ROUNDING if is_whole else self.clock.elapsed
        self.clock, self._served = None, [] if was_cancelled else self._wishes

    def forget(self) -> None:
        """Never: to run it again is to go on."""

    @property
    def needs_its_worker(self) -> bool:
        spent = [self._spent[budget] for budget in self._unfinished(list(self._spent))]
        return max(spent, default=0.0) > _WORTH_KEEPING_SECONDS

    def _budgets_for(self, job: Job) -> list[int]:
        """Those of its budgets that more time could improve, and that have not had its limit."""
        unfinished = self._unfinished(_wish(job).budgets)
        return [budget for budget in unfinished if self._spent_on(budget) < _limit(job)]

    def _unfinished(self, budgets: Sequence[int]) -> list[int]:
        return list(budgets) if self.result is None else self.result.unfinished(budgets)

    def _spent_on(self, budget: int) -> float:
        clock = self.clock
        now = clock.elapsed if clock and budget in self._budgets else 0.0
        return self._spent.get(budget, 0.0) + now


def _wish(job: Job) -> Wish:
    (wish,) = job.call.arguments[2]
    return wish


def _limit(job: Job) -> float:
    assert job.call.time_limit is not None
    return job.call.time_limit
