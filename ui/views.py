"""The computed views that several pages show, and the sentences about them."""

from __future__ import annotations

from collections.abc import Mapping

import streamlit as st

from core import Problem, Solution, solve
from core.bounds.settings import Settings
from core.errors import NeedsBudget
from core.figures.overview import SOLVE_SECONDS, about_budgeted
from core.network.orders import Order
from core.problem.words import counted
from core.results import bound_text
from core.views.networks import View, budget_view, exact_view

from . import advice, jobs
from .pool import Job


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


def budgeted(problem: Problem, budget: int, settings: Settings) -> View | None:
    """The network as soon as it stands, and again as it grows. Its `bound` may be yet to come."""
    return growing(jobs.start(budget_view, problem, budget, settings))


def growing(job: Job) -> View | None:
    jobs.follow([job], "Building the network and its bound", redraw=True)
    return job.result


def reference(problem: Problem) -> Job:
    """A short solve, for the optimum that a bound is read against."""
    seconds = min(SOLVE_SECONDS, st.session_state.time_limit)
    return jobs.start(solve, problem, threads=1, time_limit=seconds)


def best_solution(problem: Problem, short: Job) -> Solution | None:
    """The short solve's result, unless the Solve page has found more."""
    held = jobs.held("solve")
    if held is None or held.call.arguments[0] != problem or held.result is None:
        return short.result
    if short.result is None or short.result.objective is None:
        return held.result
    if short.result.status == "optimal" or held.result.objective is None:
        return short.result
    sign = 1 if problem.leader_sense == "min" else -1
    return min(held.result, short.result, key=lambda solution: sign * solution.objective)


def about(view: View) -> str:
    network = view.network
    size = f"**{counted(network.nodes, 'node')}**, at most {max(network.widths):,} in a layer."
    if network.kind == "state":
        return f"{size} Each node is a state A x. Each path ends at the follower's best value φ."
    if network.kind == "reduced":
        return f"{size} Symmetric nodes are now one node, and every x still ends at φ(x)."
    sentences = [about_budgeted(network)]
    if network.leader_feasible_only:
        sentences.append("It covers only the x that the leader's rows allow.")
    return " ".join([*sentences, about_bound(view)])


def about_bound(view: View) -> str:
    sentence = f"Bound on the optimum: **{bound_text(view.bound)}**"
    if view.bound is not None and view.bound.is_optimum:
        return f"{sentence}, which is the optimum itself."
    return f"{sentence}."
