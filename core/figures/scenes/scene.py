"""The `Scene`: a picture of a layered network, with labels and styles but no positions yet."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

INK, LINE, ACCENT, FAINT = "#16202b", "#7f8894", "#e06a10", "#d5d9de"
GLYPHS = {"▲": "triangle", "■": "square", "◆": "diamond", "★": "star", "▼": "triangleDown"}
"""The symbols that mark classes of symmetric nodes, each with the shape that a marked node takes
when it has no room for a label.
"""
TINTS = ("#9ad0f2", "#8fd8c3", "#e6b3d0", "#c3b8f0")
"""The fill colours of marked nodes. They differ clearly from the amber of a merged node and the
orange of a highlighted path.
"""
_SWEEPS = 5
"""The number of sorting passes in `Scene.untangle`. More passes seldom remove an arc crossing."""


class Look(NamedTuple):
    """The style of a node: its colours, its border width in pixels, and its text in the legend."""

    fill: str
    border: str
    weight: int
    meaning: str


LOOKS = {
    "plain": Look("#f1f4f8", LINE, 1, ""),
    "merged": Look("#ffe9a8", "#a07a10", 2, "merged node: a box of states"),
    "split": Look("#ffe9a8", "#a07a10", 2, "a box (range) of states"),
    "unused": Look("#f7f8fa", FAINT, 1, ""),
    "group": Look("#aab2bd", "#5d6672", 1, "a group of nodes"),
    "splitting": Look("#cfe8f7", "#0b6fb0", 4, "about to be split"),
    "dropped": Look("#d5d8dc", LINE, 1, "✕ infeasible, dropped"),
}


class Mark(NamedTuple):
    """The symbol and the fill colour that all nodes in one class of symmetric nodes share."""

    text: str
    tint: str

    @property
    def shape(self) -> str:
        return GLYPHS[self.text[0]]


class LegendEntry(NamedTuple):
    """An entry of the legend: its text, shown beside a line of this `style` or a node with this
    `look`.
    """

    text: str
    style: str = ""
    look: Look | None = None


@dataclass
class Item:
    """The base class of nodes and arcs. An item is highlighted if `lit` is true."""

    changes: list[tuple[int, dict[str, Any]]] = field(default_factory=list, kw_only=True)
    """The item's changes in a walkthrough: pairs of a step and the field values that apply from
    that step on.
    """
    hidden: bool = field(default=False, kw_only=True)
    lit: bool = field(default=False, kw_only=True)

    def ever(self, name: str) -> list[Any]:
        """Return all values that the field `name` takes in a step-by-step picture, in order."""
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
    """A terminal's value, as text. When room is short, the rest of the label is dropped first."""
    relation: str = ""
    """The text that is written before a terminal's value, such as "φ ≤"."""
    mark: Mark | None = None
    look: str = "plain"
    details: list[str] = field(default_factory=list)
    derivation: list[str] = field(default_factory=list)
    """Paragraphs that explain a terminal's value. The viewer shows them when the terminal is
    clicked.
    """
    kind: int | None = None
    """The number of the node's symmetry class. Symmetric nodes of a layer have the same number."""
    into: str = ""
    """The id of the node that this node merges into when it becomes hidden."""

    def texts(self) -> list[str]:
        """Return the node's label in three lengths, the longest first.

        The caller may replace a line break in a label by spaces.
        """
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
    """The value, 0 or 1, that the arc chooses. It is `None` for an arc that stands for the paths
    through several layers.
    """
    width: float | None = None
    label: str = ""
    is_unused: bool = False


@dataclass
class Scene:
    """A picture of a network: its nodes, arcs and texts, without positions.

    The scene of a walkthrough, which shows an algorithm step by step, also holds the steps.
    `captions[k]` names the variable that is decided between the k-th drawn layer and the next.
    """

    nodes: list[Node]
    arcs: list[Arc]
    captions: list[str]
    notes: list[str] = field(default_factory=list)
    """Remarks that are shown beside the legend, such as what the picture leaves out."""
    heading: list[str] = field(default_factory=list)
    """The lines of text above the picture when it is exported."""
    hint: str = ""
    """A text under the picture that replaces the usual help on states and clicks."""
    lit_meaning: str = "the path of x"
    may_light: bool = False
    """True if the browser highlights nodes and arcs by itself, so the legend must explain
    highlighting.
    """
    steps: list[str] = field(default_factory=list)
    focus: list[list[str]] = field(default_factory=list)
    """For each step of a walkthrough, the ids of the nodes that the step is about."""
    steady: bool = True
    """True if each node should keep its position through all steps, provided that there is room."""

    def add_step(self, sentence: str, *about: Node) -> None:
        """Add a step to the walkthrough, with its sentence and the nodes that it is about."""
        self.steps.append(sentence)
        self.focus.append([node.id for node in about])

    def change(self, item: Item, **fields: Any) -> None:
        """Give a node or an arc new field values, which apply from the most recently added step
        on.
        """
        item.changes.append((len(self.steps) - 1, fields))

    def at_step(self, step: int) -> Scene:
        """Return what the walkthrough shows at this step, as a scene without steps."""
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

    def legend(self) -> list[LegendEntry]:
        keys = [LegendEntry("set to 0", "dashed"), LegendEntry("set to 1", "solid")]
        if any(arc.bit is None for arc in self.arcs):
            keys.append(LegendEntry("several layers in one", "dotted"))
        if self.may_light or any(any(item.ever("lit")) for item in (*self.nodes, *self.arcs)):
            keys.append(LegendEntry(self.lit_meaning, "lit"))
        if any(arc.is_unused for arc in self.arcs):
            keys.append(LegendEntry("no feasible x uses this arc", "faint"))
        if any(any(node.ever("mark")) for node in self.nodes):
            keys.append(LegendEntry("▲ ■ ◆ same mark in a layer: symmetric nodes"))
        used = {look for node in self.nodes for look in node.ever("look")}
        for name, look in LOOKS.items():
            if name in used and look.meaning:
                keys.append(LegendEntry(look.meaning, look=look))
        return keys

    def untangle(self, keep_last: bool = False) -> Scene:
        """Reorder the nodes of each layer to reduce arc crossings, and return this scene.

        This is the barycentre heuristic, with passes down and up. With `keep_last`, the last layer
        keeps its order.
        """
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
