"""Hold the product's answers against the oracle's. Each function lists what is wrong."""

import itertools
import math
import random
from contextlib import contextmanager
from unittest.mock import patch

import valuenet.core as vn
from valuenet.core.bounds import enumeration as enumeration
from valuenet.core.bounds.settings import NETWORK_RULES, STRENGTHENINGS
from valuenet.core.curves import team
from valuenet.core.exact.general.as_published import as_published
from valuenet.core.exact.general.cut_and_branch import CutAndBranch
from valuenet.core.exact.search.subsolver import Subsolver
from valuenet.core.exact.special.knapsack import networks, search
from valuenet.core.exact.structure.knapsack import recognise
from valuenet.core.follower.follower import Follower
from valuenet.core.network.orders import ORDERS
from valuenet.core.processes.callbacks import ignore
from valuenet.core.processes.clock import Deadline
from valuenet.core.rewriting.forms import form_of
from valuenet.core.solvers import cpsat

SECONDS = 60
"""Far more than any of these problems needs; it only keeps a stall from hanging."""
SOLVES = [{"method": "paper"}, *[{}, {"threads": 1}] * 11]
"""The paper's method is rare here, since it starts a process. As a subsolver it needs none."""


def in_the_tree(subsolver):
    CutAndBranch("highspy", waits_for_bound=False, tree_share=math.inf)(subsolver)


def in_the_tree_with_dives(subsolver):
    """As for a follower that is too large for a table."""
    subsolver.follower = Follower(subsolver.form)
    subsolver.follower.table = None
    in_the_tree(subsolver)


def with_coarse_networks(subsolver):
    """As for a large knapsack: the networks start in very coarse units, and lack some layers."""
    found = recognise(subsolver.form)
    if found is None:
        return in_the_tree(subsolver)
    with patch.object(search, "_FIRST_NODES", 16), patch.object(networks, "MOST_BYTES", 2**11):
        return search.KnapsackSearch(subsolver, found).run()


SUBSOLVERS = {
    "master": CutAndBranch("highspy", waits_for_bound=True),
    "tree": in_the_tree,
    "dives": in_the_tree_with_dives,
    "both": CutAndBranch("highspy", waits_for_bound=True, tree_share=1),
    "coarse": with_coarse_networks,
    "cpsat": CutAndBranch(cpsat.WITH_LP, waits_for_bound=False),
    "cpsat without LP": CutAndBranch(cpsat.WITHOUT_LP, waits_for_bound=False),
    "paper": as_published,
}
BUDGETED = list(itertools.product(NETWORK_RULES, STRENGTHENINGS, ["highs", "cbc"]))
UNBUDGETED = list(itertools.product(["flow", "indicator", "hpr"], ["highs", "cbc"]))


class GaveUp(Exception):
    """No answer, which is no wrong answer."""


def bound_options(seed):
    """A bound with a budget, one without, and the default as on a large problem. 32 seeds in a row
    meet every combination."""
    rng = random.Random(seed)
    merge, strengthen, solver = BUDGETED[seed % len(BUDGETED)]
    first = {"merge": merge, "strengthen": strengthen, "solver": solver}
    first |= {"budget": rng.randint(1, 4), "order": rng.choice([None, *ORDERS])}
    first["listed"] = rng.random() < 0.5
    method, solver = UNBUDGETED[seed % len(UNBUDGETED)]
    both = [
        options | {"lp": rng.random() < 0.1}
        for options in (first, {"method": method, "solver": solver})
    ]
    return [*both, {"budget": rng.randint(1, 3), "listed": rng.random() < 0.3, "many_digits": True}]


def allowance(problem, value):
    """Ten digits of the value, or a billionth of the leader's least coefficient."""
    least = min((abs(a) for a in (*problem.c, *problem.p) if a), default=1)
    return 1e-10 * abs(value) + 1e-9 * least


def status_of(optimum):
    return "infeasible" if optimum is None else "unbounded" if math.isinf(optimum) else "optimal"


def differences(problem, status, value, optimum):
    if status != status_of(optimum):
        return [f"{status} {value} for {optimum}"]
    if status == "optimal" and abs(value - optimum) > allowance(problem, optimum):
        return [f"{value} for {optimum}"]
    return []


def passes(problem, oracle, bound, limit):
    """Whether a bound lies beyond a value that it must not pass."""
    if bound is None or limit is None:
        return False
    return math.isinf(limit) or oracle.sign * (bound - limit) > allowance(problem, limit)


def try_solve(problem, oracle, **options):
    result = vn.solve(problem, time_limit=SECONDS, **options)
    if passes(problem, oracle, result.bound, oracle.optimum):
        return [f"the bound {result.bound} passes {oracle.optimum}"]
    if result.status == "time_limit":
        raise GaveUp("time limit")
    wrong = differences(problem, result.status, result.objective, oracle.optimum)
    if result.status == "optimal":
        wrong += vn.check(problem, result.x, result.y).faults
        if integers_of(problem.x, result.x, problem.y, result.y) not in oracle.solutions:
            wrong.append(f"{result.x}, {result.y} is no solution")
    return wrong


def integers_of(x, x_values, y, y_values):
    return tuple(
        tuple(0 if v.type == "continuous" else values[v.name] for v in variables)
        for variables, values in ((x, x_values), (y, y_values))
    )


def try_subsolver(problem, oracle, name):
    """One subsolver alone, from a cold start. CP-SAT's must run in a process that has no CBC."""
    subsolver = Subsolver(form_of(problem), Deadline(SECONDS), ignore, list)
    SUBSOLVERS[name](subsolver)
    assert subsolver.known.closed
    cost = subsolver.known.cost
    status = {math.inf: "infeasible", -math.inf: "unbounded"}.get(cost, "optimal")
    return differences(problem, status, subsolver.form.objective(cost), oracle.optimum)


@contextmanager
def as_if_large(listed=False, many_digits=True):
    """Unless `listed`, a small problem's models go to a solver. With `many_digits`, the default
    rule tries max-min too."""
    pairs = enumeration._MOST_PAIRS if listed else 0.5
    digits = -1 if many_digits else team._FEW_DIGITS
    with (
        patch.object(enumeration, "_MOST_PAIRS", pairs),
        patch.object(team, "_FEW_DIGITS", digits),
    ):
        yield


def try_bound(problem, oracle, listed=True, many_digits=False, **options):
    with as_if_large(listed, many_digits):
        result = vn.bound(problem, **options)
    relaxed = options.get("method") == "hpr"
    optimum = oracle.high_point if relaxed else oracle.optimum
    if passes(problem, oracle, result.bound, optimum):
        return [f"the bound {result.bound} passes {optimum}"]
    wrong = terminal_faults(oracle, result.network) if result.network else []
    if "budget" in options and result.network and max(result.network.widths) > options["budget"]:
        wrong.append(f"the widths {result.network.widths} pass the budget")
    if result.status == "time_limit" and not wrong:
        raise GaveUp("time limit")
    if not result.lp and (result.exact or result.is_optimum or "budget" not in options):
        return wrong + differences(problem, result.status, result.bound, optimum)
    if result.status == "infeasible" and optimum is not None:
        wrong.append(f"infeasible for {optimum}")
    if not result.lp and result.status != "infeasible":
        if result.status == "unbounded" and status_of(oracle.high_point) != "unbounded":
            wrong.append(f"unbounded, with the high point {oracle.high_point}")
        elif oracle.high_point is None or (
            math.isfinite(oracle.high_point)
            and passes(problem, oracle, oracle.high_point, result.bound)
        ):
            wrong.append(f"the bound {result.bound} is short of the high point")
    return wrong


def terminal_faults(oracle, network):
    """Each x that the network covers must end at a value that is no better than φ(x)."""
    least = min((abs(a) for a in network.form.problem.d if a), default=1)
    for x, phi in oracle.phi.items():
        if phi is not None and (x in oracle.allowed or not network.leader_feasible_only):
            value, margin = network.value(x), 1e-10 * abs(phi) + 1e-9 * least
            if value is None or oracle.follower_sign * (value - phi) < -margin:
                return [f"the terminal of {x} has {value}, and φ is {phi}"]
            if network.exact and abs(value - phi) > margin:
                return [f"the exact terminal of {x} has {value}, and φ is {phi}"]
    return []


def try_linear(problem, oracle):
    """`solve`, its progress and `check` against the vertices, for a linear follower."""
    reports = []
    try:
        result = vn.solve(problem, time_limit=SECONDS, progress=reports.append)
    except vn.InputError as error:
        refused_rightly = "follower is unbounded" in str(error) and oracle.optimum is None
        return [] if refused_rightly else [str(error)]
    if result.status == "time_limit":
        raise GaveUp("time limit")
    wrong = differences(problem, result.status, result.objective, oracle.optimum)
    wrong += [
        f"the bound {report.bound} passes {oracle.optimum}"
        for report in reports
        if passes(problem, oracle, report.bound, oracle.optimum)
    ]
    if result.status == "optimal":
        wrong += vn.check(problem, result.x, result.y).faults
    return wrong + check_faults(problem, oracle)


def check_faults(problem, oracle):
    """Vertices, written with twelve digits, pass `check` just if the follower would answer so."""
    near_corners = [v for v in oracle.corners if max(map(abs, v)) < 1e6]
    wrong = []
    for corner in near_corners[:4]:
        values = iter(float(f"{float(value):.12g}") for value in corner)
        x, y = ({v.name: next(values) for v in side} for side in (problem.x, problem.y))
        regret, feasible = oracle.regret(corner), vn.check(problem, x, y).feasible
        clearly = 1e-4 * max(1, *map(abs, oracle.d)) * max(1, *map(abs, corner))
        if (regret == 0 and not feasible) or (regret > clearly and feasible):
            wrong.append(f"check says {feasible} of {x}, {y}, with the regret {float(regret)}")
    return wrong
