"""The library's verbs. Each takes a `Problem` and returns something that prints well."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from .arrays import as_number
from .bounds import sweeps
from .bounds.best import bounder_for
from .bounds.bounder import ignore
from .bounds.settings import DEFAULT_RULE, ROUNDS, Settings
from .clock import Deadline, OutOfTime
from .errors import InputError
from .form import best_form_of, form_of
from .network import Network, check_budget, exact_network, minimal_network
from .network.reduction import reduction
from .problem import Problem
from .results import Bound, Sweep
from .search.exact import solve
from .search.verify import Verdict, verify

DEFAULT_BUDGETS = (1, 2, 4, 8, 16, 32, 64)


def state_network(problem: Problem, order: str = "natural") -> Network:
    """One node for each state A x that the follower can answer."""
    return exact_network(form_of(problem), order).network


def reduced_network(problem: Problem, order: str = "natural") -> Network:
    """The smallest exact network for this order of the variables."""
    return minimal_network(form_of(problem), order)


def approximate_network(
    problem: Problem,
    budget: int,
    *,
    merge: str = DEFAULT_RULE,
    order: str | None = None,
    strengthen: str = "none",
    reduce: bool = True,
    time_limit: float | None = None,
) -> Network:
    """At most `budget` nodes per layer. Without `reduce`, the merged boxes stay as built.

    The rules that split solve models as they go. At a time limit they give their best so far,
    with a warning.
    """
    deadline = Deadline(time_limit)
    bounder = bounder_for(form_of(problem), Settings(merge, order, strengthen))
    check_budget(budget)
    try:
        network, late = bounder.network_within(budget, deadline)
    except OutOfTime:
        raise InputError(
            f"The time limit of {time_limit:g} s came before any network was built."
        ) from None
    if late and time_limit is not None:
        warnings.warn("The time limit came first: the network is valid, but weaker.", stacklevel=2)
    return reduction(network)[0] if reduce else network


def bound(
    problem: Problem,
    method: str = "flow",
    *,
    budget: int | None = None,
    merge: str = DEFAULT_RULE,
    order: str | None = None,
    strengthen: str = "none",
    rounds: int = ROUNDS,
    lp: bool = False,
    solver: str = "highs",
    time_limit: float | None = None,
    progress: Callable[[Bound], None] = ignore,
) -> Bound:
    """A proven bound by `hpr`, `indicator` or `flow`. Flow without a budget is exact."""
    deadline, settings = (
        Deadline(time_limit),
        Settings(merge, order, strengthen, rounds, lp, solver),
    )
    return bounder_for(form_of(problem), settings).bound(method, budget, deadline, progress)


def sweep(
    problem: Problem,
    budgets: Iterable[int] = DEFAULT_BUDGETS,
    *,
    time_limit: float | None = None,
    progress: Callable[[Sweep], None] = ignore,
    **settings: Any,
) -> Sweep:
    """The flow bound at each budget, within one time limit. `settings` are those of `bound`."""
    deadline = Deadline(time_limit)
    bounder = bounder_for(form_of(problem), Settings(**settings))
    return sweeps.sweep(bounder, budgets, deadline, progress)


def smallest_budget(
    problem: Problem,
    gap: float,
    *,
    objective: float | None = None,
    time_limit: float | None = None,
    progress: Callable[[Sweep], None] = ignore,
    **settings: Any,
) -> Sweep:
    """Search for the smallest budget whose bound is within the relative `gap` of `objective`.

    Without an `objective`, the best solution found in half of the time stands for it.
    """
    deadline = Deadline(time_limit)
    bounder = bounder_for(form_of(problem), Settings(**settings))
    if objective is None:
        solution = solve(problem, time_limit=deadline.left / 2)
        if (objective := solution.objective) is None:
            raise InputError(f"A gap needs a solution, and there is none ({solution.status}).")
    return sweeps.smallest_budget(bounder, gap, objective, deadline, progress)


def check(problem: Problem, x: Mapping[str, float], y: Mapping[str, float]) -> Verdict:
    """Whether (x, y) is bilevel feasible. A variable that is not named is 0."""
    point = []
    for player, variables, given in (("leader", problem.x, x), ("follower", problem.y, y)):
        if unknown := set(given) - {v.name for v in variables}:
            raise InputError(f"The solution names {min(unknown)}, which is no {player} variable.")
        point += [as_number(given.get(v.name, 0), f"The value of {v.name}") for v in variables]
    form = best_form_of(problem)
    return verify(form, form.from_users_units(point))
