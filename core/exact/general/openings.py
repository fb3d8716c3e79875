"""The first phase of the search on a problem without special structure.

This phase runs in the caller's process, because many problems are solved before a worker starts.
"""

from __future__ import annotations

import contextlib
import math

from ...problem.form import Form
from ...processes.clock import Deadline, OutOfTime
from ..search.subsolver import Subsolver
from ..structure.structure import Structure
from .cut_and_branch import CutAndBranch
from .tree import Tree, has_dense_rows, suits_a_tree

_SMALL_NONZEROS = 1_000
"""Up to this number of nonzero coefficients, a round of cuts is faster than starting a worker."""
_QUICK_ROWS, _QUICK_NONZEROS = 1_000, 500_000
"""The most constraints and nonzero coefficients for which the tree search runs in the caller's
process. It cannot pause within an LP, so larger problems are left to a worker.
"""
_FIRST_TREE_SECONDS_IF_DENSE, _FIRST_TREE_SECONDS_IF_SPARSE = 0.15, 0.03
"""Seconds of tree search before cuts may be tried, if A is dense and if A is sparse. Cuts are
seldom faster than the tree when A is dense.
"""
_CUTS_SECONDS, _TREE_SECONDS = 0.5, 4.0
"""Seconds for rounds of cuts in the first phase, and for the entire phase if the tree search suits
the problem. Both are short because the last worker starts only after this phase. The second limit
does not apply to a linear follower with few leader decisions.
"""
_CONFIRMATION_SECONDS = 1.5
"""Extra seconds for confirming the incumbent in the caller's process. The confirming run takes up
to a second, and restarting it in a worker would take longer.
"""
_FEW_BETTER_RESPONSES = 0.03
"""If the follower has a better response at fewer than this fraction of the tree's nodes, the work
is mostly ordinary integer programming, at which a MIP solver is faster.
"""


def open_with_tree_and_cuts(subsolver: Subsolver, structure: Structure) -> None:
    """Start the search in this process with branch and bound, and with cuts if they may help."""
    form, deadline = subsolver.form, subsolver.deadline
    is_small = form.rows.matrix.nnz <= _SMALL_NONZEROS
    suits = (structure.has_few_lps or suits_a_tree(form)) and _lp_is_quick(form)
    if not is_small and not suits:
        return

    seconds = _TREE_SECONDS if suits else _CUTS_SECONDS
    if suits and structure.has_few_lps:
        seconds = math.inf  # The tree is small, so no worker would be faster.
    subsolver.deadline = opening = deadline.part(most=seconds)
    tree = Tree.at_root(subsolver, form.most_value)
    if tree is not None:
        first_seconds = (
            _FIRST_TREE_SECONDS_IF_DENSE if has_dense_rows(form) else _FIRST_TREE_SECONDS_IF_SPARSE
        )
        with contextlib.suppress(OutOfTime):
            tree.grow(opening.part(most=first_seconds))
    needs_an_engine = (
        tree is None or not suits or tree.better_responses_per_node < _FEW_BETTER_RESPONSES
    )
    if is_small and needs_an_engine and subsolver.should_continue():
        _try_cuts(subsolver, deadline)
    if tree is not None and suits:
        subsolver.deadline = opening
        tree.grow(opening)


def _lp_is_quick(form: Form) -> bool:
    matrices = form.rows.matrix, form.leader_rows.matrix
    rows, nonzeros = sum(m.shape[0] for m in matrices), sum(m.nnz for m in matrices)
    return bool(rows <= _QUICK_ROWS and nonzeros <= _QUICK_NONZEROS)


def _try_cuts(subsolver: Subsolver, deadline: Deadline) -> None:
    cuts = CutAndBranch("highspy", waits_for_bound=True)
    subsolver.deadline = deadline.part(most=_CUTS_SECONDS)
    with contextlib.suppress(OutOfTime):
        cuts(subsolver)
    if (
        subsolver.known.bound_meets_incumbent and subsolver.should_continue()
    ):  # Only the confirmation remains.
        subsolver.deadline = deadline.part(most=_CONFIRMATION_SECONDS)
        with contextlib.suppress(OutOfTime):
            cuts(subsolver)
