"""The command that varies one number."""

from __future__ import annotations

import sys
from argparse import Namespace
from functools import partial

from ..errors import MOST_QUOTED, InputError
from ..formats import files
from ..limits import MAX_VARIED_VALUES
from ..processes.clock import Deadline
from ..results import Variation
from ..study.plan import parse_values
from .commands import QUIET_SECONDS, Reply, shown_if_not_saved
from .problems import print_warnings, set_values, with_ties_and_grid


def vary(options: Namespace) -> Reply:
    """Solve the problem at several values of one named number or right-hand side."""
    from ..variations import variation_of

    deadline = Deadline(options.time_limit)
    if options.output:
        from ..figures import saving

        saving.export_for(options.output, saving.VARIATION_EXPORTS)
    name, text = _name_and_values(options.values)
    values, fixed = parse_values(text, name, MAX_VARIED_VALUES), set_values(options)
    if name in fixed:
        raise InputError(f"{name} is varied, so it cannot also have a value from --set.")

    def progress(now: Variation) -> None:
        if deadline.elapsed > QUIET_SECONDS:
            value, optimum, *_ = now.table()[-1]
            print(f"{deadline.elapsed:7.1f} s  {name} = {value}: {optimum}", file=sys.stderr)

    problem = files.read(options.file, options.aux)
    finish = partial(with_ties_and_grid, options=options)
    result = variation_of(problem, name, values, options.budget, deadline, progress, fixed, finish)
    print_warnings(result.problem)
    text = result.summary()
    if options.output:
        with shown_if_not_saved(text):
            result.save(options.output)
    return result.to_dict(), text


def _name_and_values(words: list[str]) -> tuple[str, str]:
    """Split the argument NAME=VALUES into the name and the text of the values.

    The argument may consist of several words, as in "rate=0..1 step 0.25".
    """
    text = " ".join(words)
    if sum("=" in word for word in words) > 1:
        raise InputError(
            "`valuenet vary` takes only one NAME=VALUES. To give other numbers a fixed value, use "
            "--set NAME=VALUE."
        )
    name, _, values = text.rpartition("=")
    if not name.strip():
        raise InputError(f"{text[:MOST_QUOTED]!r}: write NAME=VALUES, as in guards=0..4.")
    return name.strip(), values
