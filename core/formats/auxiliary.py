"""AUX files, which say what part of a single-level model is the follower's."""

from __future__ import annotations

import math
import re

import numpy as np

from ..errors import InputError, some_of
from ..problem.players import PlayerRows, row_arguments
from ..problem.problem import Problem
from . import interdiction
from .aux_names import Listed
from .aux_syntax import Aux, Entry
from .notes import restored
from .remarks import FileWarning, Remark
from .single_level import SingleLevel
from .text import SENSE_WORDS, parse_word

_MOST_NAMED = 6
"""Enough to tell whether the players are swapped."""
_RANGE_ENDINGS = {">=": ".lower", "<=": ".upper"}


def split(model: SingleLevel, aux: Aux, name: str, remarks: list[Remark]) -> Problem:
    """The bilevel problem that a model and its AUX file describe. Doubts go to `remarks`."""
    _check_entries(aux)
    d = np.array([entry.number() for entry in aux["LO"]])
    remarks += _unlike_mibs(aux)
    sense = _sense(aux["OS"][0]) if aux["OS"] else "min"
    if interdiction.is_interdiction(aux):
        model = interdiction.full_model(model, aux)
    columns = Listed(aux["LC"], [v.name for v in model.variables], "column")
    follower_rows = Listed(aux["LR"], model.row_names, "row")
    _check_count(aux, "M", len(follower_rows.positions), "rows")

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
    return restored(problem, model.notes)


def _check_entries(aux: Aux) -> None:
    for key in ("N", "M", "OS", "IB"):
        if len({entry.first_word for entry in aux[key]}) > 1:
            raise InputError(f"{aux[key][-1].where}: {key} is given twice, with different values.")
    _check_count(aux, "N", len(aux["LC"]), "variables")
    if not aux["LC"]:
        raise InputError("no follower variable is listed (LC or @VARSBEGIN).")
    if not aux["LR"] and not aux["M"]:
        raise InputError("no follower row is listed (LR or @CONSTRSBEGIN). If so meant, add M 0.")
    if len(aux["LO"]) != len(aux["LC"]):
        raise InputError(
            f"{len(aux['LC'])} follower variables (LC) have "
            f"{len(aux['LO'])} objective coefficients (LO)."
        )


def _check_count(aux: Aux, key: str, listed: int, what: str) -> None:
    for entry in aux[key]:
        if entry.number() != listed:
            raise InputError(
                f"{entry.where}: {entry.number():g} follower {what} are announced, "
                f"but {listed} are listed."
            )


def _sense(entry: Entry) -> str:
    try:
        number = entry.number()
    except InputError:
        return parse_word(entry.first_word, SENSE_WORDS, entry.where)
    if abs(number) != 1:
        raise InputError(f"{entry.where}: the sense is {number:g}; 1 is min and -1 is max.")
    return "min" if number == 1 else "max"


def _unlike_mibs(aux: Aux) -> list[Remark]:
    """1 200 is one number here. To MibS it is the value 1, and a remark."""
    for entry in aux["LO"] + aux["IC"] + aux["IB"]:
        first = entry.first_word
        if re.fullmatch(r"[+-]?[0-9]+", first) and entry.number() != float(first):
            doubt = f"{entry.text!r} is read as {entry.number():g}, where MibS reads {first}."
            return [FileWarning(f"{entry.where}: {doubt}")]
    return []


def _doubt_about_order(problem: Problem) -> Remark:
    variables = some_of([v.name for v in problem.y], _MOST_NAMED)
    rows = some_of(problem.row_names, _MOST_NAMED)
    return FileWarning(
        "it counts columns and rows, but an LP file does not record their order, so the players "
        "may be swapped. Counted as they first appear, the follower has the variables "
        f"{variables} and the rows {rows}. "
        "If that is wrong, list them by name after LC and LR, or use an MPS file."
    )


def _player_rows(model: SingleLevel, chosen: list[int], x: list[int], y: list[int]) -> PlayerRows:
    """The chosen rows of the model. A ranged row becomes two."""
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
    return PlayerRows(matrix[:, x], matrix[:, y], relations=relations, sides=sides, names=names)


def _limits(lower: float, upper: float) -> dict[str, float]:
    """A row's finite sides, by their relation."""
    if lower == upper:
        return {"=": lower}
    both = {">=": lower, "<=": upper}
    return {relation: side for relation, side in both.items() if math.isfinite(side)}
