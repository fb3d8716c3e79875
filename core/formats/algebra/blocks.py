"""Decide which Markdown code blocks of a text contain the problem, and warn about the rest."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ..fences import CodeBlock, about_unread_blocks
from ..remarks import FileWarning, Remark
from ..text import blank

_STARTS_A_SECTION = re.compile(r"(?:\s++|#.*+)*+\**+(leader|follower)\b", re.IGNORECASE)
_LOOKS_LIKE_ALGEBRA = re.compile(
    r"[<>]=|[≤≥∈]|\d\.\.\d|\b(pessimistic|binary|integer|continuous)[^\w\n]*+$"
    r"|^[^\w\n]*+(min|max|s\.t)\b|^[\w *+\-]*+=[\w *+\-.]*+$",
    re.IGNORECASE | re.MULTILINE,
)


def with_sections(blocks: Sequence[CodeBlock]) -> list[CodeBlock]:
    """Return the Markdown code blocks that hold the problem.

    These are the first block, and each later one that starts with "leader" or "follower".
    """
    return [*blocks[:1], *(each for each in blocks[1:] if _STARTS_A_SECTION.match(each.content))]


def about_the_rest(
    text: str, blocks: Sequence[CodeBlock], read: Sequence[CodeBlock]
) -> list[Remark]:
    """Warn of Markdown code blocks that are not in `read`, and of algebra outside all blocks.

    The warnings are returned as a list.
    """
    starts = {block.start for block in read}
    remarks = about_unread_blocks([block for block in blocks if block.start not in starts])
    parts, position = [], 0
    for block in blocks:
        parts += [text[position : block.start], blank(block.content)]
        position = block.end
    outside = "".join([*parts, text[position:]])
    if found := _LOOKS_LIKE_ALGEBRA.search(outside):
        line = outside.count("\n", 0, found.start()) + 1
        sentence = (
            "this line is not read, because it is outside the code block. If it is part of the "
            "problem, move it into the code block."
        )
        remarks.append(FileWarning(f"line {line}: {sentence}"))
    return remarks
