"""Finds Markdown code blocks, which often surround a problem copied from a chat or a web page."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from .remarks import FileWarning, Remark
from .text import blank

_FENCED = re.compile(
    r"^[ \t]*(?:```|~~~)[^\n{]*+(.*?)(?:(?:```|~~~)[ \t]*$|\Z)", re.DOTALL | re.MULTILINE
)


class CodeBlock(NamedTuple):
    content: str
    start: int
    """The index in the complete text at which the block's content starts."""
    line: int
    """The number of the line that opens the block."""

    @property
    def end(self) -> int:
        return self.start + len(self.content)


def code_blocks(text: str) -> list[CodeBlock]:
    """Return the text's Markdown code blocks, except empty ones."""
    blocks = []
    line, position = 1, 0
    for found in _FENCED.finditer(text):
        line += text.count("\n", position, found.start())
        position = found.start()
        if found[1].strip():
            blocks.append(CodeBlock(found[1], found.start(1), line))
    return blocks


def only_blocks(text: str, blocks: Sequence[CodeBlock]) -> str:
    """Return the text up to the end of the last code block, with spaces for all outside `blocks`.

    Line and column numbers inside the blocks therefore stay the same.
    """
    parts, position = [], 0
    for block in blocks:
        parts += [blank(text[position : block.start]), block.content]
        position = block.end
    return "".join(parts)


def first_code_block(text: str, remarks: list[Remark]) -> str:
    """Return the text's first Markdown code block, or the complete text if it has none.

    The text before the block is replaced by spaces, so that line numbers stay the same. If there
    are further code blocks, a warning is appended to `remarks`.
    """
    blocks = code_blocks(text)
    if not blocks:
        return text
    remarks += about_unread_blocks(blocks[1:])
    return only_blocks(text, blocks[:1])


def about_unread_blocks(blocks: Sequence[CodeBlock]) -> list[Remark]:
    if not blocks:
        return []
    which = (
        "this code block is"
        if len(blocks) == 1
        else f"{len(blocks)} code blocks, starting with this one, are"
    )
    sentence = f"{which} not read. Put all parts of the problem into the first code block."
    return [FileWarning(f"line {blocks[0].line}: {sentence}")]
