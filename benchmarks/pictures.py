"""Draw the pictures in docs/pictures: the worked example's networks, and the chart of budgets.

    python -m benchmarks.pictures

The chart needs Chromium.
"""

import re
from dataclasses import replace
from pathlib import Path
from urllib.parse import unquote

import valuenet.core as vn
from tests.support.browsing import chromium
from valuenet.core.figures.charts.charts import chart, series
from valuenet.core.figures.paper.drawing import drawing_of
from valuenet.core.figures.paper.exports import export_scene, to_svg
from valuenet.core.views.networks import view_of

DOCS = Path(__file__).parents[1] / "docs"
TITLES = {"best": "best (the default)", "paper": "paper (as published)"}
TO_SVG = "Plotly.toImage(document.querySelector('.js-plotly-plot'), {format: 'svg', width: 720})"


def worked_example() -> dict[str, str]:
    """Return the SVG text of each network of the worked example, by the picture's name."""
    problem = vn.read("symmetry")
    scenes = {
        "state-based": export_scene(view_of(vn.state_network(problem))),
        "reduced": export_scene(view_of(vn.reduced_network(problem))),
    }
    for name, strengthen in (("merged", "none"), ("strengthened", "paths")):
        found = vn.bound(problem, budget=3, merge="paper", order="natural", strengthen=strengthen)
        scenes[name] = export_scene(view_of(found.network, bound=found), path=found.x)
    return {name: to_svg(drawing_of(replace(scene, heading=[]))) for name, scene in scenes.items()}


def table_of_rules() -> tuple[list[int], dict[str, list[float]]]:
    """Return the budgets, and each rule's shares of the gap, from the table in benchmarks.md."""
    text = (DOCS / "benchmarks.md").read_text("utf-8")
    lines = text[text.index("| rule |") :].partition("\n\n")[0].splitlines()
    header, _, *rows = (re.findall(r"\| (.*?) (?=\|)", line) for line in lines)
    budgets = [int(cell) for cell in header if cell.isdigit()]
    return budgets, {rule: list(map(float, cells[: len(budgets)])) for rule, *cells in rows}


def budget_chart() -> str:
    """Return the SVG text of a chart of the table of rules, so that the two cannot disagree."""
    budgets, shares_by_rule = table_of_rules()
    figure = chart("budget (nodes per layer)", "share of the gap that is closed", 380)
    for k, (rule, shares) in enumerate(shares_by_rule.items()):
        figure.add_scatter(x=budgets, y=shares, name=TITLES.get(rule, rule), **series(k))
    figure.update_layout(template="plotly_white", font={"family": "Arial", "size": 14})
    figure.update_xaxes(type="log", tickvals=budgets)
    figure.update_yaxes(tickformat=".0%", range=[0, 1.03])
    with chromium() as browser:
        page = browser.new_page()
        page.set_content(figure.to_html())
        return unquote(page.evaluate(TO_SVG).partition(",")[2])


def main() -> None:
    for name, picture in (worked_example() | {"budgets": budget_chart()}).items():
        (DOCS / "pictures" / f"{name}.svg").write_text(picture, encoding="utf-8")


if __name__ == "__main__":
    main()
