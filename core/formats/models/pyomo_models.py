"""Models of Pyomo. The other `pyomo_` modules import Pyomo, so they are imported only when used."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ...errors import InputError
from ...problem.problem import Problem
from .dividing import finished
from .libraries import insist_on


def from_pyomo(model: Any, follower: Any) -> Problem:
    """Make a problem of a Pyomo model. The model is not changed.

    A fixed variable counts as its value, and what is deactivated is left out.

    Args:
        model: A concrete model. What stands outside `follower` is the leader's.
        follower: A block of it. Its variables, constraints and objective are the follower's. PAO's
            `SubModel` owns the variables that it uses and does not list in `fixed=`. For several
            followers, give an indexed block, a slice, or a list of any of these.

    Returns:
        The `Problem`, with the model's names, such as "lower.y[1,2]". `Solution.write_back(model)`
        is the way back.

    Raises:
        InputError: If a term is neither linear nor a leader variable times a follower's, a player
            has no objective or several, the owner of a part is unclear, or the model has a
            component that valuenet does not read. The message names the part.
    """
    insist_on(model, "pyomo")
    from .pyomo_reading import read_players

    if not model.is_constructed():
        raise InputError("The model is abstract. Give the result of its create_instance().")
    leader, followers, remarks = read_players(model, follower)
    name = "problem" if model.local_name == "unknown" else model.local_name
    return finished(leader, followers, name, remarks)


def write_back(model: Any, values: Mapping[str, float]) -> None:
    from .pyomo_reading import set_values

    set_values(model, values)
