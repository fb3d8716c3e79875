"""Networks and charts as files, and the colour of each method."""

import re
import shutil
import subprocess
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from browsing import Visitor, chromium, profile

import valuenet.core as vn
from valuenet.core.cli import main
from valuenet.core.figures.charts import studies
from valuenet.core.figures.charts.charts import bound_chart, cost_chart
from valuenet.core.figures.charts.colours import colour_of
from valuenet.core.figures.paper.placement import placed
from valuenet.core.figures.scenes.networks import network_scene
from valuenet.core.study.plan import METHODS
from valuenet.core.views.networks import view_of

HOSTILE = r"<b>a&b</b></script> \x{ 5% $_"


def halves(layer, budget):
    return [node * budget // len(layer) for node in range(len(layer))]


@pytest.fixture(scope="module")
def study():
    return vn.run_study(["climb", "dip"], ["dd", halves, {HOSTILE: halves}, "solve"], [1, 4])


@pytest.fixture(scope="module")
def sweep():
    return vn.sweep(replace(vn.read("climb"), name=HOSTILE), [1, 4], merge="paper")


def texts_of(path):
    return " ".join(ElementTree.parse(path).getroot().itertext())


@pytest.mark.slow
def test_each_svg_keeps_the_users_text(study, sweep, tmp_path):
    path = tmp_path / "picture.svg"
    for item in (sweep, sweep.points[1].network):
        item.save(path)
        assert HOSTILE in texts_of(path)
    for chart in studies.CHARTS:
        study.save(path, chart)
        assert HOSTILE in texts_of(path) and colour_of("halves") in path.read_text("utf-8")


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="no pdflatex")
def test_tikz_charts_compile(study, sweep, tmp_path):
    for item in (study, sweep):
        item.save(tmp_path / "chart.tex")
        command = ["pdflatex", "-interaction=batchmode", "-halt-on-error", "chart.tex"]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)


@pytest.mark.browser
def test_html_charts_work_offline(study, sweep, tmp_path):
    with chromium() as browser:
        visitor = Visitor(profile(browser, eyes=False), "file:")
        for item, place in ((study, "#chart"), (sweep, "h3")):
            item.save(tmp_path / "chart.html")
            visitor.page.goto((tmp_path / "chart.html").as_uri())
            visitor.page.locator(".xtitle").wait_for()
            assert HOSTILE in visitor.page.locator(place).text_content()
        assert visitor.errors == visitor.outside == []


def test_a_box_plot_has_the_papers_whiskers():
    rows = [{"method": "dd", "gap": gap / 100} for gap in (1, 2, 3, 4, 40)]
    box, outliers = studies.gap_by_method(rows).data
    numbers = box.lowerfence, box.q1, box.median, box.q3, box.upperfence, outliers.x
    assert [value for (value,) in numbers] == [0.01, 0.02, 0.03, 0.04, 0.04, 0.4]
    assert box.y == ("Paper's DD, mean 10.0%",)


def test_a_method_has_one_colour_in_all_charts(study, sweep):
    def colours(figure):
        return {trace.line.color for trace in figure.data if trace.line.color} - {"#7f8894"}

    own = vn.sweep(sweep.problem, [1, 4], merge=halves)
    for method, curve in (("dd", sweep), ("halves", own)):
        rows = [row for row in study.rows if row["method"] == method]
        figures = [bound_chart({"a": curve}), cost_chart({"a": curve}, "nodes")]
        figures += [draw(rows) for draw in studies.FIGURES.values()]
        figures.append(studies.gap_by_method([rows[0] | {"method": f"{method} #0123abcd"}]))
        assert all(colours(figure) == {colour_of(method)} for figure in figures)
    both = {colour_of("dd"), colour_of("halves")}
    assert colours(bound_chart({"a": own, "b": sweep})) == both and len(both) == 2
    assert len(set(map(colour_of, METHODS))) == len(METHODS)


def test_a_sweep_draws_only_its_own_problems_solution(sweep, tmp_path):
    sweep.save(tmp_path / "curve.svg", vn.solve(sweep.problem))
    assert "optimum 19" in texts_of(tmp_path / "curve.svg")
    with pytest.raises(vn.InputError, match="this sweep's problem"):
        sweep.save(tmp_path / "curve.svg", vn.solve(vn.read("dip")))


def test_the_command_checks_the_file_before_it_computes(tmp_path, capfd, monkeypatch):
    assert main(["sweep", "symmetry", "--budgets", "1,4", "-o", str(tmp_path / "curve.SVG")]) == 0
    assert "optimum 3" in texts_of(tmp_path / "curve.SVG")
    monkeypatch.setattr("valuenet.core.cli.commands.problem_of", None)
    for name, message in (("curve.png", r"\.html, \.svg, \.tex"), ("no/curve.svg", "folder")):
        for command in ("sweep", "network"):
            assert main([command, "symmetry", "-o", str(tmp_path / name)]) == 2
            assert re.search(message, capfd.readouterr().err)


def test_pyvis_has_the_layout_of_the_exports():
    network = vn.state_network(vn.read("symmetry"))
    places = placed(network_scene(view_of(network)), downward=True).nodes
    nodes = sorted(network.to_pyvis().nodes, key=lambda node: (node["y"], node["x"]))
    assert [node["id"] for node in nodes] == sorted(places, key=lambda name: places[name][::-1])
