"""The app in a real browser, with every outside request blocked."""

import re
from dataclasses import replace

import psutil
import pytest
from browsing import CHROMIUM, Visitor, chromium, expect, running_app
from helpers import CASES, SHARED, eventually, gone, needs_shared

import valuenet.core as vn
from valuenet.core.formats.link import to_token

pytestmark = [
    pytest.mark.skipif(not CHROMIUM, reason="no Chromium on PATH or in $CHROMIUM"),
    pytest.mark.xdist_group("browser"),
]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with running_app(tmp_path_factory.mktemp("elsewhere")) as started:
        yield started


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture
def visitor(browser, server):
    visitor = Visitor(browser, server[1])
    yield visitor
    if not visitor.page.is_closed():
        expect(visitor.page.get_by_test_id("stException")).to_have_count(0)
    visitor.context.close()
    assert (visitor.outside, visitor.errors) == ([], [])


def test_a_link_to_a_page_works_on_a_server_that_nobody_has_visited(browser):
    with running_app() as (process, address):
        visitor = Visitor(browser, address)
        visitor.open("trace?sample=merging&budget=1")
        visitor.sees("an overestimate of 200")
        workers = process.children()
        visitor.context.close()
    assert workers and eventually(lambda: all(map(gone, workers)))


def test_opens_on_a_picture_and_listens_on_localhost(visitor, server):
    visitor.open()
    assert len(visitor.labels()) == 12
    listening = [c.laddr.ip for c in psutil.Process(server[0].pid).net_connections() if not c.raddr]
    assert listening and set(listening) <= {"127.0.0.1", "::1"}


def test_type_a_problem_and_share_it(visitor, browser, server):
    visitor.open("problem")
    visitor.type_cells(0, 0, 1, ["-2", "oops"])
    visitor.sees("row f1, column x2: 'oops' is no number")
    visitor.go("Networks")
    visitor.go("Problem")
    visitor.sees("'oops' is no number")
    for size in ("1", "2"):
        visitor.page.get_by_label("Follower rows").fill(size)
        visitor.page.keyboard.press("Enter")
        visitor.settle()
    visitor.type_cells(0, 0, 2, ["-1/2"])
    typed = replace(vn.read("symmetry"), A=[[-2, -0.5, -1], [0, 0, -2]])
    visitor.go("Networks")
    assert len(visitor.labels()) == vn.state_network(typed).nodes
    visitor.pick("Budget-limited")
    sentence = f"Bound on the optimum: {vn.bound(typed, budget=2).bound:g}."
    visitor.sees(sentence)
    other = Visitor(browser, server[1])
    other.page.goto(visitor.page.url)
    other.sees(sentence)
    other.page.reload()
    assert other.labels() == visitor.labels()
    other.context.close()


def test_paste_a_matrix(visitor):
    visitor.open("problem")
    visitor.page.get_by_role("tab", name="Paste a matrix").click()
    visitor.page.get_by_label("Matrix or vector").fill("[1 2 3 4; 5 6 7 8]")
    visitor.page.keyboard.press("Control+Enter")
    visitor.settle()
    visitor.button("Put it in the grids").click()
    visitor.sees("Leader variables (4)")


def test_upload_a_pair_and_undo(visitor):
    visitor.open("problem")
    visitor.upload(CASES / "spelled-index.aux")
    visitor.sees("an AUX file needs its MPS or LP file")
    visitor.sees("Leader variables (3)")
    visitor.upload(CASES / "spelled-index.mps")
    visitor.sees("Follower variables (1): v")
    visitor.go("Networks")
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
    visitor.go("Bounds")
    visitor.sees(f"high point {high_point}")
    with visitor.page.expect_download() as download:
        visitor.button("Download the table").click()
    assert download.value.path().read_text().count(",optimal,") == 6


def test_stepping_keeps_places_and_zoom(visitor):
    visitor.open("steps?sample=merging&story=Merging&merge=paper&order=natural")
    where = "v => [v.network.getPosition('0:0'), v.network.getScale(), v.network.getViewPosition()]"
    visitor.page.locator(".vn canvas").hover()
    visitor.page.mouse.wheel(0, -200)
    visitor.settle()
    before = visitor.viewer(where)
    for _ in range(4):
        visitor.button("Next ▶").click()
    visitor.sees("the smallest box around both: (−3…−1, −5…−3)")
    assert len(visitor.labels()) == 6 and visitor.viewer(where) == before
    visitor.button("◀ Back").click()
    assert len(visitor.labels()) == 7
    visitor.button("Play").click()
    visitor.sees("Step 6 of")


def test_click_a_terminal_and_download(visitor, tmp_path):
    visitor.open()
    visitor.click_node("3:2")
    visitor.sees("State A x = (−1, 0), reached by 2 x. Symmetric with (0, 0), (−2, 0).")
    visitor.sees("Optimal y: y1 = 1")
    with visitor.page.expect_download() as download:
        visitor.button("Interactive HTML").click()
    download.value.save_as(tmp_path / "network.html")
    visitor.page.goto((tmp_path / "network.html").as_uri())
    assert len(visitor.labels()) == 12


def test_trace_an_x(visitor):
    visitor.open("trace?sample=merging&budget=1")
    visitor.sees("φ(x) = -200. Under the budget its terminal says 0: an overestimate of 200.")
    for name in ("x1", "x3"):
        visitor.page.get_by_text(name, exact=True).click()
        visitor.settle()
    visitor.sees("φ(x) = -100.")
    marked = "v => v.edges.get().filter(arc => arc.width > 3 && !arc.dashes).length"
    assert [visitor.viewer(marked, index=k) for k in (0, 1)] == [2, 2]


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
    visitor.sees("gives 7 at budget 4, after 11")
    visitor.click_point(1)
    visitor.sees("at budget 4: bound 7")
    visitor.sees("The follower would not answer so")
    assert visitor.labels()


def test_a_flat_curve_says_why_and_offers_what_moves_it(visitor):
    visitor.open("bounds?sample=workshop&curves=Guided")
    visitor.sees("which lets the follower settle for 12 where it can get 30")
    visitor.button("Add Best, which splits").click()
    visitor.sees("the bound is the optimum from budget")
    visitor.settle()
    visitor.button("Add budget 256").click()
    expect(visitor.page.get_by_role("textbox", name="Budgets")).to_have_value(re.compile("256$"))


def test_the_story_of_a_split(visitor):
    visitor.open("steps?sample=climb&story=Splitting")
    assert visitor.labels()[-1] == "φ ≤ 0"
    for words in ("The relaxed solution has", "objects", "decides x3 splits", "from 0 to 4"):
        visitor.button("Next ▶").click()
        visitor.sees(words)
    assert sorted(visitor.labels()[-2:]) == ["φ ≤ 0", "φ ≤ −29"]


def test_cancel_keeps_the_points_of_a_sweep(visitor):
    token = to_token(vn.generate("interdiction", n=40))
    visitor.page.goto(f"{visitor.address}/bounds?problem={token}&curves=Best&budgets=1,2,1024")
    points = visitor.page.locator(".js-plotly-plot").first.locator(".trace").first.locator(".point")
    expect(points).to_have_count(2)
    visitor.button("Cancel").click()
    visitor.sees("Stopped before the end.")
    expect(points).to_have_count(2)


def busy_workers(server):
    return [p for worker in server[0].children() for p in worker.children() if not gone(p)]


def test_cancel_a_crash_and_a_closed_tab_each_end_only_their_job(visitor, server):
    visitor.open(f"solve?problem={to_token(vn.generate('paper', n_l=50, m=20, alpha=5, beta=0.5))}")
    for stop in ("cancel", "crash", "close"):
        visitor.button("Solve").click()
        visitor.sees("Proven bound")
        lanes = eventually(lambda: busy_workers(server))
        if stop == "cancel":
            visitor.button("Cancel").click()
            visitor.sees("interrupted")
        elif stop == "crash":
            lanes[0].parent().kill()
            visitor.sees("it crashed or ran out of memory")
        else:
            visitor.page.close()
        assert eventually(lambda: all(map(gone, lanes)), 30)  # noqa: B023


def test_solve_study_and_tour(visitor):
    visitor.open("solve?sample=smugglers")
    visitor.button("Solve").click()
    visitor.sees("Verified")
    visitor.go("Study")
    visitor.page.get_by_role("button", name="Run the study").click()
    visitor.sees("gap to the best solution found")
    visitor.page.get_by_test_id("stDataFrame").click(position={"x": 16, "y": 52})
    visitor.page.get_by_role("button", name=re.compile("^Open game")).click()
    visitor.sees("Bound on the optimum")
    visitor.go("Tour")
    for stop in range(2, 9):
        visitor.button("Next stop →").click()
        visitor.settle()
        visitor.sees(f"Stop {stop} of 8")
        expect(visitor.page.locator(".vn[data-drawn], .js-plotly-plot")).to_have_count(1)


@pytest.mark.parametrize("page", ["", "problem", "steps", "trace", "merge", "space", "flow"])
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
