"""Converts a Pyomo model to a problem, and writes a solution back to the model.

The other `pyomo_` modules import Pyomo, so this module imports them only when they are needed.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ...errors import InputError
from ...problem.problem import Problem
from .dividing import build_problem
from .libraries import require_library


def from_pyomo(model: Any, follower: Any) -> Problem:
    """Convert a Pyomo model to a bilevel problem. The model is not changed.

    A fixed variable is replaced by its value, and deactivated components are left out.

    Args:
        model: A concrete model. Everything outside `follower` belongs to the leader.
        follower: The block of the model that holds the follower's variables, constraints and
            objective. A `SubModel` of the package PAO owns the variables that it uses and does not
            list in `fixed=`. For several followers, give an indexed block, a slice, or a list of
            any of these.

    Returns:
        The `Problem`, with the model's names, such as "lower.y[1,2]". `Solution.write_back(model)`
        puts a solution into the model's variables.

    Raises:
        InputError: If a term is neither linear nor a leader variable times a follower variable, a
            player has no objective or several, the owner of a component is unclear, or the model
            has a component that valuenet does not read. The message names the component.

    Example:
        >>> import valuenet.core as vn
        >>> import pyomo.environ as pyo
        >>> model = pyo.ConcreteModel()
        >>> model.x = pyo.Var(domain=pyo.Binary)
        >>> model.lower = pyo.Block()
        >>> model.lower.y = pyo.Var(domain=pyo.Binary)
        >>> model.cost = pyo.Objective(expr=model.x + 3 * model.lower.y)
        >>> model.lower.profit = pyo.Objective(expr=model.lower.y, sense=pyo.maximize)
        >>> model.lower.capacity = pyo.Constraint(expr=model.x + model.lower.y <= 1)
        >>> problem = vn.from_pyomo(model, model.lower)
        >>> problem.x[0].name, problem.y[0].name, problem.follower_sense
        ('x', 'lower.y', 'max')
    """
    require_library(model, "pyomo")
    from .pyomo_reading import read_players

    if not model.is_constructed():
        raise InputError("The model is abstract. Give the result of its create_instance().")
    leader, followers, remarks = read_players(model, follower)
    name = "problem" if model.local_name == "unknown" else model.local_name
    return build_problem(leader, followers, name, remarks)


def write_back(model: Any, values: Mapping[str, float]) -> None:
    from .pyomo_reading import set_values

    set_values(model, values)
