"""Add a flow model's variables and constraints to a problem, for export to other solvers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from ..arithmetic.rational import as_upper_bound, intended_rational
from ..network.network import Network
from ..problem.form import Form
from ..problem.problem import Problem
from ..problem.steps import with_steps
from ..problem.variables import Variable
from ..rewriting.separate import FollowerPart
from ..solvers import LinearModel
from .flow_model import add_flow, add_flows


def _with_float_safe_values(network: Network) -> Network:
    """Return the network with terminal values that stay valid when a file stores them as floats.

    A value that would be read back as a smaller number is raised slightly.
    """
    values = network.values.tolist()
    limits = zip(values, network.limits(np.arange(len(values))), strict=True)
    fractions = {
        value: limit if intended_rational(float(limit)) == limit else as_upper_bound(value)
        for value, limit in limits
    }
    return replace(network, fractions=fractions)


def with_flow_rows(network: Network) -> Problem:
    """Return the network's bilevel problem, with the flow model added to the leader's problem.

    The high-point relaxation of the returned problem is the flow model.
    """
    form = network.form
    model = LinearModel(form.cost, form.lower, form.upper, form.integer)
    add_flow(model, _with_float_safe_values(network))
    return _extended(form, model)


def with_each_followers_rows(
    form: Form, parts: Sequence[FollowerPart], networks: Sequence[Network]
) -> Problem:
    """Return the bilevel problem, with each follower's flow model added to the leader's problem.

    `parts[k]` describes one follower, and `networks[k]` is that follower's network.
    """
    model = LinearModel(form.cost, form.lower, form.upper, form.integer)
    add_flows(model, parts, [_with_float_safe_values(network) for network in networks])
    return _extended(form, model)


def _extended(form: Form, model: LinearModel) -> Problem:
    """Return the problem with the arcs and constraints of a flow model added to it.

    The arcs become leader variables, and the constraints become leader constraints.
    """
    problem = form.counted
    matrix, lower, upper = model.rows()
    nx, n = form.nx, len(form.cost)
    count = len(model.cost) - n
    prefix = "flow_"
    names = (*(v.name for v in form.variables), *problem.row_names, *problem.leader_row_names)
    while any(name.startswith(prefix) for name in names):
        prefix += "_"
    kinds = ["binary" if is_integer else "continuous" for is_integer in model.integer[n:]]
    relations = np.where(lower == upper, "=", np.where(np.isinf(lower), "<=", ">=")).tolist()

    def widened(block: csr_array) -> csr_array:
        return hstack([block, csr_array((block.shape[0], count))])

    extended = replace(
        problem,
        x=(*problem.x, *(Variable(f"{prefix}{k}", kind, 0, 1) for k, kind in enumerate(kinds))),
        c=np.append(problem.c, np.zeros(count)),
        A=widened(problem.A),
        Gx=vstack([widened(problem.Gx), hstack([matrix[:, :nx], matrix[:, n:]])]),
        Gy=vstack([problem.Gy, matrix[:, nx:n]]),
        h=np.append(problem.h, np.where(np.isinf(lower), upper, lower)),
        leader_relations=(*problem.leader_relations, *relations),
        leader_row_names=(*problem.leader_row_names, *(f"{prefix}r{k}" for k in range(len(lower)))),
    )
    return with_steps(extended, form.problem.x) if form.problem.grid else extended
