"""A problem in LaTeX, and users' text made safe for LaTeX and Markdown."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable

from ..problem.players import PlayerRows, follower_rows, leader_rows, nonzeros
from ..problem.problem import Problem
from ..problem.variables import Variable

_LATEX = {c: "\\" + c for c in "{}&#_%"} | {
    "\\": r"\textbackslash{}",
    "$": r"\textdollar{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}
_SIGNS = {">=": r"\ge", "<=": r"\le", "=": "="}
_MOST_VARIABLES, _MOST_ROWS, _MOST_TERMS = 30, 20, 100
"""About what a page can show typeset."""
_LINE_SIGNS = 28
"""So many fit half a laptop screen."""


def markdown_text(text: str) -> str:
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(text.split()))


def latex_text(text: str) -> str:
    return "".join(_LATEX.get(c, c if c.isprintable() else " ") for c in text)


def _name(variable: Variable) -> str:
    if indexed := re.fullmatch(r"([a-zA-Z])([0-9]*)", variable.name):
        return f"{indexed[1]}_{{{indexed[2]}}}"
    return rf"\textit{{{latex_text(variable.name)}}}"


def _number(value: float) -> str:
    return re.sub(r"e\+?(-?)0*(\d+)", r"\\cdot 10^{\1\2}", f"{value:.10g}")


def _wrapped(terms: list[str]) -> list[list[str]]:
    lines: list[list[str]] = []
    for term in terms:
        signs = re.sub(r"\\(textit|,)|[\\{}_]", "", "  ".join([*lines[-1], term])) if lines else ""
        if not lines or len(signs) > _LINE_SIGNS:
            lines.append([])
        lines[-1].append(term)
    return lines


def _sum(
    coefficients: Iterable[float], variables: tuple[Variable, ...], constant: float = 0
) -> str:
    terms = [
        ("-" if a < 0 else "+") + (_number(abs(a)) + r"\," if abs(a) != 1 else "") + _name(v)
        for a, v in zip(coefficients, variables, strict=True)
        if a
    ]
    if constant:
        terms.append(("+" if constant > 0 else "") + _number(constant))
    lines = [" ".join(line) for line in _wrapped(terms)]
    return r" \\ &&&\quad ".join(lines).removeprefix("+") or "0"


def _domains(variables: tuple[Variable, ...]) -> list[str]:
    groups: dict[str, list[str]] = {}
    for v in variables:
        low = "(-\\infty" if math.isinf(v.lower) else f"[{_number(v.lower)}"
        high = "\\infty)" if math.isinf(v.upper) else f"{_number(v.upper)}]"
        domain = f"{low}, {high}"
        if v.type != "continuous":
            domain += r" \cap \mathbb{Z}"
        if v.step:
            domain += rf"\text{{ in steps of }}{_number(v.step)}"
        groups.setdefault(r"\{0,1\}" if v == Variable(v.name) else domain, []).append(_name(v))
    return [
        rf"{', '.join(line)} \in {domain}"
        for domain, names in groups.items()
        for line in _wrapped(names)
    ]


def is_small(problem: Problem) -> bool:
    variables, rows = len(problem.x + problem.y), len(problem.b) + len(problem.h)
    return variables <= _MOST_VARIABLES and rows <= _MOST_ROWS and nonzeros(problem) <= _MOST_TERMS


def latex(problem: Problem) -> str:
    both = problem.x + problem.y
    leader = _sum([*problem.c, *problem.p], both, problem.constant)
    lines = [_objective("Leader", problem.leader_sense, leader)]
    lines += _rules(leader_rows(problem), both, own=problem.x)
    lines.append(_objective("Follower", problem.follower_sense, _sum(problem.d, problem.y)))
    lines += _rules(follower_rows(problem), both, own=problem.y)
    return "\\begin{aligned}" + r" \\ ".join(lines) + "\\end{aligned}"


def _objective(title: str, sense: str, terms: str) -> str:
    return rf"&\textbf{{{title}}} & \{sense}\quad & {terms}"


def _rules(rows: PlayerRows, both: tuple[Variable, ...], own: tuple[Variable, ...]) -> list[str]:
    rules = [
        f"{_sum(row, both)} {_SIGNS[rows.relations[i]]} {_number(rows.sides[i])}"
        for i, row in enumerate(rows.matrix.toarray())
    ]
    first, other = "&& \\text{s.t.}\\quad & ", "&&& "
    return [(other if k else first) + rule for k, rule in enumerate(rules + _domains(own))]
