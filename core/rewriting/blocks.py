"""Find the follower, or the independent block, that each follower variable belongs to."""

from __future__ import annotations

from ..problem.blocks import components
from ..problem.problem import Problem


def block_numbers(problem: Problem) -> dict[str, int]:
    """Map each follower variable's name to the number of its follower.

    If the problem has no named followers, the number is that of the variable's block: a set of y
    that shares no follower constraint with the other y.
    """
    if problem.followers:
        return {name: k for k, each in enumerate(problem.followers) for name in each.variables}
    return dict(zip([v.name for v in problem.y], components(problem).tolist(), strict=True))
