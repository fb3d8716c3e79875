"""Find the columns and rows that an AUX file lists, by name or by index."""

from __future__ import annotations

import re

from ..errors import InputError, some_of
from .aux_syntax import Entry, before_comment
from .text import plain

_INDEX = re.compile(r"([+-]?[0-9]{1,12})(\.0*)?")
_PYOMO_ROW = re.compile(r"^[cr]_[elu]_")
_MOST_NAMED = 4
"""Enough to show how the model spells its names."""


class Listed:
    """`positions` are in the AUX file's order. `counted` says whether an index gave any."""

    def __init__(self, entries: list[Entry], names: list[str], what: str) -> None:
        self._names, self._what = names, what
        self._index = {name: i for i, name in enumerate(names)}
        self._lower_case: dict[str, list[int]] = {}
        for i, name in enumerate(names):
            self._lower_case.setdefault(name.lower(), []).append(i)
        entries = [single for entry in entries for single in self._singles(entry)]
        self._all_numeric = all(_INDEX.fullmatch(plain(entry.text)) for entry in entries)
        self.counted = False
        places: dict[int, str] = {}
        for entry in entries:
            position = self._position(entry)
            if position in places:
                raise InputError(
                    f"{entry.where}: {what} {names[position]} is on {places[position]} too."
                )
            places[position] = entry.where
        self.positions = list(places)

    def _singles(self, entry: Entry) -> list[Entry]:
        """An entry is one name with spaces, or a value with a remark, or a section's names."""
        if entry.text.lower() in self._lower_case:
            return [entry]
        if not entry.by_name:
            return [entry._replace(text=entry.first_word)]
        if self._what == "column":
            return [entry]
        return [entry._replace(text=word) for word in before_comment(entry.text.split(), 1)]

    def _position(self, entry: Entry) -> int:
        if entry.text in self._index and (entry.by_name or not self._all_numeric):
            return self._index[entry.text]
        if not entry.by_name and (number := _INDEX.fullmatch(plain(entry.text))):
            self.counted = True
            if not 0 <= int(number[1]) < len(self._names):
                raise InputError(
                    f"{entry.where}: there is no {self._what} {int(number[1])}. The model has "
                    f"{len(self._names)} {self._what}s, counted from 0 "
                    "(the objective is not a row)."
                )
            return int(number[1])
        alike = self._lower_case.get(entry.text.lower(), [])
        if len(alike) != 1:
            missing = f"the model has no {self._what} {entry.text[:60]!r}"
            raise InputError(f"{entry.where}: {missing}. {self._why_missing(entry.text)}")
        return alike[0]

    def _why_missing(self, wanted: str) -> str:
        respelled = [name for name in self._names if _parts(name) == _parts(wanted)]
        if respelled:
            return f"Its writer has respelled the name: use {' and '.join(respelled[:2])}."
        known = some_of(self._names, _MOST_NAMED)
        hint = f"Its {self._what}s are {known}. Some writers replace the names"
        if self._what == "row":
            return f"{hint}."
        return f"{hint}, and many drop an unused column: one in no row and not in the objective."


def _parts(name: str) -> list[str]:
    """The same for y[1], PuLP's y_1_ and Pyomo's y(1)."""
    return re.findall(r"[^\W_]+", _PYOMO_ROW.sub("", name).lower())
