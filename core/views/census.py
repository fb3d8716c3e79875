"""List every leader decision x of a small problem, with its φ and its path in a network.

The paths of a network do not match the feasible x one to one. The binary digits of an integer
variable can encode a value above its upper bound. And an infeasible x, for which no y satisfies all
constraints, may take any path.
"""

from __future__ import annotations

import contextlib
import itertools
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from ..arithmetic.arrays import Bools, Floats, Ints
from ..bounds.enumeration import enumeration_of
from ..bounds.sources import EnumerationSource, SolverSource
from ..bounds.splitting.cell_models import CellModels
from ..bounds.splitting.cells import Cell
from ..bounds.splitting.enumerated_cells import EnumeratedModels
from ..follower.follower import follower_of
from ..follower.response import Response
from ..network.layers import columns, digit_of, root_state
from ..network.network import Network, StateBoxes
from ..problem.form import PROBLEMS_KEPT, Form
from ..processes.clock import Deadline, OutOfTime
from ..solvers import Outcome, optimise

MOST_X, MOST_X_BY_SOLVER = 4096, 256
"""The most leader decisions that are listed one by one. The lower limit, `MOST_X_BY_SOLVER`,
applies if the problem is too large for a table of all x and y, so that each x needs its own solves.
"""
_SECONDS = 3.0
"""The default time limit for listing every x. It is short because a picture can be drawn without
the list.
"""


@dataclass(frozen=True)
class Census:
    """Every leader decision x in range, with A x, the follower's optimal value φ and feasibility.

    Each array has one row for each x. Leader variables that do not appear in the follower's problem
    are 0.
    """

    form: Form
    source: SolverSource
    xs: Floats
    states: Ints
    phi: Floats
    """The follower's optimal value for each x, or +∞ if the follower has no feasible response."""
    is_feasible: Bools
    """For each x, true if some y satisfies all constraints with it, including the leader's."""

    def relaxed(self, k: int, response: Response, deadline: Deadline) -> Outcome:
        """Return the leader's best solution with the k-th x, among the y that are at least as good
        for the follower as the given response.
        """
        x = self.xs[k, self.form.linking]
        outcome = self._models.solve(Cell({}, x, x, response.value, response.limit), deadline)
        if outcome.status == "time_limit":
            raise OutOfTime
        return outcome

    @cached_property
    def _models(self) -> CellModels | EnumeratedModels:
        return self.source.cell_models()


@lru_cache(maxsize=PROBLEMS_KEPT)
def _kept(form: Form) -> list[Census | None]:
    """Return the cached list in which `census_of` stores its results for this problem."""
    return []


def census_of(form: Form, deadline: Deadline | None = None) -> Census | None:
    """Return the list of every x of the problem, or `None` if there are too many x.

    If time runs out, a given `deadline` raises `OutOfTime`. Without a deadline, the limit is
    `_SECONDS`, and the result is then `None`.
    """
    kept = _kept(form)
    if deadline is not None and not any(kept):
        kept.append(_counted(form, deadline))
    if not kept:
        found = None
        with contextlib.suppress(OutOfTime):
            found = _counted(form, Deadline(_SECONDS))
        kept.append(found)
    return kept[-1]


def _counted(form: Form, deadline: Deadline) -> Census | None:
    linking = form.linking
    if np.log2((form.most - form.least + 1)[linking]).sum() > np.log2(MOST_X):
        return None
    ranges = [np.arange(form.least[j], form.most[j] + 1) for j in linking]
    xs = np.zeros((int(np.prod([len(each) for each in ranges])), form.nx))
    enumeration = enumeration_of(form)
    if enumeration is None and len(xs) > MOST_X_BY_SOLVER:
        return None
    xs[:, linking] = list(itertools.product(*ranges))
    states = np.asarray((form.state_matrix @ xs.T.astype(np.int64)).T)
    phi = follower_of(form).values(states, deadline)
    if np.isnan(phi).any():
        raise OutOfTime
    if enumeration is not None:
        known = {tuple(x) for x in enumeration.xs[:, linking].tolist()}
        feasible = [tuple(x) in known for x in xs[:, linking].tolist()]
        return Census(form, EnumerationSource(enumeration), xs, states, phi, np.array(feasible))
    pairs = zip(xs, phi, strict=True)
    feasible = [value < np.inf and _is_feasible(form, x, deadline) for x, value in pairs]
    return Census(form, SolverSource(form), xs, states, phi, np.array(feasible))


def _is_feasible(form: Form, x: Floats, deadline: Deadline) -> bool:
    """Return whether some y satisfies all constraints with this x, including the leader's.

    The caller must know that the follower has a feasible response to x. No solve is then needed if
    the user wrote no leader constraints, because those that valuenet adds when it reformulates a
    problem can always be satisfied.
    """
    if not len(form.stated.h):
        return True
    model = form.model().without_cost()
    model.lower[form.linking] = model.upper[form.linking] = x[form.linking]
    status = optimise(model, deadline).status
    if status == "time_limit":
        raise OutOfTime
    return status == "optimal"


def bits_of(network: Network, xs: Floats) -> Ints:
    """Return the arc, 0 or 1, that each x takes in each layer of the network."""
    integers = xs.astype(np.int64)
    bits = np.zeros((len(xs), len(network.layers)), np.int64)
    for depth, layer in enumerate(network.layers):
        least = int(network.form.least[layer.variable])
        bits[:, depth] = digit_of(integers[:, layer.variable] - least, layer.weight)
    return bits


def nodes_of(network: Network, bits: Ints) -> Ints:
    """Return the node that each x reaches in each layer, or -1 after its path has ended.

    `bits` has the arcs that each x takes, as `bits_of` returns them.
    """
    nodes = np.zeros((len(bits), len(network.widths)), np.int64)
    for depth, children in enumerate(network.children):
        nodes[:, depth + 1] = np.vstack([children, [-1, -1]])[nodes[:, depth], bits[:, depth]]
    return nodes


def arcs_taken(network: Network, bits: Ints) -> list[Bools]:
    """Return, for each arc of each layer, whether it is on the path of one of these x to a
    terminal.
    """
    nodes = nodes_of(network, bits)
    arrives = nodes[:, -1] >= 0
    taken = [np.zeros(children.shape, bool) for children in network.children]
    for depth, layer in enumerate(taken):
        layer[nodes[arrives, depth], bits[arrives, depth]] = True
    return taken


class Traffic(NamedTuple):
    """A summary of how the leader decisions x pass through the nodes of a network.

    An x is *covered* if the network's terminal values are valid for it. Each list has one entry for
    each layer.
    """

    x_count: int
    covered: Ints
    """The binary digits of each x for which the terminal values are valid. These are either the
    feasible x or all x within the variables' ranges.
    """
    paths: list[Ints]
    """For each node, the number of paths from the root to it that keep x within its ranges."""
    covered_paths: list[Ints]
    """For each node, the number of paths from the root to it that are taken by an x in
    `covered`.
    """
    boxes: list[StateBoxes]
    """The box of states of each node. After splitting, it is the smallest box around the states of
    the x in `covered`. Otherwise it is the box that merging made.
    """
    worst: dict[int, tuple[Floats, Floats]]
    """For each terminal of a network built by splitting, the x in `covered` whose φ is worst for
    the follower, and a best response to that x.
    """

    @property
    def leaves_some_out(self) -> bool:
        return len(self.covered) < self.x_count


def traffic_of(network: Network) -> Traffic | None:
    """Return a summary of which leader decisions x pass through each node of the network.

    The result is `None` if the network is empty, or if its x cannot all be listed. It is also
    `None` for an exact network that was not built by splitting and is valid for every x.
    """
    is_plain = network.exact and not network.from_cells and not network.leader_feasible_only
    census = None if is_plain or not network.nodes else census_of(network.form)
    if census is None:
        return None
    is_covered = np.ones(len(census.xs), bool)
    if network.from_cells or network.leader_feasible_only:
        is_covered = census.is_feasible
    bits = bits_of(network, census.xs)
    nodes = nodes_of(network, bits)
    boxes, worst = list(network.boxes()), {}
    if network.from_cells:
        boxes = _narrowed(network, boxes, bits, nodes)
        boxes = _narrowed(network, boxes, bits[is_covered], nodes[is_covered])
        worst = _worst(census, np.where(is_covered, nodes[:, -1], -1))
    paths = _paths(network, bits, nodes)
    covered_paths = _paths(network, bits[is_covered], nodes[is_covered])
    return Traffic(len(bits), bits[is_covered], paths, covered_paths, boxes, worst)


def _paths(network: Network, bits: Ints, nodes: Ints) -> list[Ints]:
    """Return, for each layer, the number of different paths on which the given x reach each node.

    `bits` and `nodes` have the arcs and the nodes on the path of each x. All x that take the same
    arcs above a layer count as one path to that layer.
    """
    counts = []
    for depth, width in enumerate(network.widths):
        _, first = np.unique(bits[:, :depth] @ 2 ** np.arange(depth), return_index=True)
        reached = nodes[first, depth]
        counts.append(np.bincount(reached[reached >= 0], minlength=width))
    return counts


def _narrowed(
    network: Network, boxes: list[StateBoxes], bits: Ints, nodes: Ints
) -> list[StateBoxes]:
    """Return each node's box (a range for each entry of A x), shrunk to fit the x that reach it.

    `bits` and `nodes` have the arcs and the nodes on the path of each x. A node that none of these
    x reaches keeps its box.
    """
    states, found = np.tile(root_state(network.form), (len(bits), 1)), boxes[:1]
    for depth, column in enumerate(columns(network.form.state_matrix, network.layers), 1):
        states = states + bits[:, depth - 1, None] * column
        low, high = (corner.copy() for corner in boxes[depth])
        for node in np.setdiff1d(nodes[:, depth], [-1]):
            here = states[nodes[:, depth] == node]
            low[node], high[node] = here.min(axis=0), here.max(axis=0)
        found.append((low, high))
    return found


def _worst(census: Census, terminals: Ints) -> dict[int, tuple[Floats, Floats]]:
    found = {}
    for terminal in np.setdiff1d(terminals, [-1]).tolist():
        k = np.where(terminals == terminal, census.phi, -np.inf).argmax()
        if response := follower_of(census.form).respond(census.states[k]):
            found[terminal] = census.xs[k], response.y
    return found
