"""An uploaded problem, with the remarks on its files and the budget to start from."""

from __future__ import annotations

import contextlib
from typing import NamedTuple

from .. import formats, limits
from ..errors import InputError
from ..formats.many import problems_in
from ..formats.remarks import Remark
from ..formats.text import decode
from ..problem.problem import Problem
from ..rewriting.profile import profile
from ..study.plan import Instance, instance_of


class Upload(NamedTuple):
    problem: Problem
    remarks: list[Remark]
    budget: int | None
    """A problem that no network can hold still opens, with no budget."""
    text: str | None
    """If it came as algebra, and is short enough to edit."""


def read_and_suggest(files: dict[str, bytes]) -> Upload:
    problem, remarks = formats.load_with_remarks(files)
    try:
        budget = profile(problem).suggested_budget
    except InputError:
        budget = None
    return Upload(problem, remarks, budget, _algebra_among(files))


def read_instances(files: dict[str, bytes]) -> tuple[list[Instance], list[str], list[str]]:
    """For a study: its instances, the faults of the files that are left out, and any warnings."""
    problems, faults, warnings = problems_in(files)
    return [instance_of(name, problem) for name, problem in problems.items()], faults, warnings


def _algebra_among(files: dict[str, bytes]) -> str | None:
    for name, data in files.items():
        if len(data) <= limits.MAX_TYPED_CHARACTERS and formats.kind_of(name, data) == "bilevel":
            return decode(data)
    return None


def formats_for(problem: Problem) -> list[str]:
    """Of those that need a rewriting, the ones that it works for. A price may lack its grid."""
    found = []
    for ending in ("csv", "xlsx", "zip"):
        with contextlib.suppress(InputError):
            formats.WRITERS[ending](problem)
            found.append(ending)
    return found
