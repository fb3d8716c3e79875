"""Divide an index range such as "i, j in S if i < j" into loops and conditions."""

from __future__ import annotations

from collections.abc import Callable

from lark import Tree

from .... import limits
from ....errors import TooLargeError
from ...remarks import Remark
from ..messages import abridged, error_at, warning_at
from ..syntax import Node, Token
from .names import Letters
from .number_sets import factors_of
from .references import Loop, Loops, letters_in, lone_factor, lone_name, place_of
from .symbols import Symbols

_LESS_THAN_SIGNS = ("<=", "≤", "<")


class LoopReader:
    """Converts one parsed index range, such as "i, j in S if i < j", to loops and conditions."""

    def __init__(
        self,
        symbols: Symbols,
        understand: Callable[[Node, Letters], Node],
        outer: Letters,
        remarks: list[Remark],
    ) -> None:
        self.symbols, self.understand, self.remarks = symbols, understand, remarks
        self.letters = set(outer)
        """The index letters that are defined by outer ranges and by the loops read so far."""
        self.own: set[str] = set()
        self.loops: Loops = []
        self.bare: list[Token] = []
        """The index letters that are still waiting for their set, such as i in "i, j in S"."""

    def read(self, tree: Node) -> Loops:
        clauses = [
            c for each in tree.children for c in (each.children if each.data == "both" else [each])
        ]
        while clauses:
            clause = clauses.pop(0)
            if len(self.loops) + len(self.bare) > limits.MAX_NESTING:
                sentence = (
                    f"an index range may have at most {limits.MAX_NESTING} indices and conditions."
                )
                raise error_at(place_of(tree), sentence, TooLargeError)
            parts = clause.children if clause.data == "clause" else []
            if len(parts) == 1:
                self.bare.append(self._new_letter(parts[0]))
            elif len(parts) == 3 and parts[1] == "=" and self._is_new(lone_name(parts[0])):
                values = [parts[2]]
                while clauses and self._is_a_further_value(clauses[0]):
                    values.append(clauses.pop(0).children[0])
                self._add_loops(lone_name(parts[0]), _as_a_set(values))
            elif len(parts) == 3 and parts[1].lower() in ("in", "∈"):
                self._add_membership(clause)
            else:
                self._add_comparison(clause)
        self._add_loops(None, None)
        return self.loops

    def _is_new(self, name: Token | None) -> bool:
        """Return whether the name is a new index letter, such as i, of the range being read.

        The first letter of a range is always new, even if an outer range has the same letter.
        """
        if name is None or not name.replace("'", "").isidentifier() or name in self.own:
            return False
        is_known = name in self.letters or name in self.symbols.data
        return not is_known or not (self.loops or self.bare) or name in self.bare

    def _new_letter(self, value: Node) -> Token:
        name = lone_name(value)
        if not self._is_new(name):
            sentence = (
                'a new index is needed here. Write an index range as "i in S" or as '
                '"i = 1, ..., n".'
            )
            raise error_at(place_of(value), sentence)
        return name

    def _is_a_further_value(self, clause: Node) -> bool:
        if clause.data != "clause" or len(clause.children) != 1:
            return False
        name = lone_name(clause.children[0])
        return name is None or name in self.symbols.labels or not self._is_new(name)

    def _add_loops(self, name: Token | None, source: Node) -> None:
        """Add a loop over the set `source` for `name`, and for each earlier letter that has no
        set.
        """
        source = None if source is None else self.understand(source, self.letters)
        for letter in dict.fromkeys([*self.bare, *([] if name is None else [name])]):
            self._add(Loop([letter.value], source, letter))
        self.bare = []

    def _add(self, loop: Loop) -> None:
        self.loops.append(loop)
        self.letters.update(loop.letters)
        self.own.update(loop.letters)

    def _add_membership(self, clause: Node) -> None:
        left, _, source = clause.children
        if self._is_new(lone_name(left)):
            self._add_loops(lone_name(left), source)
            return
        group = lone_factor(left)
        items = group.children[1:-1] if isinstance(group, Tree) and group.data == "group" else []
        names = [lone_name(item) for item in items]
        are_new = [name is not None and self._is_new_in_a_tuple(name) for name in names]
        if items and not any(are_new) and not self.loops and all(names):
            are_new = [True] * len(items)
        if not any(are_new):
            self._add_comparison(clause)
            return
        sets = factors_of(source)
        if all(are_new) and len(sets) == len(names) > 1:  # as in (i, j) in I × J
            for name, each in zip(names, sets, strict=True):
                self._add_loops(name, each)
            return
        if not self.bare:
            self._warn_of_fixed_names(names, are_new)
        self.bare = [letter for letter in self.bare if letter not in names]
        self._add_loops(None, None)
        pattern = [
            name.value if name is not None and is_new else self.understand(item, self.letters)
            for item, name, is_new in zip(items, names, are_new, strict=True)
        ]
        loop = Loop(pattern, self.understand(source, self.letters), place_of(left))
        if len(set(loop.letters)) < len(loop.letters):
            raise error_at(loop.place, "the index letters in a tuple must all be different.")
        self._add(loop)

    def _is_new_in_a_tuple(self, name: Token) -> bool:
        symbols = self.symbols
        is_known = name in self.letters or name in symbols.labels or symbols.is_number(name)
        return name in self.bare or not is_known

    def _warn_of_fixed_names(self, names: list[Token | None], are_new: list[bool]) -> None:
        for name, is_new in zip(names, are_new, strict=True):
            if name is not None and not is_new and name not in self.letters:
                sentence = (
                    f"{abridged(name)} is read as a fixed value, not as an index, because the data "
                    "already uses that name. If you mean an index, choose another letter. If you "
                    "mean the fixed value, list the indices first, as in sum_{j : (s, j) in A}."
                )
                self.remarks.append(warning_at(name, sentence))

    def _add_comparison(self, clause: Node) -> None:
        """Add a comparison in an index range as loops, as a condition, or as both.

        "1 <= i <= n" gives a loop for i. At the start of a range, "j != i" gives a loop for j and a
        condition.
        """
        parts = clause.children if clause.data == "clause" else []
        names = [lone_name(value) for value in parts[::2]]
        is_rising = len(parts) > 3 and all(sign in _LESS_THAN_SIGNS for sign in parts[1::2])
        if is_rising and all(self._is_new(name) for name in names[1:-1]):
            low, high = (self.understand(each, self.letters) for each in (parts[0], parts[-1]))
            dots = parts[1].update(type="DOTS", value="..")
            self.bare = [letter for letter in self.bare if letter not in names]
            self._add_loops(None, None)
            for name in names[1:-1]:
                self._add(Loop([str(name)], Tree("span", [low, dots, high]), name))
            if len(parts) == 5 and "<" not in parts[1::2]:
                return
        elif names and not self.loops and not self.bare and self._is_new(names[0]):
            self.bare.append(names[0])
        self._add_loops(None, None)
        self.loops.append(self.understand(clause, self.letters))


def _as_a_set(values: list[Node]) -> Node:
    if len(values) == 1 and values[0].data != "sum":
        return values[0]
    brace = place_of(values[0]).update(type="CURLY", value="{")
    return Tree("collection", [brace, *values, brace])


def needed(loops: Loops, used: set[str]) -> Loops:
    """Return the loops and conditions that the index letters in `used` need, directly or
    indirectly.
    """
    letters = [{*getattr(each, "letters", ()), *letters_in(each)} for each in loops]
    own = {letter for each in loops if isinstance(each, Loop) for letter in each.letters}
    used = used & own
    for _ in loops:
        for each, its_letters in zip(loops, letters, strict=True):
            if used & (set(each.letters) if isinstance(each, Loop) else its_letters):
                used |= its_letters & own
    return [
        each
        for each, its in zip(loops, letters, strict=True)
        if (used & set(each.letters) if isinstance(each, Loop) else its & own <= used)
    ]
