"""Read the numbers and the algebra back out of what a student is shown."""

import itertools
import re

import numpy as np

STATE = r"(\([^)]*\)|[−\d.…e]*\d)"
NUMBER = r"(−?[\d.]*\d(?:e[−+]\d+)?)"


def number(text):
    return float(text.replace("−", "-").replace("∞", "inf"))


def box(text):
    """The least and the most in each row. A state has the same for both."""
    parts = [part.strip().split("…") for part in text.strip("()").split(",") if part]
    return (np.array([number(part[end]) for part in parts]) for end in (0, -1))


def state(text):
    low, high = box(text)
    assert (low == high).all()
    return low


def terms(text):
    """Of a sum such as "−2 y1 + y2", by name. A constant has the name ""."""
    found = {}
    for term in text.replace("\N{NO-BREAK SPACE}", " ").replace(" − ", " + −").split(" + "):
        sign, factor, name = re.fullmatch(r"(−?)(?:([\d.e−]+) )?(.+)", term).groups()
        if re.fullmatch(NUMBER, term):
            found |= {"": number(term)} if number(term) else {}
        else:
            found[name] = (-1 if sign else 1) * number(factor or "1")
    return found


def values(text):
    """Of a solution such as "y1 = y2 = 1, y3 = 2 (the rest 0)"."""
    found = {}
    for part in text.removesuffix(" (the rest 0)").split(", "):
        *names, value = part.split(" = ")
        found |= dict.fromkeys(names, number(value))
    return found


class PrintedFollower:
    """The follower's problem as a derivation has it, solved by trying every y."""

    def __init__(self, text, variables):
        first, *lines = text.split("\n")
        aim, objective = re.fullmatch(
            r"At this state the follower (\w+) (.*?)(?:, subject to|\.)", first
        ).groups()
        self.best_of, self.objective = {"minimises": min, "maximises": max}[aim], terms(objective)
        self.rows = []
        for line in lines:
            left, relation, sides = re.fullmatch(r" +(.*) ([≤≥=]) (.*)", line).groups()
            self.rows += [(terms(left), relation, number(side)) for side in sides.split(" and ")]
        ranges = [range(int(v.lower), int(v.upper) + 1) for v in variables]
        names = [v.name for v in variables]
        self.ys = [dict(zip(names, y, strict=True)) for y in itertools.product(*ranges)]

    def worth(self, y, of=None):
        return sum(a * y.get(name, 0) for name, a in (self.objective if of is None else of).items())

    def allows(self, y):
        spare = [(self.worth(y, left) - side, relation) for left, relation, side in self.rows]
        return all(
            {"≥": more > -1e-7, "≤": more < 1e-7, "=": abs(more) < 1e-7}[relation]
            for more, relation in spare
        )

    @property
    def best(self):
        return self.best_of((self.worth(y) for y in self.ys if self.allows(y)), default=None)
