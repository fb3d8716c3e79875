"""Reads and writes solution files.

A solution is read from the JSON of the benchmark library BOBILib, from the output of `solve
--json`, from a table, or from a text with one name and one value on each line.
"""

from __future__ import annotations

import gzip
import json
import re
from collections.abc import Callable, Mapping
from pathlib import PurePath
from typing import Any

from ..errors import InputError
from ..problem.problem import Problem
from . import archives, solution_tables
from .json_format import OPENING, parse_json
from .text import decode, parse_number

Values = dict[str, float]
Writer = Callable[[str, dict[str, Any]], bytes]
"""A function that returns a solution file's bytes, given the problem's name and the solution.

The solution is passed as the result of its `to_dict()`.
"""
_PLAYER_KEYS = (("upper_level_decisions", "lower_level_decisions"), ("x", "y"))
_TABLES = {
    ".csv": solution_tables.write_csv,
    ".tsv": solution_tables.write_tsv,
    ".xlsx": solution_tables.write_xlsx,
}
_OTHER_FORMATS = {".bilevel", ".mps", ".lp", ".aux", ".zip", ".xls", ".xlsm", ".ods", ".xml"}
_OTHER_FORMATS |= {".html", ".htm", ".pdf", ".docx", ".tex", ".svg", ".png", ".parquet", ".pkl"}
"""File endings that are refused for a solution, because valuenet cannot write one in that format.

A file with an unknown ending, such as .out, is written as JSON.
"""


def solution_writer(path: str) -> Writer:
    """Return the function that writes a solution in the format of the path's ending."""
    is_packed = path.lower().endswith(".gz")
    ending = PurePath(path.lower().removesuffix(".gz")).suffix
    if ending in _OTHER_FORMATS:
        raise InputError(
            f"{path}: a solution cannot be written as {ending}. Use .json, .csv, .tsv or .xlsx."
        )

    def write(name: str, result: dict[str, Any]) -> bytes:
        data = _TABLES.get(ending, _as_json)(_document(name, result))
        return gzip.compress(data) if is_packed else data

    return write


def write_solution(name: str, result: dict[str, Any]) -> bytes:
    """Return a solution as JSON in the layout of the benchmark library BOBILib.

    `name` is the problem's name, and `result` is the solution's `to_dict()`.
    """
    return _as_json(_document(name, result))


def _as_json(document: Mapping[str, Any]) -> bytes:
    return (json.dumps(document, indent=2) + "\n").encode()


def _document(name: str, result: dict[str, Any]) -> dict[str, Any]:
    proven = result["status"] in ("optimal", "infeasible", "unbounded")
    document = {
        "name": name,
        "bilevel_type": "pessimistic" if result.get("pessimistic") else "optimistic",
        "status": result["status"] if proven else "feasible" if result["y"] else "open",
        "objective_value": result["objective"],
        "upper_level_decisions": result["x"] or {},
        "lower_level_decisions": result["y"] or {},
    }
    return document | {key: result[key] for key in ("grid", "warnings") if key in result}


def read_solution(data: bytes, problem: Problem) -> tuple[Values, Values, float | None]:
    """Return a solution file's leader values, follower values and objective value (or `None`).

    The values are by variable name. The content decides the format, since saved files may hold JSON
    under any ending.
    """
    files = list(archives.unpack("solution", data).values())
    if len(files) != 1:
        raise InputError("the archive must hold exactly one file, the solution.")
    if files[0].startswith(b"PK\x03\x04"):
        values, claim = solution_tables.read_xlsx(files[0])
    elif re.search(OPENING, text := decode(files[0]), re.MULTILINE):
        return _read_json(text)
    elif solution_tables.has_header(text):
        values, claim = solution_tables.read_csv(text)
    else:
        values, claim = _lines(text), None
    if not values:
        raise InputError("the file holds no values.")
    leader = {variable.name for variable in problem.x}
    x = {name: value for name, value in values.items() if name in leader}
    return x, {name: value for name, value in values.items() if name not in x}, claim


def _read_json(text: str) -> tuple[Values, Values, float | None]:
    document = parse_json(text)
    for keys in _PLAYER_KEYS if isinstance(document, dict) else ():
        players: list[Any] = [document.get(key) for key in keys]
        if all(isinstance(player, dict) for player in players) and any(players):
            x, y = ({k: parse_number(str(v), k) for k, v in player.items()} for player in players)
            claim = document.get("objective_value", document.get("objective"))
            return x, y, None if claim is None else parse_number(str(claim), "the objective")
    raise InputError(
        f"the file has no values by variable name under the keys {' and '.join(_PLAYER_KEYS[0])}, "
        "or under the keys x and y."
    )


def _lines(text: str) -> Values:
    values: Values = {}
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line and not line.startswith("#"):
            name, *value = re.split(r"\s*[\s=;]\s*", line)
            if len(value) != 1 or name in values:
                raise InputError(
                    f"line {number}: expected a variable's name and its value. Each variable may "
                    "appear only once."
                )
            values[name] = parse_number(value[0], f"line {number}")
    return values
