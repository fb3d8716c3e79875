"""Repeats the paper's experiments (§7): the charts of gaps and network sizes, and the table."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..above import call_above
from ..formats.files import StrPath, cannot_write
from ..problem.problem import Problem
from ..problem.words import counted
from ..processes.callbacks import ignore
from ..rewriting.profile import paper_budget
from . import inputs, titles
from .benchmark_table import FOOTNOTE, benchmark_rows, printed_table
from .plan import Instance, Plan
from .rows import ResultRow
from .study import Study, study_of
from .summaries import aligned, cell_text, mean_of, remarks_on

if TYPE_CHECKING:
    import pandas

FULL_GRID: dict[str, Any] = {
    "n_l": [25, 50],
    "m": [1, 10, 20],
    "alpha": [1, 3, 5],
    "beta": [0.1, 0.3, 0.5],
    "seed": range(5),
}
"""The parameter values whose combinations give the 270 random instances of the paper's §7.1."""
SMALL_GRID = FULL_GRID | {"n_l": [25], "seed": range(2)}
FULL_SECONDS, SMALL_SECONDS = 3600, 20
"""The time limit of each run, in seconds, in the full and in the small version of the study."""
_BUDGET = 50
"""The budget (most nodes per layer) for every random instance of the paper's study."""
_BOUNDS = {
    "hpr": "the high-point bound",
    "dd": "the paper's network bound (DD)",
    "dd-maxmin": "DD with max-min strengthening",
}
"""The methods whose bounds the paper compares, and the name of each in a sentence."""
_NOT_THE_SAME = (
    "These are not the paper's own instances, so these means differ from the published ones."
)
_NO_TABLE = (
    "The table of benchmark instances (§7.2) was left out, because no folder of instances was "
    "given. The paper's MIPLIB instances, by Fischetti and others, do not come with valuenet."
)


@dataclass(frozen=True)
class PaperStudy:
    """The results of repeating the paper's experiments, as returned by `paper_study`.

    Attributes:
        random: The `Study` of the random instances. Its charts "gap" and "sizes" correspond to the
            paper's two figures.
        benchmarks: The `Study` of the benchmark instances, or `None` if none were given.

    Any other field is internal.
    """

    random: Study
    benchmarks: Study | None
    table_rows: list[ResultRow]

    def __repr__(self) -> str:
        return self.summary()

    def means(self) -> dict[str, ResultRow]:
        """Return the mean gaps and network sizes of the random instances, by group of instances.

        There is one group for each number m of follower constraints, and the group "all".
        """
        groups = defaultdict(list)
        for row in self.random.rows:
            groups[f"m = {row['m']:g}"].append(row)
        return {
            name: _means_of(rows) for name, rows in (groups | {"all": self.random.rows}).items()
        }

    def table(self) -> pandas.DataFrame:
        """Return the paper's table, with a row for each benchmark instance that was given."""
        import pandas

        return pandas.DataFrame(self.table_rows)

    def save(self, folder: StrPath) -> list[Path]:
        """Write the charts of gaps and sizes as SVG, TikZ and HTML, and the table as CSV and LaTeX.

        Args:
            folder: The folder to write to, which is created if it does not exist. Existing files of
                the same names are replaced.

        Returns:
            The paths that were written.

        Raises:
            InputError: If a file cannot be written.
        """
        return call_above("save_paper_study", self, _created_folder(folder))

    def summary(self) -> str:
        """Return readable text that gives the mean gaps first, and then the tables."""
        means = self.means()
        lines = [_headline(means["all"]), ""]
        lines.append("Random instances (§7.1): mean gaps, and mean nodes of DD+MaxMin")
        lines += [_printed_means(means), *remarks_on(self.random.rows), _NOT_THE_SAME, ""]
        if self.benchmarks is None:
            return "\n".join([*lines, _NO_TABLE])
        lines += ["Benchmark instances (§7.2)", aligned(printed_table(self.table_rows))]
        return "\n".join([*lines, FOOTNOTE, *remarks_on(self.benchmarks.rows)])


def _headline(means: ResultRow) -> str:
    """Return a sentence that gives the mean gap of each bound on the random instances."""
    instances = counted(means["instances"], "random instance")
    gaps = [
        f"{gap:.1%} for {name}"
        for method, name in _BOUNDS.items()
        if (gap := means[f"{method}_gap"]) is not None
    ]
    if not gaps:
        return f"No gap could be measured on the {instances}."
    listed = " and ".join(filter(None, [", ".join(gaps[:-1]), gaps[-1]]))
    return f"On {instances}, the mean gap is {listed}."


def _means_of(rows: list[ResultRow]) -> ResultRow:
    by_method = {method: [row for row in rows if row["method"] == method] for method in _BOUNDS}
    gaps = {f"{method}_gap": mean_of(group, "gap") for method, group in by_method.items()}
    sizes = {key: mean_of(by_method["dd-maxmin"], key) for key in ("nodes_before", "nodes")}
    return {"instances": len(by_method["hpr"])} | gaps | sizes


def _printed_means(means: dict[str, ResultRow]) -> str:
    lines = [["", "instances", *map(titles.method, _BOUNDS), "nodes as built", "after reduction"]]
    styles = ("d", ".1%", ".1%", ".1%", ".0f", ".0f")
    lines += [[name, *map(cell_text, row.values(), styles)] for name, row in means.items()]
    return aligned(lines)


def paper_study(
    benchmarks: Any = None,
    *,
    full: bool = False,
    grid: Mapping[str, Any] | None = None,
    time_limit: float | None = None,
    output: StrPath | None = None,
    workers: int | None = None,
    progress: Callable[[int, int], None] = ignore,
) -> PaperStudy:
    """Repeat the paper's experiments on bounds, with the paper's methods and budgets.

    A budget is the most nodes that a layer of a value network may have. The paper does not fully
    define its random instances, so the mean gaps differ from the published ones.
    `print(paper_study().summary())` shows them after about two minutes on two cores.

    Args:
        benchmarks: The instances for the paper's table: a folder, or any list or dictionary of
            problems that `run_study` accepts. Without this argument there is no table. Each
            instance gets the paper's budget: 50 for up to 150 leader variables, 25 for up to 300,
            16 for up to 500, 8 for up to 1,000, and 4 for more.
        full: If true, use 270 random instances and one hour for each run, as the paper does. That
            may take days. The default is 54 instances with n_l=25, and 20 seconds for each run.
        grid: Other values for some parameters of the family "paper" of `generate`. For example,
            with `{"n_l": 10, "alpha": 3, "beta": 0.3}` the study ends in seconds.
        time_limit: The time limit of each run in seconds, in place of the one that `full` chooses.
        output: A folder for the results files random.csv and benchmarks.csv. A run that already
            has a row there is not repeated.
        workers: The number of runs that execute at the same time. The default is one per core.
        progress: A function that is called with the numbers of finished runs and of all runs.

    Returns:
        A `PaperStudy`. Its method `save` writes the charts and the table.

    Raises:
        InputError: If a parameter is unknown, a folder has no instances, or the output cannot be
            written.

    Example:
        >>> import valuenet.core as vn
        >>> tiny = {"n_l": 4, "m": 1, "alpha": 3, "beta": 0.5, "seed": 0}
        >>> study = vn.paper_study(grid=tiny, workers=1)
        >>> study.means()["all"]["instances"]
        1
    """
    values = (FULL_GRID if full else SMALL_GRID) | dict(grid or {})
    values = {name: inputs.as_list(each) for name, each in values.items()}
    if time_limit is None:
        time_limit = FULL_SECONDS if full else SMALL_SECONDS
    given = [] if benchmarks is None else list(map(_with_budget, inputs.instances_of(benchmarks)))
    random = Plan([*_BOUNDS, "solve"], [_BUDGET], time_limit, family="paper", grid=values)
    table = Plan(["hpr", "dd-maxmin", "solve"], [_BUDGET], time_limit, given=given)
    folder = None if output is None else _created_folder(output)

    def carry_out(plan: Plan, name: str, earlier: int) -> Study:
        def report(done: int, _: int) -> None:
            progress(earlier + done, len(random) + len(table))

        return study_of(plan, folder and folder / name, workers, report)

    first = carry_out(random, "random.csv", 0)
    if not given:
        return PaperStudy(first, None, [])
    second = carry_out(table, "benchmarks.csv", len(random))
    return PaperStudy(first, second, benchmark_rows(given, second.rows))


def _with_budget(instance: Instance) -> Instance:
    """Return the instance with the paper's budget (most nodes per network layer) for its size."""
    if not isinstance(instance.problem, Problem):
        return instance
    return instance._replace(budget=paper_budget(len(instance.problem.x)))


def _created_folder(folder: StrPath) -> Path:
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise cannot_write(folder, error) from None
    return Path(folder)
