"""The settings' widgets, and the help for the method's terms."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import streamlit as st

from core.bounds.settings import DEFAULT_RULE, FORMS, NETWORK_RULES, Settings
from core.figures.paper.typeset import markdown_text

from . import state

TERMS = {
    "state": "A **state** is A x: all that the follower feels of the leader's choice.",
    "phi": "**φ** is the best value that the follower can get at a state.",
    "terminal": "A **terminal** ends a path, and carries the follower's value for every x on it.",
    "symmetry": "Nodes are **symmetric** if every way to go on gives them the same value.",
    "digit": "An integer has a layer for each binary **digit**: the 1-arc of x +2 adds 2 to x.",
    "allowed": "An x is **allowed** if some y meets all rows with it, the leader's too.",
    "budget": "The **budget** is the most nodes that a layer may have.",
    "box": "A merged node is a **box** of states, valued at its tightest corner.",
    "split": "To **split** a node is to send the x that pass through it two ways, by one variable.",
    "high point": "The **high point** lets the leader choose y as well: the weakest bound.",
    "bound": "A **bound** is a proven limit on how well the leader can do.",
    "flow": "The **flow model** sends one unit from the root to the terminals, which ties x to φ.",
    "DD": "**DD** stands for decision diagram. The paper's DD is its own rule for merging.",
    "pessimistic": "Of its equally good answers, a **pessimistic** follower takes the worst for "
    "the leader. Otherwise it takes the best.",
    "gap": "The **gap** is |solution − bound| / |solution|.",
}
_PAPER = "paper"
_LABELS = {
    "merge": (
        "Budget rule",
        "\n\n".join(f"**{name}** {summary}." for name, summary in NETWORK_RULES.items()),
    ),
    "order": (
        "Variable order",
        "Automatic takes the variables as you wrote them for an exact network, and lets the "
        "budget rule choose for a budget-limited one.",
    ),
    "strengthen": (
        "Strengthen terminals",
        "Replace a merged terminal's value by a max-min problem's.\n\n"
        + "\n\n".join(f"**{name}**: {text}." for name, text in FORMS.items()),
    ),
    "time_limit": ("Time limit (s)", "For each computation."),
}


def heading(title: str, *terms: str, named: bool = True) -> None:
    """With the problem's name, since the sidebar may be closed, as it is on a phone."""
    if named:
        title += f": {markdown_text(state.title(state.problem(), 24))}"
    st.subheader(title, anchor=False, help="\n\n".join(TERMS[term] for term in terms) or None)


def sidebar(*keys: str, rules: Sequence[str] = ()) -> Any:
    """Draw these settings and the time limit under "Advanced", and return that expander.

    A page that draws the paper's rule by default passes the `rules` that it can draw, in place of
    the key "merge". A caption names the settings that differ from their defaults.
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
    """Draw a box that shows the rule which this page draws, and return that rule."""
    session = st.session_state

    def choose() -> None:
        # The paper's rule is this page's default, so it gives the other pages their default back.
        rule = session.rule_here
        session.merge = DEFAULT_RULE if rule == _PAPER else rule
        session.best_here = rule == DEFAULT_RULE

    is_chosen = session.merge in rules and (session.merge != DEFAULT_RULE or session.best_here)
    session.rule_here = session.merge if is_chosen else _PAPER
    label, explanation = _LABELS["merge"]
    explanation += (
        "\n\nThis page follows the paper unless you choose another rule. Another rule then applies "
        "on all pages."
    )
    return str(place.selectbox(label, rules, key="rule_here", on_change=choose, help=explanation))


def budget(place: Any = st) -> int:
    return place.select_slider("Budget", state.BUDGETS, key="budget", help=TERMS["budget"])


def follower(names: list[str], place: Any = st) -> str | None:
    """Whose network to draw, if they are too many to stand side by side."""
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
    """For a page that teaches merging. A rule that splits gives way to the paper's."""
    if settings().splits:
        changes = {"merge": _PAPER, "order": order()} | changes
    return settings(**changes)
