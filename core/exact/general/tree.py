"""One tree of warm-started LPs, in which the follower's objections come in lazily.

Each node is a box. Once its LP has a whole x, the follower looks for a y that it likes better
than the LP's. If there is one, the box is divided: in the core no x can block that y, so the
follower's value is capped there, and each other part moves one variable that might block it.
Only a point that meets no objection is answered exactly, which is the costly step.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ...arithmetic import tolerances
from ...arithmetic.arrays import Floats, Ints, no_minus_zero
from ...arithmetic.rational import float_below
from ...cuts.directions import has_few_digits
from ...cuts.master import bound_integers
from ...follower.corners import Corners
from ...follower.estimates import Estimate, Estimates, estimate_of
from ...problem.form import Form
from ...processes.clock import Deadline
from ...solvers import LinearModel, SafeLp, is_small, optimise
from ...solvers.branching import Box, most_fractional
from ...solvers.safe_lp import Relaxed
from ...solvers.search import Search
from ...solvers.sizes import exact_lp_is_affordable
from ..search.findings import tolerance
from ..search.subsolver import Subsolver
from .boxes import MultiwayBranch, either_side

_MOST_OPEN_BYTES = 2**28
"""A tree that has more stops growing, and leaves its subsolver's time to the cuts."""
_BYTES_PER_BOX, _BYTES_PER_COLUMN = 1_000, 32
"""Roughly: Python's objects, and the bounds of the box and of its waiting siblings."""
_EARLY_BY = 0.25
"""Under a short time limit, the first early answer comes after this share of it."""
_DENSE = 0.5
"""The share of non-zeros in the linking part of A."""
_LEAST_NEWS = 1e-3
"""The share by which the bound must rise in a turn for the other subsolvers to hear of it."""
_MOST_BRANCHINGS_ON_Y = 40
"""For one x. After that, an engine finds the leader's best y there."""
_EARLY_SHARE, _EARLY_AFTER = 0.2, 1.0
"""The share of the time that goes to exact answers which the proof does not need yet, and the
seconds before the first. They give a solution to report at a time limit."""


def suits_a_tree(form: Form) -> bool:
    """With few values of x the tree is small. With dense rows a blocking cut has many ways out,
    which makes a master slow."""
    return has_few_digits(form) or has_dense_rows(form)


def has_dense_rows(form: Form) -> bool:
    return bool(form.steps.nnz >= _DENSE * len(form.unit) * len(form.linking))


class Tree:
    def __init__(self, subsolver: Subsolver, base: LinearModel) -> None:
        self.subsolver, self.form, self._base = subsolver, subsolver.form, base
        form = subsolver.form
        self._lp = SafeLp(base)
        self._exactly = self._lp.view.ill_conditioned or is_small(base)
        self._estimates = Estimates(subsolver.follower)
        self._corners = Corners(form)
        self._value = len(form.cost)
        """The column of d·y."""
        self._whole_y = form.nx + np.flatnonzero(form.integer[form.nx :])
        root = Box(-math.inf, base.lower, base.upper)
        self._open = Search(root, self._visit, may_pay=lambda bound: self._room(bound) > 0)
        self._branchings_left: dict[bytes, int] = {}
        self._clock = Deadline()
        self._early_seconds = _EARLY_SHARE * min(_EARLY_AFTER, _EARLY_BY * subsolver.deadline.left)
        self._objections = 0

    @classmethod
    def at_root(cls, subsolver: Subsolver, cap: float) -> Tree | None:
        """With `cap` on the follower's value. `None` if the first LP seems to be unbounded."""
        base = subsolver.base(cap)
        bound_integers(base, subsolver.form)
        tree = cls(subsolver, base)
        return None if tree._lp.solve(base.lower, base.upper).estimate == -math.inf else tree

    @property
    def full(self) -> bool:
        each = _BYTES_PER_BOX + _BYTES_PER_COLUMN * len(self._base.cost)
        return len(self._open) * each > _MOST_OPEN_BYTES

    @property
    def objections_per_visit(self) -> float:
        return self._objections / max(1, self._open.visits)

    def grow(self, turn: Deadline) -> None:
        """Visit nodes, the least bound first, until the turn is over."""
        subsolver, nodes = self.subsolver, self._open
        while subsolver.catch_up() and nodes.has_work() and not turn.passed and not self.full:
            subsolver.raise_bound(nodes.next_bound, _LEAST_NEWS)
            nodes.step()
        if nodes.has_work():
            subsolver.raise_bound(nodes.next_bound)
        else:
            subsolver.close()

    def _room(self, bound: float) -> float:
        return self.subsolver.room(bound, self._exactly)

    def _corner(self, box: Box) -> Ints:
        linking = self.form.linking
        return self._corners.tightest(box.lower[linking], box.upper[linking])

    def _capped(self, box: Box) -> Box:
        """A response that the tightest corner allows is open to the follower throughout."""
        estimate = self._estimates.known(self._corner(box))
        if estimate is None or estimate.value >= box.upper[self._value]:
            return box
        upper = box.upper.copy()
        upper[self._value] = estimate.value
        return box._replace(upper=upper)

    def _relaxed(self, box: Box) -> Relaxed:
        """The LP over a box. The warm engine's own value is never its bound."""
        found, deadline = self._lp.solve(box.lower, box.upper), self.subsolver.deadline
        if found.bound > -math.inf:
            return found
        # The multipliers proved nothing, mostly because a variable has no bound.
        model = self._base.relaxed()
        model.lower, model.upper = box.lower, box.upper
        if self._exactly or (
            found.point is not None and exact_lp_is_affordable(model, found.point)
        ):
            bound = float_below(self._lp.solve_exactly(box.lower, box.upper, deadline).value)
        else:
            bound = optimise(model, deadline).bound
        return Relaxed(bound, found.estimate, found.point)

    def _visit(self, box: Box) -> list[Iterator[Box]]:
        """The parts of a box that may still hold a better solution."""
        linking = self.form.linking
        box = self._capped(box)
        relaxed = self._relaxed(box)
        box = box._replace(bound=max(box.bound, relaxed.bound))
        if self._room(box.bound) <= 0:
            return []
        box = self._within_reach(box, relaxed)
        point = np.zeros(len(box.lower)) if relaxed.point is None else relaxed.point
        point = np.clip(point, box.lower, box.upper)
        if (j := most_fractional(point, linking)) is not None:
            return [either_side(box, j, point[j])]
        point[linking] = no_minus_zero(np.round(point[linking]))
        return self._visit_whole_x(box, point, relaxed)

    def _within_reach(self, box: Box, relaxed: Relaxed) -> Box:
        """Without the values of x that their reduced costs rule out."""
        room = self._room(relaxed.bound)
        if relaxed.reduced is None or room == math.inf:
            return box
        linking = self.form.linking
        reduced, least, most = relaxed.reduced[linking], box.lower[linking], box.upper[linking]
        steps = room / np.maximum(np.abs(reduced), tolerances.LP_ZERO)
        reach = np.floor(steps + tolerances.FRACTIONAL)
        wants_more, wants_less = reduced < -tolerances.ENGINE, reduced > tolerances.ENGINE
        lower, upper = box.lower.copy(), box.upper.copy()
        lower[linking] = np.where(wants_more, np.maximum(least, most - reach), least)
        upper[linking] = np.where(wants_less, np.minimum(most, least + reach), most)
        return Box(box.bound, lower, upper)

    def _visit_whole_x(self, box: Box, point: Floats, relaxed: Relaxed) -> list[Iterator[Box]]:
        """From the cheapest means to the costliest, until one of them divides the box."""
        linking, state = self.form.linking, self.form.state(point)
        key = point[linking].tobytes()
        self._answer_early(point)
        objection = self._objection(point, state)
        if objection is None and key not in self._branchings_left:
            is_light = self._estimates.seek(state, self.subsolver.deadline)
            self._branchings_left[key] = _MOST_BRANCHINGS_ON_Y if is_light else 0
            objection = self._objection(point, state)
        if objection is None:
            j = most_fractional(point, self._whole_y)
            if j is not None and self._branchings_left[key] > 0:
                self._branchings_left[key] -= 1
                return [either_side(box, j, point[j])]
            if self._open.next_bound < box.bound - tolerance(box.bound):
                return [iter([box])]  # a cheaper box may spare it the answer
            self._answer(point)
            objection = self._objection(point, state)
        if objection is None:  # this x is settled, so every other one is left
            return [MultiwayBranch(box, point, linking, linking).parts(relaxed)]
        self._objections += 1
        blockable = objection.needs > self._corner(box)
        rising = linking[blockable @ self._corners.falling < 0]
        falling = linking[blockable @ self._corners.rising > 0]
        branch = MultiwayBranch(box, point, rising, falling)
        return [branch.parts(relaxed), iter([branch.core()])]

    def _objection(self, point: Floats, state: Ints) -> Estimate | None:
        """A response to the point's x that the follower likes clearly better than its y."""
        estimate = self._estimates.known(state)
        value = point[self._value]
        if estimate is None or estimate.value >= value - tolerance(value):
            return None
        return estimate

    def _answer(self, point: Floats) -> None:
        response = self.subsolver.answer(self._base.rounded(point)[: self._value])
        if response is not None:
            self._estimates.keep(estimate_of(response))

    def _answer_early(self, point: Floats) -> None:
        start = self._clock.elapsed
        if self._early_seconds < _EARLY_SHARE * start:
            self._answer(point)
            self._early_seconds += self._clock.elapsed - start
