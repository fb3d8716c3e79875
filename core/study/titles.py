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


def in_words(text: str) -> str:
    """A generated problem's name, or an error about a parameter, with the names written out."""
    names = "|".join(PARAMETERS)
    text = re.sub(rf" ({names})=", lambda found: f", {PARAMETERS[found[1]]} ", text)
    return re.sub(rf"^({names})(?= is )", lambda found: f"“{PARAMETERS[found[1]]}”", text)
