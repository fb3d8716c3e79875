"""Look up the entries of named data."""

from __future__ import annotations

from ....errors import InputError
from ...remarks import Remark
from ..messages import abridged, error_at, warning_at
from .references import Reference
from .symbols import Symbols
from .values import IndexedValues, Indices, Key, Value, indexed_name, shown_keys, where


class MissingEntry(InputError):
    """The error for an index that is out of range."""


class Data:
    def __init__(self, symbols: Symbols) -> None:
        self.symbols = symbols
        self._reached: dict[tuple[str, int], tuple[int, int]] = {}
        """The largest index used and the length, for each pair of a list's name and an index
        position.
        """
        self._used_as_vectors: set[str] = set()

    def value(self, reference: Reference, key: Key, indices: Indices) -> Value:
        name = reference.name
        if name not in self.symbols.data:  # the entries are defined one by one, as in p_1 = 4
            entry = self.symbols.indexed_data(name, key)
            if entry is None:
                sentence = f"{where(indices)}{abridged(indexed_name(name, key))} is not defined."
                raise error_at(reference.place, sentence)
            return self.symbols.data[entry]

        value = self.symbols.data[name]
        for position, element in enumerate(key):
            if not isinstance(value, IndexedValues) or element not in value.entries:
                sentence = self._about_a_missing_entry(name, key, position, value)
                raise error_at(reference.place, where(indices) + sentence, MissingEntry)
            if value.is_list and element > self._reached.get((name, position), (0, 0))[0]:
                self._reached[name, position] = (element, len(value.entries))
            value = value.entries[element]
        if isinstance(value, IndexedValues):
            self._used_as_vectors.add(name)
        return value

    def _about_a_missing_entry(self, name: str, key: Key, position: int, value: Value) -> str:
        missing, found = (
            abridged(indexed_name(name, key)),
            abridged(indexed_name(name, key[:position])),
        )
        start = f"{missing} does not exist. In line {self.symbols.places[name].line}, {found}"
        if not isinstance(value, IndexedValues):
            return f"{start} is a single value, so it cannot have another index."
        if value.is_list:
            return f"{start} has {len(value.entries)} entries, which are counted from 1."
        return f"{start} has the indices {shown_keys(list(value.entries))}."

    def about_unused_entries(self, filtered: set[str]) -> list[Remark]:
        """Return a warning for each data list whose last entries are never used.

        An index range such as "i in 1..n" may then be too short. The lists in `filtered` are
        skipped, because a condition selects only some of their entries.
        """
        found = []
        for (name, position), (last, length) in self._reached.items():
            if last < length and name not in self._used_as_vectors | filtered:
                whose = f"each row of {abridged(name)}" if position else abridged(name)
                sentence = (
                    f"{whose} has {length} entries, but the largest index used is {last}. Check "
                    "the length of this list, and the index ranges that are used with it."
                )
                found.append(warning_at(self.symbols.places[name], sentence))
        return found
