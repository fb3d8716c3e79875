"""The colour and the symbol of each method.

Both depend on the method's name alone, so a method looks the same in every chart, whichever other
methods that chart shows.
"""

from __future__ import annotations

import zlib
from typing import Any

from ...bounds.settings import Settings
from ...study.plan import METHODS

SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x", "triangle-down", "cross")
_OUR_COLOURS = {
    "best": "#1b86c9",
    "guided": "#e08a00",
    "dd": "#009e73",
    "split": "#cc79a7",
    "guided-maxmin": "#d55e00",
    "best-maxmin": "#56b4e9",
    "dd-maxmin": "#999933",
    "hpr": "#7f8894",
    "solve": "#a23b72",
    "solve-paper": "#8c613c",
}
_OTHER_COLOURS = (
    *("#8a4fd6", "#e0245e", "#7ac70c", "#d030d0", "#4b55e6", "#ff7bac", "#b22222", "#a99cf0"),
    *("#e3c000", "#6b3fa0", "#ff8066"),
)
"""The colours for all other methods and settings, such as users' own. Two methods may get the same
colour, but they seldom get the same symbol too.
"""
_METHOD_OF_LABEL = {
    Settings(**options).label: name for name, options in METHODS.items() if "merge" in options
}
"""Maps a sweep's label to the name of the same method in a study. For example, the label "paper" is
the method "dd".
"""


def colour_of(method: str) -> str:
    """Return the chart colour for a method's name, or for a sweep's label (its merge rule)."""
    name = _METHOD_OF_LABEL.get(method, method)
    return _OUR_COLOURS.get(name) or _OTHER_COLOURS[_number_of(name) % len(_OTHER_COLOURS)]


def method_style(method: str, size: int = 10, variant: int = 0) -> dict[str, Any]:
    """Return the plotly marker and line style for a method's data in a chart.

    Successive values of `variant` cycle through `SYMBOLS`, so that the method's budgets can have
    different symbols.
    """
    colour = colour_of(method)
    symbol = SYMBOLS[(_number_of(_METHOD_OF_LABEL.get(method, method)) + variant) % len(SYMBOLS)]
    return {"marker": {"color": colour, "symbol": symbol, "size": size}, "line": {"color": colour}}


def _number_of(name: str) -> int:
    """Return a number for a method's name that is the same in every process, unlike Python's
    `hash`.
    """
    if name in _OUR_COLOURS:
        return list(_OUR_COLOURS).index(name)
    return zlib.crc32(name.encode(errors="replace"))
