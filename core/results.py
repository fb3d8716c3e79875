"""What the library returns. Values are in the user's own sense, names and units."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from .arithmetic import tolerances
from .arithmetic.arrays import Floats
from .errors import MOST_NAMED, InputError, some_of
from .formats.models.libraries import write_back
from .network.network import Network
from .problem.describe import about_untyped
from .problem.problem import Problem
from .problem.scaled import ScaledProblem, tidy
from .problem.steps import about_grid
from .problem.words import chosen, shown, signed

_SHOWN_AS_ZERO = tolerances.NEGLIGIBLE / 10
"""A value below this is what a loosened row left of a 0."""
PYTHON_MIP = {
    "solved": "python-mip solved the flow model.",
    "time_limit": "python-mip ran out of time on the flow model. The bound holds without it.",
    "not_installed": "python-mip or its HiGHS is missing. The bound holds without it.",
    "overruled": "python-mip's answer failed its check. The bound holds without it.",
}
"""What can become of python-mip's solve of a network's flow model."""
TIES_GIVEN_AWAY = (
    "These networks let the leader have some ties. Their bounds hold for the pessimistic problem, "
    "but may stay short of its optimum at any budget."
)


def relative_gap(bound: float | None, objective: float | None) -> float | None:
    """|objective − bound| / |objective|; `None` if either is missing or the ratio is infinite."""
    if bound is None or objective is None:
        return None
    if bound == objective:
        return 0.0
    return None if objective == 0 else abs(objective - bound) / abs(objective)


def status_words(status: str) -> str:
    """A bound's status is about its relaxation, so "optimal" would be misread."""
    return "proven bound" if status == "optimal" else status.replace("_", " ")


def assignment(values: Mapping[str, float]) -> str:
    """The variables that are not 0, by name."""
    used = [f"{name} = {shown(value)}" for name, value in values.items() if value]
    if len(used) < len(values):
        used.append("all else 0" if used else "all 0")
    return ", ".join(used)


def by_name(form: ScaledProblem, point: Floats | None, relaxed: bool = False) -> tuple[Any, Any]:
    """A point's x and y as dictionaries, or two `None`s."""
    if point is None:
        return None, None
    if form.has_loose_answers:
        point = np.where(np.abs(point) < _SHOWN_AS_ZERO, 0, point)
    variables, point = form.problem.x + form.problem.y, form.in_users_units(point)
    values = {
        v.name: tidy(value) if relaxed or v.type == "continuous" else round(value)
        for v, value in zip(variables, point.tolist(), strict=False)
    }
    stated = form.stated.x, form.stated.y
    x, y = ({v.name: values[v.name] for v in each if v.name in values} for each in stated)
    return x, y


def y_by_name(form: ScaledProblem, y: Floats) -> dict[str, float]:
    _, named = by_name(form, np.append(np.zeros(form.nx), y))
    return named


def sense_fields(problem: Problem) -> dict[str, Any]:
    fields = {"leader_sense": problem.leader_sense, "follower_sense": problem.follower_sense}
    return fields | ({"pessimistic": True} if problem.has_pessimist else {})


def grid_field(grid: Mapping[str, float]) -> dict[str, Any]:
    """The key by which JSON says that a result is for a gridded problem."""
    return {"grid": dict(grid)} if grid else {}


def untyped_field(untyped: Sequence[str]) -> dict[str, Any]:
    """The key by which JSON says that x, y or both are binary for want of types."""
    return {"binary_by_default": list(untyped)} if untyped else {}


def report(lines: list[str], grid: Mapping[str, float], untyped: Sequence[str] = ()) -> str:
    """A summary's lines, and then the same two things in words."""
    remarks = [about_untyped(untyped), about_grid(grid)]
    return "\n".join([*lines, *filter(None, remarks)])


@dataclass(frozen=True)
class Bound:
    """A proven bound on the leader's optimum: from below if the leader minimises, else from above.

    `bound` returns one, and a `Sweep` holds several. In Jupyter it draws itself.

    Attributes:
        method: "flow", "indicator" or "hpr", as it was asked for.
        lp: Whether only the model's LP relaxation was solved.
        status: Of the relaxation, not of the problem: "optimal", "infeasible", "unbounded" or
            "time_limit". A bound is proven whatever the status.
        bound: In the leader's own units; `None` if there is no finite one.
        seconds: How long it took.
        budget: The most nodes that a layer could have, if there was a limit.
        widths: The nodes in each layer of the network, after reduction.
        nodes: Their sum.
        exact: Whether the network is exact.
        is_optimum: Whether the bound is known to be the optimum itself.
        x: The leader's part of the relaxation's solution, by name; `None` if it was not solved.
        y: The follower's part. The follower itself may have a better answer to that x.
        network: The `Network` as it was built, before reduction. If there are `networks`, it is
            valid for the sum of all followers, but plays no part in the bound.
        networks: If each follower has a network of its own, those by name. The budget holds for
            each, and `widths` runs through them all.
        python_mip: "solved" if python-mip solved that network's flow model. Otherwise "time_limit",
            "not_installed", or "overruled" if its answer failed the check; the bound is then proved
            another way. `None` if there is no network.
        grid: The steps by name, if the bound is for a gridded problem.

    The fields `flows`, `untyped` and `gives_ties_away` are internal.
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
    grid: dict[str, float] = field(default_factory=dict)
    python_mip: str | None = None
    untyped: tuple[str, ...] = field(default=(), repr=False)
    networks: dict[str, Network] = field(default_factory=dict, repr=False)
    gives_ties_away: bool = field(default=False, repr=False)
    """Whether the problem is pessimistic, and the relaxation lets the leader have some ties."""

    def __post_init__(self) -> None:
        if self.gives_ties_away:
            object.__setattr__(self, "is_optimum", False)

    @property
    def used(self) -> list[Network]:
        """The networks that the bound comes from."""
        return list(self.networks.values()) or ([] if self.network is None else [self.network])

    @property
    def nodes(self) -> int | None:
        """The network's nodes after reduction."""
        return None if self.widths is None else sum(self.widths)

    @property
    def exact(self) -> bool:
        """Whether each path of the network ends at the follower's true best value."""
        return bool(self.used) and all(network.exact for network in self.used)

    def to_dict(self) -> dict[str, Any]:
        """The fields that `valuenet bound --json` prints."""
        keys = ["method", "status", "bound", "lp", "seconds"]
        if self.method == "flow":
            keys += ["budget", "widths", "nodes", "exact", "is_optimum", "python_mip"]
        leader_only = any(network.leader_feasible_only for network in self.used)
        fields = {key: getattr(self, key) for key in keys} | {"leader_feasible_only": leader_only}
        if self.networks:
            fields["networks"] = {name: each.widths for name, each in self.networks.items()}
        return fields | grid_field(self.grid) | untyped_field(self.untyped)

    def summary(self) -> str:
        """A few lines of text, for people."""
        model = f"{self.method} {'LP' if self.lp else 'MILP'}"
        status = status_words(self.status)
        lines = [f"Bound {shown(self.bound)} ({model}: {status}, {self.seconds:.2f} s)"]
        if self.widths:
            kind = "exact" if self.exact else "a relaxation"
            size = f"{self.nodes:,} nodes, widest layer {max(self.widths):,}"
            what = f"{len(self.networks):,} networks, one for each follower," if self.networks else "Network"
            lines.append(f"{what} after reduction: {size}, {kind}")
        if self.gives_ties_away:
            lines.append(TIES_GIVEN_AWAY)
        if any(network.leader_feasible_only for network in self.used):
            lines.append("Its terminal values hold for x within the leader's rows only.")
        if self.python_mip:
            lines.append(PYTHON_MIP[self.python_mip])
        if self.is_optimum:
            lines.append("The bound is the optimum.")
        return report(lines, self.grid, self.untyped)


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
            lines.append(f"Each of {networks:,} followers has a network of its own within the budget.")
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


@dataclass(frozen=True)
class Tie:
    """The follower's answer that is worst for the leader, among those as good as the solution's."""

    loss: float
    """By how much it is worse: 0 if none is, and infinite if there is no worst."""
    objective: float | None
    y: dict[str, float] | None
    broken_rows: tuple[str, ...]
    """The leader's rows that some answer breaks."""
    is_proven: bool
    """Whether the time was enough to look at all."""

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"loss": self.loss if math.isfinite(self.loss) else None}

    def summary(self) -> str:
        sentences = []
        if math.isinf(self.loss):
            sentences.append("Equally good answers of the follower are worse for the leader without end.")
        elif self.loss:
            amount = shown(self.loss) if self.is_proven else f"at least {shown(self.loss)}"
            sentences.append(
                f"The follower has an equally good answer that is worse for the leader by {amount}: "
                f"the objective would be {shown(self.objective)}."
            )
        if self.broken_rows:
            rows = some_of(self.broken_rows, MOST_NAMED)
            sentences.append(f"An equally good answer of the follower breaks the leader's {rows}.")
        if sentences:
            return " ".join([*sentences, "To guard against that, make the problem pessimistic."])
        if self.is_proven:
            return "No equally good answer of the follower is worse for the leader."
        return "Time ran out before it was known whether a tie could hurt the leader."


@dataclass(frozen=True)
class Solution:
    """The best verified solution, if there is one, and a proven bound. `solve` returns it.

    In Jupyter it draws how the two closed in.

    Attributes:
        status: "optimal", "infeasible" or "unbounded" if that is proven. Otherwise "time_limit"
            or "interrupted".
        objective: The leader's, at this solution; `None` if none was found.
        bound: No solution is better than this; `None` if no finite bound is known.
        gap: |objective − bound| / |objective|, or `None` if that is not finite.
        x: The leader's values, by name.
        y: The follower's answer to them.
        follower_objective: The follower's own objective there. Of several, it is their sum, in the
            first one's sense.
        follower_objectives: If there are several followers, each one's, by name.
        tie: For an optimistic follower, its equally good answer that is worst for the leader: an
            object with `loss`, `objective`, `y`, `broken_rows` and `is_proven`. Else `None`.
        x_without_answer: An x that the leader's own rows allow, but that leaves the follower no
            answer and so is not allowed; `None` if a short search found none.
        seconds: How long it took.
        history: (seconds, bound, objective) at each change.
        cause: Why the problem is infeasible, if it is.
    """

    problem: Problem = field(repr=False)
    status: str
    objective: float | None
    bound: float | None
    x: dict[str, float] | None
    y: dict[str, float] | None
    follower_objective: float | None
    seconds: float
    history: tuple[tuple[float, float | None, float | None], ...] = field(default=(), repr=False)
    cause: str = ""
    follower_objectives: dict[str, float] = field(default_factory=dict, repr=False)
    tie: Tie | None = field(default=None, repr=False)
    x_without_answer: dict[str, float] | None = field(default=None, repr=False)

    @property
    def gap(self) -> float | None:
        """|objective − bound| / |objective|."""
        return relative_gap(self.bound, self.objective)

    def to_dict(self) -> dict[str, Any]:
        """The fields that `valuenet solve --json` prints."""
        keys = ("status", "objective", "bound", "gap", "x", "y", "follower_objective", "seconds")
        fields = {key: getattr(self, key) for key in keys}
        keys_if_any = ("cause", "follower_objectives", "x_without_answer")
        fields |= {key: getattr(self, key) for key in keys_if_any if getattr(self, key)}
        if self.tie is not None:
            fields["tie"] = self.tie.to_dict()
        fields |= sense_fields(self.problem)
        return fields | grid_field(self.problem.grid) | untyped_field(self.problem.untyped)

    def write_back(self, model: Any) -> None:
        """Put the values into the variables of the model that the problem was made from.

        Pyomo's `value`, PuLP's `varValue` and python-mip's `x` then give them. For the last, the
        model is solved once with its variables fixed, and their bounds are then put back.

        Raises:
            InputError: If there is no solution, or the model lacks one of its variables.
        """
        if self.x is None or self.y is None:
            raise InputError(f"There is no solution to write back: the status is {self.status}.")
        write_back(model, self.x | self.y)

    def about_the_followers(self) -> str:
        if not self.follower_objectives:
            return f"Follower's objective: {shown(self.follower_objective)}"
        each = [f"{name} {shown(value)}" for name, value in self.follower_objectives.items()]
        return f"Followers' objectives: {some_of(each, MOST_NAMED)}"

    def remarks(self) -> list[str]:
        found = [] if self.tie is None else [self.tie.summary()]
        if self.x_without_answer is not None:
            found.append(
                "An x that leaves the follower no answer is not allowed, such as "
                f"{chosen(self.x_without_answer, 'x', 80)}. To allow it, give the follower a way "
                "out: a variable that meets its rows, at a penalty in its objective."
            )
        return found

    def progress(self) -> str:
        """The objective, the bound and the gap, in one line."""
        gap = "" if self.gap is None else f", gap {self.gap:.2%}"
        return f"objective {shown(self.objective)}, bound {shown(self.bound)}{gap}"

    def summary(self) -> str:
        """A few lines of text, for people."""
        lines = [f"{self.status}: {self.progress()} ({self.seconds:.2f} s)"]
        lines.append(self.problem.senses)
        if self.cause:
            lines.append(self.cause)
        if self.x is not None and self.y is not None:
            lines += [f"Leader: {assignment(self.x)}", f"Follower: {assignment(self.y)}"]
            lines += [self.about_the_followers(), *self.remarks()]
        return report(lines, self.problem.grid, self.problem.untyped)


def unanswered(problem: Problem, method: str, lp: bool, budget: int | None = None) -> Bound:
    """For a call that meets its time limit before it knows any bound."""
    return Bound(method, "time_limit", None, 0.0, lp=lp, budget=budget, grid=problem.grid)


def bound_text(result: Bound | None) -> str:
    """The number, and its status unless that is just "proven"."""
    if result is None:
        return "not solved yet"
    if result.status == "optimal":
        return signed(result.bound)
    status = status_words(result.status)
    return status if result.bound is None else f"{signed(result.bound)} ({status})"
