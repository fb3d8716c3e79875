"""The walkthrough of building a network, with or without a budget. It replays the builder's
trace.
"""

from __future__ import annotations

import numpy as np

from ...arithmetic.arrays import Ints
from ...network.construction import Construction
from ...network.layers import columns, root_state
from ...network.top_down import LayerRecord
from ...problem.words import counted
from ..scenes.labels import relation_text, short, state_label, state_text, value_text
from ..scenes.outline import node_id
from ..scenes.scene import Arc, Node, Scene

_MOST_NODES, _MOST_LAYERS = 400, 24
"""The walkthrough stops at this many nodes or layers. In a larger picture, the change in one step
is too small to see.
"""
_MOST_LISTED = 8
"""The most terminal values that one sentence lists."""


def construction_walkthrough(built: Construction, budget: int | None = None) -> Scene:
    return _ConstructionWalkthrough(built, budget).scene


class _ConstructionWalkthrough:
    """Builds the step-by-step picture of how a network is constructed, in the attribute `scene`."""

    def __init__(self, built: Construction, budget: int | None) -> None:
        self.network, self.form, self.budget = built.network, built.network.form, budget
        root = root_state(self.form)
        self.layer = [Node(node_id(0, 0), 0, self.label(root, root))]
        self.scene = Scene(list(self.layer), [], [], lit_meaning="about to merge")
        opening = f"Before any decision, the root has the state A x = {self.text(root, root)}."
        layers = [self.layer]
        if not built.trace:
            self.scene.add_step(opening, *self.layer)
        shifts = columns(self.form.state_matrix, self.network.layers)
        for depth, (step, shift) in enumerate(zip(built.trace, shifts, strict=True), 1):
            if len(self.scene.nodes) + len(step.node) > _MOST_NODES or depth > _MOST_LAYERS:
                rest = counted(len(built.trace) - depth + 1, "more layer")
                self.scene.add_step(
                    f"The picture stops here. Construction continues in the same way for {rest}."
                )
                break
            self.grow(depth, step, shift, opening if depth == 1 else "")
            layers.append(self.layer)
        else:
            self.finish(built, layers)
        self.scene.untangle()

    def text(self, low: Ints, high: Ints) -> str:
        return state_text(self.form, low, high, 2)

    def label(self, low: Ints, high: Ints) -> str:
        return state_label(self.form, low, high) or state_text(self.form, low, high, 1)

    def grow(self, depth: int, step: LayerRecord, shift: Ints, opening: str) -> None:
        scene, name = self.scene, short(self.network.layers[depth - 1].label)
        low, high = (corner.copy() for corner in step.box)
        nodes = [
            Node(node_id(depth, k), depth, self.label(*box), hidden=True)
            for k, box in enumerate(zip(low, high, strict=True))
        ]
        for node, spread in zip(nodes, map(np.any, low < high), strict=True):
            node.look = "merged" if spread else "plain"
        arcs = [
            Arc(self.layer[parent].id, nodes[step.arcs[parent, bit]].id, bit, hidden=True)
            for parent, bit in np.argwhere(step.arcs >= 0).tolist()
        ]
        variable = self.form.problem.x[self.network.layers[depth - 1].variable]
        subject = "it" if variable.type == "binary" else "this binary digit"
        sentence = (
            f"{opening} Decide {name}: a dashed arc sets {subject} to 0 and keeps the state, and a "
            f"solid arc sets it to 1 and adds {self.text(shift, shift)} to the state. The new "
            f"layer has {counted(len(nodes), 'node')}."
        )
        if (step.arcs < 0).any():
            sentence += " There is no solid arc where it would exceed the variable's range."
        # In a crowded layer, only one node and its children keep their labels, as an example.
        example = len(self.layer) // 2
        family = self.layer[example : example + 1]
        family += [nodes[k] for k in step.arcs[example : example + 1].ravel() if k >= 0]
        scene.add_step(sentence.strip(), *family)
        for item in (*nodes, *arcs):
            scene.change(item, hidden=False)
        scene.nodes += nodes
        scene.arcs += arcs
        scene.captions.append(name)
        self.prune(step, nodes)
        for done, pair in enumerate(step.merges):
            self.merge(pair, int((step.node >= 0).sum()) - done, nodes, arcs, low, high)
        absorbed = {b for _, b in step.merges}
        kept = [k for k in np.argsort(step.node) if step.node[k] >= 0 and k not in absorbed]
        self.layer = [nodes[k] for k in kept]

    def prune(self, step: LayerRecord, nodes: list[Node]) -> None:
        pruned = np.flatnonzero(step.node < 0)
        if not len(pruned):
            return
        form, k = self.form, pruned[0]
        row, followers = step.broken_row[k], len(form.rows.source)
        if row < followers:
            name = form.problem.row_names[form.rows.source[row]]
            prices = form.origin.prices
            name = f"range of {prices[name]}" if name in prices else f"follower constraint {name}"
        else:
            source = form.leader_rows.source[row - followers]
            name = f"leader constraint {form.problem.leader_row_names[source]}"
        state = self.text(step.box[0][k], step.box[1][k])
        sentence = (
            f"The node {state} is dropped, because no path through it can satisfy the {name}."
        )
        if len(pruned) > 1:
            sentence += (
                f" This step also drops {counted(len(pruned) - 1, 'other infeasible node')}."
            )
        self.scene.add_step(sentence, nodes[k])
        for k in pruned:
            self.drop(nodes[k])

    def drop(self, node: Node) -> None:
        self.scene.change(node, look="dropped", label=f"✕ {node.ever('label')[-1]}")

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
        scene.add_step(
            f"The layer has {width} nodes, but the budget is {self.budget}. The merge rule picks "
            f"the nodes {both}.",
            nodes[a],
            nodes[b],
        )
        for k in pair:
            scene.change(nodes[k], lit=True)
        low[a], high[a] = np.minimum(low[a], low[b]), np.maximum(high[a], high[b])
        box = self.text(low[a], high[a])
        scene.add_step(
            f"The two nodes merge into one: {box}, the smallest box that contains both.", nodes[a]
        )
        scene.change(nodes[a], look="merged", lit=False, label=self.label(low[a], high[a]))
        scene.change(nodes[b], hidden=True, into=nodes[a].id)
        for arc in arcs:
            if arc.ever("target")[-1] == nodes[b].id:
                scene.change(arc, target=nodes[a].id)

    def finish(self, built: Construction, layers: list[list[Node]]) -> None:
        scene = self.scene
        values = [value_text(self.form, value) for value in self.network.values]
        listed = ", ".join(values[:_MOST_LISTED]) or "no terminal is feasible"
        if len(values) > _MOST_LISTED:
            listed += ", and so on"
        where = "its state" if self.network.exact else "the tightest corner of its box"
        if self.network.least_state is not None:
            where += " that the bounds and constraints allow"
        sentence = f"Each terminal gets the follower's optimal value φ at {where}: {listed}."
        if built.capped.any():
            sentence += " If no φ is found at that corner, the terminal gets a proven limit on φ."
        terminals = [node for node, kept in zip(layers[-1], built.kept[-1], strict=True) if kept]
        scene.add_step(sentence, *terminals[:1])
        for node, value in zip(terminals, values, strict=True):
            single = self.network.exact or node.ever("look")[-1] == "plain"
            scene.change(node, value=value, relation=relation_text(self.form, is_bound=not single))
        pairs = zip(layers, built.kept, strict=True)
        dead = [layer[k] for layer, kept in pairs for k in np.flatnonzero(~kept)]
        if dead:
            count = counted(len(dead), "node")
            scene.add_step(
                f"Finally, drop the {count} with no path to a feasible terminal.", dead[0]
            )
            for node in dead:
                self.drop(node)
