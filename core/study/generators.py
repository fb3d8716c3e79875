"""Generates random problems from named families.

The same family, parameters and seed always give the same problem. The family `paper` is the one
that §7.1 of the paper describes. The app shows each family's docstring to users.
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

_INTERDICTION_CAPACITY, _GAME_CAPACITY = 0.5, 0.7
"""The follower's capacity in "interdiction" and "game", as a share of all its items' total size.

Do not change these values: saved study files rely on the generated problems staying the same.
"""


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
    """The random problems of the paper, in which all constraints are knapsack constraints. Setting
    the number of follower variables to 0 gives the follower as many variables as the leader.
    Setting coupling to 1 puts the follower's variables in the leader's constraints.
    """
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
        "b": np.floor(beta * (A.sum(axis=1) + B.sum(axis=1)) + tolerances.NEARLY_INTEGER),
        "Gx": Gx,
        "Gy": Gy,
        "h": np.floor(beta * (Gx.sum(axis=1) + Gy.sum(axis=1)) + tolerances.NEARLY_INTEGER),
        "c": random.integers(-100, 0, n_l),
        "p": random.integers(-100, 0, n_f),
        "d": random.integers(-50, 51, n_f),
    }


def _knapsack(random: Generator, n_l: int = 10, n_f: int = 10, beta: float = 0.6) -> dict[str, Any]:
    """Both players put items into one shared knapsack. The leader pays for its own items and for
    the items that the follower packs.
    """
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
    """The leader interdicts items, within a spending limit, to minimise the profit of the items
    that the follower can pack into its knapsack.
    """
    profit, weight, cost = random.integers(1, 101, (3, n))
    return {
        "A": np.vstack([np.zeros(n), np.eye(n)]),
        "B": np.vstack([weight, np.eye(n)]),
        "b": np.append(np.floor(_INTERDICTION_CAPACITY * weight.sum()), np.ones(n)),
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
    """The leader pays to use up the follower's resources. Leader decisions lead to many different
    states, so the network's budget affects the bound.
    """
    B = random.integers(1, 15, (m, n_f))
    return {
        "A": random.integers(1, 10, (m, n_l)) * (random.random((m, n_l)) < density),
        "B": B,
        "b": np.floor(_GAME_CAPACITY * B.sum(axis=1)),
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
_SAVED_DESCRIPTIONS = {
    "paper": (
        "The paper's random family with packing rows. 0 follower variables means as many as the "
        "leader has. A coupling of 1 puts y in the leader's rows."
    ),
    "knapsack": "Both players fill one knapsack; the leader pays for what the follower packs.",
    "interdiction": (
        "The leader bans items within a budget, to minimise what the follower's knapsack holds."
    ),
    "game": "The leader pays to use up the follower's resources. A is large, so budgets matter.",
}
"""The `description` of each family's problems. A family that is not listed uses its docstring.

Do not reword these texts. A description is part of a problem's fingerprint, by which a saved study
recognises the runs that it has already done.
"""


def defaults(family: str) -> dict[str, Any]:
    _, *parameters = inspect.signature(choose(FAMILIES, family, "family")).parameters.values()
    return {parameter.name: parameter.default for parameter in parameters}


def about(family: str) -> str:
    """Return the explanation of a family of random problems that the app shows."""
    return " ".join(str(FAMILIES[family].__doc__).split())


def parameters_with_defaults(family: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the seed and all parameters of the family, with defaults for those not `given`.

    An unknown parameter or a value out of range raises an error.
    """
    known = defaults(family) | {"seed": 0}
    values = dict(known)
    for name, value in given.items():
        if name not in known:
            raise InputError(f"The family {family} has no parameter {name}. {suggest(name, known)}")
        is_integer = isinstance(known[name], int)
        least, most = (min(1, known[name]), 2**32) if is_integer else (0, 1)
        if (
            not isinstance(value, Real)
            or not least <= float(value) <= most
            or is_integer
            and value % 1
        ):
            kind = f"an integer, {least} or more" if is_integer else "between 0 and 1"
            raise InputError(f"{name} is {value}; it must be {kind}.")
        values[name] = int(float(value)) if is_integer else float(value)
    columns = 2 * max(values.get(key, 0) for key in ("n", "n_l", "n_f"))
    if 2 * columns * values.get("m", values.get("n", 1)) > limits.MAX_NONZEROS:
        raise TooLargeError(
            f"A problem of these sizes would exceed the limit of {limits.MAX_NONZEROS:,} "
            "coefficients."
        )
    return values


def as_generated(parameters: Mapping[str, Any]) -> dict[str, Any]:
    """Return a random problem's parameters with the actual number of follower variables as `n_f`.

    The value n_f=0 stands for as many variables as the leader has, which is `n_l`.
    """
    if parameters.get("n_f") == 0:
        return {**parameters, "n_f": parameters["n_l"]}
    return dict(parameters)


def recipe(family: str, parameters: Mapping[str, Any]) -> str:
    """Return a text such as "knapsack n_l=10 seed=0", which names a generated problem."""
    return " ".join([family, *(f"{name}={value}" for name, value in parameters.items())])


def generate(family: str, seed: int = 0, **parameters: float) -> Problem:
    """Generate a random problem. The same arguments always give the same problem.

    All variables are binary.

    Args:
        family: The kind of problem. Each kind is listed with its parameters and their defaults.
            "paper": the paper's random problems. n_l=25, n_f=0, m=10, alpha=3, beta=0.3,
                density=0.2, coupling=0.
            "knapsack": both players fill one knapsack. n_l=10, n_f=10, beta=0.6.
            "interdiction": the leader interdicts items of the follower's knapsack. n=10, beta=0.4.
            "game": the leader pays to use up the follower's resources. n_l=12, n_f=8, m=2,
                density=0.7.
        seed: The seed of the random numbers, an integer that is 0 or more.
        parameters: Values for the family's parameters.
            n_l, n_f: The numbers of leader and follower variables. In "paper", n_f=0 means n_l.
            m: The number of follower constraints. In "paper", the leader has as many.
            n: The number of items.
            alpha: The leader variables' coefficients in constraints range from 0 to 5 * alpha.
            density: The probability that such a coefficient is drawn at random, and not set to 0.
            beta: A capacity, as a share of the total size of the items. In "knapsack" only the
                follower's items count. In "interdiction" it sets the leader's spending limit.
            coupling: 1 puts the follower's variables in the leader's constraints, and 0 does not.

    Returns:
        The `Problem`.

    Raises:
        InputError: If the family or a parameter is unknown, or a value is out of range.
        TooLargeError: If a problem of these sizes could exceed the limit on nonzero coefficients.

    Example:
        >>> import valuenet.core as vn
        >>> problem = vn.generate("knapsack", seed=1, n_l=4, n_f=3)
        >>> len(problem.x), len(problem.y)
        (4, 3)
    """
    values = parameters_with_defaults(family, {**parameters, "seed": seed})
    name = recipe(family, values)
    fields = FAMILIES[family](np.random.default_rng(values.pop("seed")), **values)
    binary: dict[str, Any] = {"x": [{}] * len(fields["c"]), "y": [{}] * len(fields["d"])}
    return Problem(
        relations=["<="] * len(fields["b"]),
        leader_relations=["<="] * len(fields.get("h", ())),
        name=name,
        description=_SAVED_DESCRIPTIONS.get(family, about(family)),
        **(binary | fields),
    )
