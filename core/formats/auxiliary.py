"""AUX files, which say what part of a single-level model is the follower's."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import block_array, csr_array, diags_array, eye_array

from ..errors import InputError
from ..problem import Problem, Variable
from .single_level import SingleLevel
from .text import SENSE_WORDS, parse_number, parse_word, plain, suggest

_KEYWORDS = {key: key for key in ("N", "M", "LC", "LR", "LO", "OS", "IC", "IB")} | {
    "@NUMVARS": "N",
    "@NUMCONSTRS": "M",
    "@NUMCONSTR": "M",
    "@OBJSENSE": "OS",
    "@NAME": "name",
    "@MPS": "file",
    "@LP": "file",
    "@VARSBEGIN": "variables",
    "@VARSEND": "end",
    **dict.fromkeys(("@CONSTRSBEGIN", "@CONSTRBEGIN", "@CONSTSBEGIN"), "rows"),
    **dict.fromkeys(("@CONSTRSEND", "@CONSTREND", "@CONSTSEND"), "end"),
}
_SENSES = SENSE_WORDS | dict.fromkeys(("1", "+1", "1.", "1.0"), "min")
_SENSES |= dict.fromkeys(("-1", "-1.", "-1.0"), "max")


class Entry(NamedTuple):
    text: str
    where: str
    by_name: bool = False


Aux = defaultdict[str, list[Entry]]


def looks_like_aux(text: str) -> bool:
    return bool(re.search(r"^[ \t]*(@[A-Z]+|LC\s)", text, re.IGNORECASE | re.MULTILINE))


def parse_aux(text: str) -> Aux:
    """The entries under each index-form keyword, whichever form the file has."""
    aux: Aux = defaultdict(list)
    section = waiting = ""
    for number, raw in enumerate(text.split("\n"), 1):
        line, where = raw.strip(), f"line {number}"
        if not line or line[0] in "#*" and not section:
            continue
        head, rest = [*line.split(None, 1), ""][:2]
        key = _KEYWORDS.get(head.upper())
        if section and head[0] != "@" and not _leaves_section(aux, section, key, rest):
            _section_entry(aux, section, line, where)
        elif waiting and (key is None or waiting in ("name", "file", "LC", "LR") and not rest):
            aux[waiting].append(Entry(line, where))
            waiting = ""
        elif key is None:
            is_title = not aux and " " in line and len(head) > 3 and head[0] != "@"
            if not is_title:
                hint = suggest(head, _KEYWORDS)
                raise InputError(f"{where}: the keyword {head[:40]!r} is not known. {hint}")
        elif waiting:
            raise InputError(f"{where}: the keyword before this line has no value.")
        elif key in ("variables", "rows", "end"):
            section = "" if key == "end" else key
            if rest:
                raise InputError(f"{where}: {head} must stand alone on its line.")
        else:
            section, waiting = "", "" if rest else key
            if rest:
                aux[key].append(Entry(rest, where))
    if waiting:
        raise InputError("the last keyword has no value: the file is cut short.")
    for key in ("N", "M", "OS", "IB"):
        if len({entry.text for entry in aux[key]}) > 1:
            raise InputError(f"{aux[key][-1].where}: {key} is given twice, with different values.")
    return aux


def _leaves_section(aux: Aux, section: str, key: str | None, rest: str) -> bool:
    """End marks may be missing, yet a variable may be named N. The stated count decides."""
    if key is None or not rest:
        return False
    if section == "rows":
        return True
    if aux["N"]:
        return str(len(aux["LC"])) == aux["N"][0].text
    return key in ("N", "M", "OS")


def _section_entry(aux: Aux, section: str, line: str, where: str) -> None:
    if section == "rows":
        aux["LR"].append(Entry(line, where, by_name=True))
        return
    fields = line.rsplit(None, 1)
    if len(fields) != 2:
        raise InputError(f"{where}: expected a variable's name and its objective coefficient.")
    aux["LC"].append(Entry(fields[0], where, by_name=True))
    aux["LO"].append(Entry(fields[1], where))


def split(model: SingleLevel, aux: Aux, name: str) -> Problem:
    """The bilevel problem that a model and its AUX file describe."""
    _check_counts(aux)
    d = np.array([parse_number(entry.text, entry.where) for entry in aux["LO"]])
    sense = parse_word(aux["OS"][0].text, _SENSES, aux["OS"][0].where) if aux["OS"] else "min"
    interdiction = bool(aux["IC"] or aux["IB"])
    if interdiction:
        model = _with_interdiction(model, aux)
    y = _positions(aux["LC"], [v.name for v in model.variables], "column")
    rows = _positions(aux["LR"], model.row_names, "row")
    d, y = d[np.argsort(y)], sorted(y)
    x = sorted(set(range(len(model.variables))) - set(y))
    leader_rows = sorted(set(range(len(model.row_names))) - set(rows))
    fields: dict[str, Any] = {}
    for chosen, prefix, keys in (
        (sorted(rows), "", ("A", "B", "b")),
        (leader_rows, "leader_", ("Gx", "Gy", "h")),
    ):
        sides = [side for i in chosen for side in _sides(model, i)]
        matrix = model.matrix[[side[0] for side in sides]]
        fields |= zip(keys, (matrix[:, x], matrix[:, y], [s[3] for s in sides]), strict=True)
        fields[f"{prefix}row_names"] = [side[1] for side in sides]
        fields[f"{prefix}relations"] = [side[2] for side in sides]
    variables = [_noted(variable, model.notes) for variable in model.variables]
    return Problem(
        c=model.cost[x],
        p=(-d if sense == "min" else d) if interdiction else model.cost[y],
        d=d,
        x=[variables[j] for j in x],
        y=[variables[j] for j in y],
        constant=model.constant,
        leader_sense=model.sense,
        follower_sense=sense,
        name=model.notes.get("name", aux["name"][0].text if aux["name"] else name),
        description=model.notes.get("description", ""),
        **fields,
    )


def _check_counts(aux: Aux) -> None:
    for key, listed, what in (("N", "LC", "variables"), ("M", "LR", "rows")):
        for entry in aux[key]:
            if parse_number(entry.text, entry.where) != len(aux[listed]):
                raise InputError(
                    f"{entry.where}: {entry.text} follower {what} are announced, "
                    f"but {len(aux[listed])} are listed."
                )
    if not aux["LC"]:
        raise InputError("no follower variable is listed (LC or @VARSBEGIN).")
    if not aux["LR"] and not aux["M"]:
        raise InputError("no follower row is listed (LR or @CONSTRSBEGIN). If so meant, add M 0.")
    if len(aux["LO"]) != len(aux["LC"]):
        raise InputError(
            f"{len(aux['LC'])} follower variables (LC) have "
            f"{len(aux['LO'])} objective coefficients (LO)."
        )


def _positions(entries: list[Entry], names: list[str], what: str) -> list[int]:
    index = {name: i for i, name in enumerate(names)}
    numeric = [bool(re.fullmatch(r"[+-]?[0-9]{1,12}", plain(entry.text))) for entry in entries]
    all_numeric = all(numeric)
    found: dict[int, str] = {}
    for entry, is_number in zip(entries, numeric, strict=True):
        if entry.text in index and (entry.by_name or not all_numeric):
            position = index[entry.text]
        elif is_number and not entry.by_name:
            position = int(plain(entry.text))
            if not 0 <= position < len(names):
                raise InputError(
                    f"{entry.where}: there is no {what} {position}. The model has {len(names)} "
                    f"{what}s, counted from 0 (the objective is not a row)."
                )
        else:
            alike = [i for i, name in enumerate(names) if name.lower() == entry.text.lower()]
            if len(alike) != 1:
                raise InputError(f"{entry.where}: the model has no {what} {entry.text[:60]!r}.")
            position = alike[0]
        if position in found:
            raise InputError(
                f"{entry.where}: {what} {names[position]} is on {found[position]} too."
            )
        found[position] = entry.where
    return list(found)


def _sides(model: SingleLevel, i: int) -> list[tuple[int, str, str, float]]:
    """A row as (index, name, relation, right side); a ranged row becomes two."""
    name = model.notes.get(f"row {model.row_names[i]}", model.row_names[i])
    lower, upper = model.lower[i], model.upper[i]
    if lower == upper:
        return [(i, name, "=", lower)]
    sides = [(r, v) for r, v in ((">=", lower), ("<=", upper)) if math.isfinite(v)]
    endings = (".lower", ".upper") if len(sides) == 2 else ("",)
    return [(i, name + end, *side) for end, side in zip(endings, sides, strict=False)]


def _noted(variable: Variable, notes: dict[str, str]) -> Variable:
    name = notes.get(f"column {variable.name}", variable.name)
    return replace(variable, name=name, type=notes.get(f"type {variable.name}", variable.type))


def _with_interdiction(model: SingleLevel, aux: Aux) -> SingleLevel:
    """The full problem: leader columns first; the budget, the model's rows, then the links."""
    n = len(model.variables)
    if len(aux["IC"]) != n or not aux["IB"]:
        raise InputError(
            f"the interdiction form needs IB and one IC for each of the model's {n} columns; "
            f"there are {len(aux['IB'])} IB and {len(aux['IC'])} IC."
        )
    for variable in model.variables:
        if math.isinf(variable.upper):
            raise InputError(f"variable {variable.name} needs an upper bound to be interdicted.")
    costs = [parse_number(entry.text, entry.where) for entry in aux["IC"]]
    budget = parse_number(aux["IB"][0].text, aux["IB"][0].where)
    tops = np.array([v.upper for v in model.variables])
    blocks = [[csr_array([costs]), None], [None, model.matrix], [diags_array(tops), eye_array(n)]]
    names = [v.name for v in model.variables]
    return SingleLevel(
        variables=[Variable(f"interdict_{name}") for name in names] + model.variables,
        cost=np.zeros(2 * n),
        constant=0.0,
        sense="min",
        matrix=block_array(blocks, format="csr"),
        lower=np.concatenate([[-np.inf], model.lower, np.full(n, -np.inf)]),
        upper=np.concatenate([[budget], model.upper, tops]),
        row_names=["interdiction_budget", *model.row_names, *(f"link_{name}" for name in names)],
    )
