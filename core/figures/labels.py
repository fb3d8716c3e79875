"""The words on and about a node."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats, Ints
from ..form import Form
from ..network.network import box_text, number
from ..results import assignment, by_name

_LONGEST_LABEL = 30
_MOST_ROWS, _MOST_TERMS = 6, 8


def letters(index: int) -> str:
    """A, B, …, Z, AA, …"""
    return (letters(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)


def short(name: str, most: int = 18) -> str:
    name = " ".join(name.split())
    return name if len(name) <= most else name[: most - 8] + "…" + name[-7:]


def count(amount: int, noun: str, plural: str = "") -> str:
    text = f"{amount:,}" if amount < 10**12 else f"about 10^{round(amount.bit_length() * 0.30103)}"
    return f"{text} {noun if amount == 1 else plural or noun + 's'}"


def state_label(form: Form, low: Ints, high: Ints, node: int) -> str:
    """The state or box if it fits on a node, else the node's number."""
    text = box_text(form, low, high, 9) if len(low) <= 16 else ""
    return text if 0 < len(text) <= _LONGEST_LABEL else f"#{node + 1}"


def value_text(form: Form, value: float) -> str:
    return f"{form.follower_objective(value):.6g}".replace("-", "−")


def linear(coefficients: Floats, names: list[str]) -> str:
    used = np.flatnonzero(coefficients)
    terms = [f"{number(coefficients[j])} {names[j]}" for j in used[:_MOST_TERMS]]
    return " + ".join(terms + ["…"] * (len(used) > _MOST_TERMS)).replace("+ −", "− ") or "0"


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
        sign = {">=": "≥", "<=": "≤", "=": "="}[problem.relations[i]]
        rows.append(f"{left} {sign} {' and '.join(sides)}")
    rows += ["…"] * (len(problem.b) > _MOST_ROWS)
    statement = (
        f"Follower: {problem.follower_sense} {linear(problem.d, names)} with {'; '.join(rows)}."
    )
    if response is None:
        return [statement, "No y is feasible at this corner, so the value is a proven cap."]
    y = by_name(form, np.append(np.zeros(form.nx), response))[1]
    return [
        statement,
        f"Optimal y: {assignment(y, 12)}; value {value_text(form, float(form.d @ response))}.",
    ]
