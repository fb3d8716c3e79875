"""The computation of one curve of bounds against budgets, shared by all visitors who ask for it.

There is one computation for each problem and choice of settings. It works in turns, and a turn
covers all the budgets that any visitor is waiting for. A request that the turn does not cover ends
it, and the next turn continues from there. The state of the search stays in the worker process. The
finished points are kept here too, so that they survive the loss of a worker.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import lru_cache

from core import Problem
from core.bounds.settings import Settings
from core.curves.scheduler import Scheduler
from core.figures.screens.frames import CurveRequest, Frames, continue_sweep
from core.processes.clock import Deadline
from core.processes.supervise import Call

from .runs import Job, SharedRun, key_of

_LEAST_SECONDS = 1.0
"""The shortest time limit that one turn of a curve's computation gets."""
_WINDING_UP_SECONDS = 5.0
"""Seconds that a turn gets after its time limit to draw its last pictures. After that, its worker
is killed.
"""
_ROUNDING = 1e-6
"""Seconds added to the recorded time of a full turn, so that rounding cannot leave the total just
below the time limit.
"""
_WORTH_KEEPING_SECONDS = 2.0
"""An unfinished search keeps its worker only if it has run for longer than this. A shorter search
is cheap to repeat.
"""


@lru_cache(maxsize=2)
def _scheduler(problem: Problem, settings: Settings) -> Scheduler:
    return Scheduler(problem, settings)


def take_turn(
    problem: Problem,
    settings: Settings,
    wishes: Sequence[CurveRequest],
    *,
    budgets: Sequence[int],
    earlier: Frames | None,
    seconds: float,
    progress: Callable[[Frames], None],
    is_stopped: Callable[[], bool],
) -> Frames:
    """Work for `seconds` more on a curve of bounds against budgets, and return all results so far.

    This function runs in a worker process. One call of it is called a turn.
    """
    scheduler, deadline = _scheduler(problem, settings), Deadline(seconds)
    return continue_sweep(scheduler, earlier, wishes, budgets, deadline, progress, is_stopped)


class CurveRun(SharedRun):
    """The computation of one curve of bounds against budgets, shared by all who ask for it.

    It works in turns (calls of `take_turn`) on the budgets that the visitors' jobs need. Each job's
    `call` has the positional arguments of `take_turn`, with a single `CurveRequest`, and no keyword
    arguments.
    """

    patience = 3.0
    can_pause = True
    result: Frames | None

    def __init__(self, problem: Problem, settings: Settings) -> None:
        super().__init__(key_of(Call(take_turn, (problem, settings), {})))
        self.problem, self.settings = problem, settings
        self._spent: dict[int, float] = defaultdict(float)
        """For each budget, the total seconds of the turns that worked on it. A job's time limit
        applies to this total.
        """
        self._served: list[CurveRequest] = []
        """The requests for which a turn has already made the pictures and explanations."""
        self._wishes: list[CurveRequest] = []
        self._budgets: list[int] = []
        self._seconds = 0.0
        """The time limit of the last turn. `_wishes` and `_budgets` are the requests and the
        budgets of that turn.
        """

    def is_final_for(self, job: Job) -> bool:
        """Return whether the curve already has all that this job can get within its time limit.

        The curve is never final while a worker computes one of the job's budgets, because the
        explanation of why the bound has stopped improving is out of date during that time.
        """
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
        """Return whether the current turn (one call of `take_turn`) should end early.

        The turn continues only if some job is waiting, and the turn covers what every job needs.
        """
        return not self.jobs or not all(map(self._is_in_this_turn, self.jobs))

    def _is_in_this_turn(self, job: Job) -> bool:
        budgets = set(self._budgets_for(job))
        return _wish(job) in self._wishes and bool(budgets) and budgets <= set(self._budgets)

    def end_turn(self, was_cancelled: bool, was_killed: bool) -> None:
        """Add the time of the finished turn (one call of `take_turn`) to each budget it worked on.

        A turn that was not stopped early is charged its full time limit, because it has done all
        that it can in that time.
        """
        assert self.clock is not None
        is_complete = not self.is_stopping and not was_cancelled
        for budget in self._budgets:
            self._spent[budget] += self._seconds + _ROUNDING if is_complete else self.clock.elapsed
        self.clock, self._served = None, [] if was_cancelled else self._wishes

    def forget(self) -> None:
        """Do nothing, so that a new attempt continues from the bounds that are already known."""

    @property
    def needs_its_worker(self) -> bool:
        spent = [self._spent[budget] for budget in self._unfinished(list(self._spent))]
        return max(spent, default=0.0) > _WORTH_KEEPING_SECONDS

    def _budgets_for(self, job: Job) -> list[int]:
        """Return the job's budgets at which more time could improve the bound.

        A budget is left out if the work on it has already used up the job's time limit.
        """
        unfinished = self._unfinished(_wish(job).budgets)
        return [budget for budget in unfinished if self._spent_on(budget) < _limit(job)]

    def _unfinished(self, budgets: Sequence[int]) -> list[int]:
        return list(budgets) if self.result is None else self.result.unfinished(budgets)

    def _spent_on(self, budget: int) -> float:
        clock = self.clock
        now = clock.elapsed if clock and budget in self._budgets else 0.0
        return self._spent.get(budget, 0.0) + now


def _wish(job: Job) -> CurveRequest:
    (wish,) = job.call.arguments[2]
    return wish


def _limit(job: Job) -> float:
    assert job.call.time_limit is not None
    return job.call.time_limit
