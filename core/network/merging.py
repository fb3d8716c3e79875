"""Merge rules. A new rule is one function here and one entry in `RULES`."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..clock import Deadline
from ..errors import InputError
from ..form import Form
from .build import Chooser, Merges, Nodes
from .guided import Guided
from .layers import Layer


def paper(form: Form, layers: tuple[Layer, ...], budget: int, deadline: Deadline) -> Chooser:
    """Pair the nodes off by their longest path from the root, longest first."""

    def choose(nodes: Nodes, depth: int) -> Merges:
        order = np.argsort(nodes.dearest, kind="stable")[::-1].tolist()
        return [(order[2 * k], order[2 * k + 1]) for k in range(len(order) - budget)]

    return choose


def paper_budget(leaders: int) -> int:
    """The budget that the paper gives a benchmark instance with so many leader variables."""
    steps = ((150, 50), (300, 25), (500, 16), (1000, 8))
    return next((budget for most, budget in steps if leaders <= most), 4)


def by_hand(groups: Mapping[int, Sequence[Sequence[int]]], otherwise: Chooser | None) -> Chooser:
    """Merge the given groups of nodes at each depth; other layers are left to `otherwise`."""

    def choose(nodes: Nodes, depth: int) -> Merges:
        if depth not in groups:
            return otherwise(nodes, depth) if otherwise else []
        members = [node for group in groups[depth] for node in group]
        if len(set(members)) < len(members) or not set(members) <= set(range(len(nodes.low))):
            raise InputError(f"Layer {depth}: the groups must be distinct nodes of that layer.")
        return [(group[0], node) for group in groups[depth] for node in group[1:]]

    return choose


@dataclass(frozen=True)
class Rule:
    start: Callable[[Form, tuple[Layer, ...], int, Deadline], Chooser]
    order: str
    """The variable order that the rule takes unless told otherwise."""
    economical: bool
    """Whether it also clips states and prunes by the leader's rows."""
    summary: str


RULES = {
    "guided": Rule(Guided, "value", True, "merges where the leader is least likely to go"),
    "paper": Rule(paper, "paper", False, "merges the nodes with the dearest paths, as published"),
}
