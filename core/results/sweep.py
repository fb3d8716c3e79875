"""`Sweep`, the bounds at several budgets."""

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
from .bound import OPTIMISTIC_TIES_NOTE, PYTHON_MIP, Bound, headline_of
from .fields import (
    grid_field,
    input_fields,
    report,
    status_words,
    the_optimum,
)
from .solution import Solution

if TYPE_CHECKING:
    import pandas

WORK_NOT_WIDTH = (
    "On this problem the bound improves mainly because a larger budget allows more computing. "
    "Narrower networks could give most of these bounds."
)


class Continuable(Protocol):
    """The interface through which a sweep resumes its work. `curves.Scheduler` implements it."""

    def adopt(self, earlier: Sweep) -> None: ...

    def sweep(
        self, budgets: Sequence[int], deadline: Deadline, report: Callable[[Sweep], None]
    ) -> Sweep: ...


@dataclass(frozen=True)
class FlatCurve:
    """The reason why a sweep's bound has stopped rising, and the changes that could raise it."""

    reason: str
    more_time: bool = False
    splitting: bool = False
    strengthen: bool = False
    budget: int | None = None

    def summary(self) -> str:
        """Return the reason as text, followed by a line that suggests what to try."""
        offers = []
        if self.more_time:
            offers.append("a longer time limit")
        if self.splitting:
            offers.append("the default merge rule, which uses splitting (--merge best)")
        if self.strengthen:
            offers.append("tighter terminal values from max-min strengthening (--strengthen paths)")
        if self.budget:
            offers.append(f"a budget of {self.budget}")
        return f"{self.reason}\nTry {', or '.join(offers)}." if offers else self.reason


@dataclass(frozen=True)
class Sweep:
    """Bounds at several budgets. `sweep` and `smallest_budget` return one.

    Jupyter displays it as a chart of the bound against the budget.

    Attributes:
        hpr: The high-point bound, as a `Bound`. No budget gives a weaker bound.
        points: A `Bound` for each budget. Its `seconds` include every call that worked on that
            budget. With the rules "split" and "best", they exclude the time of smaller budgets.
        best_so_far: For each point, the best bound among that point and the earlier ones.
        unreached: The budgets at which time ran out before any progress was made. Their points only
            repeat a smaller budget's bound, or the high-point bound.
        measures_work: True if the bound rises mainly because a larger budget allows more solves,
            and not because it allows a wider network.
        smallest_budget: In a result of `smallest_budget`, the smallest budget that reached the gap.
        undecided: In a result of `smallest_budget`, the smaller budgets at which time ran out. They
            may reach the gap with more time.
        optimal_from: The smallest budget from which the bound is known to equal the optimum.
        flat: If the bound stops rising before it is known to be the optimum, an object whose
            `reason` says why. Its fields `more_time`, `splitting`, `strengthen` and `budget` say
            which changes could raise the bound.

    Any other field is internal.
    """

    problem: Problem
    label: str
    hpr: Bound
    points: tuple[Bound, ...]
    smallest_budget: int | None = None
    optimal_from: int | None = None
    flat: FlatCurve | None = None
    scheduler: Continuable | None = field(default=None, repr=False, compare=False)
    undecided: tuple[int, ...] = ()
    shares_work: bool = field(default=False, repr=False)
    """True if the computation for each budget builds on that for the smaller budgets."""

    def continued(
        self,
        budgets: Iterable[int] | None = None,
        *,
        time_limit: float | None = None,
        progress: Callable[[Sweep], None] = ignore,
    ) -> Sweep:
        """Resume this sweep where it stopped, with more time or with other budgets.

        No bound gets weaker. A sweep that was pickled keeps its bounds, but restarts its search.
        A sweep stores its merge function for this call, so it cannot be pickled if that function
        is a lambda.

        Args:
            budgets: The budgets of the new sweep. The default is the budgets of this one.
            time_limit: The limit in seconds for the additional work. By default there is no limit.
            progress: A function that is called with the partial `Sweep` after each budget.

        Returns:
            A new `Sweep`, with the same problem and settings.

        Raises:
            InputError: If a budget is not valid, or this sweep is a result of `smallest_budget`.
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
        """Return a sweep with only the existing bounds at these budgets. Nothing is computed."""
        budgets, by_budget, skipped = list(budgets), {}, 0.0
        wanted = set(budgets)
        for point in sorted(self.points, key=lambda point: point.budget or 0):
            if point.budget in wanted:
                by_budget[point.budget] = replace(point, seconds=point.seconds + skipped)
                skipped = 0.0
            elif self.shares_work:  # The next budget builds on this work, so it gets this time too.
                skipped += point.seconds
        points = tuple(by_budget[budget] for budget in budgets if budget in by_budget)
        proven = [point.budget for point in points if point.is_optimum and point.budget]
        optimal_from = (self.optimal_from or min(proven)) if proven else None
        return replace(self, points=points, optimal_from=optimal_from, flat=None)

    @property
    def unreached(self) -> list[int]:
        """The budgets at which time ran out before the bound of a smaller budget was improved."""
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
        """True if the bound rises with the budget mainly through more solves, not wider networks.

        A rise counts as due to more solves if a network within the previous budget is known to give
        the new bound.
        """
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
        """Return the status of one budget's bound in words, such as "proven bound" or "not
        reached".
        """
        return "not reached" if point.budget in self.unreached else status_words(point.status)

    def about_max_min(self) -> str:
        """Return a sentence that lists the budgets at which max-min strengthening was used.

        Max-min strengthening tightens terminal values. The result is "" if it changed no value, or
        if the user asked for it.
        """
        budgets = sorted({point.budget or 0 for point in self.points if point.max_min})
        if not budgets or "max-min" in self.label:
            return ""
        later = {point.budget for point in self.points if (point.budget or 0) >= budgets[0]}
        where = f"At budget {', '.join(map(str, budgets))}"
        if later == set(budgets) and len(budgets) > 1:
            where = f"From budget {budgets[0]} on"
        return f"{where}, terminal values were strengthened by max-min."

    @property
    def best_so_far(self) -> list[float | None]:
        """For each budget in `points`, the best bound among that budget and the earlier ones.

        With a merge rule, a larger budget can give a weaker bound, but the earlier bounds stay
        valid.
        """
        better = max if self.problem.leader_sense == "min" else min
        bounds = [point.bound for point in self.points]
        return [
            better((b for b in bounds[: k + 1] if b is not None), default=None)
            for k in range(len(bounds))
        ]

    @property
    def optimum(self) -> float | None:
        """The optimum, if the bound at some budget is known to equal it, and otherwise `None`."""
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
            time_limit: The limit in seconds for the solve, if one is needed. `None` sets no limit.

        Raises:
            InputError: If a solve is needed, and `solve` refuses the problem.
        """
        return call_above("sweep_dataframe", self, objective, time_limit)

    def save(self, path: str | os.PathLike[str], solution: Solution | None = None) -> None:
        """Save a chart of the bound against the budget. A file of that name is replaced.

        Args:
            path: The file's extension sets the format: .svg, .tex (TikZ), or .html for a page that
                works offline.
            solution: A result of `solve`, whose objective is drawn as a line. Without one, the
                chart shows the optimum only if this sweep has proved it.

        Raises:
            InputError: If the extension is unknown, or the file cannot be written.
        """
        call_above("save_sweep", self, path, solution)

    def to_dict(self) -> dict[str, Any]:
        """Return the fields that `valuenet sweep --json` prints."""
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
        """Return readable text that gives the best bound, and then a table of all budgets."""
        if self.smallest_budget or self.undecided:
            return self.summary_of_search("within the requested gap")
        return self._report([self._headline()])

    def summary_of_search(self, target: str) -> str:
        """Return a summary that starts with the smallest budget whose bound is within the target.

        `target` is a phrase such as "within a gap of 5%".
        """
        return self._report([self.about_the_search(target), self._headline()])

    def _headline(self) -> str:
        """Return sentences that give the best bound, and the smallest budget that has it."""
        points = sorted(self.points, key=lambda point: point.budget or 0)
        sense, optimum = self.problem.leader_sense, the_optimum(self.problem.grid)
        best = max(points, key=lambda point: point.strength(sense), default=self.hpr)
        if best.bound is None and self.hpr.strength(sense) > best.strength(sense):
            best = self.hpr
        if best.bound is None:
            return headline_of(best)
        if self.optimal_from and self.optimum is not None:
            value = f"{optimum.capitalize()} is {shown(self.optimum)}."
            return f"{value} {self._about_the_optimum(self.optimal_from)}"
        kind = "lower" if sense == "min" else "upper"
        sentence = f"The best {kind} bound on {optimum} is {shown(best.bound)}"
        if best.bound == self.hpr.bound:
            return f"{sentence}, which is the high-point bound."
        return f"{sentence}, at budget {best.budget}."

    def _report(self, first_lines: list[str]) -> str:
        """Return the first lines, followed by the table of budgets and the remarks on it."""
        row = "{:>7} {:>14} {:>14} {:>9} {:>8}  {}".format
        lines = [*first_lines]
        lines.append(row("budget", "bound", "best so far", "nodes", "seconds", "status"))
        for point, best in zip(self.points, self.best_so_far, strict=True):
            status = self.status_at(point)
            if point.exact:
                status += ", exact network"
            numbers = (point.budget, point.bound, best, point.nodes)
            lines.append(row(*map(shown, numbers), f"{point.seconds:.2f}", status))
        status = "" if self.hpr.status == "optimal" else f" ({status_words(self.hpr.status)})"
        lines.append(
            f"High-point bound (the leader also chooses y): {shown(self.hpr.bound)}{status}"
        )
        if networks := max((len(point.networks) for point in self.points), default=0):
            lines.append(
                f"Each of the {networks:,} followers has its own network within the budget."
            )
        if self.hpr.gives_ties_away:
            lines.append(OPTIMISTIC_TIES_NOTE)
        if turned := self.about_max_min():
            lines.append(turned)
        if self.measures_work:
            lines.append(WORK_NOT_WIDTH)
        if self.flat:
            lines.append(self.flat.summary())
        lines += self._about_python_mip()
        return report(lines, self.problem.grid, self.problem.untyped, self.problem.warnings)

    def about_the_search(self, target: str) -> str:
        """Return sentences that give the smallest budget whose bound is within the target.

        `target` is a phrase such as "within a gap of 5%".
        """
        sentence = f"No budget was found with a bound {target}."
        if self.smallest_budget:
            sentence = f"Budget {self.smallest_budget} is the smallest found with a bound {target}."
        if self.undecided:
            budgets = ", ".join(map(str, self.undecided))
            sentence += f" Time ran out at budget {budgets}, so more time may change this result."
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
