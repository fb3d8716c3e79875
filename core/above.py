"""Lets a method call a helper from a higher-level folder, which its module may not import.

Imports within `core/` go in one direction: the figures import the results, and never the reverse.
But users expect `network.save(...)` and `sweep.to_dataframe()`, which need the figures or the exact
solver. Such a method names its helper here, and the helper is imported when the method is called.
Only public methods may do this, so no algorithm depends on a higher-level folder.
"""

from __future__ import annotations

import importlib
from typing import Any

_MODULE_OF = {
    "canvas_of": "figures.screens.canvas",
    "save_network": "figures.saving",
    "save_paper_study": "figures.saving",
    "save_study": "figures.saving",
    "save_sweep": "figures.saving",
    "save_variation": "figures.saving",
    "sweep_dataframe": "study.dataframes",
    "variation_dataframe": "study.dataframes",
}


def call_above(name: str, *arguments: Any) -> Any:
    """Import the helper called `name` from its higher-level module, and return its result."""
    module = importlib.import_module(f".{_MODULE_OF[name]}", __package__)
    return getattr(module, name)(*arguments)
