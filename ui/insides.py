"""Everything that the app uses of Streamlit's private interfaces, which any release may change.

Each private part is imported only when it is used. If one is missing, only the feature that needs
it stops working.
"""

from __future__ import annotations

import importlib
from typing import Any

# CSS selectors for Streamlit's HTML elements. A selector that matches nothing does no harm.

PAGE = '[data-testid="stMainBlockContainer"]'
"""The CSS selector of the page's main area. A picture uses it to fit into the height that is left.
If the selector stops matching, pictures get a fixed height.
"""
GRID_PANE = ".dvn-scroller"
"""The CSS selector of the transparent pane above a grid's cells. If it stops matching, an invalid
cell is still named in the message, but is not coloured.
"""
GRID_PARTS = {"grid": '[class*="st-key-grid_"] canvas', "cellEditor": ".gdg-clip-region"}
"""The CSS selectors of a grid and its cell editor, for `keys.js`. If they stop matching, the Tab
key no longer moves from the end of a row to the next row.
"""
STYLE = """
[data-testid="stMainBlockContainer"] { padding: 4.1rem 2rem 2rem; }
[data-testid="stMainBlockContainer"] h3 { padding: 0 0 0.8rem; }
[data-testid="stMainBlockContainer"] > [data-testid="stVerticalBlock"] { gap: 0.6rem; }
[data-testid="stSidebarHeader"] { height: 2.2rem; margin-bottom: 0; }
[data-testid="stSidebarUserContent"] { padding-bottom: 1rem; }
[data-testid="stSidebarUserContent"] [data-testid="stVerticalBlock"] { gap: 0.6rem; }
[data-testid="stText"] span { white-space: pre-wrap; overflow-wrap: anywhere; }
[data-testid="stLayoutWrapper"]:has(> .st-key-unseen) { display: none; }
[data-testid="stLayoutWrapper"]:has(> [data-testid="stVerticalBlock"]:empty) { display: none; }
.st-key-draft_message [data-testid="stAlertContainer"] { padding: 0.2rem 0.6rem; }
/* Reserve space for the progress bar, so that a stepper does not move between two clicks. */
body:has(.vn-steppers) .st-key-first_line [data-testid="stColumn"]:nth-child(2) {
  min-height: 2.5rem;
}
@media (max-width: 640px) {
  [data-testid="stMainBlockContainer"] { padding: 3.6rem 0.7rem 2rem; }
}
"""
"""CSS that reduces Streamlit's empty space, so that a page fits a projector's screen. If it stops
matching, pages need scrolling.
"""

# Private objects of Streamlit's server.

_GONE = (ImportError, AttributeError, TypeError)
"""The errors that occur when Streamlit has moved or renamed a private part, or changed its
arguments.
"""


def _part(module: str, name: str) -> Any:
    return getattr(importlib.import_module(f"streamlit.runtime{module}"), name)


def _this_run() -> Any:
    return _part(".scriptrunner", "get_script_run_ctx")()


def comes_from_back() -> bool:
    """Return whether the browser's Back or Forward button made Streamlit run the page's script.

    If a later Streamlit release hides this information, the result is `False`. Those buttons then
    change the page, but not the problem or the settings.
    """
    try:
        return bool(_this_run().is_history_navigation)
    except _GONE:
        return False


def session_id() -> str | None:
    try:
        return str(_this_run().session_id)
    except _GONE:
        return None


def is_connected(session: str | None) -> bool:
    """Return whether the browser tab of this session is still connected.

    If a later Streamlit release hides this information, the result is `True`. The background jobs
    of a closed tab then continue until their time limit.
    """
    try:
        runtime = _part("", "Runtime")
        if session is None or not runtime.exists():
            return True
        return bool(runtime.instance().is_active_session(session))
    except _GONE:
        return True


def put_app_in_charge() -> bool:
    """Make Streamlit run every page through app.py, and return whether this was a change.

    Until app.py has run once, a link to a page makes Streamlit run that page's script alone. If
    Streamlit lacks the private setting that this function changes, a server's first visitor lands
    on the Overview page instead of the linked page.
    """
    try:
        manager = _part(".pages_manager", "PagesManager")
        if not manager.uses_pages_directory:
            return False
        manager.uses_pages_directory = False
        return True
    except _GONE:
        return False
