"""Describe a problem in words: each player's variables and constraints, and numerical risks."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .players import follower_rows, leader_rows
from .problem import Problem

_WIDE_SPAN = 1e7
"""The ratio between the largest and the smallest coefficient at which a warning is given. A
solver's tolerance is 10⁻⁶, so the solver cannot tell the smaller coefficient from 0.
"""
_MOST_WARNINGS = 5
"""The largest number of warnings to show. One bad choice of units often affects many
constraints.
"""
_MOST_NAMES = 8
"""The largest number of names in one line. A longer list shows its first few and last two names."""


def ownership(problem: Problem) -> dict[str, str]:
    """Map headings such as "Leader variables (3)" to one line that lists the names.

    The user can then notice a wrong index in an AUX file, the file that says which variables and
    constraints are the follower's.
    """
    groups = {
        "Leader variables": [v.name for v in problem.x],
        "Follower variables": [v.name for v in problem.y],
        **({"Followers": [each.name for each in problem.followers]} if problem.followers else {}),
        "Leader constraints": list(problem.leader_row_names),
        "Follower constraints": list(problem.row_names),
    }
    return {f"{title} ({len(names):,})": _listed(names) for title, names in groups.items()}


def about_untyped(untyped: Sequence[str]) -> str:
    """Return a note that variables without a given type are binary, or "" if all have a type.

    Users who leave out the types often mean continuous variables.
    """
    if not untyped:
        return ""
    whose = {"x": "the leader's", "y": "the follower's"}[untyped[0]] if len(untyped) == 1 else "all"
    return f"No types were given for {' and '.join(untyped)}, so {whose} variables are binary."


def about_the_input(warnings: Sequence[str]) -> list[str]:
    """Return the first few warnings about a problem's input, as sentences to show with a result."""
    sentences = [f"Warning: {warning}" for warning in warnings[:_MOST_WARNINGS]]
    if len(warnings) > _MOST_WARNINGS:
        sentences.append(f"In total, there are {len(warnings):,} warnings about the input.")
    return sentences


def _listed(names: list[str]) -> str:
    if len(names) > _MOST_NAMES:
        names = [*names[: _MOST_NAMES - 2], "…", *names[-2:]]
    return ", ".join(names) or "none"


def warnings(problem: Problem) -> list[str]:
    """Return a warning for each objective or constraint whose coefficients differ too much in size
    for a floating-point solver. Only the first few warnings are returned.
    """
    places = [("the leader's objective", np.append(problem.c, problem.p))]
    places.append(("the follower's objective", problem.d))
    for rows in (follower_rows(problem), leader_rows(problem)):
        matrix = rows.matrix
        for i, name in enumerate(rows.names):
            span = slice(matrix.indptr[i], matrix.indptr[i + 1])
            places.append((f"constraint {name}", matrix.data[span]))
    found = []
    for place, values in places:
        sizes = np.abs(values[values != 0])
        if len(sizes) and sizes.max() >= _WIDE_SPAN * sizes.min():
            found.append(
                f"In {place} the coefficients range from {sizes.min():g} to {sizes.max():g}. "
                "Such a wide range may need exact arithmetic, which is slow on a large problem. "
                "To avoid that, give the variables tight bounds or change their units."
            )
    return found[:_MOST_WARNINGS]
