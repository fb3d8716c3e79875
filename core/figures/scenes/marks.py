"""The symbols and colours that mark symmetric nodes in the state-based and the reduced network."""

from __future__ import annotations

from collections.abc import Sequence
from string import ascii_lowercase

import numpy as np

from ...arithmetic.arrays import Ints
from .scene import GLYPHS, TINTS, Mark

_MOST_MARKS = len(GLYPHS) * len(TINTS)
"""The number of different marks. The numbers of symbols and of colours have no common factor, so
cycling through both gives every pair.
"""


def class_marks(members: Sequence[Ints]) -> list[dict[int, Mark]]:
    """Return, for each layer, a mark (symbol and colour) for each class of symmetric nodes.

    `members` has the class of each node, layer by layer. A class of one node gets no mark. Marks
    are handed out in one sequence from the terminals up, so a small network uses each mark only
    once. A layer gets no marks if it needs more than there are different marks.
    """
    marks, used = [], 0
    for member in reversed(members):
        shared = np.flatnonzero(np.bincount(member) > 1).tolist()
        if len(shared) > _MOST_MARKS:
            shared = []
        marks.append({number: _mark(used + rank, rank) for rank, number in enumerate(shared)})
        used += len(shared)
    return marks[::-1]


def _mark(index: int, rank_in_layer: int) -> Mark:
    """Return the symbol and colour at this index in the sequence that marks symmetric nodes.

    A symbol that repeats within a layer gets a letter, so that readers need not rely on colour. A
    digit in that place could be misread as part of a terminal's value.
    """
    glyph, turn = list(GLYPHS)[index % len(GLYPHS)], rank_in_layer // len(GLYPHS)
    return Mark(glyph + ascii_lowercase[turn] if turn else glyph, TINTS[index % len(TINTS)])
