"""A layered picture before it has a size: nodes, arcs, their words and their looks."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

INK, LINE, ACCENT, FAINT = "#16202b", "#7f8894", "#e06a10", "#d5d9de"
GLYPHS = {"▲": "triangle", "■": "square", "◆": "diamond", "★": "star", "▼": "triangleDown"}
"""The marks of classes, and the shape that a node takes when it has no room for a label."""
TINTS = ("#9ad0f2", "#8fd8c3", "#e6b3d0", "#c3b8f0")
"""None is near the amber of a merged node or the orange of a lit path."""
_SWEEPS = 5
"""Of untangling. Later ones seldom remove a crossing."""


class Look(NamedTuple):
    fill: str
    border: str
    weight: int
    meaning: str


LOOKS = {
    "plain": Look("#f1f4f8", LINE, 1, ""),
    "merged": Look("#ffe9a8", "#a07a10", 2, "merged: a box of states"),
    "split": Look("#ffe9a8", "#a07a10", 2, "the box around a group of x"),
    "unused": Look("#f7f8fa", FAINT, 1, ""),
    "group": Look("#aab2bd", "#5d6672", 1, "a group of nodes"),
    "splitting": Look("#cfe8f7", "#0b6fb0", 4, "about to split"),
    "dropped": Look("#d5d8dc", LINE, 1, "✕ infeasible, dropped"),
}


class Mark(NamedTuple):
    """What the nodes of one class share."""

    text: str
    tint: str

    @property
    def shape(self) -> str:
        return GLYPHS[self.text[0]]


class Key(NamedTuple):
    """An entry of the legend: a line of some `style`, or a box with this `look`."""

    text: str
    style: str = ""
    look: Look | None = None


@dataclass
class Item:
    changes: list[tuple[int, dict[str, Any]]] = field(default_factory=list, kw_only=True)
    """The fields that take new values from a step on."""
    hidden: bool = field(default=False, kw_only=True)
    lit: bool = field(default=False, kw_only=True)

    def ever(self, name: str) -> list[Any]:
        """The values that a field takes in any step."""
        return [getattr(self, name), *(new[name] for _, new in self.changes if name in new)]

    def at_step(self, step: int) -> Self:
        item = replace(self, changes=[])
        for start, new in self.changes:
            item = replace(item, **new) if start <= step else item
        return item


@dataclass
class Node(Item):
    id: str
    layer: int
    label: str = ""
    value: str = ""
    """A terminal's value, which is the last of its words to go when room is short."""
    relation: str = ""
    """What stands before the value, such as "φ ≤"."""
    mark: Mark | None = None
    look: str = "plain"
    details: list[str] = field(default_factory=list)
    derivation: list[str] = field(default_factory=list)
    """Where a terminal's value comes from. A click shows it."""
    kind: int | None = None
    """Symmetric nodes of a layer have the same."""
    into: str = ""
    """The node that absorbs this one, once it is hidden."""

    def texts(self) -> list[str]:
        """Its words at three lengths, the longest first. A line break may become a space."""
        mark = self.mark.text if self.mark else ""
        value = _joined(self.relation, self.value)
        if not value:
            return [_joined(mark, self.label), _joined(mark, self.label), mark]
        whole = f"{_joined(mark, self.label)}\n{value}" if self.label else _joined(mark, value)
        return [whole, _joined(mark, value), _joined(mark, self.value)]

    @property
    def fill(self) -> str:
        return self.mark.tint if self.mark else LOOKS[self.look].fill


def _joined(*words: str) -> str:
    return " ".join(word for word in words if word)


@dataclass
class Arc(Item):
    source: str
    target: str
    bit: int | None
    """`None` for an arc that stands for the paths through several layers."""
    width: float | None = None
    label: str = ""
    is_unused: bool = False


@dataclass
class Scene:
    """`captions[k]` names what is decided between the k-th layer shown and the next."""

    nodes: list[Node]
    arcs: list[Arc]
    captions: list[str]
    notes: list[str] = field(default_factory=list)
    """What the picture leaves out."""
    heading: list[str] = field(default_factory=list)
    """Lines above an exported picture."""
    hint: str = ""
    """Stands under the picture, if the usual words on states and clicks do not fit it."""
    lit_meaning: str = "the path of x"
    may_light: bool = False
    """Whether the browser lights a part by itself."""
    steps: list[str] = field(default_factory=list)
    focus: list[list[str]] = field(default_factory=list)
    """For each step, the nodes that it is about."""
    steady: bool = True
    """Whether each node should keep its place through all steps, if there is room for that."""

    def say(self, sentence: str, *about: Node) -> None:
        """Begin the next step."""
        self.steps.append(sentence)
        self.focus.append([node.id for node in about])

    def change(self, item: Item, **fields: Any) -> None:
        """Change an item from the step last begun."""
        item.changes.append((len(self.steps) - 1, fields))

    def at_step(self, step: int) -> Scene:
        """What a story shows then, as a picture of its own."""
        nodes = [node for each in self.nodes if not (node := each.at_step(step)).hidden]
        shown = {node.id for node in nodes}
        arcs = [arc for each in self.arcs if not (arc := each.at_step(step)).hidden]
        arcs = [arc for arc in arcs if arc.source in shown and arc.target in shown]
        captions = self.captions[: max(0, len({node.layer for node in nodes}) - 1)]
        return replace(self, nodes=nodes, arcs=arcs, captions=captions, steps=[], focus=[])

    def layers(self) -> list[list[Node]]:
        grouped: defaultdict[int, list[Node]] = defaultdict(list)
        for node in self.nodes:
            grouped[node.layer].append(node)
        return [grouped[depth] for depth in sorted(grouped)]

    def legend(self) -> list[Key]:
        keys = [Key("0-arc", "dashed"), Key("1-arc", "solid")]
        if any(arc.bit is None for arc in self.arcs):
            keys.append(Key("folded layers", "dotted"))
        if self.may_light or any(any(item.ever("lit")) for item in (*self.nodes, *self.arcs)):
            keys.append(Key(self.lit_meaning, "lit"))
        if any(arc.is_unused for arc in self.arcs):
            keys.append(Key("no allowed x goes here", "faint"))
        if any(any(node.ever("mark")) for node in self.nodes):
            keys.append(Key("▲ ■ ◆ same mark in a layer: symmetric"))
        used = {look for node in self.nodes for look in node.ever("look")}
        for name, look in LOOKS.items():
            if name in used and look.meaning:
                keys.append(Key(look.meaning, look=look))
        return keys

    def untangle(self, keep_last: bool = False) -> Scene:
        """Order each layer by barycentre sweeps, down and up, to keep crossings few."""
        layers = self.layers()
        above, below = defaultdict(list), defaultdict(list)
        for arc in self.arcs:
            above[arc.target].append((arc.source, arc.bit or 0))
            below[arc.source].append((arc.target, 0))
        rank: dict[str, float] = {}
        free = layers[:-1] if keep_last else layers
        if keep_last:
            _sort_layer(layers[-1], {}, rank)
        for sweep in range(_SWEEPS):
            upward = sweep % 2 == (0 if keep_last else 1)
            for layer in reversed(free) if upward else free:
                _sort_layer(layer, below if upward else above, rank)
        self.nodes = [node for layer in layers for node in layer]
        return self


def _sort_layer(
    layer: list[Node], neighbours: dict[str, list[tuple[str, int]]], rank: dict[str, float]
) -> None:
    def centre(node: Node) -> float:
        # The small term puts a node's 0-child before its 1-child.
        ranks = [rank[end] + 1e-4 * bit for end, bit in neighbours.get(node.id, ()) if end in rank]
        return sum(ranks) / len(ranks) if ranks else rank.get(node.id, 0)

    layer.sort(key=centre)
    rank.update({node.id: (k + 0.5) / len(layer) for k, node in enumerate(layer)})
