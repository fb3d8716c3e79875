"""Seeded families of problems. The same family, parameters and seed give the same problem.

The family `paper` is that of §7.1.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any

import numpy as np
from numpy.random import Generator

from .. import limits
from ..arithmetic import tolerances
from ..errors import InputError, TooLargeError, choose
from ..formats.text import suggest
from ..problem.problem import Problem

_INTERDICTION_ROOM, _GAME_ROOM = 0.5, 0.7
"""The share of all its items that the follower has room for. Study files rest on these values."""


def _paper(
    random: Generator,
    n_l: int = 25,
    n_f: int = 0,
    m: int = 10,
    alpha: int = 3,
    beta: float = 0.3,
    density: float = 0.2,
    coupling: int = 0,
) -> dict[str, Any]:
    """The paper's random family with packing rows. 0 follower variables means as many as the
    leader has. A coupling of 1 puts y in the leader's rows."""
    n_f = n_f or n_l

    def rows() -> tuple[Any, Any]:
        left = 5 * random.integers(0, alpha + 1, (m, n_l)) * (random.random((m, n_l)) < density)
        return left, random.integers(0, 101, (m, n_f))

    (A, B), (Gx, Gy) = rows(), rows()
    if not coupling:
        Gy = np.zeros_like(Gy)
    return {
        "A": A,
        "B": B,
        "b": np.floor(beta * (A.sum(axis=1) + B.sum(axis=1)) + tolerances.NEARLY_WHOLE),
        "Gx": Gx,
        "Gy": Gy,
        "h": np.floor(beta * (Gx.sum(axis=1) + Gy.sum(axis=1)) + tolerances.NEARLY_WHOLE),
        "c": random.integers(-100, 0, n_l),
        "p": random.integers(-100, 0, n_f),
        "d": random.integers(-50, 51, n_f),
    }


def _knapsack(random: Generator, n_l: int = 10, n_f: int = 10, beta: float = 0.6) -> dict[str, Any]:
    """Both players fill one knapsack; the leader pays for what the follower packs."""
    A, B = random.integers(1, 16, (1, n_l)), random.integers(1, 21, (1, n_f))
    return {
        "A": A,
        "B": B,
        "b": [np.floor(beta * B.sum())],
        "c": random.integers(1, 21, n_l),
        "p": random.integers(1, 41, n_f),
        "d": random.integers(1, 41, n_f),
        "follower_sense": "max",
    }


def _interdiction(random: Generator, n: int = 10, beta: float = 0.4) -> dict[str, Any]:
    """The leader bans items within a budget, to minimise what the follower's knapsack holds."""
    profit, weight, cost = random.integers(1, 101, (3, n))
    return {
        "A": np.vstack([np.zeros(n), np.eye(n)]),
        "B": np.vstack([weight, np.eye(n)]),
        "b": np.append(np.floor(_INTERDICTION_ROOM * weight.sum()), np.ones(n)),
        "Gx": [cost],
        "h": [np.floor(beta * cost.sum())],
        "c": np.zeros(n),
        "p": profit,
        "d": profit,
        "follower_sense": "max",
    }


def _game(
    random: Generator, n_l: int = 12, n_f: int = 8, m: int = 2, density: float = 0.7
) -> dict[str, Any]:
    """The leader pays to use up the follower's resources. A is large, so budgets matter."""
    B = random.integers(1, 15, (m, n_f))
    return {
        "A": random.integers(1, 10, (m, n_l)) * (random.random((m, n_l)) < density),
        "B": B,
        "b": np.floor(_GAME_ROOM * B.sum(axis=1)),
        "Gx": np.ones((1, n_l)),
        "h": [n_l // 2],
        "c": random.integers(1, 12, n_l),
        "p": random.integers(1, 40, n_f),
        "d": -random.integers(5, 40, n_f),
    }


FAMILIES: dict[str, Callable[..., dict[str, Any]]] = {
    "paper": _paper,
    "knapsack": _knapsack,
    "interdiction": _interdiction,
    "game": _game,
}


def defaults(family: str) -> dict[str, Any]:
    _, *parameters = inspect.signature(choose(FAMILIES, family, "family")).parameters.values()
    return {parameter.name: parameter.default for parameter in parameters}


def about(family: str) -> str:
    return " ".join(str(FAMILIES[family].__doc__).split())


def complete(family: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """All of the family's parameters and the seed, checked."""
    known = defaults(family) | {"seed": 0}
    values = dict(known)
    for name, value in given.items():
        if name not in known:
            raise InputError(f"The family {family} has no parameter {name}. {suggest(name, known)}")
        whole = isinstance(known[name], int)
        least, most = (min(1, known[name]), 2**32) if whole else (0, 1)
        if not isinstance(value, Real) or not least <= float(value) <= most or whole and value % 1:
            kind = f"a whole number, {least} or more" if whole else "between 0 and 1"
            raise InputError(f"{name} is {value}; it must be {kind}.")
        values[name] = int(float(value)) if whole else float(value)
    columns = 2 * max(values.get(key, 0) for key in ("n", "n_l", "n_f"))
    if 2 * columns * values.get("m", values.get("n", 1)) > limits.MAX_NONZEROS:
        raise TooLargeError(f"These sizes pass the limit of {limits.MAX_NONZEROS:,} coefficients.")
    return values


def as_generated(parameters: Mapping[str, Any]) -> dict[str, Any]:
    """Return the parameters with n_f=0, which means as many as n_l, replaced by that number."""
    if parameters.get("n_f") == 0:
        return {**parameters, "n_f": parameters["n_l"]}
    return dict(parameters)


def recipe(family: str, parameters: Mapping[str, Any]) -> str:
    return " ".join([family, *(f"{name}={value}" for name, value in parameters.items())])


def generate(family: str, seed: int = 0, **parameters: float) -> Problem:
    """Make a random problem. The same arguments always give the same one.

    Args:
        family: One of these. Each is shown with its parameters and their defaults.
            "paper": the paper's family. n_l=25, n_f=0, m=10, alpha=3, beta=0.3, density=0.2,
                coupling=0.
            "knapsack": both players fill one knapsack. n_l=10, n_f=10, beta=0.6.
            "interdiction": the leader bans items of a knapsack. n=10, beta=0.4.
            "game": the leader pays to use up resources. n_l=12, n_f=8, m=2, density=0.7.
        seed: A whole number, 0 or more.
        parameters: n_l and n_f count the leader's and the follower's variables (n_f=0 is as many
            as n_l), m the rows, and n the items. alpha scales A, and density is its share of
            non-zeros. beta is a limit as a share of all that could use it. coupling=1 puts y in
            the leader's rows.

    Returns:
        The `Problem`.

    Raises:
        InputError: For an unknown family or parameter, or a value out of range.
        TooLargeError: If the problem would pass the limit on non-zeros.
    """
    values = complete(family, {**parameters, "seed": seed})
    name = recipe(family, values)
    fields = FAMILIES[family](np.random.default_rng(values.pop("seed")), **values)
    binary: dict[str, Any] = {"x": [{}] * len(fields["c"]), "y": [{}] * len(fields["d"])}
    return Problem(
        relations=["<="] * len(fields["b"]),
        leader_relations=["<="] * len(fields.get("h", ())),
        name=name,
        description=about(family),
        **(binary | fields),
    )
