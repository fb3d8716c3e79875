"""Convert text from Word, a PDF or a chat to the characters that the grammar accepts.

One character normally becomes one character, so that column numbers match the user's text. Names in
quotes and comments are not changed.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache, partial

from ..text import INVISIBLE, plain
from .messages import TextPosition, error_at, place_at

_LINE_ENDS = re.compile("\r\n|[\r\v\f\x85\u2028\u2029]")
_KEPT_OR_ODD = re.compile(r'"(?:[^"\\\n]|\\.)*+"?|#.*|(?P<odd>[^"#]++)')
_INDEX = re.compile(r"(?<=[^\W\d₀-₉])[₀-₉]+")
_DIMENSION = re.compile(r"(?:(?<=[}ℤℝℕ𝔹])|(?<=[ℤℝ]₊))[⁰¹²³⁴-⁹]+")
_LIMITS = re.compile(r"[∑Σ]([ᵢⱼₖ]₌[₀-₉]+)([⁰¹²³⁴-⁹]+|[ⁿᵐ])")
_TO_DIGITS = str.maketrans("₀₁₂₃₄₅₆₇₈₉⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789" * 2)
_BULLET = re.compile(r"^([ \t]*)(?:[•◦▪‣●\uf0b7]|\*(?= ))", re.MULTILINE)
_BOLD = re.compile(r"^([ \t]*)\*\*([^*\n]+)\*\*", re.MULTILINE)
_SIGNS = {
    **dict.fromkeys("≤⩽≦\uf0a3", "≤"),
    **dict.fromkeys("≥⩾≧\uf0b3", "≥"),
    **dict.fromkeys("∈∊\uf0ce", "∈"),
    **dict.fromkeys("∞\uf0a5", "∞"),
    **dict.fromkeys("×·⋅∙∗", "*"),
    **dict.fromkeys("…⋯", "…"),
    **dict.fromkeys("“”„", '"'),
    **dict.fromkeys("’′", "'"),
    **{letter: letter for letter in "ℤℝℕ𝔹"},  # data may have the plain letter as its name
    "∑": "Σ",
    "∣": "|",
    "⊤": "T",
    "÷": "/",
    "∕": "/",
    "₊": "+",
    "、": ",",
    "\uf02b": "+",
    "\uf02d": "-",
    "\uf03d": "=",
}
"""The replacement for each mathematical symbol. The codes from F000 on belong to the Symbol font,
which PDF files from Word use.
"""


def with_plain_lines(text: str) -> str:
    """Return the text with one kind of line end and no invisible characters."""
    return _LINE_ENDS.sub("\n", re.sub(f"[{INVISIBLE}]", "", text))


def cleaned(text: str, locate: Callable[[int], TextPosition] | None = None) -> str:
    """Return the text with typographic symbols replaced, and without bullets and bold markers.

    `text` must come from `with_plain_lines`. If the text was converted from LaTeX, `locate` maps a
    position in it to the line and column in the original.
    """
    text = _BOLD.sub(r"\1  \2  ", _BULLET.sub(r"\1 ", text))
    if text.isascii():
        return text
    return _KEPT_OR_ODD.sub(partial(_cleaned_part, locate or partial(place_at, text)), text)


def _cleaned_part(locate: Callable[[int], TextPosition], part: re.Match[str]) -> str:
    if not part["odd"] or part[0].isascii():
        return part[0]
    words = _LIMITS.sub(_with_plain_limits, part[0])
    words = _INDEX.sub(lambda index: index[0].translate(_TO_DIGITS), words)
    words = _DIMENSION.sub(lambda power: power[0].translate(_TO_DIGITS), words)
    for position, character in enumerate(words):
        if not character.isascii() and unicodedata.category(character) in ("No", "Nl"):
            raise error_at(locate(part.start() + position), _numeric_character_message(character))
    return "".join(map(_cleaned_character, unicodedata.normalize("NFC", words)))


def _with_plain_limits(limits: re.Match[str]) -> str:
    """Rewrite a sum's Unicode limits with _ and ^, so that ∑ᵢ₌₁³ becomes Σ_{i=1}^{3}."""
    return unicodedata.normalize("NFKC", f"Σ_{{{limits[1]}}}^{{{limits[2]}}}")


@lru_cache(maxsize=4096)
def _cleaned_character(character: str) -> str:
    if character in _SIGNS:
        return _SIGNS[character]
    if character.isalpha():  # such as the italic letters of an equation editor, and ligatures
        return unicodedata.normalize("NFKC", character)
    return plain(character)


def _numeric_character_message(character: str) -> str:
    """Return the error message for a numeric character such as ², ₁ or ½.

    These characters must be refused, because Python's regular expressions treat them as letters,
    and x² would be read as a name.
    """
    kind = unicodedata.decomposition(character)
    if kind.startswith("<super>"):
        return (
            f"{character} is a power, and a problem must be linear. If it is the power of a "
            "number, write the result instead."
        )
    if kind.startswith("<sub>"):
        return f"the index {character} must come directly after a letter."
    if kind.startswith("<fraction>"):
        return f"write {character} with a slash, as in 1/2, or as a decimal."
    return f"the character {character} has no meaning here."
