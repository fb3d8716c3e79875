"""Tables that are shown beside a network: every leader decision, and the flow model.

Pointing at a row of a table highlights part of the network; `web/listing.js` does that. A row's
`lights` lists what to highlight: nodes by their ids, and arcs as "node/bit".
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from ...arithmetic.arrays import Floats
from ...bounds.flow_model import Arcs, add_flow
from ...bounds.settings import Settings
from ...errors import TooLargeError
from ...formats.algebra.writer import spelt
from ...network.algorithm1_reduction import reduced
from ...network.network import Network
from ...problem.form import Form
from ...problem.problem import Problem
from ...problem.words import listed, number, signed
from ...processes.clock import Deadline, OutOfTime
from ...results import Bound, bound_text, by_name, y_by_name
from ...rewriting.forms import form_of
from ...solvers import LinearModel
from ...views.choices import Choice, beyond_the_ranges, choices_of, small_census
from ...views.networks import View, exact_view
from ..scenes.comparison import reduced_view
from ..scenes.derivations import named_x, single_state_text
from ..scenes.labels import UNBROKEN, linear, value_text
from ..scenes.networks import about_its_kind, about_the_rewriting, network_scene
from ..scenes.outline import NetworkOutline, node_id, outline_of
from .interactive import payload

MOST_ROWS = 512
"""The most rows in the table of leader decisions. With more decisions, the table keeps those that
are best for the leader.
"""
MOST_TERMS = 1500
"""The most terms of a flow model that is written out in full."""
_MOST_STATE_NODES = 150
"""The most nodes of a state-based network beside the table of leader decisions. A larger network is
reduced before it is drawn.
"""
_VALUES_PER_LINE = 10
"""The number of values of an x or a y that are kept together on one line."""

Listing = dict[str, Any]


def x_listing(problem: Problem, time_limit: float | None = None) -> Listing | None:
    """Return a table of the leader's decisions, with a picture of the problem's exact network.

    The best decision is in the first row. Return `None` if time runs out.
    """
    form, deadline = form_of(problem), Deadline(time_limit)
    try:
        choices = choices_of(small_census(form, deadline), deadline)
    except OutOfTime:
        return None
    without_response = beyond_the_ranges(form, MOST_ROWS)
    choices = sorted([*choices, *(without_response or [])], key=lambda choice: choice.x.tolist())
    view = exact_view(problem, "state", "natural")
    view = view if view.network.nodes <= _MOST_STATE_NODES else reduced_view(view)
    outline = outline_of(view.network)
    ranked = sorted(range(len(choices)), key=lambda k: choices[k].outcome.bound)
    best = choices[ranked[0]]
    rows = [_x_row(choices[k], best, outline) for k in [ranked[0], *sorted(ranked[1:MOST_ROWS])]]

    about = "Each row is one leader decision x. Point at a row, or tap it, to highlight its path."
    if best.outcome.status == "optimal":
        about += " An optimal x has a star, and the first row is optimal."
    if len(choices) > MOST_ROWS:
        about += f" The table shows the leader's best {MOST_ROWS} of {len(choices):,} decisions."
    if without_response is None:
        about += f" The table covers {_x_ranges(form)}. No other x is feasible."
    if view.network.kind == "reduced":
        about += " The picture shows the reduced network."
    if len(form.linking) < len(problem.x):
        about += (
            " Leader variables that do not affect the follower's problem are not listed. They "
            "take the values that are best for the leader."
        )
    x_names = named_x(form, best.x)
    y_names = y_by_name(form, np.zeros(len(form.d)))
    pays = "Leader pays" if problem.leader_sense == "min" else "Leader gets"
    scene = network_scene(view, outline)
    scene.lit_meaning, scene.may_light = "the path of x", True
    columns = [_title("x", x_names), _title("State A x"), _title("Best response y", y_names), "φ"]
    return {
        "about": about,
        "columns": [*columns, pays],
        "rows": rows,
        "isPinned": best.outcome.status == "optimal",
        "picture": payload(scene),
    }


def _x_ranges(form: Form) -> str:
    """Return text that lists the linking variables' ranges, where the constraints make them
    narrower than the variables' bounds.
    """
    least, most = form.grid.back(form.least), form.grid.back(form.most)
    narrowed = (form.least > form.lower) | (form.most < form.upper)
    return listed(
        [
            f"{form.variables[j].name} from {number(least[j])} to {number(most[j])}"
            for j in form.linking
            if narrowed[j]
        ]
    )


def _title(title: str, names: Iterable[str] = ()) -> str:
    return f"{title.replace(' ', UNBROKEN)}\n{', '.join(names)}".strip()


def _x_row(choice: Choice, best: Choice, outline: NetworkOutline) -> dict[str, Any]:
    network, (x, response, outcome) = outline.network, choice
    form = network.form
    y, phi, cost = "no feasible y", "", ""
    if response is not None:
        named_y = y_by_name(form, response.y)
        cost = "a leader constraint is violated" if outcome.status == "infeasible" else "unbounded"
        if outcome.status == "optimal":
            named_y = by_name(form, outcome.point)[1]
            star = "★ " if outcome.bound == best.outcome.bound else ""
            cost = star + signed(form.objective(outcome.bound))
        y, phi = _values(named_y), value_text(form, response.value)
    own = form.grid.back(x)
    ids = [outline.id(depth, node) for depth, node in enumerate(network.path(own))]
    arcs = [f"{node}/{bit}" for node, bit in zip(ids[:-1], network.bits(own) or [], strict=False)]
    cells = [_values(named_x(form, x)), single_state_text(form, form.state(x)), y, phi, cost]
    return {"cells": cells, "lights": " ".join([*ids, *arcs])}


def _values(named: dict[str, float]) -> str:
    """Return the values separated by spaces. The line can break only after every `_VALUES_PER_LINE`
    values.
    """
    texts = [number(value) for value in named.values()]
    runs = [texts[k : k + _VALUES_PER_LINE] for k in range(0, len(texts), _VALUES_PER_LINE)]
    return " ".join(UNBROKEN.join(run) for run in runs)


def flow_listing(problem: Problem, settings: Settings, point: Bound) -> Listing:
    """Return a table that writes out the flow model of a bound's network, after reduction.

    The model is built by `flow_model.py`, so it is the same model that gives the bound.
    """
    assert point.network is not None and point.network.form.stated == problem
    network = reduced(point.network)
    form, model = network.form, network.form.model()
    own_rows = len(model.rows().lower)
    arcs = add_flow(model, network)
    matrix, lower, upper = model.rows()
    if matrix.nnz > MOST_TERMS:
        raise TooLargeError(
            f"This flow model has {matrix.nnz:,} terms, but at most {MOST_TERMS:,} can be shown."
        )

    names, arc_of = _column_names(form, model, arcs)
    rows = [{"cells": _objective(form, model, names), "lights": ""}]
    roles = [("the problem's constraints", "")] * own_rows + _roles(network)
    for i in [*range(own_rows, len(roles)), *range(own_rows)]:  # flow constraints first
        role, nodes = roles[i]
        row = matrix[[i]].toarray()[0]
        lit = [arc_of[j] for j in np.flatnonzero(row).tolist() if j in arc_of]
        is_repeated = i > 0 and role == roles[i - 1][0]
        cells = ["" if is_repeated else role, _algebra(row, names, lower[i], upper[i])]
        rows.append({"cells": cells, "lights": " ".join([nodes, *lit]).strip()})
    rows.append({"cells": ["variable ranges", _ranges(model, names)], "lights": ""})

    view = View(network, {})
    scene = network_scene(view, outline_of(network))
    about_states = about_its_kind(view) + about_the_rewriting(form)
    scene.notes = [note for note in scene.notes if note not in about_states]
    for node in scene.nodes:  # After reduction, a node's box no longer explains its value.
        node.label, node.look, node.details = "" if node.layer else "root", "plain", []
    scene.lit_meaning, scene.may_light = "in the selected constraint", True
    scene.hint = "This is the budget-limited network after reduction, so its nodes show no states."
    name_of = {arc: names[j] for j, arc in arc_of.items()}
    for arc in scene.arcs:
        arc.label = name_of.get(f"{arc.source}/{arc.bit}", "")
    about = (
        f"This model gives the bound {bound_text(point)} at budget {point.budget}, with the merge "
        f"rule {settings.label}. Each arc has a flow variable ω. Point at a constraint, or tap it, "
        "to highlight its arcs."
    )
    return {
        "about": f"{about} {_about_the_working_form(form)}",
        "columns": ["What it is for".replace(" ", UNBROKEN), "The model"],
        "rows": rows,
        "picture": payload(scene),
    }


def _objective(form: Form, model: LinearModel, names: list[str]) -> list[str]:
    """Return the table cells of the objective, in the user's sense and units, so that its optimum
    is the bound.
    """
    text, constant = linear(model.cost / form.cost_factor, names), form.problem.constant
    if constant and model.cost.any():
        text += f" {'+' if constant > 0 else '−'} {number(abs(constant))}"
    elif constant:
        text = number(constant)
    return ["minimise" if form.cost_factor > 0 else "maximise", text]


def _column_names(form: Form, model: LinearModel, arcs: Arcs) -> tuple[list[str], dict[int, str]]:
    """Return the name of each variable of the model, and a map from each flow variable's column to
    its arc.
    """
    names = [_name(form, variable.name) for variable in form.variables]
    taken, arc_of = set(names), {}
    for depth, columns in enumerate(arcs):
        for node, bit in np.argwhere(columns >= 0).tolist():
            arc_of[int(columns[node, bit])] = f"{node_id(depth, node)}/{bit}"
    for stem, count in (("ω", len(arc_of)), ("digit", len(model.cost) - model.own - len(arc_of))):
        while any(f"{stem}{k + 1}" in taken for k in range(count)):
            stem += "'"
        names += [f"{stem}{k + 1}" for k in range(count)]
    return names, arc_of


def _name(form: Form, name: str) -> str:
    """Return the name to show for a variable of the model.

    To make products of x and y linear, the model has variables that the user did not write. A
    binary digit of x is shown as "x[4]", and its product with y as "(y·x[4])".
    """
    if name in form.origin.products.digits:
        digit = form.origin.products.digits[name]
        return f"{spelt(digit.variable)}[{number(digit.weight * digit.step)}]"
    if name in form.origin.products.factors:
        digit_name, y = form.origin.products.factors[name]
        return f"({spelt(y)}·{_name(form, digit_name)})"
    return spelt(name)


def _roles(network: Network) -> list[tuple[str, str]]:
    """Return, for each constraint that `add_flow` adds, its purpose in words and the ids of the
    nodes that it concerns.
    """
    if not len(network.values):
        return [("the network has no path", "")]
    ids = [[node_id(depth, k) for k in range(width)] for depth, width in enumerate(network.widths)]
    roles = [("one unit of flow leaves the root", node) for layer in ids[:-1][:1] for node in layer]
    roles += [("flow out equals flow in", node) for layer in ids[1:-1] for node in layer]
    roles += [("the flow on solid arcs sets x", "")] * len({s.variable for s in network.layers})
    roles += [("each binary digit is 0 or 1", "") for layer in network.layers if layer.weight > 1]
    return [*roles, ("y is no worse for the follower than the terminal value", " ".join(ids[-1]))]


def _algebra(row: Floats, names: list[str], lower: float, upper: float) -> str:
    left = linear(row, names)
    if lower == upper:
        return f"{left} = {number(lower)}"
    if math.isinf(upper):
        return f"{left} ≥ {number(lower)}"
    start = "" if math.isinf(lower) else f"{number(lower)} ≤ "
    return f"{start}{left} ≤ {number(upper)}"


def _ranges(model: LinearModel, names: list[str]) -> str:
    """Return the variables' ranges as text, with one line for all variables of the same type and
    range.
    """
    groups: dict[str, list[str]] = {}
    for name, *ends, is_integer in zip(names, model.lower, model.upper, model.integer, strict=True):
        low, high = (number(end).replace("inf", "∞") for end in ends)
        groups.setdefault(f"{low}..{high}" if is_integer else f"[{low}, {high}]", []).append(name)
    return "\n".join(f"{', '.join(group)} ∈ {span}" for span, group in groups.items())


def _about_the_working_form(form: Form) -> str:
    sentence = (
        "Constraints may be scaled and rewritten as ≥, and the follower's objective is written as "
        "a cost to minimise."
    )
    if len(form.variables) > len(form.stated.x) + len(form.stated.y):
        sentence += (
            " A name such as x[4] is the binary digit of x that has the weight 4. A product in "
            "parentheses is a single variable."
        )
    if form.problem.grid:
        sentence += " A variable on a grid is measured in grid steps."
    return sentence
