"""Undo, Back and a reload in Chromium: the cases that a random visit may miss."""

import re

import pytest
from browsing import Visitor, expect, free_port, running_app
from helpers import eventually

import valuenet.core as vn
from valuenet.core.formats.link import to_token

pytestmark = [pytest.mark.browser, pytest.mark.xdist_group("undo")]


def press(visitor, name):
    visitor.button(name).click()
    visitor.settle()


@pytest.mark.parametrize(("page", "view"), [("Trace an x", "Every x"), ("Flow", "In algebra")])
def test_a_listing_follows_undo(visitor, page, view):
    visitor.open("problem?sample=symmetry&budget=1")  # There the edit changes only the listing.
    visitor.text_box.click()
    visitor.paste(visitor.text_box.input_value().replace("6 y1", "1 y1"))
    visitor.sees("Problem: my problem")
    visitor.go(page)
    visitor.pick(view)
    table = visitor.page.locator(".vn-rows")
    edited = table.inner_text()
    press(visitor, "Undo")
    eventually(lambda: table.inner_text() != edited)
    press(visitor, "Redo")
    eventually(lambda: table.inner_text() == edited)


def test_the_open_editor_follows_back(visitor):
    visitor.open("?sample=symmetry")
    visitor.select("Sample", "knapsack")
    visitor.button("Edit").click()
    visitor.page.go_back()
    visitor.sees("Overview: symmetry")
    expect(visitor.text_box).to_be_focused()
    expect(visitor.text_box).to_have_value(re.compile("- 3 y1 - y2"))


def test_two_edits_of_the_grids_and_a_bad_cell_survive_a_reload(visitor):
    visitor.open("problem?sample=symmetry")
    visitor.tab("Grids")
    cells = visitor.page.get_by_test_id("stDataFrame").first.locator("tbody tr").first
    for column, text in enumerate(["-7", "-8", "oops"], 1):
        visitor.type_cells(0, 0, column, [text])
    expect(visitor.page).to_have_url(re.compile("kept="))
    visitor.page.reload()
    visitor.sees("'oops' is not a number")
    visitor.settle()
    for row in ("f1-7-8-1", "f1-7-1-1", "f1-1-1-1"):
        press(visitor, "Undo")
        expect(cells).to_contain_text(row)
    visitor.sees("Problem: symmetry")


def test_an_upload_that_is_too_large_for_a_link_survives_a_reload(visitor, tmp_path):
    problem = vn.generate("knapsack", n_l=1500, n_f=1500)
    assert to_token(problem) is None
    vn.write(problem, tmp_path / "large.json")
    visitor.open("problem?sample=symmetry")
    visitor.upload(tmp_path / "large.json")
    visitor.sees("too large for a link")
    expect(visitor.page).to_have_url(re.compile("kept="))
    visitor.page.reload()
    visitor.sees("Leader variables (1,500)")
    press(visitor, "Undo")
    visitor.sees("Problem: symmetry")


def test_two_uploads_with_one_name_get_a_notice(visitor, tmp_path):
    paths = [tmp_path / name / "model.json" for name in ("dip", "merging")]
    for path in paths:
        path.parent.mkdir()
        vn.write(vn.read(path.parent.name), path)
    visitor.open("problem?sample=symmetry")
    visitor.upload(*paths)
    visitor.sees("Several files are called model.json. Only the last was read.")
    visitor.sees("Problem: merging")


def test_undo_takes_back_a_number_that_was_typed_on_the_overview(visitor):
    visitor.open("?sample=symmetry")
    statement = visitor.page.locator(".vn-statement")
    for old, new in [("6", "5"), ("5", "129")]:
        statement.locator("span", has_text=re.compile(rf"^[+ ]*{old}\u200ay1")).first.click()
        visitor.page.keyboard.type(new, delay=30)
        press(visitor, "Done")
        expect(statement).to_contain_text(f"+ {new} y1")
    press(visitor, "Undo")
    expect(statement).to_contain_text("+ 5 y1")


def test_a_text_that_is_typed_while_the_server_is_down_is_applied_later(context):
    port = free_port()
    with running_app(port=port) as (_, address):
        visitor = Visitor(context, address)
        visitor.open("?sample=symmetry")
        visitor.button("Edit").click()
    visitor.text_box.press("Control+End")
    visitor.page.keyboard.type("  y1 <= 0  # mine")
    with running_app(port=port):
        visitor.sees("Overview: my problem")
        expect(visitor.page.locator(".vn-statement")).to_contain_text("y1 ≤ 0")
        expect(visitor.text_box).to_have_value(re.compile("# mine"))
        visitor.page.close()
