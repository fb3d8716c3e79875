"""Helpers that all file readers share, for text encodings, typed numbers and keywords."""

from __future__ import annotations

import codecs
import difflib
import math
import re
import unicodedata
from collections.abc import Iterable, Mapping

from ..errors import MOST_QUOTED, InputError

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_FULL_WIDTH, _MATH_DIGITS = range(0xFF01, 0xFF5F), range(0x1D7CE, 0x1D800)
_SPACES = "\u00a0\u202f\u205f\u3000" + "".join(map(chr, range(0x2000, 0x200B)))
INVISIBLE = "\u00ad\u200b\u200c\u200d\u200e\u200f\u202a\u202c\u2060\u2061\u2062\ufeff"
"""Invisible formatting characters, such as the zero-width space, that copied text may contain."""
_LOOKALIKES = str.maketrans(
    {chr(code): unicodedata.normalize("NFKC", chr(code)) for code in (*_FULL_WIDTH, *_MATH_DIGITS)}
    | dict.fromkeys("−–—―‒‐‑﹣﹘⁃˗", "-")
    | dict.fromkeys(_SPACES, " ")
    | dict.fromkeys(INVISIBLE, "")
    | dict.fromkeys("≤⩽≦", "<=")
    | dict.fromkeys("≥⩾≧", ">=")
    | {"⁄": "/", "∞": "inf"}
)
_DECIMAL = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([ ',.])\d{3}(\1\d{3})*(?P<rest>(?!\1)[.,]\d+)?")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_INFINITE = re.compile(r"[+-]?inf(inity)?")

RELATION_WORDS = {
    **dict.fromkeys((">=", "=>", "ge"), ">="),
    **dict.fromkeys(("<=", "=<", "le"), "<="),
    **dict.fromkeys(("=", "==", "eq"), "="),
}
SENSE_WORDS = {s + end: s for s in ("min", "max") for end in ("", "imize", "imise", "imum")}
TYPE_WORDS = {
    **dict.fromkeys(("binary", "bin"), "binary"),
    **dict.fromkeys(("integer", "int"), "integer"),
    **dict.fromkeys(("continuous", "cont", "real"), "continuous"),
}


def decode(data: bytes) -> str:
    """Return a file's bytes as text with LF line ends.

    Data that is not recognised as UTF-8, UTF-16 or UTF-32 is read as Windows-1252.
    """
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(
                f"the file seems to be {encoding.removesuffix('-sig').upper()} text, but byte "
                f"{error.start} is not valid in that encoding."
            ) from None
        text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError("this is not a text file.")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a").lstrip("\ufeff")


def plain(text: str) -> str:
    """Return the text with typographic signs and spaces, such as − and ≤, replaced by ASCII."""
    return text if text.isascii() else text.translate(_LOOKALIKES)


def blank(text: str) -> str:
    """Return the text with every character except line breaks replaced by a space."""
    return re.sub(r"[^\n]", " ", text)


def decimal_mark(cells: Iterable[str], usual: str | None) -> str | None:
    """Return the decimal mark, "." or ",", that the unambiguous numbers in these cells use.

    The result is `usual` if no cell shows the mark, and `None` if the cells use both marks.
    """
    seen = set()
    for cell in cells:
        cell = plain(cell).strip()
        found = re.fullmatch(r"[+-]?\d*([.,])\d+([eE][+-]?\d+)?", cell)
        if found and not _EITHER_WAY.fullmatch(cell):
            seen.add(found[1])
    if len(seen) == 2:
        return None
    return seen.pop() if seen else usual


def parse_number(text: str, where: str, mark: str | None = ".", infinite: bool = False) -> float:
    """Return the number in a text such as "2.5", "2,5", "3/4" or "1 200".

    An ambiguous text such as "1,200" is accepted only if its separator is the decimal mark `mark`.
    Infinity is accepted only if `infinite` is true. `where` starts the message of an error.
    """
    word = re.sub(r"^([+-]) +", r"\1", plain(text).strip().lower())
    if infinite and _INFINITE.fullmatch(word):
        return float(word)
    parts = [_decimal(part.strip(), where, mark) for part in word.split("/", 1)]
    value = parts[0] if len(parts) == 1 else parts[0] / (parts[1] or math.nan)
    if not math.isfinite(value):
        raise InputError(f"{where}: {text.strip()[:MOST_QUOTED]!r} is not a number.")
    return value


def is_number(text: str) -> bool:
    try:
        parse_number(text, "")
    except InputError:
        return False
    return True


def _decimal(word: str, where: str, mark: str | None) -> float:
    if either := _EITHER_WAY.fullmatch(word):
        if either[1] != mark:
            advice = _both_readings(word, either[1], mark)
            raise InputError(f"{where}: {word!r} is ambiguous. {advice}")
    elif grouped := _GROUPED.fullmatch(word):
        word = word.replace(grouped[1], "")
    word = word.replace(",", ".")
    return float(word) if _DECIMAL.fullmatch(word) else math.nan


def _both_readings(word: str, sign: str, mark: str | None) -> str:
    """Return advice on how to write each meaning of an ambiguous number `word`, such as 1,200.

    `sign` is the comma or point in that number, and `mark` is the decimal mark to recommend, if
    any.
    """
    as_integer, decimal = word.replace(sign, ""), word.rstrip("0").rstrip(sign)
    if mark:
        decimal = decimal.replace(sign, mark)
    elif decimal == word:
        decimal += " with one more 0 at its end"
    name = "comma" if sign == "," else "point"
    return (
        f"If the {name} groups thousands, write {as_integer}; if it is a decimal mark, write "
        f"{decimal}."
    )


def parse_word(text: object, words: Mapping[str, str], where: str) -> str:
    """Return the entry of `words` for a keyword, ignoring its case and spacing.

    An unknown keyword raises an error whose message starts with `where`.
    """
    word = " ".join(plain(str(text)).lower().replace("_", " ").split())
    if word not in words:
        hint = suggest(word, dict.fromkeys(words.values()))
        raise InputError(f"{where}: {str(text)[:MOST_QUOTED]!r} is not known. {hint}")
    return words[word]


def suggest(word: str, choices: Iterable[str]) -> str:
    known = list(choices)
    close = difflib.get_close_matches(word[:MOST_QUOTED].lower(), [k.lower() for k in known], n=1)
    if close:
        return f"Did you mean {next(k for k in known if k.lower() == close[0])!r}?"
    return f"Use one of: {', '.join(known)}."


def exact(value: float) -> int | float:
    """Return the value as an `int` if it is an integer, so that it is written as 3 and not 3.0."""
    return int(value) if float(value).is_integer() else float(value)


def as_cell(text: str) -> str:
    """Return the text with a leading apostrophe if a spreadsheet would run it as a formula.

    Text that starts with an apostrophe or has spaces at an end gets one too, so that `from_cell`
    can always restore the original.
    """
    return "'" + text if text[:1] in set("=+-@'") or text != text.strip() else text


def from_cell(cell: str) -> str:
    """Return a spreadsheet cell's text, without the apostrophe that `as_cell` may have added."""
    return cell[1:] if cell.startswith("'") else cell.strip()
