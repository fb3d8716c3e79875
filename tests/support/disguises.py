"""One problem as other people might write it. The optimum stays the same."""

import math
from fractions import Fraction

from valuenet.core import Variable
from valuenet.core.arithmetic.rational import intended_rational
from valuenet.core.problem.parts import Row, assemble, take_apart

TURNED = {"<=": ">=", ">=": "<=", "=": "="}


def times(value, factor):
    return float(Fraction(intended_rational(float(value))) * factor)


def scaled(row, factor):
    relation = row.relation if factor > 0 else TURNED[row.relation]
    terms = {name: times(a, factor) for name, a in row.terms.items()}
    return Row(terms, relation, times(row.rhs, factor))


def new(player, kind, lower=0, upper=math.inf):
    variable = Variable(f"new{len(player.variables)} of {player.name}", kind, lower, upper)
    player.variables.append(variable)
    return variable.name


def kind_for(terms, side, kinds):
    is_whole = all(kinds.get(name) == "integer" and a == round(a) for name, a in terms.items())
    return "integer" if is_whole and side == round(side) else "continuous"


def repeat_rows(rng, player, kinds):
    for row in rng.sample(player.rows, min(2, len(player.rows))):
        player.rows.append(scaled(row, rng.choice([1, 2, -3])))
        if row.relation != "=":
            weaker = times(
                Fraction(intended_rational(float(row.rhs))) + (1 if row.relation == "<=" else -1), 1
            )
            player.rows.append(Row(dict(row.terms), row.relation, weaker))


def add_a_redundant_row(rng, player, kinds):
    bounded = [v for v in player.variables if math.isfinite(v.upper)][:3]
    player.rows.append(
        Row({v.name: 1 for v in bounded}, "<=", sum(math.ceil(v.upper) for v in bounded))
    )


def add_slacks(rng, player, kinds):
    for row in rng.sample(player.rows, min(2, len(player.rows))):
        if row.relation != "=":
            kind = rng.choice(["continuous", kind_for(row.terms, row.rhs, kinds)])
            row.terms[new(player, kind)] = 1 if row.relation == "<=" else -1
            row.relation = "="


def add_an_unused_variable(rng, player, kinds):
    new(player, rng.choice(["continuous", "integer"]))


def add_a_fixed_variable(rng, player, kinds):
    name = new(player, "continuous" if player.name == "follower" else "integer", 2, 2)
    for row in rng.sample(player.rows, min(1, len(player.rows))):
        row.terms[name], row.rhs = 3, float(Fraction(intended_rational(float(row.rhs))) + 6)
    player.objective[name] = 5
    player.constant -= 10


def carry_the_objective(rng, player, kinds):
    terms = {name: a for name, a in player.objective.items() if a}
    name = new(player, rng.choice(["continuous", kind_for(terms, 0, kinds)]), -math.inf)
    relation = rng.choice(["=", "<=" if player.sense == "min" else ">="])
    player.rows.append(Row(terms | {name: -1}, relation, 0))
    player.objective = {name: 1}


DISGUISES = [
    repeat_rows,
    add_a_redundant_row,
    add_slacks,
    add_an_unused_variable,
    add_a_fixed_variable,
    carry_the_objective,
]


def is_typed(problem):
    numbers = [problem.A.data, problem.B.data, problem.b, problem.c, problem.p, problem.d]
    numbers += [problem.Gx.data, problem.Gy.data, problem.h]
    return all(intended_rational(value) is not None for each in numbers for value in each.tolist())


def disguised(problem, rng, chosen=None):
    """The rows are also scaled and turned, and rows and variables are shuffled."""
    leader, (follower,) = take_apart(problem)
    kinds = {
        v.name: "continuous" if v.type == "continuous" else "integer" for v in problem.x + problem.y
    }
    for player in (leader, follower):
        for disguise in DISGUISES:
            if (disguise in chosen) if chosen else rng.random() < 0.5:
                disguise(rng, player, kinds)
        factors = [1, 1, -1, 7, Fraction(-1, 4), Fraction(1, 10)]
        player.rows = [scaled(row, rng.choice(factors)) for row in player.rows]
        rng.shuffle(player.rows)
        rng.shuffle(player.variables)
    return assemble(leader, [follower], problem.name)
