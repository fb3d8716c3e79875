"""Every label, count, derivation, table and answer that a student reads, against brute force."""

import itertools
import random
import re
from dataclasses import replace

import highspy
import numpy as np
import pytest
import reading_back as read
from families import random_problem
from helpers import ALGEBRA, near, seeds
from oracle import Oracle, points
from reading_back import NUMBER, STATE, PrintedFollower
from trials import as_if_large

import valuenet.core as vn
from valuenet.core.bounds.settings import Settings
from valuenet.core.figures.paper.exports import export_scene
from valuenet.core.figures.scenes.comparison import reduced_view, side_by_side
from valuenet.core.figures.screens.listings import flow_listing, x_listing
from valuenet.core.lessons.questions import questions
from valuenet.core.lessons.variants import variant
from valuenet.core.views.hulls import about_hulls, hulls
from valuenet.core.views.networks import budget_view, exact_view, views_of
from valuenet.core.views.verdicts import explain_bound

HOMEWORK = vn.read(ALGEBRA / "homework.bilevel")
RULES = [Settings(rule) for rule in ("paper", "guided", "split", "best")]
RULES += [Settings("paper", strengthen="box"), Settings("best", strengthen="paths")]


def roughly(value):
    """Pictures show six digits, and always the first two decimals."""
    is_large = np.isscalar(value) and abs(value) > 1000
    return (
        None
        if value is None
        else pytest.approx(value, rel=0 if is_large else 1e-5, abs=0.0051 if is_large else 1e-7)
    )


SPARE_DIGITS = vn.Problem(
    c=[2, 1],
    p=[9, 8],
    d=[3, 1],
    A=[[1, 2]],
    B=[[4, 3]],
    b=[20],
    relations=["<="],
    follower_sense="max",
    x=[{}, {"type": "integer", "lower": 0, "upper": 2}],
    y=[{"type": "integer", "lower": 0, "upper": 2}] * 2,
)
"""Its constraint never binds within the bounds of x. It does where x2's digits spell 3."""


def integer_problem(seed):
    """Return a problem whose integers have ranges that are no power of two, and seldom start at 0.

    Its objective has a constant. Some of its constraints only just never bind, and some of the
    leader's bounds are written as constraints.
    """
    rng = random.Random(seed)

    def variables(*counts):
        lows = [rng.randint(-3, 2) for _ in counts]
        return [
            {"type": "integer", "lower": low, "upper": low + count - 1}
            for low, count in zip(lows, counts, strict=True)
        ]

    def numbers(count):
        return [rng.choice([-3, -2, -1, 1, 2, 3, 4, 5]) for _ in range(count)]

    x = variables(rng.choice([2, 3]), rng.choice([3, 5, 6]))
    y = variables(3, rng.choice([2, 3, 5]))
    rows, sides = [numbers(4) for _ in range(rng.randint(1, 2))], []
    for row in rows:
        most = sum(max(a * v["lower"], a * v["upper"]) for a, v in zip(row, x + y, strict=True))
        sides.append(most - rng.choice([-1, 0, 2, 8, 16, 24]))
    leader = {}
    if rng.random() < 0.3:
        leader = {"Gx": [[0, 1]] * 2, "Gy": [[0, 0]] * 2, "leader_relations": [">=", "<="]}
        leader["h"] = [x[1]["lower"], x[1]["upper"]]
        x[1] = x[1] | {"lower": x[1]["lower"] - 1, "upper": x[1]["upper"] + 4}
    return vn.Problem(
        c=numbers(2),
        p=numbers(2),
        d=[a * rng.choice([1, 1, 1_000_001]) for a in numbers(2)],
        A=[row[:2] for row in rows],
        B=[row[2:] for row in rows],
        b=sides,
        relations=["<="] * len(rows),
        x=x,
        y=y,
        constant=rng.choice([-7, 2.5, 100]),
        leader_sense=rng.choice(["min", "max"]),
        follower_sense=rng.choice(["min", "max"]),
        **leader,
    )


def problem_of(seed):
    if seed % 2:
        return integer_problem(seed)
    return random_problem(3000 + seed) if seed else HOMEWORK


class Brute:
    """The oracle's answers by the variables that the follower feels; the others are at 0."""

    def __init__(self, problem):
        self.problem, self.oracle, A = problem, Oracle(problem), problem.A.toarray()
        self.rows, self.A = A.any(axis=1), A[A.any(axis=1)]
        self.phi = {self.felt(x): phi for x, phi in self.oracle.phi.items()}
        self.allowed = {self.felt(x) for x in self.oracle.allowed}
        self.worst = max if problem.follower_sense == "min" else min
        self.best = min if problem.leader_sense == "min" else max

    def felt(self, x):
        return tuple(value if j in self.problem.linking else 0 for j, value in enumerate(x))

    def at(self, state):
        return [x for x in self.phi if np.allclose(self.A @ x, state)]

    def corner(self, low, high):
        relations = np.array(self.problem.relations)[self.rows]
        return np.where(relations == "<=", high, low)

    def phi_at(self, state):
        """Also at a state that no x has."""
        b = self.problem.b.copy()
        b[self.rows] -= state
        found = [self.problem.d @ y for y in points(self.problem.y) if self.meets(y, b)]
        return (min if self.problem.follower_sense == "min" else max)(found, default=None)

    def meets(self, y, b):
        return holds(self.problem.B @ y, self.problem.relations, b)


def holds(left, relations, sides):
    spare = zip(left - sides, relations, strict=True)
    return all({">=": s > -1e-7, "<=": s < 1e-7, "=": abs(s) < 1e-7}[r] for s, r in spare)


def ways_to_nodes(network, brute):
    """For each node, each x that reaches it, with its arcs so far and the state that they make."""
    ways = {}
    for x in brute.phi:
        if (bits := network.bits(x)) is not None:
            so_far = np.array(brute.felt(network.form.least[: len(x)]), float)
            for depth, node in enumerate(network.path(x)):
                ways.setdefault(f"{depth}:{node}", []).append(
                    (x, (*bits[:depth],), brute.A @ so_far)
                )
                if depth < len(bits):
                    so_far[network.layers[depth].variable] += (
                        bits[depth] * network.layers[depth].weight
                    )
    return ways


def check_the_follower(paragraphs, brute, state):
    """The problem that is printed is the one at this state, and the answer is a best one."""
    printed = PrintedFollower(
        next(p for p in paragraphs if p.startswith("At this state")), brute.problem.y
    )
    if state is not None:
        assert printed.best == roughly(brute.phi_at(state))
    text = " ".join(paragraphs)
    if printed.best is None:
        assert "No y meets these constraints" in text
        return None
    y, worth = re.search(rf"best response is (.*), with objective value {NUMBER}", text).groups()
    assert printed.allows(read.values(y))
    assert printed.worth(read.values(y)) == roughly(printed.best) == roughly(read.number(worth))
    return printed.best


def check_derivation(node, network, brute, covered):
    text, value = " ".join(node.derivation), read.number(node.value)
    phis = [brute.phi[x] for x in covered if brute.phi[x] is not None]
    assert brute.worst([*phis, value]) == roughly(value)
    if node.relation == "φ =":
        assert phis == [roughly(value)] * len(covered)
    if network.kind == "reduced":
        state = read.state(re.search(rf"is A x = {STATE}", text)[1])
        assert any(network.value(x) == roughly(value) for x in brute.at(state))
        states = {tuple((brute.A @ x).round(7)) for x in covered}
        assert "Several states" in text or len(states) <= 1
        assert check_the_follower(node.derivation, brute, state) == roughly(value)
    elif network.from_cells and not covered:
        assert text.startswith("No feasible x ends here")
    elif network.from_cells:
        count = re.search(r"(One|\d+) (feasible )?leader decisions? end", text)[1].replace(
            "One", "1"
        )
        x, state = re.search(rf"(?:worst at|here:) (.*), where A x = {STATE}", text).groups()
        x = tuple(read.values(x).get(v.name, 0) for v in brute.problem.x)
        assert int(count) == len(covered) and x in covered
        assert read.state(state) == roughly(brute.A @ x)
        assert check_the_follower(node.derivation, brute, brute.A @ x) == roughly(brute.worst(phis))
        assert ("is weaker" in text) == (value != roughly(brute.worst(phis)))
    else:
        low, high = read.box(re.search(rf"is A x = {STATE}", text)[1])
        named = re.findall(rf"(?:state is A x =|corner is|tighter than) {STATE}", text)
        if named and "tighter than" not in text:
            assert read.state(named[0]) == roughly(brute.corner(low, high))
        corner = read.state(named[-1]) if named and "An equation" not in text else None
        if "tighter than" in text and corner is not None:
            for state in [brute.A @ x for x in brute.allowed.intersection(covered)]:
                tightest = brute.corner(np.minimum(state, corner), np.maximum(state, corner))
                assert tightest == roughly(corner)
        phi = check_the_follower(node.derivation, brute, corner)
        assert phi is None or "Max-min" in text or phi == roughly(value)
        assert "another way" not in text


def check_picture(view, brute):
    network, scene = view.network, export_scene(view)
    ways = ways_to_nodes(network, brute)
    is_partial = network.from_cells or network.leader_feasible_only
    for node in scene.nodes:
        text, here = " ".join(node.details), ways.get(node.id, [])
        covered = [way for way in here if way[0] in brute.allowed or not is_partial]
        paths = int(re.search(r"(\d+) paths? leads? here", text)[1])
        taken = re.search(r"used by a feasible x: (\w+)", text)
        assert paths == len({bits for _, bits, _ in here})
        assert (int(taken[1].replace("none", "0")) if taken else paths) == len(
            {bits for _, bits, _ in covered}
        )
        low, high = read.box(re.search(rf"A x = {STATE}", text)[1])
        states = np.array([state for *_, state in covered])
        if covered:
            assert (low <= states + 1e-7).all() and (states <= high + 1e-7).all()
        if covered and network.from_cells:
            assert (low, high) == (roughly(states.min(axis=0)), roughly(states.max(axis=0)))
        if node.value:
            check_derivation(node, network, brute, [x for x, *_ in covered])
    for arc in scene.arcs if is_partial else ():
        on_it = [x for x, bits, _ in ways.get(arc.target, []) if bits[-1] == arc.bit]
        on_it = [x for x in on_it if network.value(x) is not None]
        from_here = {x for x, *_ in ways.get(arc.source, [])}
        assert arc.is_unused == (not brute.allowed & from_here & set(on_it))


def check_verdict(point, brute):
    problem, text = brute.problem, explain_bound(point).gist
    if point.x is None:
        assert "has no solution" in text and brute.oracle.optimum is None
        return
    x, y = tuple(point.x.values()), tuple(point.y.values())
    if "is a best response" in text:
        assert brute.oracle.solutions[x, y] == near(brute.oracle.optimum) == near(point.bound)
        return
    pattern = rf"objective is {NUMBER} .* can get {NUMBER} with (.*)\. The .* requires {NUMBER} or"
    relaxed, best, own, terminal = re.search(pattern, text).groups()
    relaxed, terminal, best = map(read.number, (relaxed, terminal, best))
    own = np.array([read.values(own).get(v.name, 0) for v in problem.y])
    assert relaxed == roughly(problem.d @ y) != best and brute.worst(relaxed, terminal) == terminal
    assert best == roughly(brute.oracle.phi[x]) == roughly(problem.d @ own)
    assert brute.meets(own, problem.b - problem.A @ x)


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(30))
def test_labels_counts_and_derivations(seed):
    problem = problem_of(seed)
    brute = Brute(problem)
    exact = exact_view(problem, "state", "natural")
    check_picture(exact, brute)
    for view in (reduced_view(exact), exact_view(problem, "reduced", "natural")):
        ends = ways_to_nodes(view.network, brute)
        for node in [node for node in export_scene(view).nodes if node.value]:
            check_derivation(node, view.network, brute, [x for x, *_ in ends[node.id]])
    for k, settings in enumerate(RULES):
        with as_if_large(listed=(seed + k) % 3 > 0, many_digits=False):
            view = budget_view(problem, 1 + (seed // 2 + k) % 4, settings)
            check_picture(view, brute)
            check_verdict(view.bound, brute)


@pytest.mark.parametrize("budget", [1, 2, 3])
def test_a_corner_that_only_spare_digits_reach_moves_in(budget):
    view = budget_view(SPARE_DIGITS, budget, Settings("paper", "natural"))
    check_picture(view, Brute(SPARE_DIGITS))
    assert not view.network.leader_feasible_only


def test_bounds_that_are_written_as_constraints_give_no_needless_digit():
    x, y = [{"type": "integer", "upper": 20}], [{"type": "integer", "lower": -9, "upper": 12}]
    leader = {"Gx": [[1]], "Gy": [[0]], "leader_relations": ["<="], "h": [4]}
    follower = {"d": [-1], "A": [[1]], "B": [[1]], "relations": ["<="], "b": [12]}
    problem = vn.Problem(c=[-1], p=[2], x=x, y=y, **leader, **follower)
    network = vn.state_network(problem)
    assert [layer.label for layer in network.layers] == ["x1 +4", "x1 +2", "x1 +1"]
    assert network.leader_feasible_only and vn.solve(problem).objective == Oracle(problem).optimum
    assert "covers x1 from 0 to 4. No other x is feasible." in x_listing(problem)["about"]
    loose = replace(problem, y=[{"type": "integer", "upper": 8}])  # y is 8 for all x up to 4
    assert vn.check(loose, {"x1": 7}, {"y1": 0}).best_follower_objective == -5


def test_a_tie_is_not_hidden():
    said = explain_bound(vn.bound(vn.read("tolls"))).gist
    assert "a best response, and any tie is broken in the leader's favour" in said


@pytest.mark.parametrize(("name", "has_area"), [("weak-indicator", True), ("smugglers", False)])
def test_the_hulls_text_promises_an_area_only_if_one_is_drawn(name, has_area):
    found = hulls(vn.read(name))
    assert any(low != near(high) for low, high in found.indicator) == has_area
    assert ("allows an area" in about_hulls(found)) == has_area


def test_the_split_network_of_the_homework_has_no_false_counterpart():
    exact, split = exact_view(HOMEWORK, "state", "natural"), Settings("split", "natural")
    panes = side_by_side([exact, budget_view(HOMEWORK, 3, split)])
    values = [
        {n.id: read.number(n.value) for n in s.nodes if n.value} for s in panes.scenes.values()
    ]
    ends = [(a, b) for a, b in panes.links if a in values[0] and b]
    assert ends and all(values[0][a] >= values[1][b] for a, b in ends)
    assert "the 35 feasible x (of 48)" in " ".join(panes.notes)
    unused = [arc for arc in next(iter(panes.scenes.values())).arcs if arc.is_unused]
    brute, network = Brute(HOMEWORK), exact.network
    taken = {
        (f"{depth}:{node}", bit)
        for x in brute.allowed
        for depth, (node, bit) in enumerate(zip(network.path(x), network.bits(x), strict=False))
    }
    assert len(unused) == sum((arcs >= 0).sum() for arcs in network.children) - len(taken) > 0
    assert not taken & {(arc.source, arc.bit) for arc in unused}


@pytest.mark.parametrize("name", ["tolls", "three-shops"])
@pytest.mark.parametrize("pessimistic", [False, True])
def test_derivations_with_prices_followers_and_ties(name, pessimistic):
    problem = replace(vn.read(name), pessimistic=pessimistic)
    views = [exact_view(problem, "state", "natural"), budget_view(problem, 3, RULES[0])]
    views += views_of(vn.bound(problem, budget=3), 10).values()
    checked = 0
    for view in views:
        present = {v.name for v in view.network.form.problem.y}
        own = [v for v in problem.y if v.name in present]
        for node in [node for node in export_scene(view).nodes if node.value][:6]:
            text = " ".join(node.derivation)
            for paragraph in [
                p for p in node.derivation if re.match("At this state the follower m", p)
            ]:
                best = PrintedFollower(paragraph, own).best
                worth = re.search(rf"with objective value {NUMBER}", text)
                assert best == roughly(worth and read.number(worth[1]))
                assert best is None or "weaker" in text or best == read.number(node.value)
                checked += 1
    assert checked >= 7


@pytest.mark.parametrize("seed", seeds(30))
def test_the_table_of_every_x(seed):
    problem = problem_of(seed)
    brute = Brute(problem)
    with as_if_large(listed=seed % 4 < 2):
        listing = x_listing(problem)
    seen = set()
    for row in listing["rows"]:
        felt, state, y, phi, cost = row["cells"]
        x = np.zeros(len(problem.x), int)
        x[problem.linking] = [*map(read.number, felt.split())]
        x = tuple(x.tolist())
        seen.add(x)
        assert read.state(state) == roughly(brute.A @ x)
        assert (read.number(phi) if phi else None) == roughly(brute.phi[x])
        costs = [c for (own, _), c in brute.oracle.solutions.items() if brute.felt(own) == x]
        if costs:
            assert read.number(cost.lstrip("★ ")) == near(brute.best(costs))
            assert ("★" in cost) == (brute.best(costs) == near(brute.oracle.optimum))
        else:
            assert cost == ("a leader constraint is violated" if phi else "")
        if phi:
            y = np.array([*map(read.number, y.split())])
            assert brute.meets(y, problem.b - problem.A @ x) and problem.d @ y == roughly(
                brute.phi[x]
            )
    covered = set(brute.phi)
    for name, *ends in re.findall(rf"(x\d) from {NUMBER} to {NUMBER}", listing["about"]):
        low, high = map(read.number, ends)
        covered = {x for x in covered if low <= x[int(name[1]) - 1] <= high}
    assert brute.allowed <= seen == covered and len(seen) == len(listing["rows"])
    assert ("★" in listing["rows"][0]["cells"][-1]) == (brute.oracle.optimum is not None)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["tolls", "three-shops", "continuous", "long-climb"])
@pytest.mark.parametrize("pessimistic", [False, True])
def test_the_optimal_x_is_on_top(name, pessimistic):
    problem = replace(vn.read(name), pessimistic=pessimistic)
    if name == "continuous" and pessimistic:
        with pytest.raises(vn.InputError, match="of this pessimistic follower is worst"):
            x_listing(problem)
    else:
        cost = x_listing(problem)["rows"][0]["cells"][-1]
        assert read.number(cost.removeprefix("★ ")) == near(vn.solve(problem).objective)


def solved_as_printed(listing):
    model, variables = highspy.Highs(), {}
    model.silent()
    model.setOptionValue("presolve", "off")
    model.setOptionValue("mip_rel_gap", 0)
    model.setOptionValue("mip_feasibility_tolerance", 1e-9)  # some coefficients are millions
    (aim, objective), *rows, (_, ranges) = (row["cells"] for row in listing["rows"])
    for line in ranges.split("\n"):
        names, span = line.split(" ∈ ")
        low, high = map(read.number, re.split(r"\.\.|, ", span.strip("[]")))
        add = model.addIntegral if ".." in span else model.addVariable
        variables |= {name: add(low, high) for name in names.split(", ")}
    variables[""] = model.addVariable(1, 1)

    def linear(text):
        terms = read.terms(text).items()
        return sum((a * variables[name] for name, a in terms), 0 * variables[""])

    for _, row in rows:
        left, relation, side = re.fullmatch(r"(.*) ([≤≥=]) (.*)", row).groups()
        more = linear(left) - read.number(side)
        if read.terms(left):
            model.addConstr({"≥": more >= 0, "≤": more <= 0, "=": more == 0}[relation])
    {"minimise": model.minimize, "maximise": model.maximize}[aim](linear(objective))
    assert model.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return model.getObjectiveValue()


@pytest.mark.parametrize("seed", seeds(16))
def test_the_printed_flow_model_gives_the_bound(seed):
    problem, settings = problem_of(seed), RULES[seed // 2 % len(RULES)]
    point = budget_view(problem, 1 + seed // 2 % 4, settings).bound
    listing = flow_listing(problem, settings, point)
    if point.status == "optimal":
        assert solved_as_printed(listing) == near(point.bound)
    edges = listing["picture"]["panes"][0]["edges"]
    names = {
        f"{e['from']}/{e['bit']}": (e["looks"][0][1]["label"], e["from"], e["to"]) for e in edges
    }
    role = ""
    for row in listing["rows"][:-1]:
        role, lights = row["cells"][0] or role, row["lights"].split()
        arcs = [names[light] for light in lights if "/" in light]
        assert {name for name, *_ in arcs} == set(re.findall(r"\bω\d+", row["cells"][1]))
        if role == "flow out equals flow in":
            assert {n for n, *ends in names.values() if lights[0] in ends} == {a[0] for a in arcs}


def states_in(question, pattern):
    text = " ".join(question.prompt).replace("\N{NO-BREAK SPACE}", " ")
    return [read.state(found) for found in re.search(pattern, text).groups()]


def check_phi(question, brute):
    (state,) = states_in(question, rf"at the state {STATE}")
    assert question.blanks[0][1] == near(brute.phi[brute.at(state)[0]])
    check_the_follower(question.derivation, brute, state)


def check_symmetry(question, brute):
    """From the values that the question gives, which are checked first."""
    text = " ".join(question.prompt).replace("\N{NO-BREAK SPACE}", " ")
    (shift,), (first,) = (states_in(question, rf"{word} {STATE}") for word in ("adds", "with"))
    given = re.findall(rf"φ(\([^)]*\)) = {NUMBER}", text)
    for state, value in given:
        assert read.number(value) == roughly(brute.phi[brute.at(read.state(state))[0]])
    for state in re.findall(r"φ(\([^)]*\)) = the answer to question 1", text):
        given.append((state, brute.phi[brute.at(read.state(state))[0]]))
    given = [(state, read.number(str(value))) for state, value in given]
    missing = [(read.state(s), arc) for s, arc in re.findall(rf"{STATE} has no (\w+) arc", text)]

    def future(node):
        for bit, arc in enumerate(("dashed", "solid")):
            if any(np.allclose(node, state) and arc == which for state, which in missing):
                yield None
            else:
                yield next(v for s, v in given if np.allclose(read.state(s), node + bit * shift))

    for label, is_right in question.options:
        assert is_right == ([*future(read.state(label))] == [*map(roughly, future(first))])


def check_merge(question, brute):
    pair = states_in(question, rf"terminals {STATE} and {STATE}")
    low, high, (*ends, (_, value)) = np.minimum(*pair), np.maximum(*pair), question.blanks
    assert all(map(brute.at, pair))
    assert [end for _, end in ends] == roughly([*itertools.chain(*zip(low, high, strict=True))])
    is_torn = ((np.array(brute.problem.relations)[brute.rows] == "=") & (low < high)).any()
    assert value == near(None if is_torn else brute.phi_at(brute.corner(low, high)))
    assert check_the_follower(question.derivation, brute, None) == roughly(value)


def check_bound(question, brute):
    problem, pair = brute.problem, states_in(question, rf"terminals {STATE} and {STATE}")
    merged, costs = brute.phi_at(brute.corner(np.minimum(*pair), np.maximum(*pair))), []
    if "φ at the tightest corner" not in question.prompt[0]:
        assert states_in(question, rf"the value {STATE}")[0] == roughly(merged)
    for x, y in itertools.product(points(problem.x), points(problem.y)):
        is_merged = any(np.allclose(brute.A @ x, state) for state in pair)
        limit = merged if is_merged else brute.oracle.phi[x]
        is_feasible = brute.meets(y, problem.b - problem.A @ x) and holds(
            problem.Gx @ x + problem.Gy @ y, problem.leader_relations, problem.h
        )
        if is_feasible and brute.oracle.follower_sign * (problem.d @ y - limit) < 1e-7:
            costs.append(problem.c @ x + problem.p @ y + problem.constant)
    assert question.blanks[0][1] == near(brute.best(costs))


def check_that_no_prompt_gives_an_earlier_answer(asked, brute):
    def corner(question):
        pair = states_in(question, rf"terminals {STATE} and {STATE}")
        return brute.corner(np.minimum(*pair), np.maximum(*pair))

    by_title = {question.title: question for question in asked}
    secrets = states_in(asked[0], rf"at the state {STATE}")
    if question := by_title.get("Symmetric nodes"):
        text = " ".join(question.prompt).replace("\N{NO-BREAK SPACE}", " ")
        given = re.findall(rf"φ(\([^)]*\)) = {NUMBER}", text)
        assert not any(np.allclose(read.state(state), secrets[0]) for state, _ in given)
    if (question := by_title.get("The bound")) and "gets the value" in question.prompt[0]:
        secrets.append(corner(by_title["A merge"]))
        is_torn = by_title["A merge"].blanks[-1][1] is None
        assert not any(np.allclose(corner(question), state) for state in secrets[: 2 - is_torn])


CHECKS = {"The value at a state": check_phi, "Symmetric nodes": check_symmetry}
CHECKS |= {"A merge": check_merge, "The bound": check_bound}


@pytest.mark.parametrize("seed", seeds(40))
def test_every_answer_is_true(seed):
    problem = variant(HOMEWORK, seed) if seed % 8 == 1 else problem_of(seed)
    brute = Brute(problem)
    if all(phi is None for phi in brute.phi.values()):
        with pytest.raises(vn.InputError, match="no questions can be made"):
            questions(problem)
        return
    with as_if_large(listed=seed % 4 > 0 or not seed):
        asked = questions(problem)
    assert asked and (seed % 8 > 1 or seed > 1 or len(asked) == 4)
    for question in asked:
        CHECKS[question.title](question, brute)
    check_that_no_prompt_gives_an_earlier_answer(asked, brute)


@pytest.mark.parametrize("name", ["knapsack", "merging", "symmetry", "weak-indicator"])
def test_a_small_sample_keeps_its_answers_to_itself(name):
    check_that_no_prompt_gives_an_earlier_answer(questions(vn.read(name)), Brute(vn.read(name)))


@pytest.mark.parametrize(
    "problem", [HOMEWORK, *map(vn.read, ["tolls", "three-shops", "smugglers"])]
)
def test_a_seed_gives_a_problem_of_the_same_size(problem):
    drawn = [variant(problem, seed) for seed in range(4)]
    assert len({replace(each, name="") for each in drawn}) == 4 and variant(problem, 2) == drawn[2]
    for each in drawn:
        assert (each.x, each.y, each.followers) == (problem.x, problem.y, problem.followers)
        for key in ("A", "B", "Gx", "Gy"):
            assert (getattr(each, key).sign() != getattr(problem, key).sign()).nnz == 0
        assert vn.solve(each).objective != vn.bound(each, "hpr").bound
