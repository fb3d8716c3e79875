"""Write states, values and linear expressions as text for the labels and descriptions of nodes."""

from __future__ import annotations

import numpy as np

from ...arithmetic.arrays import Floats, Ints
from ...problem.form import Form
from ...problem.user_states import box_text, user_box, user_rows
from ...problem.words import number, with_digits

SIGNS = {">=": "≥", "<=": "≤", "=": "="}
UNBROKEN = "\N{NO-BREAK SPACE}"
_LONGEST_LABEL = 30
"""The most characters of a state that fit on a node."""
_MOST_IN_ORDER = 8
"""The most entries of a state that is written as a plain vector. A longer state is written as its
non-zero entries, each with the name of its constraint.
"""


def short(name: str, most: int = 18) -> str:
    """Return the name on one line, with its middle replaced by "…" if it has more than `most`
    characters.
    """
    name = " ".join(name.split())
    return name if len(name) <= most else name[: most - 8] + "…" + name[-7:]


def state_entry_names(form: Form) -> list[str]:
    """Return the name of each entry of the state vector A x.

    A state has an entry for each follower constraint that contains a leader variable, and one for
    each price (a leader variable that multiplies a follower variable).
    """
    names = [form.problem.row_names[i] for i in form.rows.source[form.state_rows][user_rows(form)]]
    return [form.origin.prices.get(name, name) for name in names]


def state_text(form: Form, low: Ints, high: Ints, most: int) -> str:
    """Return the range of states A x from `low` to `high` as text, such as "(2…5, 0)".

    A state with many entries is written as "(weight: 2…5, the rest 0)", and at most `most` entries
    are named.
    """
    least, greatest = user_box(form, low, high)
    if len(least) <= _MOST_IN_ORDER:
        return box_text(form, low, high)
    used, names = np.flatnonzero((least != 0) | (greatest != 0)), state_entry_names(form)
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
    """Return a node's label for the states from `low` to `high`, or "" if it would not fit.

    The node then stays blank, because a node number would tell the reader nothing.
    """
    if len(low) > 2 * _MOST_IN_ORDER or len(user_rows(form)) > _MOST_IN_ORDER:
        return ""
    text = box_text(form, low, high)
    return text if len(text) <= _LONGEST_LABEL else ""


def value_text(form: Form, value: float) -> str:
    """Return a follower's objective value as text, in the user's sense and units.

    `value` is in the internal units of `form`, in which the follower always minimises.
    """
    return with_digits(form.follower_objective(value), 6).replace("-", "−")


def relation_text(form: Form, is_bound: bool) -> str:
    """Return the text before a terminal's value: "φ =", or else "φ ≤" or "φ ≥".

    `is_bound` says that the terminal's value is only a bound on the follower's optimal value φ: the
    follower does at least as well as that bound.
    """
    if not is_bound:
        return "φ ="
    return "φ ≤" if form.value_factor > 0 else "φ ≥"


def linear(coefficients: Floats, names: list[str], most: int | None = None) -> str:
    """Return a linear expression as text. If `most` is given, "…" replaces the terms after the
    first `most`.
    """
    used, terms = np.flatnonzero(coefficients), []
    for j in used[:most]:
        factor = {1: "", -1: "−"}.get(coefficients[j], f"{number(coefficients[j])}{UNBROKEN}")
        terms.append(f"{factor}{names[j]}")
    if len(used) > len(terms):
        terms.append("…")
    return " + ".join(terms).replace("+ −", "− ") or "0"
