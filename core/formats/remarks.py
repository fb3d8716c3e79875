"""What a reader has to say about a file that it could read."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ..problem.problem import Problem


class Remark(UserWarning):
    """The library raises these as Python warnings. `label` starts one on the command line."""

    label = ""


class FileNote(Remark):
    """The file is read as it stands, and there is something to know about it."""

    label = "note"


class FileWarning(Remark):
    """The file may mean another problem than the one that was read."""

    label = "warning"


def keeping_warnings(problem: Problem, remarks: Sequence[Remark]) -> Problem:
    """Return the problem with the warnings among the remarks, so that its results repeat them."""
    return problem.with_warnings([str(each) for each in remarks if isinstance(each, FileWarning)])


LEADERS_TERM = (
    "A leader's term or a constant in the follower's objective cannot change its answer. "
    "It is left out, also of the values shown."
)

_LOSSY_WRITERS = (
    (
        r"\A\*SENSE:|\A\\\* (?!Source Pyomo).* \*\\\nM..imize\n|\AOBJSENSE\n M..\nNAME",
        "PuLP wrote this file, and it leaves out the objective's constant. If the model has one, "
        "add it to every objective value and bound.",
    ),
    (
        r"\ANAME.*\nROWS\n N  OBJROW\n",
        "CBC's writer, which python-mip uses, leaves out the objective's sense and constant. So "
        "the leader minimises. If it should maximise, put the line OBJSENSE MAX after NAME.",
    ),
    (
        r"\A\\Problem name:.*\n\nMinimize\n",
        "CBC's writer, which python-mip uses, leaves out the objective's constant, and turns a "
        "maximised objective into its negative. If the leader maximises, the solution is right, "
        "but objective values and bounds have the opposite sign.",
    ),
)
"""How each writer starts a file, and what it loses."""
_NEGATED_BY_PULP = (
    "PuLP 4 wrote this file. It negates a maximised objective, which is undone here, and it leaves "
    "out the objective's constant. If the model has one, add it to every objective value and bound."
)


def is_negated_by_pulp(model_text: str) -> bool:
    """PuLP 3 and 4 both start with this comment, and only 4 negates. It writes 1.0e0 where 3 writes
    1.0e+00. A line OBJSENSE that someone has added means what it says."""
    maximises = re.match(r"\s*\*\s*SENSE\s*:\s*MAX", model_text, re.IGNORECASE)
    if not maximises or re.search(r"^\s*OBJSENSE", model_text, re.IGNORECASE | re.MULTILINE):
        return False
    return re.search(r"\s-?\d\.\d{12}e(\d|-[1-9]\s)", model_text, re.IGNORECASE) is not None


def what_the_writer_lost(model_text: str) -> list[Remark]:
    if is_negated_by_pulp(model_text):
        return [FileNote(_NEGATED_BY_PULP)]
    return [FileNote(loss) for start, loss in _LOSSY_WRITERS if re.match(start, model_text)]
