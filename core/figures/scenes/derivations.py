"""Where a terminal's value comes from, in the user's own rows and names."""

from __future__ import annotations

import numpy as np

from ...arithmetic.arrays import Floats, Ints
from ...network.network import Network
from ...problem.form import Form
from ...problem.problem import Problem
from ...problem.words import chosen, number
from ...results import by_name, y_by_name
from ...rewriting.products import at_prices
from ...views.networks import View
from .labels import SIGNS, linear, state_text, value_text

_MOST_ROWS, _MOST_TERMS = 8, 12
"""Of the follower's problem."""
_MOST_PRICED = 50
"""Variables of a follower whose problem is written out at given prices, which takes a rewriting."""
_MOST_LETTERS = 120
"""Of the names in one x or y."""
TIGHTEST = (
    "It takes the end of each range that leaves the follower the least room: the most in a ≤ row "
    "and the least in a ≥ row. A y that is feasible there is feasible in the whole box."
)
TIGHTEST_PRICES = (
    "It takes the end of each range that is worst for the follower, such as the highest price. "
    "So the follower does at least as well in the whole box."
)


def derivation(view: View, terminal: int, low: Ints, high: Ints) -> list[str]:
    """Paragraphs; none if the follower was not asked. `low` and `high` are the terminal's box."""
    network, form = view.network, view.network.form
    if network.has_given_values:
        return ["This value was given by the user, and valuenet has not proven it."]
    if network.from_cells:
        return _from_its_x(view, terminal)
    if terminal not in view.answers:
        return []
    state, y = view.answers[terminal]
    steps = _about_the_state(network, state, low, high)
    value, before = network.values[terminal], network.unstrengthened
    first = value if before is None else before[terminal]
    if y is None:
        cap = f"{value_text(form, first)}: a proven limit on how badly the follower does in the box"
        steps += [
            follower_at(form, state),
            f"No y meets these constraints. So the value is a cap, {cap}.",
        ]
    else:
        steps += [follower_at(form, state), best_answer(form, y)]
    if first != value:
        proved = f"every x that ends here gives the follower {value_text(form, value)} or better"
        steps.append(f"Max-min then proves that {proved}, which becomes the value.")
    elif y is not None and value_text(form, float(form.d @ y)) != value_text(form, value):
        steps.append(f"The terminal has {value_text(form, value)}, which was proved another way.")
    return steps


def _about_the_state(network: Network, state: Ints, low: Ints, high: Ints) -> list[str]:
    """Say why a terminal with this box takes its value at this state."""
    form, text = network.form, text_of(network.form, state)
    if (low == high).all():
        return [f"The state is A x = {text}."]
    if network.kind == "reduced":
        return [f"Several states have this value and share this terminal. One is A x = {text}."]
    steps = about_a_box(form, low, high)
    if (state > low).any():
        moved = f"No allowed x in the box has a state tighter than {text}"
        steps.append(f"{moved}, so the corner moves in to there. {_allowed(form)}")
    return steps


def about_a_box(form: Form, low: Ints, high: Ints) -> list[str]:
    box = f"The box is A x = {state_text(form, low, high, _MOST_TERMS)}."
    if _has_two_sides(form, low):
        return [box, "An equation binds both ways, so the tightest corner asks for both its ends."]
    why = TIGHTEST_PRICES if form.origin.prices else TIGHTEST
    return [box, f"Its tightest corner is {text_of(form, low)}. {why}"]


def _from_its_x(view: View, terminal: int) -> list[str]:
    network, form, traffic = view.network, view.network.form, view.traffic
    if traffic is None:
        return [f"This value holds for every allowed x that ends here. {_allowed(form)}"]
    if terminal not in traffic.worst:
        return [f"No allowed x ends here, so this value says nothing. {_allowed(form)}"]
    x, y = traffic.worst[terminal]
    count, state = int(traffic.covered_paths[-1][terminal]), form.state(x)
    kind = "allowed x" if traffic.leaves_some_out else "x"
    where = f"{chosen(named_x(form, x), 'x', _MOST_LETTERS)}, where A x = {text_of(form, state)}"
    steps = [f"One {kind} ends here: {where}."]
    if count > 1:
        steps = [f"{count:,} {kind} end here. The value must hold for them, not for the whole box."]
        steps.append(f"The follower does worst at {where}.")
    if traffic.leaves_some_out:
        steps[0] += f" {_allowed(form)}"
    steps += [follower_at(form, state), best_answer(form, y)]
    value = value_text(form, network.values[terminal])
    if value != value_text(form, float(form.d @ y)):
        steps.append(
            f"The terminal's {value} is weaker, and so holds too. It was proved for a whole group "
            "of x at once, without trying each."
        )
    return steps


def _allowed(form: Form) -> str:
    if len(form.stated.h):
        return (
            "An x is allowed if it is within its bounds and some y meets all constraints with it."
        )
    return "An x is allowed if it is within its bounds and the follower can answer it."


def text_of(form: Form, state: Ints) -> str:
    return state_text(form, state, state, _MOST_TERMS)


def named_x(form: Form, x: Floats) -> dict[str, float]:
    """The variables that the follower feels."""
    felt = {form.variables[j].name for j in form.linking}
    named, _ = by_name(form, np.append(x, np.zeros(len(form.d))))
    return {name: value for name, value in named.items() if name in felt}


def best_answer(form: Form, y: Floats) -> str:
    answer = chosen(y_by_name(form, y), "y", _MOST_LETTERS)
    ties = (
        " Of its best answers, that is the worst for the leader." if form.origin.tie_weight else ""
    )
    return f"Its best answer is {answer}, worth {value_text(form, float(form.d @ y))}.{ties}"


def follower_at(form: Form, state: Ints) -> str:
    """The follower's problem at a state, with a line for each row."""
    shifts = _shifts(form, state)
    own = _as_stated(form, shifts)
    if own is None:
        return "There the follower solves its problem, as the statement has it."
    present = {variable.name for variable in form.problem.y}
    names = [variable.name for variable in own.y]
    sign = 1 if own.follower_sense == form.problem.follower_sense else -1
    costs = np.where([name in present for name in names], sign * own.d, 0)
    aim = "minimises" if form.problem.follower_sense == "min" else "maximises"
    lines = [f"There the follower {aim} {linear(costs, names, _MOST_TERMS)}"]
    rows = [i for i, name in enumerate(own.row_names) if name in shifts]
    for i in rows[:_MOST_ROWS]:
        span = slice(*own.B.indptr[i : i + 2])
        left = linear(own.B.data[span], [names[j] for j in own.B.indices[span]], _MOST_TERMS)
        sides = dict.fromkeys(number(own.b[i] - shift) for shift in shifts[own.row_names[i]])
        lines.append(f"{left} {SIGNS[own.relations[i]]} {' and '.join(sides)}")
    if len(rows) > _MOST_ROWS:
        lines.append("…")
    return lines[0] + (", with\n    " + "\n    ".join(lines[1:]) if rows else ".")


def _shifts(form: Form, state: Ints) -> dict[str, list[float]]:
    """A x in each of the follower's rows, by name. An equation has it once for each direction."""
    moved = np.zeros(len(form.rows.sides))
    moved[form.state_rows] = state * form.unit / form.rows.factor[form.state_rows]
    shifts: dict[str, list[float]] = {}
    for source, shift in zip(form.rows.source.tolist(), moved.tolist(), strict=True):
        shifts.setdefault(form.problem.row_names[source], []).append(shift)
    return shifts


def _has_two_sides(form: Form, state: Ints) -> bool:
    return any(len(set(each)) > 1 for each in _shifts(form, state).values())


def _as_stated(form: Form, shifts: dict[str, list[float]]) -> Problem | None:
    """The user's problem with the state's prices in it; `None` if the state has no one price."""
    stated = form.stated
    if not stated.products:
        return stated
    prices = {name: shifts[row] for row, name in form.origin.prices.items() if row in shifts}
    if len(stated.y) > _MOST_PRICED or any(len(set(each)) > 1 for each in prices.values()):
        return None
    fixed = {v.name: v.lower for v in stated.x if v.lower == v.upper}
    return at_prices(stated, fixed | {name: each[0] for name, each in prices.items()})
