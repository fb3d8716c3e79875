"""An uploaded problem, with the budget to start from."""

from __future__ import annotations

from .. import formats
from ..describe import profile
from ..errors import InputError
from ..problem import Problem


def read_and_suggest(files: dict[str, bytes]) -> tuple[Problem, int | None]:
    """A problem that no network can hold still opens, with no budget."""
    problem = formats.load(files)
    try:
        return problem, profile(problem).suggested_budget
    except InputError:
        return problem, None
