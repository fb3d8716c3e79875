"""Reads a matrix that was pasted from Excel, MATLAB, numpy or LaTeX."""

from __future__ import annotations

import re

from .. import limits
from ..errors import InputError, TooLargeError
from .fences import code_blocks
from .text import decimal_mark, parse_number, plain

_ENVIRONMENT = re.compile(r"\\begin\{(\w+)\}(?:\{[lcr| ]*\})?(.*?)\\end\{\1\}", re.DOTALL)
_ALGEBRA = re.compile(
    r"[<>]=|^[^\S\n]*+(leader|follower|m(in|ax)(imi[sz]e)?|s\.t)\b|[a-df-z]\d{0,9} ?\+ ?\w",
    re.IGNORECASE | re.MULTILINE,
)
_CHARACTERS_PER_CELL = 40
"""The characters per matrix cell used to limit pasted text. A long LaTeX fraction fits in this."""


def parse_matrix(text: str) -> list[list[float]]:
    if len(text) > limits.MAX_GRID_CELLS * _CHARACTERS_PER_CELL:
        raise TooLargeError(
            "The pasted text is too long for the editable tables. Upload it as a file."
        )
    text = plain(text).replace("\r\n", "\n").replace("\r", "\n")
    blocks = code_blocks(text)
    text = blocks[0].content if blocks else text
    environments = [content for _, content in _ENVIRONMENT.findall(text)]
    if len(blocks) > 1 or len(environments) > 1:
        raise InputError("The pasted text holds several matrices. Paste one matrix at a time.")
    usual: str | None = "."
    if environments:
        rows = _latex(environments[0])
    elif "&" in text or "\\\\" in text:
        rows = _latex(text)
    elif "[" in text:
        rows = _bracketed(text)
    else:
        rows, usual = _delimited(text)
    rows = [row for row in rows if any(cell.strip() for cell in row)]
    if len(rows) > 1 and all(re.match(r"\s*([^\W\d]|$)", cell) for cell in rows[0]):
        rows = rows[1:]  # a title, or a header of names
    if not rows:
        raise InputError("The pasted text holds no numbers.")
    mark = decimal_mark((cell for row in rows for cell in row), usual)
    for i, row in enumerate(rows, 1):
        if len(row) != len(rows[0]):
            entries = "entry" if len(row) == 1 else "entries"
            raise InputError(f"Row {i} has {len(row)} {entries}, but row 1 has {len(rows[0])}.")
    return [
        [parse_number(cell.strip() or "0", f"Row {i}, column {j}", mark) for j, cell in cells]
        for i, cells in enumerate((enumerate(row, 1) for row in rows), 1)
    ]


def is_algebra(text: str) -> bool:
    """Return whether pasted text seems to be objectives or constraints in algebra, not a matrix."""
    if not _ALGEBRA.search(plain(text)):
        return False
    try:
        parse_matrix(text)
    except InputError:
        return True
    return False


def _latex(body: str) -> list[list[str]]:
    body = re.sub(r"%.*|\\hline|\\phantom\{[^}]*\}|(?<!\\)\\[][,;!:]|\$", "", body)
    body = re.sub(r"(\d) *\\[dt]?frac", r"\1?", body)  # a mixed number is refused, not misread
    body = re.sub(r"\\[dt]?frac *(?:\{([^{}]*)\}|(\d)) *(?:\{([^{}]*)\}|(\d))", r"\1\2/\3\4", body)
    rows = re.split(r"\\\\(?:\[[^]]*\])?", body.replace("{,}", ","))
    return [row.split("&") for row in rows]


def _bracketed(text: str) -> list[list[str]]:
    if text.count("[") != text.count("]"):
        raise InputError(
            "The numbers of opening and closing brackets differ. The text may be incomplete."
        )
    text = re.sub(r"[%#].*", "", text)
    before, after = text[: text.find("[")], text[text.rfind("]") + 1 :]
    outside = before.rpartition("=")[2] + re.sub(r",\s*dtype\s*=\s*[\w.]+", "", after)
    if extra := re.sub(r"(np\.|numpy\.)?(array|matrix|asarray)|[\s();]", "", outside):
        raise InputError(f"{extra[:20]!r} is outside the brackets. Paste only the matrix.")
    body = re.sub(r"\.\.\. *\n", " ", text[len(before) + 1 : text.rfind("]")])
    if "[" not in body:
        return [_cells(row) for row in re.split(r"[;\n]", body)]
    inner = r"\[([^][]*)\]"
    if re.sub(inner, "", body).strip(" ,;\n\t"):
        raise InputError("Expected rows in brackets, as in [[1, 2], [3, 4]].")
    return [_cells(row) for row in re.findall(inner, body)]


def _cells(row: str) -> list[str]:
    return re.sub(r" */ *", "/", row).replace(",", " ").split()


def _delimited(text: str) -> tuple[list[list[str]], str | None]:
    """Split text into rows of table cells, and return them with the most likely decimal mark."""
    lines = [line for line in text.split("\n") if line.strip()]
    if any("\t" in line for line in lines):
        return [line.split("\t") for line in lines], "."
    lines = [line.strip().rstrip(";") for line in lines]
    if any(";" in line for line in lines):
        if len(lines) > 1:
            return [line.split(";") for line in lines], ","
        if all(re.fullmatch(r"[^, ]+(,\d+)?", cell.strip()) for cell in lines[0].split(";")):
            raise InputError(
                "One line with semicolons can mean one row or several rows. "
                "Put it in brackets, as in [1 2; 3 4], or separate a row's entries by spaces."
            )
        lines = lines[0].split(";")
    spaced = any(re.search(r"\d +[-+\d]", line) for line in lines)
    if spaced and not any(", " in line for line in lines):
        return [re.sub(r" */ *", "/", line).split() for line in lines], "."
    return [line.split(",") if "," in line else _cells(line) for line in lines], "."
