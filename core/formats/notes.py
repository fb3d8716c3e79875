"""Stores the details of a problem that MPS and LP files have no field for.

valuenet writes these details as JSON in the file's comments, and restores them when it reads it.
"""

from __future__ import annotations

import json
import re
from dataclasses import replace

from ..errors import InputError
from ..problem.problem import Problem
from ..problem.steps import counter_of, with_steps
from ..problem.variables import Variable
from .json_format import parse_json
from .text import parse_number

Notes = dict[str, str]
"""The details of a problem that are stored in the comments of an MPS or LP file.

The keys, in which V and R are the names of a variable and a constraint in the file:
- `name` and `description`: the problem's name and description.
- `column V` and `row R`: the original name, if the file uses a placeholder.
- `type V`: the variable's type, if its bounds would suggest another type.
- `step V`: the grid's step, and the variable's lower and upper bound.
- `objective`: "negated" if the file has the negative of the leader's objective.
- `constant`: the name of the fixed variable that carries the objective's constant.
"""

_MARK = " valuenet "
_LINE_LENGTH = 68
"""The characters of JSON in one comment line. With its prefix, the line fits MPS's 80 columns."""


def as_comments(notes: Notes, sign: str) -> list[str]:
    """Return the notes (details that MPS and LP files have no field for) as comment lines.

    `sign` is the character that starts a comment.
    """
    text = json.dumps(notes, separators=(",", ":")).replace(" ", "\\u0020")
    starts = range(0, len(text), _LINE_LENGTH)
    return [sign + _MARK + text[start : start + _LINE_LENGTH] for start in starts]


def from_comments(text: str, sign: str) -> Notes:
    pieces = re.findall(f"^{re.escape(sign + _MARK)}(.*)", text, re.MULTILINE)
    # In an LP file a person may have written a comment that starts with "valuenet".
    if not pieces or sign != "*" and not pieces[0].startswith("{"):
        return {}
    notes = parse_json("".join(piece.strip() for piece in pieces))
    if not isinstance(notes, dict) or not all(isinstance(v, str) for v in notes.values()):
        raise InputError(f"the comments that start with {sign + _MARK!r} are damaged.")
    return notes


def restore_from_notes(read: Problem, notes: Notes) -> Problem:
    """Return the problem `read` with the details in `notes`, such as the original names, restored.

    The `notes` come from the comments of an MPS or LP file. Products of variables, several
    followers and a pessimistic follower are not restored.
    """
    if not notes:
        return read
    problem = _without_constant_column(read, notes.get("constant"))
    if notes.get("objective") == "negated":
        sense = "max" if problem.leader_sense == "min" else "min"
        problem = replace(
            problem, leader_sense=sense, c=-problem.c, p=-problem.p, constant=-problem.constant
        )
    if stepped := [_stepped(v, notes) for v in problem.x if f"step {v.name}" in notes]:
        problem = with_steps(problem, stepped)
    return replace(
        problem,
        x=tuple(_renamed(variable, notes) for variable in problem.x),
        y=tuple(_renamed(variable, notes) for variable in problem.y),
        row_names=tuple(notes.get(f"row {name}", name) for name in problem.row_names),
        leader_row_names=tuple(notes.get(f"row {name}", name) for name in problem.leader_row_names),
        name=notes.get("name", problem.name),
        description=notes.get("description", ""),
    )


def _without_constant_column(problem: Problem, name: str | None) -> Problem:
    """Turn the last leader variable back into the objective's constant, if its name is `name`.

    valuenet writes that constant to MPS and LP files as the coefficient of a variable fixed at 1.
    The variable stays if someone has edited the file, so that it is no longer fixed at 1 or now
    appears in a constraint.
    """
    last = problem.x[-1] if problem.x else None
    if last is None or (last.name, last.lower, last.upper) != (name, 1, 1):
        return problem
    if problem.A[:, -1:].nnz or problem.Gx[:, -1:].nnz:
        return problem
    return replace(
        problem,
        x=problem.x[:-1],
        c=problem.c[:-1],
        A=problem.A[:, :-1],
        Gx=problem.Gx[:, :-1],
        constant=problem.constant + problem.c[-1],
    )


def _stepped(column: Variable, notes: Notes) -> Variable:
    where = f"the comment on the step of {column.name}"
    numbers = [parse_number(n, where, infinite=True) for n in notes[f"step {column.name}"].split()]
    if len(numbers) == 3:
        step, lower, upper = numbers
        variable = Variable(column.name, "continuous", lower, upper, step)
        if (counter_of(variable).lower, counter_of(variable).upper) == (column.lower, column.upper):
            return variable
    raise InputError(
        f"{where} does not fit that variable's bounds. Delete the comment lines that start with "
        "the word valuenet."
    )


def _renamed(variable: Variable, notes: Notes) -> Variable:
    name = notes.get(f"column {variable.name}", variable.name)
    kind = notes.get(f"type {variable.name}", variable.type)
    if (name, kind) == (variable.name, variable.type):
        return variable
    return replace(variable, name=name, type=kind)
