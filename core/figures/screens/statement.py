"""Write a problem as HTML that wraps to any width and needs no library. A large problem is
summarised.
"""

from __future__ import annotations

import html
import re

import numpy as np

from ...formats.algebra.statement import Notation, WrittenSection, sections
from ...formats.algebra.typed_statement import typed_sections
from ...formats.algebra.writer import spelt
from ...problem.players import nonzeros
from ...problem.problem import Problem
from ...problem.variables import Variable
from ...problem.words import counted
from ..scenes.labels import SIGNS

_MOST_TERMS, _MOST_ROWS = 75, 8
"""The most terms and constraints that are written out one by one. About this much fits beside the
network on a laptop. A statement shown as the user typed it may have twice as many terms, and any
number of constraints.
"""
_ROOM_IN_FULL = 10
"""The factor by which the limits on terms and constraints grow when a statement is shown
`in_full`.
"""
_LONGEST_NAME = 60
"""The most characters of a name in a written-out statement. Names are never shortened, so that a
copied statement can be parsed again. A problem with a longer name is summarised, unless it is shown
as the user typed it.
"""
_SIGNS = {"-": "−", " ": "&hairsp;", "in": "∈", "...": "…", "inf": "∞", "*": "&hairsp;·&hairsp;"}
_SIGNS |= {
    "step": "gridded in steps of",
    "sum": "<big>Σ</big>",
    "for": "&ensp;∀",
    "times": "&thinsp;",
}
_SIGNS |= {"!=": "≠", "<": "&lt;", ">": "&gt;", "begin group": "", "end group": ""}
_SIGNS |= {"set Z": "ℤ", "set R": "ℝ", "set B": "𝔹"}

HtmlLine = tuple[str, str]


def statement(problem: Problem, in_full: bool = False) -> str:
    """Return the problem as HTML, written out or summarised, with the user's names escaped.

    `in_full` writes out larger problems, for a page that has more room than the Overview.
    """
    room = _ROOM_IN_FULL if in_full else 1
    typed = typed_sections(problem, _HTML)
    if (
        typed
        and sum(len(line.pieces) for each in typed for line in each.lines) <= 2 * room * _MOST_TERMS
    ):
        lines = _typeset(typed)
    else:
        lines = (
            _typeset(sections(problem, _HTML)) if _is_short(problem, room) else _summary(problem)
        )
    cells = "".join(f"<div>{head}</div><div>{body}</div>" for head, body in lines)
    return f'<div class="vn-statement">{cells}</div>'


def _is_short(problem: Problem, room: int) -> bool:
    terms = nonzeros(problem) + len(problem.products)
    terms += sum(int(np.count_nonzero(costs)) for costs in (problem.c, problem.p, problem.d))
    rows, variables = len(problem.b) + len(problem.h), problem.x + problem.y
    if max(terms, len(variables)) > room * _MOST_TERMS or rows > room * _MOST_ROWS:
        return False
    names = [*(v.name for v in variables), *problem.row_names, *problem.leader_row_names]
    return max(map(len, names)) <= _LONGEST_NAME


def _name(name: str) -> str:
    if indexed := re.fullmatch(r"([a-zA-Z])([0-9]+)", name):
        return f"<i>{indexed[1]}</i><sub>{indexed[2]}</sub>"
    return f"<i>{html.escape(spelt(name))}</i>"


def _scripts(below: str, above: str) -> str:
    """Return HTML for a subscript and a superscript.

    Each is enclosed in an invisible "_{" or "^{" and "}", so that a copied statement can be parsed
    again.
    """
    found = ""
    for tag, sign, content in (("sub", "_", below), ("sup", "^", above)):
        if content:
            unseen = '<small style="font-size: 0">{}</small>'.format
            found += f"<{tag}>{unseen(sign + '{')}{content}{unseen('}')}</{tag}>"
    return found


_HTML = Notation(_name, SIGNS | _SIGNS, True, _scripts, html.escape)


def _typeset(typeset: list[WrittenSection]) -> list[HtmlLine]:
    """Return each line of a problem's statement as two HTML cells: a prefix and a formula.

    Each piece of a formula, such as a term, is its own span, so that the browser prefers to break
    the line between pieces.
    """
    found: list[HtmlLine] = []
    for title, name, lines in typeset:
        found.append((f"<b>{title}</b> {name}".strip(), ""))
        for head, pieces, below in lines:
            if below:  # "min" with a subscript is too wide for the first column
                head, pieces = "", [head + _scripts(below, ""), *pieces]
            found.append((head, " ".join(f"<span>{piece}</span>" for piece in pieces)))
    return found


def _summary(problem: Problem) -> list[HtmlLine]:
    lines = [
        ("<b>Leader</b>", ""),
        (problem.leader_sense, "<i>c x</i> + <i>p y</i>"),
        ("over", f"<i>x</i>: {_kinds(problem.x)}"),
    ]
    if len(problem.h):
        lines.append(("s.t.", counted(len(problem.h), "leader constraint")))
    title = counted(len(problem.followers), "follower") if problem.followers else "Follower"
    lines += [
        (f"<b>{title}</b>", ""),
        (problem.follower_sense, "<i>d y</i>"),
        ("over", f"<i>y</i>: {_kinds(problem.y)}"),
        ("s.t.", f"{counted(len(problem.b), 'constraint')} in <i>A x</i> + <i>B y</i>"),
        ("", f"<i>A</i> involves {counted(len(problem.linking), 'leader variable')}"),
    ]
    if problem.products:
        lines.append(("with", f"{counted(len(problem.products), 'product')} <i>x y</i>"))
    return [*lines, ("", "pessimistic")] if problem.has_pessimist else lines


def _kinds(variables: tuple[Variable, ...]) -> str:
    types = ["gridded" if v.step else v.type for v in variables]
    parts = [counted(types.count(kind), f"{kind} variable") for kind in dict.fromkeys(types)]
    return " and ".join(parts) or "no variables"
