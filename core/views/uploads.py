"""An uploaded problem, with the remarks on its files and the budget to start from."""

from __future__ import annotations

from typing import NamedTuple

from .. import formats
from ..errors import InputError
from ..formats.remarks import Remark
from ..problem.problem import Problem
from ..problem.profile import profile


class Upload(NamedTuple):
    problem: Problem
    remarks: list[Remark]
    budget: int | None
    """A problem that no network can hold still opens, with no budget."""


def read_and_suggest(files: dict[str, bytes]) -> Upload:
    problem, remarks = formats.load_with_remarks(files)
    try:
        return Upload(problem, remarks, profile(problem).suggested_budget)
    except InputError:
        return Upload(problem, remarks, None)
