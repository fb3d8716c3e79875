"""The Practice page keeps a student's work in the address, and shows it only for its problem."""

import re
from dataclasses import replace
from urllib.parse import parse_qsl, urlsplit

import pytest
from browsing import expect
from helpers import ALGEBRA
from page_scripts import as_on_a_server, opened, press, words  # noqa: F401

import valuenet.core as vn
from valuenet.core.formats.link import from_token, to_token
from valuenet.core.lessons.questions import questions
from valuenet.core.lessons.variants import is_variant, variant

pytestmark = pytest.mark.xdist_group("practice")
HOMEWORK = vn.read(ALGEBRA / "homework.bilevel")
TAKE = "Generate from this seed"


def query(visitor):
    return dict(parse_qsl(urlsplit(visitor.page.url).query))


def reload(visitor):
    visitor.open(visitor.page.url.removeprefix(f"{visitor.address}/"))


def undo(visitor):
    visitor.page.get_by_test_id("stSidebar").get_by_role("button", name=re.compile("Undo")).click()
    visitor.settle()


def take_seed(visitor, seed):
    visitor.page.get_by_role("spinbutton", name="Seed").fill(str(seed))
    visitor.page.keyboard.press("Enter")
    visitor.settle()
    visitor.button(TAKE).click()
    expect(visitor.page.get_by_test_id("stHeading")).to_contain_text(f"seed {seed}")
    visitor.settle()


@pytest.mark.browser
def test_the_tab_the_seed_and_the_answers_survive_a_reload(visitor):
    visitor.open("merge?sample=merging")
    visitor.pick("Questions")
    take_seed(visitor, 7)
    seventh = variant(vn.read("merging"), 7)
    answer, forms = f"{questions(seventh)[0].blanks[0][1]:g}", visitor.page.locator("form")
    phi, tick, end = (forms.nth(k).locator("input").first for k in range(3))
    phi.press_sequentially(answer, delay=300)
    forms.first.get_by_text("Check").click()
    tick.check()
    end.fill("3_/")
    visitor.page.wait_for_url(re.compile("answers=.*3%3F"))

    reload(visitor)
    expect(visitor.page.get_by_role("spinbutton", name="Seed")).to_have_value("7")
    expect(phi).to_have_value(answer)
    expect(tick).to_be_checked()
    expect(end).to_have_value("3?/")
    expect(visitor.page.locator(".vn-reply")).to_have_text([re.compile("^Right"), "", "", ""])

    take_seed(visitor, 8)
    expect(phi).to_have_value("")
    assert "answers" not in query(visitor)
    undo(visitor)
    expect(phi).to_have_value(answer)
    take_seed(visitor, 7)
    assert from_token(query(visitor)["problem"]) == seventh
    phi.fill("1")
    expect(forms.first).not_to_contain_text("Right")


@pytest.mark.browser
def test_merges_survive_a_reload_and_stay_with_their_problem(visitor):
    visitor.open("merge?sample=symmetry")
    untouched = visitor.labels()
    visitor.select("Sample", "merging")
    stages = [visitor.labels()]
    for group in (["2:0", "2:1", "2:2"], ["3:0", "3:1"]):
        for node in group:
            visitor.click_node(node)
        visitor.button("Merge selected").click()
        visitor.settle()
        stages.append(visitor.labels())
    assert len(stages[0]) > len(stages[1]) > len(stages[2])
    visitor.page.go_back()
    visitor.settle()
    assert visitor.labels() == untouched
    visitor.page.go_forward()
    visitor.settle()
    assert visitor.labels() == stages[2]

    reload(visitor)
    assert visitor.labels() == stages[2]
    visitor.select("Sample", "symmetry")
    assert visitor.labels() == untouched and "merges" not in query(visitor)
    undo(visitor)
    for stage in stages[1::-1]:
        visitor.button("Undo merge").click()
        visitor.settle()
        assert visitor.labels() == stage
    assert "merges" not in query(visitor)


@pytest.mark.browser
def test_a_click_panel_closes_when_the_problem_changes(visitor):
    visitor.open("networks?sample=merging")
    visitor.select("Sample", "symmetry")
    visitor.click_node("3:0", pane=1)
    expect(visitor.page.locator(".vn-why")).to_contain_text("The follower's best response is")
    undo(visitor)
    expect(visitor.page.locator(".vn-why")).to_be_hidden()
    assert visitor.ringed() == [[], [], []]


def address_of(app):
    return "merge?" + "&".join(f"{key}={value}" for key, value in app.query_params.items())


@pytest.mark.slow
def test_a_seed_starts_from_ones_own_original_after_a_reload():
    app = press(opened(f"merge?problem={to_token(HOMEWORK)}&practice=Questions&seed=7"), TAKE)
    app = press(opened(address_of(app).replace("seed=7", "seed=8")), TAKE)
    assert from_token(app.query_params["problem"]) == variant(HOMEWORK, 8)
    assert "original that it came from is not known" not in words(app)


@pytest.mark.parametrize("name", ["tolls", "three-shops", "camping"])
def test_a_variant_is_recognised_in_a_link_and_an_edit_of_it_is_not(name):
    original = vn.read(name)
    drawn = from_token(to_token(variant(original, 3)))
    assert is_variant(drawn, original) and not is_variant(replace(drawn, b=drawn.b + 9), original)


def test_an_edited_variant_says_where_a_seed_starts():
    edited = replace(variant(vn.read("merging"), 7), constant=1)
    app = opened(f"merge?problem={to_token(edited)}&practice=Questions&original=merging")
    assert "A seed now changes the coefficients" in words(app)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        ("practice=Questions&seed=seven", "seed in this link is not an integer"),
        ("practice=Questions&seed=9999999999", "seed in this link is not an integer"),
        ("practice=Questions&original=H4sI", "original problem in this link is damaged"),
        ("practice=Questions&answers=12", "answers in this link are damaged"),
        ("practice=Questions&answers={answers}.1_2", "answers in this link are damaged"),
        ("merges={merges}.2-0-", "merges in this link are damaged"),
        ("merges={merges}.2-0-77", "must name distinct nodes"),
        ("merges={merges}.9-0-1", "which this network does not have"),
    ],
)
def test_a_damaged_link_gets_a_message(damage, message):
    from ui.student_work import stamp_of

    problem = vn.read("merging")
    damage = damage.format(answers=stamp_of(problem), merges=stamp_of(problem, "natural"))
    app = opened(f"merge?sample=merging&{damage}")
    assert message in words(app)
    if "merges" in damage:
        assert "Your bound" in words(press(app, "Start again"))
