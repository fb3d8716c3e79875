"""The structural properties of a problem by which `portfolio/methods.py` chooses a method."""

from __future__ import annotations

from functools import cached_property, lru_cache

import numpy as np
from scipy.sparse import csr_array

from ...arithmetic.intervals import activity_range
from ...arithmetic.rational import Rational, all_integers, rationals
from ...problem.form import PROBLEMS_KEPT, Form
from ...rewriting.separate import groups_apart
from .actions import LeaderActions
from .graph import Graph, graph_of
from .knapsack import KnapsackStructure, recognise

_FEW_CHOICES = 20_000
"""Up to this number of leader decisions, all can be tried, at one or two milliseconds each."""


class Structure:
    """The structural properties of one problem, most of them computed on first use."""

    def __init__(self, form: Form) -> None:
        self.form, self.actions = form, LeaderActions(form)

    @cached_property
    def opposition(self) -> Rational | None:
        """The factor k > 0 for which the leader's cost of y is −k times the follower's objective.

        It is `None` if there is no such factor.
        """
        costs, values = self.form.cost[self.form.nx :], self.form.d
        used = values != 0
        if not used.any() or (np.sign(costs) != -np.sign(values)).any():
            return None
        ratios = set((-rationals(costs[used]) / rationals(values[used])).tolist())
        return ratios.pop() if len(ratios) == 1 else None

    @property
    def value_decides(self) -> bool:
        """True if the follower's optimal value φ determines what its response costs the leader.

        This holds if the players' objectives in y are opposed and no leader constraint contains a
        y.
        """
        return self.opposition is not None and bool(self.form.uncoupled.all())

    @cached_property
    def knapsack(self) -> KnapsackStructure | None:
        return recognise(self.form)

    @cached_property
    def blocks(self) -> int:
        """The number of independent followers that each get their own decision diagram.

        These are the named followers, or else groups of y variables that share no constraint. The
        number is 0 if the follower's problem should not be divided.
        """
        return len(groups_apart(self.form))

    @cached_property
    def graph(self) -> Graph | None:
        return graph_of(self.form.B)

    @cached_property
    def has_integer_vertices(self) -> bool:
        """True if the follower's LP relaxation has only integer vertices for every x, because it is
        a network flow with integer right-hand sides and bounds.
        """
        form, nx = self.form, self.form.nx
        if self.graph is None:
            return False
        on_x = form.rows.matrix[:, :nx]
        scales = self.graph.scales
        rests = form.rows.rhs % scales, on_x.data % np.repeat(scales, np.diff(on_x.indptr))
        return not any(map(np.any, rests)) and all_integers(
            np.append(form.lower[nx:], form.upper[nx:])
        )

    @property
    def is_linear(self) -> bool:
        """True if the follower's optimal value always equals that of its LP relaxation."""
        return self.form.problem.has_linear_follower or self.has_integer_vertices

    @cached_property
    def may_drop(self) -> bool:
        """True if, for every x, y = 0 is feasible and any y can be decreased to 0 and stay
        feasible.
        """
        form, moves, nx = self.form, self.actions, self.form.nx
        if (form.B.data > 0).any() or form.lower[nx:].any() or (form.upper[nx:] < 0).any():
            return False
        least = activity_range(csr_array(form.rows.matrix[:, :nx]), moves.lower, moves.upper).least
        return bool((least >= form.rows.rhs).all())

    @cached_property
    def choices(self) -> int | None:
        """An upper bound on the number of leader decisions, or `None` if there are too many to
        try.
        """
        return self.actions.choices(_FEW_CHOICES)

    @property
    def has_few_lps(self) -> bool:
        """True if the follower is a linear program and there are few enough leader decisions to try
        all.
        """
        return self.choices is not None and self.form.problem.has_linear_follower

    def facts(self) -> list[str]:
        """Return the phrases for `Solution.structure`. Programs compare them, so they must not
        change.
        """
        moves = self.actions
        found = {
            "the players are opposed": self.opposition is not None,
            "the follower is a linear program": self.form.problem.has_linear_follower,
            "the follower's rows are those of a flow in a graph": (
                self.graph is not None and self.graph.nodes.any()
            ),
            "the leader's bans only take options away": (
                len(moves.columns) and moves.only_restrict_follower and moves.have_nonnegative_fees
            ),
            "the follower may always drop a variable": self.may_drop,
            "the follower packs one knapsack": self.knapsack is not None,
            f"y falls into {self.blocks:,} independent blocks": self.blocks > 1,
            f"the leader has at most {self.choices or 0:,} choices": self.choices,
        }
        return [fact for fact, holds in found.items() if holds]


@lru_cache(maxsize=PROBLEMS_KEPT)
def structure_of(form: Form) -> Structure:
    return Structure(form)
