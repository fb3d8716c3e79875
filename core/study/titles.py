"""What the app calls a study's methods and parameters. Files and flags keep the short names."""

from __future__ import annotations

import re

from .rows import Row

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


def tagged(method: str, digest: str) -> str:
    """Return the name by which a results file tells the versions of a user's method apart."""
    return f"{method} #{digest[:8]}"


def untagged(method: str) -> str:
    return re.sub(r" #[0-9a-f]{8}$", "", method)


def with_budget(row: Row) -> str:
    """Return the title of a run's method, and its budget if it has one."""
    return method(row["method"]) + (f" ({row['budget']:g})" if row.get("budget") else "")


def rank(row: Row) -> tuple[int, str, float]:
    """Return a key that sorts runs by method, with the users' own last, and then by budget."""
    place = [*METHODS, row["method"]].index(row["method"])
    return place, row["method"], row.get("budget") or 0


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
