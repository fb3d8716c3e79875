"""A problem in LaTeX, and users' text made safe for LaTeX and Markdown."""

from __future__ import annotations

import re

from ...formats.algebra.statement import Notation, sections
from ...problem.players import nonzeros
from ...problem.problem import Problem

_LATEX = {c: "\\" + c for c in "{}&#_%"} | {
    "\\": r"\textbackslash{}",
    "$": r"\textdollar{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}
_SIGNS = {
    ">=": r"\ge",
    "<=": r"\le",
    " ": r"\,",
    "*": r"\cdot ",
    "pessimistic": r"\text{pessimistic}",
    "in": r"\in",
    "...": r"\dots",
    "inf": r"\infty",
    "{": r"\{",
    "}": r"\}",
    "step": r"\text{ in steps of }",
    "integer": r"\text{ integer}",
    "binary": r"\text{ binary}",
}
_MOST_VARIABLES, _MOST_ROWS, _MOST_TERMS = 30, 20, 100
"""About what a page can show typeset."""
_LINE_SIGNS = 34
"""So many fit half a laptop screen."""


def markdown_text(text: str) -> str:
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(text.split()))


def latex_text(text: str) -> str:
    return "".join(_LATEX.get(c, c if c.isprintable() else " ") for c in text)


def _name(name: str) -> str:
    if indexed := re.fullmatch(r"([a-zA-Z])([0-9]*)", name):
        return f"{indexed[1]}_{{{indexed[2]}}}"
    return rf"\textit{{{latex_text(name)}}}"


def _wrapped(pieces: list[str]) -> str:
    lines = [pieces[0]]
    for piece in pieces[1:]:
        signs = re.sub(r"\\(textit|text|,)|[\\{}_]", "", f"{lines[-1]} {piece}")
        if len(signs) > _LINE_SIGNS and not piece.startswith((r"\le", r"\ge", "=")):
            lines.append(piece)
        else:
            lines[-1] += f" {piece}"
    return r" \\ &&&\quad ".join(lines)


def is_small(problem: Problem) -> bool:
    variables, rows = len(problem.x + problem.y), len(problem.b) + len(problem.h)
    terms = nonzeros(problem) + len(problem.products)
    return variables <= _MOST_VARIABLES and rows <= _MOST_ROWS and terms <= _MOST_TERMS


def latex(problem: Problem) -> str:
    rows = []
    found = sections(problem, Notation(_name, _SIGNS, has_sets=True))
    names = [f" {latex_text(each.name)}" for each in problem.followers] or [""]
    for (title, _, (objective, *rules)), name in zip(found, ["", *names], strict=True):
        rows.append(rf"&\rlap{{\textbf{{{title}{name}}}}}")
        rows.append(rf"&& \{objective.head}\quad & {_wrapped(objective.pieces)}")
        for head, pieces in rules:
            rows.append(rf"&& \text{{{head}}}\quad & {_wrapped(pieces)}")
    return "\\begin{aligned}" + r" \\ ".join(rows) + "\\end{aligned}"
