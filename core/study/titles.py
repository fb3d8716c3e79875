"""What the app calls a study's methods and parameters. Files and flags keep the short names."""

from __future__ import annotations

import re

METHODS = {
    "hpr": "High point",
    "dd": "Paper's DD",
    "dd-maxmin": "Paper's DD+MaxMin",
    "guided": "Guided",
    "guided-maxmin": "Guided+MaxMin",
    "split": "Splitting",
    "best": "Best",
    "best-maxmin": "Best+MaxMin",
    "solve": "Exact solver",
    "solve-paper": "Paper's exact solver",
}
"""Links name their curves by these titles, so a released one must stay."""
PARAMETERS = {
    "n": "items",
    "n_l": "leader variables",
    "n_f": "follower variables",
    "m": "rows",
    "alpha": "coefficient range α",
    "beta": "capacity share β",
    "density": "density",
    "coupling": "coupling",
    "seed": "seed",
}


def method(name: str) -> str:
    """A results file may name a method that this release does not have."""
    return METHODS.get(name, name)


def in_words(name: str) -> str:
    """A generated problem's name with its parameters written out. Any other name stays."""
    names = "|".join(PARAMETERS)
    if not re.fullmatch(rf"\w+( ({names})=\S+)+ seed=\d+", name):
        return name
    return re.sub(rf" ({names})=", lambda found: f", {PARAMETERS[found[1]]} ", name)


def error_in_words(message: str) -> str:
    """An error about a parameter begins with its short name."""
    name, verb, rest = message.partition(" is ")
    return f"“{PARAMETERS[name]}”{verb}{rest}" if name in PARAMETERS else message
