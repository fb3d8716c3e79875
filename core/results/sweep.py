"""The bounds at several budgets."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any

from ..problem.problem import Problem
from ..problem.words import shown
from .bound import PYTHON_MIP, TIES_GIVEN_AWAY, Bound
from .fields import (
    grid_field,
    report,
    status_words,
    untyped_field,
)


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
        points: A `Bound` for each budget.
        best_so_far: For each point, the best bound up to there.
        smallest_budget: In a search for a gap, the smallest budget that reached it.
        optimal_from: The least budget from which the bound is known to be the optimum.
        flat: If the curve ends flat, short of a known optimum, an object whose `reason` says why.
            Its `more_time`, `splitting`, `strengthen` and `budget` say what could move the curve.
    """

    problem: Problem
    label: str
    hpr: Bound
    points: tuple[Bound, ...]
    smallest_budget: int | None = None
    optimal_from: int | None = None
    flat: Flat | None = None

    @property
    def best_so_far(self) -> list[float | None]:
        """A merge rule's bound can fall as the budget grows, but every earlier one holds."""
        better = max if self.problem.leader_sense == "min" else min
        bounds = [point.bound for point in self.points]
        return [
            better((b for b in bounds[: k + 1] if b is not None), default=None)
            for k in range(len(bounds))
        ]

    def to_dict(self) -> dict[str, Any]:
        """The fields that `valuenet sweep --json` prints."""
        keys = ("budget", "bound", "nodes", "seconds", "status", "exact", "leader_feasible_only")
        points = [
            {key: point.to_dict()[key] for key in keys}
            | {"best_so_far": best, "python_mip": point.python_mip}
            for point, best in zip(self.points, self.best_so_far, strict=True)
        ]
        return {
            "hpr": self.hpr.bound,
            "hpr_status": self.hpr.status,
            "points": points,
            "optimal_from": self.optimal_from,
            "flat": None if self.flat is None else asdict(self.flat),
            **grid_field(self.problem.grid),
            **untyped_field(self.problem.untyped),
        }

    def summary(self) -> str:
        """A few lines of text, for people."""
        row = "{:>7} {:>14} {:>14} {:>9} {:>8}  {}".format
        lines = [f"High point: {shown(self.hpr.bound)} ({status_words(self.hpr.status)})"]
        lines.append(row("budget", "bound", "best so far", "nodes", "seconds", "status"))
        for point, best in zip(self.points, self.best_so_far, strict=True):
            status = status_words(point.status)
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
        lines += self._about_python_mip()
        if self.optimal_from:
            lines.append(self._about_the_optimum(self.optimal_from))
        if self.flat:
            lines.append(self.flat.summary())
        return report(lines, self.problem.grid, self.problem.untyped)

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
