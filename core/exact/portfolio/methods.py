"""The table that chooses the exact methods for a problem's structure.

The methods that apply run one after another in the caller's process, in the order of the table,
until one finishes the search. The last method applies to any problem. `portfolio.py` adds the
worker processes.
"""

from __future__ import annotations

import logging
from collections.abc import Callable
from typing import NamedTuple

from ...errors import SolverError
from ...problem.form import Form
from ...results import plain_description
from ..general.openings import open_with_tree_and_cuts
from ..search.state import SearchState
from ..search.subsolver import Subsolver
from ..special.blocking import solve_by_blocking
from ..special.by_networks import solve_by_networks
from ..special.duality import solve_by_duality
from ..special.knapsack.search import solve_knapsack
from ..special.small_master import solve_by_small_master
from ..special.swaps import try_greedy_and_swaps
from ..structure.structure import Structure, structure_of

logger = logging.getLogger(__name__)
_QUICKLY_TRIED = 2_000
"""Up to this number of leader decisions, trying them all is faster than building a model."""


class Method(NamedTuple):
    """An exact method, with a test of whether it applies. `name` is the value of
    `Solution.method`.
    """

    name: str
    applies: Callable[[Structure], object]
    run: Callable[[Subsolver, Structure], None]
    wants_a_start: bool = True
    """True if the greedy heuristic should find a first incumbent before this method runs."""
    runs_beside_blocking: bool = False
    """True if the search of `blocking.py` runs in a worker at the same time as this method. Each of
    the two is faster on some interdiction problems.
    """
    wants_cuts_early: bool = True
    """True if a cutting-plane worker may finish sooner than this method, and so should start
    early.
    """


def is_interdiction(structure: Structure) -> bool:
    """Return whether the leader acts only to make the follower's optimal value worse.

    Its actions must also either only restrict the follower or be limited by a budget. The
    high-point relaxation of such a problem gives a very weak bound.
    """
    moves = structure.actions
    interdicts = moves.only_restrict_follower or moves.have_a_budget
    return structure.value_decides and moves.have_nonnegative_fees and interdicts


def is_small_interdiction(structure: Structure) -> bool:
    """Return whether this is an interdiction problem with few enough leader decisions to try
    all.
    """
    return is_interdiction(structure) and structure.actions.choices(_QUICKLY_TRIED) is not None


def has_a_dual(structure: Structure) -> bool:
    """Return whether this is an interdiction problem that LP duality solves with a proven big-M.

    This is not possible if a constraint was relaxed to allow for rounded coefficients, because such
    a constraint has no exact dual multiplier.
    """
    has_limits = structure.may_drop or structure.graph is not None
    is_exact = structure.actions.are_binary and not structure.form.rows.loose.any()
    return is_interdiction(structure) and is_exact and has_limits and structure.is_linear


def has_a_small_master(structure: Structure) -> bool:
    """Return whether this is an interdiction problem that a master problem without y can solve."""
    moves, form = structure.actions, structure.form
    is_all_integer = (
        form.integer[form.nx :].all() and form.rows.is_integer_valued.all() and form.cost_is_integer
    )
    interdicts = (
        moves.are_binary and moves.only_restrict_follower and moves.have_separate_constraints
    )
    return is_interdiction(structure) and structure.may_drop and interdicts and bool(is_all_integer)


TABLE = (
    Method(
        "a search that networks prune",
        lambda structure: structure.knapsack,
        solve_knapsack,
        wants_a_start=False,
    ),
    Method("duality, with a proven M", has_a_dual, solve_by_duality, runs_beside_blocking=True),
    Method(
        "trying the leader's few choices",
        is_small_interdiction,
        solve_by_blocking,
        wants_cuts_early=False,
    ),
    Method(
        "a network for each follower",
        lambda structure: structure.blocks,
        solve_by_networks,
        wants_a_start=False,
    ),
    Method(
        "a master without y",
        has_a_small_master,
        solve_by_small_master,
        wants_a_start=False,
        runs_beside_blocking=True,
    ),
    Method(
        "branching on what blocks the answer",
        is_interdiction,
        solve_by_blocking,
        wants_cuts_early=False,
    ),
    Method("a tree and cuts over the high point", lambda structure: True, open_with_tree_and_cuts),
)


def methods_for(form: Form) -> list[Method]:
    return [method for method in TABLE if method.applies(structure_of(form))]


def run_applicable_methods(subsolver: Subsolver) -> None:
    """Run each method that applies to the problem in turn, until the search is finished."""
    structure, moves = structure_of(subsolver.form), structure_of(subsolver.form).actions
    may_swap = moves.are_binary and moves.have_a_budget and moves.have_nonnegative_fees
    for method in methods_for(subsolver.form):
        if not subsolver.should_continue() or subsolver.deadline.passed:
            return
        subsolver.publish(SearchState(method=method.name))
        try:
            if method.wants_a_start and may_swap:
                may_swap = False
                try_greedy_and_swaps(subsolver, structure)
            method.run(subsolver, structure)
        except (SolverError, MemoryError) as error:
            name = plain_description(method.name)
            logger.warning('The method "%s" failed, so the next method takes over: %r', name, error)
