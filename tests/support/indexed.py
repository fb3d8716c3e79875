"""Random problems with data and indices: written in several notations, and expanded by hand.

The expansion uses plain Python loops, and nothing of the reader.
"""

import itertools
import random
from dataclasses import dataclass, field
from fractions import Fraction

import valuenet.core as vn

LABELS = ["tent", "rope", "stove", "map", "lamp", "cup"]
CONDITIONS = {
    "<": lambda a, b: a < b,
    "!=": lambda a, b: a != b,
    ">=": lambda a, b: a >= b,
}
STYLES = ("python", "paper", "unicode", "latex")


@dataclass
class Term:
    """factor * data[letters] * family[letters], summed over some of the letters."""

    factor: int
    data: str | None
    family: str | None
    summed: str = ""
    condition: str | None = None
    """It compares i and j."""


@dataclass
class Constraint:
    left: list
    relation: str
    right: list
    letters: str = ""
    name: str | None = None


@dataclass
class Player:
    sense: str
    objective: list
    constraints: list
    families: list


@dataclass
class Model:
    sets: dict
    data: dict = field(default_factory=dict)
    """For each name: its letters, and its value for each tuple of indices."""
    families: dict = field(default_factory=dict)
    """For each name: its letters, and its upper bound."""
    players: list = field(default_factory=list)
    has_many_followers: bool = False


def random_model(seed):
    rng = random.Random(seed)
    sets = {letter: list(range(1, rng.randint(2, 4) + 1)) for letter in "ij"}
    has_labels = rng.random() < 0.3
    if has_labels:
        sets["i"] = rng.sample(LABELS, len(sets["i"]))
    model = Model(sets, has_many_followers=rng.random() < 0.25)
    ys = "ij" if model.has_many_followers else rng.choice(["j", "j", "ij", "i"])
    for family, letters in (("x", rng.choice(["i", "i", "j"])), ("z", ""), ("y", ys)):
        model.families[family] = (letters, rng.choice([1, 1, 3]))
    names = iter([*"abcdfghpqruvwABCDFGHPQUVW", *(f"cost{k}" for k in "abcdefghjklmnopqrstuvwxyz")])

    def data(letters):
        name, keys = next(names), itertools.product(*(sets[each] for each in letters))
        model.data[name] = (
            letters,
            {
                key: Fraction(rng.randint(-9, 19), rng.choice([1, 1, 2])) or Fraction(1)
                for key in keys
            },
        )
        return name

    def term(family, bound):
        own = model.families[family][0]
        summed = "".join(letter for letter in own if letter not in bound)
        letters = rng.choice([own, "".join(sorted({*own, *bound})), summed, None])
        found = Term(
            rng.choice([1, 1, 1, -1, 2]), None if letters is None else data(letters), family, summed
        )
        if summed and {*summed, *bound} == {"i", "j"} and not has_labels and rng.random() < 0.3:
            found.condition = rng.choice(list(CONDITIONS))
        return found

    def constraint(families, bound, number):
        letters = rng.choice(["", "i", "j"]).replace(bound or "?", "")
        left = [term(family, bound + letters) for family in families]
        right = [Term(1, data("".join(sorted(bound + letters))), None)]
        if len(left) > 1 and rng.random() < 0.3:
            right.append(left.pop())
        name = f"rule{'abcdef'[number]}" if rng.random() < 0.4 else None
        return Constraint(left, rng.choice(["<=", ">=", "<=", "="]), right, letters, name)

    bound = "i" if model.has_many_followers else ""
    rules = [
        constraint(rng.choice([["x"], ["x", "z"], ["x", "y"]]), "", k)
        for k in range(rng.randint(0, 2))
    ]
    model.players.append(
        Player(rng.choice(["min", "max"]), [term(each, "") for each in "xzy"], rules, ["x", "z"])
    )
    value = term("y", bound)
    value.condition = None
    rules = [constraint(["y", "x"], bound, 3 + k) for k in range(rng.randint(1, 3))]
    model.players.append(Player(rng.choice(["min", "max"]), [value], rules, ["y"]))
    return model


def _each(model, letters, given):
    for values in itertools.product(*(model.sets[letter] for letter in letters)):
        yield given | dict(zip(letters, values, strict=True))


def _name(name, letters, given):
    return f"{name}[{','.join(str(given[letter]) for letter in letters)}]" if letters else name


def _total(model, terms, given):
    total = {}
    for term in terms:
        for each in _each(model, term.summed, given):
            if term.condition and not CONDITIONS[term.condition](each["i"], each["j"]):
                continue
            value = Fraction(term.factor)
            if term.data:
                letters, values = model.data[term.data]
                value *= values[tuple(each[letter] for letter in letters)]
            name = term.family and _name(term.family, model.families[term.family][0], each)
            total[name] = total.get(name, 0) + value
    return total


def _rows(model, player, given):
    for rule in player.constraints:
        for each in _each(model, rule.letters, given):
            left, right = _total(model, rule.left, each), _total(model, rule.right, each)
            relation = rule.relation
            if not any(left) and any(right):  # the reader keeps variables on the left
                left, right = right, left
                relation = {"<=": ">=", ">=": "<=", "=": "="}[relation]
            terms = {name: left.get(name, 0) - right.get(name, 0) for name in left | right}
            name = rule.name and _name(rule.name, [*given, *rule.letters], each)
            yield terms, relation, -terms.pop(None, 0), name


def _variables(model, player, given):
    for family in player.families:
        letters, upper = model.families[family]
        for each in _each(model, [letter for letter in letters if letter not in given], given):
            kind = "binary" if upper == 1 else "integer"
            yield vn.Variable(_name(family, letters, each), kind, 0, upper)


def expansion(model):
    """Return the problem that the model stands for."""
    leader, follower = model.players
    copies = list(_each(model, "i" if model.has_many_followers else "", {}))
    x = list(_variables(model, leader, {}))
    y = [variable for given in copies for variable in _variables(model, follower, given)]
    own, rows = (
        list(_rows(model, leader, {})),
        [row for given in copies for row in _rows(model, follower, given)],
    )
    names = [name or f"f{k}" for k, (*_, name) in enumerate(rows, 1)]
    costs = _total(model, leader.objective, {})
    values = {k: v for given in copies for k, v in _total(model, follower.objective, given).items()}

    def on(variables, terms):
        return [float(terms.get(variable.name, 0)) for variable in variables]

    share = len(y) // len(copies), len(rows) // len(copies)
    followers = [
        {
            "name": str(given["i"]),
            "variables": [variable.name for variable in y[k * share[0] : (k + 1) * share[0]]],
            "rows": names[k * share[1] : (k + 1) * share[1]],
        }
        for k, given in enumerate(copies)
        if given
    ]
    leaders = {}
    if own:
        leaders = {
            "Gx": [on(x, row[0]) for row in own],
            "Gy": [on(y, row[0]) for row in own],
            "h": [float(row[2]) for row in own],
            "leader_relations": [row[1] for row in own],
            "leader_row_names": [name or f"g{k}" for k, (*_, name) in enumerate(own, 1)],
        }
    return vn.Problem(
        x=x,
        y=y,
        c=on(x, costs),
        p=on(y, costs),
        d=on(y, values),
        A=[on(x, row[0]) for row in rows],
        B=[on(y, row[0]) for row in rows],
        b=[float(row[2]) for row in rows],
        relations=[row[1] for row in rows],
        row_names=names,
        leader_sense=leader.sense,
        follower_sense=follower.sense,
        followers=followers,
        **leaders,
    )


class Author:
    """Writes a model in one of the styles, with further choices by chance."""

    def __init__(self, model, style, seed):
        self.model, self.style, self.rng = model, style, random.Random(seed)
        self.is_latex = style == "latex"

    def sign(self, plain):
        signs = {
            "latex": {
                "<=": r"\le",
                ">=": r"\geq",
                "!=": r"\neq",
                "in": r"\in",
                "...": r"\dots",
                "{": r"\{",
                "}": r"\}",
            },
            "unicode": {"<=": "≤", ">=": "≥", "!=": "≠", "in": "∈", "...": "…", "-": "−"},
        }
        return signs.get(self.style, {}).get(plain, plain)

    def word(self, name):
        return rf"\mathit{{{name}}}" if self.is_latex and len(name) > 1 else name

    def name(self, name, letters):
        if not letters:
            return self.word(name)
        if self.style == "python":
            return f"{name}[{', '.join(letters)}]"
        if len(letters) == 1 and self.rng.random() < 0.7:
            return f"{self.word(name)}_{letters}"
        return f"{self.word(name)}_{{{self.rng.choice(['', ',']).join(letters)}}}"

    def is_counted(self, letter):
        return isinstance(self.model.sets[letter][0], int)

    def loop(self, letter):
        size = {"i": "n", "j": "m"}[letter]
        if self.is_counted(letter) and self.rng.random() < 0.5:
            return (
                f"{letter} in 1..{size}"
                if self.style == "python"
                else f"{letter} = 1, {self.sign('...')}, {size}"
            )
        return f"{letter} {self.sign('in')} {letter.upper()}"

    def for_all(self, letters):
        if not letters:
            return ""
        starts = {
            "python": [" for "],
            "paper": [", ", " for all ", "  for "],
            "unicode": ["  ∀", ", ∀ "],
        }
        start = self.rng.choice(
            starts.get(self.style, [r" \quad \forall ", r", \; ", r" && \text{for } "])
        )
        return start + ", ".join(map(self.loop, letters))

    def product(self, term):
        parts = [] if abs(term.factor) == 1 else [str(abs(term.factor))]
        data_letters = term.data and self.model.data[term.data][0]
        own = term.family and self.model.families[term.family][0]
        is_inner = term.data and len(term.summed) == 1 and own == term.summed == data_letters
        if is_inner and not term.condition and self.rng.random() < 0.4:
            transposed = r"^\top " if self.is_latex else "^T "
            return " ".join([*parts, self.word(term.data) + transposed + term.family]), ""
        parts += [self.name(term.data, data_letters)] if term.data else []
        parts += [self.name(term.family, own)] if term.family else []
        return self.rng.choice([" ", " * "] if self.style == "python" else [" "]).join(
            parts
        ), term.summed

    def term(self, term):
        body, summed = self.product(term)
        if not summed:
            return body
        condition = term.condition and f"i {self.sign(term.condition)} j"
        if self.style == "python":
            loops = self.rng.choice([", ", " for "]).join(map(self.loop, summed))
            return f"sum({body} for {loops}{f' if {condition}' if condition else ''})"
        sigma = {"paper": "sum", "unicode": "∑", "latex": r"\sum"}[self.style]
        for k, letter in enumerate(reversed(summed)):
            below = f"{letter} {self.sign('in')} {letter.upper()}"
            if condition and k == 0:
                body = f"{sigma}_{{{below} : {condition}}} {body}"
            elif self.is_counted(letter) and self.rng.random() < 0.6:
                above = self.rng.choice(["{%s}", "%s"]) % "nm"[letter == "j"]
                body = f"{sigma}_{{{letter}=1}}^{above} {body}"
            else:
                body = f"{sigma}_{{{below}}} {body}"
        return body

    def sum(self, terms):
        signed = [
            f"{self.sign('-') if each.factor < 0 else '+'} {self.term(each)}" for each in terms
        ]
        return " ".join(signed).removeprefix("+ ")

    def constraint(self, rule):
        label = f"{self.word(rule.name)}: " if rule.name else ""
        sides = f"{self.sum(rule.left)} {self.sign(rule.relation)} {self.sum(rule.right)}"
        return label + sides + self.for_all(rule.letters)

    def declaration(self, family, bound):
        letters, upper = self.model.families[family]
        items = "0,1" if upper == 1 else f"0, {self.sign('...')}, {upper}"
        values = f"{self.sign('in')} {self.sign('{')}{items}{self.sign('}')}"
        if len(letters) == 1 and self.rng.random() < 0.5:
            return f"{family} {values}^{'nm'[letters == 'j'] if self.is_counted(letters) else 'I'}"
        if self.style == "python":
            values = "binary" if upper == 1 else f"in 0..{upper}"
        others = [letter for letter in letters if letter != bound]
        return f"{self.name(family, letters)} {values}{self.for_all(others)}"

    def number(self, value):
        if value.denominator == 1 or self.rng.random() < 0.5:
            return f"{float(value):g}"
        return rf"\frac{{{value.numerator}}}{{2}}" if self.is_latex else str(value)

    def table(self, letters, values, key=()):
        if not letters:
            return self.number(values[key])
        elements = self.model.sets[letters[0]]
        entries = [self.table(letters[1:], values, (*key, element)) for element in elements]
        if self.is_counted(letters[0]):
            opening, closing = self.rng.choice(["[]", "[]", "()"])
            return opening + ", ".join(entries) + closing
        pairs = [
            f"{self.word(element)}: {entry}"
            for element, entry in zip(elements, entries, strict=True)
        ]
        return self.sign("{") + ", ".join(pairs) + self.sign("}")

    def data(self):
        lines = []
        for letter, size in zip("ij", "nm", strict=True):
            elements = self.model.sets[letter]
            if self.is_counted(letter):
                lines.append(f"{size} = {len(elements)}")
                elements = ["1", self.sign("..."), size]
            lines.append(
                f"{letter.upper()} = {self.sign('{')}{', '.join(elements)}{self.sign('}')}"
            )
        return lines + [
            f"{self.word(name)} = {self.table(*each)}" for name, each in self.model.data.items()
        ]

    def text(self):
        """Return the text. Each statement has a line of its own."""
        model, rng = self.model, self.rng
        has_headings = model.has_many_followers or rng.random() < 0.5
        headings = rng.choice([["leader", "follower"], ["Upper level:", "Lower level:"]])
        if self.is_latex:
            headings = [rf"\textbf{{{each}}}" for each in headings]
        such_that = (
            r"\text{s.t.} \quad & " if self.is_latex else rng.choice(["s.t. ", "subject to "])
        )
        lines = []
        for k, player in enumerate(model.players):
            bound = "i" if k and model.has_many_followers else ""
            sense = "\\" * self.is_latex + player.sense
            if bound:
                lines.append(
                    (r"\text{follower for }" if self.is_latex else "follower for ") + self.loop("i")
                )
            elif has_headings:
                lines.append(headings[k])
            if not has_headings:
                sense += f"_{{{', '.join(player.families)}}}"
            rules = [
                *map(self.constraint, player.constraints),
                *(self.declaration(each, bound) for each in player.families),
            ]
            lines += [
                f"{sense} {self.sum(player.objective)}",
                such_that + rules[0],
                *(f"  {rule}" for rule in rules[1:]),
            ]
        lines = (
            [*self.data(), *lines]
            if rng.random() < 0.8
            else [*lines, r"\text{where}" if self.is_latex else "where", *self.data()]
        )
        if self.is_latex:
            return "\\begin{align*}\n" + " \\\\\n".join(lines) + "\n\\end{align*}"
        return "\n".join(lines)


def random_text(seed):
    """Return a text, and the problem that it means."""
    model = random_model(seed)
    return Author(model, STYLES[seed % len(STYLES)], seed).text(), expansion(model)
