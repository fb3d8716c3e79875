"""Merge rules, which select the nodes to merge in line 8 of the paper's Algorithm 2.

The bound is valid whichever nodes are merged. The rule only affects how tight the bound is. The
built-in rules are in `RULES`, and `merge_functions.py` turns a user's function into a rule.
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
"""A function that takes a layer's nodes and its depth (from 1), and returns the pairs to merge so
that the layer is within the budget. It returns no pairs if the layer is already within it.
"""
Groups = Mapping[int, Sequence[Sequence[int]]]
"""Merges chosen by the user: a mapping from a depth to the groups of nodes to merge at that
depth.
"""


def paper(form: Form, layers: tuple[Layer, ...], budget: int, deadline: Deadline) -> Selector:
    """Return the merge rule of the paper's §7.1.

    It sorts the nodes by the leader's cost on their longest path from the root, highest first. Then
    it merges the first with the second, the third with the fourth, and so on, until the layer is
    within the budget.
    """

    def select(nodes: Nodes, depth: int) -> Merges:
        longest_first = np.argsort(nodes.longest, kind="stable")[::-1].tolist()
        excess = nodes.width - budget  # at most half of them, since a layer at most doubles
        return [(longest_first[2 * k], longest_first[2 * k + 1]) for k in range(excess)]

    return select


def by_hand(groups: Groups, layers: tuple[Layer, ...]) -> Selector:
    """Return a merge rule that merges exactly the given groups of nodes."""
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
    """A merge rule, with its description and its default settings."""

    start: Callable[[Form, tuple[Layer, ...], int, Deadline], Selector]
    """The function that creates the rule's `Selector`. It is called once for each network, with the
    working form, the layers, the budget and the deadline.
    """
    summary: str
    """The description that follows the rule's name in the help of the app and the command line."""
    order: str = "natural"
    """The variable order that the rule uses if the caller gives none."""
    as_published: bool = False
    """True to run Algorithm 2 and the outer model of max-min strengthening without valuenet's
    additions to the paper. The additions usually give better bounds.
    """


RULES = {
    "guided": Rule(
        GuidedRule, "merges the nodes that the leader is least likely to use", order="value"
    ),
    "paper": Rule(
        paper,
        "merges the nodes whose paths cost the leader most, as in the paper",
        order="paper",
        as_published=True,
    ),
}

Merge = str | MergeFunction
"""The `merge` option: the name of a built-in merge rule, or the user's own function."""


def rule_of(merge: Merge) -> Rule:
    """Return the rule with this name, or the rule that calls this function."""
    if callable(merge):
        return Rule(partial(FunctionRule, merge), "merges the groups that a function returns")
    return choose(RULES, str(merge), "merge rule")
