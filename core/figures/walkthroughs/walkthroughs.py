"""The four walkthroughs of a problem: construction, reduction, merging and splitting."""

from __future__ import annotations

from typing import NamedTuple

from ...bounds.splitting.rounds import Rounds
from ...problem.words import signed
from ...views.networks import View
from ..paper.printed import budget_and_bound
from ..scenes.scene import Scene
from .construction import construction_walkthrough
from .reduction import reduction_walkthrough
from .splitting import splitting_walkthrough


class Walkthrough(NamedTuple):
    """A step-by-step picture of an algorithm, and a line (`numbers`) with its budget and bound."""

    scene: Scene
    numbers: str


def of_a_view(view: View, budget: int | None = None) -> Walkthrough:
    """Return the step-by-step picture of how the view's network was built.

    With a budget, the picture also shows which nodes were merged.
    """
    assert view.construction is not None
    numbers = budget_and_bound(view.bound) if view.bound or not budget else f"Budget {budget}."
    return Walkthrough(construction_walkthrough(view.construction, budget), numbers)


def of_reduction(view: View) -> Walkthrough:
    return Walkthrough(reduction_walkthrough(view), budget_and_bound(None))


def of_splitting(record: Rounds) -> Walkthrough:
    last = signed(record.form.objective(record.rounds[-1].bound))
    return Walkthrough(
        splitting_walkthrough(record),
        f"No budget is set. The walkthrough ends at the bound {last}.",
    )
