"""Several followers that each have a small exact network: their one flow model is the problem."""

from __future__ import annotations

from ..network.settling import exact_networks
from ..rewriting.separate import parts_of
from ..solvers import optimise
from .findings import resolution
from .subsolver import Subsolver

_BUILDING_SHARE, _BUILDING_SECONDS = 0.2, 10.0
"""Of the time left, and at most, for the networks."""
_MODEL_SHARE, _MODEL_SECONDS = 0.7, 300.0
"""The same for the flow model. The other methods then go on from its bound and its solution."""


def solve_by_networks(subsolver: Subsolver) -> None:
    """It does nothing if the networks cannot be had."""
    form, deadline, known = subsolver.form, subsolver.deadline, subsolver.known
    parts = parts_of(form)
    turn = deadline.part(_BUILDING_SHARE, _BUILDING_SECONDS)
    networks = exact_networks(parts, None, turn, all_or_none=True)
    if not networks:
        return
    from ..bounds.flow_model import add_flows  # most problems start sooner without the bounds

    model = form.model_of_answers()
    add_flows(model, parts, [networks[part.name] for part in parts])
    outcome = optimise(model, deadline.part(_MODEL_SHARE, _MODEL_SECONDS))
    if outcome.point is not None:
        subsolver.answer(outcome.point[: len(form.cost)])
    if outcome.status == "unbounded":
        return
    if outcome.proved:
        is_closed = outcome.bound >= known.cost - resolution(known.cost)
    else:
        is_closed = outcome.status != "time_limit" and known.meets(outcome.bound)
    if is_closed:
        subsolver.close()
    else:
        subsolver.raise_bound(outcome.bound)
