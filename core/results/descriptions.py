"""Plain descriptions of the exact solver's methods, and of the structure that it recognises.

Programs compare the values of `Solution.method` and `Solution.structure`, so those values cannot
change. Text for people shows these descriptions instead.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

_DESCRIPTIONS = {
    # Values of `Solution.method`
    "a search that networks prune": "branch and bound, with bounds from value networks",
    "duality, with a proven M": "a single-level model from the follower's LP dual",
    "trying the leader's few choices": (
        "a search through the few combinations of values of the leader variables in the "
        "follower's problem"
    ),
    "trying each of the leader's choices": "enumeration of all leader decisions",
    "a network for each follower": "the flow model, with one value network for each follower",
    "a master without y": "interdiction cuts on a model without the follower's variables",
    "branching on what blocks the answer": (
        "branching on the interdictions that rule out a known response of the follower"
    ),
    "a tree and cuts over the high point": "branch and cut on the high-point relaxation",
    "duality for prices": "a single-level pricing model from the follower's LP dual",
    "duality for prices, with branching on complementarity": (
        "a single-level pricing model from the follower's LP dual, with branching on complementary "
        "slackness"
    ),
    "cuts for prices": "a pricing model with a cut for each known response of the follower",
    "branching on complementarity": "branching on complementary slackness in the follower's LP",
    "a search for the integers' ranges, and then the method that suits": (
        "a search for finite bounds on the leader's integer variables, and then a method for the "
        "bounded problem"
    ),
    "the paper's DD+MaxMin+Sep": (
        "the paper's method DD+MaxMin+Sep (a strengthened value network and blocking cuts)"
    ),
    # Entries of `Solution.structure`
    "the players are opposed": "the two players have opposite objectives in y",
    "the follower is a linear program": "the follower solves a linear program",
    "the follower's rows are those of a flow in a graph": (
        "the follower's constraints describe a flow in a graph"
    ),
    "the leader's bans only take options away": (
        "the leader's decisions only remove options from the follower"
    ),
    "the follower may always drop a variable": (
        "a feasible response stays feasible if any of its variables is set to 0"
    ),
    "the leader has at most 1 choices": (
        "only one combination of values must be tried for the leader variables in the follower's "
        "problem"
    ),
    "x appears in the follower's objective only": (
        "x appears in the follower's objective, but not in its constraints"
    ),
    "the leader is continuous": "a continuous leader variable appears in the follower's problem",
    "an integer of the leader has no range": "an integer leader variable lacks a finite bound",
}
_REWORDINGS = {
    r"^y falls into (\S+) independent": r"the follower's problem consists of \1 independent",
    r"^the leader has (at most \S+) choices": (
        r"\1 combinations of values must be tried for the leader variables in the follower's "
        "problem"
    ),
    r"^(\S+) row(s?\b.* can be left out)$": r"\1 constraint\2",
    r"^(.*) can be left out$": r"presolve removes \1",
}
"""Patterns and their replacements, for the entries of `Solution.structure` that hold a number."""


def plain_description(value: str) -> str:
    """Return a `Solution.method`, or one entry of `Solution.structure`, in words for a newcomer.

    A value that is already plain is returned unchanged.
    """
    if value in _DESCRIPTIONS:
        return _DESCRIPTIONS[value]
    for pattern, replacement in _REWORDINGS.items():
        value = re.sub(pattern, replacement, value)
    return value


def about_a_method(structure: Sequence[str], method: str) -> list[str]:
    """Return one sentence on the problem's special structure, if any, and one on the method."""
    found = [f"Structure: {'; '.join(map(plain_description, structure))}."] if structure else []
    return [*found, f"Method: {plain_description(method)}."]
