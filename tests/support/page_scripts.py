"""Runs the app's scripts without a browser, through Streamlit's AppTest."""

import json
from urllib.parse import parse_qsl

import pytest
from helpers import ALGEBRA, ROOT, eventually
from streamlit.runtime.pages_manager import PagesManager
from streamlit.testing.v1 import AppTest


@pytest.fixture(autouse=True)
def as_on_a_server(monkeypatch):
    """AppTest forgets before each run that app.py is in charge, and would run a page alone."""
    start = PagesManager.__init__

    def remembering(*arguments, **options):
        PagesManager.uses_pages_directory = False
        start(*arguments, **options)

    monkeypatch.setattr(PagesManager, "__init__", remembering)
    monkeypatch.syspath_prepend(ROOT)


def settled(app):
    def is_idle():
        return not any(button.label == "Cancel" for button in app.run().button)

    eventually(is_idle, 120)
    assert not app.exception
    return app


def opened(address):
    page, _, query = address.lstrip("/").partition("?")
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=60)
    app.query_params.update(parse_qsl(query))
    if page not in ("", "overview"):
        app.switch_page(f"pages/{page}.py")
    return settled(app)


def words(app):
    """All that the page sends, but for keys, tables, the viewer's code and the glossary's data."""
    found = []
    for element in app.main:
        if element.type == "bidi_component":
            if element.proto.component_name == "explain_terms":
                continue
            found.append(json.dumps(json.loads(element.proto.json or "0"), ensure_ascii=False))
        elif hasattr(getattr(element, "proto", None), "ListFields"):
            fields = element.proto.ListFields()
            found += [
                value for field, value in fields if field.name != "id" and isinstance(value, str)
            ]
    return " ".join(found)


def problem_of(app):
    return app.session_state.history.current.problem


def press(app, label):
    next(button for button in app.button if button.label == label).click()
    return settled(app)


HOMEWORK = (ALGEBRA / "homework.bilevel").read_text("utf-8")


def typing(app, text, label="The problem as text"):
    next(box for box in app.text_area if box.label == label).set_value(text)
    return settled(app)


def resized(app):
    """An edit of the grids: the follower loses its second row."""
    next(box for box in app.number_input if box.label == "Follower constraints").set_value(1)
    return settled(app)
