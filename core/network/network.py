"""The value network: Definitions 1 and 3 of the paper (§4.1, §6.1).

Each layer decides one binary variable, or one binary digit of an integer variable. Each x is one
path from the root, and the terminal at its end holds the follower's optimal value φ, or a bound on
it. The network is stored as one array of children for each layer.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from ..above import call_above
from ..arithmetic.arrays import Bools, Floats, Ints
from ..arithmetic.grouping import fold
from ..arithmetic.rational import Rational, as_rational
from ..errors import InputError
from ..formats.models.additions import add_equations
from ..problem.checks import as_number
from ..problem.form import Form
from ..problem.user_states import box_text
from .given_values import working_value
from .layers import Layer, columns, digit_of, root_state
from .user_boxes import BoxColumns
from .user_model import Z, flow_equations

if TYPE_CHECKING:
    import networkx
    import pyvis.network

StateBoxes = tuple[Ints, Ints]
"""The corners ℓ and r of the boxes of states in one layer, as two arrays with a row for each
node.
"""
_MOST_GRAPH_ENTRIES = 1_000_000
"""The largest product of nodes and constraints for which an exported graph includes its boxes as
numbers. At this size they take 200 MB.
"""


class NetworkArc(NamedTuple):
    """An arc from node `source` at `depth` to node `target` at the next depth."""

    depth: int
    source: int
    target: int
    bit: int
    variable_name: str
    amount: float
    """The amount that the arc adds to its variable, in the user's units. It is 0 on a 0-arc."""


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """The follower's value function φ as a layered network.

    Each leader decision x is a path from the root to a terminal, which holds a value of the
    follower's objective. `state_network`, `reduced_network` and `approximate_network` return a
    network, and a `Bound` contains one. Jupyter shows it as a picture.

    The public methods are `value`, `arcs`, `state_boxes`, `with_values`, `add_to`, `save`,
    `to_networkx` and `to_pyvis`. The other methods are internal.

    Attributes:
        widths: The number of nodes in each layer, from the root to the terminals.
        nodes: The total number of nodes.
        terminal_values: Each terminal's value, in the follower's own sense and units.
        exact: True if the path of each x ends at φ of that x. Otherwise, a path may end at a value
            that is worse for the follower than φ.
        leader_feasible_only: True if the terminal values are valid only for the x that satisfy
            the leader's constraints.
        has_given_values: True if the terminal values come from `with_values`, and so are unproven.
        start: The value at the root of each variable that has layers, in the order of the layers.
        constraints: The names of the columns of `state_boxes`, as in a `WideLayer`.

    Example:
        >>> import valuenet.core as vn
        >>> network = vn.reduced_network(vn.read("symmetry"), order="natural")
        >>> network.widths
        [1, 2, 2, 3]
        >>> sorted(network.terminal_values)
        [-5.0, -2.0, 0.0]
        >>> network.value({"x3": 1})
        -2.0
    """

    form: Form
    layers: tuple[Layer, ...]
    children: tuple[Ints, ...]
    """`children[depth][node, bit]` is a node of the next layer, or -1 where there is no arc."""
    values: Floats
    """The value of each terminal in the working form, where the follower minimises."""
    kind: str
    """The type of network: "state", "reduced" or "approximate"."""
    exact: bool
    leader_feasible_only: bool
    unstrengthened: Floats | None = None
    """The terminal values before strengthening, or `None` if they are not recorded."""
    fractions: Mapping[float, Rational] = field(default_factory=dict)
    """The exact rational number for each float in `values` that was rounded up, such as 10/3."""
    from_cells: bool = False
    """True if each terminal's value bounds φ over the x that reach it, as after splitting. False if
    it was first computed for the terminal's box, usually at the tightest corner.
    """
    least_state: Ints | None = None
    """A lower bound on the state of every feasible x, if the network uses one. The tightest corners
    of the boxes are raised to it.
    """
    has_given_values: bool = False

    def limits(self, terminals: Ints) -> list[Rational]:
        """Return each terminal's limit on the follower's scaled objective, exactly if known."""
        return [self.fractions.get(value, value) for value in self.values[terminals].tolist()]

    @property
    def widths(self) -> list[int]:
        """Return the number of nodes in each layer, from the root to the terminals."""
        return [*map(len, self.children), len(self.values)]

    @property
    def nodes(self) -> int:
        """Return the total number of nodes in all layers."""
        return sum(self.widths)

    @property
    def terminal_values(self) -> list[float]:
        """Return each terminal's value, in the follower's own sense and units."""
        return [self.form.follower_objective(value) for value in self.values.tolist()]

    @property
    def start(self) -> dict[str, float]:
        """Return each variable's value at the root. The arcs of a path add their amounts to it."""
        x, least = self.form.problem.x, self.form.grid.back(self.form.least)
        return {x[layer.variable].name: float(least[layer.variable]) for layer in self.layers}

    @property
    def constraints(self) -> tuple[str, ...]:
        """Return the constraint names that label the columns of `state_boxes`."""
        return BoxColumns(self.form).names

    def __repr__(self) -> str:
        size = f"{self.nodes:,} nodes, widest layer {max(self.widths):,}"
        if self.form.problem.grid:
            size += ", for the gridded problem"
        status = "exact" if self.exact else "a relaxation"
        if self.has_given_values:
            status = "with given terminal values"
        return f"<Network: {self.kind}, {status}, {size}>"

    def bits(self, x: Sequence[float] | Mapping[str, float] | Floats) -> list[int] | None:
        """Return which arc, 0 or 1, the leader decision x takes in each layer.

        The result is `None` if a linking variable is out of range or not on its grid of values.
        """
        form = self.form
        if not isinstance(x, Mapping) and form.nx != len(x) == len(form.stated.x):
            # This network is for one of several followers, and has only some of the x.
            x = dict(zip([v.name for v in form.stated.x], x, strict=True))
        if isinstance(x, Mapping):
            if unknown := set(x) - {v.name for v in form.stated.x}:
                raise InputError(f"{min(unknown)} is not a leader variable.")
            x = [x.get(v.name, 0) for v in form.problem.x]
        if len(x) != form.nx:
            raise InputError(
                f"x has length {len(x)}, but the leader has {len(form.stated.x)} variables."
            )
        at = form.grid.forward(x)
        if any(not form.least[j] <= at[j] <= form.most[j] or at[j] % 1 for j in form.linking):
            return None
        above_least = at - form.least[: form.nx]
        return [digit_of(int(above_least[layer.variable]), layer.weight) for layer in self.layers]

    def path(self, x: Sequence[float] | Mapping[str, float] | Floats) -> list[int]:
        """Return the node that x reaches in each layer.

        The list ends early at a missing arc. It is empty if x is out of range or off its grid, or
        if the network has no terminal.
        """
        bits = self.bits(x)
        if bits is None or not len(self.values):
            return []
        path = [0]
        for children, bit in zip(self.children, bits, strict=True):
            if children[path[-1], bit] < 0:
                break
            path.append(int(children[path[-1], bit]))
        return path

    def path_of(self, point: Floats) -> list[int]:
        """Return the nodes on the path of the x in `point`, such as a solver's solution.

        In `point`, a variable on a grid is given as a number of steps.
        """
        return self.path(self.form.grid.back(point[: self.form.nx]))

    def value(self, x: Sequence[float] | Mapping[str, float] | Floats) -> float | None:
        """Return the value of the terminal at the end of the path of x.

        Args:
            x: The leader's values, in the problem's order or by name. A name left out is 0.

        Returns:
            The terminal's value, or `None` if x has no path. An x may have no path because it is
            out of range, leaves the follower infeasible, or violates a leader constraint.

        Raises:
            InputError: If x has the wrong length, or a name that is not a leader variable.
        """
        path = self.path(x)
        reached = len(path) == len(self.widths)
        return self.form.follower_objective(self.values[path[-1]]) if reached else None

    def arcs(self) -> list[NetworkArc]:
        """List the arcs, from the root down.

        Returns:
            Named tuples. An arc leads from node `source` at `depth` to node `target` at the next
            depth. It adds `amount` to the variable `variable_name`, and its `bit` is 0 or 1.
        """
        found = []
        for depth, (layer, children) in enumerate(zip(self.layers, self.children, strict=True)):
            variable = self.form.problem.x[layer.variable]
            amounts = 0.0, float(layer.weight * as_rational(variable.step or 1.0))
            for node, bit in np.argwhere(children >= 0).tolist():
                child = int(children[node, bit])
                found.append(NetworkArc(depth, node, child, bit, variable.name, amounts[bit]))
        return found

    def state_boxes(self) -> list[tuple[Floats, Floats]]:
        """Return each node's box: the smallest and the largest A x over the paths to the node.

        Returns:
            For each depth, two arrays `low` and `high` in the problem's own units and signs. They
            have a row for each node, and a column for each of the `constraints`.
        """
        box_columns = BoxColumns(self.form)
        return [box_columns.converted(*box) for box in self.boxes()]

    def with_values(self, values: Iterable[float]) -> Network:
        """Return a copy of the network with other terminal values.

        A bound from the copy is valid if, for every feasible x, the value at the end of its path is
        equal to φ of x or worse for the follower. This condition is not checked.

        Args:
            values: One number for each terminal, in the follower's own sense and units.

        Returns:
            A `Network` that has `has_given_values` set, and is not `exact`.

        Raises:
            InputError: If `values` does not have exactly one finite number for each terminal.
        """
        if not isinstance(values, Iterable) or isinstance(values, str | Mapping | set):
            raise InputError("The values must be a list with a number for each terminal.")
        given, working = list(values), self.values.copy()
        if len(given) != len(working):
            raise InputError(
                f"The list of values has length {len(given):,}, but the number of terminals is "
                f"{len(working):,}."
            )
        for k, (old, value) in enumerate(zip(self.terminal_values, given, strict=True)):
            new = as_number(value, f"The value of terminal {k}")
            if new != old:  # an unchanged value keeps the digits that are not shown
                working[k] = working_value(self.form, new)
        return replace(
            self, values=working, exact=False, unstrengthened=None, has_given_values=True
        )

    def add_to(self, model: Any, x: Mapping[str, Any], name: str = "network") -> Any:
        """Add the flow model to your own model, as in `follower_cost <= network.add_to(model, x)`.

        The new constraints keep x on a path, and set a new variable z to the value of that path's
        terminal. You then add the constraint on the follower's objective yourself: it is at most z
        if the follower minimises, and at least z if the follower maximises.

        Args:
            model: A model of python-mip, Pyomo or PuLP.
            x: The model's variable for each name in `start`. Other entries are ignored.
            name: The prefix of the new names, or the name of the new block in Pyomo. A number is
                appended if the model already uses this name.

        Returns:
            The model's new variable z, in the follower's own sense and units.

        Raises:
            InputError: If x lacks a variable of this model, or the network is for a pessimistic
                follower whose ties matter to the leader. The model is then not changed.
        """
        form = self.form
        if form.origin.tie_weight or not form.origin.is_exact:
            raise InputError(
                "add_to cannot model this pessimistic follower, because a limit on the follower's "
                "objective lets the leader choose among the best responses. Make the follower "
                "optimistic, and build the network again. The optimum of that problem is a bound "
                "on the pessimistic optimum."
            )
        if not isinstance(x, Mapping):
            raise InputError(
                "The argument x must be a dictionary that maps the name of each leader variable in "
                "the network to your model's variable."
            )
        factor = as_rational(form.value_factor)
        limits = self.limits(np.arange(len(self.values)))
        values = [float(mpq(limit) / factor) for limit in limits]
        return add_equations(model, x, name, *flow_equations(self, values))[Z]

    def boxes(self) -> Iterator[StateBoxes]:
        """Yield, for each layer, each node's *box*: the range of the states A x that reach it.

        The boxes are computed from the arcs, because storing them would take memory proportional to
        the number of nodes times the number of constraints.
        """
        low = high = np.tile(root_state(self.form), (self.widths[0], 1))
        yield low, high
        steps = zip(self.children, columns(self.form.state_matrix, self.layers), strict=True)
        for (children, column), width in zip(steps, self.widths[1:], strict=True):
            parent, bit = np.nonzero(children >= 0)
            shift, child = bit[:, None] * column, children[parent, bit]
            low = fold(np.minimum, low[parent] + shift, child, width)
            high = fold(np.maximum, high[parent] + shift, child, width)
            yield low, high

    def corners(self, low: Ints, high: Ints) -> Ints:
        """Return the state A x at which the follower's problem is solved for each terminal.

        A terminal's states range from `low` to `high`. The result is `low`, which leaves the
        follower the least freedom, raised to any `least_state`, but not above `high`.
        """
        return low if self.least_state is None else np.clip(self.least_state, low, high)

    def terminal_box(self) -> StateBoxes:
        for box in self.boxes():
            last = box
        return last

    def path_counts(self, last: int | None = None) -> list[list[int]]:
        """Return the number of paths from the root to each node, in all layers or down to `last`.

        The counts can exceed 64 bits, so they are Python integers.
        """
        counts = [np.ones(self.widths[0], object)]
        layers = list(zip(self.children, self.widths[1:], strict=True))
        for children, width in layers[:last]:
            parent, bit = np.nonzero(children >= 0)
            below = np.zeros(width, object)
            np.add.at(below, children[parent, bit], counts[-1][parent])
            counts.append(below)
        return [layer.tolist() for layer in counts]

    def leading_to(self, terminals: Bools) -> tuple[Network, list[Bools]]:
        """Return the sub-network of the paths that end at these terminals, and for each layer a
        mask of the nodes that remain.
        """
        kept, layers = [terminals], []
        for children in reversed(self.children):
            renamed = redirected(children, np.where(kept[-1], np.cumsum(kept[-1]) - 1, -1))
            kept.append(renamed.max(axis=1) >= 0)
            layers.append(renamed[kept[-1]])
        before = None if self.unstrengthened is None else self.unstrengthened[terminals]
        network = replace(
            self, children=tuple(layers[::-1]), values=self.values[terminals], unstrengthened=before
        )
        return network, kept[::-1]

    def to_networkx(self) -> networkx.MultiDiGraph:
        """Return the network as a networkx graph.

        Returns:
            A `networkx.MultiDiGraph`. Nodes are named "depth:index" and have a `layer` and a
            `state` as text; terminals have a `value` too. For each constraint f that contains x,
            a node has the numbers `low_f` and `high_f`, unless the graph would need more than a
            million such pairs.
            An arc has its `bit` as key, a label `variable`, a `variable_name` and an `amount`. For
            each variable v with layers, the graph has its value at the root as `start_v`.
        """
        import networkx

        graph = networkx.MultiDiGraph(
            name=self.form.problem.title, kind=self.kind, exact=self.exact
        )
        graph.graph["has_given_values"] = self.has_given_values
        graph.graph.update({f"start_{name}": value for name, value in self.start.items()})
        values, box_columns = self.terminal_values, BoxColumns(self.form)
        fits = self.nodes * len(box_columns.with_x) <= _MOST_GRAPH_ENTRIES
        for depth, (low, high) in enumerate(self.boxes()):
            numbers = box_columns.by_name(low, high) if fits else {}
            for node, box in enumerate(zip(low, high, strict=True)):
                data: dict[str, Any] = {"layer": depth, "state": box_text(self.form, *box)}
                if depth == len(self.layers):
                    data["value"] = values[node]
                data |= {key: column[node] for key, column in numbers.items()}
                graph.add_node(f"{depth}:{node}", **data)
        for depth, source, target, bit, name, amount in self.arcs():
            ends, label = (f"{depth}:{source}", f"{depth + 1}:{target}"), self.layers[depth].label
            graph.add_edge(*ends, bit, bit=bit, variable=label, variable_name=name, amount=amount)
        return graph

    def to_pyvis(self) -> pyvis.network.Network:
        """Return the network as an interactive pyvis drawing.

        The drawing's `write_html("network.html")` saves it as one file that works offline, and its
        `show("network.html")` also shows it in Jupyter.

        Returns:
            A `pyvis.network.Network` with the nodes and arcs of `to_networkx`, laid out in layers.
            A node has its layer as `level`. Symmetric nodes of a layer share a `symmetry_class`
            and a colour, which identify their node in the reduced network. 0-arcs are dashed.
        """
        return call_above("canvas_of", self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Save a picture or a graph file of the network. An existing file is overwritten.

        Args:
            path: The file name. Its extension chooses the format: .svg, .tex for TikZ, .html for a
                page that works offline, or .graphml.

        Raises:
            InputError: If the extension is unknown, or the file cannot be written.
        """
        call_above("save_network", self, path)


def redirected(arcs: Ints, number: Ints) -> Ints:
    """Return `arcs` with each target node k replaced by `number[k]`. A missing arc stays -1."""
    return np.append(number, -1)[arcs]
