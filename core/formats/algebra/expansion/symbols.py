"""The names that a text gives to its data, its set elements and its variables."""

from __future__ import annotations

import re
from collections.abc import Iterable

from ..messages import abridged, error_at
from ..notation.scripts import split
from ..syntax import Token, name_of
from .values import IndexedValues, Key, Value, elements_in, is_number

_NUMBERED = re.compile(r"(\D.*?)(0|[1-9]\d{0,8})", re.ASCII)


def plain_name(token: Token) -> str:
    """Return the name with its superscripts last, so that x^{L}_1 and x_1^L are one name."""
    name = name_of(token)
    parts = split(name) if "^" in name and not token.startswith('"') else None
    if parts is None:
        return name
    stem, scripts = parts
    below = [script.written for script in scripts if not script.is_superscript]
    above = [script.content for script in scripts if script.is_superscript]
    return stem + "".join(below) + "".join(f"^{e}" if e.isalnum() else f"^{{{e}}}" for e in above)


def key_of(name: str) -> tuple[str, Key] | None:
    """Split a name into its stem and its indices, or return `None` if it has no index.

    x1, x_1, x_{1} and x[1] all give ("x", (1,)).
    """
    if name.isalnum():
        numbered = _NUMBERED.fullmatch(name)
        return (numbered[1], (int(numbered[2]),)) if numbered else None
    stem, scripts = split(name) or ("", [])
    above = "".join(script.written for script in scripts if script.is_superscript)
    below = [script for script in scripts if not script.is_superscript]
    if not below:
        numbered = _NUMBERED.fullmatch(stem)
        return (numbered[1] + above, (int(numbered[2]),)) if numbered else None
    start = len(below) - 1
    while start > 0 and (not below[start - 1].is_bare or below[start - 1].content.isdecimal()):
        start -= 1
    family = stem + "".join(script.written for script in below[:start]) + above
    words = [word for script in below[start:] for word in script.content.split(",")]
    return family, tuple(
        int(w) if re.fullmatch(r"-?(0|[1-9]\d{0,8})", w, re.ASCII) else w for w in words
    )


class Spellings:
    """Finds a known name from an equivalent spelling, such as x1 from x_1 or x[1].

    Nothing is found if two known names are equivalent to the spelling.
    """

    def __init__(self) -> None:
        self.by_key: dict[tuple[str, Key], str | None] = {}
        self.families: set[str] = set()

    def add(self, name: str) -> tuple[str, Key] | None:
        if key := key_of(name):
            self.by_key[key] = name if self.by_key.get(key, name) == name else None
            self.families.add(key[0])
        return key

    def find(self, name: str) -> str | None:
        key = key_of(name)
        return self.by_key.get(key) if key else None


class Symbols:
    """The symbol table of a text: the names of its data, set elements and variables."""

    def __init__(self) -> None:
        self.data: dict[str, Value] = {}
        self.labels: set[str] = set()
        """The names that are elements of sets, such as "tent"."""
        self.variables: set[str] = set()
        """The variable names that are declared literally, such as x1 or x, and not through an index
        range.
        """
        self.families: dict[str, int] = {}
        """The number of indices of each family of variables. The family of x1 and x[i] is x."""
        self.generated: set[str] = set()
        """The indexed variables, such as x for x[i], that are declared with an index range or a
        dimension.
        """
        self.places: dict[str, Token] = {}
        """The token at which each name of data or of a variable is first defined or declared."""
        self._data_spellings, self._variable_spellings = Spellings(), Spellings()

    def define(self, token: Token, value: Value) -> None:
        name = plain_name(token)
        if name in self.data:
            line = self.places[name].line
            raise error_at(token, f"{abridged(name)} is defined twice, here and in line {line}.")
        parts = key_of(name)
        if parts and is_number(value) and isinstance(self.data.get(parts[0]), IndexedValues):
            line = self.places[parts[0]].line
            raise error_at(
                token,
                f"{abridged(name)} cannot be defined separately, because line {line} already "
                f"defines all entries of {abridged(parts[0])}. Write the value there, or use "
                "another name.",
            )
        self.data[name], self.places[name] = value, token
        self._data_spellings.add(name)

    def add_labels(self, values: Iterable[Value]) -> None:
        for value in values:
            self.labels.update(each for each in elements_in(value) if isinstance(each, str))

    def declare(self, name: str, place: Token) -> None:
        self._refuse_data(name, place)
        if name not in self.variables:
            self.variables.add(name)
            self.places.setdefault(name, place)
            if key := self._variable_spellings.add(name):
                self.families.setdefault(key[0], len(key[1]))

    def declare_family(self, name: str, count: int, place: Token) -> None:
        """Register `name` as an indexed variable with `count` indices, such as x for x[i, j]."""
        self._refuse_data(name, place)
        self.families[name] = max(count, self.families[name] if name in self.generated else 0)
        self.generated.add(name)
        self.places.setdefault(name, place)

    def _refuse_data(self, name: str, place: Token) -> None:
        if name in self.data:
            line = self.places[name].line
            raise error_at(
                place,
                f"{abridged(name)} is defined as data in line {line}, so it cannot be a variable.",
            )

    def data_named(self, name: str) -> str | None:
        return name if name in self.data else self._data_spellings.find(name)

    def variable_named(self, name: str) -> str | None:
        return name if name in self.variables else self._variable_spellings.find(name)

    def is_number(self, name: str) -> bool:
        return name in self.data and is_number(self.data[name])

    def count_indices(self, name: str) -> int:
        value = self.data.get(name)
        return value.depth if isinstance(value, IndexedValues) else self.families.get(name, 0)

    def has_indexed_data(self, name: str) -> bool:
        """Return whether `name` has data that is defined entry by entry, as p has after p_1 = 4."""
        return name in self._data_spellings.families

    def indexed_data(self, name: str, key: Key) -> str | None:
        return self._data_spellings.by_key.get((name, key))
