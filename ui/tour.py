"""The stops of the guided tour. Every figure is computed from a sample as it is shown."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import streamlit as st

from core import Problem, bound, sweep
from core.bounds.settings import Settings
from core.explore import hulls
from core.figures.charts import bound_chart
from core.figures.networks import network_scene
from core.figures.spaces import hull_chart
from core.figures.stories import construction_story, reduction_story
from core.figures.typeset import latex
from core.results import assignment, shown

from . import controls, jobs, picture, views


def _two_players(problem: Problem) -> None:
    st.latex(latex(problem))
    both = [jobs.start(bound, problem, method) for method in ("hpr", "flow")]
    if jobs.follow(both, "Solving") and all(job.result for job in both):
        titles = ("If the leader could choose y too", "With the follower choosing y")
        for place, title, job in zip(st.columns(2), titles, both, strict=True):
            place.metric(title, shown(job.result.bound))
            place.text(f"x: {assignment(job.result.x)}\ny: {assignment(job.result.y)}")


def _construction(problem: Problem) -> None:
    if (view := views.exact(problem, "state", "natural")) and view.construction:
        picture.draw(construction_story(view.construction), "tour", 100)


def _network(problem: Problem) -> None:
    if view := views.exact(problem, "state", "natural"):
        picture.draw(network_scene(view), "tour", 100)


def _reduction(problem: Problem) -> None:
    if view := views.exact(problem, "state", "natural"):
        picture.draw(reduction_story(view), "tour", 100)


def _hull(problem: Problem) -> None:
    if found := jobs.result("Solving", hulls, problem):
        picture.plot(hull_chart(found))


def _merging(problem: Problem) -> None:
    if (view := views.budgeted(problem, 2, Settings("paper", "natural"))) and view.construction:
        picture.draw(construction_story(view.construction, 2), "tour", 100)


def _bound(problem: Problem) -> None:
    if view := views.budgeted(problem, controls.budget(), Settings("guided")):
        st.markdown(views.about(view))
        picture.draw(network_scene(view, path=view.bound.x if view.bound else None), "tour", 250)


def _trade_off(problem: Problem) -> None:
    rules = {"Best": "best", "Guided": "guided", "Paper's DD": "paper"}
    curves = {name: jobs.start(sweep, problem, merge=rule) for name, rule in rules.items()}
    if jobs.follow(list(curves.values()), "Computing bounds"):
        picture.plot(bound_chart({name: job.result for name, job in curves.items() if job.result}))


class Stop(NamedTuple):
    title: str
    sample: str
    page: str
    figure: Callable[[Problem], None]
    terms: tuple[str, ...]
    text: str


STOPS = (
    Stop(
        "What is a bilevel problem?", "knapsack", "problem", _two_players, ("high point",),
        "A **leader** chooses x. A **follower** then chooses the y that is best *for itself*, "
        "in the room that x leaves. The leader pays for both.\n\n"
        "Here they share one knapsack, and the leader dislikes what the follower packs. Ignoring "
        "the follower's wishes gives an ordinary integer program, the **high point**. Its value "
        "is a bound, and a poor one.",
    ),
    Stop(
        "States", "symmetry", "steps", _construction, ("state",),
        "The follower never sees x. It sees only A x, the **state**.\n\n"
        "So decide x one variable at a time, and keep track of the state. Choices that reach "
        "the same state share a node.\n\nPress **Next ▶** above the picture to build the layers.",
    ),
    Stop(
        "The value network", "symmetry", "networks", _network, ("phi", "terminal"),
        "Each x is one path from the root: dashed for 0, solid for 1. The path ends at a "
        "**terminal** that holds **φ**, the follower's best value there.\n\n"
        "The network is thus the whole value function. **Click a terminal** to see the "
        "follower's problem and its answer.",
    ),
    Stop(
        "Symmetry", "symmetry", "steps", _reduction, ("symmetry",),
        "Different states often have the same future. Terminals with equal values are alike, "
        "and so are nodes whose arcs lead to the same places.\n\n"
        "Such **symmetric** nodes collapse into one, from the bottom up, and nothing is lost. "
        "Press **Play**.",
    ),
    Stop(
        "From network to model", "weak-indicator", "flow", _hull, ("flow",),
        "Send one unit of **flow** through the network. The arcs that it uses give x, and the "
        "terminal gives z = φ(x). Ask that y be as good as z for the follower, and the bilevel "
        "problem is one integer program.\n\nIts LP relaxation holds the convex hull of φ's graph. "
        "A binary for each state does the same job with a far weaker LP.",
    ),
    Stop(
        "Merging under a budget", "merging", "merge", _merging, ("budget", "box"),
        "Exact networks can grow exponentially. So allow each layer a **budget** of nodes, here "
        "2, and merge the rest into **boxes** of states.\n\n"
        "A box takes φ at its tightest corner. That is never better for the follower than the "
        "truth, and sometimes much worse. Press **Play**.",
    ),
    Stop(
        "A bound", "climb", "trace", _bound, ("bound",),
        "Where a terminal is too pessimistic, the model accepts a y that the follower would "
        "reject. The leader has more choices than in truth, so the model's optimum is a "
        "**bound**.\n\nThe orange path is the x that sets it. **Move the budget** and watch the "
        "bound climb.",
    ),
    Stop(
        "What a budget buys", "long-climb", "bounds", _trade_off, ("budget", "high point"),
        "A bigger budget means a larger model and, usually, a better bound. How it is spent "
        "matters as much. **Guided** merging keeps apart what the leader is likely to choose. "
        "**Best** also *splits* the node that sets the bound, and its curve never falls.\n\n"
        "That is the method. Now enter your own problem on the **Problem** page.",
    ),
)  # fmt: skip
