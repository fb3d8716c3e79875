"""The classes of the library's results, and the helpers that describe results in words."""

from .bound import OPTIMISTIC_TIES_NOTE, PYTHON_MIP, Bound, bound_not_found, bound_text
from .descriptions import about_a_method, plain_description
from .fields import (
    assignment,
    by_name,
    grid_field,
    relative_gap,
    report,
    sense_fields,
    status_words,
    y_by_name,
)
from .solution import Solution, Tie
from .sweep import FlatCurve, Sweep
from .variation import Variation, VariationPoint

__all__ = [
    "Bound",
    "FlatCurve",
    "PYTHON_MIP",
    "Solution",
    "OPTIMISTIC_TIES_NOTE",
    "Sweep",
    "Tie",
    "Variation",
    "VariationPoint",
    "about_a_method",
    "assignment",
    "bound_text",
    "by_name",
    "grid_field",
    "plain_description",
    "relative_gap",
    "report",
    "sense_fields",
    "status_words",
    "bound_not_found",
    "y_by_name",
]
