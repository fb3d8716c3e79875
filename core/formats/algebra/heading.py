"""Read and write the optional lines "title:" and "description:" at the top of a problem's text."""

from __future__ import annotations

import itertools
import json
import re

from ...problem.problem import Problem

_LINE = re.compile(r"\s*(title|description)\s*:(.*)", re.IGNORECASE)
_SAYS_NOTHING = r"[^\S\n]*+(?:#[^\n]*+)?"
_START = r"\A|^[ \t]*(?:```|~~~)[^\n]*+\n"
_BEFORE = rf"{_SAYS_NOTHING}\n|[ \t]*+(?:title|description)[ \t]*:.*+\n"
OPENING = rf"(?:{_START})(?:{_BEFORE})*+[^\S\n]*+(?:\*\*)?leader\b(?!\s*(?:objective|row|[,;]))"
"""A pattern that matches the start of a .bilevel text. It identifies the format of a file when the
file's name does not.
"""
_OBJECTIVE = re.compile(r"(?<![^\W_])(arg)?m(in|ax)(imi[sz]e)?(?![^\W_])", re.IGNORECASE)


def has_two_objectives(text: str) -> bool:
    """Return whether a text has an inequality and at least two words such as min or max.

    Such a text may be a problem in algebra, even if it does not start with "leader".
    """
    has_a_relation = re.search(r"[<>]=|[≤≥]|\\[lg]e", text) is not None
    return has_a_relation and len(list(itertools.islice(_OBJECTIVE.finditer(text), 2))) == 2


def without_heading(text: str) -> tuple[str, dict[str, str]]:
    """Return the text with its title and description lines emptied, and the values of those
    lines.
    """
    lines, found = text.split("\n"), {}
    for k, line in enumerate(lines):
        if entry := _LINE.fullmatch(line):
            found[entry[1].lower()] = _read(entry[2].strip())
            lines[k] = ""
        elif not re.fullmatch(_SAYS_NOTHING, line):
            break
    return "\n".join(lines), found


def _read(value: str) -> str:
    try:
        return str(json.loads(value)) if value.startswith('"') else value
    except ValueError:
        return value


def heading_of(problem: Problem) -> str:
    lines = [f"title: {_written(problem.name)}"]
    if problem.description:
        lines.append(f"description: {_written(problem.description)}")
    return "\n".join(lines) + "\n\n"


def _written(value: str) -> str:
    is_plain = value.isprintable() and value == value.strip() and not value.startswith('"')
    return value if is_plain else quoted(value)


def quoted(text: str) -> str:
    """Return the text as a JSON string, without escaping printable non-ASCII characters."""
    written = json.dumps(text, ensure_ascii=False)
    return "".join(c if c.isprintable() else json.dumps(c)[1:-1] for c in written)
