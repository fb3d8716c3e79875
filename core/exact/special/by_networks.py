"""Several followers that each have a small exact network: their one flow model is the problem."""

from __future__ import annotations

from ...network.settling import exact_networks
from ...rewriting.separate import each_part
from ..search.one_model import solve_as_one_model
from ..search.subsolver import Subsolver
from ..structure.structure import Structure

_BUILDING_SHARE, _BUILDING_SECONDS = 0.2, 10.0
"""Of the time left, and at most, for the networks."""
_MODEL_SHARE, _MODEL_SECONDS = 0.7, 300.0
"""The same for the flow model. The other methods then go on from its bound and its solution."""


def solve_by_networks(subsolver: Subsolver, structure: Structure) -> None:
    """It does nothing if the networks cannot be had."""
    deadline, parts = subsolver.deadline, []
    turn = deadline.part(_BUILDING_SHARE, _BUILDING_SECONDS)
    for part in each_part(structure.form):
        if turn.passed:
            return
        parts.append(part)
    networks = exact_networks(parts, None, turn, all_or_none=True)
    if not networks:
        return
    from ...bounds.flow_model import add_flows  # most problems start sooner without the bounds

    model = subsolver.form.model_of_answers()
    add_flows(model, parts, [networks[part.name] for part in parts])
    solve_as_one_model(subsolver, model, deadline.part(_MODEL_SHARE, _MODEL_SECONDS))
