"""The commands that run studies."""

from __future__ import annotations

import contextlib
import warnings
from argparse import Namespace
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..formats.remarks import FileNote
from ..problem.words import counted
from ..study import generators
from ..study.plan import Plan, instance_files, parse_budgets, parse_grid
from .commands import Reply
from .problems import set_values

_REDRAW_SECONDS = 0.5
"""The minimum time between two updates of the progress bar."""


@contextlib.contextmanager
def _progress_bar() -> Iterator[Callable[[int, int], None]]:
    """Yield a `progress` callback for a study, which draws a progress bar.

    The bar appears at the first call, so that errors in the input are printed before it.
    """
    from tqdm import tqdm

    warnings.simplefilter("ignore", FileNote)  # A folder may have a note for each file.
    bar = None

    def progress(done: int, total: int) -> None:
        nonlocal bar
        if bar is None:
            bar = tqdm(total=total, initial=done, unit="run", mininterval=_REDRAW_SECONDS)
        bar.update(done - bar.n)

    try:
        yield progress
    finally:
        if bar is not None:
            bar.close()


def study(options: Namespace) -> Reply:
    """Run several methods on many problems, and write the results to a CSV file."""
    from ..study.batch import run_into_file

    output, name = Path(options.output), options.instances
    instances: dict[str, Any] = {"family": name, "grid": parse_grid(options.grid)}
    if not options.grid and (name not in generators.FAMILIES or Path(name).is_dir()):
        instances = {"files": instance_files(Path(name), but=output), "values": set_values(options)}
    elif options.set:
        raise InputError(
            "--set works only with a folder of problem files. For a family of generated problems, "
            "write the parameters without --set, as in m=1,10,20."
        )
    methods = options.methods.replace(",", " ").split()
    plan = Plan(methods, parse_budgets(options.budgets), options.time_limit, **instances)
    with _progress_bar() as progress:
        counts = run_into_file(plan, output, options.workers, options.scheduler, progress)
        progress(len(plan), len(plan))
    tally = ", ".join(f"{count} {status}" for status, count in counts.items() if count)
    text = f"The study has {counted(len(plan), 'run')}: {tally}. The results are in {output}."
    return {"file": str(output), "runs": len(plan), "counts": counts}, text


def paper_study(options: Namespace) -> Reply:
    """Repeat the paper's experiments, and write its two figures and its table into a folder."""
    from ..study import paper

    with _progress_bar() as progress:
        result = paper.paper_study(
            options.benchmarks,
            full=options.full,
            grid=parse_grid(options.parameters),
            time_limit=options.time_limit,
            output=options.output,
            workers=options.workers,
            progress=progress,
        )
    paths = result.save(options.output)
    fields = {"files": list(map(str, paths)), "means": result.means(), "table": result.table_rows}
    names = ", ".join(path.name for path in paths)
    return fields, f"{result.summary()}\n\nWrote these files in {options.output}: {names}."
