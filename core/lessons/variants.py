"""Random variants of a problem, so that each student can get different coefficients.

A variant has the same variables and constraints as the original, and its numbers keep their signs.
"""

from __future__ import annotations

import re
from dataclasses import replace
from numbers import Integral

import numpy as np
from numpy.random import Generator

from ..arithmetic.arrays import Floats
from ..errors import InputError
from ..problem.problem import Problem
from ..problem.scaled import round_result
from ..processes.clock import Deadline, OutOfTime
from ..rewriting.forms import form_of
from ..views.choices import choices_of, small_census

_CHANGE = 0.3
"""The largest relative change of a coefficient, before rounding. A change of 1 in the last decimal
place is always allowed.
"""
_TRIES, _DECIMALS = 30, 6
MOST_SEED = 2**32 - 1


def variant(problem: Problem, seed: int, time_limit: float | None = None) -> Problem:
    """Return a copy of the problem with random changes to its coefficients, chosen by `seed`.

    Up to 30 candidates are drawn. The first whose high-point bound differs from its optimum is
    returned, or else the first that has an optimum.

    The objectives and the follower's inequalities change. Products of x and y, equations and the
    leader's constraints stay as they are. So does an inequality whose coefficients of y are all 1
    or −1, because it usually states a logical rule such as "at most one of these".
    """
    if not isinstance(seed, Integral) or not 0 <= int(seed) <= MOST_SEED:
        raise InputError(f"The seed is {seed}; it must be an integer from 0 to {MOST_SEED:,}.")
    random, deadline, found = np.random.default_rng(seed), Deadline(time_limit), []
    try:
        small_census(form_of(problem), deadline)
        for _ in range(_TRIES):
            drawn = _drawn(problem, random, seed)
            has_solution, has_gap = _has_optimum_and_gap(drawn, deadline)
            if has_gap:
                return drawn
            found += [drawn] if has_solution else []
    except OutOfTime:
        raise InputError(
            "The time limit ran out before a problem for this seed was found."
        ) from None
    if not found:
        raise InputError(
            f"None of the {_TRIES} random variants for this seed has an optimum. Try another seed."
        )
    return found[0]


def name_and_seed(problem: Problem) -> tuple[str, int] | None:
    """Return the original problem's name and the seed, if `problem` has a name that `variant`
    gives.
    """
    named = re.fullmatch(r"(.*), seed ([0-9]{1,10})", problem.name, re.DOTALL)
    return (named[1], int(named[2])) if named else None


def is_variant(problem: Problem, original: Problem) -> bool:
    """Return whether `problem` is one of the random copies of `original` that `variant` draws.

    The seed is read from the name of `problem`. No problem is solved for this test.
    """
    named = name_and_seed(problem)
    if named is None or named[0] != original.name:
        return False
    random = np.random.default_rng(named[1])
    return any(_drawn(original, random, named[1]) == problem for _ in range(_TRIES))


def _drawn(problem: Problem, random: Generator, seed: int) -> Problem:
    """Return one candidate variant, with randomly changed objectives and follower inequalities."""
    A, B, b = problem.A.copy(), problem.B.copy(), problem.b.copy()
    for i, relation in enumerate(problem.relations):
        spans = [slice(*matrix.indptr[i : i + 2]) for matrix in (A, B)]
        is_a_rule = (np.abs(B.data[spans[1]]) == 1).all()
        if relation != "=" and not is_a_rule:
            A.data[spans[0]] = _perturbed(A.data[spans[0]], random)
            B.data[spans[1]] = _perturbed(B.data[spans[1]], random)
            b[i] = _perturbed(b[i : i + 1], random)[0]
    d, p = _perturbed(problem.d, random), _perturbed(problem.p, random)
    for sign in (1, -1):  # Objectives that are equal or opposite in y stay so.
        if problem.d.any() and (problem.p == sign * problem.d).all():
            p = sign * d
    name, c = f"{problem.name}, seed {seed}", _perturbed(problem.c, random)
    return replace(problem, A=A, B=B, b=b, c=c, p=p, d=d, name=name, description="")


def _perturbed(values: Floats, random: Generator) -> Floats:
    """Return the values with a random change to each.

    No value becomes 0, changes its sign, or gets more decimals than the values had.
    """
    step = next(
        (10.0**-k for k in range(_DECIMALS) if (values == values.round(k)).all()), 10.0**-_DECIMALS
    )
    steps = np.round(np.abs(values) / step)
    reach = np.maximum(1, np.round(_CHANGE * steps))
    moved = np.maximum(1, steps + np.round(random.uniform(-1, 1, len(values)) * reach))
    return np.array([round_result(value) for value in np.sign(values) * moved * step], float)


def _has_optimum_and_gap(problem: Problem, deadline: Deadline) -> tuple[bool, bool]:
    """Return whether the problem has an optimum, and whether its high-point bound is weaker.

    If the problem's networks give only a bound, return whether some x is feasible, and `False`.
    """
    try:
        census = small_census(form_of(problem), deadline)
    except InputError:
        return False, False
    if not census.form.origin.is_exact:  # Its networks give only a bound, not the optimum.
        return bool(census.is_feasible.any()), False
    optimum = min(choice.outcome.bound for choice in choices_of(census, deadline))
    has_solution = bool(np.isfinite(optimum))
    return has_solution, has_solution and census.source.high_point(deadline).bound < optimum
