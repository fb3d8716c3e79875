"""Step-by-step scenes that replay what the builder and the reduction recorded."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..arrays import Ints
from ..explore import View
from ..network import Construction
from ..network.build import Step
from ..network.layers import columns, root_state
from ..network.network import box_text
from ..network.reduction import reduction
from .labels import count, letters, short, state_label, value_text
from .networks import network_scene, node_id, shared_classes
from .scene import Arc, Item, Node, Scene

_MOST_NODES = 400
_MOST_LAYERS = 14


def _change(scene: Scene, item: Item, **fields: Any) -> None:
    """Change an item from the step last told."""
    item.changes.append((len(scene.steps) - 1, fields))


def construction_story(built: Construction, budget: int | None = None) -> Scene:
    return _Construction(built, budget).scene


class _Construction:
    def __init__(self, built: Construction, budget: int | None) -> None:
        self.network, self.form, self.budget = built.network, built.network.form, budget
        root = root_state(self.form)
        self.layer = [Node(node_id(0, 0), 0, state_label(self.form, root, root, 0))]
        self.scene = Scene(list(self.layer), [], [])
        self.say(f"Nothing is decided yet: the root has the state A x = {self.text(root, root)}.")
        layers = [self.layer]
        shifts = columns(self.form.steps, self.network.layers)
        for depth, (step, shift) in enumerate(zip(built.trace, shifts, strict=True), 1):
            if len(self.scene.nodes) + len(step.node) > _MOST_NODES or depth > _MOST_LAYERS:
                self.say(
                    f"The other {len(built.trace) - depth + 1:,} layers follow in the same way."
                )
                break
            self.grow(depth, step, shift)
            layers.append(self.layer)
        else:
            self.finish(built, layers)
        self.scene.laid_out()

    def say(self, sentence: str) -> None:
        self.scene.steps.append(sentence)

    def text(self, low: Ints, high: Ints) -> str:
        return box_text(self.form, low, high, 6)

    def grow(self, depth: int, step: Step, shift: Ints) -> None:
        scene, name = self.scene, short(self.network.layers[depth - 1].label)
        low, high = (corner.copy() for corner in step.box)
        nodes = [
            Node(node_id(depth, k), depth, state_label(self.form, *box, k), hidden=True)
            for k, box in enumerate(zip(low, high, strict=True))
        ]
        for node, spread in zip(nodes, map(np.any, low < high), strict=True):
            node.look = "merged" if spread else "plain"
        arcs = [
            Arc(self.layer[parent].id, nodes[step.arcs[parent, bit]].id, bit, hidden=True)
            for parent, bit in np.argwhere(step.arcs >= 0).tolist()
        ]
        self.say(
            f"Decide {name}: a dashed arc keeps the state and a solid arc adds "
            f"{self.text(shift, shift)}, so {count(len(arcs), 'arc')} "
            f"reach {count(len(nodes), 'node')}."
        )
        for item in (*nodes, *arcs):
            _change(scene, item, hidden=False)
        scene.nodes += nodes
        scene.arcs += arcs
        scene.captions.append(name)
        self.prune(step, nodes)
        for done, pair in enumerate(step.merges):
            self.merge(pair, int((step.node >= 0).sum()) - done, nodes, arcs, low, high)
        absorbed = {b for _, b in step.merges}
        kept = [k for k in np.argsort(step.node) if step.node[k] >= 0 and k not in absorbed]
        self.layer = [nodes[k] for k in kept]

    def prune(self, step: Step, nodes: list[Node]) -> None:
        pruned = np.flatnonzero(step.node < 0)
        if not len(pruned):
            return
        form, k = self.form, pruned[0]
        row, followers = step.broken_row[k], len(form.rows.source)
        if row < followers:
            name = f"follower row {form.problem.row_names[form.rows.source[row]]}"
        else:
            source = form.leader_rows.source[row - followers]
            name = f"leader row {form.problem.leader_row_names[source]}"
        others = f", and {count(len(pruned) - 1, 'other')} likewise" * (len(pruned) > 1)
        state = self.text(step.box[0][k], step.box[1][k])
        self.say(f"From {state} no way to go on can meet the {name}, so it is dropped{others}.")
        for k in pruned:
            self.drop(nodes[k])

    def drop(self, node: Node) -> None:
        _change(self.scene, node, look="dropped", label=f"✕ {self.latest(node)}")

    def latest(self, node: Node) -> str:
        return next((c["label"] for _, c in node.changes[::-1] if "label" in c), node.label)

    def merge(
        self,
        pair: tuple[int, int],
        width: int,
        nodes: list[Node],
        arcs: list[Arc],
        low: Ints,
        high: Ints,
    ) -> None:
        (a, b), scene = pair, self.scene
        both = f"{self.text(low[a], high[a])} and {self.text(low[b], high[b])}"
        self.say(
            f"The layer has {width} nodes and the budget is {self.budget}: the rule picks {both}."
        )
        for k in pair:
            _change(scene, nodes[k], look="marked")
        low[a], high[a] = np.minimum(low[a], low[b]), np.maximum(high[a], high[b])
        self.say(
            f"{both} become one node, the smallest box around both: {self.text(low[a], high[a])}."
        )
        _change(scene, nodes[a], look="merged", label=state_label(self.form, low[a], high[a], a))
        _change(scene, nodes[b], hidden=True)
        for arc in arcs:
            if arc.changes[-1][1].get("target", arc.target) == nodes[b].id:
                _change(scene, arc, target=nodes[a].id)

    def finish(self, built: Construction, layers: list[list[Node]]) -> None:
        values = [value_text(self.form, value) for value in self.network.values]
        listed = ", ".join(values[:12] + ["…"] * (len(values) > 12)) or "none is feasible"
        where = "its state" if self.network.exact else "the tightest corner of its box"
        if self.network.least_state is not None:
            where += " that the rows allow"
        caps = (
            f"; {built.capped.sum()} with an infeasible corner get a cap"
            * built.capped.any().item()
        )
        self.say(f"Each terminal gets the follower's best value at {where}: {listed}{caps}.")
        terminals = (node for node, kept in zip(layers[-1], built.kept[-1], strict=True) if kept)
        for node, value in zip(terminals, values, strict=True):
            _change(self.scene, node, label=f"{self.latest(node)}\n{value}")
        pairs = zip(layers, built.kept, strict=True)
        dead = [layer[k] for layer, kept in pairs for k in np.flatnonzero(~kept)]
        if dead:
            self.say(f"No feasible terminal lies below {count(len(dead), 'node')}: dropped.")
            for node in dead:
                self.drop(node)


def reduction_story(view: View) -> Scene:
    network = view.network
    reduced, members = reduction(network)
    last = first = len(network.layers)
    while first and sum(network.widths[first - 1 :]) <= _MOST_NODES and last - first < _MOST_LAYERS:
        first -= 1
    scene = network_scene(view, (first, last))
    nodes = {node.id: node for node in scene.nodes}
    scene.steps.append(
        f"The state-based network has {count(network.nodes, 'node')}. "
        "Reduction looks for nodes with the same future, from the terminals up."
    )
    for depth in range(last, first - 1, -1):
        member = members[depth][: sum(node.layer == depth for node in scene.nodes)]
        ranks = shared_classes(member)
        name = (
            "terminals" if depth == last else f"nodes that decide {scene.captions[depth - first]}"
        )
        if not ranks and depth:
            scene.steps.append(
                f"Among the {name}, no two have the same future: all {len(member)} stay."
            )
        for rank in range(max(ranks.values(), default=-1) + 1):
            chosen = [k for k in ranks if ranks[k] == rank]
            reason = "their dashed arcs meet, and so do their solid arcs"
            if depth == last:
                reason = (
                    f"they all have the value {value_text(network.form, network.values[chosen[0]])}"
                )
            _collapse(scene, [nodes[node_id(depth, k)] for k in chosen], rank, name, reason)
    scene.steps.append(
        f"Done: {network.nodes:,} nodes became {reduced.nodes:,}, and every x still ends at φ(x)."
        + " The layers above were reduced in the same way." * (first > 0)
    )
    return scene.laid_out()


def _collapse(scene: Scene, group: list[Node], rank: int, name: str, reason: str) -> None:
    letter, states = letters(rank), [node.label.split("\n")[0] for node in group]
    listed = ", ".join(states[:6] + ["…"] * (len(states) > 6))
    scene.steps.append(f"Among the {name}, {listed} form class {letter}: {reason}.")
    for node in group:
        _change(scene, node, tint=rank, label=f"{letter} · {node.label}")
    scene.steps.append(
        f"Class {letter} collapses: one node stands for its {len(group)}, with no loss."
    )
    keeper = group[len(group) // 2]
    _change(scene, keeper, label="\n".join([f"class {letter}", *keeper.label.split("\n")[1:]]))
    gone = {node.id for node in group} - {keeper.id}
    for node in group:
        _change(scene, node, hidden=node is not keeper)
    for arc in scene.arcs:
        if arc.target in gone:
            _change(scene, arc, target=keeper.id)
        elif arc.source in gone:
            _change(scene, arc, hidden=True)
