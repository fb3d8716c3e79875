"""A lesson: the app's screens for one problem, as one HTML file or as pictures to print.

If the problem is too large for a screen, that screen shows a sentence that says so.
"""

from __future__ import annotations

import base64
import gzip
import html
import json
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any, TypeVar

from .. import glossary
from ..bounds.settings import Settings
from ..bounds.splitting.rounds import first_rounds
from ..errors import InputError, NeedsBudget, SolverError
from ..figures.paper import printed
from ..figures.paper.drawing import Drawing
from ..figures.scenes.comparison import Panes, reduced_view, side_by_side
from ..figures.screens import overview
from ..figures.screens.frames import Frames
from ..figures.screens.interactive import asset, page, payload, script, style
from ..figures.screens.listings import flow_listing, x_listing
from ..figures.screens.statement import statement
from ..figures.walkthroughs import walkthroughs
from ..formats.files import samples
from ..problem.problem import Problem
from ..processes.clock import Deadline, OutOfTime
from ..processes.hard_limit import hard_limit
from ..results import Solution, bound_text
from ..views.networks import View, budget_view, exact_view
from .questions import questions

MERGED = Settings("paper", "natural")
"""The settings for a lesson's budget-limited network: the paper's rule, in natural order."""
_SCREEN_SECONDS = 10
"""The time limit for each computation that a lesson's screens need, except the Overview's."""

T = TypeVar("T")


def _or_why_not(make: Callable[[], T | None]) -> T | str:
    """Return the result of `make`, or a sentence for the reader if it fails or takes too long."""
    try:
        with hard_limit(Deadline(_SCREEN_SECONDS)):
            if (made := make()) is not None:
                return made
    except OutOfTime:
        pass
    except NeedsBudget as error:
        return error.cause
    except (InputError, SolverError) as error:
        return str(error)
    return f"Some content is left out, because computing it takes more than {_SCREEN_SECONDS} s."


@dataclass(frozen=True)
class Lesson:
    """The content of a lesson on one problem, which can be written as HTML or as drawings.

    `found` holds the bound and the network's picture for each of the `budgets`, computed with the
    `settings`.
    """

    problem: Problem
    budget: int
    budgets: Sequence[int]
    settings: Settings
    found: Frames
    solution: Solution | None

    @cached_property
    def _exact(self) -> View | str:
        return _or_why_not(lambda: exact_view(self.problem, "state", "natural"))

    @cached_property
    def _merged(self) -> View | str:
        arguments = self.problem, self.budget, MERGED, None, _SCREEN_SECONDS
        return _or_why_not(lambda: budget_view(*arguments))

    def _three(self) -> tuple[Panes, list[View]] | str:
        """Return the state-based, reduced and budget-limited networks side by side, and their
        views.

        If the exact networks cannot be built, only the budget-limited one is returned. If that one
        cannot be built, the result is a sentence that says why.
        """
        exact, merged = self._exact, self._merged
        if isinstance(merged, str):
            return merged
        views = [merged] if isinstance(exact, str) else [exact, reduced_view(exact), merged]
        return side_by_side(views), views

    def _walkthroughs(self) -> dict[str, walkthroughs.Walkthrough | str]:
        """Return each algorithm's walkthrough by its title, or a sentence on why it is missing."""
        exact, merged = self._exact, self._merged
        if not isinstance(merged, str) and not (merged.construction and merged.construction.trace):
            merged = "There is no walkthrough of merging, because no merge steps were recorded."
        rounds = _or_why_not(lambda: first_rounds(self.problem, _SCREEN_SECONDS))
        return {
            "Construction": exact if isinstance(exact, str) else walkthroughs.of_a_view(exact),
            "Reduction": exact if isinstance(exact, str) else walkthroughs.of_reduction(exact),
            "Merging": merged
            if isinstance(merged, str)
            else walkthroughs.of_a_view(merged, self.budget),
            "Splitting": rounds if isinstance(rounds, str) else walkthroughs.of_splitting(rounds),
        }

    def html(self) -> str:
        problem = self.problem
        first = overview.complete_screen(
            problem, self.budgets, self.found, self.solution, self.settings
        )
        # The warnings appear above every screen, so the Overview need not repeat them.
        warnings, first["warnings"] = "\n".join(first["warnings"]), []
        parts = {
            name: _screen(
                "showPicture",
                walkthrough if isinstance(walkthrough, str) else payload(walkthrough.scene),
            )
            for name, walkthrough in self._walkthroughs().items()
        }
        asked = _or_why_not(lambda: [*map(asdict, questions(problem, _SCREEN_SECONDS))])
        screens = {
            "Overview": _screen("showOverview", first | {"budget": self.budget}),
            "Three networks": self._three_screen(),
            "Step through": {"parts": parts},
            "Every x": _screen("showListing", _or_why_not(self._every_x)),
            "Flow model": _screen("showListing", _or_why_not(self._flow_model)),
            "Questions": _screen("showQuestions", asked) | {"hasProblem": True},
        }
        if any(point.networks for point in self.found.sweep.points):
            for title in ("Three networks", "Step through", "Every x", "Flow model"):
                screens[title]["about"] = f"{_AS_ONE} {screens[title].get('about', '')}".strip()
        screens["Overview"]["about"] = _description_of(problem)
        body = (
            f"<header><h1>{html.escape(problem.title)}</h1><nav></nav></header>"
            f'<div class="vn-warnings">{html.escape(warnings)}</div><main></main>'
            f"<template>{statement(problem, in_full=True)}</template>"
            f"<footer>{html.escape(_ABOUT)}</footer>"
        )
        code = f"{script()}\n{asset('lesson.js')}\nshowLesson('{_packed(screens)}');"
        code += f"\nexplainTerms(['main'], {json.dumps(glossary.for_a_browser())});"
        return page(problem.title, style() + asset("lesson.css"), body, code)

    def _three_screen(self) -> dict[str, Any]:
        three = self._three()
        if isinstance(three, str):
            return _screen("showPicture", three)
        panes, views = three
        about = (
            f"The {'last ' if len(views) > 1 else ''}network has a budget of {self.budget}. It "
            "uses the paper's merge rule, with the variables in the problem's own order. Its "
            f"bound is {bound_text(views[-1].bound)}. The Overview uses the merge rule "
            f"“{self.settings.label}”, so the bound there may differ."
        )
        if isinstance(self._exact, str):
            about += f" {self._exact}"
        return _screen("showPicture", payload(panes)) | {"about": about}

    def _every_x(self) -> dict[str, Any] | None:
        return x_listing(self.problem, _SCREEN_SECONDS)

    def _flow_model(self) -> dict[str, Any] | str:
        merged = self._merged
        if isinstance(merged, str) or merged.bound is None:
            return str(merged)
        return flow_listing(self.problem, MERGED, merged.bound)

    def overview_drawing(self) -> Drawing:
        sweep = self.found.at(self.budgets)
        return printed.overview_drawing(sweep, self.budget, self.settings, self.solution)

    def drawings(self) -> dict[str, list[Drawing]]:
        """Return the drawings of the Overview, the three networks and the walkthroughs, by name.

        A walkthrough has a drawing for each step, up to `printed.MOST_STEPS`. Content that could
        not be computed is left out.
        """
        found = {"overview": [self.overview_drawing()]}
        if not isinstance(three := self._three(), str):
            found["three-networks"] = [printed.networks_drawing(*three, MERGED)]
        for name, walkthrough in self._walkthroughs().items():
            if not isinstance(walkthrough, str):
                found[name.lower()] = printed.walkthrough_drawings(self.problem, name, *walkthrough)
        return found


_ABOUT = (
    "The leader chooses x, and the follower then chooses its best response y. The follower's "
    "problem depends on x only through the vector A x, which is called the state. φ is the "
    "follower's optimal value at a state. The budget is the maximum number of nodes in a layer. In "
    "the high-point relaxation, the leader also chooses y. An x is feasible if some y satisfies "
    "all constraints together with it. An integer variable has one layer for each binary digit: in "
    "the layer “x +2”, the solid arc adds 2 to x. Made with valuenet."
)
_AS_ONE = (
    "This screen uses one network for the sum of all followers' objectives. The Overview uses a "
    "separate network for each follower."
)


def _description_of(problem: Problem) -> str:
    """Return the problem's description, without a built-in sample's hint on using the app."""
    is_a_sample = problem.name in samples()
    return problem.description.partition(" Look ")[0] if is_a_sample else problem.description


def _packed(screens: dict[str, Any]) -> str:
    """Return the screens as gzipped JSON in base64, which is about a tenth of their size."""
    return base64.b64encode(gzip.compress(json.dumps(screens).encode(), mtime=0)).decode()


def _screen(show: str, content: Any) -> dict[str, Any]:
    """Return the data of one screen: its content, or only a message if the content is a string.

    `show` names the JavaScript function in `figures/web/` that draws the content.
    """
    return {"about": content} if isinstance(content, str) else {"show": show, "content": content}
