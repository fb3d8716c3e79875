"""The value network: Definitions 1 and 3 of the paper (§4.1, §6.1).

Each layer decides one variable, each x is one path from the root, and the terminal at its end holds
the follower's value. The network is stored as one array of children for each layer.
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
from ..arithmetic.rational import Rational, exact_limit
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

Box = tuple[Ints, Ints]
"""The corners ℓ and r of each node's box of states. Each node has a row."""
_MOST_GRAPH_ENTRIES = 1_000_000
"""Nodes times constraints, up to which a graph has its boxes as numbers. They take 200 MB then."""


class NetworkArc(NamedTuple):
    """An arc from node `source` at `depth` to node `target` at the next depth."""

    depth: int
    source: int
    target: int
    bit: int
    variable_name: str
    amount: float
    """What the arc adds to that variable, in the user's units. It is 0 on a 0-arc."""


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """The follower's value function as a layered network.

    `state_network`, `reduced_network` and `approximate_network` return one, and a `Bound` holds
    one. In Jupyter it draws itself.

    Attributes:
        widths: The number of nodes in each layer, from the root to the terminals.
        nodes: Their sum.
        terminal_values: Each terminal's value, in the follower's own sense and units.
        exact: Whether each path ends at φ of its x. If not, it ends at a value that is no better
            for the follower.
        leader_feasible_only: Whether that holds only for the x that the leader's rows allow.
        has_given_values: Whether the terminal values come from `with_values`, and so are unproven.
        start: For each variable that has layers, in their order, its value at the root.
        constraints: The names of the columns of `state_boxes`, as in a `WideLayer`.

    Its public methods are `value`, `arcs`, `state_boxes`, `with_values`, `add_to`, `save`,
    `to_networkx` and `to_pyvis`. The rest is internal.
    """

    form: Form
    layers: tuple[Layer, ...]
    children: tuple[Ints, ...]
    """`children[depth][node, bit]` is a node of the next layer, or -1 where there is no arc."""
    values: Floats
    """Of the terminals, in the working form, where the follower minimises."""
    kind: str
    """`state`, `reduced` or `approximate`."""
    exact: bool
    leader_feasible_only: bool
    unstrengthened: Floats | None = None
    fractions: Mapping[float, Rational] = field(default_factory=dict)
    """A value such as 10/3 is rounded up in `values`. This says what the float stands for."""
    from_cells: bool = False
    """Whether a terminal has the worst value of its x, as after splitting, and not a corner's."""
    least_state: Ints | None = None
    """No x that the rows allow has a tighter state, so no box's corner lies beyond it."""
    has_given_values: bool = False

    def limits(self, terminals: Ints) -> list[Rational]:
        """What d·y may be at most at these terminals."""
        return [self.fractions.get(value, value) for value in self.values[terminals].tolist()]

    @property
    def widths(self) -> list[int]:
        """The number of nodes in each layer."""
        return [*map(len, self.children), len(self.values)]

    @property
    def nodes(self) -> int:
        """The number of nodes in all layers."""
        return sum(self.widths)

    @property
    def terminal_values(self) -> list[float]:
        """In the follower's own sense and units."""
        return [self.form.follower_objective(value) for value in self.values.tolist()]

    @property
    def start(self) -> dict[str, float]:
        """Each variable's value at the root, to which the arcs of a path add their amounts."""
        x, least = self.form.problem.x, self.form.grid.back(self.form.least)
        return {x[layer.variable].name: float(least[layer.variable]) for layer in self.layers}

    @property
    def constraints(self) -> tuple[str, ...]:
        """The names of the columns of `state_boxes`."""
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
        """The arc that x takes in each layer; `None` if x is out of range."""
        form = self.form
        if not isinstance(x, Mapping) and form.nx != len(x) == len(form.stated.x):
            x = dict(
                zip([v.name for v in form.stated.x], x, strict=True)
            )  # one follower of several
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
        """The node that x reaches in each layer, for as long as it has arcs."""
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
        """The same for a model's point, which is not in the user's units."""
        return self.path(self.form.grid.back(point[: self.form.nx]))

    def value(self, x: Sequence[float] | Mapping[str, float] | Floats) -> float | None:
        """Follow one x from the root to its terminal.

        Args:
            x: The leader's values, in the problem's order or by name. A name left out is 0.

        Returns:
            The terminal's value, or `None` if x has no path: it is out of range, the follower
            cannot answer it, or a leader row has ruled it out.

        Raises:
            InputError: If x has the wrong length, or a name that is no leader variable.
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
            amounts = 0.0, float(layer.weight * exact_limit(variable.step or 1.0))
            for node, bit in np.argwhere(children >= 0).tolist():
                child = int(children[node, bit])
                found.append(NetworkArc(depth, node, child, bit, variable.name, amounts[bit]))
        return found

    def state_boxes(self) -> list[tuple[Floats, Floats]]:
        """Compute each node's box: the least and the most of A x on the paths to it.

        Returns:
            For each depth, two arrays `low` and `high` in the problem's own units and signs. They
            have a row for each node, and a column for each of the `constraints`.
        """
        box_columns = BoxColumns(self.form)
        return [box_columns.converted(*box) for box in self.boxes()]

    def with_values(self, values: Iterable[float]) -> Network:
        """Make a copy with other terminal values.

        A bound from the copy is valid if no value is better for the follower than its true best
        at any feasible x that ends there. This is not checked.

        Args:
            values: One for each of the `terminal_values`, in the follower's own sense and units.

        Returns:
            A `Network` that has `has_given_values` set, and is not `exact`.

        Raises:
            InputError: If there is not one finite number for each terminal.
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
        terminal. You add the constraint on z; if the follower maximises, it is `gain >= z`.

        Args:
            model: A model of python-mip, Pyomo or PuLP.
            x: The model's variable for each name in `start`. Other entries are ignored.
            name: The prefix of the new names, or the name of the new block in Pyomo. It gets a
                number if the model uses it already.

        Returns:
            The model's new variable z, in the follower's own sense and units.

        Raises:
            InputError: If x lacks a variable of this model, or the network is for a pessimistic
                follower whose ties matter to the leader. The model is then not changed.
        """
        form = self.form
        if form.origin.tie_weight or not form.origin.is_exact:
            raise InputError(
                "add_to cannot model pessimistic ties: a limit on the follower's objective lets "
                "the leader choose among the best responses. Build the network for the problem "
                "with optimistic ties, whose optimum is a bound on the pessimistic optimum."
            )
        if not isinstance(x, Mapping):
            raise InputError("x must be a dictionary with the model's variable for each name.")
        factor = exact_limit(form.value_factor)
        limits = self.limits(np.arange(len(self.values)))
        values = [float(mpq(limit) / factor) for limit in limits]
        return add_equations(model, x, name, *flow_equations(self, values))[Z]

    def boxes(self) -> Iterator[Box]:
        """For each layer, the least box around the states that reach each node.

        They follow from the arcs, and storing them would cost layers × budget × rows.
        """
        low = high = np.tile(root_state(self.form), (self.widths[0], 1))
        yield low, high
        steps = zip(self.children, columns(self.form.steps, self.layers), strict=True)
        for (children, column), width in zip(steps, self.widths[1:], strict=True):
            parent, bit = np.nonzero(children >= 0)
            shift, child = bit[:, None] * column, children[parent, bit]
            low = fold(np.minimum, low[parent] + shift, child, width)
            high = fold(np.maximum, high[parent] + shift, child, width)
            yield low, high

    def corners(self, low: Ints, high: Ints) -> Ints:
        """The states at which the terminals with these boxes take φ."""
        return low if self.least_state is None else np.clip(self.least_state, low, high)

    def terminal_box(self) -> Box:
        for box in self.boxes():
            last = box
        return last

    def path_counts(self, last: int | None = None) -> list[list[int]]:
        """How many paths from the root reach each node, in all layers or down to layer `last`.

        The counts can pass 64 bits, so they are Python's integers.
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
        """The sub-network of the paths that end at these terminals, and the nodes it keeps."""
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
        """The network as a graph.

        Returns:
            A `networkx.MultiDiGraph`. Nodes are named "depth:index" and have a `layer` and a
            `state` as text; terminals have a `value` too. For each constraint f that contains x,
            a node has the numbers `low_f` and `high_f`, unless that makes over a million pairs.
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
        """The network as a pyvis drawing. `write_html("network.html")` saves it as one file that
        works offline, and `show("network.html")` shows it in Jupyter too.

        Returns:
            A `pyvis.network.Network` with the nodes and arcs of `to_networkx`, laid out in layers.
            A node has its layer as `level`. Symmetric nodes of a layer have one `symmetry_class`
            and one colour, which are those of their node in the reduced network. 0-arcs are dashed.
        """
        return call_above("canvas_of", self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Draw the network in a file. A file of that name is replaced.

        Args:
            path: Its ending chooses the format: .svg, .tex for TikZ, .html for a page that works
                offline, or .graphml.

        Raises:
            InputError: If the ending is unknown, or the file cannot be written.
        """
        call_above("save_network", self, path)


def redirected(arcs: Ints, number: Ints) -> Ints:
    """An arc that led to node k now leads to node `number[k]`. A missing arc stays -1."""
    return np.append(number, -1)[arcs]
