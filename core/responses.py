"""The follower's best response to one leader decision, found by solving with x fixed."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction

from .api import check
from .arithmetic import tolerances
from .arithmetic.rational import as_rational
from .errors import InputError
from .exact.prices.near_ties import response_with_near_ties
from .exact.search.record import followers_objectives
from .exact.solve import solve
from .problem.checks import as_number
from .problem.parts import assemble, names_in, take_apart
from .problem.problem import Problem
from .problem.variables import Variable
from .problem.words import shown
from .results import Solution
from .results.fields import assignment, report
from .rewriting.products import at_prices
from .rewriting.ties import SIGNS

_LARGEST_DENOMINATOR = 10**4
"""The largest denominator for which a rounded value such as 0.888888888889 is read as 8/9."""
_NO_RESPONSE = "The follower has no feasible response to this x."


@dataclass(frozen=True)
class BestResponse:
    """The follower's best response to one x. The docstring of `respond` explains the fields."""

    problem: Problem = field(repr=False)
    x: dict[str, float]
    y: dict[str, float] | None = None
    objective: float | None = None
    follower_objective: float | None = None
    follower_objectives: dict[str, float] = field(default_factory=dict)
    faults: tuple[str, ...] = ()

    @property
    def feasible(self) -> bool:
        return not self.faults

    def summary(self) -> str:
        """Return readable text that says whether x is feasible, and then gives the response."""
        lines = ["This x is not feasible.", *self.faults]
        if self.feasible:
            lines = [f"This x is feasible, and the leader's objective is {shown(self.objective)}."]
        lines.append(f"Leader: {assignment(self.x)}")
        if self.y is not None:
            lines.append(f"Follower: {assignment(self.y)}")
            values = self.follower_objectives.items() or [("the follower", self.follower_objective)]
            lines += [f"The objective of {who} is {shown(value)}." for who, value in values]
        return report(lines, self.problem.grid, self.problem.untyped, self.problem.warnings)


def respond(problem: Problem, x: Mapping[str, float]) -> BestResponse:
    """Find the follower's best response to one leader decision, and both players' objectives.

    Among equally good responses, an optimistic follower takes the one that is best for the leader
    and satisfies the leader's constraints. A pessimistic follower takes the worst for the leader.

    Args:
        problem: Any problem. Continuous leader variables need no grid here.
        x: The leader's values, by name. A variable that is not named is 0.

    Returns:
        An object with `summary()` and these fields. `feasible` says whether the leader may choose
        x, and `faults` has sentences that say why not. `objective` is the leader's
        objective value, or `None` if x is not feasible. `x`, `y`, `follower_objective` and
        `follower_objectives` are as in a `Solution`. `y` is `None` if x is out of range or the
        follower has no feasible response.

    Raises:
        InputError: If a name is not a leader variable, a value is not a number, or an objective is
            unbounded at this x.
        SolverError: If a solver fails, or rounding errors make the result unreliable.

    Example:
        >>> import valuenet.core as vn
        >>> response = vn.respond(vn.read("symmetry"), {"x3": 1})
        >>> response.y, response.objective
        ({'y1': 1, 'y2': 1}, 9.0)
    """
    if not isinstance(x, Mapping):
        raise InputError(
            "The argument x must be a dictionary from leader variable names to values."
        )
    if unknown := set(x) - {v.name for v in problem.x}:
        raise InputError(
            f"The argument x names {min(map(str, unknown))}, which is not a leader variable."
        )
    given = {v.name: as_number(x.get(v.name, 0), f"The value of {v.name}") for v in problem.x}
    if faults := tuple(filter(None, (_range_fault(v, given[v.name]) for v in problem.x))):
        return BestResponse(problem, given, faults=faults)
    x = {v.name: _nearest(v, given[v.name]) for v in problem.x}
    return _with_near_ties(_response_at(problem, x))


def _response_at(problem: Problem, x: dict[str, float]) -> BestResponse:
    # The leader's constraints can decide which best response an optimistic follower takes.
    linear = at_prices(problem, x)
    constrained = _with_constraints_on_optimists(linear)
    solution = None if constrained is None else _solve_at(constrained, x)
    solution = solution or _solve_at(_without_leader_constraints(linear), x)
    if solution is None or solution.y is None:
        return BestResponse(problem, x, faults=(_NO_RESPONSE,))

    y = {v.name: solution.y[v.name] for v in problem.y}
    verdict = check(_fixed(linear, x, allow_for_rounding=True), x, y)
    objective = verdict.objective if problem.has_pessimist else solution.objective
    return BestResponse(
        problem,
        x,
        y,
        objective if verdict.feasible else None,
        solution.follower_objective,
        solution.follower_objectives,
        verdict.faults,
    )


def _with_near_ties(response: BestResponse) -> BestResponse:
    """Return a best response that is better for the leader, if only rounding of x ruled it out.

    If a leader variable multiplies a follower variable, as a price does, rounding it can turn a tie
    into a tiny preference of the follower against the leader. If that has not happened, `response`
    is returned unchanged.
    """
    problem, x = response.problem, response.x
    if response.y is None or problem.has_pessimist or not problem.products:
        return response
    in_constraints = {problem.x[j].name for j in problem.A.indices}
    if not in_constraints.isdisjoint(problem.continuous_linking):
        return response  # `check` may need a grid for such a problem.
    relaxed = _with_constraints_on_optimists(problem) or _without_leader_constraints(problem)
    y = response_with_near_ties(relaxed, x)
    if y is None or not (verdict := check(problem, x, y)).feasible:
        return response
    if response.objective is not None:
        sign = SIGNS[problem.leader_sense]
        is_better = sign * verdict.objective < sign * response.objective
        distance = max(abs(y[name] - response.y[name]) for name in y)
        size = max(map(abs, response.y.values()))
        if not is_better or distance <= tolerances.ENGINE * size + tolerances.NEARLY_INTEGER:
            return response
    return BestResponse(problem, x, y, verdict.objective, *followers_objectives(problem, x | y))


def _nearest(variable: Variable, value: float) -> float:
    """Return `value` without the rounding errors of a solver, or of printing with few digits.

    The result is the nearest integer or multiple of the variable's step, even if that is out of
    bounds. Any other value is clipped to the bounds, and becomes a simple fraction if one is very
    close.
    """
    if variable.type != "continuous":
        return round(value)
    if variable.step:
        return float(round(value / variable.step) * as_rational(variable.step))
    value = min(max(value, variable.lower), variable.upper)
    if abs(value) < tolerances.LEAST_DIFFERENCE:
        return 0.0
    fraction = float(Fraction(value).limit_denominator(_LARGEST_DENOMINATOR))
    return fraction if abs(fraction - value) <= tolerances.NEGLIGIBLE * abs(value) else value


def _range_fault(variable: Variable, value: float) -> str | None:
    """Return a sentence on why the variable cannot take this value, or `None` if it can."""
    nearest, start = _nearest(variable, value), f"{variable.name} = {value:.12g}"
    is_near = abs(nearest - value) <= tolerances.ENGINE * min(variable.step or 1, 1)
    is_near = is_near or abs(nearest - value) <= tolerances.NEGLIGIBLE * abs(value)
    margin = tolerances.NEARLY_INTEGER * min(variable.step or 1, 1)
    if not variable.lower - margin <= (nearest if is_near else value) <= variable.upper + margin:
        return f"{start} is outside its bounds, {variable.lower:g} to {variable.upper:g}."
    if is_near:
        return None
    if variable.step:
        return f"{start} is not a multiple of its step, {variable.step:g}."
    return f"{start} is not an integer."


def _with_constraints_on_optimists(problem: Problem) -> Problem | None:
    """Drop the leader constraints that contain no variable of an optimistic follower.

    Return `None` if no leader constraint remains.
    """
    leader, followers = take_apart(problem)
    optimists = {name for each in followers if not each.pessimistic for name in each.names}
    leader.rows = [row for row in leader.rows if names_in(row.terms) & optimists]
    return assemble(leader, followers, problem.name) if leader.rows else None


def _without_leader_constraints(problem: Problem) -> Problem:
    """Return the problem without leader constraints, and with every follower made optimistic.

    The leader's costs of a pessimistic follower's variables are negated. At a fixed x, that
    follower then still takes the best response that is worst for the leader.
    """
    leader, followers = take_apart(problem)
    leader.rows = []
    for follower in followers:
        if follower.pessimistic:
            follower.pessimistic = False
            for name in follower.names & leader.objective.keys():
                leader.objective[name] *= -1
    return assemble(leader, followers, problem.name)


def _solve_at(problem: Problem, x: dict[str, float]) -> Solution | None:
    """Solve the problem with x fixed, and return `None` if that is infeasible.

    An optimal continuous x often lies on the boundary of the feasible set, and rounding it to
    twelve digits may put it just outside. So a second attempt lets x vary in its last digit.
    """
    for attempt in dict.fromkeys(_fixed(problem, x, allow) for allow in (False, True)):
        solution = solve(attempt, threads=1)
        if solution.status == "interrupted":
            raise KeyboardInterrupt
        if solution.status == "unbounded":
            raise InputError(
                "The leader's objective is unbounded over the follower's best responses to this "
                "x. Give bounds to the follower's variables."
            )
        if solution.status == "optimal":
            return solution
    return None


def _fixed(problem: Problem, x: dict[str, float], allow_for_rounding: bool) -> Problem:
    """Return the problem in which each leader variable is fixed at its value in x.

    With `allow_for_rounding`, a value that seems to be rounded may get a tiny range instead.
    """
    variables = []
    for j, variable in enumerate(problem.x):
        name, value = variable.name, float(x[variable.name])
        is_rounded = not variable.step and as_rational(value).denominator > _LARGEST_DENOMINATOR
        may_be_continuous = problem.has_linear_follower or j not in problem.linking
        if value.is_integer():
            variables.append(Variable(name, "integer", value, value))
        elif allow_for_rounding and is_rounded and may_be_continuous:
            room = tolerances.NEGLIGIBLE * abs(value)
            variables.append(Variable(name, "continuous", value - room, value + room))
        else:  # A grid with one point suits every kind of follower.
            variables.append(Variable(name, "continuous", value, value, step=abs(value)))
    return replace(problem, x=tuple(variables))
