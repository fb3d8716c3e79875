"""A problem scaled for the solvers: both players minimise, all constraints are ≥, and floats
represent the numbers exactly where that is possible.
"""

from __future__ import annotations

from typing import Any, SupportsFloat

import numpy as np
from gmpy2 import mpq

from ..arithmetic import tolerances
from ..arithmetic.arrays import Bools, no_minus_zero
from ..arithmetic.rational import MAX_EXACT_INTEGER, all_integers, as_rational
from ..arithmetic.rounding import round_result
from ..errors import MOST_NAMED, UnboundedFollower
from ..solvers import LinearModel, Outcome, optimise
from .blocks import on_own_scales
from .chain import Chain, Columns, Grid
from .objective import LeaderObjective, is_rounding_error
from .origin import Origin
from .players import follower_rows, leader_rows
from .problem import Problem
from .rows import Rows
from .scaling import Scaled, round_up, scale_to_integers, to_ordinary_size
from .steps import in_steps

_RHS_WEIGHT = 100
"""When a leader constraint is relaxed to allow for rounding, its right-hand side counts this many
times less than its coefficients.
"""


def _minimised(scaled: Scaled, sense: str, integer: Bools) -> tuple[Scaled, bool]:
    """Return an objective scaled and signed for minimisation, and whether it takes only integer
    values.
    """
    values = scaled.values
    are_integers = (
        scaled.typed and all_integers(values) and (np.abs(values) <= MAX_EXACT_INTEGER).all()
    )
    is_integer_valued = bool(are_integers and integer[values != 0].all())
    if not is_integer_valued:
        scaled = to_ordinary_size(scaled)
    sign = 1 if sense == "min" else -1
    minimised = Scaled(no_minus_zero(sign * scaled.values), sign * scaled.factor, scaled.typed)
    return minimised, is_integer_valued


class ScaledProblem:
    """A problem in which both players minimise and all constraints are ≥.

    A *point* is a vector with x first and then y. In a point, a gridded variable is given as a
    number of grid steps.

    Attributes:
        cost: The leader's objective over all variables: the user's times `cost_factor`.
        value: The follower's objective over all variables: that of `problem` times `value_factor`,
            unless `origin.has_own_scales` is true.
        cost_is_integer: True if the leader's scaled objective takes only integer values.
        value_is_integer: True if the follower's scaled objective takes only integer values.
        value_typed: True if the follower's objective could be scaled exactly to integers.
        counted: The problem in which each gridded variable is an integer number of steps.
    """

    def __init__(
        self, problem: Problem, origin: Origin | None = None, chain: Chain | None = None
    ) -> None:
        assert problem.is_plain, "rewriting/chains.py makes any problem plain"
        self.problem, self.origin = problem, origin or Origin(problem)
        self.stated = self.origin.stated
        """The problem as the user stated it. `problem` is either the same or a rewriting of it."""
        self.counted = counted = in_steps(problem)
        self.nx = nx = len(problem.x)
        self.variables = counted.x + counted.y
        self.integer = np.array([v.type != "continuous" for v in self.variables])
        self.linking = problem.linking
        self.grid = Grid({j: as_rational(v.step) for j, v in enumerate(problem.x) if v.step})
        columns = Columns([v.name for v in self.variables])
        rewritings = self.origin.products, self.origin.twins, self.origin.ties
        self.chain = chain or Chain(*rewritings, columns, self.grid)
        """The conversion from the user's values by name to a point. A form that is derived from
        another form gets its conversion as an argument.
        """
        lower, upper = np.array([(v.lower, v.upper) for v in self.variables]).T
        self.lower = np.where(self.integer, round_up(lower), lower)
        self.upper = np.where(self.integer, -round_up(-upper), upper)

        self.rows = Rows(follower_rows(counted), self.integer)
        self.leader_rows = Rows(leader_rows(counted), self.integer)
        self.uncoupled = np.diff(self.leader_rows.matrix[:, nx:].indptr) == 0
        """For each leader constraint, whether it contains no follower variable."""
        self.B = self.rows.matrix[:, nx:]
        stated = np.concatenate([counted.c, problem.p])
        cost, self.cost_is_integer = _minimised(
            scale_to_integers(stated), problem.leader_sense, self.integer
        )
        self.cost, self.cost_factor = cost.values, float(cost.factor)
        self.leader = LeaderObjective(stated, problem.constant, cost, self.lower, self.upper)
        d = scale_to_integers(problem.d, may_be_huge=True)
        if self.origin.has_own_scales:
            d = on_own_scales(problem)
        d, self.value_is_integer = _minimised(d, problem.follower_sense, self.integer[nx:])
        self.value, self.value_factor = np.append(np.zeros(nx), d.values), float(d.factor)
        self.value_typed = d.typed
        self.d = self.value[nx:]
        self._refuse_unbounded_follower()
        self.has_inexact_responses = False
        """True if a continuous y appears in a constraint that was relaxed to allow for rounding.
        The last digits of a best response may then be wrong.
        """

    @property
    def is_all_integer(self) -> bool:
        """Return whether all variables, left-hand sides and objectives take only integer values."""
        rows = self.rows.is_integer_valued.all() and self.leader_rows.is_integer_valued.all()
        return bool(self.integer.all() and rows and self.cost_is_integer and self.value_is_integer)

    @property
    def is_as_typed(self) -> bool:
        """Return whether an optimum of this scaled problem is exactly an optimum of the user's.

        The result is false if there are continuous variables, and a constraint or the follower's
        objective has a margin for rounding because it contains a float such as √2.
        """
        has_room = self.rows.loose.any() or self.leader_rows.loose.any() or not self.value_typed
        return bool(self.integer.all() or not has_room)

    def objective(self, cost: float) -> float | None:
        """Convert a value of the leader's scaled objective to the user's sense and units.

        The result is rounded to nearest, and an infinite `cost` gives `None`. For a number that is
        reported as a bound, use `bound`.
        """
        return self.leader.nearest(cost)

    def bound(self, outcome: Outcome) -> float | None:
        """Convert the bound of a solved model that minimises the leader's cost to the user's units,
        and round it so that it remains valid.
        """
        if outcome.status != "optimal":
            return self.leader.bound(outcome.bound)
        if self.is_as_typed and (self.cost_is_integer or outcome.exact_point is not None):
            return self.leader.bound(outcome.exact_bound, outcome.point)
        return self.leader.computed_bound(outcome.exact_bound, outcome.point)

    def follower_objective(self, value: SupportsFloat) -> float:
        """Convert a value of the follower's scaled objective to the user's sense and units."""
        assert not self.origin.has_own_scales, "the blocks have no common unit"
        if is_rounding_error(float(value), self.d, self.value_factor):
            return 0.0
        return round_result(self.origin.own_value(round_result(float(value) / self.value_factor)))

    def model(self, leader_rows: Any = True, rounded: bool = True) -> LinearModel:
        """Return the high-point relaxation: the leader's objective and the constraints of both
        players, without the follower's objective. `leader_rows` selects the leader's constraints.
        """
        model = LinearModel(self.cost, self.lower, self.upper, self.integer)
        self.rows.add_to(model, rounded=rounded)
        self.leader_rows.add_to(model, leader_rows, rounded)
        return model

    def with_tie_tolerance(self, values: Any) -> Any:
        """Raise values of the follower's objective by a margin for rounding, where one is needed.

        It is needed if the coefficients, such as √2, could not be scaled to integers. Responses
        that were meant to tie then still count as ties.
        """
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
                "The follower is unbounded: it can improve its objective without limit by changing "
                f"{', '.join(names[:MOST_NAMED])}. Add a variable bound or a follower constraint "
                "that prevents this."
            )

    def allow_for_inexact_responses(self) -> None:
        """Relax the leader's constraints slightly if the follower's were relaxed for rounding.

        A continuous follower uses that extra freedom. Its best response must not then violate a
        leader constraint that the exact response satisfies with equality.
        """
        continuous = ~self.integer & (np.arange(len(self.integer)) >= self.nx)
        self.has_inexact_responses = bool(
            (abs(self.rows.matrix) @ continuous)[self.rows.loose].any()
        )
        if self.has_inexact_responses:
            sizes, rhs = abs(self.leader_rows.matrix) @ continuous, self.leader_rows.rhs
            for i in np.flatnonzero(sizes).tolist():
                size = sizes[i] + abs(rhs[i]) / _RHS_WEIGHT
                self.leader_rows.loosen(i, mpq(tolerances.NEGLIGIBLE * size))
