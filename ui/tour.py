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
from core.figures.walkthroughs.construction import construction_walkthrough
from core.figures.walkthroughs.reduction import reduction_walkthrough
from core.problem.words import signed, solution_text
from core.results import bound_text
from core.views.hulls import hulls
from core.views.verdicts import explained_views

from . import controls, jobs, picture, views

_RESERVED = 100
"""Pixels of height that the rest of the page needs."""
_EXACT_BUDGET = 4
"""A budget that is large enough for the exact network of the paper's Example 1."""


def _two_players(problem: Problem) -> None:
    st.latex(latex(problem))
    both = [jobs.start(bound, problem, method) for method in ("hpr", "flow")]
    if jobs.follow(both, "Solving") and all(job.result for job in both):
        titles = ("High-point bound: the leader picks y", "Optimum: the follower picks y")
        for place, title, job in zip(st.columns(2), titles, both, strict=True):
            place.metric(title, signed(job.result.bound))
            place.text(f"{solution_text(job.result.x, 'x')}\n{solution_text(job.result.y, 'y')}")


def _construction(problem: Problem) -> None:
    if (view := views.exact(problem, "state", "natural").result) and view.construction:
        picture.draw(construction_walkthrough(view.construction), "tour", _RESERVED)


def _network(problem: Problem) -> None:
    if view := views.exact(problem, "state", "natural").result:
        picture.draw(network_scene(view, marks=[]), "tour", _RESERVED)


def _reduction(problem: Problem) -> None:
    if view := views.exact(problem, "state", "natural").result:
        picture.draw(reduction_walkthrough(view), "tour", _RESERVED)


def _flow(problem: Problem) -> None:
    if controls.choice("tour_flow", "View") == "What each LP allows":
        if found := jobs.result("Solving", hulls, problem):
            picture.plot(hull_chart(found))
    elif found := views.with_flows(problem, _EXACT_BUDGET, Settings("paper", "natural")):
        view, integer_bound, relaxed = found
        st.markdown(
            "The thick arcs carry the flow. "
            f"The LP relaxation gives the bound **{bound_text(relaxed)}**, "
            f"and the optimum is **{bound_text(integer_bound)}**."
        )
        scene = network_scene(view, flows=relaxed.flows, path=integer_bound.x)
        picture.draw(scene, "tour", _RESERVED + 90)


def _merging(problem: Problem) -> None:
    if (view := views.budgeted(problem, 2, Settings("paper", "natural"))) and view.construction:
        picture.draw(construction_walkthrough(view.construction, 2), "tour", _RESERVED)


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
        f"##### High-point bound {bound_text(high_point)} ≤ bound {bound_text(point)} "
        f"≤ optimum {bound_text(optimum)}",
        anchors=False,
    )
    if point.network and (
        found := jobs.result("Solving the follower's problem", explained_views, problem, point)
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
    """One stop of the guided tour: its text, sample problem and figure, and a page to go on to."""

    title: str
    sample: str
    page: str
    figure: Callable[[Problem], None]
    text: str


STOPS = (
    Stop(
        "What is a bilevel problem?", "knapsack", "problem", _two_players,
        "A **leader** chooses x. A **follower** then chooses the y that is best *for itself*, "
        "under constraints that depend on x. The leader's objective depends on both x and y.\n\n"
        "Here the two share one knapsack, and what the follower packs is bad for the leader. If "
        "the leader could choose y too, the problem would be an ordinary integer program, the "
        "**high-point relaxation**. Its value is a bound on the optimum, but a weak one.",
    ),
    Stop(
        "States", "symmetry", "steps", _construction,
        "The follower's constraints are A x + B y ≥ b. So x affects the follower only through the "
        "vector A x, which is called the **state**.\n\n"
        "We decide x one variable at a time, and draw a layer of nodes after each decision. "
        "Choices that reach the same state share a node.\n\n"
        "Press **Next ▶** above the picture to build the layers.",
    ),
    Stop(
        "The value network", "symmetry", "networks", _network,
        "Each x is one path from the root. A dashed arc sets a variable to 0, and a solid arc "
        "sets it to 1. The path ends at a **terminal** that holds **φ**, the follower's optimal "
        "value for that x.\n\n"
        "So this **value network** gives φ for every x. **Click a terminal** to see the "
        "follower's problem and its best response.",
    ),
    Stop(
        "Symmetry", "symmetry", "steps", _reduction,
        "Two nodes of a layer are **symmetric** if every choice of the remaining variables leads "
        "to the same φ from both. For example, terminals with equal values are symmetric.\n\n"
        "We replace symmetric nodes by one node, from the bottom up. Every x still ends at its "
        "own φ. Press **Play**: symmetric nodes get the same mark, and then become one node.",
    ),
    Stop(
        "From network to model", "weak-indicator", "flow", _flow,
        "The **flow model** sends one unit of flow from the root to a terminal. The arcs used give "
        "x, and the terminal gives z = φ(x). One constraint requires the follower's objective to "
        "be at least as good as z. The bilevel problem is now one integer program.\n\n"
        "In the **LP** relaxation, (x, z) stays in the convex hull of the points (x, φ(x)). The "
        "**indicator model** uses one binary variable per state instead, and its LP is much "
        "weaker.",
    ),
    Stop(
        "Merging under a budget", "merging", "merge", _merging,
        "An exact network can grow exponentially. So we set a **budget**, the most nodes that a "
        "layer may have. Here it is 2. If a layer has too many nodes, some are merged into a "
        "**box** that contains their states.\n\n"
        "A box gets the value of φ at its **tightest corner**, where the follower has the fewest "
        "choices. For the follower, that value is never better than the true φ, and can be much "
        "worse. Press **Play**.",
    ),
    Stop(
        "A bound", "climb", "overview", _bound,
        "If a terminal value is worse for the follower than the true φ, the flow model can accept "
        "a y that the follower would not choose. The leader then has more choices than in the "
        "real problem, so the model's optimum is a **bound** on the true optimum.\n\n"
        "The orange path is the x that sets the bound. **Raise the budget** and watch the bound "
        "improve.",
    ),
    Stop(
        "What a budget buys", "long-climb", "bounds", _trade_off,
        "A bigger budget gives a larger model and usually a better bound. The rule that builds the "
        "network matters as much. **Paper's DD** (*decision diagram*) uses the paper's merge "
        "rule. **Guided** avoids merging nodes that the leader is likely to reach. **Best** also "
        "*splits* the node that sets the bound, and its bound never gets weaker as the budget "
        "grows.\n\nNow try the method on your own problem, or answer some questions under "
        "**Networks → Practice**.",
    ),
)  # fmt: skip
