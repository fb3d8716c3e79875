"""Write a problem as a .bilevel text."""

from __future__ import annotations

from functools import lru_cache

from ... import limits
from ...errors import InputError, TooLargeError
from ...problem.players import nonzeros
from ...problem.problem import Problem
from ..fences import code_blocks
from .characters import cleaned
from .heading import heading_of, quoted, without_heading
from .statement import Notation, WrittenLine, sections
from .syntax import name_of, tokens_of
from .words import RESERVED

_WIDTH = 100
"""The default maximum number of characters in a written line."""
_LEAST_PER_TERM = 4
"""The minimum number of characters that one term takes, as in " + x"."""
_ROOM_FOR_A_NUMBER = 30
"""The number of characters reserved for one coefficient when the length of a text is estimated. It
includes the sign and a share of the indentation.
"""
_INDENT = " " * len("  s.t. ")


@lru_cache(maxsize=limits.MAX_VARIABLES)
def spelt(name: str) -> str:
    """Return a name as it must be typed: in quotes, unless it is read correctly without them."""
    if name.lower() in RESERVED or not name.isprintable() or '"' in name:
        return quoted(name)
    if name.isascii() and name.isidentifier():
        return name
    try:
        read = [name_of(token) for token in tokens_of(cleaned(name))]
    except InputError:
        return quoted(name)
    return name if read == [name] and tokens_of(name)[0].type == "NAME" else quoted(name)


_PLAIN = Notation(name=spelt, signs={}, has_sets=False)


def as_text(problem: Problem, width: int = _WIDTH) -> str:
    """Return the problem as .bilevel text, without its title and its description."""
    blocks = []
    for title, name, lines in sections(problem, _PLAIN):
        blocks.append(
            "\n".join(
                [f"{title.lower()} {name}".strip(), *(_wrapped(line, width) for line in lines)]
            )
            + "\n"
        )
    return "\n".join(blocks)


def _wrapped(line: WrittenLine, width: int) -> str:
    """Return the line as text, broken between its pieces where it would come close to `width`.

    A break at a + or - comes after the sign, because a line that starts with a sign could be read
    as a new constraint.
    """
    done, text = [], f"  {line.head:4} {line.pieces[0]}"
    for piece in line.pieces[1:]:
        if len(text) + len(piece) < width - len(" +"):
            text += f" {piece}"
        elif piece.startswith(("+ ", "- ")):
            done.append(f"{text} {piece[0]}")
            text = f"{_INDENT}  {piece[2:]}"
        else:
            done.append(text)
            text = f"{_INDENT}  {piece}"
    return "\n".join([*done, text])


def surely_fits(problem: Problem) -> bool:
    """Return whether a quick estimate shows that the problem is short enough for a .bilevel file.

    The limit is `limits.MAX_TEXT_CHARACTERS`. The problem may fit even if the result is `False`.
    """
    variables, rows = problem.x + problem.y, problem.row_names + problem.leader_row_names
    longest = max(len(name) for name in (*(variable.name for variable in variables), *rows))
    pieces = nonzeros(problem) + 2 * len(problem.products) + 3 * len(variables) + 2 * len(rows)
    return pieces * (longest + _ROOM_FOR_A_NUMBER) <= limits.MAX_TEXT_CHARACTERS


def write_algebra(problem: Problem) -> bytes:
    """Return the problem as the contents of a .bilevel file.

    A problem that was read from a text with sums or named data keeps that text, unless the text has
    Markdown code blocks.
    """
    if problem.source is not None and not code_blocks(problem.source.text):
        body, heading = without_heading(problem.source.text)
        is_titled = (heading.get("title"), heading.get("description", "")) == (
            problem.name,
            problem.description,
        )
        text = problem.source.text if is_titled else heading_of(problem) + body.lstrip("\n")
        return text.encode(errors="backslashreplace")
    if nonzeros(problem) * _LEAST_PER_TERM <= limits.MAX_TEXT_CHARACTERS:
        text = heading_of(problem) + as_text(problem)
        if len(text) <= limits.MAX_TEXT_CHARACTERS:
            return text.encode()
    raise TooLargeError(
        f"As text this problem has more than {limits.MAX_TEXT_CHARACTERS:,} characters. Save it "
        "as JSON or MPS instead."
    )
