"""The computed views that several pages show, and the sentences about them."""

from __future__ import annotations

from typing import Any

import streamlit as st

from core import Bound, Problem
from core.explore import View, budget_view, exact_view
from core.results import shown
from core.search.bounds import Settings

from . import jobs


def exact(problem: Problem, kind: str, order: str) -> View | None:
    return jobs.result("Building the exact network", exact_view, problem, kind, order)


def budgeted(problem: Problem, budget: int, settings: Settings, **more: Any) -> View | None:
    """The network as soon as it stands; its `bound` is `None` until that is solved too."""
    job = jobs.start(budget_view, problem, budget, settings, **more)
    seen = job.result

    def redraw_once_built() -> None:
        if seen is None and job.result is not None:
            st.rerun()

    jobs.follow([job], "Building the network and its bound", redraw_once_built)
    return job.result


def bound_text(result: Bound | None) -> str:
    if result is None:
        return "not solved yet"
    if result.status == "optimal":
        return shown(result.bound)
    status = result.status.replace("_", " ")
    return status if result.bound is None else f"{shown(result.bound)} ({status})"


def about(view: View) -> str:
    network = view.network
    size = f"**{network.nodes:,} nodes**, at most {max(network.widths):,} in a layer."
    if network.kind == "state":
        return (
            f"{size} Each node is a state A x, and each path ends at the follower's best value φ."
        )
    if network.kind == "reduced":
        return f"{size} Symmetric nodes are now one node; every x still ends at φ(x)."
    loss = "Nothing had to merge." if network.exact else "Merged boxes blur φ."
    scope = " It covers x within the leader's rows only." * network.leader_feasible_only
    return f"{size} {loss}{scope} Bound on the optimum: **{bound_text(view.bound)}**."
