"""Validate a budget, which is the largest number of nodes that a layer may have."""

from __future__ import annotations

from numbers import Integral

from .. import limits
from ..errors import InputError


def check_budget(budget: int) -> None:
    if not isinstance(budget, Integral) or not 1 <= budget <= limits.MAX_BUDGET:
        raise InputError(
            f"The budget is {budget}; it must be an integer from 1 to {limits.MAX_BUDGET:,}."
        )
