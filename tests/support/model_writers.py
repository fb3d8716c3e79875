"""Write the random problems of `extended.py` as models of Pyomo, python-mip and PuLP.

Each constraint is disguised: decimal constants stand on both sides, and some variables do too.
The oracle sees only the exact fractions from which the disguise was made.
"""

import random
from fractions import Fraction

import pyomo.environ as pyo
from extended import Maker, variable
from pyomo.core.base.block import ScalarBlock
from pyomo.gdp import Disjunction

import valuenet.core as vn

LARGE = 100
"""A big-M that exceeds every left-hand side of these problems."""


class SubModel(ScalarBlock):
    """Stands in for PAO's class: a block with a component type of its own, and a list `_fixed`."""

    def __init__(self, fixed=None):
        super().__init__(ctype=SubModel)
        self._fixed = [fixed] if isinstance(fixed, pyo.Component) else fixed


class ModelMaker(Maker):
    """A problem with an integer leader, in which some followers must meet one of two constraints.

    The oracle sees such a choice as a binary variable and two big-M constraints.
    """

    def __init__(self, seed, has_products):
        features = ("several",) * (seed % 3 == 0) + ("prices",) * (has_products and seed % 4 == 0)
        super().__init__(features, seed)
        while self.is_summed:  # such a problem has 512 leader decisions, which slow the oracle down
            super().__init__(features, self.rng.random())
        for follower in self.followers:
            follower.plain_rows = list(follower.rows)
            follower.plain_variables = list(follower.variables)
            follower.choice = []
            if self.rng.random() < 0.5:
                self._add_choice(follower)
        self.y = [v for each in self.followers for v in each.variables]

    def leader_variable(self, name):
        low = self.rng.randint(-1, 1)
        return variable(name, list(range(low, low + 3)))

    def _add_choice(self, follower):
        switch = variable(f"{follower.name}z", [0, 1])
        for on in (1, 0):
            terms, _, side = self.row(self.x[:2], follower.variables, self.x + follower.variables)
            terms = {key: a for key, a in terms.items() if not all(key)}
            terms["", follower.variables[0].name] = 2 * on - 1
            follower.choice.append((terms, "<=", side))
            with_switch = terms | {("", switch.name): LARGE if on else -LARGE}
            follower.rows.append((with_switch, "<=", side + LARGE * on))
        follower.variables.append(switch)


class Disguise:
    """Writes sums and constraints in the variables of any library."""

    def __init__(self, variables, seed):
        self.variables, self.rng = variables, random.Random(seed)

    def decimal(self, digits):
        return Fraction(self.rng.randint(1, 10**digits), self.rng.choice([10, 100]))

    def sum(self, terms):
        total = 0 * next(iter(self.variables.values()))
        for (x, y), coefficient in terms.items():
            term = float(coefficient) * self.variables[x or y]
            total = total + (term * self.variables[y] if x and y else term)
        return total

    def constraint(self, terms, relation, side):
        repeated = {key: self.decimal(3) for key in terms if self.rng.random() < 0.3}
        constant = self.decimal(self.rng.choice([3, 4, 6, 8]))
        left = self.sum({key: a + repeated.get(key, 0) for key, a in terms.items()})
        left, right = left + float(constant), self.sum(repeated) + float(side + constant)
        return {"<=": left <= right, ">=": left >= right, "=": left == right}[relation]


def _pyomo_variable(given):
    domain = pyo.Reals if given.is_continuous else pyo.Integers
    return pyo.Var(domain=domain, bounds=(given.values[0], given.values[-1]))


def _sense(player):
    return pyo.minimize if player.sense == "min" else pyo.maximize


def in_pyomo(made, seed, submodel=None):
    """With nested blocks, references and disjunctions. `submodel` is a class like PAO's."""
    rng, model, variables = random.Random(seed), pyo.ConcreteModel(), {}
    for each in made.x:
        variables[each.name] = _pyomo_variable(each)
        model.add_component(each.name, variables[each.name])
    leaders, blocks = list(variables.values()), []
    write = Disguise(variables, seed)
    for follower in made.followers:
        block = submodel(fixed=leaders) if submodel else pyo.Block()
        model.add_component(follower.name, block)
        block.inner = pyo.Block([1, 2])
        places = [block, block.inner[1], block.inner[2]]
        for each in follower.plain_variables:
            variables[each.name] = _pyomo_variable(each)
            place = model if submodel and rng.random() < 0.6 else rng.choice(places)
            place.add_component(each.name, variables[each.name])
            model.add_component(f"{each.name}_again", pyo.Reference(variables[each.name]))
            if submodel:  # it owns only the variables that it uses
                top = pyo.Constraint(expr=variables[each.name] <= each.values[-1])
                block.add_component(f"{each.name}_top", top)
        for number, row in enumerate(follower.plain_rows):
            name = f"{follower.name}row{number}"
            constraint = pyo.Constraint(expr=_pyomo_relation(write, row))
            first, second = rng.sample([model, rng.choice(places)], 2)
            first.add_component(name, constraint)
            if first is model or rng.random() < 0.5:
                second.add_component(name, pyo.Reference(constraint))
        if follower.choice:
            either = [[_pyomo_relation(write, row)] for row in follower.choice]
            block.inner[1].choice = Disjunction(expr=either)
            target = block.inner[1] if submodel else rng.choice([model, block])
            pyo.TransformationFactory(rng.choice(["gdp.bigm", "gdp.hull"])).apply_to(target)
        goal = pyo.Objective(expr=write.sum(follower.objective), sense=_sense(follower))
        rng.choice(places).goal = goal
        blocks.append(block)
    model.goal = pyo.Objective(expr=write.sum(made.objective), sense=_sense(made))
    model.rows = pyo.ConstraintList()
    for row in made.rows:
        model.rows.add(_pyomo_relation(write, row))
    return model, vn.from_pyomo(model, blocks), lambda: pyo.value(model.goal)


def _pyomo_relation(write, row):
    """Pyomo turns a constraint without variables into a Boolean, which it then refuses."""
    terms, relation, side = row
    return write.constraint(terms or {(next(iter(write.variables)), ""): 0}, relation, side)


def with_submodels(made, seed):
    return in_pyomo(made, seed, SubModel)


def _follower_arguments(made, write, add):
    followers = {each.name: each for each in made.followers}
    return (
        {name: [write.variables[v.name] for v in f.variables] for name, f in followers.items()},
        {name: [add(write.constraint(*row)) for row in f.rows] for name, f in followers.items()},
        {name: write.sum(f.objective) for name, f in followers.items()},
        {name: f.sense for name, f in followers.items()},
    )


def in_mip(made, seed):
    import mip

    model = mip.Model(sense=made.sense.upper(), solver_name="HIGHS")
    model.verbose = 0
    variables = {
        v.name: model.add_var(v.name, v.values[0], v.values[-1], 0, "C" if v.is_continuous else "I")
        for v in made.x + made.y
    }
    write = Disguise(variables, seed)
    model.objective = objective = write.sum(made.objective)
    for row in made.rows:
        model.add_constr(write.constraint(*row))
    arguments = _follower_arguments(made, write, model.add_constr)
    return model, vn.from_mip(model, *arguments), lambda: objective.x


def in_pulp(made, seed):
    import pulp

    model = pulp.LpProblem("random", pulp.LpMinimize if made.sense == "min" else pulp.LpMaximize)
    variables = {
        v.name: model.add_variable(
            v.name, v.values[0], v.values[-1], "Continuous" if v.is_continuous else "Integer"
        )
        for v in made.x + made.y
    }
    write = Disguise(variables, seed)
    model += write.sum(made.objective)
    for row in made.rows:
        model += write.constraint(*row)

    def add(constraint):
        model.addConstraint(constraint)
        return constraint

    arguments = _follower_arguments(made, write, add)
    return model, vn.from_pulp(model, *arguments), lambda: pulp.value(model.objective)
