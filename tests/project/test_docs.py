"""The docs against the product: their links, their file names and their examples."""

import itertools
import re

import networkx as nx
import pytest
from helpers import ROOT
from oracle import Oracle

import valuenet.core as vn
from valuenet.core import glossary

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
ARCHITECTURE = (ROOT / "docs" / "architecture.md").read_text("utf-8")


def anchors(page):
    titles = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_each_link_leads_somewhere(page):
    for name, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists() and (not anchor or anchor in anchors(target)), (name, anchor)


def test_the_glossary_is_the_one_that_the_app_shows():
    assert (ROOT / "docs" / "glossary.md").read_text("utf-8") == glossary.as_markdown()


def test_each_file_on_the_map_exists():
    folders = [ROOT / name for name in ("core", "tests", "ui")]
    paths = [path.as_posix() for folder in folders for path in folder.rglob("*")]
    named = re.findall(r"`([\w/]+\.(?:py|js))`", ARCHITECTURE)
    assert [name for name in named if not any(p.endswith(f"/{name}") for p in paths)] == []


def example(page, heading):
    """Run the Python blocks under one heading of a page, and return the names that they define."""
    section = (ROOT / "docs" / page).read_text("utf-8").split(f"\n## {heading}\n")[1]
    names = {"vn": vn}
    for block in re.findall(r"```python\n(.*?)```", section.split("\n## ")[0], re.DOTALL):
        exec(block, names)
    return names


def test_the_example_of_a_merge_function_works():
    names = example("library.md", "Your own merge rule and order")
    points, optimum = names["curve"].points, Oracle(names["problem"]).optimum
    assert all(max(p.network.widths) <= p.budget and p.bound <= optimum for p in points)
    assert points[0].bound < points[-1].bound == optimum


def test_the_examples_of_numbers_and_responses_work():
    names = example("library.md", "A network as numbers")
    assert Oracle(vn.read("symmetry")).phi[tuple(names["x"].values())] == names["value"]
    assert example("library.md", "The follower's best response")["response"].feasible


def test_the_example_of_a_flow_model_works():
    names = example("models.md", "A flow model in your own model")
    oracle = Oracle(names["problem"])
    assert (names["model"].profit(), oracle.optimum, oracle.high_point) == (0, 0, 3)


def test_the_example_of_tolls_works():
    names = example("models.md", "Tolls on a networkx graph")
    roads, tolled = names["roads"], names["TOLLED"]

    def revenue(tolls):
        toll, total = dict(zip(tolled, tolls, strict=True)), 0
        for origin, destination, drivers in names["TRIPS"].values():
            options = []
            for path in nx.all_simple_edge_paths(roads, origin, destination):
                paid = sum(toll.get(road, 0) for road in path)
                options.append((paid + sum(roads.edges[road]["weight"] for road in path), -paid))
            total -= drivers * min(options)[1]
        return total

    best = max(map(revenue, itertools.product([k / 2 for k in range(21)], repeat=3)))
    found = [names["model"].toll[road].value for road in tolled]
    assert names["solution"].objective == revenue(found) == best == 380


def test_the_table_of_the_worked_example():
    problem, text = vn.read("symmetry"), (ROOT / "docs" / "method.md").read_text("utf-8")
    rows = re.findall(
        r"^\| ([01, ]+) \| \((.*)\) \| (\d\d) \| (\S+) \| \W*(\d)", text, re.MULTILINE
    )
    cases = [(x, *rest) for xs, *rest in rows for x in xs.split(", ")]
    assert len(cases) == 8
    for x, state, y, phi, cost in cases:
        x, y = list(map(int, x)), list(map(int, y))
        assert (problem.A @ x).tolist() == [int(s) for s in state.replace("−", "-").split(",")]
        named = {f"x{j}": v for j, v in enumerate(x, 1)}, {f"y{j}": v for j, v in enumerate(y, 1)}
        verdict = vn.check(problem, *named)
        assert verdict.feasible and verdict.objective == int(cost)
        assert problem.d @ y == int(phi.replace("−", "-"))


def test_the_bounds_of_the_worked_example():
    problem, options = vn.read("symmetry"), {"budget": 3, "merge": "paper", "order": "natural"}
    merged, stronger = (vn.bound(problem, strengthen=s, **options) for s in ("none", "paths"))
    assert (vn.bound(problem, "hpr").bound, vn.bound(problem).bound) == (0, 3)
    assert (merged.bound, merged.network.terminal_values) == (2, [-5, 0, 0])
    assert (stronger.bound, stronger.network.terminal_values) == (3, [-5, -2, 0])


def test_the_readmes_program_finds_the_optimum_of_its_problem(tmp_path, monkeypatch, capsys):
    blocks = re.findall(r"```(\w+)\n(.*?)```", PAGES[0].read_text("utf-8"), re.DOTALL)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "trucks.bilevel").write_text(dict(blocks)["text"], "utf-8")
    exec(dict(blocks)["python"], names := {})
    assert f"The optimum is {Oracle(names['problem']).optimum:g}." in capsys.readouterr().out


def test_the_examples_of_algebra_have_the_optima_of_their_plain_forms():
    page = (ROOT / "docs" / "formats.md").read_text("utf-8")
    problems = [vn.parse(text) for text in re.findall(r"```text\n(.*?)```", page, re.DOTALL)]
    assert [problem.warnings for problem in problems] == [()] * 3
    assert vn.solve(problems[0]).objective == -12
    assert [Oracle(problem).optimum for problem in problems[1:]] == [16, 3]
