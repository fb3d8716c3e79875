"""The four walkthroughs of a problem: construction, reduction, merging and splitting."""

from __future__ import annotations

from typing import NamedTuple

from ...bounds.splitting.rounds import Rounds
from ...problem.words import signed
from ...views.networks import View
from ..paper.printed import budget_and_bound
from ..scenes.scene import Scene
from .construction import construction_story
from .reduction import reduction_story
from .splitting import split_story


class Story(NamedTuple):
    """A walkthrough's scene, and a line of text (`numbers`) that gives its budget and its bound."""

    scene: Scene
    numbers: str


def of_a_view(view: View, budget: int | None = None) -> Story:
    """Return the walkthrough of how the view's network was built. With a budget, it shows the
    merges too.
    """
    assert view.construction is not None
    numbers = budget_and_bound(view.bound) if view.bound or not budget else f"Budget {budget}."
    return Story(construction_story(view.construction, budget), numbers)


def of_reduction(view: View) -> Story:
    return Story(reduction_story(view), budget_and_bound(None))


def of_splitting(record: Rounds) -> Story:
    last = signed(record.form.objective(record.rounds[-1].bound))
    return Story(
        split_story(record), f"No budget is set. The walkthrough ends at the bound {last}."
    )
