"""Save a network or a chart in the format that the file name's extension selects."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TypeVar

import plotly.graph_objects as go

from ..errors import InputError, choose
from ..formats.files import StrPath, write_bytes
from ..network.network import Network
from ..problem.describe import about_the_input
from ..results import Bound, Solution, Sweep, Variation
from ..study.benchmark_table import FOOTNOTE, printed_table
from ..study.paper import PaperStudy
from ..study.rows import NO_GAPS, ResultRow, csv_lines
from ..views.networks import view_of
from .charts.charts import bound_chart
from .charts.studies import CHARTS
from .charts.variations import variation_chart
from .paper.chart_drawing import chart_drawing
from .paper.drawing import headed
from .paper.exports import EXPORTS, export_scene, to_svg, to_tikz
from .paper.printed import title_of
from .paper.tables import latex_table
from .screens.chart_page import chart_page

T = TypeVar("T")

CHART_EXPORTS: dict[str, Callable[[go.Figure, list[str]], str]] = {
    "html": chart_page,
    "svg": lambda figure, heading: to_svg(headed(heading, chart_drawing(figure))),
    "tex": lambda figure, heading: to_tikz(headed(heading, chart_drawing(figure))),
}
"""For each file extension, a function that turns a chart and the lines of its heading into the
file's text.
"""
VARIATION_EXPORTS = {**CHART_EXPORTS, "csv": None}
"""The export formats of a variation: those of a chart, and CSV, which needs no chart."""


def export_for(path: StrPath, exports: Mapping[str, T]) -> T:
    """Return the entry of `exports` for the extension of `path`.

    Raise `InputError` if the extension is unknown or the folder does not exist. Call this function
    before a long computation, so that a wrong path fails early.
    """
    ending = Path(path).suffix[1:].lower()
    if ending not in exports:
        endings = ", ".join(f".{each}" for each in exports)
        raise InputError(f"{path}: the file name must end in one of {endings}.")
    if not Path(path).parent.is_dir():
        raise InputError(f"{path}: cannot be written, because its folder does not exist.")
    return exports[ending]


def save_network(network: Network, path: StrPath, bound: Bound | None = None) -> None:
    """Save a network to a file. If `bound` is given, the picture's heading states it."""
    export = export_for(path, EXPORTS)
    _write(path, export(network, export_scene(view_of(network, bound=bound))))


def save_sweep(sweep: Sweep, path: StrPath, solution: Solution | None = None) -> None:
    export = export_for(path, CHART_EXPORTS)
    if solution is not None and getattr(solution, "problem", None) != sweep.problem:
        raise InputError("The solution must be a result of `solve` for this sweep's problem.")
    heading = [title_of(sweep.problem, "the bound at each budget")]
    heading += about_the_input(sweep.problem.warnings)
    if sweep.unreached:
        heading.append(f"Time ran out before budget {', '.join(map(str, sweep.unreached))}.")
    _write(path, export(bound_chart({f"merge rule {sweep.label}": sweep}, solution), heading))


def save_variation(variation: Variation, path: StrPath) -> None:
    export = export_for(path, VARIATION_EXPORTS)
    if export is None:
        write_bytes(path, variation_csv(variation))
        return
    heading = [title_of(variation.problem, "the optimum at each value"), *variation.notes()]
    heading += about_the_input(variation.warnings)
    _write(path, export(variation_chart(variation), heading))


def variation_csv(variation: Variation) -> bytes:
    rows = variation.records()
    return csv_lines([rows[0], *(row.values() for row in rows)])


def save_study(rows: list[ResultRow], path: StrPath, name: str) -> None:
    export, chart = export_for(path, CHART_EXPORTS), choose(CHARTS, name, "chart")
    if all(row[chart.column] is None for row in rows):
        advice = NO_GAPS if chart.column == "gap" else f"No run has reported its {chart.column}."
        raise InputError(f"The chart {name!r} would be empty. {advice}")
    _write(path, export(chart.draw(rows), [chart.title, *filter(None, [chart.caption])]))


def save_paper_study(study: PaperStudy, folder: Path) -> list[Path]:
    """Save the study's figures in every format and its table, and return the paths of the files.

    A figure that would be empty is left out.
    """
    paths = []
    for name, methods in (("gap", ("hpr", "dd", "dd-maxmin")), ("sizes", ("dd-maxmin",))):
        rows = [row for row in study.random.rows if row["method"] in methods]
        if any(row[CHARTS[name].column] is not None for row in rows):
            for ending in CHART_EXPORTS:
                paths.append(folder / f"{name}.{ending}")
                save_study(rows, paths[-1], name)
    if table := study.table_rows:
        paths += [folder / "table.csv", folder / "table.tex"]
        write_bytes(paths[-2], csv_lines([table[0], *(row.values() for row in table)]))
        _write(paths[-1], latex_table(printed_table(table), FOOTNOTE))
    return paths


def _write(path: StrPath, text: str) -> None:
    write_bytes(path, text.encode(errors="replace"))
