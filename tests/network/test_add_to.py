"""A network's flow model in a model of python-mip, Pyomo or PuLP. All three solve with HiGHS."""

import math
from dataclasses import replace

import pytest
from families import random_problem
from helpers import near, seeds
from oracle import Oracle
from own_problems import MIXED, extended_problem

import valuenet.core as vn


class Mip:
    def __init__(self):
        import mip

        self.mip, self.model = mip, mip.Model(solver_name="HIGHS")
        self.model.verbose = 0
        self.model.solver._set_string_option_value("presolve", "off")

    def variable(self, name, lower, upper, is_integer):
        return self.model.add_var(name, lower, upper, var_type="I" if is_integer else "C")

    def add(self, constraint):
        self.model.add_constr(constraint)

    def minimum(self, cost):
        self.model.objective, self.model.max_mip_gap = cost, 0
        return cost.x if self.model.optimize() == self.mip.OptimizationStatus.OPTIMAL else None

    def names(self):
        return [each.name for each in (*self.model.vars, *self.model.constrs)]


class Pyomo:
    def __init__(self):
        import pyomo.environ as pyo

        self.pyo, self.model = pyo, pyo.ConcreteModel()
        self.model.rows = pyo.ConstraintList()

    def variable(self, name, lower, upper, is_integer):
        domain = self.pyo.Integers if is_integer else self.pyo.Reals
        self.model.add_component(name, self.pyo.Var(domain=domain, bounds=(lower, upper)))
        return self.model.component(name)

    def add(self, constraint):
        self.model.rows.add(constraint)

    def minimum(self, cost):
        self.model.cost = self.pyo.Objective(expr=cost)
        options = {"presolve": "off", "mip_rel_gap": 0}
        solver = self.pyo.SolverFactory("highs")
        result = solver.solve(self.model, load_solutions=False, options=options)
        if not self.pyo.check_optimal_termination(result):
            return None
        self.model.solutions.load_from(result)
        return self.pyo.value(cost)

    def names(self):
        return [each.name for each in self.model.component_data_objects()]


class Pulp:
    def __init__(self):
        import pulp

        self.pulp, self.model = pulp, pulp.LpProblem("model")

    def variable(self, name, lower, upper, is_integer):
        upper = upper if math.isfinite(upper) else None
        return self.model.add_variable(
            name, lower, upper, "Integer" if is_integer else "Continuous"
        )

    def add(self, constraint):
        self.model += constraint

    def minimum(self, cost):
        self.model += cost
        self.model.solve(self.pulp.HiGHS(msg=False, gapRel=0, presolve="off"))
        is_optimal = self.model.solverModel.getModelStatus().name == "kOptimal"
        return self.pulp.value(cost) if is_optimal else None

    def names(self):
        return [each.name for each in (*self.model.variables(), *self.model.constraints())]


class HighPoint:
    """Both players' constraints in one library's model, as a user would write them."""

    def __init__(self, library, problem):
        self.library, self.problem = library(), problem
        self.model, self.one = self.library.model, self.library.variable("one", 1, 1, False)
        self.variables = {
            v.name: self.library.variable(v.name, v.lower, v.upper, v.type != "continuous")
            for v in problem.x + problem.y
        }
        for A, B, relations, sides in (
            (problem.A, problem.B, problem.relations, problem.b),
            (problem.Gx, problem.Gy, problem.leader_relations, problem.h),
        ):
            for a, b, relation, side in zip(
                A.toarray(), B.toarray(), relations, sides, strict=True
            ):
                left, side = self.total([*a, *b]) + self.one, float(side) + 1
                self.library.add(
                    {"<=": left <= side, ">=": left >= side, "=": left == side}[relation]
                )

    def total(self, numbers):
        pairs = zip(numbers, self.variables.values(), strict=True)
        return sum(float(number) * variable for number, variable in pairs if number)

    def limit(self, network, own=None, sense=None):
        """Add the network, and limit the part of the follower's objective over the `own` y."""
        problem, z = self.problem, network.add_to(self.model, self.variables)
        d = [d * (own is None or v.name in own) for d, v in zip(problem.d, problem.y, strict=True)]
        value = self.total([0] * len(problem.x) + d)
        self.library.add(z >= value if (sense or problem.follower_sense) == "min" else z <= value)
        return self

    def optimum(self):
        problem, sign = self.problem, 1 if self.problem.leader_sense == "min" else -1
        least = self.library.minimum(sign * self.total([*problem.c, *problem.p]) + 1.0 * self.one)
        return None if least is None else sign * (least - 1) + problem.constant


@pytest.fixture(params=[Mip, Pyomo, Pulp])
def library(request):
    return request.param


@pytest.mark.parametrize("seed", seeds(20))
def test_an_exact_network_gives_the_optimum(library, seed):
    problem = random_problem(seed)
    network = (vn.state_network, vn.reduced_network)[seed % 2](problem)
    assert HighPoint(library, problem).limit(network).optimum() == near(Oracle(problem).optimum)


@pytest.mark.parametrize("seed", seeds(8))
def test_a_merged_network_gives_our_bound(library, seed):
    problem = random_problem(seed)
    result = vn.bound(problem, budget=2, merge="guided")
    assert HighPoint(library, problem).limit(result.network).optimum() == near(result.bound)


@pytest.mark.parametrize("seed", seeds(12))
def test_each_follower_gets_its_own_network(library, seed):
    made, problem, truth = extended_problem(seed, ("several",))
    networks, own = vn.bound(problem).networks, HighPoint(library, problem)
    for each in problem.followers if networks else ():
        own.limit(networks[each.name], each.variables, each.sense)
    if not (networks and problem.followers):
        own.limit(vn.reduced_network(problem))
    for v in problem.x:  # only a network keeps a variable on its grid, and some have no layer
        if v.step and not any(v.name in each.start for each in networks.values()):
            count = own.library.variable(f"steps_{v.name}", -99, 99, True)
            own.library.add(own.variables[v.name] == v.step * count)
    assert own.optimum() == near(truth.optimum and float(truth.optimum))


@pytest.mark.parametrize("seed", seeds(8))
def test_z_is_phi_with_prices(library, seed):
    made, problem, truth = extended_problem(seed, ("prices",))
    for values in list(truth.costs)[-2:]:
        own, x = library(), dict(zip([v.name for v in made.x], values, strict=True))
        fixed = {name: own.variable(name, float(v), float(v), False) for name, v in x.items()}
        z = vn.reduced_network(problem).add_to(own.model, fixed)
        assert own.minimum(2 * z) == near(2 * float(truth.best(made.followers[0], x)[0]))


def test_a_gridded_variable_stays_on_its_grid(library):
    own = library()
    x = {"a": (0, 1, True), "n": (2, 4, True), "g": (0.1, 0.5, False)}
    x = {name: own.variable(name, *rest) for name, rest in x.items()}
    vn.state_network(MIXED).add_to(own.model, x)
    assert own.minimum(2 * x["g"]) == near(1)


def test_networks_without_layers_or_paths(library):
    problem = vn.Problem(A=[[0]], B=[[1]], b=[1], c=[1], p=[-1], d=[2.5])
    assert HighPoint(library, problem).limit(vn.state_network(problem)).optimum() == near(-1)
    for A in ([[0]], [[1]]):
        no_paths = vn.state_network(replace(problem, A=A, b=[3]))
        assert HighPoint(library, problem).limit(no_paths).optimum() is None


def test_adding_twice_gives_readable_and_distinct_names(library):
    network, own = vn.reduced_network(MIXED), HighPoint(library, MIXED)
    names = own.limit(network).limit(network).library.names()
    expected = ["network_z", "network2_z", "network_arc_0_0_1", "network_x_n", "network_node_0_0"]
    if library is Pyomo:
        expected = ["network.z", "network2.z", "network.arc[0,0,1]", "network.x[n]"]
    assert set(expected) <= set(names)
    assert own.optimum() == near(vn.solve(MIXED, threads=1).objective)


def test_names_that_differ_only_in_unsafe_characters(library):
    x = [{"name": "x[1]"}, {"name": "x(1)"}, {"name": "x 1 "}]
    own = library()
    variables = {each["name"]: own.variable(f"v{k}", 1, 1, True) for k, each in enumerate(x)}
    network = vn.state_network(replace(vn.read("symmetry"), x=x))
    assert own.minimum(2 * network.add_to(own.model, variables)) == near(2 * network.value([1] * 3))


def test_wrong_input_is_explained_and_changes_nothing(library):
    network, own = vn.reduced_network(MIXED), HighPoint(library, MIXED)
    before, x = own.library.names(), own.variables
    cases = [
        ({"a": x["a"], "N": x["n"]}, "no entry for n, g.*Its keys are 'a', 'N'"),
        (x | {"n": 3}, r"x\['n'\] is 3, which is not a variable of this model"),
        (list(x.values()), "must be a dictionary"),
    ]
    if library is not Pulp:  # in PuLP 3, a variable belongs to no model
        cases.append((HighPoint(library, MIXED).variables, "not a variable of this model"))
    for given, words in cases:
        with pytest.raises(vn.InputError, match=words):
            network.add_to(own.model, given)
    with pytest.raises(vn.InputError, match="add_to takes a model of Pyomo"):
        network.add_to(MIXED, x)
    assert own.library.names() == before


def test_pessimistic_ties_are_refused_only_if_they_matter():
    own = HighPoint(Pyomo, MIXED)
    with pytest.raises(vn.InputError, match="cannot model this pessimistic follower"):
        own.limit(vn.reduced_network(replace(MIXED, pessimistic=True)))
    indifferent = replace(MIXED, p=-MIXED.d, pessimistic=True)
    own = HighPoint(Pyomo, indifferent).limit(vn.reduced_network(indifferent))
    assert own.optimum() == near(vn.solve(indifferent, threads=1).objective)
