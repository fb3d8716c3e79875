"""A problem in the solvers' terms: both players minimise, rows are ≥, and numbers are exact."""

from __future__ import annotations

from typing import Any, SupportsFloat

import numpy as np
from gmpy2 import mpq

from ..arithmetic import tolerances
from ..arithmetic.arrays import Bools, no_minus_zero
from ..arithmetic.rational import WHOLE_FLOATS, exact_limit, is_whole
from ..arithmetic.rounding import tidy
from ..errors import MOST_NAMED, UnboundedFollower
from ..solvers import LinearModel, Outcome, optimise
from .blocks import on_own_scales
from .chain import Chain, Columns, Grid
from .objective import LeaderObjective, is_rounding_error
from .origin import Origin
from .players import follower_rows, leader_rows
from .problem import Problem
from .rows import Rows
from .scaling import Scaled, round_up, to_ordinary_size, to_whole_numbers
from .steps import in_steps

_SIDE_WEIGHT = 100
"""Loosening a leader row for its side need only be a hundredth of that for its coefficients."""


def _minimised(scaled: Scaled, sense: str, integer: Bools) -> tuple[Scaled, bool]:
    """Return an objective as the working form has it, and whether it takes only integer values."""
    values = scaled.values
    are_integers = scaled.typed and is_whole(values) and (np.abs(values) <= WHOLE_FLOATS).all()
    is_whole_valued = bool(are_integers and integer[values != 0].all())
    if not is_whole_valued:
        scaled = to_ordinary_size(scaled)
    sign = 1 if sense == "min" else -1
    minimised = Scaled(no_minus_zero(sign * scaled.values), sign * scaled.factor, scaled.typed)
    return minimised, is_whole_valued


class ScaledProblem:
    """Variables are x, then y. In a point, a variable with a step is counted in steps.

    `cost` is the leader's objective over all variables, and `value` the follower's. Each is the
    user's times its `_factor`, and is `_whole` if it takes whole values only.
    """

    def __init__(
        self, problem: Problem, origin: Origin | None = None, chain: Chain | None = None
    ) -> None:
        assert problem.is_plain, "rewriting/chains.py makes any problem plain"
        self.problem, self.origin = problem, origin or Origin(problem)
        self.stated = self.origin.stated
        """The user's problem. `problem` is that, or its rewriting."""
        self.counted = counted = in_steps(problem)
        self.nx = nx = len(problem.x)
        self.variables = counted.x + counted.y
        self.integer = np.array([v.type != "continuous" for v in self.variables])
        self.linking = problem.linking
        self.grid = Grid({j: exact_limit(v.step) for j, v in enumerate(problem.x) if v.step})
        columns = Columns([v.name for v in self.variables])
        rewritings = self.origin.products, self.origin.twins, self.origin.ties
        self.chain = chain or Chain(*rewritings, columns, self.grid)
        """From the user's values by name to a point. A form made from another is given its own."""
        lower, upper = np.array([(v.lower, v.upper) for v in self.variables]).T
        self.lower = np.where(self.integer, round_up(lower), lower)
        self.upper = np.where(self.integer, -round_up(-upper), upper)

        self.rows = Rows(follower_rows(counted), self.integer)
        self.leader_rows = Rows(leader_rows(counted), self.integer)
        self.uncoupled = np.diff(self.leader_rows.matrix[:, nx:].indptr) == 0
        """The leader rows that have no y."""
        self.B = self.rows.matrix[:, nx:]
        stated = np.concatenate([counted.c, problem.p])
        cost, self.cost_whole = _minimised(
            to_whole_numbers(stated), problem.leader_sense, self.integer
        )
        self.cost, self.cost_factor = cost.values, float(cost.factor)
        self.leader = LeaderObjective(stated, problem.constant, cost, self.lower, self.upper)
        d = to_whole_numbers(problem.d, may_be_huge=True)
        if self.origin.has_own_scales:
            d = on_own_scales(problem)
        d, self.value_whole = _minimised(d, problem.follower_sense, self.integer[nx:])
        self.value, self.value_factor = np.append(np.zeros(nx), d.values), float(d.factor)
        self.value_typed = d.typed
        self.d = self.value[nx:]
        self._refuse_unbounded_follower()
        self.has_loose_answers = False
        """Whether a continuous y stands in a loose row, and so may be off in its last digits."""

    @property
    def is_all_whole(self) -> bool:
        """Whether every variable, row and objective takes whole values only."""
        rows = self.rows.whole.all() and self.leader_rows.whole.all()
        return bool(self.integer.all() and rows and self.cost_whole and self.value_whole)

    @property
    def is_as_typed(self) -> bool:
        """Whether an optimum of the working form is the user's to the last digit. It is not if
        continuous variables can use the room that computed floats are given."""
        has_room = self.rows.loose.any() or self.leader_rows.loose.any() or not self.value_typed
        return bool(self.integer.all() or not has_room)

    def objective(self, cost: float) -> float | None:
        """Convert a leader's cost to the nearest value in the user's sense and units.

        An infinite cost gives `None`. For a number that is reported as a bound, use `bound`.
        """
        return self.leader.nearest(cost)

    def bound(self, outcome: Outcome) -> float | None:
        """Convert the bound of a model with the leader's cost, and round it to the safe side."""
        if outcome.status != "optimal":
            return self.leader.bound(outcome.bound)
        if self.is_as_typed and (self.cost_whole or outcome.exact_point is not None):
            return self.leader.bound(outcome.exact_bound, outcome.point)
        return self.leader.computed_bound(outcome.exact_bound, outcome.point)

    def follower_objective(self, value: SupportsFloat) -> float:
        assert not self.origin.has_own_scales, "the blocks have no common unit"
        if is_rounding_error(float(value), self.d, self.value_factor):
            return 0.0
        return tidy(self.origin.own_value(tidy(float(value) / self.value_factor)))

    def model(self, leader_rows: Any = True, rounded: bool = True) -> LinearModel:
        """The high-point relaxation: all rows, and no regard for the follower's objective."""
        model = LinearModel(self.cost, self.lower, self.upper, self.integer)
        self.rows.add_to(model, rounded=rounded)
        self.leader_rows.add_to(model, leader_rows, rounded)
        return model

    def with_ties(self, values: Any) -> Any:
        """Computed follower costs that were meant to tie do so only up to rounding."""
        if self.value_typed:
            return values
        return values + (abs(values) + mpq(np.abs(self.d).sum())) * mpq(tolerances.COMPUTED_ROW)

    def _refuse_unbounded_follower(self) -> None:
        lower, upper = self.lower[self.nx :], self.upper[self.nx :]
        if not np.isinf(np.where(self.d > 0, lower, upper)[self.d != 0]).any():
            return
        follower = LinearModel(self.d, lower, upper, self.integer[self.nx :])
        follower.add_rows(self.B, 0)
        ray = optimise(follower.directions())
        if ray.bound < (0 if ray.proved else -tolerances.LP_ROW):
            moving = np.abs(ray.points[-1]) > (0 if ray.proved else tolerances.LP_ZERO)
            names = [self.problem.y[j].name for j in np.flatnonzero(moving)]
            raise UnboundedFollower(
                "The follower is unbounded: it improves without end by moving "
                f"{', '.join(names[:MOST_NAMED])}. Add a bound, or a follower row that limits it."
            )

    def allow_for_loose_answers(self) -> None:
        """A continuous follower takes the room that its loose rows give it. That must not break
        a leader row which is tight at its answer."""
        continuous = ~self.integer & (np.arange(len(self.integer)) >= self.nx)
        self.has_loose_answers = bool((abs(self.rows.matrix) @ continuous)[self.rows.loose].any())
        if self.has_loose_answers:
            sizes, sides = abs(self.leader_rows.matrix) @ continuous, self.leader_rows.sides
            for i in np.flatnonzero(sizes).tolist():
                size = sizes[i] + abs(sides[i]) / _SIDE_WEIGHT
                self.leader_rows.loosen(i, mpq(tolerances.NEGLIGIBLE * size))
