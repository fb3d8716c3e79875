"""Which follower, or which block of y, each of the followers' variables belongs to."""

from __future__ import annotations

from ..problem.blocks import components
from ..problem.problem import Problem


def block_numbers(problem: Problem) -> dict[str, int]:
    """For each y by name: a number for its named follower, or else for its block."""
    if problem.followers:
        return {name: k for k, each in enumerate(problem.followers) for name in each.variables}
    return dict(zip([v.name for v in problem.y], components(problem).tolist(), strict=True))
