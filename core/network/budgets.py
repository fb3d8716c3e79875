"""What counts as a budget of nodes per layer."""

from __future__ import annotations

from numbers import Integral

from .. import limits
from ..errors import InputError


def check_budget(budget: int) -> None:
    if not isinstance(budget, Integral) or not 1 <= budget <= limits.MAX_BUDGET:
        raise InputError(
            f"The budget is {budget}; it must be a whole number from 1 to {limits.MAX_BUDGET:,}."
        )
