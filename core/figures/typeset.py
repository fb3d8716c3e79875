"""A problem in LaTeX, and users' text made safe for LaTeX and Markdown."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable

from ..problem import Problem
from ..variables import Variable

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
    """Lines that fit half a laptop screen."""
    lines: list[list[str]] = []
    for term in terms:
        signs = re.sub(r"\\(textit|,)|[\\{}_]", "", "  ".join([*lines[-1], term])) if lines else ""
        if not lines or len(signs) > 28:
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
    terms += [("+" if constant > 0 else "") + _number(constant)] * bool(constant)
    lines = [" ".join(line) for line in _wrapped(terms)]
    return r" \\ &&&\quad ".join(lines).removeprefix("+") or "0"


def _domains(variables: tuple[Variable, ...]) -> list[str]:
    groups: dict[str, list[str]] = {}
    for v in variables:
        low = "(-\\infty" if math.isinf(v.lower) else f"[{_number(v.lower)}"
        high = "\\infty)" if math.isinf(v.upper) else f"{_number(v.upper)}]"
        domain = f"{low}, {high}" + r" \cap \mathbb{Z}" * (v.type != "continuous")
        if v.step:
            domain += rf"\text{{ in steps of }}{_number(v.step)}"
        groups.setdefault(r"\{0,1\}" if v == Variable(v.name) else domain, []).append(_name(v))
    return [
        rf"{', '.join(line)} \in {domain}"
        for domain, names in groups.items()
        for line in _wrapped(names)
    ]


def is_small(problem: Problem) -> bool:
    terms = sum(matrix.nnz for matrix in (problem.A, problem.B, problem.Gx, problem.Gy))
    rows = len(problem.b) + len(problem.h)
    return len(problem.x + problem.y) <= 30 and rows <= 20 and terms <= 100


def latex(problem: Problem) -> str:
    both, lines = problem.x + problem.y, []
    leader = _sum([*problem.c, *problem.p], both, problem.constant)
    follower = _sum(problem.d, problem.y)
    for title, sense, objective, blocks, relations, sides, own in (
        (
            "Leader",
            problem.leader_sense,
            leader,
            (problem.Gx, problem.Gy),
            problem.leader_relations,
            problem.h,
            problem.x,
        ),
        (
            "Follower",
            problem.follower_sense,
            follower,
            (problem.A, problem.B),
            problem.relations,
            problem.b,
            problem.y,
        ),
    ):
        rows = zip(*(block.toarray() for block in blocks), relations, sides, strict=True)
        rules = [f"{_sum([*a, *b], both)} {_SIGNS[r]} {_number(side)}" for a, b, r, side in rows]
        lines.append(rf"&\textbf{{{title}}} & \{sense}\quad & {objective}")
        for k, rule in enumerate(rules + _domains(own)):
            lines.append(("&& \\text{s.t.}\\quad & " if k == 0 else "&&& ") + rule)
    return "\\begin{aligned}" + r" \\ ".join(lines) + "\\end{aligned}"
