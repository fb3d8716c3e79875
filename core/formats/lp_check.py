"""Checks an LP file, and rewrites it so that HiGHS reads it as its author intended."""

from __future__ import annotations

import re

from ..errors import MOST_QUOTED, InputError
from .text import plain

_FLAGS = re.IGNORECASE | re.MULTILINE
_SIGNS = r"\s+\-<>=:*^\[\]"
_INDEX = r"\[(?:[^\s\[\]*^]|\[[^\s\[\]*^]*+\])*+\]"
_WORD = re.compile(
    r"[\d.]++(?:[eE][-+]?\d++)?"
    rf"|[^{_SIGNS}/][^{_SIGNS}]*+(?:{_INDEX}[^{_SIGNS}]*+)*+"
)
"""A regular expression for a number, or for a name that may have indices in square brackets.

Such names must be found and replaced, because HiGHS would read x[1] as a quadratic term.
"""
_UNSUPPORTED = (
    (
        r"^[ \t]*(general\s+constraints|sos|pwlobj)[ \t]*$(?!\s*end\b)",
        "the section {} is not supported",
    ),
    (
        r"^[ \t]*(lazy\s+constraints|user\s+cuts)[ \t]*$",
        "the section {} is not supported. Move its constraints to the section Subject To",
    ),
    (r"(->)", "a constraint with {} is an indicator constraint, which is not supported"),
    (r"([\[^*])", "{} belongs to a quadratic term, which is not supported"),
)


class CheckedLp:
    """An LP file that has been checked for forms that HiGHS is known to misread.

    The attribute `text` is the version to give to HiGHS. In that text, each name with square
    brackets is replaced by a placeholder, which `with_true_names` changes back.
    """

    def __init__(self, text: str) -> None:
        text = re.sub(r"\\.*", "", plain(text))
        if not re.search(r"^\s*end\s*\Z", text.rstrip()[-200:], _FLAGS):
            raise InputError("the last line is not 'End': the file is incomplete.")
        start = re.search(r"^[ \t]*(min|max)(imi[sz]e|imum)?\b", text, _FLAGS)
        if not start:
            raise InputError("no line starts with Minimize or Maximize.")
        text = "\n" * text.count("\n", 0, start.start()) + start[1] + text[start.end() :]
        self._prefix = "name_"
        while self._prefix in text:
            self._prefix += "_"
        self._stand_ins: dict[str, str] = {}
        if "[" in text:
            text = _WORD.sub(self._stand_in, text)
        self._names = {stand_in: name for name, stand_in in self._stand_ins.items()}
        # HiGHS would read a slash or a comma as the start of a variable's name.
        self.text = re.sub(r"(?<![^\s+\-=<>:])(\d+) */ *([1-9]\d*)\b", _quotient, text)
        self._refuse_what_highs_misreads()

    def with_true_names(self, text: str) -> str:
        return re.sub(
            rf"{self._prefix}\d+", lambda found: self._names.get(found[0], found[0]), text
        )

    def _stand_in(self, word: re.Match[str]) -> str:
        if "[" not in word[0]:
            return word[0]
        return self._stand_ins.setdefault(word[0], f"{self._prefix}{len(self._stand_ins)}")

    def _refuse_what_highs_misreads(self) -> None:
        text = self.text
        for pattern, cause in _UNSUPPORTED:
            if found := re.search(pattern, text, _FLAGS):
                raise self._error(found, cause.format(repr(found[1])) + ".")
        if comma := re.search(r"(?<![^\s+\-=<>:])[\d.]+[,/]\S*", text):
            raise self._error(comma, f"write {comma[0][:MOST_QUOTED]!r} with a decimal point.")
        if constant := re.search(r"(?<![^\s+-])[\d.]+\s*(?=[-+<>=])", _left_hand_sides(text)):
            raise self._error(
                constant, f"move the constant {constant[0].strip()} to the right-hand side."
            )

    def _error(self, found: re.Match[str], message: str) -> InputError:
        line = self.text.count("\n", 0, found.start()) + 1
        return InputError(f"line {line}: {message}")

    def records_its_order(self, columns: list[str]) -> bool:
        """Return whether the LP file states the order of its variables unambiguously.

        This is true only for the layout that valuenet writes, in which the objective and the bounds
        each list all of `columns` in order.
        """
        layout = re.match(r"\s*M..\n cost: (.*?)\nSubject To\n.*?^Bounds\n(.*?)^General\n",
                          self.text, re.DOTALL | re.MULTILINE)  # fmt: skip
        if not layout:
            return False
        in_objective = layout[1].split()[1::2]
        in_bounds = layout[2].split()[2::5]
        return in_objective == in_bounds == columns


def _left_hand_sides(text: str) -> str:
    """Return the constraints of an LP file, with their right-hand sides masked by # signs.

    Every character keeps its position. The caller searches the result for constants on a left-hand
    side, which HiGHS would silently drop.
    """
    start = re.search(r"^\s*(subject\s+to|such\s+that|s\.?t\.?)(?=\s)", text, _FLAGS)
    if not start:
        return ""
    next_section = r"^\s*(?:bounds?|gen\w*|bin\w*|int\w*|end)\s*$"
    rows = re.split(next_section, text[start.end() :], flags=_FLAGS)[0]
    ignored = r"(?<=[<>=])\s*[-+]?\s*[\d.]+(e[-+]?\d+)?|(?<=\de)[-+]\d+"
    return " " * start.end() + re.sub(ignored, lambda m: "#" * len(m[0]), rows, flags=_FLAGS)


def _quotient(match: re.Match[str]) -> str:
    return repr(float(match[1]) / float(match[2]))
