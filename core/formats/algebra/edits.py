"""Edit named numbers or the tie-breaking rule in a problem's text, and keep the rest as it is."""

from __future__ import annotations

from collections.abc import Mapping

from ...errors import InputError
from ..fences import code_blocks, only_blocks
from .blocks import with_sections
from .characters import cleaned, with_plain_lines
from .expansion.symbols import plain_name
from .heading import without_heading
from .layout import Statement, statements
from .messages import TextPosition, abridged, after
from .notation.latex import is_latex
from .notation.tokens import marked_tokens
from .statement import written_number
from .words import word


def with_numbers(text: str, values: Mapping[str, float]) -> str:
    """Return the text with new values in the definitions of named numbers, such as n = 3."""
    text = _editable(text)
    found = {plain_name(each.tokens[0]): each for each in _statements(text, "definition")}
    for name in values:
        if name not in found:
            raise InputError(f'The problem\'s text defines no number named "{abridged(name)}".')
    for name in sorted(values, key=lambda name: found[name].tokens[0].start_pos, reverse=True):
        _, _, first, *rest = found[name].tokens
        start, end = TextPosition(first.line, first.column), after([first, *rest][-1])
        text = _replaced(text, start, end, written_number(float(values[name])))
    return text


def with_ties(text: str, is_pessimistic: bool) -> str:
    """Return the text with all followers pessimistic, or with all of them optimistic."""
    text = _editable(text)
    for statement in reversed(_statements(text, "ties")):
        token = statement.tokens[0]
        lines = text.split("\n")
        if lines[token.line - 1].strip() == token:
            text = "\n".join(lines[: token.line - 1] + lines[token.line :])
        elif is_pessimistic != (word(token) == "pessimistic"):
            other = "pessimistic" if is_pessimistic else "optimistic"
            text = _replaced(text, TextPosition(token.line, token.column), after(token), other)
    if not is_pessimistic:
        return text
    lines = text.split("\n")
    first = next(
        k for k, line in enumerate(_algebra(text).split("\n")) if line.strip()[:1] not in "#"
    )
    return "\n".join([*lines[:first], "pessimistic", *lines[first:]])


def _editable(text: str) -> str:
    """Return the text, changed so that each token's column number is its true place in its line.

    A ligature such as ﬁ is read as two letters, which would shift the columns after it. So a line
    whose length changes when it is read is replaced by its converted form. No line is replaced in
    LaTeX, or in a text with Markdown code blocks.
    """
    text = with_plain_lines(text)
    if text.isascii() or is_latex(text) or code_blocks(text):
        return text
    body = without_heading(text)[0].split("\n")
    pairs = zip(text.split("\n"), body, cleaned("\n".join(body)).split("\n"), strict=True)
    return "\n".join(line if len(own) == len(plain) else plain for line, own, plain in pairs)


def _algebra(text: str) -> str:
    """Return a copy of the text in which everything except the algebra is replaced by blanks.

    That hides the title, the description and any Markdown around the problem.
    """
    blocks = code_blocks(text)
    return without_heading(only_blocks(text, with_sections(blocks)) if blocks else text)[0]


def _statements(text: str, kind: str) -> list[Statement]:
    marked = marked_tokens(_algebra(text))
    found = statements(marked.tokens, marked.own_words, [])
    return [
        each for each in found if each.kind == kind and (kind == "ties" or len(each.tokens) > 2)
    ]


def _replaced(text: str, start: TextPosition, end: TextPosition, new: str) -> str:
    lines = text.split("\n")
    before, rest = lines[start.line - 1][: start.column - 1], lines[end.line - 1][end.column - 1 :]
    return "\n".join([*lines[: start.line - 1], before + new + rest, *lines[end.line :]])
