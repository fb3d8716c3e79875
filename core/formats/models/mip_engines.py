"""Queries a python-mip model's solver directly, where python-mip is wrong, slow or has no query.

HiGHS may scan its entire matrix to return one row or column, so all are requested in one call.
"""

from __future__ import annotations

import math
import sys
from typing import Any

from ...errors import InputError


def refuse_hidden_parts(model: Any) -> None:
    """Raise an error if a python-mip model has parts that cannot be read through python-mip.

    These are generated lazy constraints, special ordered sets, quadratic terms and Gurobi's general
    constraints.
    """
    if model.lazy_constrs_generator is not None:
        raise InputError(
            "The model generates lazy constraints. Add them all as ordinary constraints."
        )
    engine, solver = _engine(model), model.solver
    ordered_sets = quadratic_terms = other_constraints = 0
    if hasattr(engine, "cbclib"):
        ordered_sets = engine.cbclib.Cbc_numberSOS(solver._model)
    elif hasattr(engine, "highslib"):
        quadratic_terms = engine.highslib.Highs_getHessianNumNz(solver._model)
    elif hasattr(engine, "GRBgetintattr"):
        ordered_sets = solver.get_int_attr("NumSOS")
        quadratic_terms = solver.get_int_attr("NumQNZs") + solver.get_int_attr("NumQConstrs")
        other_constraints = solver.get_int_attr("NumGenConstrs")
    if ordered_sets:
        raise InputError("The model has special ordered sets. Write them with binary variables.")
    if quadratic_terms:
        raise InputError("The model has quadratic terms, which cannot be read through python-mip.")
    if other_constraints:
        raise InputError(
            "The model has general constraints, which cannot be read through python-mip."
        )


def name_of(variable: Any) -> str:
    """Return the name of a variable, or "var(3)" for the variable with index 3 if it has none."""
    import mip

    try:
        name = variable.name
    except mip.InterfacingError:  # HiGHS has no name for it
        name = ""
    return name or f"var({variable.idx})"


def is_integer(variable: Any) -> bool:
    """Return whether a python-mip variable is integer.

    HiGHS is asked directly, because after `model.read()` with HiGHS, python-mip reports every
    variable as continuous.
    """
    import mip

    engine = _engine(variable.model)
    if not hasattr(engine, "highslib"):
        return variable.var_type != mip.CONTINUOUS
    highs, solver = engine.highslib, variable.model.solver
    solver._flush()  # python-mip passes new variables to HiGHS only when they are needed
    # HiGHS leaves this value as it is if the model has never had an integer variable.
    kind = engine.ffi.new("int*", highs.kHighsVarTypeContinuous)
    highs.Highs_getColIntegrality(solver._model, variable.idx, kind)
    if kind[0] not in (highs.kHighsVarTypeContinuous, highs.kHighsVarTypeInteger):
        raise InputError(
            f"The variable {name_of(variable)} is semi-continuous or semi-integer, which is not "
            "supported. Use an ordinary variable, and a binary variable that can force it to 0."
        )
    return kind[0] == highs.kHighsVarTypeInteger


def bounds_of(model: Any) -> list[tuple[float, float]]:
    """Return the lower and the upper bound of each variable."""
    engine, count = _engine(model), model.num_cols
    if not hasattr(engine, "highslib") or count == 0:
        return [(each.lb, each.ub) for each in model.vars]
    new, null = engine.ffi.new, engine.ffi.NULL
    costs, lower, upper = (new("double[]", count) for _ in range(3))
    outputs = (new("int*"), costs, lower, upper, new("int*"), null, null, null)
    model.solver._flush()
    engine.check(engine.highslib.Highs_getColsByRange(model.solver._model, 0, count - 1, *outputs))
    return list(zip(lower, upper, strict=True))


def expressions_of(model: Any) -> dict[int, Any]:
    """Return the `LinExpr` of each constraint, by the `id` of the constraint."""
    import mip

    engine, count = _engine(model), model.num_rows
    if not hasattr(engine, "highslib") or count == 0:
        return {id(row): _expression_of(row) for row in model.constrs}
    model.solver._flush()
    new, size = engine.ffi.new, model.num_nz
    lower, upper, values = new("double[]", count), new("double[]", count), new("double[]", size)
    starts, columns = new("int[]", count), new("int[]", size)
    outputs = (new("int*"), lower, upper, new("int*"), starts, columns, values)
    engine.check(engine.highslib.Highs_getRowsByRange(model.solver._model, 0, count - 1, *outputs))
    found = {}
    for i, row in enumerate(model.constrs):
        if lower[i] == upper[i]:
            sense, side = mip.EQUAL, lower[i]
        elif math.isinf(lower[i]) == math.isinf(upper[i]):
            raise _unreadable(row)
        elif math.isinf(lower[i]):
            sense, side = mip.LESS_OR_EQUAL, upper[i]
        else:
            sense, side = mip.GREATER_OR_EQUAL, lower[i]
        end = starts[i + 1] if i + 1 < count else size
        terms = {model.vars[columns[k]]: values[k] for k in range(starts[i], end)}
        found[id(row)] = mip.LinExpr(expr=terms, const=-side, sense=sense)
    return found


def _expression_of(row: Any) -> Any:
    import mip

    try:
        return row.expr
    except (mip.ParameterNotAvailable, ValueError):
        raise _unreadable(row) from None


def _unreadable(row: Any) -> InputError:
    return InputError(
        f"The constraint {row.name} cannot be read through python-mip. It may be empty, or have "
        "both a lower and an upper limit."
    )


def _engine(model: Any) -> Any:
    """Return python-mip's module for the solver of this model."""
    return sys.modules[type(model.solver).__module__]
