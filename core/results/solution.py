"""A solution, in the user's own sense, names and units."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from ..errors import MOST_NAMED, InputError, some_of
from ..formats.models.libraries import write_back
from ..problem.problem import Problem
from ..problem.words import chosen, shown
from .fields import (
    assignment,
    grid_field,
    input_fields,
    relative_gap,
    report,
    sense_fields,
)


def about_a_method(structure: Sequence[str], method: str) -> list[str]:
    return [
        f"Structure: {'; '.join(structure) or 'none that a method uses'}.",
        f"Method: {method}.",
    ]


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
            sentences.append(
                "Equally good answers of the follower are worse for the leader without end."
            )
        elif self.loss:
            amount = shown(self.loss) if self.is_proven else f"at least {shown(self.loss)}"
            sentences.append(
                f"An equally good answer of the follower is worse for the leader by {amount}: "
                f"at this x the objective would be {shown(self.objective)}."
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
        structure: What was found that a method can use, in words.
        method: The method that this chose, in words.
        threads: The most that were at work at once.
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
    structure: tuple[str, ...] = field(default=(), repr=False)
    method: str = field(default="", repr=False)
    threads: int = field(default=1, repr=False)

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
        fields |= {"structure": [*self.structure], "method": self.method, "threads": self.threads}
        if self.tie is not None:
            fields["tie"] = self.tie.to_dict()
        fields |= sense_fields(self.problem)
        return (
            fields
            | grid_field(self.problem.grid)
            | input_fields(self.problem.untyped, self.problem.warnings)
        )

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

    def about_the_method(self) -> list[str]:
        threads = "one thread" if self.threads == 1 else f"{self.threads} threads"
        return about_a_method(self.structure, f"{self.method}; {threads}") if self.method else []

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
        lines += self.about_the_method()
        return report(lines, self.problem.grid, self.problem.untyped, self.problem.warnings)
