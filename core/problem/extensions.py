"""Validate two extensions of the paper's problem: named followers, and products of x and y."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np
from scipy.sparse import csr_array

from ..errors import InputError
from .checks import as_choice, as_flag, as_number
from .variables import Variable

SENSES = ("min", "max")
_DEPENDENT = (
    "Each follower may depend only on the leader. valuenet does not support a game among the "
    "followers or a third level."
)


class NamedFollower(NamedTuple):
    """One of several followers, with the names of its variables and of its constraints."""

    name: str
    variables: tuple[str, ...]
    rows: tuple[str, ...]
    sense: str | None = None
    """This follower's "min" or "max", or `None` if it equals the problem's `follower_sense`."""
    pessimistic: bool = False
    """True if this follower is pessimistic and some other follower is not. If all are pessimistic,
    the problem's own `pessimistic` is set instead.
    """


class Product(NamedTuple):
    """The term coefficient · x · y, for a leader variable x and a follower variable y.

    The term is either in the constraint named `row`, or in the `objective` of "leader" or
    "follower".
    """

    x: str
    y: str
    coefficient: float
    objective: str | None = None
    row: str | None = None


@dataclass(frozen=True, match_args=False)
class _Unfinished(Protocol):
    """The fields of a `Problem` that this module reads while the problem is being constructed."""

    x: tuple[Variable, ...]
    y: tuple[Variable, ...]
    B: csr_array
    row_names: tuple[str, ...]
    leader_row_names: tuple[str, ...]
    follower_sense: str
    pessimistic: bool
    products: tuple[Product, ...]


def dependence(where: str, follower: str, variable: str, owner: str) -> str:
    """Return the error message for a follower that uses a variable of another follower."""
    return (
        f"{where} of the follower {follower} contains {variable}, which belongs to the follower "
        f"{owner}. {_DEPENDENT}"
    )


def _entries(given: Any, kind: Any, required: tuple[str, ...], key: str) -> list[dict[str, Any]]:
    if given is not None and not isinstance(given, list | tuple):
        raise InputError(f"{key} must be a list.")
    found = []
    for position, item in enumerate(given or (), 1):
        entry = item._asdict() if isinstance(item, kind) else item
        if not isinstance(entry, Mapping) or not set(required) <= set(entry) <= set(kind._fields):
            others = [name for name in kind._fields if name not in required]
            raise InputError(
                f"{key}, entry {position} must have the keys {', '.join(required)}, and may have "
                f"{', '.join(others)}."
            )
        found.append(dict(entry))
    return found


def _known(name: Any, places: Mapping[str, int], where: str, what: str) -> str:
    if not isinstance(name, str) or name not in places:
        raise InputError(f"{where}: {name!r} is not a {what}.")
    return name


def _places(names: Any) -> dict[str, int]:
    return {name: k for k, name in enumerate(names)}


def checked_products(given: Any, problem: _Unfinished) -> tuple[Product, ...]:
    """Validate the `products` argument of a problem, and return it in a canonical form.

    Terms with the same variables in the same constraint or objective are added up, and the terms
    are sorted. So equal problems have equal tuples of products.
    """
    entries = _entries(given, Product, ("x", "y", "coefficient"), "products")
    if not entries:
        return ()
    x, y = _places(v.name for v in problem.x), _places(v.name for v in problem.y)
    rows = _places(problem.leader_row_names + problem.row_names)
    sums: dict[Product, float] = {}
    for position, entry in enumerate(entries, 1):
        where, objective, row = (
            f"products, entry {position}",
            entry.get("objective"),
            entry.get("row"),
        )
        if (objective is None) == (row is None):
            raise InputError(f'{where} must have exactly one of the keys "objective" and "row".')
        if row is None:
            as_choice(objective, ("leader", "follower"), f"{where}, objective")
        else:
            _known(row, rows, where, "constraint")
        first = _known(entry["x"], x, where, "leader variable")
        key = Product(first, _known(entry["y"], y, where, "follower variable"), 0, objective, row)
        sums[key] = sums.get(key, 0) + as_number(entry["coefficient"], f"{where}, coefficient")

    def rank(product: Product) -> tuple[Any, ...]:
        place = -1 if product.row is None else rows[product.row]
        return place, product.objective or "", y[product.y], x[product.x]

    return tuple(key._replace(coefficient=sums[key]) for key in sorted(sums, key=rank) if sums[key])


def checked_followers(given: Any, problem: _Unfinished) -> dict[str, Any]:
    """Validate the `followers` argument of a problem, and return the fields `followers`,
    `follower_sense` and `pessimistic` in a canonical form, so that equal problems have equal
    fields.
    """
    entries = _entries(given, NamedFollower, ("name", "variables"), "followers")
    if not entries:
        return {"followers": ()}
    names = [entry["name"] for entry in entries]
    if not all(isinstance(name, str) and name.strip() for name in names):
        raise InputError("followers: each follower needs a name, given as non-empty text.")
    if len(set(names)) < len(names):
        raise InputError("followers: two followers have the same name; names must differ.")
    owners = _owners_of_variables(entries, problem)
    rows = _owners_of_rows(entries, problem, owners)
    senses = [
        as_choice(entry.get("sense") or problem.follower_sense, SENSES, f"{entry['name']}'s sense")
        for entry in entries
    ]
    ties = [
        as_flag(entry.get("pessimistic", False), f"{entry['name']}: pessimistic")
        or problem.pessimistic
        for entry in entries
    ]
    variables: list[list[str]] = [[] for _ in entries]
    for variable in problem.y:
        variables[owners[variable.name]].append(variable.name)
    all_pessimistic = all(ties)
    followers = tuple(
        NamedFollower(
            name=names[k],
            variables=tuple(variables[k]),
            rows=tuple(rows[k]),
            sense=None if senses[k] == senses[0] else senses[k],
            pessimistic=ties[k] and not all_pessimistic,
        )
        for k in range(len(entries))
    )
    return {
        "followers": followers if len(followers) > 1 else (),
        "follower_sense": senses[0],
        "pessimistic": all_pessimistic,
    }


def _listed(entry: dict[str, Any], key: str, places: Mapping[str, int]) -> list[str]:
    names, where = entry.get(key, ()), f"The follower {entry['name']}"
    if not isinstance(names, list | tuple):
        raise InputError(f"{where}: {key} must be a list of names.")
    what = "follower constraint" if key == "rows" else "follower variable"
    return [_known(name, places, where, what) for name in names]


def _owners_of_variables(entries: list[dict[str, Any]], problem: _Unfinished) -> dict[str, int]:
    places, owners = _places(v.name for v in problem.y), dict[str, int]()
    for k, entry in enumerate(entries):
        if not (names := _listed(entry, "variables", places)):
            raise InputError(f"The follower {entry['name']} needs at least one variable.")
        for name in names:
            if owners.setdefault(name, k) != k:
                other = entries[owners[name]]["name"]
                raise InputError(
                    f"The variable {name} belongs to both {other} and {entry['name']}. A variable "
                    "can belong to only one follower."
                )
    if unowned := [name for name in places if name not in owners]:
        raise InputError(f"followers: no follower lists the variable {unowned[0]}.")
    return owners


def _owners_of_rows(
    entries: list[dict[str, Any]], problem: _Unfinished, owners: dict[str, int]
) -> list[list[str]]:
    """Return the names of each follower's constraints.

    A constraint that no follower lists belongs to the follower whose variables it contains. If it
    contains no follower variable, it belongs to the first follower.
    """
    places = _places(problem.row_names)
    listed = {row: k for k, entry in enumerate(entries) for row in _listed(entry, "rows", places)}
    columns = np.split(problem.B.indices, problem.B.indptr[1:-1])
    held = {row: [problem.y[j].name for j in columns[i].tolist()] for row, i in places.items()}
    for product in problem.products:
        if product.row in held:
            held[product.row].append(product.y)
    rows: list[list[str]] = [[] for _ in entries]
    for row, names in held.items():
        owner = listed.get(row, owners[names[0]] if names else 0)
        for name in names:
            if owners[name] != owner:
                follower, other = entries[owner]["name"], entries[owners[name]]["name"]
                raise InputError(dependence(f"The constraint {row}", follower, name, other))
        rows[owner].append(row)
    return rows
