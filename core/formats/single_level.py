"""MPS and LP files, parsed by HiGHS into the single-level model that an AUX file then splits."""

from __future__ import annotations

import math
import re
import tempfile
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import highspy
import numpy as np
from scipy.sparse import csc_array, csr_array

from ..arrays import Floats
from ..errors import InputError
from ..problem import Variable
from .json_format import parse_json
from .mps_check import CheckedMps
from .text import plain

NOTE = "* valuenet "
"""Starts a comment that holds, as JSON, what MPS itself cannot: see `mps_writer`."""


@dataclass(frozen=True)
class SingleLevel:
    """Optimise cost·v + constant subject to lower ≤ matrix v ≤ upper."""

    variables: list[Variable]
    cost: Floats
    constant: float
    sense: str
    matrix: csr_array
    lower: Floats
    upper: Floats
    row_names: list[str]
    notes: dict[str, Any] = field(default_factory=dict)


def read_mps(text: str) -> SingleLevel:
    checked = CheckedMps(text)
    model = _parse(checked.text(), "mps", list(checked.columns))
    names = list(checked.rows)
    if len(model.row_names) != len(names):
        raise InputError("the rows could not all be read.")
    notes: dict[str, Any] = {}
    pieces = re.findall(f"^{re.escape(NOTE)}(.*)", text, re.MULTILINE)
    if pieces:
        notes = parse_json("".join(piece.strip() for piece in pieces))
        if not isinstance(notes, dict) or not all(isinstance(v, str) for v in notes.values()):
            raise InputError(f"the comments that start with {NOTE!r} are damaged.")
    return replace(model, row_names=names, notes=notes)


def read_lp(text: str) -> SingleLevel:
    text = re.sub(r"\\.*", "", plain(text))
    if not re.search(r"^\s*end\s*\Z", text.rstrip()[-200:], re.IGNORECASE | re.MULTILINE):
        raise InputError("the last line is not 'End': the file is cut short.")
    start = re.search(r"^[ \t]*(min|max)(imi[sz]e|imum)?\b", text, re.IGNORECASE | re.MULTILINE)
    if not start:
        raise InputError("no line starts with Minimize or Maximize.")
    text = "\n" * text.count("\n", 0, start.start()) + start[1] + text[start.end() :]
    # HiGHS would take the slash or comma for the start of a variable's name.
    text = re.sub(r"(?<![^\s+\-=<>:])(\d+) */ *([1-9]\d*)\b", _quotient, text)
    if comma := re.search(r"(?<![^\s+\-=<>:])[\d.]+[,/]\S*", text):
        line = text.count("\n", 0, comma.start()) + 1
        raise InputError(f"line {line}: write {comma[0][:40]!r} with a decimal point.")
    if constant := re.search(r"(?<![^\s+-])[\d.]+\s*(?=[-+<>=])", _rows_of(text)):
        line = text.count("\n", 0, constant.start()) + 1
        raise InputError(f"line {line}: move the constant {constant[0].strip()} to the right side.")
    return _parse(text, "lp", None)


def _rows_of(text: str) -> str:
    """The text with all but the rows' left sides blanked out. HiGHS drops constants there."""
    flags = re.IGNORECASE | re.MULTILINE
    start = re.search(r"^\s*(subject\s+to|such\s+that|s\.?t\.?)(?=\s)", text, flags)
    if not start:
        return ""
    rows = re.split(
        r"^\s*(?:bounds?|gen\w*|bin\w*|int\w*|end)\s*$", text[start.end() :], flags=flags
    )[0]
    ignored = r"(?<=[<>=])\s*[-+]?\s*[\d.]+(e[-+]?\d+)?|(?<=\de)[-+]\d+"
    return " " * start.end() + re.sub(ignored, lambda m: "#" * len(m[0]), rows, flags=flags)


def _quotient(match: re.Match[str]) -> str:
    return repr(float(match[1]) / float(match[2]))


def _parse(text: str, ending: str, names: list[str] | None) -> SingleLevel:
    highs = highspy.Highs()
    complaints: list[str] = []
    highs.setOptionValue("log_to_console", False)
    highs.setOptionValue("small_matrix_value", 1e-12)
    highs.cbLogging.subscribe(lambda event: complaints.append(event.message))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"model.{ending}")
        path.write_bytes(text.encode(errors="replace"))
        try:
            status = highs.readModel(str(path))
        except (UnicodeDecodeError, ValueError, IndexError, RuntimeError):
            status = highspy.HighsStatus.kError
    complaints = [
        " ".join(line.replace(str(path), "").split()[1:])
        for line in complaints
        if line.startswith(("WARNING", "ERROR")) and "inconsistent bounds" not in line
    ]
    if status == highspy.HighsStatus.kError or any("ignor" in c.lower() for c in complaints):
        raise InputError(f"not a valid {ending.upper()} file. {' '.join(complaints)[:300]}")
    if highs.getModel().hessian_.dim_:
        raise InputError("the objective is quadratic; only linear problems are supported.")
    lp = highs.getLp()
    kinds = [kind.name for kind in lp.integrality_] or ["kContinuous"] * lp.num_col_
    names = list(lp.col_names_) if names is None else names
    if len(names) != lp.num_col_:
        raise InputError("the columns could not all be read.")
    columns = zip(names, kinds, lp.col_lower_, lp.col_upper_, strict=True)
    entries = (lp.a_matrix_.value_, lp.a_matrix_.index_, lp.a_matrix_.start_)
    return SingleLevel(
        variables=[_variable(*column) for column in columns],
        cost=np.array(lp.col_cost_),
        constant=lp.offset_,
        sense="max" if lp.sense_ == highspy.ObjSense.kMaximize else "min",
        matrix=csc_array(entries, shape=(lp.num_row_, lp.num_col_), dtype=float).tocsr(),
        lower=np.array(lp.row_lower_),
        upper=np.array(lp.row_upper_),
        row_names=[re.sub("^HiGHS_", "", name) for name in lp.row_names_]
        or [f"R{i}" for i in range(lp.num_row_)],
    )


def _variable(name: str, kind: str, lower: float, upper: float) -> Variable:
    if kind not in ("kContinuous", "kInteger"):
        raise InputError(f"variable {name} is semi-continuous, which is not supported.")
    lower, upper = (math.copysign(math.inf, v) if abs(v) >= 1e20 else v for v in (lower, upper))
    integer = "binary" if lower >= 0 and upper <= 1 else "integer"
    return Variable(name, integer if kind == "kInteger" else "continuous", lower, upper)
