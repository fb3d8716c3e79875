"""The commands, arguments and help texts of the command line."""

from __future__ import annotations

import os
from argparse import Action, ArgumentParser
from collections.abc import Callable
from typing import Any

from ..bounds.settings import (
    DEFAULT_RULE,
    DEFAULT_STRENGTHENING,
    METHODS,
    NETWORK_RULES,
    ROUNDS,
    STRENGTHENINGS,
)
from ..exact.portfolio import strategies
from ..network.orders import ORDERS
from ..solvers.python_mip import NAMES
from ..study import generators, plan
from . import commands, studies, variations

_OVERVIEW = (
    "A leader chooses x, and a follower then chooses the y that is best for itself. A value "
    "network is a layered graph that gives the follower's optimal value for each x. Its budget is "
    'the maximum number of nodes in a layer. "The paper" is Network Relaxations for Discrete '
    "Bilevel Optimization under Linear Interactions, by Lozano, Bergman and Cire. For a command's "
    "options, run `valuenet COMMAND --help`."
)
_NETWORK_TERMS = (
    "A value network is a layered graph in which each leader decision x is a path. The path ends "
    "at a terminal, a node that holds the follower's optimal value for that x. The state of x is "
    "A x, the part of the follower's constraints that depends on x, together with any prices that "
    "the leader sets. To stay within a budget, several states may share one merged node. That node "
    "stands for a box, which is a range for each entry of the state. The terminals then hold only "
    "limits on the follower's optimal value."
)
_BUDGET_HELP = "the maximum number of nodes in a layer"
_BUDGETS_HELP = f"the budgets to try, separated by commas; a budget is {_BUDGET_HELP} of a network"
_RUN_LIMIT_HELP = "the time limit in seconds for each run"
_KIND_HELP = (
    "the kind of network: 'state' has a node for each state; 'reduced' is the smallest network "
    "that gives the same values; 'approximate' stays within --budget (default: approximate with "
    "--budget, and otherwise reduced)"
)
_BOUND_METHOD_HELP = (
    "the model to solve: 'hpr' is the high-point relaxation, in which the leader also chooses y; "
    "'indicator' has a binary variable for each state; 'flow' (the default) uses a value network"
)
_ORDER_HELP = (
    "the order of the leader's variables in the layers: 'natural' is the problem's own order; "
    "'paper' sorts by the sum of each variable's coefficients in the follower's constraints; "
    "'impact' starts with the variable that has the largest effect on those constraints; 'value' "
    "starts with the variable that costs the leader least per unit of that effect (default: the "
    "merge rule chooses)"
)
_STRENGTHEN_HELP = (
    "max-min strengthening, which may improve the bound. It moves the value of each merged "
    "terminal towards the follower's worst optimal value over a set of x: 'box' uses every x "
    "whose state is in the terminal's box; 'paths' uses only the x that reach the terminal; with "
    "'auto' (the default), only --merge best strengthens, and only on larger problems"
)
_STUDY_METHODS_HELP = (
    f"the methods to run, separated by commas, from {', '.join(plan.METHODS)}. 'solve' and "
    "'solve-paper' search for the optimum, and the others compute a bound. 'hpr' is the "
    "high-point relaxation, in which the leader also chooses y. 'dd' (the paper's rule), 'guided', "
    "'split' and 'best' are rules for building a network, and '-maxmin' adds strengthening; see "
    "--merge and --strengthen in `valuenet bound --help` (default: %(default)s)"
)


class _PrintVersion(Action):
    """Prints the version. It is looked up only when `--version` is given, because that is slow."""

    def __call__(self, parser: ArgumentParser, *_: Any, **__: Any) -> None:
        from importlib import metadata

        try:
            print(f"valuenet {metadata.version('valuenet')}")
        except metadata.PackageNotFoundError:
            print("valuenet, run from a clone that is not installed")
        parser.exit()


def parser() -> ArgumentParser:
    root = ArgumentParser(
        prog="valuenet",
        description="Discrete bilevel optimisation through value networks.",
        epilog=_OVERVIEW,
    )
    root.add_argument("--version", action=_PrintVersion, nargs=0, help="show the version, and exit")
    group = root.add_subparsers(required=True, metavar="COMMAND")
    group.add_parser("app", help="Start the web app. Any further flags are passed to Streamlit.")

    def command(run: Callable[..., Any], *shared: Callable[[ArgumentParser], None]) -> Any:
        name = run.__name__.replace("_", "-")
        sub = group.add_parser(name, help=run.__doc__, description=run.__doc__)
        sub.set_defaults(run=run)
        sub.add_argument("--json", action="store_true", help="print the result as one JSON object")
        sub.add_argument("--verbose", action="store_true", help="log each step to standard error")
        for add in shared:
            add(sub)
        return sub.add_argument

    command(commands.info, _file)

    add = command(commands.network, _file, _network, _budget, _time_with_budget)
    add("--kind", choices=("state", "reduced", "approximate"), help=_KIND_HELP)
    add("-o", "--output", help="also save the network to this .html, .svg, .tex or .graphml file")

    add = command(commands.bound, _file, _network, _budget, _model)
    add("--method", choices=METHODS, default="flow", help=_BOUND_METHOD_HELP)

    add = command(commands.sweep, _file, _network, _model)
    add("--budgets", default="1,2,4,8,16,32,64", help=f"{_BUDGETS_HELP} (default: %(default)s)")
    add(
        "--gap",
        type=float,
        help="instead of using --budgets, find the smallest budget whose bound is within this "
        "relative gap of the optimum; for example, 0.05 means 5%%",
    )
    add(
        "--objective",
        type=float,
        help="the optimum to measure --gap against (default: solve the problem first)",
    )
    add("-o", "--output", help="also save a chart of the bounds to this .html, .svg or .tex file")

    add = command(commands.solve, _file, _time)
    add(
        "--method",
        choices=strategies.METHODS,
        default="auto",
        help="'auto' (the default) chooses a method that suits the problem; 'paper' uses the "
        "paper's exact method, DD+MaxMin+Sep, which combines a value network with cuts",
    )
    add("--threads", type=int, default=2, help="the maximum number of threads (default: 2)")
    add(
        "--start",
        metavar="FILE",
        help="start from the leader decision x in this file, in any format that `valuenet check` "
        "reads",
    )
    add(
        "-o",
        "--output",
        help="also write the solution to this .json (BOBILib format), .csv, .tsv or .xlsx file",
    )

    add = command(variations.vary, _file, _time)
    examples = (
        "the name of the number or constraint to vary, and its values, such as guards=0..4, "
        "room=5,6,7 or rate=0..1 step 0.25"
    )
    add("values", nargs="+", metavar="NAME=VALUES", help=examples)
    add(
        "--budget",
        type=int,
        default=4,
        metavar="N",
        help=f"{_BUDGET_HELP} of the network that gives the bound at each value (default: 4)",
    )
    add("-o", "--output", help="also save the chart (.html, .svg or .tex) or the table (.csv)")

    add = command(commands.check, _file)
    add(
        "solution",
        help="a file written by `valuenet solve` with -o or --json, or a text file with a "
        "variable's name and value on each line",
    )

    add = command(commands.lesson, _file, _seed)
    add(
        "-o",
        "--output",
        default="lesson.html",
        help="the .html file to write, or a .zip file for the lesson's pictures as SVG and TikZ "
        "(default: %(default)s)",
    )
    add(
        "--budget",
        type=int,
        default=3,
        metavar="N",
        help=f"{_BUDGET_HELP} of the lesson's budget-limited network (default: 3)",
    )
    limit = (
        "the time limit in seconds for the bounds on the lesson's Overview screen; the other "
        "screens take extra time (default: 60)"
    )
    add("--time-limit", type=float, default=60, metavar="S", help=limit)

    add = command(commands.worksheet, _file, _seed)
    add(
        "-o",
        "--output",
        default="worksheet.html",
        help="the .html file to write; the answer key gets the same name, ending in -key.html "
        "(default: %(default)s)",
    )

    add = command(commands.convert, _file)
    add(
        "output",
        help="the file to write: .bilevel, .json, .csv, .xlsx, .mps, .lp or .zip; add .gz to "
        "compress it",
    )

    add = command(commands.export, _file, _network, _budget, _time_with_budget)
    add("output", help="the file to write: .mps or .lp")
    add(
        "--single-level",
        action="store_true",
        help="write an ordinary single-level model for a MIP solver, without the AUX file that "
        "lists the follower's part",
    )

    add = command(commands.generate)
    add("family", choices=generators.FAMILIES, help="the family of random problems to use")
    add("parameters", nargs="*", metavar="NAME=VALUE", help=_family_help())
    add("--seed", type=int, default=0, help="the random seed (default: 0)")
    add(
        "-o",
        "--output",
        help="the file to write, in any format of `valuenet convert` (default: print JSON)",
    )

    add = command(studies.study, _workers, _set)
    add(
        "instances",
        help="a folder of problem files, or a family of random problems: "
        + ", ".join(generators.FAMILIES),
    )
    add(
        "grid",
        nargs="*",
        metavar="NAME=VALUES",
        help="the values of a family's parameters, such as m=1,10,20 seed=0..4; `valuenet "
        "generate --help` explains the parameters",
    )
    add(
        "-o",
        "--output",
        default="study.csv",
        help="the CSV file for the results; if it exists, the study resumes (default: %(default)s)",
    )
    add("--methods", default="hpr,dd,guided,solve", help=_STUDY_METHODS_HELP)
    add("--budgets", default="16", help=f"{_BUDGETS_HELP} (default: 16)")
    add(
        "--time-limit", type=float, default=60, metavar="S", help=f"{_RUN_LIMIT_HELP} (default: 60)"
    )
    add(
        "--scheduler",
        metavar="ADDRESS",
        help="run on the Dask cluster at this address; use only a cluster that you trust",
    )

    add = command(studies.paper_study, _workers)
    add(
        "parameters",
        nargs="*",
        metavar="NAME=VALUES",
        help="other values for the parameters of the random instances, such as n_l=10 seed=0..2; "
        "`valuenet generate --help` explains the parameters",
    )
    add(
        "--benchmarks",
        metavar="FOLDER",
        help="a folder of benchmark instances for the paper's table (default: leave the table out)",
    )
    add(
        "--full",
        action="store_true",
        help="run 270 random instances, as the paper does; this may take days",
    )
    add(
        "-o",
        "--output",
        default="paper-study",
        metavar="FOLDER",
        help="the folder for the results; if it exists, the study resumes (default: %(default)s)",
    )
    add(
        "--time-limit",
        type=float,
        metavar="S",
        help=f"{_RUN_LIMIT_HELP} (default: 20, or 3600 with --full)",
    )
    return root


def _family_help() -> str:
    recipes = (generators.recipe(f, generators.defaults(f)) for f in generators.FAMILIES)
    return (
        "values for the family's parameters. n_l and n_f are the numbers of leader and follower "
        "variables (in the family paper, n_f=0 means as many as n_l). m is the number of follower "
        "constraints, and n is the number of items. In the family paper, a coefficient of x in a "
        "constraint is at most 5 * alpha. density is the probability that a coefficient of x is "
        "drawn at random and not set to 0. beta is a capacity or spending limit, as a share of the "
        "total for all items. coupling=1 puts y in the leader's constraints. "
        f"The defaults are: {'; '.join(recipes)}"
    )


def _file(sub: ArgumentParser) -> None:
    sub.add_argument(
        "file",
        help="a problem file (.bilevel, .json, .csv, .xlsx, .mps, .lp or .zip), or the name of a "
        "sample, such as climb",
    )
    sub.add_argument(
        "--aux",
        help="the AUX file, which lists the follower's part of an MPS or LP file (default: the one "
        "beside that file)",
    )
    _set(sub)
    sub.add_argument(
        "--pessimistic",
        action="store_true",
        help="if the follower has several best responses, assume that it takes the one that is "
        "worst for the leader",
    )
    sub.add_argument(
        "--grid",
        nargs="?",
        const="",
        action="append",
        metavar="STEP",
        help="restrict the continuous leader variables in the follower's problem to multiples of a "
        "step. For example, --grid 0.5 sets the step of all of them, and --grid NAME=0.5 sets the "
        "step of one. With --grid alone, valuenet chooses the steps. This option can be repeated",
    )


def _set(sub: ArgumentParser) -> None:
    sub.add_argument(
        "--set",
        action="append",
        metavar="NAME=VALUE",
        help="change a number that has a name in the problem's text, or the right-hand side of a "
        "named constraint. This option can be repeated",
    )


def _workers(sub: ArgumentParser) -> None:
    cores = os.cpu_count() or 1
    sub.add_argument(
        "--workers",
        type=int,
        default=cores,
        help="the number of worker processes (default: one for each core)",
    )


def _seed(sub: ArgumentParser) -> None:
    sub.add_argument(
        "--seed",
        type=int,
        help="use a random variant of the problem, with other coefficients; the same seed always "
        "gives the same variant",
    )


def _budget(sub: ArgumentParser) -> None:
    sub.add_argument(
        "--budget",
        type=int,
        metavar="N",
        help=f"{_BUDGET_HELP} (default: no limit, so the network is exact)",
    )


def _time(sub: ArgumentParser) -> None:
    sub.add_argument(
        "--time-limit", type=float, metavar="S", help="the time limit in seconds (default: none)"
    )


def _time_with_budget(sub: ArgumentParser) -> None:
    limit = "the time limit in seconds for building a network with --budget (default: none)"
    sub.add_argument("--time-limit", type=float, metavar="S", help=limit)


def _network(sub: ArgumentParser) -> None:
    sub.epilog = _NETWORK_TERMS
    rules = "; ".join(f"'{name}' {summary}" for name, summary in NETWORK_RULES.items())
    sub.add_argument(
        "--merge",
        choices=NETWORK_RULES,
        default=DEFAULT_RULE,
        help=f"the merge rule, which keeps each layer within the budget "
        f"(default: %(default)s): {rules}",
    )
    sub.add_argument("--order", choices=ORDERS, help=_ORDER_HELP)
    sub.add_argument(
        "--strengthen", choices=STRENGTHENINGS, default=DEFAULT_STRENGTHENING, help=_STRENGTHEN_HELP
    )


def _model(sub: ArgumentParser) -> None:
    _time(sub)
    sub.add_argument(
        "--rounds",
        type=int,
        default=ROUNDS,
        help="the maximum number of rounds of strengthening for each terminal; see --strengthen "
        "(default: %(default)s)",
    )
    sub.add_argument(
        "--lp",
        action="store_true",
        help="solve only the model's LP relaxation, which may give a weaker bound",
    )
    sub.add_argument(
        "--solver",
        choices=NAMES,
        default="highs",
        help="the MIP solver (default: highs); the merge rules 'split' and 'best' ignore this "
        "choice for the subproblems that they solve while splitting",
    )
