"""A problem in HTML that wraps to any width and needs no library: typeset, or summarised."""

from __future__ import annotations

import html
import math
import re
from collections.abc import Iterable

import numpy as np

from ..problem.players import PlayerRows, follower_rows, leader_rows, nonzeros
from ..problem.problem import Problem
from ..problem.variables import Variable
from ..problem.words import counted, number
from .labels import SIGNS, short

_MOST_TERMS, _MOST_ROWS = 75, 8
"""About what fits beside the network on a laptop."""
_MOST_NAMED = 4
"""More variables of one kind are written as the first, …, the last."""

Line = tuple[str, str]


def statement(problem: Problem) -> str:
    """Users' names are escaped."""
    lines = _typeset(problem) if _is_short(problem) else _summary(problem)
    cells = "".join(f"<div>{head}</div><div>{body}</div>" for head, body in lines)
    return f'<div class="vn-statement">{cells}</div>'


def _is_short(problem: Problem) -> bool:
    terms = nonzeros(problem)
    terms += sum(int(np.count_nonzero(costs)) for costs in (problem.c, problem.p, problem.d))
    rows, variables = len(problem.b) + len(problem.h), len(problem.x + problem.y)
    return max(terms, variables) <= _MOST_TERMS and rows <= _MOST_ROWS


def _typeset(problem: Problem) -> list[Line]:
    both = problem.x + problem.y
    leader = _sum([*problem.c, *problem.p], both, problem.constant)
    lines = [("<b>Leader</b>", ""), (problem.leader_sense, leader)]
    lines += _rules(leader_rows(problem), both, own=problem.x)
    lines += [("<b>Follower</b>", ""), (problem.follower_sense, _sum(problem.d, problem.y))]
    return lines + _rules(follower_rows(problem), both, own=problem.y)


def _rules(rows: PlayerRows, both: tuple[Variable, ...], own: tuple[Variable, ...]) -> list[Line]:
    rules = [
        f"{_sum(row, both)} <span>{SIGNS[rows.relations[i]]} {number(rows.sides[i])}</span>"
        for i, row in enumerate(rows.matrix.toarray())
    ]
    return [("" if k else "s.t.", rule) for k, rule in enumerate(rules + _domains(own))]


def _name(variable: Variable) -> str:
    if indexed := re.fullmatch(r"([a-zA-Z])([0-9]+)", variable.name):
        return f"<i>{indexed[1]}</i><sub>{indexed[2]}</sub>"
    return f"<i>{html.escape(short(variable.name, 24))}</i>"


def _sum(
    coefficients: Iterable[float], variables: tuple[Variable, ...], constant: float = 0
) -> str:
    """Each term is a span, and a line breaks only between two."""
    terms = [(a, _name(v)) for a, v in zip(coefficients, variables, strict=True) if a]
    if constant:
        terms.append((constant, ""))
    spans: list[str] = []
    for a, name in terms:
        size = "" if abs(a) == 1 and name else number(abs(a)) + "&hairsp;"
        plus, minus = ("+ ", "− ") if spans else ("", "−")
        sign = minus if a < 0 else plus
        spans.append(f"<span>{sign}{size}{name}</span>")
    return " ".join(spans) or "0"


def _domains(variables: tuple[Variable, ...]) -> list[str]:
    groups: dict[str, list[str]] = {}
    for v in variables:
        low = "(−∞" if math.isinf(v.lower) else f"[{number(v.lower)}"
        high = "∞)" if math.isinf(v.upper) else f"{number(v.upper)}]"
        domain = f"∈ {low}, {high}" if v.type == "continuous" else f"∈ {low}, {high}, integer"
        if v.step:
            domain += f", gridded in steps of {number(v.step)}"
        groups.setdefault("∈ {0, 1}" if v == Variable(v.name) else domain, []).append(_name(v))
    if len(groups) == 1 and len(variables) > _MOST_NAMED:
        ((domain, names),) = groups.items()
        groups[domain] = [names[0], "…", names[-1]]
    return [f"{', '.join(names)} <span>{domain}</span>" for domain, names in groups.items()]


def _summary(problem: Problem) -> list[Line]:
    linking = counted(len(problem.linking), "leader variable")
    return [
        ("<b>Leader</b>", ""),
        (problem.leader_sense, "<i>c x</i> + <i>p y</i>"),
        ("over", f"<i>x</i>: {_kinds(problem.x)}"),
        *([("s.t.", f"{counted(len(problem.h), 'row')} of its own")] if len(problem.h) else []),
        ("<b>Follower</b>", ""),
        (problem.follower_sense, "<i>d y</i>"),
        ("over", f"<i>y</i>: {_kinds(problem.y)}"),
        ("s.t.", f"{counted(len(problem.b), 'row')} in <i>A x</i> + <i>B y</i>"),
        ("", f"<i>A</i> involves {linking}"),
    ]


def _kinds(variables: tuple[Variable, ...]) -> str:
    types = ["gridded" if v.step else v.type for v in variables]
    parts = [counted(types.count(kind), f"{kind} variable") for kind in dict.fromkeys(types)]
    return " and ".join(parts) or "no variables"
