"""Reads an MPS or LP file with HiGHS, as a single-level model.

An AUX file then divides that model between the leader and the follower.
"""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field, replace

import highspy
import numpy as np
from scipy.sparse import csc_array, csr_array

from ..arithmetic.arrays import Floats
from ..errors import InputError
from ..problem.variables import Variable
from .ascii_folder import ascii_folder
from .lp_check import CheckedLp
from .mps_check import INFINITE_FROM, CheckedMps
from .notes import Notes, from_comments
from .remarks import is_negated_by_pulp

_LEAST_ENTRY = 1e-12
"""The magnitude below which HiGHS drops a coefficient. HiGHS accepts no lower setting."""


@dataclass(frozen=True)
class SingleLevel:
    """The single-level model in an MPS or LP file.

    The model optimises cost·v + constant over the variables v, subject to lower ≤ matrix v ≤ upper.
    """

    variables: list[Variable]
    cost: Floats
    constant: float
    sense: str
    matrix: csr_array
    lower: Floats
    upper: Floats
    row_names: list[str]
    ending: str
    order_is_certain: bool = True
    """True if the file states the order of its variables and constraints unambiguously."""
    notes: Notes = field(default_factory=dict)
    negated_in_file: bool = False

    @property
    def cost_to_mibs(self) -> Floats:
        """Return the objective coefficients that the solver MibS would minimise for this file.

        MibS always minimises. It negates a maximised objective in an LP file, but not in an MPS
        file.
        """
        negated_by_mibs = self.ending == "lp" and self.sense == "max"
        return -self.cost if negated_by_mibs or self.negated_in_file else self.cost


def read_mps(text: str) -> SingleLevel:
    checked = CheckedMps(text)
    model = _parse(checked.text(), "mps", list(checked.columns))
    names = list(checked.rows)
    if len(model.row_names) != len(names):
        raise InputError("the constraints could not all be read.")
    if is_negated_by_pulp(text):
        model = replace(model, cost=-model.cost, negated_in_file=True)
    return replace(model, row_names=names, notes=from_comments(text, "*"))


def read_lp(text: str) -> SingleLevel:
    checked = CheckedLp(text)
    try:
        model = _parse(checked.text, "lp", None)
    except InputError as error:
        raise InputError(checked.with_true_names(str(error))) from None
    return replace(
        model,
        variables=[replace(v, name=checked.with_true_names(v.name)) for v in model.variables],
        row_names=[checked.with_true_names(name) for name in model.row_names],
        order_is_certain=checked.records_its_order([v.name for v in model.variables]),
        notes=from_comments(text, "\\"),
    )


def _parse(text: str, ending: str, names: list[str] | None) -> SingleLevel:
    highs = highspy.Highs()
    complaints: list[str] = []
    highs.setOptionValue("log_to_console", False)
    highs.setOptionValue("small_matrix_value", _LEAST_ENTRY)
    highs.cbLogging.subscribe(lambda event: complaints.append(event.message))
    with ascii_folder() as folder:
        path = folder / f"model.{ending}"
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
        raise InputError(_short_message(" ".join(complaints), ending))
    if highs.getModel().hessian_.dim_:
        raise InputError("the objective is quadratic; only linear problems are supported.")
    lp = highs.getLp()
    kinds = [kind.name for kind in lp.integrality_] or ["kContinuous"] * lp.num_col_
    names = list(lp.col_names_) if names is None else names
    if len(names) != lp.num_col_:
        raise InputError("the variables could not all be read.")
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
        ending=ending,
    )


def _short_message(complaint: str, ending: str) -> str:
    """Return a short error message made from the log text with which HiGHS refused a file.

    For an LP file, HiGHS gives the cause, the place and a copy of the line. The copy is dropped.
    """
    if found := re.search(r"(.*?) --> \S*:(\d+):\d+", complaint):
        return f"line {found[2]}: {found[1][:200]}."
    return f"this is not a valid {ending.upper()} file. {complaint[:300]}"


def _variable(name: str, kind: str, lower: float, upper: float) -> Variable:
    if kind not in ("kContinuous", "kInteger"):
        raise InputError(f"variable {name} is semi-continuous, which is not supported.")
    lower, upper = (
        math.copysign(math.inf, v) if abs(v) >= INFINITE_FROM else v for v in (lower, upper)
    )
    integer = "binary" if lower >= 0 and upper <= 1 else "integer"
    return Variable(name, integer if kind == "kInteger" else "continuous", lower, upper)
