"""Reads the short form that the solver MibS defines for interdiction problems.

In that form, the MPS or LP file holds only the follower's problem. The AUX file adds the cost of
interdicting each variable (IC) and the leader's interdiction budget (IB).
"""

from __future__ import annotations

import math

import numpy as np
from scipy.sparse import block_array, csr_array, diags_array, eye_array

from ..arithmetic.arrays import Floats
from ..errors import InputError
from ..problem.variables import Variable
from .aux_syntax import Aux
from .remarks import FileWarning, Remark
from .single_level import SingleLevel


def is_interdiction(aux: Aux) -> bool:
    return bool(aux["IC"] or aux["IB"])


def full_model(model: SingleLevel, aux: Aux) -> SingleLevel:
    """Return the follower's model extended by the leader's interdiction variables and constraints.

    The leader's variables come first. The constraints are, in order: the interdiction budget, the
    model's own constraints, and one per follower variable that makes it at most 0 if it is
    interdicted. The leader minimises the negative of the objective that the solver MibS reads from
    the model, without its constant.
    """
    n = len(model.variables)
    if len(aux["IC"]) != n or not aux["IB"]:
        raise InputError(
            "the interdiction form needs a budget (IB), and a cost (IC) for each of the model's "
            f"{n} variables. The file has {len(aux['IB'])} IB and {len(aux['IC'])} IC entries."
        )
    for variable in model.variables:
        if math.isinf(variable.upper):
            raise InputError(f"variable {variable.name} needs an upper bound to be interdicted.")
    costs = [entry.number() for entry in aux["IC"]]
    budget = aux["IB"][0].number()
    tops = np.array([v.upper for v in model.variables])
    blocks = [[csr_array([costs]), None], [None, model.matrix], [diags_array(tops), eye_array(n)]]
    names = [v.name for v in model.variables]
    return SingleLevel(
        variables=[Variable(f"interdict_{name}") for name in names] + model.variables,
        cost=np.append(np.zeros(n), -model.cost_to_mibs),
        constant=0.0,
        sense="min",
        matrix=block_array(blocks, format="csr"),
        lower=np.concatenate([[-np.inf], model.lower, np.full(n, -np.inf)]),
        upper=np.concatenate([[budget], model.upper, tops]),
        row_names=["interdiction_budget", *model.row_names, *(f"link_{name}" for name in names)],
        ending=model.ending,
        order_is_certain=model.order_is_certain,
    )


def leader_costs(from_model: Floats, minimised: Floats, remarks: list[Remark]) -> Floats:
    """Return the leader's objective coefficients for the follower's variables under interdiction.

    The result is `from_model`, the coefficients that the MPS or LP file implies. `minimised` is the
    follower's objective from the AUX file, negated if the follower maximises. If one is not the
    negative of the other, a warning is appended to `remarks`. If `from_model` is all zero, the
    negative of `minimised` is returned instead.
    """
    if (from_model == -minimised).all():
        return from_model
    if not from_model.any():
        remarks.append(
            FileWarning(
                "the model's objective is empty and so differs from the follower's objective (LO). "
                "The solver MibS would give the leader no objective. Here the leader gets the "
                "opposite of the follower's objective."
            )
        )
        return -minimised
    remarks.append(
        FileWarning(
            "the model's objective differs from the follower's (LO and OS). As in the solver MibS, "
            "the leader minimises the negative of the model's objective, whatever OBJSENSE says. "
            "So the leader's objective is not the exact opposite of the follower's."
        )
    )
    return from_model
