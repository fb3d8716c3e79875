"""What the library returns. Values are in the user's own sense, names and units."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from .arrays import Floats
from .network import Network
from .problem import Problem
from .rows import NEGLIGIBLE
from .scaled import ScaledProblem, tidy
from .steps import about_grid


def relative_gap(bound: float | None, objective: float | None) -> float | None:
    """|objective − bound| / |objective|; `None` if either is missing or the ratio is infinite."""
    if bound is None or objective is None or objective == 0 != bound:
        return None
    return 0.0 if bound == objective else abs(objective - bound) / abs(objective)


def shown(value: float | None) -> str:
    if value is None:
        return "none"
    return f"{value:.0f}" if value % 1 == 0 else f"{value:.9g}"


def status_words(status: str) -> str:
    """A bound's status is about its relaxation, so "optimal" would be misread."""
    return "proven bound" if status == "optimal" else status.replace("_", " ")


def assignment(values: Mapping[str, float]) -> str:
    """The variables that are not 0, by name."""
    used = [f"{name} = {shown(value)}" for name, value in values.items() if value]
    rest = ["all else 0" if used else "all 0"] * (len(used) < len(values))
    return ", ".join(used + rest)


def by_name(form: ScaledProblem, point: Floats | None, relaxed: bool = False) -> tuple[Any, Any]:
    """A point's x and y as dictionaries, or two `None`s."""
    if point is None:
        return None, None
    if form.dusty:
        point = np.where(np.abs(point) < NEGLIGIBLE / 10, 0, point)
    variables, point = form.problem.x + form.problem.y, form.in_users_units(point)
    values = [
        (v.name, tidy(value) if relaxed or v.type == "continuous" else round(value))
        for v, value in zip(variables, point.tolist(), strict=False)
    ]
    return dict(values[: form.nx]), dict(values[form.nx :])


def sense_fields(problem: Problem) -> dict[str, Any]:
    return {"leader_sense": problem.leader_sense, "follower_sense": problem.follower_sense}


def grid_field(grid: Mapping[str, float]) -> dict[str, Any]:
    """The key by which JSON says that a result is for a gridded problem."""
    return {"grid": dict(grid)} if grid else {}


def report(lines: list[str], grid: Mapping[str, float]) -> str:
    """A summary's lines, and then the same in words."""
    return "\n".join([*lines, about_grid(grid)] if grid else lines)


@dataclass(frozen=True)
class Bound:
    """A proven bound on the leader's optimum: from below if the leader minimises, else from above.

    `status` is about the relaxation. `x` and `y` are its solution, which the follower need not
    accept. `network` is as built, with its boxes; `widths` and `nodes` are after reduction.
    """

    method: str
    status: str
    bound: float | None
    seconds: float
    lp: bool = False
    budget: int | None = None
    widths: list[int] | None = None
    x: dict[str, float] | None = field(default=None, repr=False)
    y: dict[str, float] | None = field(default=None, repr=False)
    network: Network | None = field(default=None, repr=False)
    flows: list[Floats] | None = field(default=None, repr=False)
    """The flow on each arc of `network`, shaped like its `children`."""
    is_optimum: bool = False
    """Whether the bound is known to be the optimum itself."""
    grid: dict[str, float] = field(default_factory=dict)
    """The steps, if the bound is for a gridded problem."""

    @property
    def nodes(self) -> int | None:
        return None if self.widths is None else sum(self.widths)

    @property
    def exact(self) -> bool:
        return self.network is not None and self.network.exact

    def to_dict(self) -> dict[str, Any]:
        keys = ["method", "status", "bound", "lp", "seconds"]
        keys += (
            ["budget", "widths", "nodes", "exact", "is_optimum"] if self.method == "flow" else []
        )
        leader_only = self.network is not None and self.network.leader_feasible_only
        fields = {key: getattr(self, key) for key in keys} | {"leader_feasible_only": leader_only}
        return fields | grid_field(self.grid)

    def summary(self) -> str:
        model = f"{self.method} {'LP' if self.lp else 'MILP'}"
        status = status_words(self.status)
        lines = [f"Bound {shown(self.bound)} ({model}: {status}, {self.seconds:.2f} s)"]
        if self.widths:
            kind = "exact" if self.exact else "a relaxation"
            size = f"{self.nodes:,} nodes, widest layer {max(self.widths):,}"
            lines.append(f"Network after reduction: {size}, {kind}")
        if self.network is not None and self.network.leader_feasible_only:
            lines.append("Its terminal values hold for x within the leader's rows only.")
        if self.is_optimum:
            lines.append("The bound is the optimum.")
        return report(lines, self.grid)


@dataclass(frozen=True)
class Flat:
    """Why a curve does not rise, and which changes could move it."""

    reason: str
    more_time: bool = False
    splitting: bool = False
    strengthen: bool = False
    budget: int | None = None

    def summary(self) -> str:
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
    problem: Problem
    label: str
    hpr: Bound
    points: tuple[Bound, ...]
    smallest_budget: int | None = None
    """In a search for a gap, the smallest budget that reached it."""
    optimal_from: int | None = None
    """The least budget from which the bound is known to be the optimum."""
    flat: Flat | None = None
    """Why the curve, or its end, is flat, unless it is known to be at the optimum."""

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
        keys = ("budget", "bound", "nodes", "seconds", "status", "exact", "leader_feasible_only")
        points = [
            {key: point.to_dict()[key] for key in keys} | {"best_so_far": best}
            for point, best in zip(self.points, self.best_so_far, strict=True)
        ]
        return {
            "hpr": self.hpr.bound,
            "hpr_status": self.hpr.status,
            "points": points,
            "optimal_from": self.optimal_from,
            "flat": None if self.flat is None else asdict(self.flat),
            **grid_field(self.problem.grid),
        }

    def summary(self) -> str:
        row = "{:>7} {:>14} {:>14} {:>9} {:>8}  {}".format
        lines = [f"High point: {shown(self.hpr.bound)} ({status_words(self.hpr.status)})"]
        lines.append(row("budget", "bound", "best so far", "nodes", "seconds", "status"))
        for point, best in zip(self.points, self.best_so_far, strict=True):
            status = status_words(point.status) + ", exact network" * point.exact
            numbers = (point.budget, point.bound, best, point.nodes)
            lines.append(row(*map(shown, numbers), f"{point.seconds:.2f}", status))
        if self.optimal_from:
            lines.append(f"The bound is the optimum from budget {self.optimal_from} on.")
        if self.flat:
            lines.append(self.flat.summary())
        return report(lines, self.problem.grid)


@dataclass(frozen=True)
class Solution:
    """The best verified bilevel-feasible solution, if any, and a proven bound on the optimum."""

    problem: Problem = field(repr=False)
    status: str
    objective: float | None
    bound: float | None
    x: dict[str, float] | None
    y: dict[str, float] | None
    follower_objective: float | None
    seconds: float
    history: tuple[tuple[float, float | None, float | None], ...] = field(default=(), repr=False)
    """(seconds, bound, objective) at each change."""
    cause: str = ""
    """Why the problem is infeasible, if it is."""

    @property
    def gap(self) -> float | None:
        return relative_gap(self.bound, self.objective)

    def to_dict(self) -> dict[str, Any]:
        keys = ("status", "objective", "bound", "gap", "x", "y", "follower_objective", "seconds")
        fields = {key: getattr(self, key) for key in keys}
        if self.cause:
            fields["cause"] = self.cause
        return fields | sense_fields(self.problem) | grid_field(self.problem.grid)

    def progress(self) -> str:
        gap = "" if self.gap is None else f", gap {self.gap:.2%}"
        return f"objective {shown(self.objective)}, bound {shown(self.bound)}{gap}"

    def summary(self) -> str:
        lines = [f"{self.status}: {self.progress()} ({self.seconds:.2f} s)"]
        lines.append(self.problem.senses)
        if self.cause:
            lines.append(self.cause)
        if self.x is not None and self.y is not None:
            lines += [f"Leader: {assignment(self.x)}", f"Follower: {assignment(self.y)}"]
            lines.append(f"Follower's objective: {shown(self.follower_objective)}")
        return report(lines, self.problem.grid)
