"""Convert a parsed declaration to a variable type and bounds."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass
from typing import Any

from lark import Tree

from ..messages import error_at
from ..syntax import Node, Token
from ..words import TYPES, relation_of
from .evaluation import Evaluator
from .references import lone_factor, place_of, references_in
from .values import IndexedValues, IndexSet, Indices, as_number, shown

_TYPE_OF_SET = {"Z": "integer", "N": "integer", "R": "continuous", "B": "binary"}
_MUST_BE_CONSECUTIVE = (
    "these values must be consecutive integers, as in 0..3. For a continuous variable, write [0, "
    "2.5]. For a leader variable with evenly spaced values, write [0, 2.5] step 0.5."
)


@dataclass
class Domain:
    """The type, bounds and step (grid spacing) that one declaration gives its variables.

    Each of these is `None` if the declaration does not give it.
    """

    type: str | None = None
    lower: float | None = None
    upper: float | None = None
    step: float | None = None
    has_data: bool = False
    """True if a bound that is written with <=, >= or = uses named data or an index."""

    def set_once(self, place: Token, **facts: Any) -> None:
        """Set the given fields, and raise an error if one of them already has a different value."""
        for key, value in facts.items():
            if getattr(self, key) not in (None, value):
                what = key if key in ("type", "step") else f"{key} bound"
                raise error_at(
                    place,
                    f"this declaration gives the variables a second {what}. Keep only one of the "
                    "two.",
                )
            setattr(self, key, value)


def dimension(node: Node, indices: Indices, evaluator: Evaluator) -> IndexSet:
    """Return the indices of a vector whose length is written as a number n, a set S or a size
    |S|.
    """
    factor = lone_factor(node)
    if isinstance(factor, Tree) and factor.data == "size":
        value = evaluator.value(factor.children[1], indices)
        if isinstance(value, IndexSet):
            return value
    value = evaluator.value(node, indices)
    if isinstance(value, IndexSet):
        return value
    length = as_number(value, place_of(node))
    if length % 1 or length < 0:
        raise error_at(place_of(node), f"a vector cannot have the length {shown(length)}.")
    return IndexSet(range(1, int(length) + 1))


def domain_of(properties: list[Node], indices: Indices, evaluator: Evaluator) -> Domain:
    domain = Domain()
    for part in properties:
        trees = [each for each in part.children if isinstance(each, Tree) and each.data == "bound"]
        bounds = [_bound(tree, indices, evaluator) for tree in trees]
        if part.data == "named_set":
            _add_a_set_of_data(part.children[0], indices, evaluator, domain)
        else:
            _add(part, bounds, domain)
        if part.data in ("limit", "limit_first"):
            domain.has_data = domain.has_data or bool(references_in(trees, "data", "letter"))
    return domain


def _add(part: Node, bounds: list[float], domain: Domain) -> None:
    place = place_of(part)
    if part.data == "type" and place.lower() == "free":
        domain.set_once(place, lower=-math.inf, upper=math.inf)
    elif part.data == "type":
        domain.set_once(place, type=TYPES[place.lower()])
    elif part.data == "step":
        domain.set_once(place, step=bounds[0])
    elif part.data in ("limit", "limit_first"):
        _add_a_limit(part, bounds[0], domain)
    elif part.data == "number_set":
        numbers = part.children[1]
        lower = 0.0 if numbers.is_nonnegative or numbers.letter in "NB" else -math.inf
        domain.set_once(place, type=_TYPE_OF_SET[numbers.letter], lower=lower)
    elif part.data == "interval":
        _refuse_open_ends(part, bounds)
        domain.set_once(place, lower=bounds[0], upper=bounds[1])
    elif part.data == "listed" and sorted(bounds) == [0, 1] and len(part.children) == 4:
        domain.set_once(place, type="binary")
    else:
        _refuse_gaps(part, bounds)
        domain.set_once(place, type="integer", lower=bounds[0], upper=bounds[-1])


def _add_a_set_of_data(node: Node, indices: Indices, evaluator: Evaluator, domain: Domain) -> None:
    place = place_of(node)
    value = evaluator.value(node, indices)
    if isinstance(value, IndexedValues) and value.is_list and len(value.entries) == 2:  # X = [0, 5]
        lower, upper = (float(as_number(each, place)) for each in value.entries.values())
        domain.set_once(place, lower=lower, upper=upper)
        return
    elements = evaluator.index_set(node, indices).elements
    if not isinstance(elements, range):
        are_integers = all(isinstance(each, int) for each in elements)
        if not elements or not are_integers or max(elements) - min(elements) >= len(elements):
            raise error_at(place, _MUST_BE_CONSECUTIVE)
        elements = range(min(elements), max(elements) + 1)
    if elements == range(2):
        domain.set_once(place, type="binary")
    else:
        domain.set_once(
            place, type="integer", lower=float(elements.start), upper=elements.stop - 1.0
        )


def _add_a_limit(part: Node, bound: float, domain: Domain) -> None:
    is_first = part.data == "limit_first"
    token = part.children[1 if is_first else 0]
    if relation_of(token) == "=":
        domain.set_once(token, lower=bound, upper=bound)
    elif (relation_of(token) == "<=") == is_first:
        domain.set_once(token, lower=bound)
    else:
        domain.set_once(token, upper=bound)


def _bound(tree: Node, indices: Indices, evaluator: Evaluator) -> float:
    last = tree.children[-1]
    if isinstance(last, Tree):
        return float(evaluator.number(last, indices))
    return -math.inf if tree.children[0] == "-" else math.inf


def _refuse_open_ends(interval: Node, bounds: list[float]) -> None:
    for bracket, bound in zip(interval.children[::3], bounds, strict=True):
        if bracket in ("(", ")") and math.isfinite(bound):
            raise error_at(
                bracket,
                "a variable's range must include its end points. Write square brackets, as in [0, "
                "4].",
            )


def _refuse_gaps(part: Node, bounds: list[float]) -> None:
    """Raise an error unless the declared range or list of values consists of consecutive
    integers.
    """
    inner = [child for child in part.children if isinstance(child, Tree) or child.type == "DOTS"]
    values = iter(bounds)
    items = [next(values) if isinstance(child, Tree) else None for child in inner]
    steps = [b - a for a, b in itertools.pairwise(items) if a is not None and b is not None]
    are_integers = all(math.isinf(bound) or bound.is_integer() for bound in bounds)
    if not are_integers or any(step != 1 for step in steps):
        raise error_at(place_of(part), _MUST_BE_CONSECUTIVE)
