"""A layered picture before it is drawn: nodes, arcs, their looks and their places."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any, NamedTuple

# Light tints of Okabe and Ito's colour-blind-safe set. A letter names each class as well.
TINTS = ("#9ad0f2", "#f3c670", "#8fd8c3", "#e6b3d0", "#f5ee94", "#f0a98a")
INK, LINE, ACCENT = "#16202b", "#7f8894", "#e06a10"
_SCREEN = (960, 430)


class Look(NamedTuple):
    fill: str
    border: str
    weight: int
    meaning: str


LOOKS = {
    "plain": Look("#f1f4f8", LINE, 1, ""),
    "merged": Look("#ffe3b3", "#b5750a", 3, "merged: a box of states"),
    "marked": Look("#ffffff", ACCENT, 4, ""),
    "splitting": Look("#cfe8f7", "#0b6fb0", 4, "about to split"),
    "dropped": Look("#d5d8dc", LINE, 1, "✕ infeasible, dropped"),
}


@dataclass
class Item:
    changes: list[tuple[int, dict[str, Any]]] = field(default_factory=list, kw_only=True)
    """The fields that take new values from a step on."""
    hidden: bool = field(default=False, kw_only=True)
    look: str = field(default="plain", kw_only=True)


@dataclass
class Node(Item):
    id: str
    layer: int
    label: str
    tint: int | None = None
    details: list[str] = field(default_factory=list)
    x: float = 0
    y: float = 0
    flat: bool = False
    """Whether the label stands on one line, as suits layers that run down the screen."""

    def lines(self, label: str | None = None) -> list[str]:
        text = self.label if label is None else label
        return text.replace("\n", "   " if self.flat else "\n").split("\n")

    @property
    def size(self) -> tuple[float, float]:
        """Room for the largest label that the node ever has."""
        labels = [self.label, *(change.get("label", "") for _, change in self.changes)]
        lines = [self.lines(label) for label in labels]
        widths = (
            sum(15 if c == "…" else 4.5 if c in " ,().·" else 8.4 for c in line)
            for rows in lines
            for line in rows
        )
        return 16 + max(widths), 11 + 14 * max(map(len, lines))

    @property
    def fill(self) -> str:
        return LOOKS[self.look].fill if self.tint is None else TINTS[self.tint % len(TINTS)]


@dataclass
class Arc(Item):
    source: str
    target: str
    bit: int
    width: float = 1.3
    label: str = ""


@dataclass
class Scene:
    """`captions[k]` names the variable between the k-th layer shown and the next."""

    nodes: list[Node]
    arcs: list[Arc]
    captions: list[str]
    steps: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    caption_places: list[tuple[float, float]] = field(default_factory=list)
    box: tuple[float, float, float, float] = (0, 0, 1, 1)
    """Left, top, right and bottom."""

    @property
    def zoom(self) -> float:
        """The scale at which the whole picture fits a laptop's screen."""
        left, top, right, bottom = self.box
        return min(_SCREEN[0] / (right - left), _SCREEN[1] / (bottom - top))

    def doubled(self) -> set[tuple[str, str]]:
        """The node pairs that both a 0-arc and a 1-arc join."""
        zero, one = ({(a.source, a.target) for a in self.arcs if a.bit == bit} for bit in (0, 1))
        return zero & one

    def laid_out(self, enough_zoom: float = 0.9) -> Scene:
        """Top to bottom as in the paper, unless that is too small and left to right is larger."""
        if self.nodes:
            layers = self._untangled()
            self._place(layers, downward=False)
            sideways = self.zoom
            self._place(layers, downward=True)
            if self.zoom < min(enough_zoom, sideways):
                self._place(layers, downward=False)
        return self

    def _untangled(self) -> list[list[Node]]:
        """Barycentre sweeps, down and up, to keep crossings few."""
        grouped: defaultdict[int, list[Node]] = defaultdict(list)
        for node in self.nodes:
            grouped[node.layer].append(node)
        layers = [grouped[depth] for depth in sorted(grouped)]
        above, below = defaultdict(list), defaultdict(list)
        for arc in self.arcs:
            above[arc.target].append((arc.source, arc.bit))
            below[arc.source].append((arc.target, 0))
        rank: dict[str, float] = {}

        def centre(ends: list[tuple[str, int]], otherwise: float) -> float:
            ranks = [rank[end] + 1e-4 * bit for end, bit in ends if end in rank]
            return sum(ranks) / len(ranks) if ranks else otherwise

        for sweep in range(5):
            neighbours = below if sweep % 2 else above
            for layer in layers[:: -1 if sweep % 2 else 1]:
                layer.sort(key=lambda n: centre(neighbours[n.id], rank.get(n.id, 0)))  # noqa: B023
                rank |= {node.id: (k + 0.5) / len(layer) for k, node in enumerate(layer)}
        return layers

    def _place(self, layers: list[list[Node]], downward: bool) -> None:
        across, along = (0, 1) if downward else (1, 0)
        for node in self.nodes:
            node.flat = not downward
        sizes = [[node.size for node in layer] for layer in layers]
        pitches = [max(size[across] for size in row) + (14 if downward else 5) for row in sizes]
        breadth = max(pitch * len(row) for pitch, row in zip(pitches, sizes, strict=True))
        depths = [max(size[along] for size in row) for row in sizes]
        caption = 12 + 8.5 * max(map(len, self.captions), default=0)
        spare = _SCREEN[along] * max(1, breadth / _SCREEN[across]) - sum(depths)
        gap = max(22 if downward else 40, min(spare / len(layers), 60 + breadth / 12))
        if any(arc.label for arc in self.arcs):  # a label sits midway between two nodes' centres
            steps = (abs(a - b) for a, b in zip(depths, depths[1:], strict=False))
            gap = max(gap, (20 if downward else 40) + max(steps, default=0) / 2)
        position, self.caption_places = 0.0, []
        for layer, pitch, depth in zip(layers, pitches, depths, strict=True):
            pitch = max(pitch, min(breadth / len(layer), 2.2 * pitch))
            for k, node in enumerate(layer):
                place = ((k - (len(layer) - 1) / 2) * pitch, position + depth / 2)
                node.x, node.y = place if downward else place[::-1]
            position += depth + gap
            edge = (-breadth / 2 - (caption / 2 if downward else 14), position - gap / 2)
            self.caption_places.append(edge if downward else edge[::-1])
        length = position - gap
        if downward:
            self.box = (-breadth / 2 - caption - 8, -10, breadth / 2 + 8, length + 10)
        else:
            self.box = (-10, -breadth / 2 - 32, length + 10, breadth / 2 + 8)
