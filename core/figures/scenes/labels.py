"""The words on and about a node."""

from __future__ import annotations

import numpy as np

from ...arithmetic.arrays import Floats, Ints
from ...problem.form import Form
from ...problem.user_states import box_text, user_box, user_rows
from ...problem.words import number, with_digits

SIGNS = {">=": "≥", "<=": "≤", "=": "="}
UNBROKEN = "\N{NO-BREAK SPACE}"
_LONGEST_LABEL = 30
"""Characters. A longer state would not fit on a node."""
_MOST_IN_ORDER = 8
"""A state of more rows than these is written by the names of its rows that are not 0."""


def short(name: str, most: int = 18) -> str:
    name = " ".join(name.split())
    return name if len(name) <= most else name[: most - 8] + "…" + name[-7:]


def row_names(form: Form) -> list[str]:
    """Of the rows that have any x, which make up a state. A price has a row of its own."""
    names = [form.problem.row_names[i] for i in form.rows.source[form.state_rows][user_rows(form)]]
    return [form.origin.prices.get(name, name) for name in names]


def state_text(form: Form, low: Ints, high: Ints, most: int) -> str:
    """A state or a box: (2…5, 0), or (weight: 2…5, the rest 0) if it has many rows."""
    least, greatest = user_box(form, low, high)
    if len(least) <= _MOST_IN_ORDER:
        return box_text(form, low, high)
    used, names = np.flatnonzero((least != 0) | (greatest != 0)), row_names(form)
    parts = []
    for i in used[:most]:
        ends = dict.fromkeys((number(least[i]), number(greatest[i])))
        parts.append(f"{short(names[i], 12)}: {'…'.join(ends)}")
    if len(used) > most:
        parts.append(f"and {len(used) - most} more")
    elif len(used) < len(least):
        parts.append("the rest 0" if parts else "all 0")
    return f"({', '.join(parts)})"


def state_label(form: Form, low: Ints, high: Ints) -> str:
    """The state or box if it fits on a node. A number in its place would tell nothing."""
    if len(low) > 2 * _MOST_IN_ORDER or len(user_rows(form)) > _MOST_IN_ORDER:
        return ""
    text = box_text(form, low, high)
    return text if len(text) <= _LONGEST_LABEL else ""


def value_text(form: Form, value: float) -> str:
    return with_digits(form.follower_objective(value), 6).replace("-", "−")


def relation_text(form: Form, blurred: bool) -> str:
    """What stands before a terminal's value. A blurred one is no better than the follower's."""
    if not blurred:
        return "φ ="
    return "φ ≤" if form.value_factor > 0 else "φ ≥"


def linear(coefficients: Floats, names: list[str], most: int | None = None) -> str:
    """With `most`, the terms after so many are left out."""
    used, terms = np.flatnonzero(coefficients), []
    for j in used[:most]:
        factor = {1: "", -1: "−"}.get(coefficients[j], f"{number(coefficients[j])}{UNBROKEN}")
        terms.append(f"{factor}{names[j]}")
    if len(used) > len(terms):
        terms.append("…")
    return " + ".join(terms).replace("+ −", "− ") or "0"
