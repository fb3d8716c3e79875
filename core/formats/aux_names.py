"""Finds the variables and constraints that an AUX file lists, by name or by index."""

from __future__ import annotations

import re

from ..errors import InputError, some_of
from .aux_syntax import Entry, before_comment
from .text import plain

_INDEX = re.compile(r"([+-]?[0-9]{1,12})(\.0*)?")
_PYOMO_ROW = re.compile(r"^[cr]_[elu]_")
_MOST_NAMED = 4
"""The most names that an error message lists as examples of the model's spelling."""


class ListedItems:
    """The variables or the constraints of a model that an AUX file gives to the follower.

    The argument `what` is "variable" or "constraint", and `names` has all such names of the model.

    Attributes:
        positions: The index in `names` of each listed item, in the order of the AUX file.
        counted: True if the AUX file gave at least one item by its index and not by its name.
    """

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
                    f"{entry.where}: the {what} {names[position]} is already listed on "
                    f"{places[position]}."
                )
            places[position] = entry.where
        self.positions = list(places)

    def _singles(self, entry: Entry) -> list[Entry]:
        """Split an AUX entry into one entry for each name or index that it holds.

        An entry may be one name that contains spaces, one value followed by a comment, or several
        constraint names from one line of a section.
        """
        if entry.text.lower() in self._lower_case:
            return [entry]
        if not entry.by_name:
            return [entry._replace(text=entry.first_word)]
        if self._what == "variable":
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
                    "(the objective is not counted)."
                )
            return int(number[1])
        alike = self._lower_case.get(entry.text.lower(), [])
        if len(alike) != 1:
            missing = f"the model has no {self._what} {entry.text[:60]!r}"
            raise InputError(f"{entry.where}: {missing}. {self._why_missing(entry.text)}")
        return alike[0]

    def _why_missing(self, wanted: str) -> str:
        """Return advice for a name that the AUX file lists but the model does not have."""
        respelled = [name for name in self._names if _name_parts(name) == _name_parts(wanted)]
        if respelled:
            return (
                "The program that wrote the model has changed the name: use "
                f"{' and '.join(respelled[:2])}."
            )
        known = some_of(self._names, _MOST_NAMED)
        hint = (
            f"Its {self._what}s are {known}. Some programs replace the names when they write a file"
        )
        if self._what == "constraint":
            return f"{hint}."
        return (
            f"{hint}, and many drop a variable that is in no constraint and not in the objective."
        )


def _name_parts(name: str) -> list[str]:
    """Return the words and numbers in a name, without punctuation or Pyomo's constraint prefix.

    The result is the same for y[1], for PuLP's y_1_ and for Pyomo's y(1).
    """
    return re.findall(r"[^\W_]+", _PYOMO_ROW.sub("", name).lower())
