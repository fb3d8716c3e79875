"""Read uploaded files into a problem, with the remarks on the files and a suggested budget."""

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
    """The suggested budget, or `None` if the problem cannot have a network. Such a problem can
    still be opened.
    """
    text: str | None
    """The file's text, if it is in algebraic notation and short enough to edit. Otherwise
    `None`.
    """


def read_and_suggest(files: dict[str, bytes]) -> Upload:
    problem, remarks = formats.load_with_remarks(files)
    try:
        budget = profile(problem).suggested_budget
    except InputError:
        budget = None
    return Upload(problem, remarks, budget, _algebra_among(files))


def read_instances(files: dict[str, bytes]) -> tuple[list[Instance], list[str], list[str]]:
    """Read a study's files, and return its instances, the errors of the files left out, and any
    warnings.
    """
    problems, faults, warnings = problems_in(files)
    return [instance_of(name, problem) for name, problem in problems.items()], faults, warnings


def _algebra_among(files: dict[str, bytes]) -> str | None:
    for name, data in files.items():
        if len(data) <= limits.MAX_TYPED_CHARACTERS and formats.kind_of(name, data) == "bilevel":
            return decode(data)
    return None


def formats_for(problem: Problem) -> list[str]:
    """Return those of the formats "csv", "xlsx" and "zip" in which this problem can be written.

    These formats need the problem rewritten in linear form. That can fail, for example if a
    continuous leader variable multiplies a follower variable and has not been discretised.
    """
    found = []
    for ending in ("csv", "xlsx", "zip"):
        with contextlib.suppress(InputError):
            formats.WRITERS[ending](problem)
            found.append(ending)
    return found
