"""Merge rules: which nodes Algorithm 2 selects in its line 8.

Whichever nodes a rule selects, the bound is valid; the rule only decides how good the bound is.
Our rules are in `RULES`, and `merge_functions.py` makes a rule of the user's own function.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..errors import InputError, choose
from ..problem.form import Form
from ..processes.clock import Deadline
from .guided_rule import GuidedRule
from .layers import Layer
from .merge_functions import FunctionRule, MergeFunction
from .nodes import Merges, Nodes

Selector = Callable[[Nodes, int], Merges]
"""Gets a layer's nodes and its depth, from 1. Returns pairs whose merging brings the layer within
the budget, and so an empty list for a layer that is within it already."""
Groups = Mapping[int, Sequence[Sequence[int]]]
"""For some depths, the groups of nodes that each become one."""


def paper(form: Form, layers: tuple[Layer, ...], budget: int, deadline: Deadline) -> Selector:
    """The rule of §7.1: pair the nodes off by their longest path from the root, longest first."""

    def select(nodes: Nodes, depth: int) -> Merges:
        longest_first = np.argsort(nodes.longest, kind="stable")[::-1].tolist()
        excess = nodes.width - budget  # at most half of them, since a layer at most doubles
        return [(longest_first[2 * k], longest_first[2 * k + 1]) for k in range(excess)]

    return select


def by_hand(groups: Groups, layers: tuple[Layer, ...]) -> Selector:
    """Merge the given groups of nodes, and no others."""
    if max(groups, default=0) > len(layers):
        raise InputError(f"The merges name layer {max(groups)}, which this network does not have.")

    def select(nodes: Nodes, depth: int) -> Merges:
        in_layer = groups.get(depth, [])
        members = [node for group in in_layer for node in group]
        if len(set(members)) < len(members) or not set(members) <= set(range(nodes.width)):
            raise InputError(f"The merges in layer {depth} must name distinct nodes of that layer.")
        return [(group[0], node) for group in in_layer for node in group[1:]]

    return select


@dataclass(frozen=True)
class Rule:
    start: Callable[[Form, tuple[Layer, ...], int, Deadline], Selector]
    """It is called once for each network, with its problem, layers, budget and deadline."""
    summary: str
    """What follows the rule's name in the app's help and on the command line."""
    order: str = "natural"
    """The variable order that the rule takes unless told otherwise."""
    as_published: bool = False
    """Whether to go without our additions to Algorithm 2 and to max-min's outer model. With them,
    a rule mostly has better bounds."""


RULES = {
    "guided": Rule(GuidedRule, "merges where the leader is least likely to go", order="value"),
    "paper": Rule(
        paper,
        "merges the nodes with the dearest paths, as published",
        order="paper",
        as_published=True,
    ),
}

Merge = str | MergeFunction
"""The name of one of our rules, or the user's own function."""


def rule_of(merge: Merge) -> Rule:
    """Return the rule with this name, or the rule that calls this function."""
    if callable(merge):
        return Rule(partial(FunctionRule, merge), "merges the groups that a function returns")
    return choose(RULES, str(merge), "merge rule")
