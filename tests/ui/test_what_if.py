"""Named numbers in the app, in Chromium: their text, their steppers and their chart."""

import csv
import re

import pytest
from browsing import expect
from helpers import ROOT

import valuenet.core as vn
from valuenet.core.formats.link import text_token

pytestmark = [pytest.mark.xdist_group("what if")]
PLAIN = """room = 2  # the van
rate = 0.9
twice = 2 room
leader
  max  rate x + y
  s.t. x in 0..2
follower
  max  y
  s.t. x + y <= room
       y in 0..9
"""


def stepper(visitor, name):
    return visitor.page.get_by_role("textbox", name=name, exact=True)


def sees_optimum(visitor, value):
    expect(visitor.page.locator(".vn-numbers b").last).to_have_text(str(value))


def downloaded(visitor, label):
    with visitor.page.expect_download() as download:
        visitor.button(label).click()
    return download.value.path().read_text("utf-8")


def charted_optima(visitor):
    visitor.settle()
    rows = csv.DictReader(downloaded(visitor, "Download the table").splitlines())
    return {float(row["value"]): row["objective"] and float(row["objective"]) for row in rows}


def test_each_example_in_the_help_is_read_without_a_warning(monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    from ui.notation_help import EXAMPLES

    problems = [vn.parse(text) for text in EXAMPLES.values()]
    assert [problem.warnings for problem in problems] == [()] * 3
    assert [vn.solve(problem).objective for problem in problems] == [-12, 6, 3]


@pytest.mark.browser
def test_steps_change_the_text_and_survive_a_reload_and_undo(visitor):
    visitor.open("?sample=camping")
    for name, pause in [("Increase room", 0), ("Increase guards", 260), ("Decrease room", 320)] * 2:
        visitor.button(name).click()  # Some clicks come while the last ones are being applied.
        visitor.page.wait_for_timeout(pause)
    sees_optimum(visitor, 4)
    expect(visitor.page.locator(".vn-statement")).to_contain_text("guards = 4")
    visitor.settle()
    link = visitor.page.url
    undone = 0
    while visitor.button("Undo").is_enabled():
        visitor.button("Undo").click()
        visitor.settle()
        undone += 1
    assert undone > 1
    expect(stepper(visitor, "guards")).to_have_value("2")
    sees_optimum(visitor, 16)

    visitor.page.goto(link)
    visitor.button("Edit").click()
    expect(visitor.text_box).to_have_value(re.compile(r"^guards = 4\nroom = 10\nITEMS"))
    visitor.paste(visitor.text_box.input_value().replace("guards = 4", "guards = 3"))
    expect(stepper(visitor, "guards")).to_have_value("3")
    sees_optimum(visitor, 10)


@pytest.mark.browser
def test_a_step_keeps_its_size_and_a_derived_number_has_no_stepper(visitor):
    visitor.open(f"?problem={text_token(PLAIN)}")
    expect(visitor.page.locator(".vn-stepper span")).to_have_text(["room", "rate"])
    for rate in ("1", "1.1"):
        visitor.button("Increase rate").click()
        expect(visitor.page.locator(".vn-statement")).to_contain_text(f"rate = {rate}")
    sees_optimum(visitor, 2.2)
    stepper(visitor, "rate").fill("3/2")
    visitor.page.keyboard.press("Enter")
    sees_optimum(visitor, 3)


@pytest.mark.browser
def test_a_value_that_cannot_be_read_loses_nothing(visitor):
    visitor.open("?sample=shared-van")
    for _ in range(2):
        visitor.button("Increase n").click()
        visitor.sees("The problem's text is not valid with n = 6")
        expect(stepper(visitor, "n")).to_have_value("5")
    assert "sample=shared-van" in visitor.page.url
    visitor.button("Decrease n").click()
    visitor.sees("Overview: my problem")
    expect(visitor.page.get_by_text("is not valid with")).to_have_count(0)

    visitor.button("Edit").click()
    visitor.page.keyboard.type("?? ")
    expect(visitor.button("Increase n")).to_be_disabled()


@pytest.mark.browser
def test_the_chart_opens_from_the_steppers_and_is_in_the_link(visitor):
    visitor.open("?sample=camping")
    visitor.button("Increase guards").click()
    visitor.button("Chart a range of values →").click()
    values = visitor.page.get_by_role("textbox", name="Values")
    expect(values).to_have_value("0..6")
    values.fill("-1..4")
    values.press("Enter")
    visitor.sees("The problem is infeasible")
    expected = {-1: "", 0: 19, 1: 19, 2: 16, 3: 10, 4: 4}
    assert charted_optima(visitor) == expected
    visitor.page.reload()
    expect(values).to_have_value("-1..4")
    assert charted_optima(visitor) == expected


@pytest.mark.browser
def test_equal_problems_with_different_texts_have_their_own_charts(visitor):
    for side, optimum in (("room", 3), ("2 room - 2", 4)):
        text = PLAIN.replace("<= room", f"<= {side}")
        visitor.open(f"solve?problem={text_token(text)}&question=What+if%3F&vary=room%3D3")
        assert charted_optima(visitor) == {3: optimum}


@pytest.mark.browser
def test_the_switch_keeps_the_text_and_the_grids_warn_before_they_lose_it(visitor):
    with_sums = re.compile(r"guards = 2.*sum\(", re.S)
    visitor.open("problem?sample=camping")
    expect(visitor.text_box).to_have_value(with_sums)
    assert downloaded(visitor, "Text") == vn.read("camping").source.text
    visitor.page.get_by_text("Pessimistic", exact=True).click()
    expect(visitor.text_box).to_have_value(re.compile(r"pessimistic.*sum\(", re.S))
    expect(visitor.page).to_have_url(re.compile("problem="))
    visitor.page.reload()
    visitor.sees("breaks ties against the leader")
    expect(visitor.text_box).to_have_value(with_sums)

    visitor.tab("Grids")
    visitor.sees("An edit here rewrites your text without its sums")
    visitor.type_cells(0, 0, 1, ["7"])
    expect(visitor.page.get_by_text("rewrites your text")).to_have_count(0)
    visitor.button("Undo").click()
    visitor.tab("Text")
    expect(visitor.text_box).to_have_value(with_sums)
