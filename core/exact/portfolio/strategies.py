"""Choose the subsolvers that run in worker processes for a given problem and thread count.

With several threads, the search of `special/blocking.py` runs in a worker at the same time as
duality or a master problem without y. The other workers add cuts. If CP-SAT is installed and suits
the problem, which needs integer variables, one worker runs CP-SAT with all spare threads, and stops
each round at the first point that can be cut off. Another worker runs HiGHS for longer, to raise
the bound. Otherwise one worker runs HiGHS, and the other runs the tree search. If only one thread
is left for cuts, a single worker runs CP-SAT or HiGHS, and may alternate it with the tree search.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

from ...problem.form import Form
from ...solvers import cpsat
from ..general.cut_and_branch import CutAndBranch
from ..general.tree import suits_a_tree
from ..search.subsolver import Subsolver
from ..special.blocking import solve_by_blocking
from ..structure.structure import structure_of
from .methods import methods_for

Strategy = Callable[[Subsolver], None]
"""The function that one subsolver runs. It is pickled for a worker, so it cannot be local."""
_ALONE_SECONDS, _PATIENT_SECONDS = 0.5, 5.0
"""Seconds for which the first method runs alone before a worker joins it: normally, and on problems
where cuts seldom help. The second wait is longer because a worker slows the first method if the
processor's cores share hardware.
"""
_FOR_THE_BOUND = CutAndBranch("highspy", waits_for_bound=True, solves_high_point=True)


def seconds_alone(form: Form) -> float:
    """Return how many seconds the search runs in the caller's process before a worker joins it."""
    wants_worker = methods_for(form)[0].wants_cuts_early and not structure_of(form).has_few_lps
    return _ALONE_SECONDS if wants_worker else _PATIENT_SECONDS


def _default(form: Form, threads: int) -> list[Strategy]:
    """Return the search strategy of each worker process for the method "auto".

    The last worker starts when the methods in the caller's process have ended. The others may start
    while those methods are still running.
    """
    if threads > 1 and methods_for(form)[0].runs_beside_blocking:
        return [_blocking, *_with_cuts(form, threads - 1)]
    return _with_cuts(form, threads)


def _blocking(subsolver: Subsolver) -> None:
    solve_by_blocking(subsolver, structure_of(subsolver.form))


def _with_cuts(form: Form, threads: int) -> list[Strategy]:
    if not cpsat.is_installed() or not _suits_cpsat(form):
        if threads == 1:
            return [replace(_FOR_THE_BOUND, tree_share=1)]
        return [_FOR_THE_BOUND, CutAndBranch("highspy", waits_for_bound=False, tree_share=math.inf)]
    suits = suits_a_tree(form)
    if threads == 1:
        alone = CutAndBranch(cpsat.WITH_LP, waits_for_bound=False, solves_high_point=True)
        return [replace(alone, tree_share=1 if suits else 0)]
    return [
        CutAndBranch(cpsat.WITH_LP, waits_for_bound=False, threads=threads - 1),
        replace(_FOR_THE_BOUND, tree_share=2 if suits else 0),
    ]


def threads_of(strategy: Strategy) -> int:
    return strategy.threads if isinstance(strategy, CutAndBranch) else 1


def _suits_cpsat(form: Form) -> bool:
    bounded = form.model()
    bounded.lower, bounded.upper = form.least, form.most
    return form.cost_is_integer and form.value_is_integer and cpsat.accepts(bounded)


def _paper(form: Form, threads: int) -> list[Strategy]:
    from ..general.as_published import as_published  # Imported late, so "auto" starts sooner.

    return [as_published]


METHODS: dict[str, Callable[[Form, int], list[Strategy]]] = {"auto": _default, "paper": _paper}
