"""Write a problem as MPS + AUX, or its rows and leader objective alone as MPS or LP."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Iterable, Sequence

import numpy as np
from scipy.sparse import block_array

from ..problem import Problem, Variable
from .single_level import NOTE
from .text import exact

_RESERVED = re.compile(
    r"cost|rhs|bnd|name|objsense|marker|free|inf.*|nan.*|e\d*|end|st|bounds?|bin.*|gen.*|int.*"
    r"|semi.*|sos|min.*|max.*|subject|such|[nm]|l[cro]|os|i[cb]",
    re.IGNORECASE,
)


def _portable(names: Sequence[str], prefix: str) -> list[str]:
    """Names that every MPS and LP reader takes; the others get stand-ins."""
    while any(name.startswith(prefix) for name in names):
        prefix += "_"
    return [
        name
        if re.fullmatch(r"[A-Za-z_][\w.]{0,99}", name, re.ASCII) and not _RESERVED.fullmatch(name)
        else f"{prefix}{i}"
        for i, name in enumerate(names)
    ]


class Flat:
    """All variables and rows of a problem, the leader's first."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.variables = problem.x + problem.y
        self.columns = _portable([v.name for v in self.variables], "v_")
        self.rows = _portable(problem.leader_row_names + problem.row_names, "r_")
        self.matrix = block_array([[problem.Gx, problem.Gy], [problem.A, problem.B]], format="csr")
        self.cost = np.concatenate([problem.c, problem.p])
        self.relations = problem.leader_relations + problem.relations
        self.sides = np.concatenate([problem.h, problem.b])

    def mps(self) -> bytes:
        lines = [*self._notes(), f"NAME {_portable([self.problem.name], 'model')[0]} FREE"]
        if self.problem.leader_sense == "max":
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
        sides = zip(["cost", *self.rows], [-self.problem.constant, *self.sides], strict=True)
        lines += ["RHS", *(_entry("rhs", row, side) for row, side in sides if side), "BOUNDS"]
        for name, variable in zip(self.columns, self.variables, strict=True):
            for kind, absent, value in (("LO", "MI", variable.lower), ("UP", "PL", variable.upper)):
                finite = f" {kind} bnd {name} {exact(value)}"
                lines.append(finite if math.isfinite(value) else f" {absent} bnd {name}")
        return _file([*lines, "ENDATA"])

    def aux(self) -> bytes:
        """The index form, which every release of MibS reads."""
        problem = self.problem
        lines = [f"N {len(problem.y)}", f"M {len(problem.b)}"]
        lines += [f"LC {j}" for j in range(len(problem.x), len(self.columns))]
        lines += [f"LR {i}" for i in range(len(problem.h), len(self.rows))]
        lines += [f"LO {exact(value)}" for value in problem.d]
        return _file([*lines, f"OS {1 if problem.follower_sense == 'min' else -1}"])

    def lp(self) -> bytes:
        constant = self.problem.constant
        objective = self._sum(range(len(self.columns)), self.cost)
        lines = ["Minimize" if self.problem.leader_sense == "min" else "Maximize"]
        lines += [
            f" cost: {objective}" + (f" {exact(constant):+}" if constant else ""),
            "Subject To",
        ]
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
        return "\n  ".join(" ".join(terms[k : k + 4]) for k in range(0, len(terms), 4))

    def _notes(self) -> list[str]:
        """What MPS has no field for, as one JSON object cut into short comment lines."""
        problem = self.problem
        notes = {"name": problem.name, "description": problem.description}
        for name, variable in zip(self.columns, self.variables, strict=True):
            if name != variable.name:
                notes[f"column {name}"] = variable.name
            if _passes_for_binary(variable):
                notes[f"type {name}"] = variable.type
        given = problem.leader_row_names + problem.row_names
        notes |= {f"row {a}": b for a, b in zip(self.rows, given, strict=True) if a != b}
        text = json.dumps(notes, separators=(",", ":")).replace(" ", "\\u0020")
        return [NOTE + text[k : k + 68] for k in range(0, len(text), 68)]


def _passes_for_binary(variable: Variable) -> bool:
    return variable.type == "integer" and variable.lower >= 0 and variable.upper <= 1


def _entry(first: str, row: str, value: float) -> str:
    return f"    {first:<9} {row:<9} {exact(value)}"


def _file(lines: list[str]) -> bytes:
    return ("\n".join(lines) + "\n").encode()
