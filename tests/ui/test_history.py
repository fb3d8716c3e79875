"""The history of the problem, and links that hold a version of it. No browser is needed."""

import random
import string
from urllib.parse import urlencode

import numpy as np
import pytest
from helpers import ROOT
from page_scripts import (
    HOMEWORK,
    as_on_a_server,  # noqa: F401
    opened,
    press,
    problem_of,
    resized,
    settled,
    typing,
)

import valuenet.core as vn
from valuenet.core.formats.link import text_token, to_token

pytestmark = pytest.mark.xdist_group("history")
MISTYPED = HOMEWORK.replace("<= 9", "< 9")


def text_in(app):
    return app.text_area[0].value


def link_of(app):
    return {key: str(np.ravel(value)[0]) for key, value in app.query_params.items()}


def reopened(app):
    return opened(f"problem?{urlencode(link_of(app))}")


def warnings_of(app):
    return " ".join(warning.value.replace("\\", "") for warning in app.warning)


def is_enabled(app, label):
    return not app.button(key=label).disabled


@pytest.fixture
def forget_other_tabs(monkeypatch):
    """Return a function after which the server is like one that has just started."""
    monkeypatch.syspath_prepend(ROOT)
    from ui import tabs

    return tabs._histories.clear


@pytest.mark.slow
def test_each_edit_is_a_step_that_can_be_undone_and_redone():
    app = opened(f"problem?problem={text_token(HOMEWORK)}")
    assert not is_enabled(app, "Undo") and not is_enabled(app, "Redo")
    texts = [HOMEWORK, text_in(typing(app, HOMEWORK.replace("<= 9", "<= 5")))]
    texts.append(text_in(resized(app)))
    next(box for box in app.number_input if box.label == "Leader constraints").set_value(2)
    texts.append(text_in(settled(app)))
    assert len(set(texts)) == 4
    assert [text_in(press(app, "Undo")) for _ in range(3)] == texts[2::-1]
    assert not is_enabled(app, "Undo")
    assert [text_in(press(app, "Redo")) for _ in range(3)] == texts[1:]
    assert not is_enabled(app, "Redo")


def test_what_was_undone_is_not_lost_by_the_next_change():
    app = press(typing(opened("problem?sample=climb"), HOMEWORK), "Undo")
    press(app, "Start a blank problem")
    assert problem_of(press(app, "Undo")).name == "climb"
    assert text_in(press(app, "Undo")) == HOMEWORK


def test_undo_skips_a_half_typed_line_but_not_a_text_that_was_overwritten():
    app = typing(opened("problem?sample=climb"), HOMEWORK)
    for ending in ("y1 +", "y1 + y2 <", "y1 + y2 <= 3"):
        typing(app, HOMEWORK + ending)
    assert text_in(press(app, "Undo")) == HOMEWORK
    typing(typing(app, MISTYPED), "x")
    assert text_in(press(app, "Undo")) == MISTYPED


def test_a_slip_that_is_taken_back_leaves_the_sample():
    app = opened("problem?sample=climb")
    text = text_in(app)
    typing(typing(app, text + "?"), text)
    assert link_of(app) == {"sample": "climb"} and not is_enabled(app, "Undo")


@pytest.mark.parametrize("text", [HOMEWORK, MISTYPED])
def test_a_text_that_another_change_overtakes_is_kept(text):
    app = opened("problem?sample=climb")
    app.text_area[0].set_value(text)
    app.sidebar.selectbox(key="sample").set_value("merging")
    assert problem_of(settled(app)).name == "merging"
    assert text_in(press(app, "Undo")) == text


def test_undo_waits_for_the_text_that_was_typed_just_before():
    app = typing(opened("problem?sample=climb"), HOMEWORK)
    app.text_area[0].set_value(MISTYPED)
    assert text_in(press(app, "Undo")) == HOMEWORK
    assert text_in(press(app, "Redo")) == MISTYPED


def test_discarding_an_edit_and_the_switch_keep_the_comments():
    app = typing(typing(opened("problem?sample=climb"), HOMEWORK), MISTYPED)
    assert app.sidebar.toggle[0].disabled
    press(settled(app.switch_page("pages/solve.py")), "Discard it")
    assert text_in(settled(app.switch_page("pages/problem.py"))) == HOMEWORK
    settled(app.sidebar.toggle[0].set_value(True).run())
    assert problem_of(app).pessimistic and not app.warning
    assert text_in(app).replace("pessimistic\n", "") == HOMEWORK
    assert [text_in(press(app, "Undo")) for _ in range(2)] == [HOMEWORK, MISTYPED]


@pytest.mark.slow
@pytest.mark.parametrize("text", [MISTYPED, "", "é ≥ <b>"])
def test_a_link_holds_a_text_that_is_not_valid(text, forget_other_tabs):
    app = typing(typing(opened("problem"), HOMEWORK), text)
    forget_other_tabs()
    again = reopened(app)
    assert text_in(again) == text and again.error[0].value == app.error[0].value
    assert text_in(press(again, "Undo")) == HOMEWORK


@pytest.mark.slow
def test_comments_that_do_not_fit_in_a_link_stay_on_the_server(forget_other_tabs):
    text = HOMEWORK + "# " + "".join(random.Random(0).choices(string.ascii_letters, k=12_000))
    app = typing(opened("problem"), text)
    assert "are not in the link" in app.sidebar.caption[-1].value
    assert text_in(reopened(app)) == text
    forget_other_tabs()
    again = reopened(app)
    assert problem_of(again).fingerprint == problem_of(app).fingerprint
    assert "did not fit in the link" in warnings_of(again)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("sample=clmb", "sample “clmb”, which is unknown. The sample climb is shown instead."),
        (
            "problem=H4sIAAA",
            "damaged or incomplete. Ask the sender for the link again. The sample climb is shown",
        ),
        ("sample=dip&typed=H4sIAAA", "damaged or incomplete"),
        ("kept=gone", "too large for the link, and this server has no copy of it"),
        (
            "sample=dip&budget=18",
            "budget to “18”, which the app does not offer. The app uses 16 instead.",
        ),
        (
            "sample=dip&merge=fast",
            "merge to “fast”, which the app does not offer. The app uses best instead.",
        ),
        ("sample=dip&budgte=4", "this part of the link, and ignores it: “budgte”."),
    ],
)
def test_a_link_that_cannot_be_honoured_says_so(query, message):
    assert message in warnings_of(opened(f"problem?{query}"))


def test_what_a_mail_program_adds_to_a_link_is_ignored():
    token = to_token(vn.generate("knapsack", n_l=2, n_f=2))
    assert not opened(f"problem?problem={token}&utm_source=mail&fbclid=1").warning


def test_a_history_forgets_its_oldest_versions_only(monkeypatch):
    from ui import versions

    problem = problem_of(opened("problem"))
    added = [versions.Version(problem) for _ in range(40)]
    monkeypatch.setattr(versions, "_MOST_SIZE", 30 * added[0].size)
    history = versions.History(added[0])
    for version in added[1:]:
        history.add(version)
    assert history.versions == added[10:] and history.current is added[-1]


@pytest.mark.slow
def test_a_burst_of_keys_on_the_overview_is_one_step():
    app = opened(f"?problem={text_token(HOMEWORK)}")
    history = app.session_state.history
    edits = [("1", "a"), ("9", "a"), ("12", "a"), ("12/", "a"), ("12/2", "a"), ("12/3", "b")]
    for side, burst in edits:
        text = HOMEWORK.replace("<= 9", f"<= {side}")
        edit = {"text": text, "edition": history.edition("overview"), "burst": burst}
        app.session_state.unread = edit, "overview"
        app.run()
    assert [version.problem.b[1] for version in history.versions] == [9, 6, 4]


@pytest.mark.slow
def test_answers_that_were_put_aside_come_back_after_a_reload():
    answers = "d9825af95c.7"  # A link from version 0.3.0 has this stamp for the sample.
    app = opened(f"merge?sample=symmetry&practice=Questions&answers={answers}")
    settled(app.sidebar.selectbox(key="sample").set_value("merging").run())
    again = opened("merge?sample=merging&practice=Questions")
    again.session_state.history.continue_from(app.session_state.history)
    assert press(settled(again), "Undo").session_state.answers == answers
