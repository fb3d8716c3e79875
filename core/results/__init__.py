"""The classes of the library's results, and the helpers that describe results in words."""

from .bound import PYTHON_MIP, TIES_GIVEN_AWAY, Bound, bound_text, unanswered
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
from .sweep import Flat, Sweep
from .variation import Variation, VariationPoint

__all__ = [
    "Bound",
    "Flat",
    "PYTHON_MIP",
    "Solution",
    "TIES_GIVEN_AWAY",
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
    "unanswered",
    "y_by_name",
]
