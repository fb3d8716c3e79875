"""The bounds at several budgets."""

from __future__ import annotations

import itertools
import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import TYPE_CHECKING, Any, Protocol

from ..above import call_above
from ..errors import InputError
from ..problem.problem import Problem
from ..problem.words import shown
from ..processes.callbacks import ignore
from ..processes.clock import Deadline
from .bound import PYTHON_MIP, TIES_GIVEN_AWAY, Bound
from .fields import (
    grid_field,
    input_fields,
    report,
    status_words,
)
from .solution import Solution

if TYPE_CHECKING:
    import pandas

WORK_NOT_WIDTH = (
    "Here the budget buys solves, not width: narrower networks would hold most of these bounds."
)


class Continuable(Protocol):
    """What a sweep keeps in order to go on: the `Scheduler` of `curves/`."""

    def adopt(self, earlier: Sweep) -> None: ...

    def sweep(
        self, budgets: Sequence[int], deadline: Deadline, report: Callable[[Sweep], None]
    ) -> Sweep: ...


@dataclass(frozen=True)
class Flat:
    """Why a curve does not rise, and which changes could move it."""

    reason: str
    more_time: bool = False
    splitting: bool = False
    strengthen: bool = False
    budget: int | None = None

    def summary(self) -> str:
        """A few lines of text, for people."""
        offers = []
        if self.more_time:
            offers.append("a longer time limit")
        if self.splitting:
            offers.append("the default rule, which splits (--merge best)")
        if self.strengthen:
            offers.append("strengthening (--strengthen paths)")
        if self.budget:
            offers.append(f"a budget of {self.budget}")
        return f"{self.reason}\nTry {', or '.join(offers)}." if offers else self.reason


@dataclass(frozen=True)
class Sweep:
    """Bounds at several budgets. `sweep` and `smallest_budget` return one.

    In Jupyter it draws its curve.

    Attributes:
        hpr: The high point, as a `Bound`. No budget gives a weaker one.
        points: A `Bound` for each budget. Its `seconds` count all calls that worked on that budget.
            Under "split" and "best", they are in addition to those of the smaller budgets.
        best_so_far: For each point, the best bound up to there.
        unreached: The budgets that time did not reach. Their points only repeat a smaller budget's
            bound, or the high point.
        measures_work: Whether the curve rises mostly by the solves that a budget pays for, and not
            by width.
        smallest_budget: In a search for a gap, the smallest budget that reached it.
        undecided: In that search, the smaller budgets at which time ran out. They may reach the gap
            with more time.
        optimal_from: The least budget from which the bound is known to be the optimum.
        flat: If the curve ends flat, short of a known optimum, an object whose `reason` says why.
            Its `more_time`, `splitting`, `strengthen` and `budget` say what could move the curve.

    Any other field is internal.
    """

    problem: Problem
    label: str
    hpr: Bound
    points: tuple[Bound, ...]
    smallest_budget: int | None = None
    optimal_from: int | None = None
    flat: Flat | None = None
    scheduler: Continuable | None = field(default=None, repr=False, compare=False)
    undecided: tuple[int, ...] = ()
    shares_work: bool = field(default=False, repr=False)
    """Whether each budget builds on the work of the smaller ones."""

    def continued(
        self,
        budgets: Iterable[int] | None = None,
        *,
        time_limit: float | None = None,
        progress: Callable[[Sweep], None] = ignore,
    ) -> Sweep:
        """Go on from where this sweep stopped, with more time or with other budgets.

        No point gets worse. A sweep that was pickled keeps its points, but its search starts again.

        Args:
            budgets: For the new sweep. By default they are the same.
            time_limit: Further seconds. By default there is no limit.
            progress: A function that is called with the partial `Sweep` after each budget.

        Returns:
            A new `Sweep`, with the same problem and settings.

        Raises:
            InputError: For a budget that is not allowed, or a result of `smallest_budget`.
            SolverError: If a solver fails, or rounding errors make the result unreliable.
        """
        deadline = Deadline(time_limit)
        if self.scheduler is None:
            raise InputError("Only a result of `sweep` can be continued.")
        if budgets is None:
            budgets = [point.budget for point in self.points if point.budget]
        self.scheduler.adopt(self)
        return self.scheduler.sweep(list(budgets), deadline, progress)

    def at(self, budgets: Iterable[int]) -> Sweep:
        """The points at these budgets, as far as there are any. It computes nothing."""
        budgets, by_budget, skipped = list(budgets), {}, 0.0
        wanted = set(budgets)
        for point in sorted(self.points, key=lambda point: point.budget or 0):
            if point.budget in wanted:
                by_budget[point.budget] = replace(point, seconds=point.seconds + skipped)
                skipped = 0.0
            elif self.shares_work:  # the next budget needs this work too
                skipped += point.seconds
        points = tuple(by_budget[budget] for budget in budgets if budget in by_budget)
        proven = [point.budget for point in points if point.is_optimum and point.budget]
        optimal_from = (self.optimal_from or min(proven)) if proven else None
        return replace(self, points=points, optimal_from=optimal_from, flat=None)

    @property
    def unreached(self) -> list[int]:
        """The budgets at which time ran out before anything better than before was found."""
        sense, budgets = self.problem.leader_sense, []
        best = None
        for point in sorted(self.points, key=lambda point: point.budget or 0):
            strength = point.strength(sense)
            is_late = point.status == "time_limit" and not point.was_reached
            if is_late and (point.network is None or (best is not None and strength <= best)):
                budgets.append(point.budget or 0)
            else:
                best = strength if best is None else max(best, strength)
        return budgets

    @property
    def measures_work(self) -> bool:
        """Whether most of the curve's rise is by networks that a smaller budget had room for."""
        points = [point for point in self.points if point.bound is not None]
        points.sort(key=lambda point: point.budget or 0)
        by_work = by_width = 0.0
        for before, point in itertools.pairwise(points):
            rise = abs((point.bound or 0) - (before.bound or 0))
            if point.least_width and point.least_width <= (before.budget or 0):
                by_work += rise
            else:
                by_width += rise
        return by_work > by_width

    def status_at(self, point: Bound) -> str:
        """In words."""
        return "not reached" if point.budget in self.unreached else status_words(point.status)

    def about_max_min(self) -> str:
        """Where the default rule turned to max-min by itself; empty if it did not."""
        budgets = sorted({point.budget or 0 for point in self.points if point.max_min})
        if not budgets or "max-min" in self.label:
            return ""
        later = {point.budget for point in self.points if (point.budget or 0) >= budgets[0]}
        where = f"At budget {', '.join(map(str, budgets))}"
        if later == set(budgets) and len(budgets) > 1:
            where = f"From budget {budgets[0]} on"
        return f"{where}, max-min gave better values than the corners did."

    @property
    def best_so_far(self) -> list[float | None]:
        """A merge rule's bound can fall as the budget grows, but every earlier one holds."""
        better = max if self.problem.leader_sense == "min" else min
        bounds = [point.bound for point in self.points]
        return [
            better((b for b in bounds[: k + 1] if b is not None), default=None)
            for k in range(len(bounds))
        ]

    @property
    def optimum(self) -> float | None:
        """The optimum, if the bound of some point is known to be it."""
        return next((point.bound for point in self.points if point.is_optimum), None)

    def to_dataframe(
        self, objective: float | None = None, *, time_limit: float | None = 10
    ) -> pandas.DataFrame:
        """Return a table with a row for each budget, and with the gap of each bound.

        The column "gap" is |reference − bound| / |reference|. The reference is `objective`, if you
        give it, or else the optimum, if this sweep has proved it. Otherwise this call solves the
        problem, and takes the best solution that it finds. The column "reference_kind" says which
        it was: "given", "optimum" or "best found". Without a solution the gaps are missing.

        Args:
            objective: The value to measure the gaps against, such as an optimum that you know.
            time_limit: Seconds for the solve, if one is needed. `None` sets no limit.

        Raises:
            InputError: If a solve is needed, and `solve` refuses the problem.
        """
        return call_above("sweep_dataframe", self, objective, time_limit)

    def save(self, path: str | os.PathLike[str], solution: Solution | None = None) -> None:
        """Draw the bound against the budget in a file. A file of that name is replaced.

        Args:
            path: Its ending chooses the format: .svg, .tex for TikZ, or .html for a page that
                works offline.
            solution: A result of `solve`, whose objective is drawn as a line. Without one, the
                chart shows the optimum only if this sweep has proved it.

        Raises:
            InputError: If the ending is unknown, or the file cannot be written.
        """
        call_above("save_sweep", self, path, solution)

    def to_dict(self) -> dict[str, Any]:
        """The fields that `valuenet sweep --json` prints."""
        keys = ("budget", "bound", "nodes", "seconds", "status", "exact", "leader_feasible_only")
        unreached = self.unreached
        points = [
            {key: point.to_dict()[key] for key in keys}
            | {"best_so_far": best, "python_mip": point.python_mip, "max_min": point.max_min}
            | {"reached": point.budget not in unreached}
            for point, best in zip(self.points, self.best_so_far, strict=True)
        ]
        return {
            "hpr": self.hpr.bound,
            "hpr_status": self.hpr.status,
            "points": points,
            "optimal_from": self.optimal_from,
            "measures_work": self.measures_work,
            "flat": None if self.flat is None else asdict(self.flat),
            **grid_field(self.problem.grid),
            **input_fields(self.problem.untyped, self.problem.warnings),
        }

    def summary(self) -> str:
        """A few lines of text, for people."""
        row = "{:>7} {:>14} {:>14} {:>9} {:>8}  {}".format
        lines = [f"High point: {shown(self.hpr.bound)} ({status_words(self.hpr.status)})"]
        lines.append(row("budget", "bound", "best so far", "nodes", "seconds", "status"))
        for point, best in zip(self.points, self.best_so_far, strict=True):
            status = self.status_at(point)
            if point.exact:
                status += ", exact network"
            numbers = (point.budget, point.bound, best, point.nodes)
            lines.append(row(*map(shown, numbers), f"{point.seconds:.2f}", status))
        if networks := max((len(point.networks) for point in self.points), default=0):
            lines.append(
                f"Each of {networks:,} followers has a network of its own within the budget."
            )
        if self.hpr.gives_ties_away:
            lines.append(TIES_GIVEN_AWAY)
        if turned := self.about_max_min():
            lines.append(turned)
        if self.measures_work:
            lines.append(WORK_NOT_WIDTH)
        lines += self._about_python_mip()
        if self.optimal_from:
            lines.append(self._about_the_optimum(self.optimal_from))
        if self.flat:
            lines.append(self.flat.summary())
        return report(lines, self.problem.grid, self.problem.untyped, self.problem.warnings)

    def about_the_search(self, target: str) -> str:
        """Return the answer of a search for a gap. `target` is such as "within a gap of 5%"."""
        sentence = f"No budget was found with a bound {target}."
        if self.smallest_budget:
            sentence = f"Budget {self.smallest_budget} is the smallest found with a bound {target}."
        if self.undecided:
            budgets = ", ".join(map(str, self.undecided))
            sentence += f" Time ran out at budget {budgets}, so more time may change this answer."
        return sentence

    def _about_python_mip(self) -> list[str]:
        lines = []
        for key, sentence in PYTHON_MIP.items():
            budgets = [str(point.budget) for point in self.points if point.python_mip == key]
            if budgets:
                is_all = len(budgets) == len(self.points)
                where = "each budget" if is_all else f"budget {', '.join(budgets)}"
                lines.append(f"At {where}, {sentence}")
        return lines

    def _about_the_optimum(self, budget: int) -> str:
        sentence = f"The bound is the optimum from budget {budget} on."
        if set(range(1, budget)) <= {point.budget for point in self.points}:
            return sentence
        return f"{sentence} A smaller budget that is not in the table may reach it too."
