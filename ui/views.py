"""The networks, curves and solutions that several pages show, and the sentences that describe
them.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import reduce

import streamlit as st

from core import Bound, Problem, Solution
from core.bounds.settings import Settings
from core.errors import NeedsBudget
from core.figures.screens.frames import CurveRequest, about_budgeted
from core.figures.screens.overview import SOLVE_SECONDS
from core.network.orders import Order
from core.problem.words import counted
from core.results import bound_text
from core.rewriting.separate import may_have_parts
from core.views.continuing import best_of, is_proven, solve_further
from core.views.networks import View, budget_view, exact_view, lp_bound, point_view

from . import advice, controls, jobs
from .runs import Job

_BUILDING = "Building the network and its bound"
_PROBLEMS_REMEMBERED = 20
"""The number of problems whose best solutions a session remembers, for use after Undo or Back."""


def exact(problem: Problem, kind: str, order: Order) -> Job:
    """Start building a network that gives the follower's exact optimal value for every x.

    Show the progress, and return the background job. If the network is too large, no message is
    shown here. Call `explain_size` for that.
    """
    job = jobs.start(exact_view, problem, kind, order)
    jobs.follow([job], "Building the exact network")
    return job


def is_too_large(job: Job) -> bool:
    return isinstance(job.error, NeedsBudget)


def explain_size(job: Job, remedies: Mapping[str, advice.Remedy], so: str = "") -> None:
    """Tell the visitor if the job's exact network was too large to build, and offer the remedies.

    `so` is an added sentence that says what this means for the current page.
    """
    if isinstance(job.error, NeedsBudget):
        advice.offer(f"{job.error.cause} {so}", remedies)


def curve(
    problem: Problem, settings: Settings, budgets: Sequence[int], is_drawn: bool = False
) -> Job:
    """Return the job that computes the bounds at these budgets.

    If `settings` are those of the sidebar, the job continues while the visitor is on other pages.
    """
    job = jobs.curve(problem, settings, CurveRequest(tuple(budgets), is_drawn))
    if settings == controls.settings():
        jobs.hold("drawn curve" if is_drawn else "curve", job, only_for=problem)
    return job


def budgeted(problem: Problem, budget: int, settings: Settings) -> View | None:
    """Return the network with at most `budget` nodes per layer, or `None` if none is built yet.

    The network may be unfinished. The page runs again as it grows, and the view's `bound` may come
    later. Usually the network is taken from the computation of bounds that all pages share
    (`jobs.curve`). It is built by a separate job in two cases. With a rule that only merges nodes,
    the view must record the merges. With several followers, the shared computation has no single
    network.
    """
    if not settings.splits or may_have_parts(problem):
        return growing(jobs.start(budget_view, problem, budget, settings))
    job = jobs.curve(problem, settings, CurveRequest((budget,)))
    is_over = jobs.follow([job], _BUILDING, redraw=True, names_late_jobs=True)
    points = job.result.sweep.at(range(budget + 1)).points if job.result else ()
    if not points or points[-1].network is None:
        if is_over and job.ended_by_itself:
            advice.offer("Time ran out before any network was built.", advice.more_time(), True)
        return None
    # The point is part of a job's key, so drop its seconds, which other work keeps increasing.
    point = replace(points[-1], seconds=0.0)
    if point.budget != budget or (point.status == "time_limit" and not is_over):
        status = "time_limit" if is_over else "so_far"
        return View(point.network, {}, bound=replace(point, status=status, python_mip=None))
    return jobs.result("Solving the follower's problem", point_view, problem, settings, point)


def growing(job: Job) -> View | None:
    """Show the progress of a job that builds a network, and return the network built so far."""
    jobs.follow([job], _BUILDING, redraw=True)
    return job.result


def with_flows(
    problem: Problem, budget: int, settings: Settings
) -> tuple[View, Bound, Bound] | None:
    """Return a network of limited width, the bound that it gives, and the bound of the LP
    relaxation.

    Both bounds come from the flow model, in which one unit of flow follows the path of x through
    the network. The result is `None` until all three are ready.
    """
    view = budgeted(problem, budget, settings)
    if view is None or view.bound is None or view.bound.status == "so_far":
        return None
    relaxed = jobs.result("Solving the flow model's LP", lp_bound, problem, settings, view.bound)
    return None if relaxed is None else (view, view.bound, relaxed)


def reference(problem: Problem) -> Job:
    """Return the job of a short exact solve, which finds the optimum that the bounds are compared
    with.
    """
    seconds = min(SOLVE_SECONDS, st.session_state.time_limit)
    job = jobs.continued(solve_further, problem, "auto", 1, time_limit=seconds)
    jobs.hold("reference", job, only_for=problem)
    return job


def best_solution(problem: Problem, job: Job) -> Solution | None:
    """Return the best solution and bound that the visitor has seen, in this job or in any other
    solve.

    The same object is returned until a solve reports something new.
    """
    seen = st.session_state.setdefault("best_seen", {})
    found = [seen.pop(problem, None), job.result]
    if (held := jobs.held("solve")) and held.call.arguments[0] == problem:
        found.append(held.result)
    seen[problem] = best = reduce(_improved, found)
    if len(seen) > _PROBLEMS_REMEMBERED:
        del seen[next(iter(seen))]
    return best


def _improved(old: Solution | None, new: Solution | None) -> Solution | None:
    if old is None or new is None:
        return old or new
    best = best_of(old, new)
    is_better = (best.objective, best.bound) != (old.objective, old.bound)
    is_later = best.seconds > old.seconds  # a solve adds its remarks after its last numbers
    return best if is_better or is_later or is_proven(best) != is_proven(old) else old


def about(view: View, settings: Settings) -> str:
    network = view.network
    nodes = counted(network.nodes, "node")
    size = f"The network has **{nodes}**, at most {max(network.widths):,} in a layer."
    if network.kind == "state":
        return f"{size} Each node is a state A x. Each path ends at the follower's optimal value φ."
    if network.kind == "reduced":
        return f"{size} Symmetric nodes are now one node, and every x still ends at φ(x)."
    sentences = [about_budgeted(network)]
    if network.leader_feasible_only:
        sentences.append("The network is valid only for x that satisfy the leader's constraints.")
    return " ".join([*sentences, about_bound(view, settings)])


def about_bound(view: View, settings: Settings) -> str:
    """Return sentences that give the network's bound, with the merge rule and any variable order
    that `settings` specifies.

    The rule and the order are named because another page may show a different bound at the same
    budget.
    """
    sentence = (
        f"Bound on the optimum: **{bound_text(view.bound)}**, "
        f"with the merge rule “{settings.label}”"
    )
    if view.bound is not None and view.bound.is_optimum:
        return f"{sentence}. This bound equals the optimum."
    if settings != controls.settings():
        theirs = controls.settings()
        how = (
            f"the merge rule “{theirs.label}”"
            f"{'' if theirs.order else ' with its own variable order'}"
        )
        return f"{sentence}. The Overview uses {how}, so its bound may differ."
    return f"{sentence}."
