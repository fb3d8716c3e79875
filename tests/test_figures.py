import itertools
import shutil
import subprocess
from dataclasses import replace
from xml.etree import ElementTree

import nbclient
import nbformat
import networkx
import pytest
from families import random_problem
from helpers import ROOT, near, seeds
from oracle import Oracle

import valuenet.core as vn
from valuenet.core import explore
from valuenet.core.bounds.rounds import first_rounds
from valuenet.core.bounds.settings import Settings
from valuenet.core.figures.exports import EXPORTS, whole_scene
from valuenet.core.figures.interactive import payload
from valuenet.core.figures.networks import network_scene, readable_window
from valuenet.core.figures.split_story import split_story
from valuenet.core.figures.stories import construction_story, reduction_story

NAMES = ["</script><b>", r"\input{x}$%&#_^~", "é ≥ 中"]
ODD = replace(vn.read("symmetry"), x=[{"name": name} for name in NAMES], name="</title><i>")


def export(ending):
    network = vn.state_network(ODD)
    return EXPORTS[ending](network, whole_scene(network))


def last_step(scene):
    """What is left standing when the story ends."""
    nodes = {n["id"]: n["looks"][-1][1] for n in payload(scene)["nodes"]}
    alive = [key for key, look in nodes.items() if not look["hidden"] and "✕" not in look["label"]]
    return [
        sum(key.startswith(f"{depth}:") for key in alive)
        for depth in range(len(scene.captions) + 1)
    ]


@pytest.mark.parametrize("seed", seeds(25))
def test_stories_end_at_the_real_networks(seed):
    problem = random_problem(seed, integers=seed % 2)
    view = explore.exact_view(problem, "state", "natural")
    if view.network.nodes < 150:
        assert last_step(construction_story(view.construction)) == view.network.widths
        assert last_step(reduction_story(view)) == vn.reduced_network(problem).widths
    view = explore.budget_view(problem, 2, Settings("guided"))
    assert last_step(construction_story(view.construction, 2)) == view.network.widths


@pytest.mark.parametrize("source", [*seeds(20), *vn.samples()])
def test_the_story_of_splitting_ends_at_its_last_network(source):
    problem = vn.read(source) if isinstance(source, str) else random_problem(source)
    record = first_rounds(problem)
    scene = split_story(record)
    assert last_step(scene) == record.networks[-1].widths
    assert "none" not in " ".join(scene.steps[1:])
    if scene.steps[-1].endswith("The bound is the optimum."):
        assert record.form.objective(record.rounds[-1].bound) == vn.solve(problem).objective


def test_an_exact_network_can_follow_the_order_of_a_split_one():
    problem = next(p for p in map(random_problem, range(50)) if max(v.upper for v in p.x) > 1)
    parted = vn.state_network(problem).layers[::-1]
    network = explore.exact_view(problem, "reduced", parted).network
    assert network.layers[0].variable == parted[0].variable
    assert all(network.value(x) == near(phi) for x, phi in Oracle(problem).phi.items())


@pytest.mark.parametrize("seed", seeds(8))
def test_path_counts_are_counts_of_x(seed):
    problem = random_problem(seed)
    network = vn.state_network(problem)
    feasible = {
        tuple(x[j] for j in problem.linking)
        for x, v in Oracle(problem).phi.items()
        if v is not None
    }
    assert sum(network.path_counts(len(network.layers))[-1]) == len(feasible)


@pytest.mark.parametrize("name", vn.samples())
def test_samples_draw_without_overlap(name):
    problem = vn.read(name)
    assert "Look" in problem.description
    views = [explore.exact_view(problem, kind, "natural") for kind in ("state", "reduced")]
    for view in [*views, explore.budget_view(problem, 4, Settings())]:
        scene = network_scene(view, readable_window(view.network), symmetry=True)
        for a, b in itertools.combinations(scene.nodes, 2):
            assert (
                abs(a.x - b.x) * 2 >= a.size[0] + b.size[0]
                or abs(a.y - b.y) * 2 >= a.size[1] + b.size[1]
            )


@pytest.mark.parametrize("name", ["climb", "long-climb"])
def test_the_bound_climbs(name):
    bounds = [point.bound for point in vn.sweep(vn.read(name), [1, 2, 4, 8]).points]
    assert bounds == sorted(set(bounds))


def test_landscape_is_phi_in_the_users_units():
    land = explore.landscape(vn.read("knapsack"), (0,))
    assert dict(zip(land.axes[0], land.values, strict=True))[5] == 13


def test_hull_picture_of_example_1():
    found = explore.hulls(vn.read("weak-indicator"))
    assert found.phi == [0, -100, near(-1)]
    assert found.indicator[found.places.index(found.stop)] == (near(-100), near(-0.5))


def test_names_stay_text_in_exports():
    assert NAMES[0] not in export("html") and ODD.name not in export("html")
    assert NAMES[0] in [text.text for text in ElementTree.fromstring(export("svg")).iter()]
    graph = networkx.parse_graphml(export("graphml"))
    assert (len(graph), {name for *_, name in graph.edges(data="variable")}) == (12, set(NAMES))


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_tikz_compiles(tmp_path):
    (tmp_path / "n.tex").write_text(export("tex"))
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "n.tex"], cwd=tmp_path, capture_output=True
    )
    assert b"(1 page" in done.stdout, done.stdout[-800:]


def test_the_example_notebook_runs():
    notebook = nbformat.read(ROOT / "docs" / "example.ipynb", 4)
    nbclient.NotebookClient(notebook, timeout=120).execute()
    kinds = {
        kind
        for cell in notebook.cells
        for out in cell.get("outputs", ())
        for kind in out.get("data", ())
    }
    assert kinds >= {"text/markdown", "text/html", "application/vnd.plotly.v1+json"}
