"""Solution files: BOBILib's JSON, the output of `solve --json`, or a name and a value per line."""

from __future__ import annotations

import json
import re
from typing import Any

from ..errors import InputError
from ..problem.problem import Problem
from .json_format import OPENING, parse_json
from .text import decode, parse_number

Values = dict[str, float]
_SIDES = (("upper_level_decisions", "lower_level_decisions"), ("x", "y"))


def write_solution(name: str, result: dict[str, Any]) -> bytes:
    """BOBILib JSON from a solution's `to_dict()`."""
    proven = result["status"] in ("optimal", "infeasible", "unbounded")
    document = {
        "name": name,
        "bilevel_type": "pessimistic" if result.get("pessimistic") else "optimistic",
        "status": result["status"] if proven else "feasible" if result["y"] else "open",
        "objective_value": result["objective"],
        "upper_level_decisions": result["x"] or {},
        "lower_level_decisions": result["y"] or {},
    }
    if "grid" in result:
        document["grid"] = result["grid"]
    return (json.dumps(document, indent=2) + "\n").encode()


def read_solution(data: bytes, problem: Problem) -> tuple[Values, Values, float | None]:
    """x and y by name, and the objective that the file claims, if any."""
    text = decode(data)
    if not re.search(OPENING, text, re.MULTILINE):
        values, leader = _lines(text), {v.name for v in problem.x}
        x = {name: value for name, value in values.items() if name in leader}
        return x, {name: value for name, value in values.items() if name not in x}, None
    document = parse_json(text)
    for keys in _SIDES if isinstance(document, dict) else ():
        sides: list[Any] = [document.get(key) for key in keys]
        if all(isinstance(side, dict) for side in sides) and any(sides):
            x, y = ({k: parse_number(str(v), k) for k, v in side.items()} for side in sides)
            claim = document.get("objective_value", document.get("objective"))
            return x, y, None if claim is None else parse_number(str(claim), "the objective")
    raise InputError(f"no values by name under {' and '.join(_SIDES[0])}, or under x and y.")


def _lines(text: str) -> Values:
    values: Values = {}
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line and not line.startswith("#"):
            name, *value = re.split(r"\s*[\s=;]\s*", line)
            if len(value) != 1 or name in values:
                raise InputError(f"line {number}: expected a new variable's name and its value.")
            values[name] = parse_number(value[0], f"line {number}")
    if not values:
        raise InputError("the file holds no values.")
    return values
