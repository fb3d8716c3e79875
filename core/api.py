"""The library's functions for networks and bounds. `public.py` lists all public names."""

from __future__ import annotations

import contextlib
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

from .bounds.models import Models
from .bounds.pipeline import build_network
from .bounds.settings import DEFAULT_RULE, DEFAULT_STRENGTHENING, METHODS, ROUNDS, Settings
from .curves.given import bound_of_networks
from .curves.scheduler import Scheduler
from .curves.smallest_budget import next_budget, with_smallest_budget
from .errors import InputError, choose
from .exact.checking.rounded_prices import without_nearly_tight_constraints
from .exact.checking.verify import CheckResult, verify
from .exact.extra_checks import pessimistic_faults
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
from .results import Bound, Sweep, bound_not_found
from .rewriting.forms import form_of, optimistic_form_of
from .rewriting.products import at_prices

DEFAULT_BUDGETS = (1, 2, 4, 8, 16, 32, 64)
"""The default budgets of a sweep. They double, because charts use a logarithmic budget axis."""


def state_network(problem: Problem, order: str | Sequence[str] = "natural") -> Network:
    """Build the state-based network, which is exact and has one node for each state A x.

    States at which the follower has no feasible response are left out.

    Args:
        problem: Each leader variable that appears in the follower's problem must be binary, or an
            integer with finite bounds. For a continuous one, see `gridded`.
        order: The order of the leader's variables in the layers. "natural" is the order in which
            the problem lists them. You can also give "paper", "impact", "value" or a list of names.

    Returns:
        A `Network` in which the path of each x ends at the follower's optimal value for that x.

    Raises:
        InputError: If an option is unknown, the follower's problem is unbounded, or a linking
            variable needs a grid or finite bounds.
        TooLargeError: If the network would have too many nodes. Use `approximate_network` with a
            budget instead.
        SolverError: If a solver fails, or rounding errors make the result unreliable.

    Example:
        >>> import valuenet.core as vn
        >>> vn.state_network(vn.read("symmetry")).widths
        [1, 2, 3, 6]
    """
    return state_based_network(form_of(problem), order).network


def reduced_network(problem: Problem, order: str | Sequence[str] = "natural") -> Network:
    """Build the smallest exact network for a variable order, by merging all symmetric nodes.

    Args:
        problem: Each leader variable that appears in the follower's problem must be binary, or an
            integer with finite bounds. For a continuous one, see `gridded`.
        order: The order of the leader's variables in the layers. "natural" is the order in which
            the problem lists them. You can also give "paper", "impact", "value" or a list of names.

    Returns:
        A `Network` in which the path of each x ends at the follower's optimal value for that x.

    Raises:
        InputError: If an option is unknown, the follower's problem is unbounded, or a linking
            variable needs a grid or finite bounds.
        TooLargeError: If the network would have too many nodes. Use `approximate_network` with a
            budget instead.
        SolverError: If a solver fails, or rounding errors make the result unreliable.

    Example:
        >>> import valuenet.core as vn
        >>> network = vn.reduced_network(vn.read("symmetry"))
        >>> network.widths
        [1, 2, 2, 3]
        >>> network.value({"x1": 0, "x2": 0, "x3": 1})
        -2.0
    """
    return minimal_network(form_of(problem), order)


def approximate_network(
    problem: Problem,
    budget: int,
    *,
    merge: Merge = DEFAULT_RULE,
    order: str | Sequence[str] | None = None,
    strengthen: str = DEFAULT_STRENGTHENING,
    reduce: bool = True,
    time_limit: float | None = None,
) -> Network:
    """Build a network with at most `budget` nodes in each layer.

    Args:
        problem: Each leader variable that appears in the follower's problem must be binary, or an
            integer with finite bounds. For a continuous one, see `gridded`.
        budget: The maximum number of nodes in a layer.
        merge: The merge rule, which keeps each layer within the budget. "paper" and "guided" merge
            nodes, one layer after another. "split" starts with one terminal, and repeatedly splits
            the terminal that the relaxed solution uses. "best" tries both splitting and guided
            merging, and keeps the better network. You can also pass a function `f(layer, budget)`,
            which receives a `WideLayer` and returns a group number for each node.
        order: The order of the leader's variables in the layers: "natural", "paper", "impact",
            "value" or a list of names. By default the merge rule chooses the order.
        strengthen: How max-min strengthening tightens the value of each merged terminal. "box" uses
            every x whose state is in the terminal's box, and "paths" only the x that reach the
            terminal. "none" turns strengthening off. With "auto", only the rule "best" strengthens,
            and only if the linking variables have more than 14 binary digits in total.
        reduce: If true, symmetric nodes are merged at the end. If false, each node keeps the box of
            states that it was built with.
        time_limit: The limit in seconds. If it is reached, you get the best network so far and a
            warning.

    Returns:
        A `Network` in which the path of each x ends at the follower's optimal value for that x, or
        at a value that is worse for the follower.

    Raises:
        InputError: If an option is unknown, the follower's problem is unbounded, a linking variable
            needs a grid or finite bounds, or time runs out before any network is built.
        SolverError: If a solver fails, or rounding errors make the result unreliable.

    Example:
        >>> import valuenet.core as vn
        >>> network = vn.approximate_network(vn.read("climb"), budget=2)
        >>> max(network.widths), network.exact
        (2, False)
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
            weaker = "The time limit was reached. The network is valid, but may be weaker."
            warnings.warn(weaker, stacklevel=2)
        return reduced(network) if reduce else network
    raise InputError(f"The time limit of {time_limit:g} s ran out before a network was built.")


def bound(
    problem: Problem,
    method: str = "flow",
    *,
    budget: int | None = None,
    network: Network | Mapping[str, Network] | None = None,
    merge: Merge = DEFAULT_RULE,
    order: str | Sequence[str] | None = None,
    strengthen: str = DEFAULT_STRENGTHENING,
    rounds: int = ROUNDS,
    lp: bool = False,
    solver: str = "highs",
    time_limit: float | None = None,
    progress: Callable[[Bound], None] = ignore,
) -> Bound:
    """Compute a proven bound on the leader's optimum.

    Args:
        problem: Each leader variable that appears in the follower's problem must be binary, or an
            integer with finite bounds. For a continuous one, see `gridded`.
        method: "flow" solves the flow model of a network. "indicator" solves a model with one
            binary variable for each state. "hpr" solves the high-point relaxation, in which the
            leader also chooses y.
        budget: The maximum number of nodes in a layer, for the method "flow". Without a budget the
            network is exact, and the bound equals the optimum. Some pessimistic problems are an
            exception, and the result then says so. With several followers, the budget applies to
            each follower's network separately.
        network: An existing network of this problem to use, or a dictionary of networks by the
            names of its followers. If you set terminal values with `with_values`, the bound is
            valid only if those values are, and the result says so.
        merge: The merge rule, which keeps each layer within the budget. "paper" and "guided" merge
            nodes, one layer after another. "split" starts with one terminal, and repeatedly splits
            the terminal that the relaxed solution uses. "best" tries both splitting and guided
            merging, and keeps the better network. You can also pass a function `f(layer, budget)`,
            which receives a `WideLayer` and returns a group number for each node.
        order: The order of the leader's variables in the layers: "natural", "paper", "impact",
            "value" or a list of names. By default the merge rule chooses the order.
        strengthen: How max-min strengthening tightens the value of each merged terminal. "box" uses
            every x whose state is in the terminal's box, and "paths" only the x that reach the
            terminal. "none" turns strengthening off. With "auto", only the rule "best" strengthens,
            and only if the linking variables have more than 14 binary digits in total.
        rounds: The maximum number of rounds of max-min strengthening for each terminal.
        lp: If true, only the model's LP relaxation is solved. Its bound may be weaker.
        solver: The MIP solver to use: "highs", "cbc" or "gurobi".
        time_limit: The limit in seconds. If it is reached, you get the best bound proven so far.
        progress: A function that is called with each intermediate `Bound`.

    Returns:
        A `Bound`. It is a lower bound if the leader minimises, and an upper bound otherwise.

    Raises:
        InputError: If an option is unknown, the follower's problem is unbounded, or a linking
            variable needs a grid or finite bounds.
        TooLargeError: If an exact network is needed, and would have too many nodes.
        SolverError: If a solver fails, or rounding errors make the result unreliable.

    Example:
        >>> import valuenet.core as vn
        >>> problem = vn.read("climb")
        >>> vn.bound(problem, budget=4).bound
        17.0
        >>> vn.bound(problem).bound  # Without a budget, the bound is the optimum.
        19.0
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
            "The argument network cannot be combined with options for building a network. Your "
            'network is used unchanged, with the method "flow". Leave out the arguments method, '
            "budget, merge, order and strengthen."
        )
    latest = Latest(bound_not_found(problem, method, lp, budget), progress)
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
    strengthen: str = DEFAULT_STRENGTHENING,
    rounds: int = ROUNDS,
    lp: bool = False,
    solver: str = "highs",
    time_limit: float | None = None,
    progress: Callable[[Sweep], None] = ignore,
) -> Sweep:
    """Compute the flow model's bound at several budgets, to show how it depends on the budget.

    The result's `summary()` lists the bounds in a table.

    Args:
        problem: Each leader variable that appears in the follower's problem must be binary, or an
            integer with finite bounds. For a continuous one, see `gridded`.
        budgets: The budgets to try. A budget is the maximum number of nodes in a layer.
        merge: The merge rule, which keeps each layer within the budget. "paper" and "guided" merge
            nodes, one layer after another. "split" starts with one terminal, and repeatedly splits
            the terminal that the relaxed solution uses. "best" tries both splitting and guided
            merging, and keeps the better network. You can also pass a function `f(layer, budget)`,
            which receives a `WideLayer` and returns a group number for each node.
        order: The order of the leader's variables in the layers: "natural", "paper", "impact",
            "value" or a list of names. By default the merge rule chooses the order.
        strengthen: How max-min strengthening tightens the value of each merged terminal. "box" uses
            every x whose state is in the terminal's box, and "paths" only the x that reach the
            terminal. "none" turns strengthening off. With "auto", only the rule "best" strengthens,
            and only if the linking variables have more than 14 binary digits in total.
        rounds: The maximum number of rounds of max-min strengthening for each terminal.
        lp: If true, only the model's LP relaxation is solved. Its bound may be weaker.
        solver: The MIP solver to use: "highs", "cbc" or "gurobi".
        time_limit: The limit in seconds for all budgets together. By default there is no limit.
        progress: A function that is called with the partial `Sweep` after each budget.

    Returns:
        A `Sweep` with the high-point bound and a `Bound` for each budget. Its method `continued`
        resumes the computation with more time or other budgets.

    Raises:
        InputError: If an option is unknown, the follower's problem is unbounded, or a linking
            variable needs a grid or finite bounds.
        SolverError: If a solver fails, or rounding errors make the result unreliable.

    Example:
        >>> import valuenet.core as vn
        >>> curve = vn.sweep(vn.read("climb"), budgets=[4, 8])
        >>> [point.bound for point in curve.points]
        [17.0, 19.0]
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
    strengthen: str = DEFAULT_STRENGTHENING,
    rounds: int = ROUNDS,
    lp: bool = False,
    solver: str = "highs",
    time_limit: float | None = None,
    progress: Callable[[Sweep], None] = ignore,
) -> Sweep:
    """Search for the smallest budget whose bound comes within a gap of the optimum.

    The search doubles the budget until the bound is within the gap, and then uses bisection. With
    "paper", "guided" or your own merge function, a larger budget can give a weaker bound. With
    those rules the search may therefore miss a smaller budget that also reaches the gap.

    Args:
        problem: Each leader variable that appears in the follower's problem must be binary, or an
            integer with finite bounds. For a continuous one, see `gridded`.
        gap: The largest acceptable value of |objective − bound| / |objective|, such as 0.05.
        objective: The optimum, if you know it. Otherwise the problem is solved first, for at most
            half of the time limit, and the objective of the best solution found is used.
        merge: The merge rule, which keeps each layer within the budget. "paper" and "guided" merge
            nodes, one layer after another. "split" starts with one terminal, and repeatedly splits
            the terminal that the relaxed solution uses. "best" tries both splitting and guided
            merging, and keeps the better network. You can also pass a function `f(layer, budget)`,
            which receives a `WideLayer` and returns a group number for each node.
        order: The order of the leader's variables in the layers: "natural", "paper", "impact",
            "value" or a list of names. By default the merge rule chooses the order.
        strengthen: How max-min strengthening tightens the value of each merged terminal. "box" uses
            every x whose state is in the terminal's box, and "paths" only the x that reach the
            terminal. "none" turns strengthening off. With "auto", only the rule "best" strengthens,
            and only if the linking variables have more than 14 binary digits in total.
        rounds: The maximum number of rounds of max-min strengthening for each terminal.
        lp: If true, only the model's LP relaxation is solved. Its bound may be weaker.
        solver: The MIP solver to use: "highs", "cbc" or "gurobi".
        time_limit: The limit in seconds for the entire search. By default there is no limit.
        progress: A function that is called with the partial `Sweep` after each budget.

    Returns:
        A `Sweep` of the budgets that were tried. Its `smallest_budget` is `None` if none of them
        reached the gap. If no solution is found in time, no budget is tried.

    Raises:
        InputError: If an option is unknown, the follower's problem is unbounded, a linking variable
            needs a grid or finite bounds, or the problem has no optimum to measure the gap against.
        SolverError: If a solver fails, or rounding errors make the result unreliable.

    Example:
        >>> import valuenet.core as vn
        >>> vn.smallest_budget(vn.read("climb"), gap=0.05).smallest_budget
        5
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
        scheduler.team(deadline)  # Refuse a problem that has no network before solving it.
        if objective is None:
            solution = solve(problem, time_limit=deadline.left / 2)
            objective = solution.objective
            if objective is None and solution.status != "time_limit":
                raise InputError(
                    "A gap is measured against a solution, but none was found. The solver's "
                    f"status is {solution.status}."
                )
    while objective is not None and not deadline.passed and (budget := next_budget(result)):
        scheduler.sweep([budget], deadline)
        result = replace(with_smallest_budget(scheduler.result(), gap, objective), scheduler=None)
        progress(result)
    return replace(result, scheduler=None)


def check(problem: Problem, x: Mapping[str, float], y: Mapping[str, float]) -> CheckResult:
    """Check whether a solution, from this library or from any other tool, is bilevel feasible.

    The solution must satisfy all bounds, variable types and constraints, and y must be a best
    response to x. If the follower is pessimistic, no other best response may be worse for the
    leader or violate a leader constraint.

    Args:
        problem: Any problem that `solve` accepts.
        x: The leader's values, by name. A variable that is not named is 0.
        y: The follower's values, by name. A variable that is not named is 0.

    Returns:
        An object with `summary()` and three fields. `feasible` is true if the solution passes,
        `faults` has sentences that say why not, and `objective` is the leader's objective value.

    Raises:
        InputError: If a name is not a variable of that player, a value is not a number, or `solve`
            would refuse the problem.
        SolverError: If a solver fails, or rounding errors make the result unreliable.

    Example:
        >>> import valuenet.core as vn
        >>> problem = vn.read("symmetry")
        >>> vn.check(problem, x={"x2": 1, "x3": 1}, y={}).feasible
        True
        >>> vn.check(problem, x={}, y={}).feasible  # The follower would choose y1 = 1.
        False
    """
    values: dict[str, float] = {}
    for player, variables, given in (("leader", problem.x, x), ("follower", problem.y, y)):
        if unknown := set(given) - {v.name for v in variables}:
            raise InputError(
                f"The solution names {min(unknown)}, which is not a {player} variable."
            )
        values |= {name: as_number(value, f"The value of {name}") for name, value in given.items()}
    form = optimistic_form_of(at_prices(without_nearly_tight_constraints(problem, values), values))
    point = form.chain.forward(values)
    verdict = verify(form, point, problem if problem.products else None)
    return replace(
        verdict, faults=verdict.faults or tuple(pessimistic_faults(problem, form, point))
    )
