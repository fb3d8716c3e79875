"""The library's functions for networks and bounds. `public.py` lists all public names."""

from __future__ import annotations

import contextlib
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

from .bounds.models import Models
from .bounds.pipeline import build_network
from .bounds.settings import DEFAULT_FORM, DEFAULT_RULE, METHODS, ROUNDS, Settings
from .curves.given import bound_of_networks
from .curves.scheduler import Scheduler
from .curves.smallest_budget import next_budget, with_smallest_budget
from .errors import InputError, choose
from .exact.checking.rounded_prices import without_nearly_tight_constraints
from .exact.checking.verify import Verdict, verify
from .exact.remarks import pessimistic_faults
from .exact.solve import solve
from .network.algorithm1_reduction import reduced
from .network.budgets import check_budget
from .network.merge_rules import Merge
from .network.network import Network
from .network.state_based import minimal_network, state_based_network
from .problem.checks import as_number
from .problem.problem import Problem
from .processes.callbacks import Latest, ignore
from .processes.clock import Deadline, OutOfTime
from .processes.hard_limit import hard_limit
from .results import Bound, Sweep, unanswered
from .rewriting.forms import form_of, optimistic_form_of
from .rewriting.products import at_prices

DEFAULT_BUDGETS = (1, 2, 4, 8, 16, 32, 64)
"""Each doubles the last, since a curve of bounds is read on a logarithmic axis."""


def state_network(problem: Problem, order: str | Sequence[str] = "natural") -> Network:
    """Build the exact network with one node for each state A x that the follower can answer.

    Args:
        problem: Its leader variables in follower rows must be binary, or integers with a range. For
            a continuous one, see `gridded`.
        order: Of the layers: "natural" is as the problem lists its variables. The others are
            "paper", "impact", "value", and a list of the names of the leader's variables.

    Returns:
        A `Network` in which each path ends at the follower's best value for its x.

    Raises:
        InputError: For an unknown option, an unbounded follower, or a problem that needs a grid or
            a range first.
        TooLargeError: If the network would pass the limit on nodes. `approximate_network` keeps to
            a budget.
        SolverError: If a solver failed, or floating point allows no reliable answer.
    """
    return state_based_network(form_of(problem), order).network


def reduced_network(problem: Problem, order: str | Sequence[str] = "natural") -> Network:
    """Build the smallest exact network for an order: all symmetric nodes are merged.

    Args:
        problem: Its leader variables in follower rows must be binary, or integers with a range. For
            a continuous one, see `gridded`.
        order: Of the layers: "natural" is as the problem lists its variables. The others are
            "paper", "impact", "value", and a list of the names of the leader's variables.

    Returns:
        A `Network` in which each path ends at the follower's best value for its x.

    Raises:
        InputError: For an unknown option, an unbounded follower, or a problem that needs a grid or
            a range first.
        TooLargeError: If the network would pass the limit on nodes. `approximate_network` keeps to
            a budget.
        SolverError: If a solver failed, or floating point allows no reliable answer.
    """
    return minimal_network(form_of(problem), order)


def approximate_network(
    problem: Problem,
    budget: int,
    *,
    merge: Merge = DEFAULT_RULE,
    order: str | Sequence[str] | None = None,
    strengthen: str = DEFAULT_FORM,
    reduce: bool = True,
    time_limit: float | None = None,
) -> Network:
    """Build a network with at most `budget` nodes in each layer.

    Args:
        problem: Its leader variables in follower rows must be binary, or integers with a range. For
            a continuous one, see `gridded`.
        budget: The most nodes that a layer may have.
        merge: How a network keeps to its budget. "paper" and "guided" merge nodes from the root
            down, "split" grows the network where the bound is set, and "best" takes the best of
            splitting and guided merging. Your own function `f(layer, budget)` gets a `WideLayer`,
            and returns a group number for each node.
        order: Of the layers: "natural", "paper", "impact", "value", or a list of the names of the
            leader's variables. The default is the rule's own.
        strengthen: Lower each merged terminal's value by max-min over the x in its "box" or on its
            "paths", or "none". With "auto", only "best" does so, where corners stop paying.
        reduce: Whether to merge symmetric nodes at the end. Without it the boxes stay as built.
        time_limit: Seconds. At the limit you get the best network so far, and a warning.

    Returns:
        A `Network` in which each path ends at a value that is no better for the follower than its
        true best.

    Raises:
        InputError: For an unknown option, an unbounded follower, or a problem that needs a grid or
            a range first; and if the time limit comes before any network.
        SolverError: If a solver failed, or floating point allows no reliable answer.
    """
    deadline = Deadline(time_limit)
    settings = Settings(merge, order, strengthen)
    check_budget(budget)
    with hard_limit(deadline), contextlib.suppress(OutOfTime):
        if settings.splits:
            scheduler = Scheduler(problem, settings, one_network=True)
            network, late = scheduler.network_within(budget, deadline)
        else:
            network, late = build_network(Models(form_of(problem), settings), budget, deadline)
        if late and time_limit is not None:
            weaker = "The time limit came first: the network is valid, but weaker."
            warnings.warn(weaker, stacklevel=2)
        return reduced(network) if reduce else network
    raise InputError(f"The time limit of {time_limit:g} s came before any network was built.")


def bound(
    problem: Problem,
    method: str = "flow",
    *,
    budget: int | None = None,
    network: Network | Mapping[str, Network] | None = None,
    merge: Merge = DEFAULT_RULE,
    order: str | Sequence[str] | None = None,
    strengthen: str = DEFAULT_FORM,
    rounds: int = ROUNDS,
    lp: bool = False,
    solver: str = "highs",
    time_limit: float | None = None,
    progress: Callable[[Bound], None] = ignore,
) -> Bound:
    """Prove a bound on the leader's optimum, as in `bound(problem, budget=8).bound`.

    Args:
        problem: Its leader variables in follower rows must be binary, or integers with a range. For
            a continuous one, see `gridded`.
        method: "flow" solves the flow model of a network. "indicator" has one binary for each state
            instead. "hpr" is the high point, where the leader chooses y as well.
        budget: The most nodes that a layer may have, for "flow". Without one the network is exact,
            and so the bound is the optimum, unless ties are pessimistic and the result says
            otherwise. With several followers, the budget holds for the network of each.
        network: A network of this problem to use in place of building one, or a dictionary with
            networks of its followers. If a network has values from `with_values`, the bound rests
            on them, and the result says so.
        merge: How a network keeps to its budget. "paper" and "guided" merge nodes from the root
            down, "split" grows the network where the bound is set, and "best" takes the best of
            splitting and guided merging. Your own function `f(layer, budget)` gets a `WideLayer`,
            and returns a group number for each node.
        order: Of the layers: "natural", "paper", "impact", "value", or a list of the names of the
            leader's variables. The default is the rule's own.
        strengthen: Lower each merged terminal's value by max-min over the x in its "box" or on its
            "paths", or "none". With "auto", only "best" does so, where corners stop paying.
        rounds: The most rounds of max-min for one terminal.
        lp: Whether to solve only the model's LP relaxation, which is weaker.
        solver: "highs", "cbc" or "gurobi".
        time_limit: Seconds. At the limit you get the best bound that is proven by then.
        progress: It is called with each `Bound` on the way.

    Returns:
        A `Bound`: from below if the leader minimises, and else from above.

    Raises:
        InputError: For an unknown option, an unbounded follower, or a problem that needs a grid or
            a range first.
        TooLargeError: If an exact network is needed, and would pass the limit on nodes.
        SolverError: If a solver failed, or floating point allows no reliable answer.
    """
    deadline = Deadline(time_limit)
    settings = Settings(
        merge=merge, order=order, strengthen=strengthen, rounds=rounds, lp=lp, solver=solver
    )
    choose(METHODS, method, "method")
    if budget is not None:
        check_budget(budget)
    for_building = Settings(merge, order, strengthen) != Settings() or budget is not None
    if network is not None and (for_building or method != "flow"):
        raise InputError(
            "A given network is used as it is, in the flow model. Leave out method, budget, merge, "
            "order and strengthen."
        )
    latest = Latest(unanswered(problem, method, lp, budget), progress)
    with hard_limit(deadline):
        if network is not None:
            return bound_of_networks(form_of(problem), network, settings, deadline)
        return Scheduler(problem, settings).bound(method, budget, deadline, latest)
    return replace(latest.result, seconds=deadline.elapsed)


def sweep(
    problem: Problem,
    budgets: Iterable[int] = DEFAULT_BUDGETS,
    *,
    merge: Merge = DEFAULT_RULE,
    order: str | Sequence[str] | None = None,
    strengthen: str = DEFAULT_FORM,
    rounds: int = ROUNDS,
    lp: bool = False,
    solver: str = "highs",
    time_limit: float | None = None,
    progress: Callable[[Sweep], None] = ignore,
) -> Sweep:
    """Show what a bigger budget buys: the flow model's bound at each of several budgets.

    `print(sweep(problem, [1, 4, 16]).summary())` shows them as a table.

    Args:
        problem: Its leader variables in follower rows must be binary, or integers with a range. For
            a continuous one, see `gridded`.
        budgets: The most nodes that a layer may have, for each point.
        merge: How a network keeps to its budget. "paper" and "guided" merge nodes from the root
            down, "split" grows the network where the bound is set, and "best" takes the best of
            splitting and guided merging. Your own function `f(layer, budget)` gets a `WideLayer`,
            and returns a group number for each node.
        order: Of the layers: "natural", "paper", "impact", "value", or a list of the names of the
            leader's variables. The default is the rule's own.
        strengthen: Lower each merged terminal's value by max-min over the x in its "box" or on its
            "paths", or "none". With "auto", only "best" does so, where corners stop paying.
        rounds: The most rounds of max-min for one terminal.
        lp: Whether to solve only the model's LP relaxation, which is weaker.
        solver: "highs", "cbc" or "gurobi".
        time_limit: Seconds, for all budgets together. By default there is no limit.
        progress: It is called with the `Sweep` so far, after each point.

    Returns:
        A `Sweep` with the high point and a `Bound` for each budget. Its `continued` goes on from
        there.

    Raises:
        InputError: For an unknown option, an unbounded follower, or a problem that needs a grid or
            a range first.
        SolverError: If a solver failed, or floating point allows no reliable answer.
    """
    deadline = Deadline(time_limit)
    settings = Settings(
        merge=merge, order=order, strengthen=strengthen, rounds=rounds, lp=lp, solver=solver
    )
    return Scheduler(problem, settings).sweep(list(budgets), deadline, progress)


def smallest_budget(
    problem: Problem,
    gap: float,
    *,
    objective: float | None = None,
    merge: Merge = DEFAULT_RULE,
    order: str | Sequence[str] | None = None,
    strengthen: str = DEFAULT_FORM,
    rounds: int = ROUNDS,
    lp: bool = False,
    solver: str = "highs",
    time_limit: float | None = None,
    progress: Callable[[Sweep], None] = ignore,
) -> Sweep:
    """Search for the smallest budget whose bound comes within a gap of the optimum.

    The budget doubles until it reaches the gap, and bisection then closes in. The curves of
    "paper", "guided" and your own function can dip, so with them a still smaller budget may exist.

    Args:
        problem: Its leader variables in follower rows must be binary, or integers with a range. For
            a continuous one, see `gridded`.
        gap: |objective − bound| / |objective|, such as 0.05.
        objective: The optimum, if you know it. Otherwise the best solution that is found in half of
            the time stands for it.
        merge: How a network keeps to its budget. "paper" and "guided" merge nodes from the root
            down, "split" grows the network where the bound is set, and "best" takes the best of
            splitting and guided merging. Your own function `f(layer, budget)` gets a `WideLayer`,
            and returns a group number for each node.
        order: Of the layers: "natural", "paper", "impact", "value", or a list of the names of the
            leader's variables. The default is the rule's own.
        strengthen: Lower each merged terminal's value by max-min over the x in its "box" or on its
            "paths", or "none". With "auto", only "best" does so, where corners stop paying.
        rounds: The most rounds of max-min for one terminal.
        lp: Whether to solve only the model's LP relaxation, which is weaker.
        solver: "highs", "cbc" or "gurobi".
        time_limit: Seconds, for the whole search. By default there is no limit.
        progress: It is called with the `Sweep` so far, after each point.

    Returns:
        A `Sweep` of the budgets that were tried. Its `smallest_budget` is `None` if none of them
        reached the gap. None is tried if no solution is found in time.

    Raises:
        InputError: For an unknown option, an unbounded follower, or a problem that needs a grid or
            a range first; and if the problem has no solution to measure the gap against.
        SolverError: If a solver failed, or floating point allows no reliable answer.
    """
    deadline = Deadline(time_limit)
    settings = Settings(
        merge=merge, order=order, strengthen=strengthen, rounds=rounds, lp=lp, solver=solver
    )
    if not gap >= 0:
        raise InputError(f"The gap is {gap}; it must be 0 or more.")
    scheduler = Scheduler(problem, settings)
    result = scheduler.result()
    with hard_limit(deadline):
        scheduler.team(deadline)  # it refuses a problem that has no network, before any solve
        if objective is None:
            solution = solve(problem, time_limit=deadline.left / 2)
            objective = solution.objective
            if objective is None and solution.status != "time_limit":
                raise InputError(f"A gap needs a solution, and there is none ({solution.status}).")
    while objective is not None and not deadline.passed and (budget := next_budget(result)):
        scheduler.sweep([budget], deadline)
        result = replace(with_smallest_budget(scheduler.result(), gap, objective), scheduler=None)
        progress(result)
    return replace(result, scheduler=None)


def check(problem: Problem, x: Mapping[str, float], y: Mapping[str, float]) -> Verdict:
    """Check anyone's solution: its bounds and rows, and that the follower would answer so.

    A pessimistic follower must have no best answer that is worse for the leader or breaks a row.

    Args:
        problem: Any problem that `solve` takes.
        x: The leader's values, by name. A variable that is not named is 0.
        y: The follower's values, likewise.

    Returns:
        An object with `summary()` and these fields: `feasible`; `faults`, a sentence for each thing
        that is wrong; and `objective`, the leader's at this point.

    Raises:
        InputError: For a name that is no variable of that player, a value that is no number, or a
            problem that `solve` refuses.
        SolverError: If a solver failed, or floating point allows no reliable answer.
    """
    values: dict[str, float] = {}
    for player, variables, given in (("leader", problem.x, x), ("follower", problem.y, y)):
        if unknown := set(given) - {v.name for v in variables}:
            raise InputError(f"The solution names {min(unknown)}, which is no {player} variable.")
        values |= {name: as_number(value, f"The value of {name}") for name, value in given.items()}
    form = optimistic_form_of(at_prices(without_nearly_tight_constraints(problem, values), values))
    point = form.chain.forward(values)
    verdict = verify(form, point, problem if problem.products else None)
    return replace(
        verdict, faults=verdict.faults or tuple(pessimistic_faults(problem, form, point))
    )
