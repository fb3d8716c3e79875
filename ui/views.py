"""The computed views that several pages show, and the sentences about them."""

from __future__ import annotations

from typing import Any

import streamlit as st

from core import Bound, Problem
from core.bounds.settings import Settings
from core.explore import View, budget_view, exact_view
from core.network.layers import Order
from core.results import shown

from . import jobs


def exact(problem: Problem, kind: str, order: Order) -> View | None:
    return jobs.result("Building the exact network", exact_view, problem, kind, order)


def budgeted(problem: Problem, budget: int, settings: Settings, **more: Any) -> View | None:
    """The network as soon as it stands, and again as it grows. Its `bound` may be yet to come."""
    job = jobs.start(budget_view, problem, budget, settings, **more)
    seen = job.result

    def redraw_if_newer() -> None:
        if job.result is not seen:
            st.rerun()

    jobs.follow([job], "Building the network and its bound", redraw_if_newer)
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
    if network.from_cells:
        loss = "It grew by splitting, so φ is sharp only where the bound is set."
    bound = f"Bound on the optimum: **{bound_text(view.bound)}**"
    if view.bound is not None and view.bound.is_optimum:
        bound += ", which is the optimum itself"
    scope = " It covers x within the leader's rows only." * network.leader_feasible_only
    return f"{size} {loss}{scope} {bound}."
