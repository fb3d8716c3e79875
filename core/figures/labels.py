"""The words on and about a node."""

from __future__ import annotations

import numpy as np

from ..arithmetic.arrays import Floats, Ints
from ..problem.form import Form
from ..problem.user_states import box_text, user_box, user_rows
from ..problem.words import chosen, number
from ..results import y_by_name

SIGNS = {">=": "≥", "<=": "≤", "=": "="}
_LONGEST_LABEL = 30
"""Characters. A longer state would not fit on a node."""
_MOST_IN_ORDER = 8
"""A state of more rows than these is written by the names of its rows that are not 0."""
_MOST_ROWS, _MOST_TERMS = 6, 8
"""Of the follower's problem, as a click on a terminal shows it."""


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
    return f"{form.follower_objective(value):.6g}".replace("-", "−")


def relation_text(form: Form, blurred: bool) -> str:
    """What stands before a terminal's value. A blurred one is no better than the follower's."""
    if not blurred:
        return "φ ="
    return "φ ≤" if form.value_factor > 0 else "φ ≥"


def linear(coefficients: Floats, names: list[str]) -> str:
    used = np.flatnonzero(coefficients)
    terms = [f"{number(coefficients[j])} {names[j]}" for j in used[:_MOST_TERMS]]
    if len(used) > _MOST_TERMS:
        terms.append("…")
    return " + ".join(terms).replace("+ −", "− ") or "0"


def follower_problem(form: Form, state: Ints, response: Floats | None) -> list[str]:
    """The follower's problem at a state, and its optimal y."""
    problem, names = form.problem, [v.name for v in form.problem.y]
    moved = np.zeros((len(form.rows.sides),))
    moved[form.state_rows] = state * form.unit / form.rows.factor[form.state_rows]
    rows = []
    for i in range(min(_MOST_ROWS, len(problem.b))):
        span = slice(*problem.B.indptr[i : i + 2])
        left = linear(problem.B.data[span], [names[j] for j in problem.B.indices[span]])
        sides = dict.fromkeys(number(problem.b[i] - s) for s in moved[form.rows.source == i])
        sign = SIGNS[problem.relations[i]]
        rows.append(f"{left} {sign} {' and '.join(sides)}")
    if len(problem.b) > _MOST_ROWS:
        rows.append("…")
    aim = "minimises" if problem.follower_sense == "min" else "maximises"
    statement = f"There the follower {aim} {linear(problem.d, names)} with {'; '.join(rows)}."
    if form.origin.products or form.origin.tie_weight:  # those rows and costs are not the user's
        statement = f"There the follower {aim} its objective, as the statement has it."
    if response is None:
        return [statement, "No y is feasible at this corner, so the value is a proven cap."]
    y = y_by_name(form, response)
    value = value_text(form, float(form.d @ response))
    return [statement, f"Its best answer is {chosen(y, 'y', 80)}, worth {value}."]
