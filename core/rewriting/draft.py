"""A mutable problem on which the rewritings work."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..arithmetic import tolerances
from ..arithmetic.arrays import Floats
from ..problem.blocks import components
from ..problem.extremes import Extremes
from ..problem.origin import Origin
from ..problem.parts import Player, Row, Terms, assemble, factors, names_in, take_apart
from ..problem.problem import Problem
from ..problem.scaled import ScaledProblem
from ..problem.variables import Variable
from ..processes.hard_limit import check_timeout


class MutableProblem:
    """A problem that is being rewritten.

    Its `leader` and `followers` are changed in place. `origin` records the changes, so that a
    solution can be converted back.
    """

    def __init__(self, problem: Problem) -> None:
        self.leader, self.followers = take_apart(problem)
        self.origin = Origin(problem)
        self.variables = {variable.name: variable for variable in problem.x + problem.y}
        self._taken = {*self.variables, *problem.row_names, *problem.leader_row_names}
        self._clashes: Counter[str] = Counter()

    def new_name(self, wanted: str) -> str:
        """Reserve and return an unused name. If x is `wanted` but taken, try x', x'2, and so on."""
        name = wanted
        while name in self._taken:
            self._clashes[wanted] += 1
            count = self._clashes[wanted]
            name = f"{wanted}'{count if count > 1 else ''}"
        self._taken.add(name)
        return name

    def add_variable(self, owner: Player, variable: Variable) -> str:
        if (name := self.new_name(variable.name)) != variable.name:
            variable = replace(variable, name=name)
        owner.variables.append(variable)
        self.variables[variable.name] = variable
        return variable.name

    def change(self, variables: dict[str, Variable]) -> None:
        """Replace existing variables by these variables of the same names."""
        self.variables |= variables
        for player in (self.leader, *self.followers):
            player.variables = [variables.get(v.name, v) for v in player.variables]

    def add_row(self, owner: Player, name: str, terms: Terms, relation: str, rhs: float) -> str:
        name = self.new_name(name)
        owner.rows.append(Row(terms, relation, rhs, name))
        return name

    def divide_pessimists(self) -> None:
        """Divide each pessimistic follower into smaller followers that share no constraint.

        The best responses stay the same. But each new follower can then be scaled separately, and
        is copied only for the leader constraints that contain its variables.
        """
        stated = self.origin.stated
        blocks = dict(zip([v.name for v in stated.y], components(stated).tolist(), strict=True))
        blocks |= {w: blocks[y] for w, (_, y) in self.origin.products.factors.items()}
        self.followers = [
            part
            for each in self.followers
            for part in (_divided(each, blocks) if each.pessimistic else [each])
        ]

    def range_of(self, name: str) -> tuple[float, float]:
        """Return a variable's lower and upper bound, either of which may be infinite.

        Where possible, a missing bound is derived from the follower's constraints without products,
        and if necessary also from the leader's constraints on x alone.
        """
        check_timeout()
        variable = self.variables[name]
        ends = variable.lower, variable.upper
        for ranges in (self._by_follower_rows, self._by_all_rows):
            if math.isinf(ends[1] - ends[0]):
                ends = ranges.of(variable)
                if ranges is self._by_all_rows and math.isfinite(ends[1] - ends[0]):
                    self.origin = replace(self.origin, uses_leader_bounds=True)
        return ends

    @cached_property
    def _by_follower_rows(self) -> _Ranges:
        return _Ranges(self.origin.stated, with_leader_rows=False)

    @cached_property
    def _by_all_rows(self) -> _Ranges:
        return _Ranges(self.origin.stated, with_leader_rows=True)

    def summed(self) -> Problem:
        """Return the problem with one optimistic follower, whose objective is the sum of all.

        The followers share no constraint. So y is a best response of the combined follower exactly
        if each follower's part of y is a best response of that follower.
        """
        stated = self.origin.stated
        one = Player(stated.follower_sense)
        for each in self.followers:
            sign = 1 if each.sense == one.sense else -1
            one.objective |= {term: sign * value for term, value in each.objective.items()}
            one.rows += each.rows
            one.variables += each.variables
        return assemble(self.leader, [one], stated.name, stated.description)


def owners_of(followers: list[Player]) -> dict[str, int]:
    """Map each variable name of these followers to the index of its follower."""
    return {v.name: k for k, follower in enumerate(followers) for v in follower.variables}


def shares_of(terms: Terms, owners: dict[str, int], sign: int = 1) -> dict[int, Terms]:
    """Group the terms of a sum by the index of their owner, and multiply them by `sign`.

    Terms without a variable in `owners` are left out.
    """
    shares: dict[int, Terms] = {}
    for term, value in terms.items():
        for name in factors(term):
            if value and name in owners:
                shares.setdefault(owners[name], {})[term] = sign * value
    return shares


def _divided(follower: Player, blocks: dict[str, int]) -> list[Player]:
    """Return one follower for each group of this follower's variables, as numbered in `blocks`.

    The groups share no constraint. The first gets the constraints that contain no follower
    variable.
    """
    parts: dict[int, Player] = {}
    for variable in follower.variables:
        name = f"{follower.name} with {variable.name}"
        new = Player(follower.sense, name=name, pessimistic=follower.pessimistic)
        parts.setdefault(blocks[variable.name], new).variables.append(variable)
    if len(parts) == 1:
        return [follower]
    for block, objective in shares_of(follower.objective, blocks).items():
        parts[block].objective = objective
    first = next(iter(parts))
    for row in follower.rows:
        own = [blocks[name] for name in names_in(row.terms) if name in blocks]
        parts[min(own, default=first)].rows.append(row)
    return list(parts.values())


def linear_rows_alone(problem: Problem) -> ScaledProblem:
    """Return the problem with only the linear follower constraints and the leader's on x alone.

    Both objectives are dropped. Any bound that these constraints imply holds for every feasible y
    of the follower, even for one that is not a best response.
    """
    leader, followers = take_apart(problem)
    own = leader.names
    leader.rows = [row for row in leader.rows if names_in(row.terms) <= own]
    rows = [row for each in followers for row in each.rows]
    linear = [row for row in rows if all(isinstance(term, str) for term in row.terms)]
    leader.objective = {}
    return ScaledProblem(assemble(leader, [Player(rows=linear, variables=list(problem.y))], ""))


class _Ranges:
    """Derives missing variable bounds from the follower's constraints that have no products, and
    optionally from the leader's constraints on x alone.
    """

    def __init__(self, problem: Problem, with_leader_rows: bool) -> None:
        self._problem, self._with_leader_rows = problem, with_leader_rows
        self._places = {v.name: j for j, v in enumerate(problem.x + problem.y)}

    @cached_property
    def _prepared(self) -> tuple[tuple[Floats, Floats], Extremes]:
        model = linear_rows_alone(self._problem).model(self._with_leader_rows)
        return model.implied_bounds(), Extremes(model)

    def of(self, variable: Variable) -> tuple[float, float]:
        """Return the variable's lower and upper bound.

        A derived bound is rounded outwards to an integer, or to a multiple of the variable's step,
        so that it has no rounding error.
        """
        (implied, extremes), j = self._prepared, self._places[variable.name]
        ends = [variable.lower, variable.upper]
        for k, sign in enumerate((1, -1)):
            if math.isinf(ends[k]):
                end = implied[k][j]
                if math.isinf(end):
                    end = extremes.of(j, sign)
                    is_counted = variable.type != "continuous" or variable.step
                    end -= 0 if is_counted else sign * tolerances.FAILURE * (1 + abs(end))
                end = float(sign * np.floor(sign * end))
                ends[k] = end * (variable.step or 1)
        return min(ends), max(ends)
