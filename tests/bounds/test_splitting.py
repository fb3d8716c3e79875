"""Splitting and the default rule, against brute force."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from families import random_problem
from helpers import GAMES, SHARED, near, needs_shared, seeds, table
from oracle import Oracle
from trials import terminal_faults

import valuenet.core as vn
from valuenet.core import limits
from valuenet.core.bounds import enumeration, strengthening
from valuenet.core.bounds.export import with_flow_rows
from valuenet.core.bounds.max_min import Lowered, MaxMin
from valuenet.core.bounds.models import Models
from valuenet.core.bounds.pipeline import build_network, solve_network
from valuenet.core.bounds.settings import Settings
from valuenet.core.bounds.splitting import cell_models, splitting, stages
from valuenet.core.follower import follower
from valuenet.core.network.orders import ORDERS, layers_of
from valuenet.core.processes.clock import NEVER, OutOfTime
from valuenet.core.rewriting.forms import form_of

BUDGETS = [1, 2, 3, 4, 6, 1000]


def problem_with_a_gap(seed):
    """Most random problems are settled by their first cell, so these are made to need more."""
    rng = np.random.default_rng(seed)
    n, k, m = rng.integers(3, 7), 3, rng.integers(1, 4)
    kinds = [{}, {}, {"type": "integer", "upper": 2}, {"type": "integer", "lower": -1, "upper": 3}]
    y = {"type": "continuous" if seed % 5 == 4 else "integer", "upper": 2}
    sign = rng.choice([1, -1])
    fields = {
        "A": rng.integers(-2 * (seed % 2), 8, (m, n)),
        "B": rng.integers(1, 8, (m, k)),
        "b": rng.integers(12, 25, m),
        "d": -rng.integers(1, 20, k),
        "c": sign * rng.integers(-3, 8, n),
        "p": sign * rng.integers(-4, 20, k),
        "x": [kinds[j] for j in rng.integers(0, 4 if n < 5 else 2, n)],
    }
    if seed % 3:
        fields |= {"Gx": [rng.integers(0, 4, n)], "h": [5], "leader_relations": ["<="]}
        fields["Gy"] = [rng.integers(0, 2, k) * (seed % 3 - 1)]
    sense = "min" if sign > 0 else "max"
    return vn.Problem(**fields, y=[y] * k, relations=["<="] * m, leader_sense=sense)


def flow_bound(network):
    solved = solve_network(Models(network.form, Settings("guided")), network, NEVER)
    return network.form.bound(solved.outcome)


def assert_sound(problem, result):
    oracle = Oracle(problem)
    for point in result.points:
        assert max(point.network.widths) <= point.budget
        assert terminal_faults(oracle, point.network) == []
        assert flow_bound(point.network) == near(point.bound)
        assert not point.is_optimum or point.bound == near(oracle.optimum)
    assert result.points[-1].bound == near(oracle.optimum)
    if oracle.optimum is not None:
        curve = [oracle.high_point, *(point.bound for point in result.points), oracle.optimum]
        assert all(oracle.sign * (b - a) >= -1e-9 for a, b in itertools.pairwise(curve))
        assert result.points[-1].is_optimum and result.optimal_from


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(30))
@pytest.mark.parametrize("merge", ["split", "best"])
def test_each_network_is_valid_and_the_curve_climbs_to_the_optimum(seed, merge, monkeypatch):
    if seed % 4 == 1:  # as for a problem that is too large to list
        monkeypatch.setattr(enumeration, "_MOST_PAIRS", 0.5)
    problem = problem_with_a_gap(seed) if seed % 6 else random_problem(8000 + seed)
    options = {"strengthen": "paths" if seed % 4 == 3 else "none"}
    options["order"] = list(ORDERS)[seed % len(ORDERS)] if seed % 7 == 0 else None
    result = vn.sweep(problem, BUDGETS, merge=merge, **options)
    assert_sound(problem, result)
    if options["order"]:
        layers = layers_of(form_of(problem), options["order"])
        assert all(point.network.layers == layers for point in result.points)


@pytest.mark.parametrize("seed", seeds(8))
def test_the_same_when_cells_are_solved_together_and_phi_by_a_solver(seed, monkeypatch):
    monkeypatch.setattr(follower, "enumerate_responses", lambda form: None)
    monkeypatch.setattr(cell_models, "is_small", lambda model: False)
    monkeypatch.setattr(splitting, "_MANY_TIED", 2)
    monkeypatch.setattr(enumeration, "_MOST_PAIRS", 0.5)
    problem = problem_with_a_gap(100 + seed)
    assert_sound(problem, vn.sweep(problem, BUDGETS, merge="split"))


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(10))
def test_the_default_is_no_worse_than_either_rule_in_a_sweep_or_alone(seed):
    problem, budgets = problem_with_a_gap(200 + seed), [1, 2, 3, 5]
    sign = 1 if problem.leader_sense == "min" else -1
    best = vn.sweep(problem, budgets)
    assert [vn.bound(problem, budget=b).bound for b in budgets] == [p.bound for p in best.points]
    for merge in ("guided", "split"):
        other = vn.sweep(problem, budgets, merge=merge)
        for ours, theirs in zip(best.points, other.points, strict=True):
            assert ours.status == "infeasible" or sign * (ours.bound - theirs.bound) >= -1e-9


def test_the_default_does_not_dip_where_guided_does():
    problem, budgets = vn.read(GAMES / "game-8.json"), range(1, 8)
    guided = vn.sweep(problem, budgets, merge="guided")
    assert [point.bound for point in guided.points] != guided.best_so_far
    alone = [vn.bound(problem, budget=budget).bound for budget in budgets]
    assert alone == sorted(alone) and (np.array(alone) >= guided.best_so_far).all()


@pytest.mark.slow
def test_merging_is_flat_on_the_workshop_and_splitting_climbs():
    problem = vn.read("workshop")
    for merge in ("guided", "paper"):
        result = vn.sweep(problem, merge=merge)
        assert {point.bound for point in result.points} == {result.hpr.bound}
        assert "the value 0" in result.flat.reason and "response gives 30" in result.flat.reason
        assert (result.flat.splitting, result.flat.strengthen, result.flat.budget) == (1, 1, 256)
    result = vn.sweep(problem)
    assert len({point.bound for point in result.points}) >= 4 and result.flat is None
    first = result.optimal_from
    assert f"The bound is the optimum from budget {first} on." in result.summary()
    reached = vn.bound(problem, budget=first)
    assert reached.is_optimum and vn.check(problem, reached.x, reached.y).feasible
    assert vn.bound(problem, budget=first - 1).bound < reached.bound == vn.solve(problem).objective


def test_an_exported_network_gives_the_bound_that_was_reported():
    problem = vn.read("workshop")
    exported = with_flow_rows(vn.approximate_network(problem, 4))
    assert vn.bound(exported, "hpr").bound == vn.bound(problem, budget=4).bound


def test_merging_again_fits_a_wider_partition_into_the_budget():
    problem = vn.generate("interdiction", 1, n=10)
    plain, merged = (vn.bound(problem, budget=3, merge=merge) for merge in ("split", "best"))
    assert merged.bound > plain.bound and merged.network.from_cells
    assert flow_bound(merged.network) == merged.bound


def test_a_budget_that_holds_the_exact_network_gives_it():
    assert vn.approximate_network(vn.read("climb"), 1000).exact


def test_points_come_in_the_order_asked_and_arrive_as_they_are_reached():
    seen = []
    result = vn.sweep(vn.read("workshop"), [8, 1, 2], progress=seen.append)
    assert [[p.budget for p in each.points] for each in seen] == [[], [1], [1, 2], [8, 1, 2]]
    assert result.points[0].bound > result.points[2].bound > result.points[1].bound


@pytest.mark.parametrize("solves", [0, 3, 9])
def test_a_time_limit_keeps_what_was_reached(solves, monkeypatch):
    step = splitting.Refinement.step

    def step_until_time_is_up(self, deadline):
        if self.solves >= solves:
            raise OutOfTime
        return step(self, deadline)

    monkeypatch.setattr(splitting.Refinement, "step", step_until_time_is_up)
    result = vn.sweep(vn.read("workshop"), [1, 4, 16, 64])
    curve = [result.hpr.bound, *(point.bound for point in result.points)]
    assert curve == sorted(curve) and result.points[-1].status == "time_limit"
    assert all(flow_bound(point.network) >= point.bound for point in result.points)
    assert curve[-1] > curve[0] or not solves
    assert result.flat.more_time and "time ran out at budget" in result.flat.reason
    with pytest.warns(UserWarning, match="time limit was reached"):
        assert max(vn.approximate_network(result.problem, 16, time_limit=60).widths) <= 16


def test_no_time_at_all():
    problem = vn.read("workshop")
    assert vn.bound(problem, budget=2, time_limit=0).status == "time_limit"
    assert vn.sweep(problem, [1, 2], time_limit=0).points[1].status == "time_limit"
    with pytest.raises(vn.InputError, match="time limit of 0 s ran out before a network"):
        vn.approximate_network(problem, 2, time_limit=0)


def test_the_work_and_the_cells_are_limited(monkeypatch):
    solves = []
    note = splitting.Refinement._note
    monkeypatch.setattr(
        splitting.Refinement, "_note", lambda *a, **k: solves.append(1) or note(*a, **k)
    )
    vn.bound(vn.generate("interdiction", 0, n=14), budget=2)
    assert len(solves) == 2 * stages.SOLVES_PER_NODE
    monkeypatch.setattr(limits, "MAX_CELLS", 12)
    assert not vn.bound(vn.read("workshop"), budget=64, merge="split").is_optimum


def test_an_lp_curve_never_falls_and_is_no_worse_than_guided():
    problem, budgets = vn.read("climb"), [1, 2, 3, 4]
    best, guided = (vn.sweep(problem, budgets, merge=m, lp=True) for m in ("best", "guided"))
    curve = [point.bound for point in best.points]
    assert curve == sorted(curve) and (np.array(curve) >= guided.best_so_far).all()
    assert not any(point.is_optimum for point in best.points)


def test_an_unbounded_problem_is_told_from_an_unbounded_relaxation():
    free = {"type": "continuous", "lower": None}
    unbounded = vn.Problem(A=[[1, 0]], B=[[1]], b=[0], d=[1], c=[1, 1], p=[0], x=[{}, free])
    assert vn.bound(unbounded, budget=4, merge="split").status == "unbounded"
    bounded = replace(unbounded, c=[1, 0], p=[-1], y=[{"type": "continuous"}])
    assert vn.bound(bounded, "hpr").status == "unbounded"
    assert vn.bound(bounded, budget=4, merge="split").bound == 0


def test_the_leaders_rows_tighten_a_merged_corner():
    fields = {"A": [[2, 2, 2]], "B": [[2]], "b": [6], "d": [-1], "c": [0, 0, 0], "p": [1]}
    fields |= {"Gx": [[1, 1, 1]], "Gy": [[0]], "h": [1], "leader_relations": ["<="]}
    problem = vn.Problem(**fields, relations=["<="], y=[{"type": "integer", "upper": 3}])
    for merge in ("guided", "split"):
        network = vn.approximate_network(problem, 1, merge=merge)
        assert network.terminal_values == [-2] and network.leader_feasible_only


def spy_on_max_min(monkeypatch):
    terminals, confinement = [], strengthening._confinement

    def spy(network, terminal, *rest):
        terminals.append(terminal)
        return confinement(network, terminal, *rest)

    monkeypatch.setattr(strengthening, "_confinement", spy)
    return terminals


def test_strengthening_goes_first_to_the_terminal_that_sets_the_bound(monkeypatch):
    problem, terminals = vn.read("workshop"), spy_on_max_min(monkeypatch)
    result = vn.sweep(problem, [8], merge="paper", strengthen="paths")
    built = vn.approximate_network(problem, 8, merge="paper", reduce=False)
    assert terminals[0] == built.path(result.hpr.x)[-1]


@pytest.mark.parametrize("seed", seeds(6))
def test_a_merge_rule_keeps_strengthened_values_for_the_next_budget(seed, monkeypatch):
    problem = problem_with_a_gap(300 + seed)
    models = Models(form_of(problem), Settings("guided", strengthen="paths"))
    first = build_network(models, 2, NEVER)[0]
    monkeypatch.setattr(MaxMin, "lower", lambda self, value, *rest: Lowered(value, True))
    second = build_network(models, 3, NEVER)[0]
    assert terminal_faults(Oracle(problem), second) == []
    assert second.values.max(initial=-math.inf) <= first.values.max(initial=-math.inf) + 1e-9


@needs_shared
@pytest.mark.parametrize(
    ("folder", "name"),
    [("general", "bmilplib_10_1"), ("general", "miblp_20_15_50_0110_10_1")]
    + [("interdiction", "2AP05-2"), ("interdiction", "K5010W01.KNP")],
)
def test_public_instances_reach_their_optimum(folder, name):
    rows = table(SHARED / folder / "reference.csv")
    optimum = next(float(row["optimum"]) for row in rows if row["name"] == name)
    result = vn.sweep(vn.read(SHARED / folder / f"{name}.mps"), [2, 16])
    assert result.points[-1].bound == pytest.approx(optimum, abs=1e-3)
    assert [flow_bound(p.network) for p in result.points] == [near(p.bound) for p in result.points]
