"""MibS's short form for interdiction: the model is the follower's, and the AUX adds the rest."""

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
    """Leader columns first; the budget, the model's rows, then the links.

    The leader minimises minus the model's objective as MibS reads that: without its constant.
    """
    n = len(model.variables)
    if len(aux["IC"]) != n or not aux["IB"]:
        raise InputError(
            f"the interdiction form needs IB and one IC for each of the model's {n} columns; "
            f"there are {len(aux['IB'])} IB and {len(aux['IC'])} IC."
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
    """The costs of y to the leader. `minimised` is the follower's objective, from LO and OS."""
    if (from_model == -minimised).all():
        return from_model
    if not from_model.any():
        remarks.append(
            FileWarning(
                "the model's objective is empty and so differs from LO. MibS would give the "
                "leader no objective; here it opposes the follower's."
            )
        )
        return -minimised
    remarks.append(
        FileWarning(
            "the model's objective differs from the follower's (LO and OS). As in MibS, the "
            "leader minimises minus the model's objective, whatever OBJSENSE says. So the leader "
            "does not simply oppose the follower."
        )
    )
    return from_model
