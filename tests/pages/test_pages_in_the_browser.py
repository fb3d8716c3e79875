"""The app in a real browser, which cannot reach the outside."""

import re
from dataclasses import replace

import psutil
import pytest
from browsing import Visitor, expect, profile, running_app
from helpers import (
    CASES,
    PUBLIC,
    ROOT,
    SHARED,
    endless_problem,
    eventually,
    gone,
    needs_shared,
    table,
)

import valuenet.core as vn
from valuenet.core.formats.archives import pack
from valuenet.core.formats.link import to_token
from valuenet.core.lessons.questions import questions
from valuenet.core.lessons.variants import variant

pytestmark = [pytest.mark.browser, pytest.mark.xdist_group("app")]
MENU = ["Overview", "Tour", "Problem", "Glossary", "Networks", "Results"]


def test_a_link_to_a_page_works_on_a_server_that_nobody_has_visited(browser):
    with running_app() as (process, address):
        visitor = Visitor(profile(browser), address)
        visitor.open("trace?sample=merging&budget=1")
        visitor.sees("too high by 200")
        workers = process.children()
        visitor.context.close()
    assert workers and eventually(lambda: all(map(gone, workers)))


def test_the_overview_opens_under_its_own_name(visitor):
    visitor.open()
    link = visitor.page.get_by_test_id("stHeader").get_by_role("link", name="Overview")
    assert link.get_attribute("href") == f"{visitor.address}/"
    visitor.open("overview?sample=dip&budget=4")
    visitor.sees("Overview: dip")
    visitor.sees("4 nodes per layer")
    expect(visitor.page.get_by_text("Page not found")).to_have_count(0)


def test_a_pyvis_page_draws_offline(visitor, tmp_path):
    names = ["</script><img src=//a.test/i>", "href", "é ≥ 中"]
    network = vn.state_network(replace(vn.read("symmetry"), x=[{"name": name} for name in names]))
    network.to_pyvis().write_html(str(tmp_path / "network.html"))
    visitor.page.goto((tmp_path / "network.html").as_uri())
    places = visitor.page.evaluate("network.getPositions()")
    rows = sorted({place["y"] for place in places.values()})
    assert [sum(p["y"] == y for p in places.values()) for y in rows] == network.widths
    labels = visitor.page.evaluate("edges.get().map((edge) => edge.label).filter(Boolean)")
    assert labels == names


def test_the_one_screen(visitor, server):
    visitor.open()
    menu = visitor.page.get_by_test_id("stHeader").inner_text().split()
    assert [word for word in menu if word.istitle()][:6] == MENU
    visitor.sees("Take the tour")
    expect(visitor.page.locator(".vn-statement")).to_contain_text("8 x1 + 10 x2")
    visitor.sees("The follower would not choose this y. Its objective is 0 with this y")
    curve = {point.budget: point for point in vn.sweep(vn.read("climb"), [1, 2, 3, 64]).points}
    lit = "v => v.pictures[0].arcs.filter(arc => arc.lit && arc.bit).length"
    for key, budget in (("Home", 1), ("ArrowRight", 2), ("End", 64)):
        visitor.slide(key)
        point = curve[budget]
        assert visitor.numbers() == ["0", f"{point.bound:g}", "19"]
        assert len(visitor.labels()) == point.network.nodes
        assert visitor.viewer(lit) == sum(point.x.values())
        expect(visitor.page.locator(".vn-curve circle.vn-now")).to_contain_text(f"budget {budget}:")
    visitor.sees("That y is a best response")
    expect(visitor.page).to_have_url(re.compile("budget=64"))
    visitor.page.locator(".vn-curve circle").first.click()
    visitor.sees("1 node per layer")
    listening = [c.laddr.ip for c in psutil.Process(server[0].pid).net_connections() if not c.raddr]
    assert listening and set(listening) <= {"127.0.0.1", "::1"}


def test_type_a_problem_and_share_it(visitor, browser, server):
    visitor.open("problem?sample=symmetry")
    visitor.tab("Grids")
    grid = visitor.page.get_by_test_id("stDataFrame").first
    expect(grid.locator(".dvn-scroller")).to_have_css("background-image", "none")
    place = grid.bounding_box()
    visitor.type_cells(0, 0, 1, ["-2", "oops"])
    visitor.sees("row f1, column x2: 'oops' is not a number")
    assert grid.bounding_box() == place
    expect(grid.locator(".dvn-scroller")).to_have_css("background-image", re.compile("255, 0, 0"))
    visitor.go("Overview")
    visitor.sees("Your last edit is not valid, so this page shows the last valid problem")
    visitor.button("Fix the edit").click()
    visitor.sees("'oops' is not a number. Your entries are kept")
    visitor.settle()
    for size in ("1", "2"):
        visitor.page.get_by_label("Follower constraints").fill(size)
        visitor.page.keyboard.press("Enter")
        visitor.settle()
    visitor.type_cells(0, 0, 2, ["-1/2"])
    typed = replace(vn.read("symmetry"), A=[[-2, -0.5, -1], [0, 0, -2]])
    visitor.go("Three networks")
    expect(visitor.page.get_by_text("not valid")).to_have_count(0)
    assert len(visitor.labels()) == vn.state_network(typed).nodes
    visitor.pick("Budget-limited")
    merged = vn.bound(typed, budget=2, merge="paper", order="natural")
    sentence = f"Bound on the optimum: {merged.bound:g}, with the merge rule “paper"
    visitor.sees(sentence)
    other = Visitor(profile(browser), server[1])
    other.page.goto(visitor.page.url)
    other.sees(sentence)
    other.page.reload()
    assert other.labels() == visitor.labels()
    other.context.close()


def test_pointing_at_a_node_rings_its_counterparts(visitor):
    visitor.open("networks?sample=symmetry&merge=paper")
    marks = [{label[0] for label in visitor.labels(pane)} & set("▲■◆★▼") for pane in (0, 1)]
    assert marks[0] == marks[1] == set("▲■◆")
    visitor.point_at("2:1", pane=1)
    assert visitor.ringed()[:2] == [["2:1", "2:2"], ["2:1"]]
    visitor.point_at("3:1", pane=0)
    assert [len(ids) for ids in visitor.ringed()] == [1, 1, 1]
    visitor.sees("φ = −2. This node has the state A x = (−1, −2)")
    visitor.page.mouse.move(5, 5)
    assert visitor.ringed() == [[], [], []]


def test_older_data_that_arrives_later_is_not_drawn(visitor, monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    from ui.picture import _MOUNT

    script = """async (code) => {
      const file = new Blob([code], { type: "text/javascript" });
      const { default: mount } = await import(URL.createObjectURL(file));
      const [drawn, reports] = [[], []];
      window.valuenet = { show: (root, content) => drawn.push(content) };
      document.body.innerHTML = '<div class="picture"></div>';
      const parentElement = document.body;
      for (const sent of [2, 1, 3])
        mount({ parentElement, data: { show: "show", content: sent, sent, reports } });
      return drawn;
    }"""
    visitor.page.goto(f"{visitor.address}/_stcore/health")
    assert visitor.page.evaluate(script, _MOUNT) == [2, 3]


def test_back_takes_one_press(visitor):
    visitor.open()
    visitor.select("Sample", "knapsack")
    visitor.go("Trace an x")
    visitor.select("Merge rule", "paper")
    visitor.go("Flow")
    for title in ("Trace an x: knapsack", "Overview: knapsack", "Overview: climb"):
        visitor.page.go_back()
        visitor.sees(title)
        visitor.settle()
    for title in ("Overview: knapsack", "Trace an x: knapsack"):
        visitor.page.go_forward()
        visitor.sees(title)
        visitor.settle()


def test_the_old_address_of_the_reduced_network(visitor):
    visitor.open("?sample=symmetry&kind=Reduced")
    visitor.sees("Symmetric nodes are now one node")
    assert len(visitor.labels()) == 8


def test_paste_a_matrix(visitor):
    visitor.open("problem")
    visitor.button("Start a blank problem").click()
    visitor.sees("Problem: my problem")
    visitor.settle()
    visitor.page.get_by_role("tab", name="Paste a matrix").click()
    visitor.page.get_by_label("Matrix or vector").fill("[1 2 3 4; 5 6 7 8]")
    visitor.page.keyboard.press("Control+Enter")
    visitor.settle()
    visitor.button("Put it in the grids").click()
    visitor.sees("Leader variables (4)")


def test_upload_a_pair_and_undo(visitor):
    visitor.open("problem?sample=symmetry")
    visitor.upload(CASES / "spelled-index.aux")
    visitor.sees("an AUX file needs its MPS or LP file")
    visitor.sees("Leader variables (3)")
    visitor.upload(CASES / "spelled-index.mps")
    visitor.sees("Follower variables (1): v")
    visitor.go("Three networks")
    assert any("φ =" in label for label in visitor.labels())
    visitor.go("Bounds")
    visitor.sees("optimum 7")
    visitor.page.get_by_role("button", name="Undo").click()
    visitor.sees("optimum 3")


@needs_shared
@pytest.mark.parametrize(
    ("name", "high_point"), [("p0033-0.5", 3089), ("stein27-0.5", 18), ("lseu-0.9", 1120)]
)
def test_sweep_an_uploaded_benchmark(visitor, name, high_point):
    visitor.open("problem?budgets=1,4,16&curves=Guided|Paper's DD")
    visitor.upload(*(SHARED / "miplib" / f"{name}.{ending}" for ending in ("mps.gz", "aux")))
    visitor.sees(name)
    expect(visitor.page).to_have_url(re.compile("budget=50"))
    visitor.go("Bounds")
    visitor.sees(f"high-point bound {high_point}")
    with visitor.page.expect_download() as download:
        visitor.button("Download the table").click()
    assert download.value.path().read_text("utf-8").count(",optimal,") == 6


def test_stepping_keeps_places_and_zoom(visitor):
    visitor.open("steps?sample=merging&story=Merging&merge=paper&order=natural")
    where = "v => v.pictures[0].network.getPosition('0:0')"
    visitor.button("Zoom in").click()
    before = visitor.viewer(where)
    for _ in range(3):
        visitor.button("Next ▶").click()
    visitor.sees("(−3…−1, −5…−3), the smallest box that contains both")
    assert len(visitor.labels()) == 6 and visitor.viewer(where) == before
    assert visitor.viewer("v => v.pictures[0].camera.zoom") == 2
    visitor.button("◀ Back").click()
    assert len(visitor.labels()) == 7
    visitor.button("Play").click()
    visitor.sees("Step 5 of")


def test_a_step_is_animated(visitor):
    visitor.open("steps?sample=long-climb")
    journey = """async (v) => {
      const { network } = v.pictures[0];
      const heights = new Set();
      network.on("afterDrawing", () => heights.add(network.getPosition("2:0").y));
      v.player.tell(1);
      await v.draw(true);
      return [...heights];
    }"""
    heights = visitor.viewer(journey)
    assert len(heights) > 1 and heights == sorted(heights)


def test_click_a_terminal_and_open_a_saved_page(visitor, tmp_path):
    visitor.open("networks?sample=symmetry&kind=State-based")
    visitor.click_node("3:2")
    visitor.sees("A x = (−1, 0). 2 paths lead here. It is symmetric with (0, 0) and (−2, 0).")
    visitor.sees("The follower's best response is y1 = 1")
    vn.state_network(vn.read("symmetry")).save(tmp_path / "network.html")
    visitor.page.goto((tmp_path / "network.html").as_uri())
    assert len(visitor.labels()) == 12 and visitor.faults() == []


def test_trace_an_x(visitor):
    visitor.open("trace?sample=merging&budget=1")
    visitor.sees(
        "φ(x) = −200. "
        "The budget-limited network gives this x the terminal value 0, which is too "
        "high by 200."
    )
    for name in ("x1", "x3"):
        visitor.page.get_by_text(name, exact=True).click()
        visitor.settle()
    visitor.sees("φ(x) = −100.")
    ones = "v => v.pictures.map(each => each.arcs.filter(arc => arc.lit && arc.bit).length)"
    assert visitor.viewer(ones) == [2, 2]
    visitor.pick("The optimal x")
    assert visitor.viewer(ones) == [sum(vn.solve(vn.read("merging")).x.values())] * 2


def test_rebuild_figure_3_by_hand(visitor):
    visitor.open("merge?sample=merging")
    for group in (["2:0", "2:1", "2:2"], ["3:0", "3:1"], ["3:1", "3:2"]):
        for node in group:
            visitor.click_node(node)
        visitor.button("Merge selected").click()
        visitor.settle()
    assert visitor.labels()[-2:] == ["(−5…0, −4…0)\nφ ≤ 0", "(−6…−3, −6…−5)\nφ ≤ 0"]
    visitor.sees("Your bound: 0")
    visitor.select("Strengthen terminals", "paths")
    assert "(−5…0, −4…0)\nφ ≤ 0 → −100" in visitor.labels()


def test_open_a_point_of_the_curve(visitor):
    visitor.open("bounds?sample=dip&curves=Paper's DD&budgets=2,4,8")
    visitor.sees("gives the bound 7 at budget 4, but 11 at a smaller budget")
    visitor.click_point(1)
    visitor.sees("at budget 4: bound 7")
    visitor.sees("The follower would not choose this y")
    assert visitor.labels()


def test_a_flat_curve_says_why_and_offers_what_moves_it(visitor):
    visitor.open("bounds?sample=workshop&curves=Guided")
    visitor.sees("an objective value of 12, although its best response gives 30")
    visitor.button("Add Best, which splits").click()
    visitor.sees("the bound is the optimum from budget")
    visitor.settle()
    visitor.button("Add budget 256").click()
    expect(visitor.page.get_by_role("textbox", name="Budgets")).to_have_value(re.compile("256$"))


def test_the_story_of_a_split(visitor):
    visitor.open("steps?sample=climb&story=Splitting")
    assert visitor.labels()[-1] == "φ ≤ 0"
    for words in (
        "The relaxed solution has",
        "would not choose",
        "decides x3 is split",
        "from 0 to 4",
    ):
        visitor.button("Next ▶").click()
        visitor.sees(words)
    assert sorted(visitor.labels()[-2:]) == ["φ ≤ 0", "φ ≤ −29"]


def test_cancel_keeps_the_points_of_a_sweep(visitor):
    token = to_token(endless_problem(60))
    visitor.page.goto(f"{visitor.address}/bounds?problem={token}&curves=Best&budgets=1,2,1024")
    points = visitor.page.locator(".js-plotly-plot").first.locator(".trace").first.locator(".point")
    drawn = eventually(points.count)
    visitor.button("Cancel").click()
    visitor.sees("The computation stopped before it finished.")
    eventually(lambda: points.count() >= drawn)


def busy_workers(server):
    return [p for worker in server[0].children() for p in worker.children() if not gone(p)]


def slow_solve(seconds):
    return f"solve?time_limit={seconds}&problem={to_token(endless_problem(120))}"


def test_a_solve_outlasts_a_dropped_connection(visitor, server):
    visitor.page.add_init_script("""window.WebSocket = class extends WebSocket {
      constructor(...given) { super(...given); window.socket = this; }
    }""")
    visitor.open(slow_solve(10))
    visitor.button("Solve").click()
    visitor.sees("Proven bound")
    visitor.context.set_offline(True)
    visitor.page.evaluate("(window.dropped = socket).close()")
    visitor.page.wait_for_timeout(1500)
    visitor.context.set_offline(False)
    visitor.page.wait_for_function("socket !== dropped && socket.readyState === WebSocket.OPEN")
    visitor.sees("Download as BOBILib JSON")
    expect(visitor.page.get_by_test_id("stMetricValue").first).to_have_text("time limit")


def test_cancel_a_crash_and_a_closed_tab_each_end_only_their_job(visitor, server):
    visitor.open(slow_solve(600))
    for stop in ("cancel", "crash", "close"):
        visitor.button("Solve").click()
        visitor.sees("Proven bound")
        subsolvers = eventually(lambda: busy_workers(server))
        if stop == "cancel":
            visitor.button("Cancel").click()
            visitor.sees("interrupted")
        elif stop == "crash":
            subsolvers[0].parent().kill()
            visitor.sees("it crashed or ran out of memory")
        else:
            visitor.page.close()
        assert eventually(lambda: all(map(gone, subsolvers)), 30)  # noqa: B023


def test_a_textbook_example_and_another_tools_file(visitor):
    visitor.open("?sample=bard-linear")
    visitor.sees("optimum: −12, at (4, 4)")
    visitor.button("Use a grid, in steps of 0.1").click()
    visitor.sees("Overview: bard-linear (gridded)")
    visitor.go("Problem")
    visitor.upload(PUBLIC / "pulp.lp", PUBLIC / "pulp-lp-index.aux")
    visitor.sees("some may go to the wrong player")
    visitor.sees("The leader maximises, and the follower maximises.")


def test_solve_study_and_tour(visitor):
    visitor.open("solve?sample=smugglers")
    visitor.button("Solve").click()
    visitor.sees("Verified")
    visitor.go("Study")
    visitor.page.get_by_role("button", name="Run the study").click()
    visitor.sees("gap to the best solution found")
    visitor.page.get_by_test_id("stDataFrame").click(position={"x": 16, "y": 52})
    visitor.page.get_by_role("button", name=re.compile("^Open game")).click()
    visitor.sees("Overview: game, leader variables")
    visitor.go("Tour")
    for stop in range(2, 9):
        visitor.button("Next stop →").click()
        visitor.settle()
        visitor.sees(f"Stop {stop} of 8")
        expect(visitor.page.locator(".vn[data-drawn], .js-plotly-plot")).to_have_count(1)
        assert stop == 8 or visitor.faults() == []
    visitor.sees("optimum 51")
    visitor.sees("This stop is about the sample long-climb")
    visitor.page.go_back()
    visitor.sees("Stop 7 of 8")


@pytest.mark.parametrize(
    "page", ["", "problem", "networks", "steps", "trace", "merge", "space", "flow"]
)
def test_names_stay_text_on_every_page(visitor, page):
    names = ["<img src=//a.test/i>", "![i](//a.test/j)", "$$\\bad{ :red[x]"]
    odd = {
        "x": [{"name": name} for name in names],
        "row_names": names[:2],
        "description": " ".join(names),
    }
    visitor.open(f"{page}?problem={to_token(replace(vn.read('symmetry'), name=names[1], **odd))}")
    visitor.sees(" ".join(names))
    expect(visitor.page.locator(".katex-error, img[src*='a.test']")).to_have_count(0)


def test_a_damaged_link_says_so(visitor):
    visitor.open("?problem=abc&budget=nine")
    visitor.sees("The link is damaged")
    assert visitor.labels()


def drawn_curve(visitor):
    """The Overview's bound at each budget, and how many nodes its picture has."""
    script = """() => document.querySelector(".vn-overview").overview.data.frames
      .map((frame) => [frame.budget, frame.value, frame.about])"""
    frames = visitor.page.evaluate(script)
    return {
        budget: (value, int(about.split()[0].replace(",", ""))) for budget, value, about in frames
    }


def open_an_endless_curve(visitor, items):
    """The leader minimises. Each test has a problem of its own, since visitors share curves."""
    visitor.open(f"?time_limit=5&budget=64&problem={to_token(endless_problem(items))}")
    visitor.sees("Time ran out.")
    before = drawn_curve(visitor)
    assert before and 64 not in before
    return before


def test_more_time_keeps_what_is_drawn(visitor):
    before = open_an_endless_curve(visitor, 121)
    expect(visitor.page.locator(".vn-curve circle")).to_have_count(len(before))
    expect(visitor.page.locator(".vn-unreached")).to_be_visible()
    visitor.page.evaluate("""() => {
      const { overview } = document.querySelector(".vn-overview");
      const show = overview.show.bind(overview);
      window.shown = [];
      overview.show = (data) => (shown.push(data), show(data));
    }""")
    visitor.button("Allow 10 s").click()
    visitor.sees(re.compile(r"Computing: ([5-9]|10) s of at most 10 s"))
    visitor.sees("Allow 30 s")
    shown = visitor.page.evaluate("shown")
    assert any(screen["isRunning"] for screen in shown)
    for screen in shown:
        now = {frame["budget"]: frame for frame in screen["frames"]}
        assert all(
            now[b]["value"] >= value and now[b]["picture"] for b, (value, _) in before.items()
        )
        assert screen["highPoint"]["value"] is not None and screen["optimum"]["value"] is not None


def test_all_pages_and_visitors_have_one_curve(visitor, browser, server):
    before = open_an_endless_curve(visitor, 122)
    numbers, link = visitor.numbers(), visitor.page.url.removeprefix(f"{server[1]}/")
    visitor.go("Solve")
    visitor.page.get_by_role("link", name="Overview", exact=True).first.click()
    visitor.page.locator(".vn-overview .vn[data-drawn]").wait_for()
    assert (drawn_curve(visitor), visitor.numbers()) == (before, numbers)
    expect(visitor.button("Cancel")).to_have_count(0)

    other = Visitor(profile(browser), server[1])
    other.page.goto(f"{server[1]}/{link}")
    other.page.locator(".vn-overview .vn[data-drawn]").wait_for()
    assert drawn_curve(other) == before
    other.context.close()

    visitor.go("Bounds")
    script = """(plots) => plots.map(({ data }) => data.find((trace) => trace.name === "Best"))
      .map(({ x, y }) => x.map((budget, k) => [budget, y[k]]))"""
    bounds, nodes, _ = map(dict, visitor.page.locator(".js-plotly-plot").evaluate_all(script))
    on_bounds = {b: (bounds[b], nodes[b]) for b in bounds if bounds[b] is not None}
    assert on_bounds and 64 not in on_bounds
    for budget, point in on_bounds.items():
        assert point == before[max(b for b in before if b <= budget)]
    visitor.go("Trace an x")
    visitor.go("Overview")
    assert drawn_curve(visitor) == before


def test_a_long_verdict_gives_its_gist_and_the_rest_on_request(visitor):
    problem = vn.generate("interdiction", n=40)
    names = [replace(v, name=f"the_item_with_the_number_{k}") for k, v in enumerate(problem.y)]
    visitor.open(f"?budget=1&problem={to_token(replace(problem, y=names))}")
    verdict = visitor.page.locator(".vn-verdict")
    assert "the_item" not in verdict.inner_text() and "it can get" in verdict.inner_text()
    assert verdict.evaluate("box => box.scrollHeight <= box.clientHeight + 1")
    assert verdict.evaluate("box => box.getBoundingClientRect().bottom <= innerHeight")
    visitor.page.get_by_text("Show x and y").click()
    visitor.sees(re.compile("The follower's best response to this x: the_item"))


def test_a_study_of_uploaded_files(visitor, tmp_path):
    for name in ("climb", "dip"):
        vn.write(vn.read(name), tmp_path / f"{name}.mps")
    inside = {f"set/{path.name}": path.read_bytes() for path in tmp_path.iterdir()}
    (tmp_path / "two.zip").write_bytes(pack(inside | {"README": b"Two problems."}))
    vn.write(vn.read("symmetry"), tmp_path / "third.json")
    (tmp_path / "broken.json").write_text("{")
    visitor.open("study")
    visitor.pick("Uploaded")
    files = [tmp_path / name for name in ("two.zip", "third.json", "broken.json")]
    visitor.page.locator("input[type=file]").first.set_input_files(files)
    visitor.sees("3 problems read")
    visitor.sees("broken.json: ")
    visitor.button("Run the study (18 runs)").click()
    visitor.sees("gap to the best solution found")
    ticks = [text.split(",")[0] for text in visitor.page.locator(".ytick").all_text_contents()]
    assert ticks.index("Best (4)") - 1 == ticks.index("Best (16)")  # They come from the bottom up.
    with visitor.page.expect_download() as download:
        visitor.button("Download the results").click()
    rows = table(download.value.path())
    solved = {row["instance"]: float(row["objective"]) for row in rows if row["method"] == "solve"}
    assert solved.keys() == {"climb.mps", "dip.mps", "third.json"} and solved["climb.mps"] == 19


def test_hand_out_a_lesson_and_the_overview(visitor, tmp_path):
    visitor.open("?sample=climb&budget=3")
    for label, words in (
        ("SVG", "Budget 3, merge rule best. Bound on the optimum: 17."),
        ("TikZ", "climb"),
    ):
        with visitor.page.expect_download() as download:
            visitor.button(label).click()
        assert words in download.value.path().read_text("utf-8")
    with visitor.page.expect_download() as download:
        visitor.button("Lesson").click()
    download.value.save_as(tmp_path / "lesson.html")
    visitor.page.goto((tmp_path / "lesson.html").as_uri())
    assert visitor.faults() == [] and visitor.numbers() == ["0", "17", "19"]


def test_two_clicks_compare_two_nodes(visitor):
    visitor.open("networks?sample=symmetry&kind=State-based")
    nodes = visitor.viewer("v => v.pictures[0].pane.nodes")
    ids = {node["name"]: node["id"] for node in nodes if node["level"] == 2}
    visitor.click_node(ids["(−1, 0)"])
    visitor.click_node(ids["(−2, 0)"])
    visitor.sees("(−1, 0) and (−2, 0) are symmetric")
    visitor.click_node(ids["(0, 0)"])
    visitor.sees("Follow the arcs x3 solid: (−2, 0) ends at φ = 0, and (0, 0) ends at φ = −2.")


def test_practise_with_a_problem_of_ones_own(visitor):
    visitor.open("merge?sample=climb&hide_rules=True")
    expect(visitor.page.get_by_text("at this width")).to_have_count(0)
    visitor.page.get_by_text("Hide the rules' results").click()
    visitor.sees("Bound of the merge rule “paper” at this width")
    visitor.pick("Questions")
    for seed in ("5", "6"):
        visitor.page.get_by_role("spinbutton", name="Seed").fill(seed)
        visitor.page.keyboard.press("Enter")
        visitor.settle()
        visitor.button("Generate from this seed").click()
        visitor.sees(f"Practice: climb, seed {seed}")
        visitor.settle()
    form = visitor.page.locator(".vn-questions form").first
    form.locator("input").fill("1234")
    form.get_by_text("Check").click()
    expect(form).to_contain_text(questions(variant(vn.read("climb"), 6))[0].answer)
    with visitor.page.expect_download() as download:
        visitor.button("Answer key").click()
    assert "with objective value" in download.value.path().read_text("utf-8")


def test_the_search_for_a_budget_agrees_with_the_curve_above_it(visitor):
    smallest = vn.smallest_budget(vn.read("long-climb"), 0.05).smallest_budget
    visitor.open("bounds?sample=long-climb&curves=Best&budgets=3,50")
    visitor.page.get_by_text("Which budget reaches a given gap?").click()
    # A click can miss the switch while the section is still sliding open.
    visitor.page.wait_for_function(
        "() => document.getAnimations().every(each => each.effect.target.tagName !== 'DETAILS')"
    )
    visitor.settle()
    visitor.page.get_by_text("Search with Best").click()
    visitor.sees(re.compile(rf"Budget {smallest} is the smallest found with a bound within 5.0%"))
    visitor.sees(re.compile(r"These budgets were tried: 3, .*50\."))
