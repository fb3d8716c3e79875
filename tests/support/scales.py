"""Random problems whose followers have very different scales, and whose constants are large.

Each starts as a problem of `extended.py`, whose brute force in fractions gives the truth.
"""

import itertools
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
from extended import SIGN, Maker, Truth, rules, summed, variable, written
from scipy.sparse import eye_array, kron

import valuenet.core as vn

STRAINS = ("scales", "large variable", "constant", "all")
KINDS = list(itertools.product(STRAINS, ("optimistic", "prices", "ties")))
CONSTANT = ("", "")
"""The key of the constant in a sum."""


class StrainedMaker(Maker):
    """The text may merge all followers into one, as an MPS file does. They are then its blocks,
    unless a constraint that always holds joins them."""

    def __init__(self, strain, feature, seed):
        for attempt in itertools.count():
            super().__init__(("several", feature), f"{strain} {seed} {attempt}")
            if not self.is_summed:
                break
        rng = self.rng
        if strain in ("scales", "all"):
            self.scale_the_followers()
        if strain in ("large variable", "all"):
            self.add_a_large_variable()
        self.is_summed = rng.random() < 0.5
        self.is_joined = self.is_summed and feature == "optimistic" and rng.random() < 0.4
        for each in self.followers if self.is_summed else ():
            sign = SIGN[each.sense]
            each.objective = {key: sign * a for key, a in each.objective.items()}
            each.sense, each.pessimistic = "min", self.followers[0].pessimistic
        if strain in ("constant", "all"):
            self.add_large_constants()

    def scale_the_followers(self):
        least = self.rng.randint(-8, -3)
        powers = [least, least + self.rng.choice([6, 9, 12, 14, 16])]
        powers.append(self.rng.randint(*powers))
        self.rng.shuffle(powers)
        for each, power in zip(self.followers, powers, strict=False):
            each.objective = {key: a * Fraction(10) ** power for key, a in each.objective.items()}

    def add_a_large_variable(self):
        """Its follower has one best response, so the variable never moves in a tie."""
        rng, size = self.rng, 10 ** self.rng.choice([5, 6, 8, 10, 12])
        is_continuous = all(v.is_continuous for v in self.y) or rng.random() < 0.6
        values = [0, 2 * size] if is_continuous else list(range(size - 3, size + 4))
        v, rate = variable("v", values, is_continuous), rng.choice([1, 1, 3])
        limit = {("", "v"): rate, (rng.choice(self.x).name, ""): rng.choice([0, -1])}
        self.followers.append(
            SimpleNamespace(
                name="large",
                variables=[v],
                sense="max",
                objective={("", "v"): rng.choice([1, 50])},
                rows=[(limit, "<=", rate * size + rng.randint(0, 1))],
                pessimistic=self.followers[0].pessimistic and rng.random() < 0.5,
            )
        )
        self.y.append(v)
        self.objective["", "v"] = rng.choice([0, 1, -1, 50, -50])
        if not self.rows or rng.random() < 0.5:
            terms, relation, side = self.row(self.x, self.y[:-1], self.x + self.y[:-1])
            self.rows.append((terms | {("", "v"): rate}, relation, side + rate * size))

    def add_large_constants(self):
        """A large cost on a variable that is fixed, shifted, on a grid or binary. The objective's
        constant then cancels most of the optimum, or is large by itself."""
        rng, size = self.rng, 10 ** self.rng.choice([4, 6, 9, 12])
        half = Fraction(1, 2)
        values = rng.choice([[1, 1], [size, size + 1], [size, size + half, size + 1], [0, 1]])
        is_fixed = values[0] == values[1]
        self.x.append(variable("s", values, is_continuous=is_fixed))
        cost = rng.choice([1, -1, 3, Fraction(7, 10)])
        self.objective["s", ""] = cost * (size if values[0] <= 1 else 1)
        self.objective["", self.y[0].name] = rng.choice([Fraction(1, 3), Fraction(-1, 10), 1])
        optimum = Truth(self).optimum or 0
        self.objective[CONSTANT] = rng.choice([-round(optimum)] * 3 + [size + Fraction(1, 10), 0])

    def text(self):
        followers = [summed(self.followers)] if self.is_summed else self.followers
        if self.is_joined:
            most = sum(v.values[-1] for v in self.y)
            followers[0].rows.append(({("", v.name): 1 for v in self.y}, "<=", most))
        lines = ["leader", f"{self.sense} {written(self.objective)}"]
        lines += rules(self.rows, self.x, self.rng)
        for each in followers:
            lines += [f"follower {each.name}", f"{each.sense} {written(each.objective)}"]
            lines += [*rules(each.rows, each.variables, self.rng), "pessimistic" * each.pessimistic]
        return "\n".join(lines)


def many_pessimists(count, coupled):
    """Return followers that each take a or b if their x allows it, and do not care which."""
    pairs = [[f"a{k}", f"b{k}"] for k in range(count)]
    return vn.Problem(
        A=-eye_array(count),
        B=kron(eye_array(count), [[1, 1]]),
        b=np.zeros(count),
        relations=["<="] * count,
        c=[-2] * count,
        p=[1, 3] * count,
        d=[-1, -1] * count,
        Gy=-kron(eye_array(count), [[1, 0]]) if coupled else None,
        h=-np.ones(count) if coupled else None,
        y=[{"name": name} for pair in pairs for name in pair],
        followers=[{"name": f"f{k}", "variables": pair} for k, pair in enumerate(pairs)],
        pessimistic=True,
    )
