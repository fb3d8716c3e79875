"""A function as `merge=`, and a list of names as `order=`."""

import pickle
import random
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pytest
from extended_trials import try_networks
from families import random_problem
from helpers import near, seeds
from oracle import Oracle
from own_problems import MIXED, by_name, extended_problem

import valuenet.core as vn
from valuenet.core.bounds.settings import Settings
from valuenet.core.errors import NeedsBudget

SYMMETRY = vn.read("symmetry")
CALLS = {
    "approximate_network": lambda **options: vn.approximate_network(SYMMETRY, 2, **options),
    "bound": lambda **options: vn.bound(SYMMETRY, budget=2, time_limit=600, **options),
    "sweep": lambda **options: vn.sweep(SYMMETRY, [2], **options),
    "continued": lambda **options: vn.sweep(SYMMETRY, [64], **options).continued([2]),
    "smallest_budget": lambda **options: vn.smallest_budget(SYMMETRY, 0, objective=3, **options),
    "explorer": lambda **options: vn.explorer(SYMMETRY, 2, budgets=[2], **options),
    "side_by_side": lambda **options: vn.side_by_side(SYMMETRY, 2, **options),
    "step_through": lambda **options: vn.step_through(SYMMETRY, "merging", **options),
}
EXACT_CALLS = [
    partial(vn.state_network, SYMMETRY),
    partial(vn.reduced_network, SYMMETRY),
    partial(vn.bound, SYMMETRY),
    partial(vn.step_through, SYMMETRY, "reduction"),
]


def in_turn(layer, budget):
    return np.arange(len(layer)) % budget


@dataclass
class Scrambler:
    """It groups at random and overwrites the arrays. As a dataclass, it has no hash."""

    rng: random.Random

    def __call__(self, layer, budget):
        assert len(layer) > budget and (layer.low <= layer.high).all()
        for array in (layer.low, layer.high, layer.cost_low, layer.cost_high):
            array[:] = 99
        numbers = self.rng.sample(range(-9, 99), self.rng.randint(1, budget))
        return [self.rng.choice(numbers) for _ in range(len(layer))]


def random_options(problem, seed):
    rng = random.Random(seed)
    return {
        "budget": rng.randint(1, 4),
        "merge": rng.choice([Scrambler(rng)] * 5 + ["best", "split", "paper"]),
        "order": rng.sample([v.name for v in problem.x], len(problem.x)),
        "strengthen": rng.choice(["none", "none", "box", "paths"]),
    }


def assert_valid(result, options, optimum, sign):
    for network in (result.network, *result.networks.values()):
        assert network is None or max(network.widths) <= options["budget"]
    for network in result.used:
        assert list(network.start) == [name for name in options["order"] if name in network.start]
    if optimum is not None:
        assert result.status == "optimal" and sign * result.bound <= sign * optimum + 1e-7
        assert not result.is_optimum or result.bound == near(float(optimum))


@pytest.mark.parametrize("seed", seeds(40))
def test_any_grouping_and_order_give_a_valid_bound(seed):
    problem = random_problem(seed)
    oracle, options = Oracle(problem), random_options(problem, seed)
    result = vn.bound(problem, **options)
    assert_valid(result, options, oracle.optimum, oracle.sign)
    for x in oracle.allowed:
        assert oracle.follower_sign * (result.network.value(x) - oracle.phi[x]) >= -1e-7


@pytest.mark.parametrize("seed", seeds(35))
def test_the_same_with_grids_prices_ties_and_several_followers(seed):
    made, problem, truth = extended_problem(seed)
    options = random_options(problem, seed)
    result = vn.bound(problem, **options)
    assert_valid(result, options, truth.optimum, truth.sign)
    for values in list(truth.costs)[:30]:
        try_networks(made, truth, result, by_name(made, values))


def test_a_function_sees_the_users_units_and_signs():
    seen = []

    def record(layer, budget):
        seen.append(layer)
        return [0] * len(layer)

    vn.approximate_network(MIXED, 1, merge=record, order=["a", "g", "n"])
    first, last = seen[0], seen[-1]
    assert first.constraints == ("room", "own", "balance", "demand")
    assert (first.depth, first.last_depth, first.variable, last.variable) == (1, 5, "a", "n")
    assert first.low.tolist() == first.high.tolist() == [[4, 0, 1, -1.5], [4.5, 0, 2, -1.5]]
    assert first.cost_low.tolist() == first.cost_high.tolist() == [-6.5, -4.5]
    assert seen[1].low.tolist() == [[4, 0, 1, -1.5], [4, 0, -1, 1.5]]
    assert seen[1].high.tolist() == [[4.5, 0, 2, -1.5], [4.5, 0, 0, 1.5]]
    assert (seen[1].cost_low.tolist(), seen[1].cost_high.tolist()) == ([-6.5, -5.5], [-4.5, -3.5])


def test_the_groups_are_the_nodes():
    options = {"merge": lambda layer, budget: layer.low[:, 0] < -1, "reduce": False}
    low, high = vn.approximate_network(SYMMETRY, 3, **options).state_boxes()[-1]
    assert sorted(zip(low[:, 0], high[:, 0], strict=True)) == [(-3, -2), (-1, 0)]


@pytest.mark.parametrize("call", CALLS)
def test_each_call_uses_the_function_and_the_order(call):
    variables = set()

    def record(layer, budget):
        variables.add((layer.depth, layer.variable))
        return in_turn(layer, budget)

    CALLS[call](merge=record, order=iter(["x3", "x1", "x2"]))
    assert variables and variables <= {(1, "x3"), (2, "x1"), (3, "x2")}


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize(
    "kind", [ValueError, vn.InputError, NeedsBudget, vn.SolverError, StopIteration, TimeoutError]
)
def test_an_exception_reaches_the_user_unchanged(call, kind):
    error = kind("mine")

    def fail(layer, budget):
        raise error

    with pytest.raises(kind) as caught:
        CALLS[call](merge=fail)
    assert caught.value is error


@pytest.mark.parametrize(
    ("returned", "words"),
    [
        (None, "None, which is not a list of numbers"),
        (0, "0, which is not a list"),
        (["a", "b"], "which is not a list of numbers"),
        ([0], "a list of length 1"),
        ([(0, 1)], r"an array of shape \(1, 2\)"),
        ([[0], [0, 1]], "lists of different lengths"),
        ([0, 0.5], "0.5 for node 1"),
        ([np.nan, 0], "nan for node 0"),
        ([0, 1], "2 different groups"),
    ],
)
def test_an_invalid_result_is_explained(returned, words):
    with pytest.raises(vn.InputError, match=f"lambda returned .*{words}.* 2 nodes at depth 1"):
        vn.bound(SYMMETRY, budget=1, merge=lambda layer, budget: returned)


@pytest.mark.parametrize(
    ("order", "words"),
    [
        (["x1", "x3"], "leaves out x2"),
        ([], "leaves out x1, x2, x3"),
        (["x1", "x2", "x3", "x1"], "names x1 more than once"),
        (["x1", "x2", "y1"], "'y1', which is not a leader variable.*x1, x2, x3"),
        ([2, 0, 1], "contains 2"),
        ({"x1", "x2", "x3"}, "must be a list"),
        (sorted, "must be a list"),
    ],
)
def test_a_wrong_order_is_explained_by_each_call(order, words):
    for call in (*CALLS.values(), *EXACT_CALLS):
        with pytest.raises(vn.InputError, match=words):
            call(order=order)


def test_a_variable_without_a_layer_may_be_named_or_left_out():
    fixed = replace(MIXED, x=[replace(MIXED.x[0], lower=1), *MIXED.x[1:]])
    for order in (["g", "n"], np.array(["idle", "g", "a", "n"])):
        assert list(vn.state_network(fixed, order).start) == ["g", "n"]


def test_settings_have_a_hash_and_a_label():
    rules = [in_turn, partial(in_turn), lambda layer, budget: 0, Scrambler(random.Random())]
    settings = [Settings(rule) for rule in rules]
    assert [each.label for each in settings] == ["in_turn", "in_turn", "lambda", "Scrambler"]
    assert len({*settings, Settings(in_turn)}) == 4
    assert {Settings("paper", ["b", "a"]).label} == {"paper, order (b, a)"}
    assert hash(Settings(order=["a"])) == hash(Settings(order=("a",)))


def test_a_sweep_with_a_named_function_can_be_pickled_and_continued():
    sweep = vn.sweep(SYMMETRY, [1], merge=in_turn, order=["x3", "x1", "x2"])
    assert pickle.loads(pickle.dumps(sweep)).continued([1, 8]).points[-1].bound == 3
