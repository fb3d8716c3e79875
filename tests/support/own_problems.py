"""Random problems with their brute force, for the tests of a researcher's own ideas."""

import warnings

from extended import FEATURES, Maker, Truth

import valuenet.core as vn


def extended_problem(seed, features=None):
    """Return a problem with several followers, prices or ties: as data, parsed, and its truth."""
    made = Maker(FEATURES[seed % len(FEATURES)] if features is None else features, seed)
    with warnings.catch_warnings(action="ignore"):
        return made, vn.parse(made.text()), Truth(made)


def by_name(made, values):
    return {v.name: value for v, value in zip(made.x, values, strict=True)}


def as_floats(values):
    return {name: float(value) for name, value in values.items()}


MIXED = vn.parse(
    """
    leader
    max 2 a - 3 n + g + idle + y
    a binary
    n in [2, 4] integer
    g in [-0.5, 0.5] step 0.5
    idle binary
    follower
    max 0.1 y + 0.3 w
    s.t. room: 0.5 a + 2 n + y + w <= 12
    s.t. own: y - w <= 3
    s.t. balance: a - 2 g + y - w = 1
    s.t. demand: 3 g + w >= -1
    y in [0, 5] integer
    w in [0, 5] integer
    """
)
"""It has each relation, each kind of leader variable, and two players who maximise."""
