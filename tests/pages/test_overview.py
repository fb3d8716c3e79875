"""The Overview's three networks, its two curves and its editor, and the advanced settings."""

import json
import re

import pytest
from browsing import expect

import valuenet.core as vn
from valuenet.core.figures.screens import interactive
from valuenet.core.figures.screens.exact_frames import exact_frame, exact_frames
from valuenet.core.figures.screens.overview import BUDGETS
from valuenet.core.formats.link import text_token, to_token

pytestmark = [pytest.mark.browser, pytest.mark.xdist_group("first_screen")]
TEXT = """leader
  min 2 x - 3 y
  x <= 3
  x integer
follower
  min y
  y >= x - 1
  y in 0..5"""


def marks(visitor):
    return sorted(label[0] for label in visitor.labels() if re.match("[▲■◆★▼]", label))


def test_the_switch_shows_three_networks_and_their_classes(visitor):
    symmetry = vn.read("symmetry")
    visitor.open("?sample=symmetry")
    budgeted = visitor.labels()
    visitor.button("State-based").click()
    visitor.sees("Reduction leaves 8 nodes")
    assert len(visitor.labels()) == vn.state_network(symmetry).nodes
    classes = marks(visitor)
    visitor.button("Reduced").click()
    visitor.sees("are combined into one node")
    assert len(visitor.labels()) == vn.reduced_network(symmetry).nodes
    assert marks(visitor) == sorted(set(classes)) and len(classes) == 7
    expect(visitor.page).to_have_url(re.compile("network=Reduced"))
    visitor.page.reload()
    expect(visitor.button("Reduced")).to_have_attribute("aria-pressed", "true")
    visitor.settle()
    visitor.button("Budget-limited").click()
    assert visitor.labels() == budgeted


def test_a_network_that_is_too_large_leaves_the_rest_of_the_screen(visitor):
    token = to_token(vn.generate("interdiction", n=24))
    visitor.open(f"?network=State-based&merge=paper&time_limit=5&problem={token}")
    visitor.sees("The exact network is too large")
    expect(visitor.page.locator(".vn canvas:visible")).to_have_count(0)
    visitor.button("Budget-limited").click()
    assert visitor.faults() == []
    visitor.sees("built by merging nodes")


def test_each_follower_has_its_own_exact_network():
    frame = exact_frame(vn.read("three-shops"), "Reduced", "natural")
    titles = [pane["title"] for pane in json.loads(frame["picture"])["panes"]]
    assert titles == ["north: 10 nodes", "east: 10 nodes", "south: 10 nodes"]
    sections = [f"follower f{k}\nmax y{k}\ny{k} <= 2 - x{k}\ny{k} integer" for k in range(1, 6)]
    many = vn.parse("\n".join(["leader\nmin y1 + ... + y5\nx1, ..., x5 binary", *sections]))
    frame = exact_frame(many, "State-based", "natural")
    assert "f4: 3 nodes" in frame["others"]["f4"] and "15 nodes in all" in frame["about"]


def test_a_notebook_says_that_an_exact_network_had_no_time(monkeypatch):
    monkeypatch.setattr("valuenet.core.processes.hard_limit._GRACE_SECONDS", 0)
    frames = exact_frames(vn.read("climb"), "natural", 0)
    assert [(frame["about"], frame["picture"]) for frame in frames.values()] == [
        ("Building this network takes more than 0 s.", None)
    ] * 2


def assert_the_papers_curve_is_drawn(visitor, problem):
    """Each square stands at its bound, as a reader would take that from the value axis."""
    squares = visitor.page.locator(".vn-square")
    expect(squares).to_have_count(len(BUDGETS))
    ticks = visitor.page.locator(".vn-tick").all_text_contents()
    low, high = (float(text.replace("−", "-")) for text in (ticks[0], ticks[-1]))
    lines = visitor.page.locator(".vn-grid").evaluate_all("all => all.map(e => e.y1.baseVal.value)")
    middle = "all => all.map(e => e.y.baseVal.value + e.height.baseVal.value / 2)"
    scale = (high - low) / (lines[-1] - lines[0])
    read = [low + (y - lines[0]) * scale for y in squares.evaluate_all(middle)]
    bounds = [point.bound for point in vn.sweep(problem, BUDGETS, merge="paper").points]
    assert read == pytest.approx(bounds, abs=0.01)


def test_the_papers_curve_comes_second(visitor):
    visitor.open("?sample=symmetry")
    visitor.page.locator(".vn-overview").evaluate("""({ overview }) => {
      const show = overview.show.bind(overview);
      window.shown = [];
      overview.show = (data) => (shown.push(data), show(data));
    }""")
    visitor.select("Sample", "workshop")
    assert_the_papers_curve_is_drawn(visitor, vn.read("workshop"))
    screens = visitor.page.evaluate("shown")
    assert not any(each["isRunning"] and each["paper"]["points"] for each in screens)
    visitor.select("Merge rule", "paper")
    expect(visitor.page.locator(".vn-rules")).to_have_text("merge rule “paper”")
    expect(visitor.page.locator(".vn-square")).to_have_count(0)


def test_a_lesson_has_the_switch_and_both_curves(visitor, tmp_path):
    climb = vn.read("climb")
    (path,) = vn.lesson(climb, tmp_path / "lesson.html")
    visitor.page.goto(path.as_uri())
    assert_the_papers_curve_is_drawn(visitor, climb)
    visitor.button("State-based").click()
    assert len(visitor.labels()) == vn.state_network(climb).nodes and visitor.faults() == []


def test_the_editor_stays_while_the_problem_has_no_network(visitor):
    visitor.open(f"?problem={text_token(TEXT)}")
    visitor.button("Edit").click()
    box, keyboard = visitor.text_box.element_handle(), visitor.page.keyboard

    def replace_words(old, new):
        start = box.input_value().index(old)
        box.evaluate("(box, ends) => box.setSelectionRange(...ends)", [start, start + len(old)])
        keyboard.type(new)

    replace_words("integer", ">= 0")
    grid = visitor.page.get_by_role("button", name="Use a grid")
    expect(grid).to_be_in_viewport()
    assert box.evaluate("box => box === document.activeElement")
    assert grid.bounding_box()["x"] > box.bounding_box()["x"] + box.bounding_box()["width"]
    replace_words("<= 3", "integer")
    replace_words("y >= x - 1", "y >= 1 - x")
    visitor.sees("A value network needs a finite range for x")
    keyboard.type("\n  x <= 2")
    expect(visitor.page.locator(".vn-numbers")).to_contain_text("proven")
    visitor.settle()
    assert box.evaluate("box => box === document.activeElement") and visitor.faults() == []


def test_the_editor_stays_in_view_on_a_phone(visitor):
    visitor.page.set_viewport_size({"width": 390, "height": 844})
    visitor.open(f"?problem={text_token(TEXT)}")
    visitor.button("Edit").click()
    for text, words in ((TEXT.replace("integer", ">= 0"), "Use a grid"), (TEXT, "proven")):
        visitor.paste(text)
        visitor.sees(words)
        visitor.settle()
        expect(visitor.text_box).to_be_in_viewport(ratio=0.9, timeout=5_000)


def test_a_message_leaves_the_current_line_in_view(visitor):
    visitor.open(f"?problem={text_token(TEXT + 20 * chr(10))}")
    visitor.button("Edit").click()
    visitor.text_box.press("Control+End")
    visitor.page.keyboard.type("y < 1")
    visitor.sees("< is a strict relation")
    visitor.settle()
    hidden = "box => box.scrollHeight - box.scrollTop - box.clientHeight"
    assert visitor.text_box.evaluate(hidden) < 8


def test_the_html_download_is_the_page_of_pyvis(visitor, tmp_path):
    visitor.open("networks?sample=symmetry&kind=State-based")
    with visitor.page.expect_download() as download:
        visitor.button("Interactive HTML").click()
    page = vn.state_network(vn.read("symmetry")).to_pyvis().generate_html()
    assert download.value.path().read_bytes() == page.encode()


def test_the_script_of_pyvis_is_found_whatever_its_version(monkeypatch, tmp_path):
    for folder in ("vis-9.1.2", "vis-10.0.1", "bindings"):
        (tmp_path / "lib" / folder).mkdir(parents=True)
    for version in ("9.1.2", "10.0.1"):
        (tmp_path / f"lib/vis-{version}/vis-network.min.js").write_text(version)
    monkeypatch.setattr(interactive, "files", lambda package: tmp_path)
    assert interactive._vis_network() == "10.0.1"


def test_three_networks_names_the_rule_that_it_draws(visitor):
    rule = visitor.page.get_by_role("combobox", name="Merge rule")
    visitor.open("networks?sample=climb")
    visitor.sees("with the merge rule “paper")
    expect(rule).to_be_hidden()
    visitor.page.get_by_text("Advanced", exact=True).click()
    expect(rule).to_have_value("paper")
    visitor.select("Merge rule", "best")
    visitor.sees("with the merge rule “best")
    expect(visitor.page).to_have_url(re.compile("best_here=True"))
    visitor.page.reload()
    visitor.sees("with the merge rule “best")
    visitor.sees("Merge rule: best")
    visitor.page.get_by_text("Advanced", exact=True).click()
    expect(rule).to_have_value("best")
    visitor.select("Merge rule", "paper")
    visitor.sees("with the merge rule “paper")
    expect(visitor.page).not_to_have_url(re.compile("best_here|merge"))
