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
from .statement import Line, Notation, sections
from .syntax import name_of, tokens_of
from .words import RESERVED

_WIDTH = 100
"""Characters in a line."""
_LEAST_PER_TERM = 4
"""Characters, as in " + x"."""
_ROOM_FOR_A_NUMBER = 30
"""Characters, with its sign and its share of the indentation."""
_INDENT = " " * len("  s.t. ")


@lru_cache(maxsize=limits.MAX_VARIABLES)
def spelt(name: str) -> str:
    """A name as it must be typed: in quotes, unless it reads back as itself."""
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
    """Without its title and its description."""
    blocks = []
    for title, name, lines in sections(problem, _PLAIN):
        blocks.append(
            "\n".join(
                [f"{title.lower()} {name}".strip(), *(_wrapped(line, width) for line in lines)]
            )
            + "\n"
        )
    return "\n".join(blocks)


def _wrapped(line: Line, width: int) -> str:
    """A broken line ends with its sign. One that began with it could be taken for a new row."""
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
    """Whether the text keeps to its limit, told without writing it."""
    variables, rows = problem.x + problem.y, problem.row_names + problem.leader_row_names
    longest = max(len(name) for name in (*(variable.name for variable in variables), *rows))
    pieces = nonzeros(problem) + 2 * len(problem.products) + 3 * len(variables) + 2 * len(rows)
    return pieces * (longest + _ROOM_FOR_A_NUMBER) <= limits.MAX_TEXT_CHARACTERS


def write_algebra(problem: Problem) -> bytes:
    """A problem that was read with sums or named data is written as its author wrote it."""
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
