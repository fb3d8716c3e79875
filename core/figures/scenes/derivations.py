"""Explain where a terminal's value comes from, using the user's own constraints and names."""

from __future__ import annotations

import numpy as np

from ...arithmetic.arrays import Floats, Ints
from ...network.network import Network
from ...problem.form import Form
from ...problem.problem import Problem
from ...problem.words import number, solution_text
from ...results import by_name, y_by_name
from ...rewriting.products import at_prices
from ...views.networks import View
from .labels import SIGNS, linear, state_text, value_text

_MOST_ROWS, _MOST_TERMS = 8, 12
"""The most constraints, and the most terms in each, that are shown of the follower's problem."""
_MOST_PRICED = 50
"""The most follower variables for which the follower's problem is written out at given prices.
Inserting the prices means rewriting the problem.
"""
_MOST_LETTERS = 120
"""The most characters that the variable names of one x or y may take in a sentence."""
TIGHTEST = (
    "This corner leaves the follower the least room: it has the largest A x in each ≤ constraint "
    "and the smallest A x in each ≥ constraint. A y that is feasible at this corner is feasible "
    "at every state in the box."
)
TIGHTEST_PRICES = (
    "This corner takes the end of each range that is worst for the follower, such as the highest "
    "price. So the follower does at least as well at every other state in the box."
)


def derivation(view: View, terminal: int, low: Ints, high: Ints) -> list[str]:
    """Return paragraphs that explain where a terminal's value comes from.

    The terminal stands for the states A x between `low` and `high`. The list is empty if the
    explanation needs a best response that the view does not have.
    """
    network, form = view.network, view.network.form
    if network.has_given_values:
        return ["This value was given by the user, and valuenet has not proven it."]
    if network.from_cells:
        return _from_its_x(view, terminal)
    if terminal not in view.responses:
        return []
    state, y = view.responses[terminal]
    steps = _about_the_state(network, state, low, high)
    value, before = network.values[terminal], network.unstrengthened
    first = value if before is None else before[terminal]
    if y is None:
        cap = f"{value_text(form, first)}, a proven limit on how badly the follower does in the box"
        steps += [
            follower_problem_text(form, state),
            f"No y meets these constraints. So the terminal gets the value {cap}.",
        ]
    else:
        steps += [follower_problem_text(form, state), best_response_text(form, y)]
    if first != value:
        proved = f"every x that ends here gives the follower {value_text(form, value)} or better"
        steps.append(
            f"Max-min strengthening then proves that {proved}. This becomes the terminal value."
        )
    elif y is not None and value_text(form, float(form.d @ y)) != value_text(form, value):
        steps.append(
            f"The terminal value is {value_text(form, value)}, which was proved another way."
        )
    return steps


def _about_the_state(network: Network, state: Ints, low: Ints, high: Ints) -> list[str]:
    """Return paragraphs that say why a terminal's value is computed at `state`.

    The terminal stands for all states A x between `low` and `high`.
    """
    form, text = network.form, single_state_text(network.form, state)
    if (low == high).all():
        return [f"The state is A x = {text}."]
    if network.kind == "reduced":
        return [f"Several states have this value and share this terminal. One is A x = {text}."]
    steps = about_a_box(form, low, high)
    if (state > low).any():
        moved = f"No feasible x in the box has a state tighter than {text}"
        steps.append(
            f"{moved}, so that state is used in place of the corner. {_about_feasibility(form)}"
        )
    return steps


def about_a_box(form: Form, low: Ints, high: Ints) -> list[str]:
    """Return two paragraphs on the box of states from `low` to `high`, and its tightest corner.

    The tightest corner is the state in the box that leaves the follower the least room.
    """
    box = f"The box of states is A x = {state_text(form, low, high, _MOST_TERMS)}."
    if _has_two_sides(form, low):
        both_ends = (
            "An equation counts as both a ≤ and a ≥ constraint. So at the tightest corner, y must "
            "satisfy the equation for both ends of its range in the box."
        )
        return [box, both_ends]
    why = TIGHTEST_PRICES if form.origin.prices else TIGHTEST
    return [box, f"Its tightest corner is {single_state_text(form, low)}. {why}"]


def _from_its_x(view: View, terminal: int) -> list[str]:
    """Return paragraphs that explain a terminal's value by the x whose paths end there.

    This applies to networks, such as those built by splitting, whose terminal values are valid only
    for those x and not for a whole range of states.
    """
    network, form, traffic = view.network, view.network.form, view.traffic
    if traffic is None:
        return [
            f"This value is valid for every feasible x that ends here. {_about_feasibility(form)}"
        ]
    if terminal not in traffic.worst:
        sentence = "No feasible x ends here, so this value says nothing about φ."
        return [f"{sentence} {_about_feasibility(form)}"]
    x, y = traffic.worst[terminal]
    count, state = int(traffic.covered_paths[-1][terminal]), form.state(x)
    kind = "feasible leader decision" if traffic.leaves_some_out else "leader decision"
    decision = solution_text(named_x(form, x), "x", _MOST_LETTERS)
    where = f"{decision}, where A x = {single_state_text(form, state)}"
    steps = [f"One {kind} ends here: {where}."]
    if count > 1:
        steps = [
            f"{count:,} {kind}s end here. The terminal value must be valid for these x, but need "
            "not be valid for every state in the box."
        ]
        steps.append(f"Among these x, the follower does worst at {where}.")
    if traffic.leaves_some_out:
        steps[0] += f" {_about_feasibility(form)}"
    steps += [follower_problem_text(form, state), best_response_text(form, y)]
    value = value_text(form, network.values[terminal])
    if value != value_text(form, float(form.d @ y)):
        steps.append(
            f"The terminal value {value} is weaker (worse for the follower), so it is valid too. "
            "It was proved for a group of x at once, without trying each x."
        )
    return steps


def _about_feasibility(form: Form) -> str:
    """Return the sentence that tells the reader what a feasible x is."""
    if len(form.stated.h):
        return (
            "An x is feasible if it is within its bounds and some y meets all constraints with it."
        )
    return "An x is feasible if it is within its bounds and leaves the follower a feasible y."


def single_state_text(form: Form, state: Ints) -> str:
    return state_text(form, state, state, _MOST_TERMS)


def named_x(form: Form, x: Floats) -> dict[str, float]:
    """Return the values of the linking variables in `x`, keyed by name."""
    linking = {form.variables[j].name for j in form.linking}
    named, _ = by_name(form, np.append(x, np.zeros(len(form.d))))
    return {name: value for name, value in named.items() if name in linking}


def best_response_text(form: Form, y: Floats) -> str:
    """Return text that presents `y` as the follower's best response, with its objective value."""
    response = solution_text(y_by_name(form, y), "y", _MOST_LETTERS)
    value = value_text(form, float(form.d @ y))
    sentence = f"The follower's best response is {response}, with objective value {value}."
    if form.origin.tie_weight:
        sentence += " Among the best responses, this one is the worst for the leader."
    return sentence


def follower_problem_text(form: Form, state: Ints) -> str:
    """Return the follower's problem at a state A x as text, with up to `_MOST_ROWS` constraints.

    If the prices cannot be inserted, the text only refers to the problem statement.
    """
    shifts = _shifts(form, state)
    own = _as_stated(form, shifts)
    if own is None:
        return "At this state the follower solves its problem, as given in the problem statement."
    present = {variable.name for variable in form.problem.y}
    names = [variable.name for variable in own.y]
    sign = 1 if own.follower_sense == form.problem.follower_sense else -1
    costs = np.where([name in present for name in names], sign * own.d, 0)
    aim = "minimises" if form.problem.follower_sense == "min" else "maximises"
    lines = [f"At this state the follower {aim} {linear(costs, names, _MOST_TERMS)}"]
    rows = [i for i, name in enumerate(own.row_names) if name in shifts]
    for i in rows[:_MOST_ROWS]:
        span = slice(*own.B.indptr[i : i + 2])
        left = linear(own.B.data[span], [names[j] for j in own.B.indices[span]], _MOST_TERMS)
        sides = dict.fromkeys(number(own.b[i] - shift) for shift in shifts[own.row_names[i]])
        lines.append(f"{left} {SIGNS[own.relations[i]]} {' and '.join(sides)}")
    if len(rows) > _MOST_ROWS:
        lines.append("…")
    return lines[0] + (", subject to\n    " + "\n    ".join(lines[1:]) if rows else ".")


def _shifts(form: Form, state: Ints) -> dict[str, list[float]]:
    """Return the value of A x in each follower constraint at this state, keyed by constraint name.

    An equation has two values, one for its ≤ half and one for its ≥ half.
    """
    moved = np.zeros(len(form.rows.rhs))
    moved[form.state_rows] = state * form.unit / form.rows.factor[form.state_rows]
    shifts: dict[str, list[float]] = {}
    for source, shift in zip(form.rows.source.tolist(), moved.tolist(), strict=True):
        shifts.setdefault(form.problem.row_names[source], []).append(shift)
    return shifts


def _has_two_sides(form: Form, state: Ints) -> bool:
    """Return whether the ≤ half and the ≥ half of some equation have different values of A x at
    this state.
    """
    return any(len(set(each)) > 1 for each in _shifts(form, state).values())


def _as_stated(form: Form, shifts: dict[str, list[float]]) -> Problem | None:
    """Return the user's problem, with each price fixed at its value in `shifts`.

    A price is a leader variable that multiplies a follower variable. Return `None` if a price has
    two different values in `shifts`, or if a problem with prices has too many follower variables.
    """
    stated = form.stated
    if not stated.products:
        return stated
    prices = {name: shifts[row] for row, name in form.origin.prices.items() if row in shifts}
    if len(stated.y) > _MOST_PRICED or any(len(set(each)) > 1 for each in prices.values()):
        return None
    fixed = {v.name: v.lower for v in stated.x if v.lower == v.upper}
    return at_prices(stated, fixed | {name: each[0] for name, each in prices.items()})
