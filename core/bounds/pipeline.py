"""The paper's bound in four steps: build a network, strengthen it, reduce it, solve its flow model.

Proposition 3 (§6.1) shows that the result is a bound on the leader's optimum. The paper's method DD
is this pipeline with the merge rule `paper`. The paper's method DD+MaxMin adds five rounds of
max-min strengthening over each terminal's box.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..network.algorithm1_reduction import reduced
from ..network.algorithm2_merging import merged_network
from ..network.network import Network
from ..network.state_based import minimal_network
from ..processes.clock import Deadline
from ..solvers import Outcome
from .candidate import Candidate
from .flow_model import add_flow
from .models import Models
from .strengthening import strengthened


def run_pipeline(models: Models, budget: int | None, deadline: Deadline) -> Candidate:
    """Build a network of width at most `budget`, and return it with the bound of its flow model.

    Without a budget, the network is exact.
    """
    network, was_cut_short = build_network(models, budget, deadline)
    candidate = solve_network(models, network, deadline)
    return replace(candidate, budget=budget or candidate.budget, was_cut_short=was_cut_short)


def build_network(
    models: Models, budget: int | None, deadline: Deadline, to_beat: float = -np.inf
) -> tuple[Network, bool]:
    """Build a network of width at most `budget`, and strengthen it (steps 1 and 2 of 4).

    Return the network, and whether the deadline cut the work short. Without a budget, the network
    is exact. Strengthening stops early once the network's bound clearly cannot exceed `to_beat`.
    """
    form, settings = models.form, models.settings
    if budget is None:
        order = "paper" if settings.order is None else settings.order
        return minimal_network(form, order, deadline), False

    # Step 1 (§6.2, Algorithm 2): merge nodes until no layer is wider than the budget.
    built = merged_network(form, budget, settings.merge_rule, settings.order, deadline=deadline)

    # Step 2 (§6.3): lower the terminal values by max-min, if the settings ask for that.
    network, was_cut_short = strengthened(models, built.network, deadline, to_beat)
    return network, was_cut_short or built.timed_out


def solve_network(
    models: Models, network: Network, deadline: Deadline, expected: Outcome | None = None
) -> Candidate:
    """Reduce a network and solve its flow model (steps 3 and 4 of 4).

    `expected` is the optimum of the flow model, if the caller already knows it. The solver's result
    is then checked against that optimum.
    """
    # Step 3 (§5.3, Algorithm 1): merge symmetric nodes. Reduction discards the boxes, which step 2
    # needs, so it comes after step 2. An LP uses the unreduced network, so its flows can be drawn.
    minimal = reduced(network)
    in_model = network if models.settings.lp else minimal

    # Step 4 (§4.2): add the flow model to the high-point relaxation, and let python-mip solve it.
    model = models.high_point_model()
    arcs = add_flow(model, in_model)
    outcome, python_mip = models.solve_flow_model(model, in_model, deadline, expected)

    is_solved, flows = outcome.status == "optimal", None
    if is_solved and models.settings.lp:
        flows = [np.append(outcome.points[-1], 0)[columns] for columns in arcs]
    return Candidate(
        budget=max(network.widths),
        outcome=outcome,
        network=network,
        is_optimum=is_solved and network.exact and not models.settings.lp,
        python_mip=python_mip,
        widths=minimal.widths,
        flows=flows,
    )
