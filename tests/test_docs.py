"""The docs against the product: their links, their file names and their examples."""

import re

import numpy as np
import pytest
from helpers import ROOT
from oracle import Oracle

import valuenet.core as vn
from valuenet.core.bounds.settings import NETWORK_RULES
from valuenet.core.network import merge_rules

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


def test_each_file_on_the_map_exists():
    folders = [ROOT / name for name in ("core", "tests", "ui")]
    paths = [path.as_posix() for folder in folders for path in folder.rglob("*")]
    named = re.findall(r"`([\w/]+\.(?:py|js))`", ARCHITECTURE)
    assert [name for name in named if not any(p.endswith(f"/{name}") for p in paths)] == []


def enter_rule(monkeypatch, rule):
    monkeypatch.setitem(merge_rules.RULES, "new", rule)
    monkeypatch.setitem(NETWORK_RULES, "new", rule.summary)


def test_the_example_of_a_merge_rule_works(monkeypatch):
    names = dict(vars(merge_rules))
    for block in re.findall(r"```python\n(.*?)```", ARCHITECTURE, re.DOTALL):
        exec(block, names)
    enter_rule(monkeypatch, names["RULES"]["dearest"])
    points = vn.sweep(vn.read("climb"), [1, 2, 5, 64], merge="new").points
    assert all(max(p.network.widths) <= p.budget and 0 <= p.bound <= 19 for p in points)
    assert points[-1].bound == 19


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


@pytest.mark.parametrize(
    ("selected", "words"),
    [
        ([], "leaves 2 nodes, and the budget is 1"),
        (None, "must return pairs of node numbers, not None"),
        ([(0, 0.5)], "must return pairs of node numbers"),
        ([(0, 2)], r"the pair \(0, 2\) must be two different nodes from 0 to 1"),
        ([(0, -1)], r"the pair \(0, -1\)"),
        ([(1, 1)], r"the pair \(1, 1\)"),
        ([(0, 1), (0, 1)], "absorbed before"),
    ],
)
def test_a_faulty_merge_rule_is_told_its_fault(monkeypatch, selected, words):
    enter_rule(monkeypatch, merge_rules.Rule(lambda *given: lambda *layer: selected, ""))
    with pytest.raises(vn.InputError, match=f"rule 'new', in layer 1: .*{words}"):
        vn.bound(vn.read("merging"), budget=1, merge="new")


def test_a_merge_rule_may_return_an_array(monkeypatch):
    enter_rule(monkeypatch, merge_rules.Rule(lambda *given: lambda *layer: np.array([[0, 1]]), ""))
    assert vn.bound(vn.read("merging"), budget=1, merge="new").widths == [1, 1, 1, 1]


def test_the_readme_starts_with_algebra_and_its_program_runs(tmp_path, monkeypatch, capsys):
    blocks = re.findall(r"```(\w+)\n(.*?)```", PAGES[0].read_text("utf-8"), re.DOTALL)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "trucks.bilevel").write_text(blocks[0][1], "utf-8")
    exec(dict(blocks)["python"], names := {})
    assert f"optimal: objective {Oracle(names['problem']).optimum:g}," in capsys.readouterr().out


def test_the_example_of_algebra():
    (text,) = re.findall(
        r"```text\n(.*?)```", (ROOT / "docs" / "formats.md").read_text("utf-8"), re.DOTALL
    )
    assert vn.parse(text).A.toarray().tolist() == [[1, 2]]
