"""The immutable bilevel problem, with the user's own objective senses, names and units."""

from __future__ import annotations

import copy
import hashlib
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from .. import limits
from ..arithmetic.arrays import Floats, Ints
from ..errors import MOST_NAMED, InputError, TooLargeError, some_of
from .checks import as_choice, as_flag, as_matrix, as_number, as_vector
from .extensions import SENSES, NamedFollower, Product, checked_followers, checked_products
from .source import Source
from .variables import Variable

RELATIONS = (">=", "<=", "=")
EXTENSIONS = ("followers", "products", "pessimistic")
"""The fields of `Problem` for features that the paper's problem does not have."""


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Problem:
    """A linear bilevel problem. It is immutable; `dataclasses.replace` makes a changed copy.

        leader:    optimise  c·x + p·y + constant   subject to  Gx x + Gy y (≥ ≤ =) h
        follower:  optimise  d·y                    subject to  A x + B y (≥ ≤ =) b

    The leader chooses x, and the follower then chooses a best response y. If there are several best
    responses, the leader gets the one that it prefers, unless the problem is pessimistic.

    Matrices may be nested lists, numpy arrays or scipy sparse arrays. Each argument becomes a
    read-only field, and the matrices are stored as sparse arrays. Every argument except `warnings`
    is also a key of the JSON format.

    Args:
        A: The coefficients of x in the follower's constraints, one column for each entry of c.
        B: The coefficients of y in the follower's constraints, one column for each entry of d.
        b: The right-hand sides of the follower's constraints.
        d: The coefficients of y in the follower's objective.
        c: The coefficients of x in the leader's objective.
        p: The coefficients of y in the leader's objective.
        Gx: The coefficients of x in the leader's constraints. The default is zeros.
        Gy: The coefficients of y in the leader's constraints. The default is zeros.
        h: The right-hand sides of the leader's constraints. By default there are none.
        relations: ">=", "<=" or "=" for each follower constraint. The default is ">=".
        leader_relations: ">=", "<=" or "=" for each leader constraint. The default is ">=".
        leader_sense: "min" or "max".
        follower_sense: "min" or "max".
        x: For each leader variable a `Variable`, or a dictionary with some of its arguments, such
            as {"name": "staff", "type": "integer", "lower": 0, "upper": 5}. The default is binary
            variables named x1, x2, and so on.
        y: The follower's variables, in the same form as `x`. The default names are y1, y2, and
            so on.
        constant: A number that is added to the leader's objective.
        row_names: The names of the follower's constraints. The default is f1, f2, and so on.
        leader_row_names: The names of the leader's constraints. The default is g1, g2, and so on.
        name: The name of the problem in results, pictures and files.
        description: Any text.
        followers: For a problem with several followers, a dictionary for each one, with its "name"
            and the names of its "variables". It may also give the names of its constraints as
            "rows", and its own "sense" and "pessimistic". No follower constraint may contain
            variables of two followers.
        products: Terms x·y. Each is a dictionary with the variable names "x" and "y", a
            "coefficient", and either "objective" ("leader" or "follower") or "row" (the name of a
            constraint).
        pessimistic: If true, the follower chooses the best response that is worst for the leader.
            The leader's constraints must then hold for every best response.
        warnings: Sentences that point out where the input may not say what its author meant.
            `read` and `parse` set them, and results repeat them. They are not saved in files, and
            two problems that differ only in their warnings are equal.

    Attributes:
        grid: The step of each gridded variable, by name. See `gridded`.

    Raises:
        InputError: If the sizes do not match, an entry is not a finite number, or a name is used
            twice. The message names the place.
        TooLargeError: If the problem has too many variables, constraints or non-zeros.

    Example:
        The follower maximises 3 y1 + 4 y2 subject to 2 x1 + 3 x2 + 4 y1 + 5 y2 ≤ 9.

        >>> import valuenet.core as vn
        >>> problem = vn.Problem(
        ...     A=[[2, 3]], B=[[4, 5]], relations=["<="], b=[9],
        ...     c=[1, 2], p=[6, 7], d=[3, 4], follower_sense="max",
        ... )
        >>> [variable.name for variable in problem.x]
        ['x1', 'x2']
        >>> vn.solve(problem).objective
        8.0
    """

    A: csr_array
    B: csr_array
    b: Floats
    d: Floats
    c: Floats
    p: Floats
    Gx: csr_array
    Gy: csr_array
    h: Floats
    relations: tuple[str, ...]
    leader_relations: tuple[str, ...]
    leader_sense: str
    follower_sense: str
    x: tuple[Variable, ...]
    y: tuple[Variable, ...]
    constant: float
    row_names: tuple[str, ...]
    leader_row_names: tuple[str, ...]
    name: str
    description: str
    followers: tuple[NamedFollower, ...]
    products: tuple[Product, ...]
    pessimistic: bool
    warnings: tuple[str, ...]

    def __init__(
        self,
        *,
        A: Any,
        B: Any,
        b: Any,
        d: Any,
        c: Any,
        p: Any,
        Gx: Any = None,
        Gy: Any = None,
        h: Any = None,
        relations: Sequence[str] | None = None,
        leader_relations: Sequence[str] | None = None,
        leader_sense: str = "min",
        follower_sense: str = "min",
        x: Sequence[Variable | Mapping[str, Any]] | None = None,
        y: Sequence[Variable | Mapping[str, Any]] | None = None,
        constant: float = 0.0,
        row_names: Sequence[str] | None = None,
        leader_row_names: Sequence[str] | None = None,
        name: str = "problem",
        description: str = "",
        followers: Sequence[Any] | None = None,
        products: Sequence[Any] | None = None,
        pessimistic: bool = False,
        warnings: Sequence[str] = (),
    ) -> None:
        c, d, p, b = as_vector(c, "c"), as_vector(d, "d"), as_vector(p, "p"), as_vector(b, "b")
        h = as_vector([] if h is None else h, "h")
        _check_size(len(c) + len(d), limits.MAX_VARIABLES, "variables")
        _check_size(len(b) + len(h), limits.MAX_ROWS, "constraints")
        if not len(d):
            raise InputError("d is empty: the follower needs at least one variable.")
        _check_length(p, "p", len(d), "d")
        fields: dict[str, Any] = {
            "A": as_matrix(A, "A", ("b", len(b)), ("c", len(c))),
            "B": as_matrix(B, "B", ("b", len(b)), ("d", len(d))),
            "Gx": as_matrix(Gx, "Gx", ("h", len(h)), ("c", len(c)), optional=True),
            "Gy": as_matrix(Gy, "Gy", ("h", len(h)), ("d", len(d)), optional=True),
        }
        _check_size(sum(m.nnz for m in fields.values()), limits.MAX_NONZEROS, "non-zeros")
        if len(h) and Gx is None and Gy is None:
            raise InputError("h is given without Gx or Gy, so the leader's constraints are empty.")
        fields |= {
            "b": b,
            "d": d,
            "c": c,
            "p": p,
            "h": h,
            "relations": _relations(relations, "relations", len(b), "b"),
            "leader_relations": _relations(leader_relations, "leader_relations", len(h), "h"),
            "leader_sense": as_choice(leader_sense, SENSES, "leader_sense"),
            "follower_sense": as_choice(follower_sense, SENSES, "follower_sense"),
            "x": _variables(x, "x", len(c), "c"),
            "y": _variables(y, "y", len(d), "d"),
            "constant": as_number(constant, "constant"),
            "row_names": _row_names(row_names, "row_names", "f", len(b), "b"),
            "leader_row_names": _row_names(leader_row_names, "leader_row_names", "g", len(h), "h"),
            "name": _text(name, "name"),
            "description": _text(description, "description"),
            "pessimistic": as_flag(pessimistic, "pessimistic"),
            "warnings": tuple(_text(each, "Each warning") for each in warnings),
        }
        self.__dict__.update(fields)
        self.__dict__["_untyped"] = [key for key, given in (("x", x), ("y", y)) if given is None]
        _check_distinct([v.name for v in self.x + self.y], "variables")
        _check_distinct(self.row_names + self.leader_row_names, "constraints")
        if stepped := [v.name for v in self.y if v.step]:
            raise InputError(
                f"{stepped[0]} is a follower variable; only leader variables have a grid step."
            )
        self.__dict__["products"] = checked_products(products, self)
        self.__dict__.update(checked_followers(followers, self))

    @property
    def is_plain(self) -> bool:
        """Return whether the problem is linear and optimistic with one follower, as in the
        paper.
        """
        return not (self.followers or self.products or self.pessimistic)

    @property
    def has_pessimist(self) -> bool:
        return self.pessimistic or any(each.pessimistic for each in self.followers)

    @property
    def untyped(self) -> tuple[str, ...]:
        """Return which of "x" and "y" are binary only because that argument was left out.

        Results tell the user about this default.
        """
        return tuple(key for key in self.__dict__.get("_untyped", ()) if getattr(self, key))

    @cached_property
    def linking(self) -> Ints:
        """Return the indices of the linking variables: the leader variables that have a non-zero
        column in A, or that multiply a follower variable.
        """
        factors = {product.x for product in self.products}
        prices = [j for j, variable in enumerate(self.x) if variable.name in factors]
        return np.union1d(self.A.indices, prices).astype(np.int64)

    @property
    def continuous_linking(self) -> list[str]:
        """Return the names of the linking variables that are continuous and not on a grid."""
        linking = (self.x[j] for j in self.linking)
        return [v.name for v in linking if v.type == "continuous" and v.step is None]

    @property
    def has_linear_follower(self) -> bool:
        return all(v.type == "continuous" for v in self.y)

    @property
    def grid(self) -> dict[str, float]:
        """Return the step of each variable that takes only multiples of a step, by name."""
        return {v.name: v.step for v in self.x if v.step}

    @property
    def title(self) -> str:
        """Return the problem's name for a heading, followed by "(gridded)" if it has a grid."""
        return f"{self.name} (gridded)" if self.grid else self.name

    @property
    def senses(self) -> str:
        """Return a sentence that says whether each player minimises or maximises.

        The files of some tools do not store an objective sense, and this sentence lets the user
        notice a wrong default.
        """
        leader, follower = (f"{sense}imises" for sense in (self.leader_sense, self.follower_sense))
        if not self.followers:
            ties = " and breaks ties against the leader" if self.pessimistic else ""
            return f"The leader {leader}, and the follower {follower}{ties}."
        if any(each.sense for each in self.followers):
            follower = "minimises or maximises its own objective"
        sentence = f"The leader {leader}, and each of {len(self.followers):,} followers {follower}."
        pessimists = [each.name for each in self.followers if each.pessimistic]
        if self.has_pessimist:
            who = some_of(pessimists, MOST_NAMED) if pessimists else "all followers"
            sentence += f" Ties are broken against the leader by {who}."
        return sentence

    def with_warnings(self, warnings: Sequence[str]) -> Problem:
        """Return a copy with these warnings.

        Unlike `dataclasses.replace`, this remembers which variables are binary only by default
        (`untyped`).
        """
        changed = copy.copy(self)
        changed.__dict__["warnings"] = tuple(warnings)
        return changed

    def with_right_hand_sides(self, h: Sequence[float], b: Sequence[float]) -> Problem:
        """Return a copy with the right-hand sides h for the leader and b for the follower.

        Unlike `dataclasses.replace`, this remembers which variables are binary only by default
        (`untyped`).
        """
        changed = replace(self, h=h, b=b)  # type: ignore[arg-type]
        changed.__dict__["_untyped"] = list(self.untyped)
        return changed

    @property
    def source(self) -> Source | None:
        """Return the text that the problem was read from, if that text has sums or named data.

        A copy made by `replace` has no source, because the text would no longer describe it.
        """
        return self.__dict__.get("_source")

    def with_source(self, source: Source | None) -> Problem:
        """Return a copy of the problem that records `source` as the text that it was read from."""
        changed = copy.copy(self)
        changed.__dict__["_source"] = source
        return changed

    @cached_property
    def fingerprint(self) -> str:
        """Return a hash of all fields except `warnings`, for use as a cache key."""
        digest = hashlib.sha256()
        for field in CONTENT:
            value = getattr(self, field)
            if field in EXTENSIONS and not value:  # keeps the hashes in saved study files valid
                continue
            if isinstance(value, csr_array):
                digest.update(np.concatenate([value.indptr, value.indices, value.data]).tobytes())
            else:
                text = value.tolist() if isinstance(value, np.ndarray) else value
                digest.update(ascii(text).encode())
        return digest.hexdigest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Problem) and self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __repr__(self) -> str:
        return (
            f"<Problem {self.name!r}: {len(self.x)} leader and {len(self.y)} follower variables, "
            f"{len(self.h)} leader and {len(self.b)} follower constraints>"
        )


CONTENT = tuple(field for field in Problem.__dataclass_fields__ if field != "warnings")
"""The fields that are compared to decide whether two problems are equal."""


def _text(value: Any, where: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{where} must be text, not {value!r}.")
    return str(value)


def _check_size(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise TooLargeError(f"The problem has {count:,} {what}; the limit is {limit:,}.")


def _check_length(items: Any, key: str, count: int, source: str) -> None:
    if not isinstance(items, (list, tuple, np.ndarray)):
        raise InputError(f"{key} must be a list with one entry for each entry of {source}.")
    if len(items) != count:
        raise InputError(f"{key} has length {len(items)}, but {source} has length {count}.")


def _check_distinct(names: Sequence[str], what: str) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{count} {what} are named {name}; names must differ.")


def _relations(given: Any, key: str, count: int, source: str) -> tuple[str, ...]:
    if given is None:
        return (">=",) * count
    _check_length(given, key, count, source)
    return tuple(as_choice(r, RELATIONS, f"{key}, entry {i}") for i, r in enumerate(given, 1))


def _row_names(given: Any, key: str, prefix: str, count: int, source: str) -> tuple[str, ...]:
    if given is None:
        return tuple(f"{prefix}{i}" for i in range(1, count + 1))
    _check_length(given, key, count, source)
    return tuple(_text(name, f"{key}, entry {i}") for i, name in enumerate(given, 1))


def _variables(given: Any, key: str, count: int, source: str) -> tuple[Variable, ...]:
    if given is None:
        given = [{}] * count
    _check_length(given, key, count, source)
    return tuple(_variable(item, key, i) for i, item in enumerate(given, 1))


def _variable(item: Any, key: str, position: int) -> Variable:
    if isinstance(item, Variable):
        return item
    keys = Variable.__dataclass_fields__
    if not isinstance(item, Mapping) or not set(item) <= set(keys):
        raise InputError(f"{key}, entry {position} must have only the keys {', '.join(keys)}.")
    return Variable(**{"name": f"{key}{position}", **item})
