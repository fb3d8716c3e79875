"""Turn a network into a scene, with a label and a description for each node."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence

import numpy as np

from ...arithmetic.arrays import Bools, Floats, Ints
from ...errors import some_of
from ...network.network import StateBoxes
from ...problem.form import Form
from ...problem.words import counted, listed
from ...results import PYTHON_MIP
from ...views.census import arcs_taken
from ...views.networks import View
from .derivations import derivation
from .labels import relation_text, short, state_entry_names, state_label, state_text, value_text
from .marks import class_marks
from .outline import FILE, NetworkOutline, foldable, node_id, outline_of
from .scene import Arc, Mark, Node, Scene

SETS_THE_BOUND = "the x that sets the bound"
_MOST_UNSORTED = 12
"""With more terminals than this, they are sorted by value, so that neighbours with equal values can
share one label.
"""
_MOST_IN_A_NOTE = 6
"""The most constraints or prices that one note names."""
_MOST_NAMED = 6
"""The most symmetric nodes that one sentence names."""
_THINNEST, _FULL_FLOW = 0.5, 8
"""The line width of an arc without flow, and the width that one unit of flow adds."""

Choice = Sequence[float] | Mapping[str, float]
Marks = list[dict[int, Mark]]


def network_scene(
    view: View,
    outline: NetworkOutline | None = None,
    *,
    marks: Marks | None = None,
    path: Choice | None = None,
    flows: list[Floats] | None = None,
    covered: Ints | None = None,
) -> Scene:
    """Return the scene (the nodes, arcs and texts of a picture) that shows a view's network.

    Args:
        view: The network, with what is known about its terminals.
        outline: The layers and nodes to draw. By default, consecutive layers in which no node
            branches are drawn as one, unless `flows` is given.
        marks: For each layer, the mark of each symmetry class. A state-based network is marked
            by default.
        path: A leader decision whose path is highlighted.
        flows: The flow on each arc, which sets its thickness.
        covered: The binary digits of some leader decisions. Arcs that none of them uses are drawn
            faint. If the view has its own `traffic`, that is used instead.
    """
    network = view.network
    if not network.nodes:
        return Scene([], [], [])
    if outline is None:
        outline = outline_of(network, foldable(network) if flows is None else None)
    if marks is None and network.kind == "state":
        marks = class_marks(view.classes)
    nodes, counts = [], network.path_counts()
    for depth, box in enumerate(view.boxes()):
        if depth in outline.groups:
            layer = _LayerNodes(view, depth, box, counts[depth], marks[depth] if marks else {})
            nodes += layer.nodes(outline.groups[depth])
    scene = Scene(nodes, [], [], list(outline.notes))
    if network.form.problem.grid:
        scene.notes.append("This network is for the problem with x restricted to a grid.")
    scene.notes += about_its_kind(view) + about_the_rewriting(network.form)
    bound = view.bound
    if bound and bound.python_mip and bound.python_mip != "solved" and bound.status != "so_far":
        scene.notes.append(PYTHON_MIP[bound.python_mip])
    if not network.layers:
        scene.notes.append(
            "The follower's problem does not depend on x, so there is only one node."
        )
    covered = view.traffic.covered if view.traffic else covered
    taken = None if covered is None else arcs_taken(network, covered)
    for top, bottom in itertools.pairwise(outline.depths):
        scene.arcs += _arcs(outline, top, bottom, flows, taken)
        single = short(network.layers[top].label)
        scene.captions.append(single if bottom == top + 1 else counted(bottom - top, "layer"))
    if path is not None:
        _light(scene, outline, path)
        if bound is not None and path == bound.x:
            scene.lit_meaning = SETS_THE_BOUND
    return scene.untangle(keep_last=len(scene.layers()[-1]) > _MOST_UNSORTED)


def about_its_kind(view: View) -> list[str]:
    """Return notes for a picture that say what the network's terminal values mean.

    There are no notes in the usual case, where a terminal's value is the follower's optimal value
    at the most restrictive state that the terminal stands for.
    """
    network, traffic = view.network, view.traffic
    if network.has_given_values:
        return ["The terminal values were given by the user, and valuenet has not proven them."]
    if network.kind != "approximate":
        return []
    if view.bound is not None and view.bound.networks:
        is_narrowed = network.from_cells and not network.exact
        note = "A terminal's value is the follower's worst φ among the x that end there."
        return [note] if is_narrowed else []
    which = "the x that reach each terminal"
    if traffic and traffic.leaves_some_out:
        which = f"the {len(traffic.covered):,} feasible x (of {traffic.x_count:,})"
    if network.from_cells:
        return [f"Terminal values are valid for {which}, not for every state in a box."]
    note = f"The terminal values are valid for {which}."
    return [note] if traffic and traffic.leaves_some_out else []


def about_the_rewriting(form: Form) -> list[str]:
    """Return notes on how prices and a pessimistic follower affect the states and the terminals.

    A price is a leader variable that multiplies a follower variable.
    """
    notes = []
    if form.origin.prices and len(names := state_entry_names(form)):
        entries = some_of([short(name) for name in names], _MOST_IN_A_NOTE)
        notes.append(f"A state has the entries ({entries}).")
    if form.origin.tie_weight:
        notes.append(
            "Terminals with equal φ stay separate if the leader's worst case differs between them."
        )
    return notes


def _arcs(
    outline: NetworkOutline,
    top: int,
    bottom: int,
    flows: list[Floats] | None,
    taken: list[Bools] | None,
) -> list[Arc]:
    arcs = {
        (source, target, bit): Arc(node_id(top, source), node_id(bottom, target), bit)
        for source, target, bit in outline.arcs(top, bottom)
    }
    if taken is not None and bottom == top + 1:
        sources, bits = np.nonzero(taken[top])
        used = set(zip(outline.groups[top][sources].tolist(), bits.tolist(), strict=True))
        for (source, _, bit), arc in arcs.items():
            arc.is_unused = (source, bit) not in used
    if flows is not None and bottom == top + 1:
        children, total = outline.network.children[top], dict.fromkeys(arcs, 0.0)
        for node, bit in np.argwhere(children >= 0).tolist():
            ends = outline.groups[top][node], outline.groups[bottom][children[node, bit]]
            total[(*ends, bit)] += flows[top][node, bit]
        for key, flow in total.items():
            arcs[key].width = _THINNEST + _FULL_FLOW * flow
            arcs[key].label = f"{flow:.2g}" if 0.005 < flow < 0.995 else ""
    return list(arcs.values())


def _light(scene: Scene, outline: NetworkOutline, x: Choice) -> None:
    path, bits = outline.network.path(x), outline.network.bits(x) or []
    depths = [depth for depth in outline.depths if depth < len(path)]
    ids = {outline.id(depth, path[depth]): depth for depth in depths}
    for node in scene.nodes:
        node.lit = node.id in ids
    for arc in scene.arcs:
        if arc.source in ids and arc.target in ids:
            arc.lit = arc.bit in (None, bits[ids[arc.source]])


def _has_spare_digits(form: Form) -> bool:
    """Return whether the binary digits of some linking variable can add up to more than its
    range.
    """
    spans = (form.most - form.least)[form.linking].astype(np.int64)
    return bool((spans & (spans + 1)).any())


class _LayerNodes:
    """Builds the drawn nodes of one layer, with their labels and descriptions."""

    def __init__(
        self, view: View, depth: int, box: StateBoxes, counts: list[int], marks: dict[int, Mark]
    ) -> None:
        self.view, self.network, self.form = view, view.network, view.network.form
        self.depth, self.counts, self.marks = depth, counts, marks
        self.low, self.high = box
        self.terminal = depth == len(self.network.layers)

    def nodes(self, group: Ints) -> list[Node]:
        members = [np.flatnonzero(group == k) for k in np.unique(group[group >= 0])]
        if self.terminal and len(members) > _MOST_UNSORTED:
            values = self.network.values * np.sign(self.form.value_factor)
            members.sort(key=lambda nodes: values[nodes].min())
        drawn = []
        for nodes in members:
            node = Node(node_id(self.depth, group[nodes[0]]), self.depth)
            if len(nodes) == 1:
                self.describe(node, int(nodes[0]))
            else:
                self.describe_group(node, nodes)
            drawn.append(node)
        if self.network.kind != "reduced" and not all(node.label for node in drawn):
            for node in drawn:  # labelling only some nodes would suggest that they are special
                node.label = ""
        if self.depth == 0:
            drawn[0].label = drawn[0].label or "root"
        return drawn

    def describe(self, node: Node, k: int) -> None:
        low, high, reduced = self.low[k], self.high[k], self.network.kind == "reduced"
        spread = bool((low < high).any())
        what = "has the state"
        if spread:
            what = "stands for several states within" if reduced else "is a box of states:"
        state = f"This node {what} A x = {state_text(self.form, low, high, 12)}."
        node.details = [f"{state} {self.about_its_paths(k)}"]
        node.label = "" if spread and reduced else state_label(self.form, low, high)
        if spread and not reduced:
            node.look = "split" if self.network.from_cells else "merged"
        if self.view.traffic and not self.view.traffic.covered_paths[self.depth][k]:
            node.look = "unused"
        if self.network.nodes <= FILE.nodes:
            node.kind = int(self.view.classes[self.depth][k])
        if self.marks:
            node.mark = self.marks.get(int(self.view.classes[self.depth][k]))
        if self.network.kind == "state" or (node.mark and not reduced):
            node.details += self.symmetric_nodes(k)
        if self.terminal:
            self.describe_terminal(node, k, spread)

    def about_its_paths(self, k: int) -> str:
        """Return sentences that count the paths from the root to node `k`.

        The binary digits of an integer variable can add up to more than its upper bound. Such a
        path belongs to no leader decision, so the text says whether it is counted.
        """
        traffic, count, remark = self.view.traffic, self.counts[k], ""
        if traffic is None and not self.network.exact and _has_spare_digits(self.form):
            remark = ", counting any that exceed a variable's range"
        elif traffic is not None:
            count = int(traffic.paths[self.depth][k])
            if count < self.counts[k]:
                remark = " within the variables' ranges"
            if (covered := int(traffic.covered_paths[self.depth][k])) < count:
                remark += f". Paths used by a feasible x: {covered or 'none'}"
        sentence = f"{counted(count, 'path')} {'leads' if count == 1 else 'lead'} here{remark}."
        if count < self.counts[k] and not self.network.from_cells:
            sentence += " Merging added paths that exceed a range, and the box may cover them too."
        return sentence

    def symmetric_nodes(self, k: int) -> list[str]:
        member = self.view.classes[self.depth]
        mates = [j for j in np.flatnonzero(member == member[k]) if j != k]
        if not mates:
            return []
        names = [state_label(self.form, self.low[j], self.high[j]) for j in mates[:_MOST_NAMED]]
        if len(mates) > _MOST_NAMED or not all(names):
            return [f"It is symmetric with {counted(len(mates), 'other node')}."]
        return [f"It is symmetric with {listed(names)}."]

    def describe_terminal(self, node: Node, k: int, spread: bool) -> None:
        network, form = self.network, self.form
        node.value = value_text(form, network.values[k])
        is_a_limit = network.from_cells or spread or network.has_given_values
        node.relation = relation_text(form, not network.exact and is_a_limit)
        node.details.insert(0, f"{node.relation} {node.value}.")
        if network.unstrengthened is not None and network.unstrengthened[k] > network.values[k]:
            before = value_text(form, network.unstrengthened[k])
            node.relation += f" {before} →"
            node.details.append(f"Strengthening changed its value from {before} to {node.value}.")
        if node.kind is not None:
            node.derivation = derivation(self.view, k, self.low[k], self.high[k])
        if node.derivation:
            node.details.append("Click to see where the value comes from.")

    def describe_group(self, node: Node, nodes: Ints) -> None:
        within = state_text(self.form, self.low[nodes].min(0), self.high[nodes].max(0), 12)
        node.look = "group"
        node.details = [f"A group of {len(nodes):,} nodes, with states within A x = {within}."]
        if self.terminal:
            values = self.network.values[nodes]
            ends = sorted({values.min(), values.max()}, key=self.form.follower_objective)
            node.value = "…".join(value_text(self.form, value) for value in ends)
            node.relation = relation_text(self.form, not self.network.exact)
            node.details.insert(0, f"{node.relation} {node.value}.")
