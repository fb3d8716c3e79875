"""The address bar. It holds the problem and the settings, and Back leads where one came from.

| Parameter | Holds |
|---|---|
| `sample` or `problem` | the last valid problem, by name or packed |
| `typed` | a later text that is not valid, packed |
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
"""What a bare address shows: a bound that is well on its way, and still has a gap."""
_OF_THE_VERSION = ("sample", "problem", "typed", "kept")
_TRACKING = re.compile(r"utm_.*|.*clid")
"""The parameters that mail programs and websites add to a link."""
_RENAMED = {("stop", "8"): "7"}
"""Values in released links that now have another name."""
_MOST_QUOTED = 40
"""A message repeats this many characters of a link's value."""

_HISTORY = Path(__file__).with_name("history.js").read_text("utf-8")
_token = lru_cache(maxsize=16)(to_token)


def tidy_history() -> None:
    st.components.v2.component("history", js=_HISTORY)(key="browser_history")


def restore(page: str) -> None:
    """Start from the link on a first run, and go back to it after Back within one page.

    Back to another page keeps the current problem, as the menu does.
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
    if faults or session.get("page", page) != page:  # a notice outlasts reruns, but not its page
        session.notice = " ".join(faults)
    session.page = page


def _go_back_to(linked: Version) -> None:
    """Prefer the history's own copy, which also has the remarks on an uploaded file."""
    if linked.content != state.version().content:
        versions = reversed(state.history().versions)
        state.add(next((each for each in versions if each.content == linked.content), linked))


def _version_in(link: Mapping[str, str], faults: list[str]) -> Version | None:
    """Return the link's version, if it has one. Add to `faults` what cannot be honoured."""
    if "kept" in link and (kept := tabs.version_named(link["kept"])):
        return kept
    version = None
    try:
        version = _valid_version_in(link)
        if version and "typed" in link:
            typed = Typed(text_in(link["typed"]))
            if typed.problem is not None:  # This release reads more than the link's writer did.
                return Version(typed.problem, typed)
            version = replace(version, mistyped=typed)
    except InputError as error:
        faults.append(str(error))
    if "kept" in link and version:
        faults.append(
            "The link holds the last valid problem. The comments or unfinished edits did not fit "
            "in the link, and this server does not have them."
        )
    elif "kept" in link and not faults:
        faults.append(
            "The problem was too large for the link, and this server does not have it. Upload its "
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
    """Return the link's choice, or else the nearest number that the app offers, or the default."""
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
        f"The link sets {key} to {_quoted(text)}, which the app does not offer. It uses {value}."
    )
    return value


def _quoted(text: str) -> str:
    return f"“{text[:_MOST_QUOTED]}…”" if len(text) > _MOST_QUOTED else f"“{text}”"


def token_for(problem: Problem) -> str | None:
    """Return a sample's name or a packed problem, or `None` if it is too large for a link."""
    return state.sample_name(problem) or _token(problem)


def problem_of(token: str) -> Problem:
    """Reverse `token_for`. A damaged token raises an `InputError`."""
    return read(token) if token in samples() else with_its_text(token)[0]


def parameters_of(version: Version) -> dict[str, str]:
    """Return as much of a version as fits in a link, and its id if that is not all."""
    link, is_whole = _valid_part_of(version)
    if version.mistyped:
        token = text_token(version.mistyped.text)
        if link and token and sum(map(len, [token, *link.values()])) <= limits.MAX_LINK_CHARACTERS:
            link["typed"] = token
    if not is_whole or (version.fault and "typed" not in link):
        link["kept"] = version.id
    return link


def _valid_part_of(version: Version) -> tuple[dict[str, str], bool]:
    """Return the parameter for the last valid problem, and whether it holds all of its text."""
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
    session, link = st.session_state, parameters_of(state.version())
    defaults = {key: default for key, (default, _) in state.SETTINGS.items()} | state.TEXTS
    for key, default in defaults.items():
        if session[key] != default and key not in without:
            link[key] = str(session[key])
    if link != st.query_params.to_dict():
        st.query_params.from_dict(link)
