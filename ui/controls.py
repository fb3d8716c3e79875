"""The widgets for the settings, and each page's heading."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import streamlit as st

from core import glossary
from core.bounds.settings import DEFAULT_RULE, NETWORK_RULES, STRENGTHENINGS, Settings
from core.figures.paper.typeset import markdown_text

from . import state

_PAPER = "paper"
_LABELS = {
    "merge": (
        "Merge rule",
        "\n\n".join(f"**{name}** {summary}." for name, summary in NETWORK_RULES.items()),
    ),
    "order": (
        "Variable order",
        "This is the order in which the layers decide the leader's variables. With **automatic**, "
        "an exact network uses the order in which you wrote them, and the merge rule chooses the "
        "order of a budget-limited network.",
    ),
    "strengthen": (
        "Strengthen terminals",
        "Max-min strengthening tightens a merged terminal's value towards the follower's worst "
        "optimal value over a set of x.\n\n"
        + "\n\n".join(f"**{name}**: {text}." for name, text in STRENGTHENINGS.items()),
    ),
    "time_limit": ("Time limit (s)", "The limit applies to each computation separately."),
}


def heading(title: str, named: bool = True) -> None:
    """Draw a page's title.

    With `named`, the problem's name follows, because the sidebar may be closed, as on a phone.
    """
    if named:
        title += f": {markdown_text(state.title(state.problem(), 24))}"
    st.subheader(title, anchor=False)


def sidebar(*keys: str, rules: Sequence[str] = ()) -> Any:
    """Draw the settings `keys` and the time limit in the sidebar's "Advanced" section, and return
    it.

    Some pages merge nodes by the rule of the value-network paper by default. Such a page leaves
    "merge" out of `keys`, and passes the merge `rules` that it can draw instead. A caption lists
    the settings that differ from their defaults.
    """
    advanced = st.sidebar.expander("Advanced", key="advanced")
    changed = {}
    if rules and (rule := _choose_rule_here(advanced, rules)) != _PAPER:
        changed["merge"] = rule
    for key in (*keys, "time_limit"):
        (label, explanation), (default, choices) = _LABELS[key], state.SETTINGS[key]
        if (value := advanced.selectbox(label, choices, key=key, help=explanation)) != default:
            changed[key] = value
    if changed:
        named = [f"{_LABELS[key][0]}: **{value}**" for key, value in changed.items()]
        st.sidebar.caption("  \n".join(["Changed under Advanced:", *named]))
    return advanced


def _choose_rule_here(place: Any, rules: Sequence[str]) -> str:
    """Draw a drop-down list of merge rules whose default is "paper", and return the chosen rule."""
    session = st.session_state

    def choose() -> None:
        # The paper's rule is this page's default, so choosing it resets the other pages to theirs.
        rule = session.rule_here
        session.merge = DEFAULT_RULE if rule == _PAPER else rule
        session.best_here = rule == DEFAULT_RULE

    is_chosen = session.merge in rules and (session.merge != DEFAULT_RULE or session.best_here)
    session.rule_here = session.merge if is_chosen else _PAPER
    label, explanation = _LABELS["merge"]
    explanation += (
        "\n\nThis page uses the paper's merge rule by default. If you choose another rule, all "
        "pages use that rule."
    )
    return str(place.selectbox(label, rules, key="rule_here", on_change=choose, help=explanation))


def budget(place: Any = st) -> int:
    return place.select_slider(
        "Budget", state.BUDGETS, key="budget", help=glossary.definition("budget")
    )


def follower(names: list[str], place: Any = st) -> str | None:
    """Draw a drop-down list for choosing which follower's network to show, and return the choice.

    `names` is empty if all networks fit on the screen together. The result is then `None`.
    """
    return place.selectbox("Network of the follower", names, key="follower") if names else None


def choice(key: str, label: str, place: Any = st) -> Any:
    options = state.SETTINGS[key][1]
    return place.segmented_control(
        label, options, key=key, required=True, wrap=True, label_visibility="collapsed"
    )


def order(automatic: str = "natural") -> str:
    return automatic if st.session_state.order == "automatic" else st.session_state.order


def settings(**changes: Any) -> Settings:
    session = st.session_state
    chosen = {"merge": session.merge, "strengthen": session.strengthen}
    chosen["order"] = None if session.order == "automatic" else session.order
    return Settings(**(chosen | changes))


def merged(**changes: Any) -> Settings:
    """Return the visitor's settings with these `changes`, for a page that teaches node merging.

    If the visitor's merge rule builds networks by splitting nodes, the rule "paper" replaces it.
    """
    if settings().splits:
        changes = {"merge": _PAPER, "order": order()} | changes
    return settings(**changes)
