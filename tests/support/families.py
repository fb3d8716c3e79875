"""Seeded small problems, one family for each way in which floating point goes wrong.

A family works in fractions. The product gets the nearest floats, and the oracle the fractions.
"""

import math
import random
from fractions import Fraction

from valuenet.core import Problem

FAMILIES = {}
BINARY = {"type": "binary", "lower": 0, "upper": 1}
SIDE = {">=": -1, "<=": 1, "=": 0}


def family(function):
    FAMILIES[function.__name__] = function
    return function


def integer(lower, upper):
    return {"type": "integer", "lower": lower, "upper": upper}


def continuous(lower=0, upper=None):
    return {"type": "continuous", "lower": lower, "upper": upper}


class Draft:
    """A problem in the making. Rows are over x, then y."""

    def __init__(self, rng, x, y, number):
        self.rng, self.x, self.y, self.number = rng, x, y, number
        self.size = len(x) + len(y)
        self.cost, self.d = self.numbers(self.size, 0.1), self.numbers(len(y), 0.1)
        self.senses = [rng.choice(["min", "max"]) for _ in range(2)]
        self.rows, self.leader_rows = [], []
        self.inside = [self._value(v) for v in x + y]

    def _value(self, variable):
        lower = variable["lower"] or 0
        upper = lower + 9 if variable["upper"] is None else variable["upper"]
        return self.rng.choice([lower, upper, self.rng.randint(math.ceil(lower), int(upper))])

    def numbers(self, count, zeros):
        return [self.number() * (self.rng.random() > zeros) for _ in range(count)]

    def add_rows(self, spare=None, equal=0.15):
        """Random rows that the point `inside` meets with `spare` to spare."""
        rng, spare = self.rng, spare or (lambda: abs(self.number()) * self.rng.choice([0, 1, 1, 2]))
        for rows, count in ((self.rows, rng.randint(1, 3)), (self.leader_rows, rng.randint(-1, 2))):
            for _ in range(count):
                row = self.numbers(self.size, 0.2)
                for j, variable in enumerate(self.x):
                    row[j] *= variable["type"] != "continuous" or rows is self.leader_rows
                relation = "=" if rng.random() < equal else rng.choice([">=", "<="])
                level = sum(a * v for a, v in zip(row, self.inside, strict=True))
                rows.append([row, relation, level + SIDE[relation] * spare()])
        return self

    def finished(self):
        """The problem, and its numbers as fractions."""
        nx, numbers, fields = len(self.x), {}, {}
        for rows, left, right, relations, sides in (
            (self.rows, "A", "B", "relations", "b"),
            (self.leader_rows, "Gx", "Gy", "leader_relations", "h"),
        ):
            numbers[left], numbers[right] = [r[0][:nx] for r in rows], [r[0][nx:] for r in rows]
            fields[relations], numbers[sides] = [r[1] for r in rows], [r[2] for r in rows]
        numbers |= {"c": self.cost[:nx], "p": self.cost[nx:], "d": self.d}
        fields |= {"leader_sense": self.senses[0], "follower_sense": self.senses[1]}
        return Problem(x=self.x, y=self.y, **fields, **numbers), numbers


def make(name, seed):
    return FAMILIES[name](random.Random(f"{name} {seed}")).finished()


def integers(rng, most, settings):
    """Up to `most` small integer variables, with at most so many settings between them."""
    found = []
    for _ in range(rng.randint(1, most)):
        variable = rng.choice([BINARY, BINARY, integer(0, 2), integer(-1, 2), integer(-1, 3)])
        settings //= variable["upper"] - variable["lower"] + 1
        found += [variable] if settings else []
    return found


def bounded(rng, least=1):
    ranges = [(0, 1), (0, 10), (-3, 4), (Fraction(1, 10), Fraction(23, 10))]
    return [continuous(*rng.choice(ranges)) for _ in range(rng.randint(least, 3))]


def any_follower(rng):
    return rng.choice([integers(rng, 4, 60), bounded(rng), integers(rng, 2, 8) + bounded(rng)[:2]])


def small(rng):
    return lambda: Fraction(rng.randint(-6, 6))


def decimals(rng, places, size):
    return lambda: Fraction(rng.randint(-size * 10**places, size * 10**places), 10**places)


def computed(rng):
    """Thirty digits, so that no float is exact."""
    return decimals(rng, 30, 6)


@family
def small_integers(rng):
    x, y = integers(rng, 5, 150), integers(rng, 5, 100)
    return Draft(rng, x, y, small(rng)).add_rows(lambda: rng.randint(-1, 8), equal=0.25)


@family
def many_binaries(rng):
    """Too many for a proof to be tried before the engine."""
    return Draft(rng, [BINARY] * 6, [BINARY] * 8, decimals(rng, 0, 30)).add_rows(equal=0.05)


@family
def continuous_follower(rng):
    return Draft(rng, integers(rng, 4, 80), bounded(rng), decimals(rng, 1, 6)).add_rows()


@family
def mixed_follower(rng):
    y = integers(rng, 3, 12) + bounded(rng)[:2]
    thirds = Draft(rng, integers(rng, 4, 50), y, lambda: Fraction(rng.randint(-18, 18), 3))
    return thirds.add_rows()


@family
def endless_ranges(rng):
    """A leader that may be unbounded, and follower variables that only rows hold in."""
    x = [*integers(rng, 3, 30), continuous(rng.choice([0, None]))]
    y = integers(rng, 1, 5) + [continuous(rng.choice([0, None])) for _ in range(2)]
    draft = Draft(rng, x, y, small(rng)).add_rows()
    sign = 1 if draft.senses[1] == "min" else -1
    draft.rows.append([[0] * len(x) + [sign * a for a in draft.d], ">=", -rng.randint(20, 90)])
    return draft


@family
def computed_floats(rng):
    draft = Draft(rng, integers(rng, 4, 60), any_follower(rng), computed(rng))
    return draft.add_rows(lambda: 2 * abs(draft.number()), equal=0)


@family
def computed_tight_rows(rng):
    return Draft(rng, integers(rng, 4, 60), any_follower(rng), computed(rng)).add_rows()


@family
def sites(rng):
    """An open site has a least and a greatest output, and a closed one has none."""
    count, real = rng.randint(1, 3), computed(rng)
    draft = Draft(rng, [BINARY] * (count + 1), [continuous()] * count, decimals(rng, 2, 40))
    for k in range(count):
        own = [int(j == k) for j in range(count)]
        least = [-abs(rng.choice([real(), Fraction(7, 2)])) for _ in draft.x]
        draft.rows.append([least + own, ">=", 0])
        draft.rows.append([[-rng.randint(7, 30) for _ in draft.x] + own, "<=", 0])
    return draft


@family
def revenue(rng):
    """Prices of up to thousands, on quantities of up to billions."""
    x, y = [BINARY] * rng.randint(1, 4), [continuous()] * rng.randint(2, 4)
    unit, draft = 10 ** rng.randint(4, 8), Draft(rng, x, y, decimals(rng, 2, 7))
    draft.senses = ["min", "max"]
    draft.cost[: len(x)] = [unit * rng.randint(1, 30) for _ in x]
    draft.d = [Fraction(rng.randint(100, 500_000), 100) for _ in y]
    for _ in range(rng.randint(1, 3)):
        row = [-unit * rng.randint(0, 19) for _ in x] + [
            Fraction(rng.randint(9, 60), 10) for _ in y
        ]
        draft.rows.append([row, "<=", unit * rng.randint(10, 30)])
    return draft


@family
def large_numbers(rng):
    number = rng.choice([decimals(rng, 0, 10**9), decimals(rng, 2, 10**7)])
    return Draft(rng, integers(rng, 4, 60), any_follower(rng), number).add_rows()


@family
def scaled_rows(rng):
    """Small numbers, with each row and objective in a unit of its own."""
    draft = Draft(rng, integers(rng, 4, 60), any_follower(rng), small(rng)).add_rows()

    def scaled(numbers):
        unit = Fraction(10) ** rng.choice([-9, -6, -3, 0, 3, 6, 9])
        return [unit * a for a in numbers]

    draft.cost, draft.d = scaled(draft.cost), scaled(draft.d)
    for row in draft.rows + draft.leader_rows:
        *row[0], row[2] = scaled([*row[0], row[2]])
    return draft


@family
def scaled_columns(rng):
    """Each continuous variable in a unit of its own."""
    x, y = integers(rng, 4, 60), bounded(rng)
    draft = Draft(rng, x, y, small(rng)).add_rows()
    for k, variable in enumerate(y):
        unit = Fraction(10) ** rng.choice([-6, -3, 0, 3, 6])
        y[k] = continuous(variable["lower"] * unit, variable["upper"] * unit)
        draft.d[k] /= unit
        for row in [draft.cost, *(row[0] for row in draft.rows + draft.leader_rows)]:
            row[len(x) + k] /= unit
    return draft


@family
def cents(rng):
    """Budgets of millions and more, which a choice meets exactly or misses by a cent."""
    x, y = [BINARY] * rng.randint(1, 4), [BINARY] * rng.randint(2, 6)
    draft, size = Draft(rng, x, y, decimals(rng, 0, 20)), 10 ** rng.randint(6, 10)
    draft.senses[1], draft.d = "max", [rng.randint(1, 20) for _ in y]
    for rows in [draft.rows] + rng.choice([[], [draft.rows], [draft.leader_rows]]):
        row = [Fraction(rng.randint(10 * size, 100 * size), 100) for _ in x + y]
        spent = sum(a for a in row if rng.random() < 0.7)
        rows.append([row, "<=", spent + Fraction(rng.choice([-1, -1, 0, 1]), 100)])
    return draft


@family
def six_places(rng):
    """Sevenths typed to six places, in rows that are tight or a millionth off."""
    draft = Draft(
        rng,
        integers(rng, 4, 60),
        any_follower(rng),
        lambda: round(Fraction(rng.randint(-30, 30), 7), 6),
    )
    return draft.add_rows(lambda: Fraction(rng.choice([0, 0, 0, 1, -1]), 10**6), equal=0.3)


def demand(draft, first):
    """A row that makes the follower produce, with the variables from `first` on."""
    rng = draft.rng
    row = [rng.randint(1, 5) * (j >= first) for j in range(draft.size)]
    draft.rows.append([row, ">=", rng.randint(10, 70)])
    draft.senses[1] = "min"
    draft.d = [rng.randint(1, 50) for _ in draft.y]


def pair(draft, first, second):
    """A row with two entries, each given as (column, value)."""
    return [dict([first, second]).get(j, 0) for j in range(draft.size)]


@family
def big_m(rng):
    """The leader switches the follower's variables on or off."""
    count, big = rng.randint(1, 3), 10 ** rng.randint(7, 9)
    kind = rng.choice([continuous(), continuous(0, 80), continuous(0, big), integer(0, 6)])
    draft = Draft(rng, [BINARY] * count, [kind] * count + [continuous()], decimals(rng, 0, 40))
    demand(draft, count)
    for k in range(count):
        on, off = pair(draft, (k, -big), (count + k, 1)), pair(draft, (k, big), (count + k, 1))
        draft.rows.append(rng.choice([[on, "<=", 0], [off, "<=", big + rng.randint(0, 3)]]))
    return draft


@family
def fixed_charge(rng):
    """The follower pays to open what it uses, and the leader may forbid that."""
    count, big = rng.randint(2, 3), 10 ** rng.randint(7, 9)
    y = [BINARY] * count + [continuous(0, rng.choice([None, 100]))] * count
    draft = Draft(rng, [BINARY] * count, y, decimals(rng, 0, 9))
    demand(draft, 2 * count)
    for k in range(count):
        draft.rows.append([pair(draft, (count + k, -big), (2 * count + k, 1)), "<=", 0])
        draft.rows.append([pair(draft, (k, 1), (count + k, 1)), "<=", 1])
    return draft


@family
def penalty(rng):
    """Demand that is not met costs either player, or both, a fortune."""
    count, big = rng.randint(1, 3), 10 ** rng.randint(7, 9)
    kind = rng.choice([continuous(), continuous(), integer(0, 5)])
    draft = Draft(rng, [BINARY] * count, [kind] * count + [continuous()], decimals(rng, 0, 12))
    demand(draft, count)
    for k in range(count):
        room = rng.randint(3, 25)
        draft.rows.append([pair(draft, (k, room), (count + k, 1)), "<=", room])
    for costs in rng.choice([[draft.d], [draft.d], [draft.cost], [draft.d, draft.cost]]):
        costs[-1] = big
    return draft


@family
def wide_ranges(rng):
    width = rng.choice([40, 200, 1000])
    x, y = [integer(-7, width), BINARY], rng.choice([integers(rng, 2, 6), bounded(rng)])
    if rng.random() < 0.5:
        x, y = integers(rng, 2, 6), [integer(0, width), rng.choice([BINARY, continuous(0, 10**6)])]
    return Draft(rng, x, y, decimals(rng, 0, 9)).add_rows(lambda: rng.randint(0, width))


@family
def far_integers(rng):
    x, y = integers(rng, 3, 30), any_follower(rng)
    for side in rng.choice([[x], [y], [x, y]]):
        start = rng.choice([1, -1]) * 10 ** rng.randint(5, 9)
        side[0] = integer(start, start + rng.randint(1, 6))
    return Draft(rng, x, y, small(rng)).add_rows(lambda: rng.randint(0, 12))


@family
def near_ties(rng):
    """Objectives whose terms differ in the seventh to the fourteenth digit."""
    draft = Draft(rng, integers(rng, 4, 40), any_follower(rng), small(rng)).add_rows()
    if rng.random() < 0.5:  # the follower's optimum is nearly a whole face
        draft.d = draft.rows[0][0][len(draft.x) :]
    for costs, digits in rng.choice([[(draft.d, 13)], [(draft.d, 13), (draft.cost, 9)]]):
        size = 10 ** rng.randint(6, digits)
        unit = rng.choice([1, Fraction(1, size)])
        costs[:] = [(a * size + rng.randint(-2, 2)) * unit for a in costs]
    return draft


@family
def degenerate(rng):
    """Rows that repeat, cancel or are empty; fixed variables; objectives that ignore all."""
    x, y = [*integers(rng, 3, 30), integer(2, 2)], any_follower(rng)
    draft = Draft(rng, x, y, lambda: Fraction(rng.randint(-2, 2))).add_rows(lambda: 0)
    row, relation, side = draft.rows[0]
    extras = [
        [[3 * a for a in row], relation, 3 * side],
        [[-a for a in row], relation, -side],
        [[0] * draft.size, "<=", rng.randint(0, 1)],
        [row[: len(x)] + [0] * len(y), relation, side],
    ]
    for extra in rng.sample(extras, 2):
        rng.choice([draft.rows, draft.leader_rows]).append(extra)
    draft.d = rng.choice([draft.d, row[len(x) :], [0] * len(y)])
    draft.cost = rng.choice([draft.cost, draft.cost, [0] * draft.size])
    return draft


def ban_game(rng):
    """Knapsack interdiction in a disguise: shuffled, scaled, and with variables turned round."""
    n = rng.randint(2, 5)
    draft = Draft(rng, [BINARY] * n, [BINARY] * n, lambda: Fraction(0))
    size = rng.choice([9, 9, 100, 10**6])

    def amounts(zeros=0.1):
        return [Fraction(rng.randint(1, size)) * (rng.random() > zeros) for _ in range(n)]

    profits = [a * rng.choice([1] * 9 + [-1]) for a in amounts()]
    profits[0] = abs(profits[0]) + 1
    weights, costs, none = amounts(), amounts(), [Fraction(0)] * n
    exactly = rng.random() < 0.2
    fees = none if exactly or rng.random() < 0.6 else [a / 4 - size // 16 for a in amounts()]
    draft.cost, draft.d, draft.senses = fees + profits, [-a for a in profits], ["min", "min"]
    draft.rows.append([none + weights, "<=", sum(weights) * Fraction(rng.randint(2, 9), 10)])
    budget = [costs + none, "<=", sum(costs) * Fraction(rng.randint(1, 7), 10)]
    if exactly:
        budget = [[Fraction(1)] * n + none, "=", Fraction(rng.randint(1, n - 1))]
    draft.leader_rows.append(budget)
    for item, banner in enumerate(rng.sample(range(n), n)):
        row, big_m = none + none, rng.choice([1, 1, 7])
        row[banner], row[n + item] = Fraction(big_m), Fraction(1)
        if exactly or item == 0 or rng.random() < 0.9:
            draft.rows.append([row, "<=", Fraction(big_m)])
    disguise(rng, draft)
    return draft


def disguise(rng, draft):
    nx = len(draft.x)
    for j in rng.sample(range(draft.size), rng.choice([0, nx])):  # v becomes 1 − v
        for row in draft.rows + draft.leader_rows:
            row[2] -= row[0][j]
            row[0][j] *= -1
        draft.cost[j] *= -1
        if j >= nx:
            draft.d[j - nx] *= -1
    for row in draft.rows + draft.leader_rows:
        factor = rng.choice([1, 1, -1, Fraction(1, 10), -3])
        relation = row[1] if factor > 0 else {"<=": ">=", "=": "="}[row[1]]
        row[:] = [factor * a for a in row[0]], relation, factor * row[2]
    rng.shuffle(draft.rows)
    for player, name in enumerate(("cost", "d")):
        factor = rng.choice([1, 5, -1, Fraction(-1, 4)])
        setattr(draft, name, [factor * a for a in getattr(draft, name)])
        draft.senses[player] = "min" if factor > 0 else "max"


family(ban_game)


@family
def nearly_a_ban_game(rng):
    """One number or relation is changed, which mostly makes it another kind of problem."""
    draft = ban_game(rng)
    row = rng.choice(draft.rows + draft.leader_rows)
    numbers = rng.choice([row[0], row[0], draft.cost, draft.d, None])
    if numbers is None:
        row[1] = rng.choice([relation for relation in SIDE if relation != row[1]])
    else:
        j = rng.randrange(len(numbers))
        numbers[j] = rng.choice([-numbers[j], numbers[j] + 1, numbers[j] - 2])
    return draft


@family
def packing(rng):
    """Dense rows that both players use up, as in the public `miblp` and `bmilplib` files."""
    y = [rng.choice([integer(0, 3), integer(0, 3), continuous(0, 5)]) for _ in range(3)]
    draft = Draft(rng, [integer(0, 2)] * rng.randint(2, 3), y, small(rng))
    for rows, count in ((draft.rows, rng.randint(2, 3)), (draft.leader_rows, rng.randint(0, 1))):
        for _ in range(count):
            row = [Fraction(rng.randint(0, 9)) for _ in range(draft.size)]
            rows.append([row, "<=", Fraction(rng.randint(10, 30))])
    return draft


def random_problem(seed, integers=True):
    """Mixed signs, relations and senses, fractions, coupling rows and integer variables."""
    rng = random.Random(seed)
    scale = rng.choice([1, 1, 2, 3, 10])

    def numbers(count, zeros=0.2):
        return [Fraction(rng.randint(-6, 6), scale) * (rng.random() > zeros) for _ in range(count)]

    def variables(count):
        lows = [
            rng.randint(-2, 1) if integers and rng.random() < 0.25 else None for _ in range(count)
        ]
        return [
            {}
            if low is None
            else {"type": "integer", "lower": low, "upper": low + rng.randint(0, 4)}
            for low in lows
        ]

    x, y = variables(rng.randint(2, 5)), variables(rng.randint(1, 3))
    inside = [rng.randint(v.get("lower", 0), v.get("upper", 1)) for v in x + y]

    def rows(count, y_zeros):
        left, right, relations, sides = [], [], [], []
        for _ in range(count):
            row = numbers(len(x)) + numbers(len(y), y_zeros)
            relation = rng.choice([">=", ">=", "<=", "<=", "="])
            spare = Fraction(rng.randint(-1, 8), 2 * scale) * {">=": -1, "<=": 1, "=": 0}[relation]
            left.append(row[: len(x)])
            right.append(row[len(x) :])
            relations.append(relation)
            sides.append(sum(a * v for a, v in zip(row, inside, strict=True)) + spare)
        return left, right, relations, sides

    fields = dict(zip(("A", "B", "relations", "b"), rows(rng.randint(1, 3), 0.1), strict=True))
    fields |= zip(("Gx", "Gy", "leader_relations", "h"), rows(rng.randint(0, 2), 0.6), strict=True)
    return Problem(
        c=numbers(len(x)),
        p=numbers(len(y), 0),
        d=numbers(len(y)),
        x=x,
        y=y,
        constant=rng.choice([0, 0, 2.5]),
        leader_sense=rng.choice(["min", "max"]),
        follower_sense=rng.choice(["min", "max"]),
        **fields,
    )
