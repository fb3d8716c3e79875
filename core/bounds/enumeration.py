"""A speed-up: a table of all x and y of a small problem, from which bounds are read without a
solver.

A sweep solves hundreds of models that differ only in a box of x and in an upper limit on d·y. One
table gives the optima of all these models. For each x and each limit, it holds the leader's lowest
cost with a y that satisfies all constraints.
"""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, vstack

from ..arithmetic.arrays import Floats, Ints
from ..arithmetic.rational import float_below, floats_are_exact, rationals
from ..follower.follower import follower_of
from ..network.layers import digit_of
from ..network.network import Network
from ..problem.form import Form
from ..solvers import Outcome

_MOST_PAIRS = 2**21
"""The largest number of pairs (x, y) to enumerate. The table then takes at most 16 MB."""
_MOST_POINTS = 2**14
"""The largest number of x, and of y, to enumerate, since one query may scan all of them."""
_MOST_CHECKS = 2**26
"""The limit on the number of pairs (x, y) times the number of constraints.

That many checks take about a tenth of a second.
"""


class Enumeration:
    """A table of the leader's lowest cost for each x and each limit on the follower's objective.

    `xs` lists the leader decisions for which some y satisfies the constraints of both players.
    Methods refer to a leader decision by its index in `xs`.
    """

    def __init__(self, form: Form, matrix: csr_array, right_sides: Floats) -> None:
        self.form, nx = form, form.nx
        xs, ys = _all_points(form, slice(nx)), _all_points(form, slice(nx, None))
        self._ys = ys = ys[np.argsort(ys @ form.d, kind="stable")]
        self._values = ys @ form.d
        fits = np.ones((len(ys), len(xs)), bool)
        lacking = right_sides[:, None] - matrix[:, :nx] @ xs.T
        for given, needed in zip(matrix[:, nx:] @ ys.T, lacking, strict=True):
            fits &= given[:, None] >= needed
        possible = fits.any(axis=0)
        self.xs, fits = xs[possible], fits[:, possible]
        self.states = (form.state_matrix @ self.xs.T.astype(np.int64)).T
        self._linking = np.ascontiguousarray(self.xs[:, form.linking].T)
        self._boxes: dict[bytes, Ints] = {}

        x_costs = self.xs @ form.cost[:nx]
        least = np.full((len(ys) + 1, len(self.xs)), math.inf)
        for k, y_cost in enumerate((ys @ form.cost[nx:]).tolist()):
            least[k + 1] = least[k]
            np.minimum(least[k], x_costs + y_cost, out=least[k + 1], where=fits[k])
        self._least = np.ascontiguousarray(least.T)
        """Entry (i, k) is the leader's lowest cost for decision i with one of the first k y.

        The y are sorted by d·y, so the follower's favourite comes first.
        """

    def within(self, lower: Floats, upper: Floats) -> Ints:
        """Return the indices of the `xs` whose linking variables are within these bounds."""
        key = lower.tobytes() + upper.tobytes()
        if key not in self._boxes:
            inside = (lower[:, None] <= self._linking) & (self._linking <= upper[:, None])
            self._boxes[key] = np.flatnonzero(inside.all(axis=0))
        return self._boxes[key]

    def tightened(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats] | None:
        """Return the tightest bounds on the linking variables that keep the same feasible x.

        Return `None` if no feasible x lies between `lower` and `upper`.
        """
        chosen = self.within(lower, upper)
        if not len(chosen):
            return None
        xs = self._linking[:, chosen]
        lower, upper = xs.min(axis=1), xs.max(axis=1)
        self._boxes[lower.tobytes() + upper.tobytes()] = chosen
        return lower, upper

    def high_point(self) -> Outcome:
        """Return the optimum of the high-point relaxation."""
        return self.optimum(np.arange(len(self.xs)), math.inf)

    @cached_property
    def solution(self) -> Floats | None:
        """Return an optimal solution (x, y) of the bilevel problem, or `None` if there is none.

        Callers use it to recognise a bound that has reached the optimum.
        """
        values = follower_of(self.form).values(self.states)
        return self.optimum(np.arange(len(self.xs)), values).point

    def flow_optimum(self, network: Network) -> Outcome:
        """Return the optimum of a network's flow model, read from the enumeration table.

        For each x, the follower's objective d·y may be at most the value of the terminal at which
        the path of x ends.
        """
        if not len(network.values):
            return Outcome("infeasible", math.inf, proved=True)
        chosen, node = np.arange(len(self.xs)), np.zeros(len(self.xs), np.int64)
        for layer, children in zip(network.layers, network.children, strict=True):
            j = layer.variable
            above_least = (self.xs[chosen, j] - self.form.least[j]).astype(np.int64)
            node = children[node, digit_of(above_least, layer.weight)]
            chosen, node = chosen[node >= 0], node[node >= 0]
        limits = network.limits(np.arange(len(network.values)))
        return self.optimum(chosen, np.array([float_below(limit) for limit in limits])[node])

    def optimum(self, chosen: Ints, limits: Floats | float) -> Outcome:
        """Return the leader's cheapest solution (x, y) with a `chosen` x and a y within `limits`.

        `chosen` holds indices in `xs`. `limits` holds one upper limit on the follower's objective
        d·y for each chosen x, or a single limit for all of them.
        """
        costs = self._least[chosen, np.searchsorted(self._values, limits, side="right")]
        if costs.min(initial=math.inf) == math.inf:
            return Outcome("infeasible", math.inf, proved=True)
        i, cost = chosen[costs.argmin()], float(costs.min())
        # Among the y that are cheapest for the leader, take the best one for the follower.
        k = np.argmax(self._least[i] == cost) - 1
        point = np.append(self.xs[i], self._ys[k])
        return Outcome("optimal", cost, [point], rationals(point).tolist(), proved=True)

    def steps(self, chosen: Ints) -> list[tuple[float, float]]:
        """Return the leader's lowest cost over the `chosen` x, as a step function of a limit.

        That limit is an upper limit on the follower's objective d·y. Each pair holds a limit at
        which the cost falls, and the cost from that limit on.
        """
        costs = self._least[chosen].min(axis=0)
        falls = costs[1:] < costs[:-1]
        return list(zip(self._values[falls].tolist(), costs[1:][falls].tolist(), strict=True))


def enumeration_of(form: Form) -> Enumeration | None:
    """Return the table of all x and y, or `None` if the problem is not suitable.

    The problem must be small and all-integer, and floats must hold all of its sums exactly.
    """
    counts = form.most - form.least + 1
    if not form.is_all_integer or not (counts >= 1).all():
        return None
    digits = np.log2(counts)
    matrix = csr_array(vstack([form.rows.matrix, form.leader_rows.matrix]))
    most_pairs = min(_MOST_PAIRS, _MOST_CHECKS / max(matrix.shape[0], 1))
    digits_of_one_player = max(digits[: form.nx].sum(), digits[form.nx :].sum())
    if digits.sum() > math.log2(most_pairs) or digits_of_one_player > math.log2(_MOST_POINTS):
        return None
    sums = csr_array(vstack([matrix, csr_array([form.cost, form.value])]))
    if not floats_are_exact(sums, 2 * np.array([form.least, form.most])):
        return None
    return Enumeration(form, matrix, np.concatenate([form.rows.rhs, form.leader_rows.rhs]))


def _all_points(form: Form, variables: slice) -> Floats:
    """Return every integer point within the bounds of these variables, one point in each row."""
    least, most = form.least[variables], form.most[variables]
    points = np.zeros((1, 0))
    for low, high in zip(least, most, strict=True):
        values = np.arange(low, high + 1)
        earlier = np.repeat(points, len(values), axis=0)
        points = np.column_stack([earlier, np.tile(values, len(points))])
    return points
