"""Write a problem's objectives, constraints and declarations for a file, the screen or LaTeX.

Each of these three outputs supplies its own `Notation`, and arranges the lines itself. The text on
the screen can be read back as a problem, just like the file.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from ...problem.parts import (
    FOLLOWERS_LETTER,
    LEADERS_LETTER,
    Player,
    Row,
    Terms,
    drop_default_names,
    factors,
    take_apart,
)
from ...problem.problem import Problem
from ...problem.variables import Variable
from . import name_ranges

_MOST_NAMED = 4
"""A range of more than this many numbered variables is abbreviated, as in x1, ..., x9."""
_LARGEST_DENOMINATOR = 1_000
"""The largest denominator with which a number is written as a fraction and not as a decimal."""
_SHORT_DECIMAL = 12
"""A decimal with more than this many characters is written as a fraction, if a short one equals
it.
"""


class Notation(NamedTuple):
    """The way in which one output (a file, the screen or LaTeX) writes names and symbols."""

    name: Callable[[str], str]
    signs: Mapping[str, str]
    """The spelling of each symbol or keyword that differs from its spelling in a .bilevel file. The
    key " " gives the space between a coefficient and its variable.
    """
    has_sets: bool
    """True if a variable's values are written as {0, 1} or {0, …, 3}, and not as binary or 0..3."""
    scripts: Callable[[str, str], str] = lambda below, above: ""
    """A function that typesets a subscript and a superscript, either of which may be empty."""
    words: Callable[[str], str] = str

    def sign(self, plain: str) -> str:
        return self.signs.get(plain, plain)


class WrittenLine(NamedTuple):
    """One output line of a problem: an objective, a constraint, a declaration or a definition."""

    head: str
    """The word at the start of the line: "min", "max", "s.t." or an empty string."""
    pieces: list[str]
    """The parts of the line's text. A long line may be broken between any two parts."""
    below: str = ""
    """The subscript of min or max."""


class WrittenSection(NamedTuple):
    """The output lines of one player or of the problem's data, with their heading."""

    title: str
    name: str
    """The follower's name or index range, if the heading shows one. Otherwise an empty string."""
    lines: list[WrittenLine]


def sections(problem: Problem, notation: Notation) -> list[WrittenSection]:
    """Return the output lines of the leader and of each follower, with every term written out."""
    leader, followers = take_apart(problem)
    drop_default_names(leader.rows, LEADERS_LETTER)
    drop_default_names((row for each in followers for row in each.rows), FOLLOWERS_LETTER)
    found = [WrittenSection("Leader", "", _lines(leader, notation))]
    for each in followers:
        if not each.objective:  # the reader needs a follower's variable in the objective
            each.objective = {each.variables[0].name: 0.0}
        name = notation.name(each.name) if problem.followers else ""
        found.append(WrittenSection("Follower", name, _lines(each, notation)))
    return found


def _lines(player: Player, notation: Notation) -> list[WrittenLine]:
    statements = [_row(row, notation) for row in player.rows] + _declarations(player, notation)
    lines = [WrittenLine(player.sense, _sum(player.objective, player.constant, notation))]
    lines += [WrittenLine("" if k else "s.t.", rule) for k, rule in enumerate(statements)]
    return (
        [*lines, WrittenLine("", [notation.sign("pessimistic")])] if player.pessimistic else lines
    )


def _row(row: Row, notation: Notation) -> list[str]:
    label = [] if row.name is None else [f"{notation.name(row.name)}:"]
    rhs = f"{notation.sign(row.relation)} {_number(row.rhs, notation)}"
    return [*label, *_sum(row.terms, 0, notation), rhs]


def _sum(terms: Terms, constant: float, notation: Notation) -> list[str]:
    times = notation.sign("*")
    items = [(a, times.join(map(notation.name, factors(term)))) for term, a in terms.items()]
    if constant or not items:
        items.append((constant, ""))
    pieces: list[str] = []
    for value, name in items:
        size = _number(abs(value), notation)
        term = size if not name else name if size == "1" else size + notation.sign(" ") + name
        if pieces:
            pieces.append(f"{notation.sign('-') if value < 0 else '+'} {term}")
        else:
            pieces.append(notation.sign("-") + term if value < 0 else term)
    return pieces


def written_number(value: float) -> str:
    """Return the number as it is written in a .bilevel file."""
    return _number(value, Notation(str, {}, has_sets=False))


def _number(value: float, notation: Notation) -> str:
    """Return the number as text that reads back as the same float.

    No exponent is used, because 2e1 could be read as 2 times a variable e1.
    """
    if value < 0:
        return notation.sign("-") + _number(-value, notation)
    if math.isinf(value):
        return notation.sign("inf")
    if value % 1 == 0:
        return str(int(value))
    decimal = format(Decimal(repr(value)), "f")
    if len(decimal) > _SHORT_DECIMAL:
        fraction = Fraction(value).limit_denominator(_LARGEST_DENOMINATOR)
        if float(fraction) == value and len(str(fraction)) < len(decimal):
            return str(fraction)
    return decimal


def _declarations(player: Player, notation: Notation) -> list[list[str]]:
    """Return the lines that declare the player's variables.

    Variables with the same type and bounds share a line only if they are consecutive. This keeps
    the order of the variables, which is the "natural" order of the layers in the value network (the
    decision diagram that is built for the problem).
    """
    found = []
    for domain, group in itertools.groupby(player.variables, lambda v: _domain(v, notation)):
        *others, last = listed_names([variable.name for variable in group], notation)
        found.append([*(f"{name}," for name in others), f"{last} {domain}"])
    return found


def listed_names(names: list[str], notation: Notation) -> list[str]:
    is_range = (
        len(names) > _MOST_NAMED and name_ranges.distance(names[0], names[-1]) == len(names) - 1
    )
    if is_range and name_ranges.between(names[0], names[-1]) == names[1:-1]:
        return [notation.name(names[0]), notation.sign("..."), notation.name(names[-1])]
    return [notation.name(name) for name in names]


def _domain(variable: Variable, notation: Notation) -> str:
    sign = notation.sign
    lower, upper = _number(variable.lower, notation), _number(variable.upper, notation)
    ends = (variable.lower, variable.upper)
    if variable.type == "binary" and ends == (0, 1):
        return f"{sign('in')} {sign('{')}0, 1{sign('}')}" if notation.has_sets else "binary"
    if variable.type == "integer" and all(end % 1 == 0 for end in ends):
        if notation.has_sets:
            return f"{sign('in')} {sign('{')}{lower}, {sign('...')}, {upper}{sign('}')}"
        return f"in {lower}..{upper}"
    if ends == (0, math.inf) and not variable.step and not notation.has_sets:
        return variable.type

    opening = "(" if math.isinf(variable.lower) else "["
    closing = ")" if math.isinf(variable.upper) else "]"
    domain = f"{sign('in')} {opening}{lower}, {upper}{closing}"
    if variable.step:
        return f"{domain}, {sign('step')} {_number(variable.step, notation)}"
    return domain if variable.type == "continuous" else f"{domain}, {sign(variable.type)}"
