"""Read and write the link in the address bar, which holds the problem and the settings.

| Parameter | Holds |
|---|---|
| `sample` or `problem` | the last valid problem, as a sample's name or in compressed form |
| `typed` | a later text that is not valid, in compressed form |
| `kept` | the id of the version on this server, if the other parameters cannot hold all of it |
"""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import streamlit as st

from core import InputError, Problem, limits, read, samples
from core.errors import some_of
from core.formats.link import text_in, text_token, to_token, with_its_text

from . import insides, state, tabs
from .typed import Typed, source_text
from .versions import History, Version

_OPENING = {"sample": "climb", "budget": "3"}
"""The problem and budget for a link without parameters. They show a bound that has improved a lot,
but still leaves a gap.
"""
_OF_THE_VERSION = ("sample", "problem", "typed", "kept")
_TRACKING = re.compile(r"utm_.*|.*clid")
"""The parameters that mail programs and websites add to a link."""
_RENAMED = {("stop", "8"): "7"}
"""The current value for each (parameter, value) in links from earlier releases that has changed
since.
"""
_MOST_QUOTED = 40
"""The most characters of a link's value that a message quotes."""

_HISTORY = Path(__file__).with_name("history.js").read_text("utf-8")
_token = lru_cache(maxsize=16)(to_token)


def limit_browser_history() -> None:
    """Load the script that keeps small changes of the page's URL out of the browser's history."""
    st.components.v2.component("history", js=_HISTORY)(key="browser_history")


def restore(page: str) -> None:
    """Load the problem and the settings from the URL, when a session starts or after Back.

    The browser's Back button restores them only if it stays on the same page. Going back to another
    page keeps the current problem, as the menu does.
    """
    session, link = st.session_state, st.query_params.to_dict()
    faults: list[str] = []
    if not state.has_started():
        link = link or _OPENING
        version = _version_in(link, faults)
        if version is None and faults:
            faults.append(f"The sample {_OPENING['sample']} is shown instead.")
        _read_settings(link, faults)
        session.history = History(version or Version(read(_OPENING["sample"])))
    elif insides.comes_from_back() and session.get("page") == page and link:
        if version := _version_in(link, faults):
            _go_back_to(version)
        _read_settings(link, faults)
    state.keep_widgets()
    if faults or session.get("page", page) != page:  # A notice stays until the page changes.
        session.notice = " ".join(faults)
    session.page = page


def _go_back_to(linked: Version) -> None:
    """Make `linked`, the version of the problem that the URL holds, the current version.

    If the Undo history has a version with the same content, that version is used, because it also
    has the notes and warnings from reading an uploaded file.
    """
    if linked.content != state.version().content:
        versions = reversed(state.history().versions)
        state.add(next((each for each in versions if each.content == linked.content), linked))


def _version_in(link: Mapping[str, str], faults: list[str]) -> Version | None:
    """Return the version of the problem that the link holds, or `None` if it holds none.

    A message is added to `faults` for each part of the link that cannot be restored.
    """
    if "kept" in link and (kept := tabs.version_named(link["kept"])):
        return kept
    version = None
    try:
        version = _valid_version_in(link)
        if version and "typed" in link:
            typed = Typed(text_in(link["typed"]))
            if typed.problem is not None:  # An older release could not read this text.
                return Version(typed.problem, typed)
            version = replace(version, mistyped=typed)
    except InputError as error:
        faults.append(str(error))
    if "kept" in link and version:
        faults.append(
            "The link holds the last valid problem. The comments or unfinished edits did not fit "
            "in the link, and this server has no copy of them."
        )
    elif "kept" in link and not faults:
        faults.append(
            "The problem was too large for the link, and this server has no copy of it. Upload its "
            "file on the Problem page."
        )
    return version


def _valid_version_in(link: Mapping[str, str]) -> Version | None:
    if link.get("sample") in samples():
        return Version(read(link["sample"]))
    if "problem" in link:
        problem, text = with_its_text(link["problem"])
        return Version(problem, None if text is None else Typed(text))
    if "sample" in link:
        raise InputError(f"The link names the sample {_quoted(link['sample'])}, which is unknown.")
    return None


def _read_settings(link: Mapping[str, str], faults: list[str]) -> None:
    for key in state.SETTINGS:
        st.session_state[key] = _setting_in(link, key, faults)
    for key, default in state.TEXTS.items():
        st.session_state[key] = link.get(key, default)[: limits.MAX_LINK_CHARACTERS]
    known = {*_OF_THE_VERSION, *state.SETTINGS, *state.TEXTS}
    if unknown := [_quoted(key) for key in link if not (key in known or _TRACKING.fullmatch(key))]:
        faults.append(
            f"The app does not know this part of the link, and ignores it: {some_of(unknown, 4)}."
        )


def _setting_in(link: Mapping[str, str], key: str, faults: list[str]) -> Any:
    """Return the value that the link gives to a setting, or the default if it gives none.

    A value that the app does not offer is replaced by the nearest offered number, or else by the
    default, and a message is added to `faults`.
    """
    value, choices = state.SETTINGS[key]
    if key not in link:
        return value
    text = _RENAMED.get((key, link[key]), link[key])
    for choice in choices:
        if str(choice) == text:
            return choice
    if type(value) is int and re.fullmatch(r"-?[0-9]{1,15}(\.[0-9]+)?", text):
        value = min(choices, key=lambda choice: abs(choice - float(text)))
    faults.append(
        f"The link sets {key} to {_quoted(text)}, which the app does not offer. The app uses "
        f"{value} instead."
    )
    return value


def _quoted(text: str) -> str:
    return f"“{text[:_MOST_QUOTED]}…”" if len(text) > _MOST_QUOTED else f"“{text}”"


def token_for(problem: Problem) -> str | None:
    """Return the text that stands for a problem in a link, or `None` if the problem is too large.

    The text is a sample's name, or the problem in compressed form.
    """
    return state.sample_name(problem) or _token(problem)


def problem_of(token: str) -> Problem:
    """Return the problem that `token_for` turned into this token. Raise `InputError` if the token
    is damaged.
    """
    return read(token) if token in samples() else with_its_text(token)[0]


def parameters_of(version: Version) -> dict[str, str]:
    """Return the URL parameters that hold as much of this version of the problem as fits in a URL.

    If something does not fit, the parameter `kept` has the version's id on this server.
    """
    link, is_complete = _valid_part_of(version)
    if version.mistyped:
        token = text_token(version.mistyped.text)
        if link and token and sum(map(len, [token, *link.values()])) <= limits.MAX_LINK_CHARACTERS:
            link["typed"] = token
    if not is_complete or (version.fault and "typed" not in link):
        link["kept"] = version.id
    return link


def _valid_part_of(version: Version) -> tuple[dict[str, str], bool]:
    """Return the link parameter for the last valid problem, and whether the parameter holds the
    problem's full text.
    """
    problem, typed = version.problem, version.typed
    if not typed and (sample := state.sample_name(problem)):
        return {"sample": sample}, True
    text = typed.text if typed else source_text(problem, with_heading=True)
    if text and (token := text_token(text)):
        return {"problem": token}, True
    if problem.source is None and (token := _token(problem)):  # JSON would lose the sums.
        return {"problem": token}, typed is None
    return {}, False


def update(without: Collection[str] = ()) -> None:
    """Write the current problem, and each setting that differs from its default, into the address
    bar.

    The settings named in `without` are left out.
    """
    session, link = st.session_state, parameters_of(state.version())
    defaults = {key: default for key, (default, _) in state.SETTINGS.items()} | state.TEXTS
    for key, default in defaults.items():
        if session[key] != default and key not in without:
            link[key] = str(session[key])
    if link != st.query_params.to_dict():
        st.query_params.from_dict(link)
