"""The four stories of a problem, each with the line that gives its budget and its bound."""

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
    scene: Scene
    numbers: str


def of_a_view(view: View, budget: int | None = None) -> Story:
    """Construction; or with a budget, merging."""
    assert view.construction is not None
    numbers = budget_and_bound(view.bound) if view.bound or not budget else f"Budget {budget}."
    return Story(construction_story(view.construction, budget), numbers)


def of_reduction(view: View) -> Story:
    return Story(reduction_story(view), budget_and_bound(None))


def of_splitting(record: Rounds) -> Story:
    last = signed(record.form.objective(record.rounds[-1].bound))
    return Story(split_story(record), f"No budget. The story ends at the bound {last}.")
