"""Solve a problem with several followers as one flow model, with an exact network for each."""

from __future__ import annotations

from ...network.settling import exact_networks
from ...rewriting.separate import each_part
from ..search.one_model import solve_as_one_model
from ..search.subsolver import Subsolver
from ..structure.structure import Structure

_BUILDING_SHARE, _BUILDING_SECONDS = 0.2, 10.0
"""The time for building the networks: a fraction of the remaining time, and a maximum in
seconds.
"""
_MODEL_SHARE, _MODEL_SECONDS = 0.7, 300.0
"""The time for solving the flow model: a fraction of the remaining time, and a maximum in seconds.
The next methods then continue from its bound and its solution.
"""


def solve_by_networks(subsolver: Subsolver, structure: Structure) -> None:
    """Build an exact value network for each follower, and solve one MILP that contains them all.

    A value network is a decision diagram that gives a follower's optimal value for each x. Do
    nothing if some network cannot be built within the limits on size and time.
    """
    deadline, parts = subsolver.deadline, []
    turn = deadline.part(_BUILDING_SHARE, _BUILDING_SECONDS)
    for part in each_part(structure.form):
        if turn.passed:
            return
        parts.append(part)
    networks = exact_networks(parts, None, turn, all_or_none=True)
    if not networks:
        return
    from ...bounds.flow_model import add_flows  # Imported late, so other methods start sooner.

    model = subsolver.form.best_response_model()
    add_flows(model, parts, [networks[part.name] for part in parts])
    solve_as_one_model(subsolver, model, deadline.part(_MODEL_SHARE, _MODEL_SECONDS))
