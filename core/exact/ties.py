"""The follower's other best answers to one x: how much worse can they be for the leader?"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from ..arithmetic import tolerances
from ..arithmetic.arrays import Floats
from ..arithmetic.rational import rationals
from ..problem.scaled import ScaledProblem
from ..processes.clock import Deadline, OutOfTime
from ..solvers import LinearModel, SafeLp, optimise
from .verify import allowance, follower_at

_NOTICEABLE = 4
"""Times the allowance for last digits. A smaller difference may be theirs alone."""


class Worst(NamedTuple):
    loss: float
    """In the working form; 0 if no answer is worse, and infinite if there is no worst."""
    point: Floats | None
    is_proven: bool
    """Whether no answer is worse still."""


class BestAnswers:
    """All that are as good as the point's y, which must be a best answer itself. Of y, only the
    variables named in `free` may change. The form has no digits: its prices are set."""

    def __init__(
        self, form: ScaledProblem, point: Floats, free: set[str], deadline: Deadline
    ) -> None:
        self.form, self.point, self.deadline = form, point, deadline
        self.moves = np.array([v.name in free for v in form.problem.y])
        self.may_move = np.append(np.zeros(form.nx, bool), self.moves)
        """The same over x and y."""
        self._model: LinearModel | None = None
        self._lp: SafeLp | None = None

    def worst(self, costs: Floats, factor: float, room: float | None = None) -> Worst:
        """The one with the highest `costs`. Those are over x and y, `factor` times the user's.
        A loss that an LP proves to be within `room` counts as none."""
        form, nx = self.form, self.form.nx
        if _is_multiple(costs[nx:][self.moves], form.d[self.moves]):
            return Worst(0.0, None, is_proven=True)
        try:
            answers = self._answers()
        except OutOfTime:
            return Worst(0.0, None, is_proven=False)
        if room is not None and self._most_loss(answers, costs[nx:]) <= room:
            return Worst(0.0, None, is_proven=True)
        model = answers.copy()
        model.cost = -costs[nx:]
        outcome = optimise(model, self.deadline)
        if outcome.status == "unbounded":
            return Worst(math.inf, None, is_proven=True)
        is_proven = outcome.status != "time_limit"
        if outcome.point is None:
            return Worst(0.0, None, is_proven)
        other = np.append(self.point[:nx], outcome.point)
        loss = float(costs[nx:] @ (outcome.point - self.point[nx:]))
        if loss <= _NOTICEABLE * allowance(
            form, costs, factor, np.maximum(abs(other), abs(self.point))
        ):
            return Worst(0.0, None, is_proven)
        return Worst(loss, other, is_proven)

    def broken_rows(self) -> tuple[list[str], bool]:
        """The leader rows that some answer breaks, and whether all were looked at."""
        rows, is_proven = self.form.leader_rows, True
        broken: list[str] = []
        for i in np.flatnonzero(~self.form.uncoupled).tolist():
            if self.deadline.passed:
                return broken, False
            row = rows.matrix[[i]].toarray()[0]
            room = max(row @ self.point - rows.sides[i], 0)
            room += allowance(self.form, row, rows.factor[i], self.point)
            worst = self.worst(-row * self.may_move, rows.factor[i], room)
            is_proven = is_proven and worst.is_proven
            name = self.form.problem.leader_row_names[rows.source[i]]
            if worst.loss > room and name not in broken:
                broken.append(name)
        return broken, is_proven

    def _most_loss(self, answers: LinearModel, on_y: Floats) -> float:
        """A proven limit on the loss, from a warm LP. Most rows then need no model of their own."""
        if self._lp is None:
            self._lp = SafeLp(answers.copy())
        self._lp.aim(-on_y)
        most = -self._lp.solve(answers.lower, answers.upper).bound
        return most - float(on_y @ self.point[self.form.nx :])

    def _answers(self) -> LinearModel:
        if self._model is None:
            form, y = self.form, self.point[self.form.nx :]
            model = follower_at(form, self.point)
            # The followers share no row, so those that stay cannot matter to those that move.
            model.cost = np.where(self.moves, form.d, 0)
            best = optimise(model, self.deadline)
            if best.point is None or best.status != "optimal":
                raise OutOfTime
            exact = rationals(best.point) if best.exact_point is None else best.exact_point
            value = form.with_ties(sum(rationals(model.cost) * exact, mpq(0)))
            if best.exact_point is None and not form.value_whole:
                value += mpq(tolerances.LP_SHARE * float(np.abs(model.cost) @ np.abs(best.point)))
            model.add_exact_row(range(len(y)), model.cost.tolist(), upper=value)
            self._model = model
        return self._model


def _is_multiple(costs: Floats, values: Floats) -> bool:
    """Then all best answers cost the same, as in interdiction."""
    if not costs.any():
        return True
    j = int(np.abs(costs).argmax())
    return bool(values[j] and (costs * values[j] == values * costs[j]).all())
