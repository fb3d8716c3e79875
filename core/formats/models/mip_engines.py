"""What python-mip does not report about a model, or reports wrongly, asked of its engine."""

from __future__ import annotations

import sys
from typing import Any

from ...errors import InputError


def refuse_hidden_parts(model: Any) -> None:
    """Refuse the parts of a model that its variables, constraints and objective do not show."""
    if model.lazy_constrs_generator is not None:
        raise InputError("The model generates lazy constraints. Add them all as rows.")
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
        raise InputError("The model has quadratic terms, which python-mip cannot give back.")
    if other_constraints:
        raise InputError("The model has general constraints, which python-mip cannot give back.")


def name_of(variable: Any) -> str:
    """Return the name of a variable, or "var(3)" for the variable with index 3 if it has none."""
    import mip

    try:
        name = variable.name
    except mip.InterfacingError:  # HiGHS has no name for it
        name = ""
    return name or f"var({variable.idx})"


def is_integer(variable: Any) -> bool:
    """Return whether a variable is integer.

    After `model.read()` with HiGHS, python-mip calls every variable continuous.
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
            f"The variable {name_of(variable)} is semi-continuous or semi-integer. Write that with "
            "a binary variable."
        )
    return kind[0] == highs.kHighsVarTypeInteger


def _engine(model: Any) -> Any:
    """Return python-mip's module for the solver of this model."""
    return sys.modules[type(model.solver).__module__]
