"""Encodes a small problem as a token: a compressed string that fits in a URL or a table cell."""

from __future__ import annotations

import base64
import gzip
import json

from .. import limits
from ..errors import InputError, TooLargeError
from ..problem.players import nonzeros
from ..problem.problem import Problem
from .archives import unpack
from .json_format import to_dict
from .reading import kind_of, load
from .text import decode

UNNAMED = "my problem"
"""The name that the app gives to a problem that was typed without a title."""
_DAMAGED = "The link is damaged or incomplete. Ask the sender for the link again."
_MOST_NUMBERS = 20_000
"""The most coefficients that a problem may have for `to_token` to try to compress it.

A larger problem is assumed not to fit in a link, which saves the time of compressing it.
"""


def to_token(problem: Problem) -> str | None:
    """Return the problem encoded for use in a link, or `None` if it is too large for a link."""
    numbers = nonzeros(problem) + len(problem.c) + len(problem.products)
    if numbers > _MOST_NUMBERS:
        return None
    return text_token(json.dumps(to_dict(problem), separators=(",", ":")))


def text_token(text: str) -> str | None:
    """Return the text compressed and encoded for use in a link, or `None` if it is too long.

    The text is a problem in JSON or in algebra. Encoding the algebra itself preserves its comments.
    """
    packed = gzip.compress(text.encode(errors="backslashreplace"), mtime=0)
    token = base64.urlsafe_b64encode(packed).decode().rstrip("=")
    return token if len(token) <= limits.MAX_LINK_CHARACTERS else None


def from_token(token: str) -> Problem:
    return with_its_text(token)[0]


def with_its_text(token: str) -> tuple[Problem, str | None]:
    """Decode a token (a problem compressed for a URL), and return the problem and its text.

    The text is the problem written in algebra. It is `None` if the token holds JSON.
    """
    data = _unpacked(token)
    try:
        if kind_of("link", data) == "json" or len(decode(data)) > limits.MAX_TYPED_CHARACTERS:
            return load({"link.json": data}), None
        return _read_text(decode(data)), decode(data)
    except ValueError:
        raise InputError(_DAMAGED) from None


def text_in(token: str) -> str:
    """Return the text that `text_token` encoded. The text need not be a valid problem."""
    return _unpacked(token).decode(errors="replace")


def _unpacked(token: str) -> bytes:
    if len(token) > limits.MAX_LINK_CHARACTERS:
        raise TooLargeError(f"The link is longer than {limits.MAX_LINK_CHARACTERS:,} characters.")
    try:
        (data,) = unpack("link", base64.urlsafe_b64decode(token + "==")).values()
    except ValueError:
        raise InputError(_DAMAGED) from None
    return data


def _read_text(text: str) -> Problem:
    from .algebra.reader import read_algebra  # imported late because it is slow to load

    return read_algebra(text, UNNAMED, [], limits.MAX_TYPED_EXPANSION)
