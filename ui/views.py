"""The computed views that several pages show, and the sentences about them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import reduce

import streamlit as st

from core import Bound, Problem, Solution
from core.bounds.settings import Settings
from core.errors import NeedsBudget
from core.figures.screens.frames import Wish, about_budgeted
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
"""A visitor keeps the best solutions of so many problems, for Undo and Back."""


def exact(problem: Problem, kind: str, order: Order) -> Job:
    """The job, followed on the page. A network that is too large is left to `explain_size`."""
    job = jobs.start(exact_view, problem, kind, order)
    jobs.follow([job], "Building the exact network")
    return job


def is_too_large(job: Job) -> bool:
    return isinstance(job.error, NeedsBudget)


def explain_size(job: Job, remedies: Mapping[str, advice.Remedy], so: str = "") -> None:
    """If the job's exact network is too large: say so, and what follows for this page."""
    if isinstance(job.error, NeedsBudget):
        advice.offer(f"{job.error.cause} {so}", remedies)


def curve(
    problem: Problem, settings: Settings, budgets: Sequence[int], is_drawn: bool = False
) -> Job:
    """The curve of the sidebar's settings goes on while the visitor is on other pages."""
    job = jobs.curve(problem, settings, Wish(tuple(budgets), is_drawn))
    if settings == controls.settings():
        jobs.hold("drawn curve" if is_drawn else "curve", job, only_for=problem)
    return job


def budgeted(problem: Problem, budget: int, settings: Settings) -> View | None:
    """The network as soon as it stands, and again as it grows. Its `bound` may be yet to come.

    A merge rule's view also records how it merged, and a curve has no one network for several
    followers. Any other is the curve's own point.
    """
    if not settings.splits or may_have_parts(problem):
        return growing(jobs.start(budget_view, problem, budget, settings))
    job = jobs.curve(problem, settings, Wish((budget,)))
    is_over = jobs.follow([job], _BUILDING, redraw=True, names_late_jobs=True)
    points = job.result.sweep.at(range(budget + 1)).points if job.result else ()
    if not points or points[-1].network is None:
        if is_over and job.ended_by_itself:
            advice.offer("The time limit came before any network.", advice.more_time(), True)
        return None
    point = replace(points[-1], seconds=0.0)  # other work adds to them, and they are in a job's key
    if point.budget != budget or (point.status == "time_limit" and not is_over):
        status = "time_limit" if is_over else "so_far"
        return View(point.network, {}, bound=replace(point, status=status, python_mip=None))
    return jobs.result("Asking the follower", point_view, problem, settings, point)


def growing(job: Job) -> View | None:
    jobs.follow([job], _BUILDING, redraw=True)
    return job.result


def with_flows(
    problem: Problem, budget: int, settings: Settings
) -> tuple[View, Bound, Bound] | None:
    """One network, the bound of its flow model, and the bound of that model's LP."""
    view = budgeted(problem, budget, settings)
    if view is None or view.bound is None or view.bound.status == "so_far":
        return None
    relaxed = jobs.result("Solving the flow model's LP", lp_bound, problem, settings, view.bound)
    return None if relaxed is None else (view, view.bound, relaxed)


def reference(problem: Problem) -> Job:
    """A short solve, for the optimum that a bound is read against."""
    seconds = min(SOLVE_SECONDS, st.session_state.time_limit)
    job = jobs.continued(solve_further, problem, "auto", 1, time_limit=seconds)
    jobs.hold("reference", job, only_for=problem)
    return job


def best_solution(problem: Problem, job: Job) -> Solution | None:
    """Return the best solution and bound that the visitor has seen, in this solve or any other.

    It is the same object for as long as there is no news.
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
    size = f"**{counted(network.nodes, 'node')}**, at most {max(network.widths):,} in a layer."
    if network.kind == "state":
        return f"{size} Each node is a state A x. Each path ends at the follower's best value φ."
    if network.kind == "reduced":
        return f"{size} Symmetric nodes are now one node, and every x still ends at φ(x)."
    sentences = [about_budgeted(network)]
    if network.leader_feasible_only:
        sentences.append("It covers only the x that the leader's rows allow.")
    return " ".join([*sentences, about_bound(view, settings)])


def about_bound(view: View, settings: Settings) -> str:
    """With its rule and order, since another page may have another bound at this budget."""
    sentence = f"Bound on the optimum: **{bound_text(view.bound)}**, with the rule {settings.label}"
    if view.bound is not None and view.bound.is_optimum:
        return f"{sentence}. That is the optimum itself."
    if settings != controls.settings():
        theirs = controls.settings()
        how = f"the rule {theirs.label}{'' if theirs.order else ' in its own order'}"
        return f"{sentence}. The Overview has {how}, so its bound may differ."
    return f"{sentence}."
