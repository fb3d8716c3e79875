"""Find the keyword or the name that a misspelt word was meant to be."""

from __future__ import annotations

import itertools
import re
from collections.abc import Container, Iterable, Sequence

from ...errors import MOST_QUOTED, InputError
from . import name_ranges
from .messages import abridged, error_at
from .notation.brackets import outside_brackets
from .syntax import Token
from .words import PLAYERS, RESERVED, TIES

_MOST_COMPARED = 2_000
"""The maximum number of names that a misspelt name is compared with, to limit the time taken."""
_LONG_WORD = 6
"""A word with at least this many letters may have two typing errors and still be recognised."""
_LOOKALIKES = str.maketrans("lio", "110")
_KEYWORDS = [*PLAYERS, *TIES, "minimize", "maximize", "minimise", "maximise", "min", "max"]
_KEYWORDS += ["binary", "integer", "continuous", "subject", "argmin", "argmax", "upper", "lower"]
_KEYWORDS += ["level", "where", "sum", "for", "free", "step"]


def edits(first: str, second: str) -> int:
    """Return the edit distance of two words: the number of letters to add, drop, replace or
    swap.
    """
    table = [list(range(len(second) + 1))]
    for i, a in enumerate(first, 1):
        row = [i]
        for j, b in enumerate(second, 1):
            row.append(min(table[-1][j] + 1, row[-1] + 1, table[-1][j - 1] + (a != b)))
            if i > 1 and j > 1 and a == second[j - 2] and b == first[i - 2]:
                row[-1] = min(row[-1], table[-2][j - 2] + 1)
        table.append(row)
    return table[-1][-1]


def nearest(typed: str, choices: Iterable[str]) -> str | None:
    """Return the choice that is closest to `typed`, or `None` if none is within one or two
    edits.
    """
    max_edits = 2 if len(typed) >= _LONG_WORD else 1
    alike = [
        each
        for each in itertools.islice(choices, _MOST_COMPARED)
        if abs(len(each) - len(typed)) <= max_edits
    ]
    if len(typed) > MOST_QUOTED or not alike:
        return None
    best = min(alike, key=lambda each: edits(typed, each))
    return best if edits(typed, best) <= max_edits else None


def _bare(name: str) -> str:
    return re.sub(r"[\W_]", "", name).lower().translate(_LOOKALIKES)


def near_name(typed: str, names: Iterable[str]) -> str | None:
    """Return the name in `names` that `typed` is probably a misspelling of, or `None`.

    y2 is not suggested for y3, which is more likely an undeclared variable. A very short name such
    as w gets no suggestion with another first letter, such as x.
    """
    known = [name for name in itertools.islice(names, _MOST_COMPARED) if name != typed]
    alike = [name for name in known if _bare(name) == _bare(typed)]
    others = [name for name in known if name_ranges.distance(typed, name) is None]
    if len(typed) <= 2:
        others = [name for name in others if name[0] == typed[0]]
    return alike[0] if alike else nearest(typed, others)


def near_keyword(typed: str) -> str | None:
    typed = typed.lower()
    if len(typed) < 3 or typed in RESERVED or typed in _KEYWORDS:
        return None
    return nearest(typed, _KEYWORDS)


def about_a_keyword(token: Token, typed: str, keyword: str) -> InputError:
    meant = "subject to" if keyword == "subject" else keyword
    return error_at(token, f"{abridged(typed)} is not known. Did you mean '{meant}'?")


def misspelt_keyword(tokens: Sequence[Token], own_words: Container[str]) -> InputError | None:
    """Return an error for the first word that seems to be a misspelt keyword, or `None`.

    Words inside brackets are skipped. So are the words in `own_words`, which the text uses as
    names.
    """
    for _, token in itertools.islice(outside_brackets(tokens), _MOST_COMPARED):
        if token.type not in ("NAME", "VARIABLE") or token.value in own_words:
            continue
        typed = re.split(r"[_\[^ ]", token.strip('"'))[0]
        if typed not in own_words and (keyword := near_keyword(typed)):
            return about_a_keyword(token, typed, keyword)
    return None
