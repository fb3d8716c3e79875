"""The library's `run_study`, and the `Study` that it returns."""

from __future__ import annotations

import contextlib
import os
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..above import call_above
from ..errors import InputError
from ..formats.files import StrPath, samples
from ..problem.checks import as_number
from ..processes.callbacks import ignore
from . import inputs
from .batch import check_workers, run_here_or_in_workers
from .dataframes import study_dataframe
from .generators import FAMILIES
from .plan import METHODS, Plan, StudyRun
from .rows import COLUMNS, NO_GAPS, ResultRow, read_rows, with_gaps
from .saving import RowSaver
from .summaries import summary_of

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True)
class Study:
    """The results of several methods on several problems, as returned by `run_study`.

    A run is one method on one problem. Its gap is |reference − bound| / |reference|. The reference
    is the best objective value that any run of this study found for the same problem. It usually
    comes from the method "solve".

    Attributes:
        rows: A dictionary for each run. Its keys include the columns of `to_dataframe`.
    """

    rows: list[ResultRow]

    def __repr__(self) -> str:
        return self.summary()

    def to_dataframe(self) -> pandas.DataFrame:
        """Return a pandas table with a row for each run (one method on one problem).

        The column "gap" compares the run's bound with the column "reference", the best objective
        value found for the problem. The column "reference_kind" is "optimum" if a run proved the
        reference optimal, and "best found" otherwise. A gap is missing if there is no bound or no
        reference, or if the reference is 0 and the bound is not.
        """
        if all(row["reference"] is None for row in self.rows):
            warnings.warn(NO_GAPS, stacklevel=2)
        return study_dataframe(self.rows)

    def save(self, path: StrPath, chart: str = "gap") -> None:
        """Write a chart of the study to a file. An existing file of that name is replaced.

        Args:
            path: The file to write. Its ending chooses the format: .svg, .tex for TikZ, or .html
                for a page that works offline.
            chart: "gap" shows a box plot of the gaps of each method. "sizes" shows box plots of the
                networks' node counts for each number m of follower constraints. "reduction"
                compares the node counts before and after reduction, "time" shows the mean seconds,
                and "profile" is a performance profile.

        Raises:
            InputError: If the ending or the chart is unknown, the chart would be empty, or the
                file cannot be written.
        """
        call_above("save_study", self.rows, path, chart)

    def summary(self) -> str:
        """Return a text table of the mean gap, node count and time for each method and budget.

        A budget is the most nodes that a layer of a value network may have.
        """
        return summary_of(self.rows)


def run_study(
    problems: Any,
    methods: Iterable[Any] = ("hpr", "dd", "guided", "solve"),
    budgets: Iterable[int] = (16,),
    *,
    grid: Mapping[str, Any] | None = None,
    time_limit: float = 60,
    output: StrPath | None = None,
    workers: int | None = None,
    progress: Callable[[int, int], None] = ignore,
) -> Study:
    """Run each method on each problem at each budget (network width), and return the results.

    A method that uses your own function for merging network nodes runs first, in your process. The
    function may therefore be a lambda or come from a notebook, and its exceptions reach you
    unchanged. The other methods run in worker processes. Your script needs no
    `if __name__ == "__main__"` guard.

    Args:
        problems: A list of `Problem`s, names of samples, files or folders; or a dictionary from
            names to problems; or, with `grid`, the name of a family of `generate`. If two
            problems have the same name, the second is called "name (2)".
        methods: A list. An entry is one of "hpr", "dd", "dd-maxmin", "guided", "guided-maxmin",
            "split", "best", "best-maxmin", "solve" and "solve-paper"; or a merge function
            `f(layer, budget)`; or a dictionary from names to such functions or to options of
            `bound`, as in `{"mine": {"merge": f, "strengthen": "box"}}`. Include "solve" to get
            gaps, because a gap compares a bound with a solution. "dd-maxmin" strengthens over
            boxes for five rounds, as the paper does. The other "-maxmin" methods use paths.
        budgets: The budgets to try. A budget is the most nodes that a layer may have. Each method
            that builds a network runs once for each budget.
        grid: The values of a family's parameters, as in `{"m": [2, 3], "seed": range(5)}`. Each
            combination gives one problem.
        time_limit: The time limit of each run, in seconds.
        output: A CSV file, to which a row is appended as each run ends. A run that already has a
            row there with the same time limit is not repeated, unless your function, or a value
            that it uses, has changed. In the file, your method's name ends in a hash of both, as
            in "mine #1a2b3c4d".
        workers: The number of runs that execute at the same time. The default is one per core.
        progress: A function that is called with the numbers of finished runs and of all runs.

    Returns:
        A `Study` of these runs. If a method cannot handle a problem, that run has the status
        "refused".

    Raises:
        InputError: If a method, option or parameter is unknown, a file is missing, `output` is not
            a study's results file, or a merge function returns invalid groups.

    Example:
        >>> import valuenet.core as vn
        >>> study = vn.run_study(["symmetry"], methods=["hpr", "solve"], workers=1)
        >>> [(row["method"], round(row["bound"])) for row in study.rows]
        [('hpr', 0), ('solve', 3)]
    """
    options = inputs.methods_of(methods)
    own = {name: each for name, each in options.items() if name not in METHODS}
    path = None if output is None else Path(output)
    if grid is None and not _is_only_a_family(problems):
        instances: dict[str, Any] = {"given": inputs.instances_of(problems, path)}
    elif isinstance(problems, str) and isinstance(grid or {}, Mapping):
        values = {name: inputs.as_list(each) for name, each in (grid or {}).items()}
        instances = {"family": problems, "grid": values}
    else:
        example = 'run_study("game", grid={"m": [2, 3]})'
        raise InputError(
            "The argument grid must be a dictionary, and problems must then be the name of a "
            f"family, as in {example}."
        )
    plan = Plan(list(options), inputs.as_list(budgets), time_limit, own=own, **instances)
    return study_of(plan, path, workers, progress)


def _is_only_a_family(name: Any) -> bool:
    is_family = isinstance(name, str) and name in FAMILIES
    return is_family and name not in samples() and not os.path.exists(name)


def study_of(
    plan: Plan, output: Path | None, workers: int | None, progress: Callable[[int, int], None]
) -> Study:
    """Execute the runs in `plan`, and return their results as a `Study`.

    A run is one method on one problem. If it already has a row in the CSV file `output`, that row
    is used and the run is not repeated. New rows are appended to the file.
    """
    workers = (os.cpu_count() or 1) if workers is None else workers
    check_workers(workers)
    as_number(plan.time_limit, "The time limit of a run")
    runs = list({run.key: run for run in plan}.values())
    if not runs:
        raise InputError("The study has no runs. A list of budgets or of values is empty.")
    saver, saved, filed = None, [], runs
    if output is not None:
        saver, saved = RowSaver(output), read_rows(output.read_bytes())
        filed = _as_in_the_file(runs, plan, saved)
    rows = {row["key"]: row | {"error": row["error"] or None} for row in saved}
    missing = [run for run in filed if run.key not in rows]
    done = len(runs) - len(missing)
    progress(done, len(runs))
    with contextlib.closing(run_here_or_in_workers(missing, workers)) as new_rows:
        for number, row in enumerate(new_rows, done + 1):
            rows[row["key"]] = dict.fromkeys(COLUMNS) | row
            if saver:
                saver.append(row)
            progress(number, len(runs))
    if saver:
        saver.finish()
    named = [
        rows[in_file.key] | {"instance": run.instance.name, "method": run.method}
        for run, in_file in zip(runs, filed, strict=True)
    ]
    return Study(with_gaps(named))


def _as_in_the_file(runs: list[StudyRun], plan: Plan, saved: list[ResultRow]) -> list[StudyRun]:
    """Return the runs with the instance and method names to use in the results file.

    Programs that read the file, including other releases of valuenet, group its rows by these
    names. So a number is appended to an instance's name if the `saved` rows use that name for a
    different problem, and a hash is appended to the name of a user's method.
    """
    methods = {name: inputs.name_in_a_file(name, options) for name, options in plan.own.items()}
    instances = {run.instance.name: run.instance for run in runs}
    rows_of = defaultdict(list)
    for row in saved:
        rows_of[row["instance"]].append(row)
    taken = set(instances)
    for name, instance in instances.items() if plan.given else ():
        candidates = (each for each in inputs.numbered(name) if each == name or each not in taken)
        instances[name] = next(
            renamed
            for renamed in map(instance.renamed, candidates)
            if not rows_of[renamed.name] or any(map(renamed.has_row, rows_of[renamed.name]))
        )
        taken.add(instances[name].name)
    return [
        run._replace(
            instance=instances[run.instance.name], method=methods.get(run.method, run.method)
        )
        for run in runs
    ]
