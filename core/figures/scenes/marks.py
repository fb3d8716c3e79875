"""The marks that tell symmetric nodes, in the state-based network and in the reduced one."""

from __future__ import annotations

from collections.abc import Sequence
from string import ascii_lowercase

import numpy as np

from ...arithmetic.arrays import Ints
from .scene import GLYPHS, TINTS, Mark

_MOST_MARKS = len(GLYPHS) * len(TINTS)
"""The counts have no common factor, so this many pairs of shape and tint differ."""


def class_marks(members: Sequence[Ints]) -> list[dict[int, Mark]]:
    """For each layer, a mark for each class of two or more nodes.

    The marks run on from the terminals up, so a small network uses each once. A layer with more
    classes than could be told apart gets none.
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
    """A glyph that comes again in its layer gets a letter, so that no one needs the colour. A
    number would run together with a terminal's value."""
    glyph, turn = list(GLYPHS)[index % len(GLYPHS)], rank_in_layer // len(GLYPHS)
    return Mark(glyph + ascii_lowercase[turn] if turn else glyph, TINTS[index % len(TINTS)])
