"""Reads the problem that a command works on, and applies --set, --pessimistic and --grid."""

from __future__ import annotations

import sys
from argparse import Namespace
from dataclasses import replace

from ..errors import MOST_QUOTED, InputError
from ..formats import files
from ..formats.text import parse_number
from ..problem import describe
from ..problem.problem import Problem
from ..rewriting.gridding import gridded


def problem_of(options: Namespace) -> Problem:
    problem = files.read(options.file, options.aux, values=set_values(options) or None)
    problem = with_ties_and_grid(problem, options)
    print_warnings(problem)
    return problem


def set_values(options: Namespace) -> dict[str, float]:
    """Return the values of all --set flags by name."""
    values: dict[str, float] = {}
    for word in options.set or ():
        name, _, text = (part.strip() for part in word.rpartition("="))
        if not name:
            raise InputError(f"--set {word[:MOST_QUOTED]}: write NAME=VALUE, as in guards=3.")
        if name in values:
            raise InputError(f"--set gives {name} more than one value.")
        if ".." in text or "," in text:
            raise InputError(
                f"--set {name} takes one number, such as 3, 2.5 or 3/4. To try several values, "
                "use `valuenet vary`."
            )
        values[name] = parse_number(text, f"--set {name}")
    return values


def with_ties_and_grid(problem: Problem, options: Namespace) -> Problem:
    """Return the problem with --pessimistic and --grid applied.

    Either option discards the text that the problem was read from. The numbers that this text
    names, as in "guards = 2", cannot be changed afterwards.
    """
    if options.pessimistic:
        problem = replace(problem, pessimistic=True)
    return problem if options.grid is None else _on_grid(problem, options.grid)


def print_warnings(problem: Problem) -> None:
    for warning in describe.warnings(problem):
        print(f"warning: {warning}", file=sys.stderr)


def _on_grid(problem: Problem, choices: list[str]) -> Problem:
    """Return the problem with continuous variables restricted to multiples of the --grid steps.

    A choice such as "0.1" applies to every continuous leader variable in the follower's problem.
    "NAME=0.5" applies to one variable, and takes precedence.
    """
    steps: dict[str, float] = {}
    for choice in filter(None, choices):
        name, _, text = choice.rpartition("=")
        step = parse_number(text, "--grid")
        if name:
            steps[name] = step
        else:
            steps = dict.fromkeys([*problem.continuous_linking, *problem.grid], step) | steps
    return gridded(problem, steps)
