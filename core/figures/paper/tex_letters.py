"""Convert any text to ASCII LaTeX that pdflatex can print with its standard fonts and amssymb."""

from __future__ import annotations

import unicodedata

from .typeset import latex_text

_MATH = {"−": "-", "≤": r"\le", "≥": r"\ge", "≠": r"\ne", "→": r"\to", "∞": r"\infty"}
_MATH |= {"✕": r"\times", "×": r"\times", "·": r"\cdot", "±": r"\pm", "°": r"^\circ"}
_MATH |= {"▲": r"\blacktriangle", "■": r"\blacksquare", "◆": r"\blacklozenge"}
_MATH |= {"★": r"\bigstar", "▼": r"\blacktriangledown", "λ": r"\lambda", "Λ": r"\Lambda"}
_MATH |= {c: "\\" + unicodedata.name(c).split()[-1].lower() for c in "αβγδεζηθικμνξπρστυφχψω"}
_MATH |= {c: "\\" + unicodedata.name(c).split()[-1].title() for c in "ΓΔΘΞΠΣΥΦΨΩ"}
_MATH |= {c: f"_{digit}" for digit, c in enumerate("₀₁₂₃₄₅₆₇₈₉")}
_MATH |= {c: f"^{digit}" for digit, c in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}
_COMMANDS = {"ß": "ss", "æ": "ae", "Æ": "AE", "œ": "oe", "Œ": "OE", "ø": "o", "Ø": "O", "ł": "l"}
_COMMANDS |= {"Ł": "L", "ı": "i", "…": "ldots", "–": "textendash", "—": "textemdash", "§": "S"}
_COMMANDS |= {"‘": "textquoteleft", "’": "textquoteright", "£": "pounds"}
_COMMANDS |= {"“": "textquotedblleft", "”": "textquotedblright"}
_COMMANDS |= {"¿": "textquestiondown", "¡": "textexclamdown"}
_ACCENTS = {
    "\N{COMBINING GRAVE ACCENT}": "`",
    "\N{COMBINING ACUTE ACCENT}": "'",
    "\N{COMBINING CIRCUMFLEX ACCENT}": "^",
    "\N{COMBINING TILDE}": "~",
    "\N{COMBINING MACRON}": "=",
    "\N{COMBINING BREVE}": "u",
    "\N{COMBINING DOT ABOVE}": ".",
    "\N{COMBINING DIAERESIS}": '"',
    "\N{COMBINING RING ABOVE}": "r",
    "\N{COMBINING DOUBLE ACUTE ACCENT}": "H",
    "\N{COMBINING CARON}": "v",
    "\N{COMBINING DOT BELOW}": "d",
    "\N{COMBINING CEDILLA}": "c",
    # The standard fonts lack these two, and a cedilla is the nearest sign.
    "\N{COMBINING COMMA BELOW}": "c",
    "\N{COMBINING OGONEK}": "c",
}


def tex_text(words: str) -> str:
    """Return the text as LaTeX that pdflatex can print. An unsupported character is written as its
    code point, such as U+4E2D.
    """
    return "".join(map(_letter, latex_text(unicodedata.normalize("NFC", words))))


def _letter(letter: str) -> str:
    if letter.isascii():
        return letter
    if letter in _MATH:
        return f"${_MATH[letter]}$"
    if letter in _COMMANDS:
        return rf"\{_COMMANDS[letter]}{{}}"
    text, *accents = list(unicodedata.normalize("NFD", letter))
    if not (text.isascii() and text.isalpha() and set(accents) <= set(_ACCENTS)):
        return f"U+{ord(letter):04X}"
    for accent in accents:
        text = rf"\{_ACCENTS[accent]}{{{text}}}"
    return text
