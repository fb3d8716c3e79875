"""The stops of the guided tour. Every figure is computed from a sample as it is shown."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import streamlit as st

from core import Problem, bound, solve, sweep
from core.bounds.settings import Settings
from core.figures.charts.charts import bound_chart
from core.figures.charts.spaces import hull_chart
from core.figures.paper.typeset import latex, markdown_text
from core.figures.scenes.networks import network_scene
from core.figures.stories.construction import construction_story
from core.figures.stories.reduction import reduction_story
from core.problem.words import chosen, signed
from core.results import bound_text
from core.views.hulls import hulls
from core.views.verdicts import judged_views

from . import controls, jobs, picture, views

_RESERVED = 100
"""Pixels of height that the rest of the page needs."""
_EXACT_BUDGET = 4
"""Enough for the whole network of the paper's Example 1."""


def _two_players(problem: Problem) -> None:
    st.latex(latex(problem))
    both = [jobs.start(bound, problem, method) for method in ("hpr", "flow")]
    if jobs.follow(both, "Solving") and all(job.result for job in both):
        titles = ("High point: the leader picks y too", "Optimum: the follower picks y")
        for place, title, job in zip(st.columns(2), titles, both, strict=True):
            place.metric(title, signed(job.result.bound))
            place.text(f"{chosen(job.result.x, 'x')}\n{chosen(job.result.y, 'y')}")


def _construction(problem: Problem) -> None:
    if (view := views.exact(problem, "state", "natural").result) and view.construction:
        picture.draw(construction_story(view.construction), "tour", _RESERVED)


def _network(problem: Problem) -> None:
    if view := views.exact(problem, "state", "natural").result:
        picture.draw(network_scene(view, marks=[]), "tour", _RESERVED)


def _reduction(problem: Problem) -> None:
    if view := views.exact(problem, "state", "natural").result:
        picture.draw(reduction_story(view), "tour", _RESERVED)


def _flow(problem: Problem) -> None:
    if controls.choice("tour_flow", "View") == "What each LP allows":
        if found := jobs.result("Solving", hulls, problem):
            picture.plot(hull_chart(found))
    elif found := views.with_flows(problem, _EXACT_BUDGET, Settings("paper", "natural")):
        view, whole, relaxed = found
        st.markdown(
            f"The thick path carries the flow. The LP gives **{bound_text(relaxed)}**, "
            f"and the optimum is **{bound_text(whole)}**."
        )
        scene = network_scene(view, flows=relaxed.flows, path=whole.x)
        picture.draw(scene, "tour", _RESERVED + 90)


def _merging(problem: Problem) -> None:
    if (view := views.budgeted(problem, 2, Settings("paper", "natural"))) and view.construction:
        picture.draw(construction_story(view.construction, 2), "tour", _RESERVED)


def _bound(problem: Problem) -> None:
    three = [
        jobs.start(bound, problem, "hpr"),
        jobs.start(bound, problem, budget=controls.budget(), merge="guided"),
        jobs.start(bound, problem, "flow"),
    ]
    if not jobs.follow(three, "Solving") or not all(job.result for job in three):
        return
    high_point, point, optimum = (job.result for job in three)
    st.markdown(
        f"##### High point {bound_text(high_point)} ≤ bound {bound_text(point)} "
        f"≤ optimum {bound_text(optimum)}",
        anchors=False,
    )
    if point.network and (
        found := jobs.result("Asking the follower", judged_views, problem, point)
    ):
        drawn, verdict = found
        picture.draw(network_scene(drawn[""], path=point.x), "tour", _RESERVED + 215)
        st.markdown(markdown_text(verdict.gist))


def _trade_off(problem: Problem) -> None:
    rules = {"Best": "best", "Guided": "guided", "Paper's DD": "paper"}
    curves = {name: jobs.start(sweep, problem, merge=rule) for name, rule in rules.items()}
    # No time limit: the sample is small, and a busy machine should show its optimum too.
    reference = jobs.start(solve, problem, threads=1, time_limit=None)

    def draw() -> None:
        sweeps = {name: job.result for name, job in curves.items() if job.result}
        picture.plot(bound_chart(sweeps, reference.result).update_layout(height=520), key="tour")

    if jobs.follow([reference, *curves.values()], "Computing bounds", draw):
        draw()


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
        "Press **Play**: the nodes of a class get one mark, and then become one node.",
    ),
    Stop(
        "From network to model", "weak-indicator", "flow", _flow, ("flow",),
        "Send one unit of **flow** through the network. The arcs that it uses give x, and the "
        "terminal gives z = φ(x). Ask that y be as good as z for the follower, and the bilevel "
        "problem is one integer program.\n\nIts linear relaxation, the **LP**, holds the convex "
        "hull of φ's graph. One binary for each state would do the same job with a far weaker LP.",
    ),
    Stop(
        "Merging under a budget", "merging", "merge", _merging, ("budget", "box"),
        "Exact networks can grow exponentially. So allow each layer a **budget** of nodes, here "
        "2, and merge the rest into **boxes** of states.\n\n"
        "A box takes φ at its tightest corner. That is never better for the follower than the "
        "truth, and sometimes much worse. Press **Play**.",
    ),
    Stop(
        "A bound", "climb", "overview", _bound, ("bound",),
        "Where a terminal is too pessimistic, the model accepts a y that the follower would "
        "reject. The leader has more choices than in truth, so the model's optimum is a "
        "**bound**.\n\nThe orange path is the x that sets it. **Move the budget** and watch the "
        "bound climb.",
    ),
    Stop(
        "What a budget buys", "long-climb", "bounds", _trade_off, ("budget", "high point", "DD"),
        "A bigger budget means a larger model and, usually, a better bound. How it is spent "
        "matters as much. **Paper's DD** merges by the paper's rule; DD stands for *decision "
        "diagram*, which is what a network is. **Guided** merging keeps apart what the leader is "
        "likely to choose. **Best** also *splits* the node that sets the bound, and its curve "
        "never falls.\n\nThat is the method. Now try it on a problem of your own, or answer some "
        "questions under **Networks → Practice**.",
    ),
)  # fmt: skip
