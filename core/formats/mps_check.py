"""Checks an MPS file line by line, and rewrites it in a simple form for HiGHS to read.

HiGHS decides what the file means, but it reads "1,5" as 1, skips unknown names and reports no line
numbers. So every field is checked here first. HiGHS then gets free-format MPS with plain numbers,
in which every name is replaced by a placeholder.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from functools import lru_cache
from itertools import groupby

from .. import limits
from ..arithmetic.arrays import no_minus_zero
from ..errors import MOST_QUOTED, InputError, TooLargeError
from .text import SENSE_WORDS, parse_number, parse_word

_ORDER = ("NAME", "OBJSENSE", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS")
_UNSUPPORTED = ("SOS", "SETS", "QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "INDICATORS")
_BOUND_SIDES = {"UP": "u", "UI": "u", "PL": "u", "LO": "l", "LI": "l", "MI": "l"}
_BOUND_SIDES |= {"FX": "lu", "FR": "lu", "BV": "lu"}
_MARKERS = ("INTORG", "INTEND")
_WITHOUT_VALUE = ("FR", "MI", "PL", "BV")
_FIXED_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
"""The start and end positions of the six fields in a line of fixed-format MPS."""
_SIMPLE = re.compile(r"-?\d{1,15}\.?\d*", re.ASCII)
_PULP_MAXIMISES = re.compile(r"\s*\*\s*SENSE\s*:\s*MAX\w*\s*", re.IGNORECASE)
_OPENING_LINES = 20
"""The number of lines at the start of an MPS file that are searched for PuLP's SENSE comment."""
INFINITE_FROM, _INFINITY = 1e20, 1e30
"""In an MPS file, a bound or right-hand side of magnitude `INFINITE_FROM` or more is infinite.

HiGHS is given ±`_INFINITY` in place of such a value.
"""
_REMEMBERED = 2**12
"""The size of the cache of numbers already checked. Most MPS files repeat a few numbers often."""


class _LineError(InputError):
    def __init__(self, line: int, message: str) -> None:
        super().__init__(f"line {line}: {message}")
        self.line = line


def _fixed_fields(line: str) -> list[str]:
    gaps = line[:1] + line[3:4] + line[12:14] + line[22:24] + line[36:39] + line[47:49] + line[61:]
    if gaps.strip():
        return line.split()
    return [field for start, end in _FIXED_FIELDS if (field := line[start:end].strip())]


class CheckedMps:
    """An MPS file that has been checked line by line. `text()` returns the version for HiGHS.

    Attributes:
        rows: For each constraint's name, in the order of the file, the name that HiGHS is given.
        columns: For each variable's name, in the order of the file, the name that HiGHS is given.
    """

    def __init__(self, text: str) -> None:
        lines = text.split("\n")
        errors = []
        for split in (str.split, _fixed_fields):  # names with spaces need the fixed columns
            try:
                self._read(lines, split)
                return
            except _LineError as error:
                errors.append(error)
        raise InputError(str(max(errors, key=lambda error: error.line)))

    def text(self) -> str:
        parts = ["NAME model", "OBJSENSE", " " + self._sense.upper(), "ROWS", " N cost"]
        parts += self._lines["ROWS"]
        parts.append("COLUMNS")
        for column, lines in groupby(self._lines["COLUMNS"], lambda line: line.split()[0]):
            marks = [f" mark 'MARKER' '{m}'" for m in _MARKERS if column in self._integers]
            parts += [*marks[:1], *lines, *marks[1:]]
        for section in ("RHS", "RANGES"):
            parts += [section, *self._lines[section]]
        parts.append("BOUNDS")
        for column, sides in self._bounds.items():
            if "l" not in sides and sides["u"].startswith("-"):
                sides["l"] = "-1e30"  # in MPS, a negative upper bound removes the default 0
            parts.append(f" LO set {column} {sides.get('l', 0)}")
            parts.append(f" UP set {column} {sides.get('u', '1e30')}")
        return "\n".join([*parts, "ENDATA", ""])

    def _read(self, lines: list[str], split: Callable[[str], list[str]]) -> None:
        self.rows: dict[str, str] = {}
        self.columns: dict[str, str] = {}
        self._free_rows: dict[str, str] = {}
        self._objective: str | None = None
        # PuLP gives the sense only in a comment. OBJSENSE, if there is one, overrules it.
        maximises = any(_PULP_MAXIMISES.fullmatch(line) for line in lines[:_OPENING_LINES])
        self._sense = "max" if maximises else "min"
        self._lines: dict[str, list[str]] = {section: [] for section in _ORDER}
        self._bounds: dict[str, dict[str, str]] = {}
        self._integers: set[str] = set()
        self._seen: set[str] = set()
        self._set_name: str | None = None
        self._marked = False
        section = ""
        for number, line in enumerate(lines, 1):
            words = line.split()
            if not words or words[0].startswith("*") and (line[0] == "*" or not self._known(words)):
                continue
            try:
                if section == "COLUMNS" and line[0].isspace() and self._known(words):
                    self._column(words if split is str.split else split(line))  # most lines
                    continue
                word = words[0].upper()
                early = not self.rows and not self.columns
                if word == "ENDATA" and len(words) == 1:
                    if not self.columns:
                        raise InputError("the file ends without any variables under COLUMNS.")
                    return
                if word in _UNSUPPORTED and (len(words) == 1 or not line[0].isspace()):
                    raise InputError(
                        f"the section {word} is not supported: constraints must be linear."
                    )
                starts = len(words) == 1 or word[0] in "NO" and (early or word == "OBJSENSE")
                if word in (*_ORDER, "OBJNAME") and starts and not self._known(words):
                    section, words = word, words[1:]
                    self._seen, self._set_name = set(), None
                    if words and section != "NAME":
                        self._entry(section, words)
                elif section not in ("", "NAME"):
                    self._entry(section, split(line))
            except TooLargeError:
                raise
            except InputError as error:
                raise _LineError(number, str(error)) from None
        cause = (
            "ENDATA is missing: the file is incomplete." if section else "this is not an MPS file."
        )
        raise _LineError(len(lines), cause)

    def _known(self, words: list[str]) -> bool:
        """Return whether a line's `words` look like coefficients for a row of the section ROWS.

        The test recognises a line of data whose first word resembles a comment or a section
        heading.
        """
        return len(words) in (3, 5) and (words[1] in self.rows or words[1] in self._free_rows)

    def _entry(self, section: str, fields: list[str]) -> None:
        if section == "OBJSENSE":
            self._sense = parse_word(" ".join(fields), SENSE_WORDS, "OBJSENSE")
        elif section == "OBJNAME":
            self._objective = " ".join(fields)
        elif section == "ROWS":
            self._row(fields)
        elif section == "COLUMNS":
            self._column(fields)
        elif section == "BOUNDS":
            self._bound(fields)
        else:
            if len(fields) % 2:
                self._one_set(fields.pop(0), section)
            self._pairs(section, "set", fields)

    def _row(self, fields: list[str]) -> None:
        if len(fields) != 2 or fields[0].upper() not in ("N", "L", "G", "E"):
            raise InputError("a line under ROWS must have a type (N, L, G or E) and then a name.")
        kind, name = fields[0].upper(), fields[1]
        if name in self.rows or name in self._free_rows:
            raise InputError(f"the name {name} appears twice under ROWS.")
        if kind == "N":
            self._objective = self._objective or name
            self._free_rows[name] = "cost" if name == self._objective else ""
        else:
            self.rows[name] = f"r{len(self.rows)}"
            self._lines["ROWS"].append(f" {kind} {self.rows[name]}")
            _within(len(self.rows), limits.MAX_ROWS, "constraints")

    def _column(self, fields: list[str]) -> None:
        if len(fields) > 1 and fields[-2].strip("'\"").upper() == "MARKER":
            marker = fields[-1].strip("'\"").upper()
            if marker in _MARKERS:
                self._marked = marker == "INTORG"
                return
        name = fields[0]
        if name not in self.columns:
            self.columns[name] = f"c{len(self.columns)}"
            self._seen = set()
            if self._marked:
                self._integers.add(self.columns[name])
            _within(len(self.columns), limits.MAX_VARIABLES, "variables")
        elif self.columns[name] != f"c{len(self.columns) - 1}":
            raise InputError(f"the entries of the variable {name} must be on consecutive lines.")
        self._pairs("COLUMNS", self.columns[name], fields[1:])
        _within(len(self._lines["COLUMNS"]), limits.MAX_NONZEROS, "nonzero coefficients")

    def _pairs(self, section: str, owner: str, fields: list[str]) -> None:
        if len(fields) not in (2, 4):
            raise InputError(
                f"a line under {section} must have a name, and then one or two pairs of a "
                "constraint's name and a value."
            )
        for place in range(0, len(fields), 2):
            name, number = fields[place], fields[place + 1]
            row = self.rows.get(name) or self._free_rows.get(name)
            if row is None:
                raise InputError(f"the constraint {name} is not listed under ROWS.")
            if name in self._seen:
                raise InputError(f"a second value is given for {name}.")
            self._seen.add(name)
            if not _is_simple(number):
                number = _number(number, f"the value for {name}", infinite=section != "COLUMNS")
            if row:
                self._lines[section].append(f" {owner} {row} {number}")
            elif section == "COLUMNS":
                self._lines[section].append(f" {owner} cost 0")

    def _bound(self, fields: list[str]) -> None:
        kind, rest = fields[0].upper(), fields[1:]
        if kind in ("SC", "SI"):
            raise InputError("semi-continuous variables are not supported.")
        if kind not in _BOUND_SIDES:
            raise InputError(
                f"{fields[0][:MOST_QUOTED]!r} is not a bound type. Use one of: "
                f"{', '.join(_BOUND_SIDES)}."
            )
        if kind in _WITHOUT_VALUE and (
            len(rest) == 1 or len(rest) == 2 and rest[1] in self.columns
        ):
            rest.append("0")
        if len(rest) == 3:
            self._one_set(rest.pop(0), "BOUNDS")
        if len(rest) != 2:
            raise InputError(
                "a line under BOUNDS must have a type, a set name, a variable and a value."
            )
        if rest[0] not in self.columns:
            raise InputError(
                f"the variable {rest[0]} is not listed under COLUMNS, or the bound's value is "
                "missing."
            )
        column, value = (
            self.columns[rest[0]],
            _number(rest[1], f"variable {rest[0]}", infinite=True),
        )
        values = {"l": value, "u": value}
        if kind in _WITHOUT_VALUE:
            values = {"l": "0", "u": "1"} if kind == "BV" else {"l": "-1e30", "u": "1e30"}
        self._bounds.setdefault(column, {}).update({s: values[s] for s in _BOUND_SIDES[kind]})
        if kind in ("BV", "LI", "UI"):
            self._integers.add(column)

    def _one_set(self, name: str, section: str) -> None:
        if self._set_name not in (None, name):
            raise InputError(
                f"{section} holds two sets of values, {self._set_name} and {name}. Keep only one "
                "set."
            )
        self._set_name = name


@lru_cache(maxsize=_REMEMBERED)
def _is_simple(text: str) -> bool:
    return bool(_SIMPLE.fullmatch(text) and float(text))


def _number(text: str, where: str, infinite: bool) -> str:
    if _is_simple(text):
        return text
    value = parse_number(re.sub(r"(?<=[\d.])[dD](?=[-+\d])", "e", text), where, infinite=infinite)
    if infinite and abs(value) >= INFINITE_FROM:
        return repr(math.copysign(_INFINITY, value))
    if abs(value) > limits.MAX_COEFFICIENT:
        raise InputError(f"{where}: {text} exceeds the limit of ±{limits.MAX_COEFFICIENT:g}.")
    return repr(no_minus_zero(value))


def _within(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise TooLargeError(f"the file has more {what} than the limit of {limit:,}.")
