"""Show several networks of one problem side by side, and link the nodes that correspond."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...arithmetic.arrays import Ints
from ...problem.words import counted
from ...views.census import nodes_of
from ...views.networks import View
from .labels import short
from .marks import class_marks
from .networks import Choice, network_scene
from .outline import NetworkOutline, foldable, node_id, outline_of
from .scene import Scene

MOST_SIDE_BY_SIDE = 3
_TITLES = {"state": "State-based", "reduced": "Reduced", "approximate": "Budget-limited"}


class Panes(NamedTuple):
    """Scenes (pictures of networks) shown side by side, and the links between their nodes.

    The scenes are keyed by their titles. A link lists the node that one leader decision reaches in
    each scene, with `None` for a scene in which it reaches no node.
    """

    scenes: dict[str, Scene]
    links: list[list[str | None]]

    @property
    def notes(self) -> list[str]:
        """Return the notes of all scenes. A note starts with its scene's name, unless all scenes
        have that note.
        """
        notes = []
        for title, scene in self.scenes.items():
            for note in scene.notes:
                is_shared = all(note in other.notes for other in self.scenes.values())
                named = f"{title.partition(':')[0]}: {note[0].lower()}{note[1:]}"
                notes.append(note if is_shared else named)
        return list(dict.fromkeys(notes))


def reduced_view(state: View) -> View:
    """Reduce the state-based network in the view `state`, and return a view of the result.

    A view is a network with the data that its picture needs. Each node of the reduced network has
    the number of the class of symmetric nodes that it replaces.
    """
    answers = {int(state.classes[-1][k]): answer for k, answer in reversed(state.responses.items())}
    return View(state.reduced, answers)


def side_by_side(
    views: list[View], x: Choice | None = None, orders: Mapping[str, str] | None = None
) -> Panes:
    """Return a picture of the views' networks side by side, with the path of `x` highlighted.

    If the first network is state-based, each class of its symmetric nodes gets a mark (a symbol and
    a colour), and the node that replaces the class in the reduced network gets the same mark.
    `orders` maps a kind of network to the name of its variable order, if that is not the usual
    order. The title then names the order, because the size depends on it.
    """
    networks = [view.network for view in views]
    alike = all(network.layers == networks[0].layers for network in networks)
    marks = class_marks(views[0].classes) if networks[0].kind == "state" else None
    shared = foldable(*networks) if alike else None
    traffic = views[-1].traffic if alike else None
    covered = traffic.covered if traffic and traffic.leaves_some_out else None
    scenes, outlines = {}, []
    for view in views:
        network = view.network
        outlines.append(outline_of(network, foldable(network) if shared is None else shared))
        own = marks if network.kind in ("state", "reduced") else None
        title = f"{_TITLES[network.kind]}: {counted(network.nodes, 'node')}"
        if orders and network.kind in orders:
            title += f" in {orders[network.kind]} order"
        scenes[title] = network_scene(view, outlines[-1], marks=own, path=x, covered=covered)
    linked = alike and len(views) > 1 and all(network.nodes for network in networks)
    if not linked:
        return Panes(scenes, [])
    if traffic is None:
        return Panes(scenes, _links(outlines))
    # If the last network's values are not valid for an x, that x is linked to no node there.
    others = [[*link, None] for link in _links(outlines[:-1])] if len(views) > 2 else []
    return Panes(scenes, others + _links_of(outlines, traffic.covered))


def pictures_of(views: Mapping[str, View]) -> list[Scene | Panes]:
    """Return pictures of the networks that give a bound, one network for each entry of `views`.

    Each highlights the path of the x in the relaxation's solution. A few networks share one
    picture, side by side. Many networks get one picture each.
    """
    drawn = []
    for view in views.values():
        assert view.bound is not None
        # If a network is not exact, equal terminal values need not mean equal φ, so mark nothing.
        marks = class_marks(view.classes) if view.network.exact else None
        drawn.append(network_scene(view, marks=marks, path=view.bound.x))
    return arranged(views, drawn)


def arranged(views: Mapping[str, View], drawn: list[Scene]) -> list[Scene | Panes]:
    """Give a title to each scene (a picture of one follower's network), and group the scenes.

    `drawn` has the scene of each view in `views`. Up to `MOST_SIDE_BY_SIDE` scenes share one
    picture, and more get one picture each. A single scene whose view has no name is returned
    without a title.
    """
    scenes: dict[str, Scene] = {}
    for (name, view), scene in zip(views.items(), drawn, strict=True):
        title = f"{short(name, 24)}: {counted(view.network.nodes, 'node')}"
        title += "" if title not in scenes else f" ({len(scenes) + 1})"
        scenes[title] = scene
    if "" in views:
        return list(scenes.values())
    if len(scenes) <= MOST_SIDE_BY_SIDE:
        return [Panes(scenes, [])]
    return [Panes({title: scene}, []) for title, scene in scenes.items()]


def _links_of(outlines: list[NetworkOutline], bits: Ints) -> list[list[str | None]]:
    """Return lists of corresponding nodes: the node of each network that the same x reaches.

    Only the x whose binary digits are a row of `bits` are followed.
    """
    paths = np.stack([nodes_of(outline.network, bits) for outline in outlines], axis=-1)
    return [
        link for depth in outlines[0].groups for link in _drawn(outlines, depth, paths[:, depth])
    ]


def _drawn(outlines: list[NetworkOutline], depth: int, together: Ints) -> list[list[str | None]]:
    pairs = zip(outlines, together.T, strict=True)
    drawn = [np.append(outline.groups[depth], -1)[nodes] for outline, nodes in pairs]
    rows = np.unique(np.column_stack(drawn), axis=0).tolist()
    return [[None if node < 0 else node_id(depth, node) for node in row] for row in rows]


def _links(outlines: list[NetworkOutline]) -> list[list[str | None]]:
    """Return lists of corresponding nodes: the node of each network that the same x reaches.

    Every x is followed through all networks at once. In the code, the node number -1 means that the
    path has ended in that network.
    """
    links: list[list[str | None]] = []
    together = np.zeros((1, len(outlines)), np.int64)
    for depth in range(len(outlines[0].network.widths)):
        if depth:
            columns = []
            for outline, nodes in zip(outlines, together.T, strict=True):
                children = np.vstack([outline.network.children[depth - 1], [-1, -1]])
                columns.append(children[nodes].ravel())
            together = np.unique(np.column_stack(columns), axis=0)
            together = together[(together >= 0).sum(axis=1) > 1]
        if depth in outlines[0].groups:
            links += _drawn(outlines, depth, together)
    return links
