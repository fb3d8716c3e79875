"""The paper's exact method, DD+MaxMin+Sep (§7.1 and Appendix C): `solve(method="paper")`."""

from __future__ import annotations

import math

from ...bounds.flow_model import add_flow
from ...bounds.max_min import MaxMin
from ...bounds.settings import PAPER_ROUNDS
from ...bounds.strengthening import strengthen
from ...cuts.master import Master
from ...network.algorithm1_reduction import reduced
from ...network.algorithm2_merging import merged_network
from ...rewriting.profile import paper_budget
from ..search.subsolver import Subsolver

_CAP_SHARE, _STRENGTHENING_SHARE = 0.2, 0.4
"""Of the time left. Most of it is kept for the cuts, which alone can prove an optimum."""
_WAIT_SHARE = 0.02
"""Of the time so far, for a round in which blocking cuts do not bite."""


def as_published(subsolver: Subsolver) -> None:
    form, deadline = subsolver.form, subsolver.deadline

    # The big-M, and the first sample of responses.
    max_min = MaxMin(subsolver.follower, as_published=True)
    cap = max_min.cap(deadline.part(_CAP_SHARE))
    if cap == -math.inf:  # the follower can answer no x
        subsolver.close()
        return
    for point in max_min.decisions:
        subsolver.answer(point)

    # DD+MaxMin: the flow model of the strengthened network.
    network = merged_network(form, paper_budget(form.nx), "paper", deadline=deadline).network
    share = deadline.part(_STRENGTHENING_SHARE)
    network, _ = strengthen(network, "box", max_min, PAPER_ROUNDS, share)
    base = subsolver.base(cap)
    add_flow(base, reduced(network))
    master = Master(subsolver.terms, base)

    # Sep: solve it, add the blocking cut of the follower's answer, and solve it again.
    _add_first_cuts(subsolver, max_min)
    while subsolver.catch_up():
        deadline.check()
        wait = _WAIT_SHARE * deadline.elapsed if subsolver.terms.has_tiny_steps else math.inf
        subsolver.round(master, "highspy", wait=wait, moves=False)


def _add_first_cuts(subsolver: Subsolver, max_min: MaxMin) -> None:
    """With tiny steps, a blocking cut does not stop even the x that it came from, yet slows every
    round. There the sampled x are settled one by one instead."""
    if not subsolver.terms.has_tiny_steps:
        subsolver.known.cuts |= max_min.pool
        return
    for point in max_min.decisions:
        subsolver.answer(point)
        subsolver.known.cuts[subsolver.terms.exclusion(point)] = None
