"""Notes and warnings about a file that was read successfully."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ..problem.problem import Problem


class Remark(UserWarning):
    """A note or a warning about the input, which the library issues as a Python warning.

    The command line prints `label` before the message.
    """

    label = ""


class FileNote(Remark):
    """Information about a file that was read as written, such as a default that was applied."""

    label = "note"


class FileWarning(Remark):
    """A warning that the file's author may have meant a different problem from the one read."""

    label = "warning"


def keeping_warnings(problem: Problem, remarks: Sequence[Remark]) -> Problem:
    """Return the problem with each `FileWarning` in `remarks` attached to it.

    The bounds and solutions that are computed for the problem then show these warnings.
    """
    return problem.with_warnings([str(each) for each in remarks if isinstance(each, FileWarning)])


LEADERS_TERM = (
    "The follower's objective has a constant, or a term with only leader variables. Such a term "
    "cannot change the follower's best response. It is left out, so the follower's objective "
    "values that are shown do not include it."
)

_LOSSY_WRITERS = (
    (
        r"\A\*SENSE:|\A\\\* (?!Source Pyomo).* \*\\\nM..imize\n|\AOBJSENSE\n M..\nNAME",
        "PuLP wrote this file. PuLP leaves out the objective's constant. If your model has a "
        "constant, add it to every objective value and bound.",
    ),
    (
        r"\ANAME.*\nROWS\n N  OBJROW\n",
        "CBC's writer, which python-mip uses, wrote this file. It leaves out the objective's "
        "sense and constant, so valuenet assumes that the leader minimises. If the leader should "
        "maximise, put the line OBJSENSE MAX after NAME.",
    ),
    (
        r"\A\\Problem name:.*\n\nMinimize\n",
        "CBC's writer, which python-mip uses, wrote this file. It leaves out the objective's "
        "constant, and negates a maximised objective. If the leader maximises, the solution is "
        "right, but objective values and bounds have the opposite sign.",
    ),
)
"""The programs that lose information when they write an MPS or LP file.

Each entry has a regular expression for the start of that program's files, and a note for the user.
"""
_NEGATED_BY_PULP = (
    "PuLP 4 wrote this file. It negates a maximised objective, so valuenet has restored the "
    "original signs. PuLP also leaves out the objective's constant. If your model has a constant, "
    "add it to every objective value and bound."
)


def is_negated_by_pulp(model_text: str) -> bool:
    """Return whether PuLP 4 wrote this MPS file and negated its maximised objective.

    PuLP 3 and 4 both start such a file with the comment *SENSE:Maximize, but only PuLP 4 negates.
    PuLP 4 is recognised by writing 1.0e0 where PuLP 3 writes 1.0e+00. If someone has added an
    OBJSENSE line, the objective is taken as written.
    """
    maximises = re.match(r"\s*\*\s*SENSE\s*:\s*MAX", model_text, re.IGNORECASE)
    if not maximises or re.search(r"^\s*OBJSENSE", model_text, re.IGNORECASE | re.MULTILINE):
        return False
    return re.search(r"\s-?\d\.\d{12}e(\d|-[1-9]\s)", model_text, re.IGNORECASE) is not None


def what_the_writer_lost(model_text: str) -> list[Remark]:
    """Return notes on what the program that wrote this MPS or LP file is known to leave out."""
    if is_negated_by_pulp(model_text):
        return [FileNote(_NEGATED_BY_PULP)]
    return [FileNote(loss) for start, loss in _LOSSY_WRITERS if re.match(start, model_text)]
