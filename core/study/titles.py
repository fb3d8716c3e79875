"""The titles that users see for a study's methods and parameters.

Results files and command-line flags use the short names, such as "hpr" and "n_l".
"""

from __future__ import annotations

import re

from .rows import ResultRow

METHODS = {
    "hpr": "High-point bound",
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
"""The title that users see for each method of a study.

Shared links identify a sweep's curves by these titles, so a title that `ui/curves.py` uses must not
change.
"""
PARAMETERS = {
    "n": "items",
    "n_l": "leader variables",
    "n_f": "follower variables",
    "m": "constraints",
    "alpha": "coefficient range α",
    "beta": "capacity share β",
    "density": "density",
    "coupling": "coupling",
    "seed": "seed",
}


def method(name: str) -> str:
    """Return the title of a study's method, or the name itself if the method is not built in."""
    return METHODS.get(name, name)


def tagged(method: str, digest: str) -> str:
    """Return the name of a user's method followed by a short hash, as in "mine #1a2b3c4d".

    The hash distinguishes different versions of the method in a results file.
    """
    return f"{method} #{digest[:8]}"


def untagged(method: str) -> str:
    return re.sub(r" #[0-9a-f]{8}$", "", method)


def with_budget(row: ResultRow) -> str:
    """Return the title of the row's method, with its budget (most nodes per layer) if any."""
    return method(row["method"]) + (f" ({row['budget']:g})" if row.get("budget") else "")


def rank(row: ResultRow) -> tuple[int, str, float]:
    """Return a key that sorts a study's rows by method, and then by budget (most nodes per layer).

    The methods that users have defined come last.
    """
    place = [*METHODS, row["method"]].index(row["method"])
    return place, row["method"], row.get("budget") or 0


def in_words(name: str) -> str:
    """Return a generated problem's name with its parameters in words, such as "items 10" for
    "n=10".

    Any other name is returned unchanged.
    """
    names = "|".join(PARAMETERS)
    if not re.fullmatch(rf"\w+( ({names})=\S+)+ seed=\d+", name):
        return name
    return re.sub(rf" ({names})=", lambda found: f", {PARAMETERS[found[1]]} ", name)


def error_in_words(message: str) -> str:
    """Return an error message with a parameter name at its start, such as n_l, put into words."""
    name, verb, rest = message.partition(" is ")
    return f"“{PARAMETERS[name]}”{verb}{rest}" if name in PARAMETERS else message
