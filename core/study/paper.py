"""The paper's numerical study (§7): its gap figure, its figure of sizes, and its table."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..above import call_above
from ..formats.files import StrPath, cannot_write
from ..problem.problem import Problem
from ..processes.callbacks import ignore
from ..rewriting.profile import paper_budget
from . import inputs, titles
from .benchmark_table import FOOTNOTE, benchmark_rows, printed_table
from .plan import Instance, Plan
from .rows import Row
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
"""The 270 random instances of §7.1."""
SMALL_GRID = FULL_GRID | {"n_l": [25], "seed": range(2)}
FULL_SECONDS, SMALL_SECONDS = 3600, 20
"""For each run."""
_BUDGET = 50
"""For every random instance."""
_BOUNDS = ("hpr", "dd", "dd-maxmin")
_NOT_THE_SAME = "These are not the paper's own instances, so its published means differ from these."
_NO_TABLE = (
    "The table of benchmark instances (§7.2) was left out, because no folder of instances was "
    "given. The paper's MIPLIB instances, by Fischetti and others, do not come with valuenet."
)


@dataclass(frozen=True)
class PaperStudy:
    """The results of the paper's experiments. `paper_study` returns one.

    Attributes:
        random: The `Study` of the random instances. Its charts "gap" and "sizes" are the paper's.
        benchmarks: The `Study` of the benchmark instances, or `None` if none were given.

    Any other field is internal.
    """

    random: Study
    benchmarks: Study | None
    table_rows: list[Row]

    def __repr__(self) -> str:
        return self.summary()

    def means(self) -> dict[str, Row]:
        """Return the mean gaps and sizes of the random instances, for each m and for all."""
        groups = defaultdict(list)
        for row in self.random.rows:
            groups[f"m = {row['m']:g}"].append(row)
        return {
            name: _means_of(rows) for name, rows in (groups | {"all": self.random.rows}).items()
        }

    def table(self) -> pandas.DataFrame:
        """Return the paper's table, with a row for each benchmark instance. It may be empty."""
        import pandas

        return pandas.DataFrame(self.table_rows)

    def save(self, folder: StrPath) -> list[Path]:
        """Write both figures as SVG, TikZ and HTML, and the table as CSV and LaTeX.

        Args:
            folder: It is made if it does not exist. Files of the same names are replaced.

        Returns:
            The paths that were written.

        Raises:
            InputError: If a file cannot be written.
        """
        return call_above("save_paper_study", self, _made(folder))

    def summary(self) -> str:
        """Return the means and the table as text, for people."""
        lines = ["Random instances (§7.1): mean gaps, and mean nodes of DD+MaxMin"]
        lines += [_printed_means(self.means()), *remarks_on(self.random.rows), _NOT_THE_SAME, ""]
        if self.benchmarks is None:
            return "\n".join([*lines, _NO_TABLE])
        lines += ["Benchmark instances (§7.2)", aligned(printed_table(self.table_rows))]
        return "\n".join([*lines, FOOTNOTE, *remarks_on(self.benchmarks.rows)])


def _means_of(rows: list[Row]) -> Row:
    by_method = {method: [row for row in rows if row["method"] == method] for method in _BOUNDS}
    gaps = {f"{method}_gap": mean_of(group, "gap") for method, group in by_method.items()}
    sizes = {key: mean_of(by_method["dd-maxmin"], key) for key in ("nodes_before", "nodes")}
    return {"instances": len(by_method["hpr"])} | gaps | sizes


def _printed_means(means: dict[str, Row]) -> str:
    lines = [["", "instances", *map(titles.method, _BOUNDS), "nodes as built", "reduced"]]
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
    """Repeat the paper's experiments on bounds, with its methods and its budgets.

    The paper does not fully define its random instances, so the means are not the published ones.
    `print(paper_study().summary())` shows them after about two minutes on two cores.

    Args:
        benchmarks: A folder of instances for the paper's table, or any list or dictionary of
            problems that `run_study` takes. Without it there is no table.
        full: Whether to take the paper's 270 random instances and its hour for each run, which
            may need days. By default there are 54 instances with n_l=25, and a run has 20 seconds.
        grid: Other values for some parameters of the family "paper". For example,
            `{"n_l": 10, "alpha": 3, "beta": 0.3}` ends in seconds.
        time_limit: Seconds for each run, in place of the setting's own.
        output: A folder for the results files random.csv and benchmarks.csv. A run that already
            has a row there is not repeated.
        workers: How many runs go on at once. The default is one for each core.
        progress: It is called with the number of finished runs and the number of all runs.

    Returns:
        A `PaperStudy`. Its `save` writes the figures and the table.

    Raises:
        InputError: For an unknown parameter, a folder without instances, or an output that cannot
            be written.
    """
    values = (FULL_GRID if full else SMALL_GRID) | dict(grid or {})
    values = {name: inputs.as_list(each) for name, each in values.items()}
    if time_limit is None:
        time_limit = FULL_SECONDS if full else SMALL_SECONDS
    given = [] if benchmarks is None else list(map(_with_budget, inputs.instances_of(benchmarks)))
    random = Plan([*_BOUNDS, "solve"], [_BUDGET], time_limit, family="paper", grid=values)
    table = Plan(["hpr", "dd-maxmin", "solve"], [_BUDGET], time_limit, given=given)
    folder = None if output is None else _made(output)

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
    """Give an instance the paper's budget for its number of leader variables."""
    if not isinstance(instance.problem, Problem):
        return instance
    return instance._replace(budget=paper_budget(len(instance.problem.x)))


def _made(folder: StrPath) -> Path:
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise cannot_write(folder, error) from None
    return Path(folder)
