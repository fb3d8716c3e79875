"""A small problem as a token that fits in a URL or a table cell."""

from __future__ import annotations

import base64
import gzip
import json

from .. import limits
from ..errors import InputError, TooLargeError
from ..problem.players import nonzeros
from ..problem.problem import Problem
from .json_format import to_dict
from .reading import load

_MOST_NUMBERS = 20_000
"""With more, a link is hopeless, and it is not worth packing the problem to find that out."""


def to_token(problem: Problem) -> str | None:
    """`None` if the problem is too large for a link."""
    numbers = nonzeros(problem) + len(problem.c)
    if numbers > _MOST_NUMBERS:
        return None
    text = json.dumps(to_dict(problem), separators=(",", ":"))
    token = base64.urlsafe_b64encode(gzip.compress(text.encode(), mtime=0)).decode().rstrip("=")
    return token if len(token) <= limits.MAX_LINK_CHARACTERS else None


def from_token(token: str) -> Problem:
    if len(token) > limits.MAX_LINK_CHARACTERS:
        raise TooLargeError(f"The link is longer than {limits.MAX_LINK_CHARACTERS:,} characters.")
    try:
        return load({"link.json": base64.urlsafe_b64decode(token + "==")})
    except ValueError:
        raise InputError("The link is damaged or cut short. Ask for it again.") from None
