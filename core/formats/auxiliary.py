"""Builds a bilevel problem from a single-level model (MPS or LP) and its AUX file.

The AUX file says which variables and constraints are the follower's, and gives its objective.
"""

from __future__ import annotations

import math
import re

import numpy as np

from ..errors import InputError, some_of
from ..problem.players import PlayerRows, row_arguments
from ..problem.problem import Problem
from ..problem.words import counted
from . import interdiction
from .aux_names import ListedItems
from .aux_syntax import Aux, Entry
from .notes import restore_from_notes
from .remarks import FileWarning, Remark
from .single_level import SingleLevel
from .text import SENSE_WORDS, parse_word

_MOST_NAMED = 6
"""The most names that a warning lists, so that the user can see if the players are swapped."""
_RANGE_ENDINGS = {">=": ".lower", "<=": ".upper"}


def split(model: SingleLevel, aux: Aux, name: str, remarks: list[Remark]) -> Problem:
    """Return the bilevel problem that a single-level model and its AUX file describe.

    The AUX file gives the follower's objective, and says which variables and constraints are the
    follower's. Warnings about a possible misreading are appended to `remarks`.
    """
    _check_entries(aux)
    d = np.array([entry.number() for entry in aux["LO"]])
    remarks += _unlike_mibs(aux)
    sense = _sense(aux["OS"][0]) if aux["OS"] else "min"
    if interdiction.is_interdiction(aux):
        model = interdiction.full_model(model, aux)
    columns = ListedItems(aux["LC"], [v.name for v in model.variables], "variable")
    follower_rows = ListedItems(aux["LR"], model.row_names, "constraint")
    _check_count(aux, "M", len(follower_rows.positions), "constraints")

    d, y = d[np.argsort(columns.positions)], sorted(columns.positions)
    x = sorted(set(range(len(model.variables))) - set(y))
    rows = sorted(follower_rows.positions)
    leader_rows = sorted(set(range(len(model.row_names))) - set(rows))
    p = model.cost[y]
    if interdiction.is_interdiction(aux):
        p = interdiction.leader_costs(p, d if sense == "min" else -d, remarks)
    stated = row_arguments(
        leader=_player_rows(model, leader_rows, x, y), follower=_player_rows(model, rows, x, y)
    )
    problem = Problem(
        c=model.cost[x],
        p=p,
        d=d,
        x=[model.variables[j] for j in x],
        y=[model.variables[j] for j in y],
        constant=model.constant,
        leader_sense=model.sense,
        follower_sense=sense,
        name=aux["name"][0].text if aux["name"] else name,
        **stated,
    )
    if not model.order_is_certain and (columns.counted or follower_rows.counted):
        remarks.append(_doubt_about_order(problem))
    return restore_from_notes(problem, model.notes)


def _check_entries(aux: Aux) -> None:
    for key in ("N", "M", "OS", "IB"):
        if len({entry.first_word for entry in aux[key]}) > 1:
            raise InputError(f"{aux[key][-1].where}: {key} is given twice, with different values.")
    _check_count(aux, "N", len(aux["LC"]), "variables")
    if not aux["LC"]:
        raise InputError("no follower variable is listed (LC or @VARSBEGIN).")
    if not aux["LR"] and not aux["M"]:
        raise InputError(
            "no follower constraint is listed (LR or @CONSTRSBEGIN). If the follower has no "
            "constraints, add the line M 0."
        )
    if len(aux["LO"]) != len(aux["LC"]):
        raise InputError(
            f"the file lists {counted(len(aux['LC']), 'follower variable')} (LC), but "
            f"{counted(len(aux['LO']), 'objective coefficient')} (LO). Each follower variable "
            "needs exactly one coefficient."
        )


def _check_count(aux: Aux, key: str, listed: int, what: str) -> None:
    for entry in aux[key]:
        if entry.number() != listed:
            raise InputError(
                f"{entry.where}: the number of follower {what} is given as {entry.number():g}, "
                f"but the file lists {listed}."
            )


def _sense(entry: Entry) -> str:
    try:
        number = entry.number()
    except InputError:
        return parse_word(entry.first_word, SENSE_WORDS, entry.where)
    if abs(number) != 1:
        raise InputError(
            f"{entry.where}: the objective's sense is {number:g}. Write 1 to minimise or -1 to "
            "maximise."
        )
    return "min" if number == 1 else "max"


def _unlike_mibs(aux: Aux) -> list[Remark]:
    """Return a warning if a number in the AUX file is read differently than by the solver MibS.

    For example, valuenet reads "1 200" as 1200. MibS reads it as 1, followed by a comment.
    """
    for entry in aux["LO"] + aux["IC"] + aux["IB"]:
        first = entry.first_word
        if re.fullmatch(r"[+-]?[0-9]+", first) and entry.number() != float(first):
            doubt = (
                f"{entry.text!r} is read as {entry.number():g}, but the solver MibS reads {first}."
            )
            return [FileWarning(f"{entry.where}: {doubt}")]
    return []


def _doubt_about_order(problem: Problem) -> Remark:
    variables = some_of([v.name for v in problem.y], _MOST_NAMED)
    rows = some_of(problem.row_names, _MOST_NAMED)
    return FileWarning(
        "this file refers to variables or constraints by index, but an LP file does not record "
        "their order, so some may go to the wrong player. The variables and constraints were "
        "numbered in the order in which they first appear. This gives the follower the variables "
        f"{variables} and the constraints {rows}. If that is wrong, list them by name after LC and "
        "LR, or use an MPS file."
    )


def _player_rows(model: SingleLevel, chosen: list[int], x: list[int], y: list[int]) -> PlayerRows:
    """Return the model's constraints whose indices are in `chosen`.

    `x` and `y` are the indices of the leader's and the follower's variables. A constraint with both
    a lower and an upper limit becomes two, unless the limits are equal.
    """
    source, relations, sides, names = [], [], [], []
    for i in chosen:
        limits = _limits(model.lower[i], model.upper[i])
        for relation, side in limits.items():
            ending = _RANGE_ENDINGS[relation] if len(limits) == 2 else ""
            source.append(i)
            relations.append(relation)
            sides.append(side)
            names.append(model.row_names[i] + ending)
    matrix = model.matrix[source]
    return PlayerRows(matrix[:, x], matrix[:, y], relations=relations, rhs=sides, names=names)


def _limits(lower: float, upper: float) -> dict[str, float]:
    """Return a constraint's finite limits as right-hand sides, by relation (">=", "<=" or "=")."""
    if lower == upper:
        return {"=": lower}
    both = {">=": lower, "<=": upper}
    return {relation: side for relation, side in both.items() if math.isfinite(side)}
