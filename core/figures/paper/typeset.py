"""Write a problem in LaTeX, and escape users' text for LaTeX and Markdown."""

from __future__ import annotations

import re

from ...formats.algebra.statement import Notation, WrittenSection, sections
from ...formats.algebra.typed_statement import typed_sections
from ...formats.algebra.writer import spelt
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
    **{word: rf"\text{{ {word}}}" for word in ("binary", "continuous", "free")},
    **{word: rf"\text{{ {word} }}" for word in ("and", "or", "if")},
    **{f"set {letter}": rf"\mathbb{{{letter}}}" for letter in "ZRB"},
    "times": r"\,",
    "sum": r"\sum",
    "for": r"\quad\forall",
    "T": r"\top",
    "!=": r"\ne",
    "∉": r"\notin",
    "∪": r"\cup",
    "∖": r"\setminus",
    "×": r"\times",
    "begin group": "{",
    "end group": "}",
}
_MOST_VARIABLES, _MOST_ROWS, _MOST_TERMS = 30, 20, 100
"""The most variables, constraints and terms of a problem that is typeset term by term. About this
much fits on a page.
"""
_LINE_SIGNS = 34
"""The number of visible characters beyond which a typeset line is wrapped, though never just before
≤, ≥ or =. This many fit on half a laptop screen.
"""


def markdown_text(text: str) -> str:
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(text.split()))


def latex_text(text: str) -> str:
    return "".join(_LATEX.get(c, c if c.isprintable() else " ") for c in text)


def _name(name: str) -> str:
    if indexed := re.fullmatch(r"([a-zA-Z])([0-9]*)", name):
        return f"{indexed[1]}_{{{indexed[2]}}}" if indexed[2] else name
    return rf"\textit{{{latex_text(spelt(name))}}}"


def _scripts(below: str, above: str) -> str:
    return (f"_{{{below}}}" if below else "") + (f"^{{{above}}}" if above else "")


_NOTATION = Notation(_name, _SIGNS, True, _scripts, lambda words: rf"\text{{ {latex_text(words)}}}")


def _wrapped(pieces: list[str]) -> str:
    lines = [pieces[0]]
    for piece in pieces[1:]:
        signs = re.sub(r"\\(textit|text|quad|,)|[{}_^]", "", f"{lines[-1]} {piece}")
        is_too_long = len(re.sub(r"\\[a-z]*", "?", signs)) > _LINE_SIGNS
        if is_too_long and not piece.startswith((r"\le", r"\ge", "=")):
            lines.append(piece)
        else:
            lines[-1] += f" {piece}"
    return r" \\ &&&\quad ".join(lines)


def _typed(problem: Problem) -> list[WrittenSection] | None:
    """Return the problem's statement in LaTeX sections, with its sums as the user typed them.

    Return `None` if there is no such statement, or if it is too long for a page.
    """
    found = typed_sections(problem, _NOTATION)
    lines = [line for section in found or () for line in section.lines]
    fits = len(lines) <= 2 * _MOST_ROWS and sum(len(e.pieces) for e in lines) <= 2 * _MOST_TERMS
    return found if fits else None


def is_small(problem: Problem) -> bool:
    """Return whether the problem is small enough to be typeset in full."""
    variables, rows = len(problem.x + problem.y), len(problem.b) + len(problem.h)
    terms = nonzeros(problem) + len(problem.products)
    fits = variables <= _MOST_VARIABLES and rows <= _MOST_ROWS and terms <= _MOST_TERMS
    return fits or _typed(problem) is not None


def latex(problem: Problem) -> str:
    """Return the problem's statement in LaTeX, in a form that valuenet can parse again."""
    rows = []
    for title, name, lines in _typed(problem) or sections(problem, _NOTATION):
        heading = rf"\textbf{{{title} }}${name}$" if name else rf"\textbf{{{title}}}"
        rows.append(rf"&\rlap{{{heading}}}")
        for head, pieces, below in lines:
            start = (
                f"\\{head}{_scripts(below, '')}" if head in ("min", "max") else rf"\text{{{head}}}"
            )
            rows.append(rf"&& {start}\quad & {_wrapped(pieces)}")
    return "\\begin{aligned}" + r" \\ ".join(rows) + "\\end{aligned}"
