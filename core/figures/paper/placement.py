"""Compute node positions for a printed picture. The picture is made large enough for all its
labels.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ..scenes.scene import Node, Scene

Point = tuple[float, float]

LINE_HEIGHT, _DOT = 15, 14
"""The height of a line of text, and the size of a node without a label, in points."""
_PAGE = (960, 600)
"""The width and height of a page, in points. A network runs down the page, unless running across it
fits much better.
"""
_SHAPE_GAIN = 1.5
"""A network runs across the page only if running down would need shrinking by more than this factor
in comparison.
"""


@dataclass(frozen=True)
class Placement:
    """The positions of the nodes and captions in a printed picture of a network.

    Positions are in typographic points, with the origin at the top left.
    """

    nodes: dict[str, Point]
    captions: list[Point]
    size: Point
    downward: bool

    def lines(self, node: Node) -> list[str]:
        return _lines(node, self.downward)

    def size_of(self, node: Node) -> Point:
        return _size(node, self.downward)

    def port(self, node: Node, leaving: bool) -> Point:
        """Return the point on a node's border where arcs leave it or enter it.

        An arc aimed at the node's centre would pass behind the neighbouring nodes.
        """
        (x, y), (width, height) = self.nodes[node.id], self.size_of(node)
        side = 0.5 if leaving else -0.5
        return (x, y + side * height) if self.downward else (x + side * width, y)


def text_width(text: str) -> float:
    """Return the approximate width of the text in 14-point Arial."""
    return sum(15 if c in "…▲■◆★▼→" else 4.5 if c in " ,().:" else 8.4 for c in text)


def placement_of(scene: Scene, among: Sequence[Scene] = ()) -> Placement:
    """Return the node positions for a scene (a picture of a network) on a printed page.

    The layers run down or across the page. The direction is chosen to fit the scenes in `among`, so
    all scenes with the same `among` run in the same direction.
    """
    down, across = (_shrinking(among or [scene], downward) for downward in (True, False))
    return placed(scene, downward=down <= max(1, _SHAPE_GAIN * across))


def _shrinking(scenes: Sequence[Scene], downward: bool) -> float:
    """Return the factor by which the largest scene must shrink to fit on a page."""
    sizes = [placed(scene, downward).size for scene in scenes]
    return max(max(width / _PAGE[0], height / _PAGE[1]) for width, height in sizes)


def _lines(node: Node, downward: bool) -> list[str]:
    text = node.texts()[0]
    return text.split("\n") if downward else [text.replace("\n", "   ")]


def _size(node: Node, downward: bool) -> Point:
    lines = _lines(node, downward)
    if lines == [""]:
        return _DOT, _DOT
    return 16 + max(map(text_width, lines)), 10 + LINE_HEIGHT * len(lines)


def placed(scene: Scene, downward: bool) -> Placement:
    """Return a scene's node positions, with the layers running down the page or else across it."""
    across, along = (0, 1) if downward else (1, 0)
    layers = scene.layers()
    sizes = [[_size(node, downward) for node in layer] for layer in layers]
    pitches = [max(size[across] for size in row) + (14 if downward else 5) for row in sizes]
    breadth = max((pitch * len(row) for pitch, row in zip(pitches, sizes, strict=True)), default=0)
    caption = 16 + max(map(text_width, scene.captions), default=0)
    margin = caption if downward else 30
    gap = 45 + min(breadth / 20, 200) if downward else max(caption, 50 + min(breadth / 12, 200))
    nodes, captions, position = {}, [], 10.0
    for layer, pitch, row in zip(layers, pitches, sizes, strict=True):
        depth = max(size[along] for size in row)
        pitch = max(pitch, min(breadth / len(layer), 2.2 * max(pitch, 40)))
        for k, node in enumerate(layer):
            place = margin + breadth / 2 + (k - (len(layer) - 1) / 2) * pitch, position + depth / 2
            nodes[node.id] = place if downward else place[::-1]
        position += depth + gap
        edge = margin / 2, position - gap / 2
        captions.append(edge if downward else edge[::-1])
    size = margin + breadth + 10, max(position - gap, 0) + 10
    return Placement(nodes, captions[:-1], size if downward else size[::-1], downward)
