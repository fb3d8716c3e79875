"""How the search begins on a problem without a structure, in the caller's own process."""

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
"""Up to here, a round of cuts takes less time than a worker takes to start."""
_QUICK_ROWS, _QUICK_NONZEROS = 1_000, 500_000
"""The tree cannot pause within an LP, so a larger one is left to a worker."""
_GLANCE_IF_DENSE, _GLANCE_IF_SPARSE = 0.15, 0.03
"""Seconds for the tree, before cuts may be tried. Those seldom win on dense rows."""
_CUTS_SECONDS, _TREE_SECONDS = 0.5, 4.0
"""For rounds of cuts, and for all of the opening if the tree suits. The second worker waits
for the opening's core, so that must not last."""
_CONFIRMATION_SECONDS = 1.5
"""The second run takes up to a second, and to start it over in a worker would take longer."""
_RARE_OBJECTIONS = 0.03
"""With fewer for each node, the work is plain integer programming, which an engine does better."""


def open_with_tree_and_cuts(subsolver: Subsolver, structure: Structure) -> None:
    """The tree, and cuts if they may pay."""
    form, deadline = subsolver.form, subsolver.deadline
    is_small = form.rows.matrix.nnz <= _SMALL_NONZEROS
    suits = (structure.has_few_lps or suits_a_tree(form)) and _lp_is_quick(form)
    if not is_small and not suits:
        return

    seconds = _TREE_SECONDS if suits else _CUTS_SECONDS
    if suits and structure.has_few_lps:
        seconds = math.inf  # the tree is small, and no worker would do better
    subsolver.deadline = opening = deadline.part(most=seconds)
    tree = Tree.at_root(subsolver, form.most_value)
    if tree is not None:
        glance = _GLANCE_IF_DENSE if has_dense_rows(form) else _GLANCE_IF_SPARSE
        with contextlib.suppress(OutOfTime):
            tree.grow(opening.part(most=glance))
    needs_an_engine = tree is None or not suits or tree.objections_per_visit < _RARE_OBJECTIONS
    if is_small and needs_an_engine and subsolver.catch_up():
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
    if subsolver.known.met and subsolver.catch_up():  # only the confirmation is left
        subsolver.deadline = deadline.part(most=_CONFIRMATION_SECONDS)
        with contextlib.suppress(OutOfTime):
            cuts(subsolver)
