"""The paper's exact method, DD+MaxMin+Sep (§7.1 and Appendix C): `solve(method="paper")`."""

from __future__ import annotations

import math

from ...bounds.flow_model import add_flow
from ...bounds.max_min import MaxMin
from ...bounds.settings import PAPER_ROUNDS
from ...bounds.strengthening import strengthen
from ...cuts.master import CutMaster
from ...network.algorithm1_reduction import reduced
from ...network.algorithm2_merging import merged_network
from ...rewriting.profile import paper_budget
from ..search.subsolver import Subsolver

_CAP_SHARE, _STRENGTHENING_SHARE = 0.2, 0.4
"""The fractions of the remaining time for computing the big-M and for max-min strengthening. The
rest of the time is kept for the cuts, which are usually needed to prove optimality.
"""
_WAIT_SHARE = 0.02
"""Where solver tolerances make blocking cuts ineffective, a round may stop early after this
fraction of the time used so far.
"""


def as_published(subsolver: Subsolver) -> None:
    """Solve the problem with the exact method of the paper that valuenet implements.

    The method starts from the flow model: the high-point relaxation plus a value network (a
    decision diagram that bounds the follower's optimal value). It adds blocking cuts until the
    model's optimum is bilevel feasible. Each cut says that x makes a known response infeasible, or
    that y is at least as good as that response.
    """
    form, deadline = subsolver.form, subsolver.deadline

    # Compute the big-M, which also gives the first known responses.
    max_min = MaxMin(subsolver.follower, as_published=True)
    cap = max_min.cap(deadline.part(_CAP_SHARE))
    if cap == -math.inf:  # The follower has no feasible response to any x.
        subsolver.close()
        return
    for point in max_min.decisions:
        subsolver.evaluate_point(point)

    # DD+MaxMin: the flow model of the strengthened network.
    network = merged_network(form, paper_budget(form.nx), "paper", deadline=deadline).network
    share = deadline.part(_STRENGTHENING_SHARE)
    network, _ = strengthen(network, "box", max_min, PAPER_ROUNDS, share)
    base = subsolver.base(cap)
    add_flow(base, reduced(network))
    master = CutMaster(subsolver.terms, base)

    # Sep: solve it, add the blocking cut of the follower's best response, and solve it again.
    _add_first_cuts(subsolver, max_min)
    while subsolver.should_continue():
        deadline.check()
        wait = _WAIT_SHARE * deadline.elapsed if subsolver.terms.has_tiny_steps else math.inf
        subsolver.round(master, "highspy", wait=wait, moves=False)


def _add_first_cuts(subsolver: Subsolver, max_min: MaxMin) -> None:
    """Give the subsolver the cuts that `max_min` found while it tightened the value network.

    Each is a blocking cut: x makes a known response infeasible, or y is at least as good as that
    response. If a change of A x by one unit is within the solver's tolerance, such a cut does not
    even remove the x that it came from, but slows every solve. Each x that `max_min` sampled is
    then evaluated and excluded by a no-good cut instead.
    """
    if not subsolver.terms.has_tiny_steps:
        subsolver.known.cuts |= max_min.pool
        return
    for point in max_min.decisions:
        subsolver.evaluate_point(point)
        subsolver.known.cuts[subsolver.terms.exclusion(point)] = None
