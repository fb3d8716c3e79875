"""A problem in words: who owns what, and which numbers may cause trouble."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .players import follower_rows, leader_rows
from .problem import Problem

_WIDE_SPAN = 1e7
"""An engine's tolerance is 10⁻⁶, so it cannot see a coefficient this far below another."""
_MOST_WARNINGS = 5
"""One scale of units often spoils many rows, and a few of them make the point."""
_MOST_NAMES = 8
"""In one line. The first few and the last two show where a list begins and ends."""


def ownership(problem: Problem) -> dict[str, str]:
    """Who owns what, by name. A wrong AUX index shows here."""
    groups = {
        "Leader variables": [v.name for v in problem.x],
        "Follower variables": [v.name for v in problem.y],
        **({"Followers": [each.name for each in problem.followers]} if problem.followers else {}),
        "Leader rows": list(problem.leader_row_names),
        "Follower rows": list(problem.row_names),
    }
    return {f"{title} ({len(names):,})": _listed(names) for title, names in groups.items()}


def about_untyped(untyped: Sequence[str]) -> str:
    """Those who leave out the types often mean continuous variables."""
    if not untyped:
        return ""
    whose = {"x": "the leader's", "y": "the follower's"}[untyped[0]] if len(untyped) == 1 else "all"
    return f"No types were given for {' and '.join(untyped)}, so {whose} variables are binary."


def about_the_input(warnings: Sequence[str]) -> list[str]:
    """Return the first of a problem's warnings as sentences to show beside a result."""
    sentences = [f"Warning: {warning}" for warning in warnings[:_MOST_WARNINGS]]
    if len(warnings) > _MOST_WARNINGS:
        sentences.append(f"There are {len(warnings):,} warnings about the input in all.")
    return sentences


def _listed(names: list[str]) -> str:
    if len(names) > _MOST_NAMES:
        names = [*names[: _MOST_NAMES - 2], "…", *names[-2:]]
    return ", ".join(names) or "none"


def warnings(problem: Problem) -> list[str]:
    """Where coefficients are so far apart that a floating-point solver cannot be believed."""
    places = [("the leader's objective", np.append(problem.c, problem.p))]
    places.append(("the follower's objective", problem.d))
    for rows in (follower_rows(problem), leader_rows(problem)):
        matrix = rows.matrix
        for i, name in enumerate(rows.names):
            places.append((f"row {name}", matrix.data[matrix.indptr[i] : matrix.indptr[i + 1]]))
    found = []
    for place, values in places:
        sizes = np.abs(values[values != 0])
        if len(sizes) and sizes.max() >= _WIDE_SPAN * sizes.min():
            found.append(
                f"In {place} the coefficients range from {sizes.min():g} to {sizes.max():g}. "
                "That may need exact arithmetic, which is slow on a large problem. "
                "Tight bounds or other units help."
            )
    return found[:_MOST_WARNINGS]
