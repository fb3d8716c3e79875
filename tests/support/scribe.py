"""Write a problem as people do, with no help from the product's writer."""

import random
from fractions import Fraction

from oracle import typed

SIGNS = {"<=": ["<=", "≤", "=<"], ">=": [">=", "≥"], "=": ["=", "=="]}
TURNED = {"<=": ">=", ">=": "<=", "=": "="}


class Scribe:
    """Terms on both sides, brackets, broken lines and typographic signs, all by chance."""

    def __init__(self, seed):
        self.rng = random.Random(seed)

    def number(self, value):
        is_decimal = 10**4 % value.denominator == 0 and self.rng.random() < 0.7
        return f"{float(value):g}" if is_decimal else str(value)

    def name(self, name):
        return name.translate(str.maketrans("12345", "₁₂₃₄₅")) if self.rng.random() < 0.3 else name

    def term(self, size, name):
        if not name:
            return self.number(size)
        name, number = self.name(name), self.number(size)
        forms = [f"{number}{name}", f"{number} {name}", f"{number}*{name}", f"{name} * {number}"]
        forms.append(f"{size.numerator} {name}/{size.denominator}")
        return name if size == 1 else self.rng.choice(forms)

    def pieces(self, terms, depth=0):
        """Each as its sign and the rest."""
        terms = self.rng.sample(terms, len(terms))
        found = []
        if len(terms) > 1 and depth < 3 and self.rng.random() < 0.3:
            factor = Fraction(self.rng.choice([-3, -1, 2, 5]), self.rng.choice([1, 1, 4]))
            inner, terms = [(a / factor, name) for a, name in terms[:2]], terms[2:]
            size = "" if abs(factor) == 1 else self.number(abs(factor)) + self.rng.choice(" *")
            found.append((factor < 0, f"{size}({self.sum(inner, depth + 1)})"))
        return found + [(a < 0, self.term(abs(a), name)) for a, name in terms]

    def sum(self, terms, depth=0, may_break=False):
        text = ""
        for is_negative, rest in self.pieces(terms, depth):
            sign = self.rng.choice("-−–") if is_negative else "+" if text else ""
            gap = "\n           " if may_break and text and self.rng.random() < 0.2 else " "
            text += f"{gap if text else ''}{sign}{self.rng.choice(['', ' '])}{rest}"
        return text.strip() or "0"

    def row(self, terms, relation, side):
        sides = [[], []]
        for a, name in [*terms, (-side, "")]:
            if a and self.rng.random() < 0.3:
                sides[1].append((-a, name))
            elif a:
                sides[0].append((a, name))
        if not any(name for _, name in sides[0]) and any(name for _, name in sides[1]):
            sides, relation = [[(-a, name) for a, name in each] for each in sides], TURNED[relation]
        left, right = (self.sum(each, may_break=True) for each in sides)
        return f"{left} {self.rng.choice(SIGNS[relation])} {right}"

    def declaration(self, variable):
        low, high = int(variable.lower), int(variable.upper)
        forms = [f"in {low}..{high}", f"∈ {{{low}, …, {high}}}", f"in [{low},{high}] integer"]
        if variable.type == "binary":
            forms = ["binary", "in {0, 1}", "∈ {0,1}", "BINARY"]
        return f"{self.name(variable.name)} {self.rng.choice(forms)}"

    def section(self, title, sense, objective, rows, variables):
        sense = self.rng.choice([sense, sense.upper(), f"{sense}imise", f"{sense.title()}imize"])
        lines = [f"{sense} {self.sum(objective, may_break=True)}"]
        lines += [self.row(*row) for row in rows] + [self.declaration(v) for v in variables]
        lines[1] = self.rng.choice(["", "s.t. ", "subject to\n", "S.T.\n"]) + lines[1]
        ends = ["", "", "  # a remark <= 3", "\n"]
        return "\n".join([title, *(f"  {line}{self.rng.choice(ends)}" for line in lines)])

    def text(self, problem):
        names = [variable.name for variable in problem.x + problem.y]

        def terms(*parts):
            return list(zip(map(typed, [a for part in parts for a in part]), names, strict=True))

        def rows(on_x, on_y, relations, sides):
            return [
                (terms(a, b), relation, typed(side))
                for a, b, relation, side in zip(
                    on_x.toarray(), on_y.toarray(), relations, sides, strict=True
                )
            ]

        costs = [*terms(problem.c, problem.p), (typed(problem.constant), "")]
        own = rows(problem.Gx, problem.Gy, problem.leader_relations, problem.h)
        leader = self.section("Leader", problem.leader_sense, costs, own, problem.x)
        values = terms(0 * problem.c, problem.d)[len(problem.x) :]
        own = rows(problem.A, problem.B, problem.relations, problem.b)
        return (
            leader + "\n" + self.section("follower", problem.follower_sense, values, own, problem.y)
        )
