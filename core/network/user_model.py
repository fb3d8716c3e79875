"""The flow model as named equations in the user's units, to be added to the user's own model."""

from __future__ import annotations

import math

import numpy as np

from ..arithmetic.rational import as_rational
from ..formats.models.additions import Column, Equation, Key
from ..solvers import LinearModel
from .path_flows import Paths, add_paths, needs_a_digit

Z: Key = ("z",)


def flow_equations(network: Paths, values: list[float]) -> tuple[list[Column], list[Equation]]:
    """Return the variables and equations that send one unit of flow along the path of x.

    The first variable is z, which equals the entry of `values` for the terminal that x reaches.
    """
    z = Column(Z, -math.inf, math.inf, is_integer=False)
    if not values:  # There is no path, so no x is feasible. These two equations contradict.
        return [z], [Equation(("value",), {Z: 1}, 0), Equation(("no_path",), {Z: 1}, 1)]
    if not network.layers:
        return [z], [Equation(("value",), {Z: 1}, values[0])]

    form = network.form
    model = LinearModel(form.cost, form.lower, form.upper, form.integer)
    gridded = [j for j, variable in enumerate(form.problem.x) if variable.step]
    add_paths(model, network, continuous=gridded)
    column_keys, row_keys = _keys(network, gridded)
    columns = [
        Column(key, 0, 1, is_integer)
        for key, is_integer in zip(column_keys, model.integer[model.own :].tolist(), strict=True)
    ]

    keys: list[Key | str] = [*(variable.name for variable in form.variables), *column_keys]
    matrix, all_rhs, _ = model.rows()
    equations = []
    for i, (key, rhs) in enumerate(zip(row_keys, all_rhs.tolist(), strict=True)):
        span = slice(*matrix.indptr[i : i + 2])
        used = [keys[j] for j in matrix.indices[span].tolist()]
        equation = Equation(key, dict(zip(used, matrix.data[span].tolist(), strict=True)), rhs)
        equations.append(
            _in_users_units(equation, form.problem.grid) if key[0] == "x" else equation
        )

    # z is the sum of each terminal's value times the flow into it.
    terms: dict[Key | str, float] = {Z: 1}
    depth, children = len(network.layers) - 1, network.children[-1]
    for node, bit in np.argwhere(children >= 0).tolist():
        if value := values[children[node, bit]]:
            terms["arc", depth, node, bit] = -value
    return [z, *columns], [*equations, Equation(("value",), terms, 0)]


def _keys(network: Paths, gridded: list[int]) -> tuple[list[Key], list[Key]]:
    """Name the variables and the constraints of `add_paths`, in the order in which it adds them."""
    columns: list[Key] = []
    rows: list[Key] = []
    for depth, children in enumerate(network.children):
        columns += [("arc", depth, node, bit) for node, bit in np.argwhere(children >= 0).tolist()]
        rows += [("node", depth, node) for node in range(len(children))]
    for j in sorted({layer.variable for layer in network.layers}):
        rows.append(("x", network.form.problem.x[j].name))
    for depth, layer in enumerate(network.layers):
        if needs_a_digit(layer, gridded):
            columns.append(("digit", depth))
            rows.append(("digit_flow", depth))
    return columns, rows


def _in_users_units(equation: Equation, grid: dict[str, float]) -> Equation:
    """Convert the equation that links one x to the flow from grid steps to the user's units."""
    name = str(equation.key[1])
    step = as_rational(grid.get(name, 1.0))
    terms = {key: float(int(value) * step) for key, value in equation.terms.items()}
    return Equation(equation.key, terms | {name: 1}, float(int(equation.side) * step))
