"""The walkthrough of splitting.

Each round shows the relaxed solution, the follower's best response, the split and the new bound.
"""

from __future__ import annotations

import math

import numpy as np

from ...bounds.splitting.rounds import Round, Rounds
from ...network.layers import Layer
from ...network.network import Network
from ...problem.words import counted, length_of_common_start, listed, signed, solution_text
from ...results import OPTIMISTIC_TIES_NOTE, PYTHON_MIP, by_name, y_by_name
from ...views.verdicts import best_response_sentence
from ..scenes.labels import relation_text, short, value_text
from ..scenes.networks import SETS_THE_BOUND
from ..scenes.outline import node_id
from ..scenes.scene import Arc, Node, Scene

_MOST_NAMED = 6
"""The most splits that one sentence names."""
_LONGEST_LABEL = 22
"""The most characters that fit on a node."""
_LONG_PREFIX = 4
"""Labels leave out a prefix that all variable names share, if it has at least this many
characters.
"""


def splitting_walkthrough(record: Rounds) -> Scene:
    return _SplittingWalkthrough(record).scene


class _SplittingWalkthrough:
    """Builds the step-by-step picture of splitting, in the attribute `scene`.

    Each round of splitting solves a relaxation, and then divides nodes to cut off its solution.
    Each layer gets as many node positions as its greatest width in any round. Each round's network
    uses some of these positions, and the others are hidden.
    """

    def __init__(self, record: Rounds) -> None:
        self.form, self.layers = record.form, record.networks[0].layers
        self.widths = np.max([network.widths for network in record.networks], axis=0).tolist()
        self.nodes = {
            (depth, place): Node(node_id(depth, place), depth, hidden=True)
            for depth, width in enumerate(self.widths)
            for place in range(width)
        }
        self.arcs = {
            (depth, place, bit): Arc(node.id, node_id(depth + 1, 0), bit, hidden=True)
            for (depth, place), node in self.nodes.items()
            for bit in (0, 1)
            if depth < len(self.layers)
        }
        captions = [short(layer.label) for layer in self.layers]
        self.scene = Scene(
            list(self.nodes.values()), [], captions, lit_meaning=SETS_THE_BOUND, steady=False
        )
        before: Round | None = None
        for now, network in zip(record.rounds, record.networks, strict=True):
            self.tell_network(before, now, network)
            self.tell_round(now, network, last=now is record.rounds[-1])
            before = now
        self.scene.arcs = list(self.arcs.values())
        if left_out := len(self.form.linking) - len({layer.variable for layer in self.layers}):
            count = counted(left_out, "variable")
            self.scene.notes.append(f"The picture leaves out {count} on which no node is split.")
        unsolved = dict.fromkeys(key for key in record.python_mip if key != "solved")
        self.scene.notes += [PYTHON_MIP[key] for key in unsolved]

    def tell_network(self, before: Round | None, now: Round, network: Network) -> None:
        if before is None:
            values = [value_text(self.form, value) for value in network.values] or ["none"]
            sentence = (
                f"At first every x ends at the same terminal, whose value is {values[0]}. The "
                "follower does at least as well as this value at every feasible x."
            )
            self.show(sentence, network)
            return
        assert before.point is not None
        value = network.values[network.path_of(before.point)[-1]]
        if value >= self.form.value @ before.point:
            sentence = (
                "No more splitting is needed: some x, together with the follower's best response, "
                "now reaches the bound."
            )
        else:
            sentence = (
                f"The highlighted x now ends at the terminal value {value_text(self.form, value)}, "
                "which cuts off the last relaxed solution. "
                f"{self.effect(before.bound, now.bound)}"
            )
        self.show(sentence, network, before)

    def effect(self, old: float, new: float) -> str:
        """Return a sentence that says how splitting nodes changed the bound from `old` to `new`."""
        if new == math.inf:
            return "No feasible solution is left."
        if new == -math.inf:
            return "There is still no bound."
        if old == new:
            return (
                f"Another relaxed solution is equally good, so the bound stays at {self.text(new)}."
            )
        if old == -math.inf:
            return f"Now there is a bound: {self.text(new)}."
        return f"The bound moves from {self.text(old)} to {self.text(new)}."

    def text(self, bound: float) -> str:
        return signed(self.form.objective(bound))

    def tell_round(self, now: Round, network: Network, last: bool) -> None:
        form = self.form
        if now.point is None:
            sentence = (
                "No x and y satisfy the constraints together with these terminal values, so the "
                "problem has no solution."
            )
            self.show(sentence, network)
            return
        x, y = by_name(form, now.point)
        bound = f"Solving the flow model of this network gives the bound {self.text(now.bound)}."
        if now.bound == -math.inf:
            bound = "The flow model of this network is unbounded."
        solution = f"The relaxed solution has {solution_text(x, 'x')} and {solution_text(y, 'y')}."
        self.show(f"{bound} {solution}", network, now)
        if now.better_response is None:
            ending = f"{best_response_sentence(form.stated)} So the bound is the optimum."
            if now.bound == -math.inf:
                ending = (
                    f"{best_response_sentence(form.stated)} So the problem itself is unbounded."
                )
            if not form.origin.is_exact:
                ending = f"That y is a best response. {OPTIMISTIC_TIES_NOTE}"
            self.show(ending, network, now)
            return
        relaxed_value = value_text(form, float(form.value @ now.point))
        objection = (
            "The follower would not choose the y of the relaxed solution. That y gives it the "
            f"value {relaxed_value}, but at this x it can get "
            f"{value_text(form, now.better_response.value)} with "
            f"{solution_text(y_by_name(form, now.better_response.y), 'y')}."
        )
        if form.origin.tie_weight and relaxed_value == value_text(form, now.better_response.value):
            worse = solution_text(y_by_name(form, now.better_response.y), "y")
            objection = (
                "The follower would not choose the y of the relaxed solution. It does equally well "
                f"with {worse}, and a pessimistic problem breaks ties against the leader."
            )
        self.show(objection, network, now)
        if now.splits:
            self.show(_split_sentence(now.splits), network, now, now.splits)
        if last:
            ending = (
                "Splitting continues in this way as far as the budget allows. The later steps do "
                "not fit here."
            )
            if now.next_bound is not None:
                ending = f"{self.effect(now.bound, now.next_bound)} {ending}"
            self.show(ending, network, now)

    def show(
        self,
        sentence: str,
        network: Network,
        lit: Round | None = None,
        splits: list[Layer] | None = None,
    ) -> None:
        """Add a step that shows this sentence and this network.

        If the round of splitting `lit` is given, the path of the x in its relaxed solution is
        highlighted. That path's nodes in the layers `splits` are marked as about to be split.
        """
        path, bits = [], []
        if lit is not None and lit.point is not None:
            x = self.form.grid.back(lit.point[: self.form.nx])
            path, bits = network.path(x), network.bits(x) or []
        places = self.places(network)
        on_path = [self.nodes[depth, places[depth][k]] for depth, k in enumerate(path)]
        pairs = zip(on_path, self.layers, strict=False)
        splitting = [node for node, layer in pairs if layer in (splits or ())]
        self.scene.add_step(sentence, *(splitting[:1] or on_path[-1:]))
        self.show_nodes(network, places, on_path, splitting)
        for (depth, place, bit), arc in self.arcs.items():
            k = places[depth].index(place) if place in places[depth] else -1
            if k < 0 or network.children[depth][k, bit] < 0:
                self.scene.change(arc, hidden=True)
                continue
            target = node_id(depth + 1, places[depth + 1][network.children[depth][k, bit]])
            taken = path[depth : depth + 1] == [k] and bits[depth] == bit
            self.scene.change(arc, hidden=False, target=target, lit=taken)

    def show_nodes(
        self, network: Network, places: list[list[int]], on_path: list[Node], splitting: list[Node]
    ) -> None:
        labels = _labels(network)
        relation = relation_text(self.form, is_bound=True)
        for (depth, place), node in self.nodes.items():
            if place not in places[depth]:
                self.scene.change(node, hidden=True)
                continue
            k = places[depth].index(place)
            look = "splitting" if node in splitting else "plain"
            self.scene.change(node, hidden=False, look=look, lit=node in on_path)
            if depth < len(self.layers):
                self.scene.change(node, label=labels[depth][k])
            else:
                value = value_text(self.form, network.values[k])
                self.scene.change(node, relation=relation, value=value)

    def places(self, network: Network) -> list[list[int]]:
        """Return the position of each node within its layer.

        A layer's nodes take the middle positions, in the order of their parents.
        """
        places = [[0] * network.widths[0]]
        for depth, children in enumerate(network.children, 1):
            parent, bit = np.nonzero(children >= 0)
            child, above = children[parent, bit], np.array(places[-1])[parent]
            centre = np.bincount(child, above + bit / 10) / np.bincount(child)
            first = (self.widths[depth] - network.widths[depth]) // 2
            places.append((first + np.argsort(np.argsort(centre, kind="stable"))).tolist())
        return places


def _split_sentence(splits: list[Layer]) -> str:
    names = [short(layer.label) for layer in splits]
    sentence = (
        "The best response to this x is infeasible, or worse for the follower, at other x with the "
        f"same terminal, mostly because of {names[0]}. So the node that decides {names[0]} is split"
    )
    if len(names) == 1:
        return f"{sentence}."
    if len(names) > _MOST_NAMED:
        return f"{sentence}, and then {counted(len(names) - 1, 'other node')}."
    nodes = "node" if len(names) == 2 else "nodes"
    return f"{sentence}, and then the {nodes} for {listed(names[1:])}."


def _labels(network: Network) -> list[list[str]]:
    """Return a label for each node above the terminals: the choices that all paths to that node
    share.
    """
    shared: list[dict[Layer, int]] = [{}] * network.widths[0]
    labels, words = [], _arc_words(network)
    for layer, children in zip(network.layers, network.children, strict=True):
        labels.append([_conditions(digits, words, len(shared)) for digits in shared])
        below: dict[int, dict[Layer, int]] = {}
        for parent, bit in np.argwhere(children >= 0).tolist():
            child, digits = int(children[parent, bit]), shared[parent] | {layer: bit}
            others = below.get(child, digits)
            below[child] = {s: digit for s, digit in digits.items() if others.get(s) == digit}
        shared = [below[k] for k in range(len(below))]
    if labels and labels[0]:
        labels[0] = ["any x"]
    return labels


def _short_names(layers: tuple[Layer, ...]) -> dict[Layer, str]:
    """Return a short name for each layer, without a long prefix that all names share.

    Variable names from files often differ only in their last few characters.
    """
    shared = length_of_common_start([layer.label for layer in layers])
    if shared < _LONG_PREFIX or any(len(layer.label) == shared for layer in layers):
        return {layer: short(layer.label, 14) for layer in layers}
    return {layer: "…" + short(layer.label[shared:], 13) for layer in layers}


def _arc_words(network: Network) -> dict[Layer, tuple[str, str]]:
    """Return the texts for each layer's 0-arc and 1-arc, such as "x1 = 0" and "x1 = 1".

    For an integer variable x, the layer of the binary digit worth 4 gets "not x +4" and "x +4"
    instead, because "x +4 = 0" would be read as an equation.
    """
    words = {}
    for layer, name in _short_names(network.layers).items():
        is_binary = layer.label == network.form.problem.x[layer.variable].name
        words[layer] = (f"{name} = 0", f"{name} = 1") if is_binary else (f"not {name}", name)
    return words


def _conditions(digits: dict[Layer, int], words: dict[Layer, tuple[str, str]], width: int) -> str:
    parts = [words[layer][bit] for layer, bit in digits.items()]
    if not parts:
        return "" if width == 1 else "others"
    text = ", ".join(parts)
    return text if len(text) <= _LONGEST_LABEL or len(parts) == 1 else f"…, {parts[-1]}"
