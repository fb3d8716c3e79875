"""`Solution`, the result of `solve` in the user's own objective sense, names and units."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass, field
from typing import Any

from ..errors import MOST_NAMED, InputError, some_of
from ..formats.models.libraries import write_back
from ..problem.problem import Problem
from ..problem.words import shown, solution_text
from .descriptions import about_a_method
from .fields import (
    STOPPED,
    assignment,
    grid_field,
    input_fields,
    relative_gap,
    report,
    sense_fields,
    the_optimum,
)


@dataclass(frozen=True)
class Tie:
    """Among the follower's best responses to a solution's x, the one that is worst for the
    leader.
    """

    loss: float
    """How much worse the leader's objective is with this response than in the solution.

    It is 0 if no worse response was found, and infinite if best responses can be arbitrarily bad.
    """
    objective: float | None
    y: dict[str, float] | None
    broken_rows: tuple[str, ...]
    """The names of the leader's constraints that at least one best response violates."""
    is_proven: bool
    """True if all best responses were examined. It is false if time ran out or a solver failed."""

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"loss": self.loss if math.isfinite(self.loss) else None}

    def summary(self) -> str:
        """Return sentences that say whether another best response could hurt the leader."""
        sentences = []
        if math.isinf(self.loss):
            sentences.append(
                "The follower has other best responses that are arbitrarily bad for the leader."
            )
        elif self.loss:
            amount = shown(self.loss) if self.is_proven else f"at least {shown(self.loss)}"
            sentences.append(
                f"The follower has another best response that is worse for the leader by {amount}. "
                f"With that response, the leader's objective would be {shown(self.objective)}."
            )
        if self.broken_rows:
            names = some_of(self.broken_rows, MOST_NAMED)
            noun = "constraint" if len(self.broken_rows) == 1 else "constraints"
            sentences.append(f"Other best responses can violate the leader's {noun} {names}.")
        if sentences:
            advice = (
                "To guard against that, make the problem pessimistic: the follower then takes the "
                "best response that is worst for the leader."
            )
            return " ".join([*sentences, advice])
        if self.is_proven:
            return "The follower has no other best response that is worse for the leader."
        return "The check for another best response that is worse for the leader did not finish."


@dataclass(frozen=True)
class Solution:
    """The result of `solve`: the best verified solution, if there is one, and a proven bound.

    Jupyter displays it with a chart of the objective and the bound over time.

    Attributes:
        status: "optimal", "infeasible" or "unbounded" if that is proven. Otherwise "time_limit"
            or "interrupted".
        objective: The leader's objective value at this solution, or `None` if none was found.
        bound: A value that no solution can beat, or `None` if no finite bound is known.
        gap: |objective − bound| / |objective|, or `None` if that is not finite.
        x: The leader's values, by name.
        y: The follower's best response to `x`, by name.
        follower_objective: The follower's objective value at this solution. With several followers
            it is the sum of their objectives, each converted to the first follower's sense.
        follower_objectives: The objective value of each follower, by name, if there are several.
        tie: For an optimistic follower, the best response to `x` that is worst for the leader, as
            an object with `loss`, `objective`, `y`, `broken_rows` and `is_proven`. Else `None`.
        x_without_answer: An x that satisfies the leader's constraints, but is infeasible because
            the follower has no feasible response to it. It is `None` if a short search found none.
        seconds: The time that the solve took.
        history: A tuple (seconds, bound, objective) for each improvement of the bound or the
            objective. A history of more than 1,000 entries is thinned out.
        cause: The reason why the problem is infeasible, if it is.
        structure: Phrases that name the special structure that the solver found in the problem.
        method: A phrase that names the solution method that the solver chose.
        threads: The largest number of threads that ran at the same time.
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
        """The relative gap |objective − bound| / |objective|, or `None` if that is not finite."""
        return relative_gap(self.bound, self.objective)

    def to_dict(self) -> dict[str, Any]:
        """Return the fields that `valuenet solve --json` prints."""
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
        """Copy the solution into the variables of the model that the problem was made from.

        You can then read it with Pyomo's `value`, PuLP's `varValue` or python-mip's `x`. A
        python-mip model is solved once with its variables fixed, and their bounds are restored.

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
        """Return sentences on the follower's ties, and on any x that has no feasible response."""
        found = [] if self.tie is None else [self.tie.summary()]
        if self.x_without_answer is not None:
            found.append(
                f"The leader cannot choose {solution_text(self.x_without_answer, 'x', 80)}, "
                "because the follower would have no feasible response. To make such decisions "
                "feasible, add a slack variable to the follower's constraints, with a penalty in "
                "its objective."
            )
        return found

    def about_the_method(self) -> list[str]:
        """Return sentences on the problem's structure, the method, and the time and threads."""
        threads = "one thread" if self.threads == 1 else f"{self.threads} threads"
        sentences = about_a_method(self.structure, self.method) if self.method else []
        return [*sentences, f"Time: {self.seconds:.2f} s on {threads}."]

    def progress(self) -> str:
        """Return the objective, the bound and the gap as one short line for a progress log."""
        gap = "" if self.gap is None else f", gap {self.gap:.2%}"
        return f"objective {shown(self.objective)}, bound {shown(self.bound)}{gap}"

    def summary(self) -> str:
        """Return readable text that gives the optimum first, then the solution, then the method."""
        lines = [self._headline(), *filter(None, [self.cause])]
        if self.x is not None and self.y is not None:
            lines += [f"Leader: {assignment(self.x)}", f"Follower: {assignment(self.y)}"]
            lines += [self.about_the_followers(), *self.remarks()]
        lines += [self.problem.senses, " ".join(self.about_the_method())]
        return report(lines, self.problem.grid, self.problem.untyped, self.problem.warnings)

    def _headline(self) -> str:
        """Return the optimum in a sentence, or else what is known about the optimum."""
        optimum = the_optimum(self.problem.grid)
        if self.status == "optimal":
            return f"{optimum.capitalize()} is {shown(self.objective)}."
        if self.status in ("infeasible", "unbounded"):
            return f"The {'gridded ' if self.problem.grid else ''}problem is {self.status}."
        found = "No solution was found."
        if self.objective is not None:
            found = f"The best solution found has the objective {shown(self.objective)}."
        bound = "No finite bound is known."
        if self.bound is not None:
            gap = "" if self.gap is None else f", so the gap is {self.gap:.2%}"
            bound = f"The bound on {optimum} is {shown(self.bound)}{gap}."
        return f"{found} {bound} {STOPPED.get(self.status, 'The solve has not finished')}."
