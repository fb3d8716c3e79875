"""What each lane of the exact search does, and which lanes a problem gets."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial

from ..form import Form
from ..models.flow import add_flow
from ..network import budget_network, value_cap
from ..network.merging import paper_budget
from ..network.reduction import reduction
from ..solvers import cpsat
from .cuts import Master
from .directions import unit_moves
from .lane import Lane
from .lp_race import LpRace
from .strengthen import MaxMin, strengthen
from .tree import Tree, suits_a_tree

Strategy = Callable[[Lane], None]
_PAPER_ROUNDS = 5
_BLURRED_PATIENCE = 0.02
"""As a share of the time so far."""


def cut_and_branch(lane: Lane, engine: str, patient: bool, tree_share: float) -> None:
    """Rounds of cuts, with `tree_share` seconds in the tree for each second of a round.

    A patient lane solves its masters far enough to move the bound; an eager one harvests cuts.
    """
    form, deadline = lane.form, lane.deadline
    cap = value_cap(form, deadline)
    if cap == -math.inf:
        return lane.close()
    lane.known.cuts |= dict.fromkeys(map(lane.terms.direction, unit_moves(form)))
    master = Master(lane.terms, lane.base(cap, whole=engine == "cpsat"))
    tree = Tree.planted(lane, cap) if tree_share else None
    race = LpRace()
    while lane.catch_up():
        lane.deadline.check()
        start = deadline.elapsed
        if tree is None or tree.full or tree_share < math.inf:
            patience = max(0.3, 0.5 * start) if patient else 0
            solve = partial(lane.round, master, patience=patience, moves=True)
            if engine == cpsat.WITH_LP:
                race.next_round(solve)
            else:
                solve(engine)
        if tree is not None:
            spent = deadline.elapsed - start
            tree.grow(deadline.part(most=tree_share * spent if tree_share < math.inf else 0.2))
    return None


def as_published(lane: Lane) -> None:
    """The paper's DD+MaxMin+Sep: the strengthened flow model, then blocking cuts."""
    form, deadline = lane.form, lane.deadline
    max_min = MaxMin(form, leader_rows=False, moves=False)
    cap = max_min.cap(deadline.part(0.2))
    if cap == -math.inf:
        return lane.close()
    for point in max_min.decisions:
        lane.answer(point)
    network = budget_network(form, paper_budget(form.nx), "paper", deadline=deadline).network
    network = strengthen(network, "box", max_min, _PAPER_ROUNDS, deadline.part(0.4))[0]
    base = lane.base(cap)
    add_flow(base, reduction(network)[0])
    master = Master(lane.terms, base)
    # A blurred blocking cut does not stop even the x that it came from, yet slows every round.
    # There the sampled x are settled one by one, and a round ends soon after its first point.
    blurred = lane.terms.blurred
    if blurred:
        for point in max_min.decisions:
            lane.answer(point)
            lane.known.cuts[lane.terms.exclusion(point)] = None
    else:
        lane.known.cuts |= max_min.pool
    while lane.catch_up():
        deadline.check()
        patience = _BLURRED_PATIENCE * deadline.elapsed if blurred else math.inf
        lane.round(master, "highspy", patience=patience, moves=False)
    return None


def _default(form: Form, threads: int) -> list[Strategy]:
    """The first starts beside the opening, and the second takes the opening's place."""

    def lane(engine: str, patient: bool, tree_share: float) -> Strategy:
        return partial(cut_and_branch, engine=engine, patient=patient, tree_share=tree_share)

    suits = suits_a_tree(form)
    bounded = form.model()
    bounded.lower, bounded.upper = form.least, form.most
    if form.cost_whole and form.value_whole and cpsat.accepts(bounded):
        if threads == 1:
            return [lane("cpsat", patient=False, tree_share=1 if suits else 0)]
        eager = lane("cpsat", patient=False, tree_share=0)
        return [eager, lane("highspy", patient=True, tree_share=2 if suits else 0)]
    if threads == 1:
        return [lane("highspy", patient=True, tree_share=1)]
    patient = lane("highspy", patient=True, tree_share=0)
    return [patient, lane("highspy", patient=False, tree_share=math.inf)]


METHODS: dict[str, Callable[[Form, int], list[Strategy]]] = {
    "auto": _default,
    "paper": lambda form, threads: [as_published],
}
