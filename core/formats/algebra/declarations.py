"""From a declaration to its variables."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass
from typing import Any

from lark import Tree

from ...arithmetic.rational import exact_limit
from ...errors import InputError
from ...problem.variables import Variable
from ..remarks import Remark
from ..text import RELATION_WORDS, plain
from .mistakes import cut, doubt, mistake
from .sums import first_token
from .syntax import Node, Token, name_of, name_token
from .vocabulary import Vocabulary
from .words import TYPES


@dataclass
class _Domain:
    """What has been said so far."""

    type: str | None = None
    lower: float | None = None
    upper: float | None = None
    step: float | None = None

    def say(self, place: Token, **facts: Any) -> None:
        for key, value in facts.items():
            if getattr(self, key) not in (None, value):
                what = key if key in ("type", "step") else f"{key} bound"
                raise mistake(place, f"this gives the variables a second {what}. Keep one.")
            setattr(self, key, value)


def relation_of(token: Token) -> str:
    return RELATION_WORDS[plain(token)]


def listed_names(names: Node, vocabulary: Vocabulary) -> list[Token]:
    """A token for each name, with runs filled in."""
    found: list[Token] = []
    for k, token in enumerate(names.children):
        if token.type == "DOTS":
            run = vocabulary.run(found[-2:], token, names.children[k + 1])
            found += [name_token(name, token) for name in run]
        else:
            found.append(token)
    return found


def declare(tree: Node, vocabulary: Vocabulary) -> tuple[list[Variable], bool]:
    """Return the variables, and whether their lower bound is 0 only because none is written.

    The vocabulary knows the variables afterwards.
    """
    domain, names = _Domain(), []
    for part in tree.children:
        if part is not None and part.data == "names":
            names = listed_names(part, vocabulary)
        elif part is not None:
            _hear(part, domain, vocabulary)
    upper = math.inf if domain.upper is None else domain.upper
    if domain.lower is None and upper <= 0 and domain.type != "binary":
        domain.lower = -math.inf
        vocabulary.remarks.append(_about_a_nonpositive_variable(names[0], upper))
    lower = 0.0 if domain.lower is None else domain.lower
    variables = []
    for token in names:
        name = name_of(token)
        if earlier := vocabulary.declared.get(name):
            raise mistake(
                token,
                f"{cut(name)} is declared twice, here and in line {earlier.line}. A variable has "
                f'one owner and one line, such as "{cut(name)} in 0..3".',
            )
        vocabulary.declared[name] = token
        try:
            variables.append(Variable(name, domain.type or "continuous", lower, upper, domain.step))
        except InputError as error:
            raise mistake(token, str(error)) from None
    if domain.step:
        vocabulary.remarks += _about_the_step(names[0], variables[0])
    return variables, domain.lower is None and domain.type != "binary"


def _about_a_nonpositive_variable(token: Token, upper: float) -> Remark:
    name = cut(name_of(token))
    sentence = (
        f"{name} is read as having no lower bound, because its upper bound {upper:g} suggests "
        f'negative values. To be explicit, write both bounds, as in "{name} in [-inf, {upper:g}]".'
    )
    return doubt(token, sentence)


def _about_the_step(token: Token, variable: Variable) -> list[Remark]:
    """Warn if counting the steps from a bound would give other values than counting from 0."""
    bound = variable.lower if math.isfinite(variable.lower) else variable.upper
    step = exact_limit(variable.step or 1.0)
    if math.isinf(bound) or exact_limit(bound) % step == 0:
        return []
    name, size = cut(variable.name), f"{float(step):.10g}"
    steps = "n" if step == 1 else f"{size} n"
    sentence = (
        f"{name} takes the multiples of its step {size}, so it cannot be {bound:.10g}. To count "
        f"the steps from {bound:.10g}, declare an integer n, and write ({bound:.10g} + {steps}) "
        f"in place of {name}."
    )
    return [doubt(token, sentence)]


def _hear(part: Node, domain: _Domain, vocabulary: Vocabulary) -> None:
    place = first_token(part)
    bounds = [_bound(child, vocabulary) for child in part.children if isinstance(child, Tree)]
    if part.data == "type" and place.lower() == "free":
        domain.say(place, lower=-math.inf, upper=math.inf)
    elif part.data == "type":
        domain.say(place, type=TYPES[place.lower()])
    elif part.data == "step":
        domain.say(place, step=bounds[0])
    elif part.data in ("limit", "limit_first"):
        _hear_limit(part, bounds[0], domain)
    elif part.data == "named_set":
        lower = 0.0 if place.endswith("+") else -math.inf
        domain.say(place, type="integer" if "Z" in place else "continuous", lower=lower)
    elif part.data == "interval":
        _refuse_open_ends(part, bounds)
        domain.say(place, lower=bounds[0], upper=bounds[1])
    elif part.data == "listed" and sorted(bounds) == [0, 1] and len(part.children) == 4:
        domain.say(place, type="binary")
    else:
        _refuse_gaps(part, bounds)
        domain.say(place, type="integer", lower=bounds[0], upper=bounds[-1])


def _hear_limit(part: Node, bound: float, domain: _Domain) -> None:
    is_first = part.data == "limit_first"
    token = part.children[1 if is_first else 0]
    if relation_of(token) == "=":
        domain.say(token, lower=bound, upper=bound)
    elif (relation_of(token) == "<=") == is_first:
        domain.say(token, lower=bound)
    else:
        domain.say(token, upper=bound)


def _bound(tree: Node, vocabulary: Vocabulary) -> float:
    numbers = [vocabulary.number(token) for token in tree.children if token.type == "NUMBER"]
    if numbers[1:] == [0]:
        raise mistake(tree.children[-1], "this divides by 0.")
    size = float(numbers[0]) if numbers else math.inf
    if len(numbers) > 1:
        size /= float(numbers[1])
    return -size if tree.children[0] == "-" else size


def _refuse_open_ends(interval: Node, bounds: list[float]) -> None:
    for bracket, bound in zip(interval.children[::3], bounds, strict=True):
        if bracket in ("(", ")") and math.isfinite(bound):
            raise mistake(bracket, "a variable's range must hold its ends. Write [ and ].")


def _refuse_gaps(part: Node, bounds: list[float]) -> None:
    """The values of a range or a list must be all the whole numbers between two ends."""
    inner = [child for child in part.children if isinstance(child, Tree) or child.type == "DOTS"]
    values = iter(bounds)
    items = [next(values) if isinstance(child, Tree) else None for child in inner]
    steps = [b - a for a, b in itertools.pairwise(items) if a is not None and b is not None]
    are_whole = all(math.isinf(bound) or bound.is_integer() for bound in bounds)
    if not are_whole or any(step != 1 for step in steps):
        raise mistake(
            first_token(part),
            "these must be whole numbers in a row, as in 0..3. For a continuous variable write "
            "[0, 2.5], and for the leader's evenly spaced values [0, 2.5] step 0.5.",
        )
