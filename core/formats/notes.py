"""What MPS and LP have no field for. valuenet's files keep it as JSON, in comments."""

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
"""`name` and `description`; `column V` and `row R`, the true name of a stand-in; `type V`;
`step V`, with the step and both bounds; `objective`, if it is negated; `constant`, its column."""

_MARK = " valuenet "
_LINE_LENGTH = 68
"""With its mark, a line then keeps within the 80 columns of MPS."""


def as_comments(notes: Notes, sign: str) -> list[str]:
    """`sign` starts a comment in the file's format."""
    text = json.dumps(notes, separators=(",", ":")).replace(" ", "\\u0020")
    starts = range(0, len(text), _LINE_LENGTH)
    return [sign + _MARK + text[start : start + _LINE_LENGTH] for start in starts]


def from_comments(text: str, sign: str) -> Notes:
    pieces = re.findall(f"^{re.escape(sign + _MARK)}(.*)", text, re.MULTILINE)
    # In an LP file such a comment may well be a person's.
    if not pieces or sign != "*" and not pieces[0].startswith("{"):
        return {}
    notes = parse_json("".join(piece.strip() for piece in pieces))
    if not isinstance(notes, dict) or not all(isinstance(v, str) for v in notes.values()):
        raise InputError(f"the comments that start with {sign + _MARK!r} are damaged.")
    return notes


def restored(read: Problem, notes: Notes) -> Problem:
    """The problem as it was before it was written."""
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
    """The column stays if someone has since made it a real variable."""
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
    raise InputError(f"{where} does not fit that column's bounds. Delete the comments.")


def _renamed(variable: Variable, notes: Notes) -> Variable:
    name = notes.get(f"column {variable.name}", variable.name)
    kind = notes.get(f"type {variable.name}", variable.type)
    if (name, kind) == (variable.name, variable.type):
        return variable
    return replace(variable, name=name, type=kind)
