"""The value network: one array of children per layer, and the terminals' values."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..errors import InputError
from ..form import Form
from ..rational import Rational
from ..scaled import tidy
from .layers import Layer, columns, root_state

if TYPE_CHECKING:
    import networkx

Box = tuple[Ints, Ints]
_FEW_ENTRIES = 300
"""Up to here, going through an array entry by entry is quicker than sorting it."""


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """`children[depth][node, bit]` is a node of the next layer, or -1 where there is no arc.

    `exact` says that each path ends at φ of its x; otherwise it ends at a value that is no better
    for the follower. With `leader_feasible_only`, either holds only for x within the leader's rows.
    """

    form: Form
    layers: tuple[Layer, ...]
    children: tuple[Ints, ...]
    values: Floats
    kind: str
    exact: bool
    leader_feasible_only: bool
    unstrengthened: Floats | None = None
    fractions: Mapping[float, Rational] = field(default_factory=dict)
    """A value such as 10/3 is rounded up in `values`. This says what the float stands for."""
    from_cells: bool = False
    """Whether splitting built it, so that a terminal has the worst value of the cells in it."""
    least_state: Ints | None = None
    """No x that the rows allow has a tighter state, so no box's corner lies beyond it."""

    def limits(self, terminals: Ints) -> list[Rational]:
        """What d·y may be at most at these terminals."""
        return [self.fractions.get(value, value) for value in self.values[terminals].tolist()]

    @property
    def widths(self) -> list[int]:
        return [*map(len, self.children), len(self.values)]

    @property
    def nodes(self) -> int:
        return sum(self.widths)

    @property
    def terminal_values(self) -> list[float]:
        """In the follower's own sense and units."""
        return [self.form.follower_objective(value) for value in self.values.tolist()]

    def __repr__(self) -> str:
        size = f"{self.nodes:,} nodes, widest layer {max(self.widths):,}"
        if self.form.problem.grid:
            size += ", for the gridded problem"
        return f"<Network: {self.kind}, {'exact' if self.exact else 'a relaxation'}, {size}>"

    def bits(self, x: Sequence[float] | Mapping[str, float] | Floats) -> list[int] | None:
        """The arc that x takes in each layer; `None` if x is out of range."""
        form = self.form
        if isinstance(x, Mapping):
            if unknown := set(x) - {v.name for v in form.problem.x}:
                raise InputError(f"{min(unknown)} is not a leader variable.")
            x = [x.get(v.name, 0) for v in form.problem.x]
        if len(x) != form.nx:
            raise InputError(f"x has length {len(x)}, but the leader has {form.nx} variables.")
        at = form.from_users_units(x)
        if any(not form.least[j] <= at[j] <= form.most[j] or at[j] % 1 for j in form.linking):
            return None
        return [int(at[j] - form.least[j]) // weight % 2 for j, weight, _ in self.layers]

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
        return self.path(self.form.in_users_units(point[: self.form.nx]))

    def value(self, x: Sequence[float] | Mapping[str, float] | Floats) -> float | None:
        """The value at the end of x's path; `None` if there is no such path."""
        path = self.path(x)
        reached = len(path) == len(self.widths)
        return self.form.follower_objective(self.values[path[-1]]) if reached else None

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
        return deque(self.boxes(), maxlen=1)[0]

    def path_counts(self) -> list[list[int]]:
        """How many paths from the root reach each node. They can pass 64 bits."""
        counts = [np.ones(self.widths[0], object)]
        for children, width in zip(self.children, self.widths[1:], strict=True):
            parent, bit = np.nonzero(children >= 0)
            below = np.zeros(width, object)
            np.add.at(below, children[parent, bit], counts[-1][parent])
            counts.append(below)
        return [layer.tolist() for layer in counts]

    def leading_to(self, terminals: Bools) -> tuple[Network, list[Bools]]:
        """The sub-network of the paths that end at these terminals, and the nodes it keeps."""
        kept, layers = [terminals], []
        for children in reversed(self.children):
            number = np.append(np.where(kept[-1], np.cumsum(kept[-1]) - 1, -1), -1)
            renamed = number[children]
            kept.append(renamed.max(axis=1) >= 0)
            layers.append(renamed[kept[-1]])
        before = None if self.unstrengthened is None else self.unstrengthened[terminals]
        network = replace(
            self, children=tuple(layers[::-1]), values=self.values[terminals], unstrengthened=before
        )
        return network, kept[::-1]

    def to_networkx(self) -> networkx.MultiDiGraph:
        """Nodes are named "depth:index"; an arc's key is its bit."""
        import networkx

        graph = networkx.MultiDiGraph(
            name=self.form.problem.title, kind=self.kind, exact=self.exact
        )
        values = self.terminal_values
        for depth, (low, high) in enumerate(self.boxes()):
            for node, box in enumerate(zip(low, high, strict=True)):
                data: dict[str, Any] = {"layer": depth, "state": box_text(self.form, *box)}
                if depth == len(self.layers):
                    data["value"] = values[node]
                graph.add_node(f"{depth}:{node}", **data)
        for depth, (layer, children) in enumerate(zip(self.layers, self.children, strict=True)):
            for node, bit in np.argwhere(children >= 0).tolist():
                ends = f"{depth}:{node}", f"{depth + 1}:{children[node, bit]}"
                graph.add_edge(*ends, key=bit, bit=bit, variable=layer.label)
        return graph


def fold(operation: np.ufunc, values: Any, group: Ints, count: int) -> Any:
    """The minimum or maximum of the values in each group. No group is empty."""
    result = np.empty((count, *values.shape[1:]), values.dtype)
    result[group] = values
    if values.size <= _FEW_ENTRIES:
        operation.at(result, group, values)
    elif len(group) > count:
        order = np.argsort(group, kind="stable")
        starts = np.searchsorted(group[order], np.arange(count))
        sizes = np.diff(starts, append=len(group))
        if sizes.max() > 16:
            return operation.reduceat(values[order], starts)
        for rank in range(sizes.max()):
            live = np.flatnonzero(sizes > max(rank, 1))
            result[live] = operation(result[live], values[order[starts[live] + rank]])
    return result


def classes(keys: Ints) -> tuple[Ints, int]:
    """Number the distinct rows in the order in which they first appear."""
    if not keys.size:
        return np.zeros(len(keys), np.int64), min(1, len(keys))
    if keys.size <= _FEW_ENTRIES:
        numbers: dict[tuple[int, ...], int] = {}
        found = [numbers.setdefault(tuple(key), len(numbers)) for key in keys.tolist()]
        return np.array(found), len(numbers)
    least, most = keys.min(axis=0), keys.max(axis=0)
    varying = most > least
    spans = (most - least + 1)[varying]
    if np.log2(spans).sum() < 62:
        flat = (keys[:, varying] - least[varying]) @ (np.cumprod(spans) // spans)
    else:
        flat = np.ascontiguousarray(keys[:, varying]).view(f"V{8 * len(spans)}")[:, 0]
    _, first, inverse = np.unique(flat, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[inverse], len(first)


def user_rows(form: Form) -> Ints:
    """One directed state row for each of the problem's rows that has any x."""
    return np.unique(form.rows.source[form.state_rows], return_index=True)[1]


def user_box(form: Form, low: Ints, high: Ints) -> tuple[Floats, Floats]:
    """A box as the least and the most of A x, in the rows and units that the user wrote."""
    rows = user_rows(form)
    worth = (form.unit / form.rows.factor[form.state_rows])[rows]
    ends = low[..., rows] * worth + 0.0, high[..., rows] * worth + 0.0
    return np.minimum(*ends), np.maximum(*ends)


def number(value: float) -> str:
    return f"{tidy(value):.10g}".replace("-", "−")


def box_text(form: Form, low: Ints, high: Ints, most: int = 1000) -> str:
    """A state as (2, 0), and a box as (2…5, 0)."""
    ends = list(zip(*user_box(form, low, high), strict=True))
    parts = [number(a) if a == b else f"{number(a)}…{number(b)}" for a, b in ends[:most]]
    parts += [f"and {len(ends) - most} more"] * (len(ends) > most)
    return parts[0] if len(parts) == 1 else f"({', '.join(parts)})"
