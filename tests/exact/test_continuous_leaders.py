"""Leaders that no network can hold: continuous linking variables, and integers without an end."""

import math
import random
from dataclasses import replace

import pytest
import trials
from families import Draft, any_follower, integer, small
from helpers import CASES, PUBLIC, STALLS, near, seeds, table
from oracle import Oracle
from vertices import NUMBERS, Vertices, linear_problem

import valuenet.core as vn
from valuenet.core.exact.general import complementarity
from valuenet.core.exact.ranges import within
from valuenet.core.processes.clock import NEVER
from valuenet.core.solvers import LinearModel, ask, claims
from valuenet.core.solvers.proof import prove
from valuenet.core.solvers.radius import radius_of_optima
from valuenet.core.views.plane import plane
from valuenet.core.views.ranges import offered_ranges

JUMP = vn.read(PUBLIC / "jump-mibs-example1.json")


def free(kind, lower=None, upper=None):
    return [{"type": kind, "lower": lower, "upper": upper}]


@pytest.mark.parametrize("row", table(PUBLIC / "expected.csv"), ids=lambda row: row["file"])
def test_published_optimum(row):
    problem = vn.read(PUBLIC / row["file"], PUBLIC / row["aux"] if row["aux"] else None)
    result = vn.solve(problem)
    assert (result.status, result.objective, result.gap) == (
        "optimal",
        near(float(row["optimum"])),
        0,
    )
    assert result.problem == problem and vn.check(problem, result.x, result.y).feasible


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(16))
@pytest.mark.parametrize("kind", NUMBERS)
def test_against_vertex_enumeration(kind, seed):
    problem, numbers = linear_problem(kind, seed)
    assert trials.try_linear(problem, Vertices(problem, numbers)) == []


@pytest.mark.parametrize("seed", [514, 542])
def test_check_where_a_last_digit_is_worth_much_to_the_follower(seed):
    problem, numbers = linear_problem("wide", seed)
    assert trials.check_faults(problem, Vertices(problem, numbers)) == []


@pytest.mark.parametrize("size", [10**3, 10**7, 10**11])
def test_no_multiplier_is_too_large(size):
    """Pineda and Morales's trap: a guessed big-M on the multiplier, or on y, gives 1."""
    problem = replace(vn.read(PUBLIC / "pineda-morales.json"), A=[[size]], b=[size])
    result = vn.solve(problem)
    assert (result.status, result.x, result.y) == ("optimal", {"x": 2}, {"y": size})


def test_check_knows_a_best_answer_by_its_printed_digits():
    problem = vn.read(PUBLIC / "basb-b1984.json")
    assert vn.check(problem, {"x": 0.888889}, {"y": 2.222222}).feasible
    verdict = vn.check(problem, {"x": 2}, {"y": 0})
    assert verdict.best_follower_objective == -2.5 and "not choose this y" in verdict.faults[0]
    assert "f1 is violated" in vn.check(problem, {"x": 0.88}, {"y": 2.22}).faults[0]


def test_infeasible_and_unbounded_are_told_apart():
    sides = {"x": free("continuous", 0), "y": free("continuous", 0)}
    climbing = vn.Problem(A=[[1]], B=[[-1]], b=[0], c=[0], p=[-1], d=[-1], **sides)
    assert vn.solve(climbing).status == "unbounded"
    assert vn.solve(replace(climbing, d=[1])).objective == 0
    result = vn.solve(
        replace(
            climbing, d=[1], Gx=[[0]], Gy=[[1]], h=[1], leader_relations=None, leader_row_names=None
        )
    )
    assert result.status == "infeasible" and "every best response" in result.cause


def test_a_search_that_is_stopped_keeps_a_solution_and_a_proven_bound(monkeypatch):
    whole = vn.generate("interdiction", n=8)
    x, y = ([replace(v, type="continuous") for v in side] for side in (whole.x, whole.y))
    problem = replace(whole, x=x, y=y)
    optimum = vn.solve(problem).objective

    def interrupt(now):
        if now.gap is not None:
            raise KeyboardInterrupt

    monkeypatch.setattr(complementarity, "_REPORT_SECONDS", 0)
    result = vn.solve(problem, progress=interrupt)
    assert result.status == "interrupted" and result.bound < optimum <= result.objective
    assert vn.solve(problem, time_limit=0).status == "time_limit"


def test_each_refusal_names_the_grid():
    mixed, linear = vn.read(CASES / "continuous-linking.json"), vn.read("bard-linear")
    for refused in (
        lambda: vn.solve(mixed),
        lambda: vn.check(mixed, {}, {}),
        lambda: vn.bound(linear, budget=2),
        lambda: vn.state_network(linear),
        lambda: vn.solve(linear, method="paper"),
    ):
        with pytest.raises(vn.InputError, match=r"(price|x) is continuous.*--grid.*gridded\("):
            refused()


def endless_problem(seed):
    """x lacks a bound, and each step away from 0 costs the leader, so an optimum is near."""
    rng = random.Random(f"endless {seed}")
    draft = Draft(rng, [integer(0, None)], any_follower(rng), small(rng)).add_rows(equal=0)
    draft.cost[0], draft.senses[0] = rng.randint(2, 6), "min"
    for row in draft.rows + draft.leader_rows:  # no row may end x's range
        row[0][0] = (abs(row[0][0]) + 1) * (1 if row[1] == ">=" else -1)
    return draft.finished()[0]


@pytest.mark.parametrize("seed", seeds(12))
def test_an_integer_without_an_end(seed):
    problem = endless_problem(seed)
    optimum, reports = Oracle(within(problem, {0: (0, 150)})).optimum, []
    if optimum is None:
        pytest.skip("with no solution there is no cost to bound x")
    result = vn.solve(problem, progress=reports.append)
    assert (result.status, result.objective) == ("optimal", near(optimum))
    assert all(now.bound is None or now.bound <= optimum + 1e-9 for now in reports)
    assert vn.check(problem, result.x, result.y).feasible


def test_an_optimum_far_from_the_first_solution():
    """The follower takes y = max(0, 1000 − x), and each y costs the leader two."""
    sides = {"x": free("integer", 0), "y": free("integer", 0, 2000)}
    problem = vn.Problem(A=[[1]], B=[[1]], b=[1000], c=[1], p=[2], d=[1], **sides)
    assert vn.solve(problem).x == {"x1": 1000}
    greedy = replace(problem, A=[[-1]], b=[-1000], relations=["<="], d=[-1], p=[-2], B=[[1]])
    assert vn.solve(greedy).x == {"x1": 3000}


def test_where_no_cost_bounds_x_the_refusal_says_so():
    """The leader would like y = 5 at any x, and the follower never gives it."""
    sides = {"x": free("integer", 0), "y": free("integer", 0, 5)}
    problem = vn.Problem(A=[[1]], B=[[1]], b=[0], c=[0], p=[-1], d=[1], **sides)
    with pytest.raises(vn.InputError, match="x1 .* lacks an upper bound.* objective 0"):
        vn.solve(problem)
    assert not offered_ranges(problem).holds_an_optimum
    assert vn.solve(replace(problem, y=free("continuous", 0, 5))).objective == 0


def test_a_search_along_a_line_of_integers_ends():
    result = vn.solve(vn.read(STALLS / "endless_integers.json"), time_limit=100)
    assert (result.status, result.objective) == ("optimal", 2)


@pytest.mark.slow
def test_a_search_that_cannot_end_asks_for_bounds(monkeypatch):
    monkeypatch.setattr(complementarity, "_PATIENT_VISITS", 200)
    A = [[-2000, 2000], [2000, -2000], [0, 0]]
    problem = replace(vn.read(STALLS / "endless_integers.json"), A=A, b=[-1000, 1000, -1])
    words = r"the integer variable x\d.* objective 1001.* Give this variable a lower and an upper"
    with pytest.raises(vn.InputError, match=words):
        vn.solve(problem)
    assert vn.solve(problem, time_limit=1).status == "time_limit"


def between_two_steps(weights, step):
    """weights·x is a multiple of `step`, and must lie between two such."""
    count = len(weights)
    lower, upper = [*[-math.inf] * count, 0.25], [*[math.inf] * count, 0.75]
    model = LinearModel([0] * (count + 1), lower, upper, [*[True] * count, False])
    model.add_row(range(count + 1), [*(step * w for w in weights), step], 0, 0)
    return model


def test_a_proof_over_integers_without_bounds_ends():
    assert prove(between_two_steps([1, -1], 2), None, NEVER, 5_000).status == "infeasible"


def test_an_engine_gets_a_box_or_is_stopped(monkeypatch):
    def stall_unless_boxed(model, deadline, *more):
        if max(model.upper) < math.inf:
            return claims.Claim("infeasible", math.inf)
        deadline._seconds = 0
        return claims.Claim("time_limit")

    monkeypatch.setattr(claims, "_ask", stall_unless_boxed)
    assert ask(between_two_steps([1, -1], 2), NEVER).status == "infeasible"
    falling = between_two_steps([1, -1], 2)
    falling.cost[0] = -1  # a box would hide that it may be unbounded
    for model in (between_two_steps([1, -1], 2 * 10**7), falling):
        with pytest.raises(vn.InputError, match="may never end.* a lower and an upper bound"):
            ask(model, NEVER)


@pytest.mark.parametrize("seed", seeds(20))
def test_the_nearest_optimum_lies_within_the_radius(seed):
    """a x = b y + 1 with no common factor: the least such x can be nearly as large as b."""
    rng = random.Random(seed)
    a, b = rng.sample([3, 7, 11, 16, 25, 29], 2)
    least = rng.randint(0, 50)
    model = LinearModel([1, 0], [least, -math.inf], [math.inf] * 2, [True] * 2)
    model.add_row([0, 1], [a / 4, -b / 4], 1 / 4, 1 / 4)
    x = next(x for x in range(least, least + b) if (a * x - 1) % b == 0)
    assert max(x, (a * x - 1) // b) <= radius_of_optima(model) < math.inf
    assert prove(model, None, NEVER).bound == x


def test_the_range_offered_for_a_network_keeps_the_optimum():
    with pytest.raises(vn.InputError, match="lacks a lower bound"):
        vn.bound(JUMP)
    offer = offered_ranges(JUMP)
    assert offer.holds_an_optimum and all(map(math.isfinite, offer.ranges[0]))
    assert vn.bound(within(JUMP, offer.ranges)).bound == -53
    assert offered_ranges(vn.read("moore-bard")).ranges == {}


def test_the_textbook_pictures():
    found = plane(vn.read("moore-bard"))
    assert [(a.x, a.least) for a in found.responses] == [
        (1, 2),
        (2, 2),
        *((x, 1) for x in range(3, 9)),
    ]
    assert (found.high_point, found.high_point_value, len(found.lattice)) == ((2, 4), -42, 16)
    assert (found.solution.objective, found.solution.x) == (-22, {"x": 2})
    found = plane(vn.read("bard-linear"))
    assert {(round(x, 9), round(y, 9)) for x, y in found.region} == {(1, 2), (2, 1), (4, 4), (3, 6)}
    assert all(a.least == near(max(3 - a.x, 1.5 * a.x - 2)) for a in found.responses)
    assert (found.high_point_value, found.solution.objective) == (-21, -12)
    answers = plane(vn.read(PUBLIC / "mersha-dempe.json")).responses
    assert all(a.is_feasible == (a.x < 3 or a.x > 8) for a in answers if a.x not in (3, 8))
