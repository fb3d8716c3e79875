"""Find the bracket that closes each opening bracket."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from .... import limits
from ....errors import TooLargeError
from ..messages import error_at
from ..syntax import CLOSING, OPENING, Token


def partners(tokens: Sequence[Token]) -> dict[int, int]:
    """Return a map from the position of each opening bracket to that of its closing bracket.

    Round and square brackets may close each other, as in [0, inf). A brace closes only a brace.
    Unmatched brackets are left out.
    """
    found: dict[int, int] = {}
    waiting: list[int] = []
    for k, token in enumerate(tokens):
        if token.type in OPENING:
            waiting.append(k)
            _check_the_depth(tokens, waiting)
        elif token.type == "CURLY_END":
            braces = [depth for depth, at in enumerate(waiting) if tokens[at].type == "CURLY"]
            if braces:
                found[waiting[braces[-1]]] = k
                del waiting[braces[-1] :]
        elif token.type in CLOSING and waiting and tokens[waiting[-1]].type != "CURLY":
            found[waiting.pop()] = k
    return found


def _check_the_depth(tokens: Sequence[Token], waiting: list[int]) -> None:
    if len(waiting) > limits.MAX_NESTING:
        sentence = f"brackets are nested deeper than the limit of {limits.MAX_NESTING} levels."
        raise error_at(tokens[waiting[-1]], sentence, TooLargeError)


def with_unpaired_marked(tokens: list[Token]) -> list[Token]:
    """Give each unmatched bracket the token type UNKNOWN, so that the parser reports it later."""
    paired = partners(tokens)
    closing = set(paired.values())
    for k, token in enumerate(tokens):
        if (token.type in OPENING and k not in paired) or (
            token.type in CLOSING and k not in closing
        ):
            token.type = "UNKNOWN"
    return tokens


def outside_brackets(tokens: Sequence[Token]) -> Iterator[tuple[int, Token]]:
    """Yield the position and token of each outermost opening bracket and each token outside
    brackets.
    """
    depth = 0
    for k, token in enumerate(tokens):
        if depth == 0:
            yield k, token
        depth += (token.type in OPENING) - (token.type in CLOSING)
