"""Writes the practice questions as a printable HTML page, and their answer key as another."""

from __future__ import annotations

import html
from collections.abc import Sequence

from ..figures.screens.interactive import asset, page
from ..figures.screens.statement import statement
from ..problem.describe import about_the_input
from ..problem.problem import Problem
from .questions import Question

_STYLE = """
body { max-width: 44em; margin: 1.5em auto; padding: 0 1em; font: 16px/1.4 Arial, sans-serif;
       color: #000; background: #fff; }
h1 { font-size: 22px; } h2 { font-size: 17px; margin: 1.3em 0 0.2em; }
section { break-inside: avoid; } p { margin: 0.4em 0; white-space: pre-wrap; }
.blanks { margin: 1em 0 3.5em; line-height: 2.2; }
.blanks span { display: inline-block; margin-right: 1em; }
.blanks i { display: inline-block; width: 3.5em; border-bottom: 1px solid; }
"""


def sheet_and_key(problem: Problem, questions: Sequence[Question]) -> tuple[str, str]:
    """Return the HTML of the worksheet and the HTML of its answer key."""
    sheet, key = [], [_paragraphs(about_the_input(problem.warnings))]
    for number, question in enumerate(questions, 1):
        start = f"<section><h2>{number}. {question.title}</h2>{_paragraphs(question.prompt)}"
        blanks = [f"{html.escape(label)} <i></i>" for label, _ in question.blanks]
        blanks += [f"☐ {html.escape(label)}" for label, _ in question.options]
        spans = " ".join(f"<span>{blank}</span>" for blank in blanks)
        sheet.append(f'{start}<div class="blanks">{spans}</div></section>')
        answer = f"<p><b>{html.escape(question.answer)}</b></p>"
        key.append(f"{start}{answer}{_paragraphs(question.derivation)}</section>")
    return _page(problem, "Worksheet", sheet), _page(problem, "Key", key)


def _paragraphs(texts: Sequence[str]) -> str:
    return "".join(f"<p>{html.escape(text)}</p>" for text in texts)


def _page(problem: Problem, kind: str, sections: list[str]) -> str:
    title = f"{kind}: {problem.title}"
    body = f"<h1>{html.escape(title)}</h1>{statement(problem, in_full=True)}{''.join(sections)}"
    return page(title, asset("overview.css") + _STYLE, body)
