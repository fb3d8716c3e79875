"""Store the variables of a text, and find them by name or by family and indices.

A family is a group of variables that differ only in their indices. The family of x1 and x[2] is x.
"""

from __future__ import annotations

from ....errors import InputError
from ...remarks import Remark
from ..messages import abridged, error_at, warning_at
from ..syntax import Token
from .data import MissingEntry
from .references import Reference, lone_factor
from .symbols import Symbols, key_of
from .values import (
    IndexedValues,
    Indices,
    Key,
    Value,
    indexed_name,
    nested,
    shown,
    shown_keys,
    where,
)

_ONE_DIGIT = range(10)


class Variables:
    """The variables that the expansion of a text has created so far."""

    def __init__(self, symbols: Symbols) -> None:
        self.symbols = symbols
        self.places: dict[str, Token] = {}
        """The token at which each variable is first named."""
        self.vectors: set[str] = set()
        """The names, such as x, that stand for the vector of all their indexed variables x1, x2,
        ...
        """
        self.open: set[str] = set()
        """The names of vectors with no fixed length, as after "x >= 0". Each new index that the
        text uses creates a new variable.
        """
        self._families: dict[str, dict[Key, str]] = {}
        self._same_as: dict[str, str] = {}
        self.declared: set[str] = set()
        """The variables that are named in a declaration, or with an index range in a bound or in
        the subscript of min or max.
        """
        self.is_in_an_objective = False
        self._summed_in_objectives: dict[str, set[Key]] = {}
        self._shifted: set[tuple[str, Key]] = set()
        self._plainly_used: set[tuple[str, Key]] = set()
        """The (name, indices) pairs that are used with simple indices such as i or 3, and not only
        with computed ones such as i + 1. Only vectors with no fixed length are recorded.
        """
        self._tables: dict[str, IndexedValues] = {}

    def add_name(self, name: str, place: Token) -> str:
        """Add a variable whose name is written literally, and return the name under which it is
        stored.

        The two names differ if an index range or a vector has already created the variable in
        another spelling, such as x[1] for x1.
        """
        if name in self.places or name in self._same_as:
            return self._same_as.get(name, name)
        if parts := key_of(name):
            earlier = self._families.setdefault(parts[0], {}).setdefault(parts[1], name)
            self._tables.pop(parts[0], None)
            if earlier != name and earlier not in self.symbols.variables:
                self._same_as[name] = earlier
                return earlier
        self.places[name] = place
        return name

    def add_entry(self, reference: Reference, key: Key) -> str:
        """Add the variable with this name and these indices if it is new, and return its full
        name.
        """
        if not key:
            return self.add_name(reference.name, reference.place)
        if name := self._find(reference.name, key):
            return name
        family = self._families.setdefault(reference.name, {})
        name = reference.spelling or indexed_name(reference.name, key)
        other = next(iter(family), key)
        if len(other) != len(key) or name in self.places:
            sentence = (
                f"{abridged(name)} does not match {abridged(family.get(other, name))}: all "
                "variables with the same name need the same number of indices. Separate indices "
                "by commas, as in x[1,2]."
            )
            raise error_at(reference.place, sentence)
        family[key], self.places[name] = name, reference.place
        self._tables.pop(reference.name, None)
        return name

    def _find(self, name: str, key: Key) -> str | None:
        """Return the full name of the variable `name` with the indices `key`, or `None`.

        x[1, 2] also finds the variable x12, unless there is a variable with one digit, such as x1.
        """
        family = self._families.get(name, {})
        if key in family:
            return family[key]
        if len(key) == 1:  # x_{12} in a family with two indices
            return family.get(tuple(map(int, str(key[0])))) if str(key[0]).isdecimal() else None
        if any(each not in _ONE_DIGIT for each in key) or any((k,) in family for k in _ONE_DIGIT):
            return None
        return family.get((int("".join(map(shown, key))),))

    def count_indices(self, name: str) -> int:
        return len(next(iter(self._families.get(name, {})), ()))

    def stands_for_several(self, reference: Reference, key: Key) -> bool:
        """Return whether the name with these indices is a vector: x alone, or y[1] if y has two
        indices.
        """
        if not key:
            return reference.name in self.vectors
        return len(key) < max(
            self.count_indices(reference.name), self.symbols.families.get(reference.name, 0)
        )

    def value(self, reference: Reference, key: Key, indices: Indices) -> Value:
        if not key and reference.name not in self.vectors:
            return {self._same_as.get(reference.name, reference.name): 1}
        if reference.name in self.open:
            self._note_the_use(reference, key, indices)
        if key and (name := self._find(reference.name, key)):
            return {name: 1}
        if self.stands_for_several(reference, key):
            return self._part(reference, key, indices)
        if reference.name in self.open:
            return {self.add_entry(reference, key): 1}
        raise self._missing(reference, key, indices)

    def _note_the_use(self, reference: Reference, key: Key, indices: Indices) -> None:
        is_plain = all(map(lone_factor, reference.indices))
        (self._plainly_used if is_plain else self._shifted).add((reference.name, key))
        if self.is_in_an_objective and indices and not reference.spelling:
            self._summed_in_objectives.setdefault(reference.name, set()).add(key)

    def about_stray_entries(self) -> list[Remark]:
        """Return a warning about the first variable that may exist only because of a wrong
        index.
        """
        for family in sorted(self.open):
            for key, name in self._families.get(family, {}).items():
                if self._is_stray(family, key):
                    sentence = (
                        f"{abridged(name)} is read as a new variable, because the indices of "
                        f"{abridged(family)} are not declared. If this index is a mistake, "
                        f'correct it. Otherwise declare the indices, as in "{abridged(family)}_i '
                        'in R for i in S".'
                    )
                    return [warning_at(self.places[name], sentence)]
        return []

    def _is_stray(self, family: str, key: Key) -> bool:
        entries = self._families[family]
        if entries[key] in self.declared:
            return False
        is_numbered = len(key) == 1 and isinstance(key[0], int) and (1,) in entries
        is_after_a_gap = is_numbered and key[0] > 1 and (key[0] - 1,) not in entries
        is_shifted = (family, key) in self._shifted and (family, key) not in self._plainly_used
        summed = self._summed_in_objectives.get(family)
        return is_after_a_gap or is_shifted or summed is not None and key not in summed

    def names_in(self, reference: Reference, key: Key) -> list[str]:
        """Return the names of the variables in a vector."""
        return _names(self._part(reference, key, {}))

    def _part(self, reference: Reference, key: Key, indices: Indices) -> Value:
        if reference.name not in self._tables:
            family = self._families.get(reference.name, {})
            is_numbered = all(isinstance(element, int) for each in family for element in each)
            table = nested({k: {family[k]: 1} for k in (sorted(family) if is_numbered else family)})
            if table is None or not family:
                sentence = (
                    f"{abridged(reference.name)} cannot be used as a vector. Write each of its "
                    "variables with all indices, as in x[1] or x[i, j]."
                )
                raise error_at(reference.place, sentence)
            self._tables[reference.name] = table
        value: Value = self._tables[reference.name]
        for element in key:
            if not isinstance(value, IndexedValues) or element not in value.entries:
                raise self._missing(reference, key, indices)
            value = value.entries[element]
        return value

    def _missing(self, reference: Reference, key: Key, indices: Indices) -> InputError:
        name, family = abridged(reference.name), self._families.get(reference.name, {})
        missing = abridged(reference.spelling or indexed_name(reference.name, key))
        sentence = f"{where(indices)}{missing} is not declared."
        if reference.name in self.places:
            line = self.places[reference.name].line
            sentence += (
                f" In line {line}, {name} is a single variable. For a vector, give its length, as "
                f"in {name} in {{0,1}}^3 or {name} in R^3."
            )
        elif family:
            line = self.places[next(iter(family.values()))].line
            keys = [each[0] if len(each) == 1 else each for each in family]
            sentence += f" In line {line}, {name} has the indices {shown_keys(keys)}."
        return error_at(reference.place, sentence, MissingEntry)


def _names(value: Value) -> list[str]:
    if isinstance(value, IndexedValues):
        return [name for each in value.entries.values() for name in _names(each)]
    return list(value)
