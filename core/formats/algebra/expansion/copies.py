"""Expand a section such as "follower for s in S" into one follower for each index."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ....problem.parts import Player
from ..expanded import ExpandedSection
from ..messages import error_at
from ..syntax import Token, name_of
from .evaluation import Evaluator
from .references import Loop, Loops
from .statements import ResolvedSection, ResolvedStatement
from .symbols import key_of
from .values import Indices, Key, flat, indexed_name, shown


class SectionCopy(NamedTuple):
    """One player, given by its section (its part of the text) and the values of its indices.

    The section "follower shop[s] for s in SHOPS" has one copy for each s.
    """

    understood: ResolvedSection
    indices: Indices
    plain: ExpandedSection


def copies_of(section: ResolvedSection, evaluator: Evaluator) -> list[SectionCopy]:
    copies = []
    for indices in evaluator.each(section.loops, {}):
        name, key = label_and_key(section.section.name, section.loops, indices)
        is_a_letter = name is None or name in indices  # as in "follower s for s in S"
        full_name = ",".join(map(shown, key)) if is_a_letter else indexed_name(str(name), key)
        copies.append(
            SectionCopy(section, indices, ExpandedSection(section.section, Player(name=full_name)))
        )
    if not copies:
        raise error_at(section.section.start, "this index range is empty, so there is no follower.")
    return copies


def statements_of(
    copies: Sequence[SectionCopy], *kinds: str
) -> Iterator[tuple[SectionCopy, ResolvedStatement]]:
    for copy in copies:
        for statement in copy.understood.of_kind(*kinds):
            yield copy, statement


def label_and_key(label: Token | None, loops: Loops, indices: Indices) -> tuple[str | None, Key]:
    """Return a constraint's or follower's name without index letters, and the current index values.

    For the label cap_i with i = 2, the result is ("cap", (2,)).
    """
    letters = [letter for loop in loops if isinstance(loop, Loop) for letter in loop.letters]
    name = None if label is None else name_of(label)
    parts = key_of(name) if name and letters else None
    if parts:
        words = [str(word) for word in parts[1]]
        written = [each for word in words for each in ([word] if word in letters else word)]
        if written and set(written) <= set(letters):
            name = parts[0]
            letters = [letter for letter in letters if letter not in written] + written
    return name, flat([indices[letter] for letter in letters])
