"""Tell the author of a merge rule what is wrong with the pairs that it selected."""

from __future__ import annotations

import operator
from typing import Any

from ..errors import MOST_QUOTED, InputError
from .nodes import Merges


def checked_merges(selected: Any, width: int, budget: int, where: str) -> Merges:
    """Unchecked, too few pairs would pass for a good bound at this budget."""
    try:
        merges = [(operator.index(kept), operator.index(absorbed)) for kept, absorbed in selected]
    except (TypeError, ValueError):
        given = str(selected)[:MOST_QUOTED]
        raise InputError(f"{where}: it must return pairs of node numbers, not {given}.") from None
    left = set(range(width))
    for pair in merges:
        kept, absorbed = pair
        if kept == absorbed or not left.issuperset(pair):
            raise InputError(
                f"{where}: the pair {pair} must be two different nodes from 0 to {width - 1}, "
                "and neither may have been absorbed before."
            )
        left.remove(absorbed)
    if len(left) > budget:
        raise InputError(
            f"{where}: it leaves {len(left)} nodes, and the budget is {budget}. "
            "It must return one pair for each node over the budget."
        )
    return merges
