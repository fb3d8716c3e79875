"""Cancel, more time and Run again keep what is known on every page, and go on from there.

No test depends on the machine's speed: a job either ends quickly or never ends. Each test
has problems of its own, since visitors share their results.
"""

import re

import pytest
from browsing import Visitor, expect
from helpers import endless_problem, eventually, table

import valuenet.core as vn
from valuenet.core.formats.link import to_token

pytestmark = [pytest.mark.browser, pytest.mark.xdist_group("jobs")]
NOTE_THE_CELLS = """(() => {
  const { fillText } = CanvasRenderingContext2D.prototype;
  window.cells = new Set();
  CanvasRenderingContext2D.prototype.fillText = function (text, ...place) {
    cells.add(text);
    return fillText.call(this, text, ...place);
  };
})()"""


def start(visitor, address, problem):
    """Open a page without waiting for its jobs."""
    visitor.page.goto(f"{visitor.address}/{address}&problem={to_token(problem)}")


def cancel(visitor):
    visitor.button("Cancel").click()
    expect(visitor.button("Run again")).to_be_visible()
    visitor.settle()


def metrics(visitor):
    return visitor.page.get_by_test_id("stMetricValue")


def traces(visitor):
    """Return the traces of the first chart by their names."""
    plot = visitor.page.locator(".js-plotly-plot").first
    return {trace.get("name"): trace for trace in plot.evaluate("plot => plot.data ?? []")}


def downloaded_rows(visitor, label):
    with visitor.page.expect_download() as download:
        visitor.button(label).click()
    return table(download.value.path())


# Solve


def test_a_cancelled_solve_keeps_the_optimum_that_another_has_proven(visitor):
    problem = vn.generate("interdiction", n=40)  # The paper's method cannot solve it.
    optimum = f"{vn.solve(problem).objective:g}"
    visitor.open(f"solve?time_limit=600&problem={to_token(problem)}")
    visitor.button("Solve").click()
    expect(metrics(visitor).first).to_have_text("optimal")
    visitor.pick("The paper's method")
    visitor.button("Solve").click()
    visitor.sees(f"Other solves of this problem have found the optimum {optimum}.")
    cancel(visitor)
    expect(metrics(visitor)).to_have_text(["optimal", optimum, optimum, "0.00%"])
    expect(visitor.button("Download as BOBILib JSON")).to_be_visible()


def test_a_solve_goes_on_after_cancel_a_reload_and_more_time(visitor):
    address = f"solve?problem={to_token(endless_problem(100))}"
    visitor.open(f"{address}&time_limit=600")
    visitor.button("Solve").click()
    expect(metrics(visitor).nth(1)).to_have_text(re.compile(r"\d"))
    cancel(visitor)
    first = eventually(lambda: traces(visitor))["best solution"]
    visitor.open(f"{address}&time_limit=1")
    visitor.button("Solve").click()
    visitor.button("Allow 2 s").click()
    expect(visitor.button("Allow 5 s")).to_be_visible()
    visitor.settle()
    last = eventually(lambda: traces(visitor))["best solution"]
    assert last["x"][0] == first["x"][0] and last["y"][-1] <= first["y"][-1]


def test_there_is_no_download_without_a_solution(visitor):
    problem = vn.Problem(A=[[1, 0]], B=[[0]], b=[9], c=[0, 0], p=[0], d=[0])
    visitor.open(f"solve?problem={to_token(problem)}")
    visitor.button("Solve").click()
    expect(metrics(visitor).first).to_have_text("infeasible")
    visitor.settle()
    expect(visitor.button("Download as BOBILib JSON")).to_have_count(0)


def test_run_again_keeps_the_finished_values_of_what_if(visitor):
    address = "solve?time_limit=3600&question=What+if%3F&budget=1&vary=g1%3D-1,1500"
    start(visitor, address, endless_problem(101))
    visitor.sees("At g1 = −1: The problem is infeasible")
    cancel(visitor)
    before = downloaded_rows(visitor, "Download the table")
    visitor.button("Run again").click()
    cancel(visitor)
    after = downloaded_rows(visitor, "Download the table")
    assert after == before and [row["status"] for row in after] == ["infeasible", "interrupted"]


# Study


def upload(visitor, *paths):
    visitor.page.locator("input[type=file]").first.set_input_files(paths)


def open_a_study(visitor, folder, time_limit, *problems):
    """Upload the problems, and leave the exact solver as the only method."""
    paths = [folder / f"{k}.json" for k in range(len(problems))]
    for problem, path in zip(problems, paths, strict=True):
        vn.write(problem, path)
    visitor.open(f"study?time_limit={time_limit}")
    visitor.pick("Uploaded")
    methods = visitor.page.get_by_test_id("stMultiSelect").filter(has_text="Methods")
    methods.get_by_role("button", name="Clear all").click()
    visitor.select("Methods", "Exact solver")
    visitor.page.keyboard.press("Escape")
    upload(visitor, *paths)
    visitor.button(f"Run the study ({len(paths)} runs)").click()


def test_a_cancelled_study_goes_on_from_its_finished_runs(visitor, tmp_path):
    open_a_study(visitor, tmp_path, 600, vn.read("dip"), endless_problem(102))
    visitor.sees("1 of 2 runs")
    cancel(visitor)
    (finished,) = downloaded_rows(visitor, "Download the results")
    for label in ("Run again", "Run the study (2 runs)"):
        visitor.button(label).click()
        cancel(visitor)
        assert downloaded_rows(visitor, "Download the results") == [finished]


def test_more_time_repeats_the_runs_of_a_study_that_met_the_limit(visitor, tmp_path):
    open_a_study(visitor, tmp_path, 1, endless_problem(103))
    visitor.button("Allow 2 s").click()
    expect(visitor.button("Allow 5 s")).to_be_visible()
    visitor.settle()
    assert [row["time_limit"] for row in downloaded_rows(visitor, "Download the results")] == ["2"]


def test_uploads_outlast_another_page_and_may_have_one_name(visitor, tmp_path):
    for name in ("climb", "dip"):
        (tmp_path / name).mkdir()
        vn.write(vn.read(name), tmp_path / name / "model.mps")
    visitor.open("study")
    visitor.pick("Uploaded")
    upload(visitor, *sorted(tmp_path.glob("*/model.*")))
    visitor.sees("2 problems read")
    visitor.sees("Another model.mps was renamed model (2).mps.")
    visitor.go("Solve")
    visitor.go("Study")
    visitor.sees("2 problems read")
    visitor.button("Remove model (2).mps").click()
    visitor.sees("1 problem read")
    visitor.sees("model (2).aux: an AUX file needs its MPS")


def test_the_table_of_a_study_has_percentages_and_empty_cells(visitor, tmp_path):
    vn.run_study(["climb"], ["dd", "solve"], [1], output=tmp_path / "study.csv", workers=1)
    visitor.page.add_init_script(NOTE_THE_CELLS)
    visitor.open("study")
    visitor.tab("Open results")
    visitor.page.locator("input[type=file]").last.set_input_files(tmp_path / "study.csv")
    visitor.page.get_by_test_id("stDataFrame").scroll_into_view_if_needed()
    visitor.page.wait_for_function("cells.has('100%')")
    assert "None" not in visitor.page.evaluate("[...cells]")


# Bounds


def test_five_curves_leave_room_for_another_visitor_and_each_is_accounted_for(visitor, context):
    names = ["Best", "Splitting", "Best+MaxMin", "Guided+MaxMin", "Paper's DD+MaxMin"]
    address = f"bounds?time_limit=3600&budgets=1024&curves={'|'.join(names).replace('+', '%2B')}"
    start(visitor, address, endless_problem(104))
    eventually(lambda: len(traces(visitor).keys() & names) == 4, 240)
    other = Visitor(context, visitor.address)
    other.page.goto(f"{visitor.address}/bounds?sample=tolls&curves=Guided&budgets=2")
    other.sees("Click a point to see its network")
    other.page.close()
    cancel(visitor)
    visitor.sees(re.compile("has no result. Its computation was stopped before the first point."))


def test_a_curve_without_a_result_is_named_beside_one_that_finished(visitor, server):
    visitor.open("bounds?sample=knapsack&curves=Best&budgets=1,2")
    visitor.select("Time limit (s)", "1")
    for worker in server[0].children():
        worker.suspend()
    try:
        visitor.select("Curves", "Guided")
        visitor.sees("Guided has no result. Time ran out before its first point was computed.")
    finally:
        for worker in server[0].children():
            worker.resume()
    expect(visitor.page.get_by_text("before any result")).to_have_count(0)
    assert None not in traces(visitor)["Best"]["y"]


def test_a_budget_that_is_in_the_list_is_not_offered(visitor):
    visitor.open(f"bounds?curves=Paper's DD&budgets=1,2,64&problem={to_token(endless_problem(40))}")
    visitor.select("Time limit (s)", "1")
    visitor.button("Add budget 256").click()
    expect(visitor.page.get_by_role("textbox", name="Budgets")).to_have_value("1,2,64, 256")
    visitor.settle()
    visitor.sees("Why is Paper's DD flat?")
    expect(visitor.button("Add budget 256")).to_have_count(0)


def test_curves_that_coincide_stay_visible_and_unknown_ones_are_named(visitor):
    visitor.open("bounds?sample=workshop&curves=Guided|*Mine*|Paper's DD&budgets=1,2")
    visitor.sees('The link asks for curves that do not exist: "*Mine*".')
    under, over = (traces(visitor)[name] for name in ("Guided", "Paper's DD"))
    assert under["y"] == over["y"]
    assert under["line"]["width"] >= over["line"]["width"] + 3
    assert under["marker"]["size"] >= over["marker"]["size"] + 3


# Overview


def test_run_again_keeps_what_the_overview_knows(visitor):
    start(visitor, "?time_limit=3600&budget=1", endless_problem(105))
    visitor.sees("Best found")
    visitor.page.locator(".vn-overview .vn[data-drawn]").wait_for()
    cancel(visitor)
    before = visitor.numbers()
    visitor.button("Run again").click()
    cancel(visitor)
    bound, best = (float(text.replace(",", "")) for text in visitor.numbers()[1:])
    assert float(before[1].replace(",", "")) <= bound <= best <= float(before[2].replace(",", ""))
