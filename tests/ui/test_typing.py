"""Typing a problem in Chromium: as text, on the Overview, and along the grids."""

import re
from dataclasses import replace

import pytest
from browsing import Visitor, expect, profile
from helpers import ALGEBRA, ROOT

import valuenet.core as vn
from valuenet.core.formats.link import text_token

pytestmark = [pytest.mark.browser, pytest.mark.xdist_group("typing")]
HOMEWORK = (ALGEBRA / "homework.bilevel").read_text("utf-8")


def test_homework_to_its_network_in_three_clicks(visitor):
    visitor.open()
    visitor.go("Problem")
    visitor.text_box.click()
    visitor.paste(HOMEWORK)
    visitor.page.get_by_role("link", name="Overview", exact=True).first.click(delay=60)
    expect(visitor.page.locator(".vn-statement")).to_contain_text("trucks")
    visitor.settle()
    (point,) = [p for p in vn.sweep(vn.parse(HOMEWORK), [1, 2, 3]).points if p.budget == 3]
    assert visitor.numbers()[1:] == [f"{point.bound:g}", "2"]
    assert len(visitor.labels()) == point.network.nodes and visitor.faults() == []
    visitor.page.reload()
    visitor.button("Edit").click()
    expect(visitor.text_box).to_have_value(HOMEWORK)


def test_a_first_visit_to_the_problem_page_shows_the_text(browser, server):
    newcomer = Visitor(profile(browser), server[1])
    newcomer.open("problem?sample=three-shops")
    expect(newcomer.text_box).to_have_value(re.compile("follower north"))
    newcomer.context.close()


def test_the_text_applies_itself_and_an_upload_keeps_its_comments(visitor):
    visitor.open("problem")
    visitor.upload(ALGEBRA / "homework.bilevel")
    visitor.tab("Text")
    expect(visitor.text_box).to_have_value(f"title: homework\n\n{HOMEWORK}")
    visitor.text_box.press("Control+End")
    visitor.page.keyboard.type("y2 < 1")
    visitor.sees("Line 17, column 4: < is a strict relation")
    for key in ("ArrowLeft", "ArrowLeft", "="):
        visitor.page.keyboard.press(key)
    visitor.sees("space, hours, f3")
    visitor.sees("Problem: homework")


def marked(visitor):
    return sorted(label for label in visitor.labels() if re.match("[▲■◆]", label))


def test_an_edit_on_the_overview_ends_a_symmetry(visitor):
    visitor.open("?sample=symmetry&budget=8")
    before = marked(visitor)
    assert {"◆ (0, 0)", "◆ (−1, 0)"} <= set(before)
    visitor.page.locator(".vn-statement span", has_text="3\u200ay1").click()
    visitor.page.keyboard.type("4")
    visitor.sees("Overview: my problem")
    visitor.settle()
    edited = replace(vn.read("symmetry"), B=[[-4, -1], [-4, 2]])
    assert visitor.numbers()[2] == f"{vn.solve(edited).objective:g}"
    assert {"(0, 0)", "(−1, 0)"} <= set(visitor.labels()) and marked(visitor) != before

    visitor.page.keyboard.type("q")
    visitor.sees("q is not declared")
    expect(visitor.button("Done")).to_be_hidden()
    visitor.page.keyboard.press("Backspace")
    visitor.button("Done").click()
    expect(visitor.page.locator(".vn-statement")).to_contain_text("− 4 y1 − y2")
    visitor.button("Undo").click()
    visitor.sees("Overview: symmetry")
    visitor.button("Edit").click()
    expect(visitor.text_box).to_have_value(re.compile("- 3 y1 - y2"))


@pytest.mark.parametrize("sample", ["smugglers", "shared-van"])
def test_what_the_overview_prints_can_be_pasted_back(visitor, sample):
    visitor.open(f"?sample={sample}")
    select = "statement => (getSelection().selectAllChildren(statement), `${getSelection()}`)"
    copied = visitor.page.locator(".vn-statement").evaluate(select)
    assert vn.parse(copied, sample) == replace(vn.read(sample), description="")


def test_tab_goes_on_to_the_next_row(visitor):
    visitor.open("problem?sample=symmetry")
    visitor.tab("Grids")
    visitor.page.get_by_test_id("stDataFrame").first.click(position={"x": 20, "y": 52})

    def tab_to(cell, keys="Tab"):
        visitor.page.keyboard.press(keys)
        expect(visitor.page.locator(f"#glide-cell-{cell}").first).to_be_focused()

    expect(visitor.page.locator("#glide-cell-0-0").first).to_be_focused()
    for column in range(1, 8):
        tab_to(f"{column}-0")
    tab_to("0-1")
    tab_to("7-0", "Shift+Tab")
    visitor.page.keyboard.press("Enter")
    visitor.page.locator(".gdg-input").fill("-7")
    tab_to("0-1")
    visitor.settle()
    visitor.tab("Text")
    expect(visitor.text_box).to_have_value(re.compile(">= -7"))


def test_a_warning_about_the_text_is_visible_until_the_text_is_clear(visitor, tmp_path):
    path, words = ROOT / "tests/data/misread/declared-last.bilevel", "the leader chooses x, and"
    text = path.read_text("utf-8")
    warning = visitor.page.locator(".vn-warnings:not(:empty)")
    visitor.open(f"?problem={text_token(text)}")
    expect(warning).to_contain_text("line 10, column 2: no variable is declared under the leader")
    expect(warning).to_be_in_viewport(ratio=1)
    with visitor.page.expect_download() as download:
        visitor.button("Lesson").click()
    download.value.save_as(tmp_path / "lesson.html")
    visitor.go("Solve")
    visitor.sees(words)

    visitor.go("Overview")
    visitor.button("Edit").click()
    visitor.paste(text.replace("x, y >=", "y >=").replace("10y\n", "10y\n x integer\n", 1))
    expect(warning).to_have_count(0)

    visitor.page.goto((tmp_path / "lesson.html").as_uri())
    visitor.button("Questions").click()
    expect(warning).to_contain_text(words)
    expect(warning).to_be_in_viewport()
