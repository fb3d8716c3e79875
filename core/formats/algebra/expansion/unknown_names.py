"""Report a name that is not declared or defined, and suggest what was probably meant."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence

from ....errors import InputError
from .. import name_ranges
from ..messages import abridged, error_at
from ..notation.scripts import split
from ..spelling import about_a_keyword, near_keyword, near_name, nearest
from .references import Reference
from .symbols import Symbols

_MOST_COMPARED = 50
"""The maximum number of unknown names that are compared to choose the one to report."""
_FUNCTIONS = ("abs", "sqrt", "exp", "log", "min", "max", "sin", "cos")
_ADVICE = {
    **dict.fromkeys(("st", "subject"), "Before the constraints, write s.t. or subject to."),
    **dict.fromkeys(
        ("inf", "infinity"),
        "A constraint such as x <= inf has no effect, so leave it out.",
    ),
    **dict.fromkeys(
        _FUNCTIONS, "Functions like this one are not supported, because a problem must be linear."
    ),
    **dict.fromkeys(("or", "if", "then"), "A constraint cannot have a logical condition."),
    "sum": "Write a sum as sum(x[i] for i in S), or as sum_{i=1}^n x_i.",
    "range": "Write a range as 1..n. Lists are counted from 1.",
}


class UnknownNames:
    def __init__(self, symbols: Symbols) -> None:
        self.symbols = symbols
        self.letters: set[str] = set()
        """All index letters that the text uses, such as i and j."""
        self.used: set[str] = set()
        """The names of the data and the variables that some formula or index range uses."""
        self.is_in_data = False

    def likeliest(self, references: Sequence[Reference]) -> InputError:
        """Return the error for the unknown name that is most likely a typing error.

        A misspelt keyword is preferred, and then the name that appears in the fewest lines. A name
        that appears in many lines is more likely spelt correctly, and only lacks its declaration.
        """
        lines: dict[str, set[int]] = defaultdict(set)
        for reference in references:
            lines[reference.name].add(reference.place.line)
        candidates = references[:_MOST_COMPARED]
        chosen = min(candidates, key=lambda r: (self._keyword(r) is None, len(lines[r.name])))
        meant = self._meant(chosen.name)
        if meant in self._unused() and len(lines[chosen.name]) > 1 and not self._keyword(chosen):
            name = abridged(_stem(chosen.name) if meant in self.symbols.data else chosen.name)
            sentence = (
                f"{abridged(meant)} is used nowhere, and line {chosen.place.line} uses {name}, "
                f"which is not declared. Did you mean {name} here?"
            )
            return error_at(self.symbols.places[meant], sentence)
        return self.error(chosen)

    def _unused(self) -> list[str]:
        return [name for name in self.symbols.places if name not in self.used]

    def error(self, reference: Reference) -> InputError:
        name, place = reference.name, reference.place
        if keyword := self._keyword(reference):
            error = about_a_keyword(place, _stem(name), keyword)
            return InputError(f"{error} If it is a variable, declare it.")
        if _stem(name) != name and self.symbols.is_number(_stem(name)):
            line = self.symbols.places[_stem(name)].line
            return error_at(
                place,
                (
                    f"in line {line}, {abridged(_stem(name))} is a single number, so it cannot "
                    "have an index."
                ),
            )
        if len(name) > 1 and self.letters and set(name) <= self.letters | set("ijk"):
            return error_at(
                place,
                f'"{name}" looks like several indices, and at least one of them has no range '
                'here. Add a range, as in "for i in S".',
            )
        if letter := self._letter_without_a_range(name):
            return error_at(
                place,
                f'the index {letter} has no range here. Add one, as in "for {letter} in 1..n". If '
                "it belongs to a sum of several terms, put brackets around those terms.",
            )
        if name.lower() in _ADVICE:
            return error_at(place, f'"{abridged(name)}" is not declared. {_ADVICE[name.lower()]}')
        if self.is_in_data:
            start, advice = (
                f"{abridged(name)} is not defined above this line.",
                'give its value in an earlier line, in the same way as "n = 3".',
            )
        else:
            start, advice = f"{abridged(name)} is not declared.", self._how_to_declare(name)
        meant = self._meant(name)
        if meant is None:
            return error_at(place, f"{start}{self._about_its_family(name)} To declare it, {advice}")
        source = self.symbols.places.get(meant)
        where = "" if source is None else f" That name is in line {source.line}."
        return error_at(
            place, f"{start} Did you mean {abridged(meant)}?{where} To declare a new name, {advice}"
        )

    def _about_its_family(self, name: str) -> str:
        """Return a sentence that names the variable or data whose number is nearest: y2 for y3.

        Return "" if no declared name differs from `name` only in its number.
        """
        steps = {other: name_ranges.distance(name, other) for other in self.symbols.places}
        near = [
            (abs(step), other)
            for other, step in steps.items()
            if step is not None and other != name
        ]
        if not near:
            return ""
        other = min(near)[1]
        return f" Line {self.symbols.places[other].line} declares {abridged(other)}."

    def _how_to_declare(self, name: str) -> str:
        name = abridged(name)
        return (
            f'add a line such as "{name} binary", "{name} in 0..3" or "{name} >= 0" under the '
            "player who chooses it. If it is data, give its value before the leader's problem."
        )

    def _keyword(self, reference: Reference) -> str | None:
        stem = _stem(reference.name)
        is_known = stem in self.symbols.places or stem in self.symbols.families
        return None if is_known or self._meant(reference.name) else near_keyword(stem)

    def _meant(self, name: str) -> str | None:
        known = [*self.symbols.places, *self.symbols.labels]
        if _stem(name) in self.symbols.places:
            return near_name(name, known) if _stem(name) == name else None
        unused = [
            each
            for each in self._unused()
            if name_ranges.distance(name, each) is None and each != name
        ]
        unused = [each for each in unused if len(_stem(name)) > 1 or _stem(name) in each]
        likely = nearest(name, unused) or nearest(_stem(name), unused)
        return likely or near_name(name, known) or near_name(_stem(name), known)

    def _letter_without_a_range(self, name: str) -> str | None:
        if name in self.letters:
            return name
        stem, scripts = split(name) or ("", [])
        if (
            stem not in self.symbols.data
            and stem not in self.symbols.generated
            and not self.letters
        ):
            return None
        if stem not in self.symbols.places and stem not in self.symbols.families:
            return None
        words = [w for script in scripts for w in re.findall(r"[^\W\d_]+", script.content)]
        return next((word for word in words if len(word) == 1 or word in self.letters), None)


def _stem(name: str) -> str:
    return re.split(r"[_\[^]", name)[0] or name
