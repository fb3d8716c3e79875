"""Writes a problem as an MPS or LP file, with or without the AUX file that defines the follower.

Without the AUX file, only the constraints and the leader's objective are written.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence

import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from ..problem.players import follower_rows, leader_rows
from ..problem.problem import Problem
from ..problem.steps import in_steps
from ..problem.variables import Variable
from ..rewriting.chains import for_solving
from .notes import Notes, as_comments
from .text import exact

_RESERVED = re.compile(
    r"cost|constant|rhs|bnd|name|objsense|marker|free|inf.*|nan.*|e\d*|end|st|bounds?|bin.*|gen.*|int.*"
    r"|semi.*|sos|min.*|max.*|subject|such|[nm]|l[cro]|os|i[cb]",
    re.IGNORECASE,
)
_CONSTANT = Variable("Constant", "integer", 1, 1)
"""A variable fixed at 1, whose objective coefficient is the constant of the leader's objective.

Written as a plain number, the constant would be dropped by MibS, and misread by Gurobi in LP files.
"""
_TERMS_PER_LINE = 4
"""The most terms on one line of an LP file. Some programs refuse a line of over 510 characters."""
_NEGATED = (
    "The leader maximises, but the solver MibS can only minimise. So the MPS file minimises the "
    "negated objective. The solutions are the same, but other solvers report objective values with "
    "the opposite sign."
)
_LINEAR = (
    "This format cannot express products of variables, so the file holds a linear form of the "
    "problem with the same solutions. That form has extra variables for each price's binary digits "
    "and their products."
)
_OPTIMISTIC = (
    "This format cannot express a pessimistic follower, so the file holds an optimistic problem "
    "with the same optimum. In that problem the follower has a different objective, and may have "
    "extra copies of its variables."
)


def mps_and_aux(problem: Problem) -> dict[str, bytes]:
    flat = ModelWriter(problem, negated=problem.leader_sense == "max", constant_column=True)
    return {"mps": flat.mps(), "aux": flat.aux_by_index()}


def lp_and_aux(problem: Problem) -> dict[str, bytes]:
    flat = ModelWriter(problem, negated=False, constant_column=True)
    return {"lp": flat.lp(), "aux": flat.aux_by_name()}


def mps_alone(problem: Problem) -> bytes:
    """Return an MPS file with all constraints and the leader's objective, for a MIP solver.

    Unlike the bilevel solver MibS, a MIP solver understands the keyword OBJSENSE and an objective
    constant, so both are written.
    """
    return ModelWriter(problem, negated=False, constant_column=False).mps()


def lp_alone(problem: Problem) -> bytes:
    return lp_and_aux(problem)["lp"]


def how_it_is_written(problem: Problem, ending: str, with_aux: bool = True) -> list[str]:
    """Return sentences that tell the user how a file with this ending differs from the problem.

    The differences matter to someone who gives the file to another solver.
    """
    sentences = [_LINEAR] if problem.products and ending not in ("json", "bilevel") else []
    if ending not in ("mps", "lp", "zip"):
        return sentences
    if problem.followers:
        sentences.append(
            "The followers are written as one follower, whose objective is the sum of their "
            "objectives."
        )
    if problem.has_pessimist:
        sentences.append(_OPTIMISTIC)
    for_mibs = with_aux and ending != "lp"
    if for_mibs and problem.leader_sense == "max":
        sentences.append(_NEGATED)
    if problem.constant and (for_mibs or ending == "lp"):
        sentences.append(
            "The objective's constant is written as the coefficient of an extra variable named "
            "Constant, which is fixed at 1."
        )
    if problem.grid:
        sentences.append(
            "Each variable on a grid is written as an integer variable that counts the grid's "
            "steps."
        )
    return sentences


def _portable(names: Sequence[str], prefix: str) -> list[str]:
    """Return the names, replacing any that an MPS or LP reader might refuse by `prefix` and a
    number.
    """
    while any(name.startswith(prefix) for name in names):
        prefix += "_"
    return [
        name
        if re.fullmatch(r"[A-Za-z_][\w.]{0,99}", name, re.ASCII) and not _RESERVED.fullmatch(name)
        else f"{prefix}{i}"
        for i, name in enumerate(names)
    ]


class ModelWriter:
    """A problem arranged as one single-level model, to be written as MPS, LP and AUX files.

    The leader's variables and constraints come before the follower's. If `negated` is true, the
    leader's objective is negated and minimised. If `constant_column` is true, a nonzero constant in
    that objective becomes the coefficient of a last variable, which is fixed at 1.
    """

    def __init__(self, given: Problem, negated: bool, constant_column: bool) -> None:
        given, _ = for_solving(given)
        self.given, self.negated = given, negated
        self.problem = problem = in_steps(given)
        self.variables = problem.x + problem.y
        self.columns = _portable([v.name for v in self.variables], "v_")
        leader, follower = leader_rows(problem), follower_rows(problem)
        self.true_row_names = [*leader.names, *follower.names]
        self.rows = _portable(self.true_row_names, "r_")
        self.matrix = vstack([leader.matrix, follower.matrix], format="csr")
        self.relations = [*leader.relations, *follower.relations]
        self.sides = np.concatenate([leader.rhs, follower.rhs])
        sign = -1 if negated else 1
        self.sense = "min" if negated else problem.leader_sense
        self.cost = sign * np.concatenate([problem.c, problem.p])
        self.constant = sign * problem.constant
        if self.constant and constant_column:
            self.variables += (_CONSTANT,)
            self.columns.append(_CONSTANT.name)
            self.matrix = hstack([self.matrix, csr_array((len(self.rows), 1))], format="csr")
            self.cost, self.constant = np.append(self.cost, self.constant), 0.0

    def mps(self) -> bytes:
        lines = as_comments(self._notes(), "*")
        if self.negated:
            lines.append("* The leader maximises minus this objective.")
        lines.append(f"NAME {_portable([self.problem.name], 'model')[0]} FREE")
        if self.sense == "max":
            lines += ["OBJSENSE", "    MAX"]
        letters = [{">=": "G", "<=": "L", "=": "E"}[relation] for relation in self.relations]
        lines += ["ROWS", " N  cost", *map(" {}  {}".format, letters, self.rows), "COLUMNS"]
        matrix = self.matrix.tocsc()
        for j, (name, variable) in enumerate(zip(self.columns, self.variables, strict=True)):
            span = slice(*matrix.indptr[j : j + 2])
            pairs = zip(
                (self.rows[i] for i in matrix.indices[span]), matrix.data[span], strict=True
            )
            entries = [_entry(name, *pair) for pair in (("cost", self.cost[j]), *pairs)]
            if variable.type != "continuous":
                entries = ["    M 'MARKER' 'INTORG'", *entries, "    M 'MARKER' 'INTEND'"]
            lines += entries
        sides = zip(["cost", *self.rows], [-self.constant, *self.sides], strict=True)
        lines += ["RHS", *(_entry("rhs", row, side) for row, side in sides if side), "BOUNDS"]
        for name, variable in zip(self.columns, self.variables, strict=True):
            for kind, absent, value in (("LO", "MI", variable.lower), ("UP", "PL", variable.upper)):
                finite = f" {kind} bnd {name} {exact(value)}"
                lines.append(finite if math.isfinite(value) else f" {absent} bnd {name}")
        return _file([*lines, "ENDATA"])

    def aux_by_index(self) -> bytes:
        """Return an AUX file that lists the follower's variables and constraints by index.

        Every release of the solver MibS reads such a file. Indices are safe with an MPS file, which
        keeps the order of the variables and constraints.
        """
        problem, nx = self.problem, len(self.problem.x)
        lines = [f"N {len(problem.y)}", f"M {len(problem.b)}"]
        lines += [f"LC {j}" for j in range(nx, nx + len(problem.y))]
        lines += [f"LR {i}" for i in range(len(problem.h), len(self.rows))]
        lines += [f"LO {exact(value)}" for value in problem.d]
        return _file([*lines, f"OS {1 if problem.follower_sense == 'min' else -1}"])

    def aux_by_name(self) -> bytes:
        problem = self.problem
        lines = ["@NUMVARS", str(len(problem.y)), "@NUMCONSTRS", str(len(problem.b))]
        if problem.follower_sense == "max":
            lines += ["@OBJSENSE", "MAX"]
        costs = zip(self.columns[len(problem.x) :], problem.d, strict=False)
        lines += ["@VARSBEGIN", *(f"{name} {exact(cost)}" for name, cost in costs), "@VARSEND"]
        return _file([*lines, "@CONSTRSBEGIN", *self.rows[len(problem.h) :], "@CONSTRSEND"])

    def lp(self) -> bytes:
        lines = as_comments(self._notes(), "\\")
        lines.append("Minimize" if self.sense == "min" else "Maximize")
        lines += [f" cost: {self._sum(range(len(self.columns)), self.cost)}", "Subject To"]
        for i, name in enumerate(self.rows):
            span = slice(*self.matrix.indptr[i : i + 2])
            left = self._sum(self.matrix.indices[span], self.matrix.data[span])
            lines.append(f" {name}: {left} {self.relations[i]} {exact(self.sides[i])}")
        named = list(zip(self.columns, self.variables, strict=True))
        lines += ["Bounds", *(f" {exact(v.lower)} <= {n} <= {exact(v.upper)}" for n, v in named)]
        lines += ["General", *(f" {n}" for n, v in named if v.type != "continuous")]
        return _file([*lines, "End"])

    def _sum(self, columns: Iterable[int], values: Iterable[float]) -> str:
        terms = [f"{exact(v):+} {self.columns[j]}" for j, v in zip(columns, values, strict=True)]
        terms = terms or [f"0 {self.columns[0]}"]
        starts = range(0, len(terms), _TERMS_PER_LINE)
        return "\n  ".join(" ".join(terms[k : k + _TERMS_PER_LINE]) for k in starts)

    def _notes(self) -> Notes:
        problem = self.given
        notes = {"name": problem.name, "description": problem.description}
        for name, variable in zip(self.columns, problem.x + problem.y, strict=False):
            if name != variable.name:
                notes[f"column {name}"] = variable.name
            if _would_be_read_as_binary(variable):
                notes[f"type {name}"] = variable.type
            if variable.step:
                numbers = (variable.step, variable.lower, variable.upper)
                notes[f"step {name}"] = " ".join(map(repr, numbers))
        for written, true_name in zip(self.rows, self.true_row_names, strict=True):
            if written != true_name:
                notes[f"row {written}"] = true_name
        if self.negated:
            notes["objective"] = "negated"
        if self.variables[-1] is _CONSTANT:
            notes["constant"] = _CONSTANT.name
        return notes


def _would_be_read_as_binary(variable: Variable) -> bool:
    """Return whether an integer variable would be read back as binary because of its bounds."""
    return variable.type == "integer" and variable.lower >= 0 and variable.upper <= 1


def _entry(first: str, row: str, value: float) -> str:
    return f"    {first:<9} {row:<9} {exact(value)}"


def _file(lines: list[str]) -> bytes:
    return ("\n".join(lines) + "\n").encode()
