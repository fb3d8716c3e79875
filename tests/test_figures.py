import itertools
import re
import shutil
import subprocess
from dataclasses import replace
from xml.etree import ElementTree

import nbclient
import nbformat
import networkx
import numpy as np
import pytest
import pyvis.network
from families import random_problem
from helpers import ROOT, SHARED, near, needs_shared, seeds
from oracle import Oracle

import valuenet.core as vn
from valuenet.core.bounds.settings import Settings
from valuenet.core.bounds.splitting.rounds import first_rounds
from valuenet.core.figures.paper.exports import EXPORTS, whole_scene
from valuenet.core.figures.paper.placement import placement_of
from valuenet.core.figures.scenes.comparison import reduced_view, side_by_side
from valuenet.core.figures.scenes.marks import class_marks
from valuenet.core.figures.scenes.networks import network_scene
from valuenet.core.figures.scenes.outline import Room, foldable, outline_of
from valuenet.core.figures.screens.interactive import payload
from valuenet.core.figures.screens.statement import statement
from valuenet.core.figures.stories.construction import construction_story
from valuenet.core.figures.stories.reduction import reduction_story
from valuenet.core.figures.stories.splitting import split_story
from valuenet.core.problem.words import chosen, signed
from valuenet.core.views.hulls import hulls
from valuenet.core.views.landscape import landscape, telling_rows
from valuenet.core.views.networks import budget_view, exact_view, view_of
from valuenet.core.views.verdicts import verdict

NAMES = ["</script><b>", r"\input{x}$%&#_^~", "é ≥ 中"]
ODD = replace(vn.read("symmetry"), x=[{"name": name} for name in NAMES], name="</title><i>")


def export(ending):
    network = vn.state_network(ODD)
    return EXPORTS[ending](network, whole_scene(view_of(network)))


def last_step(scene):
    """What is left standing when the story ends."""
    nodes = {n["id"]: n["looks"][-1][1] for n in payload(scene)["panes"][0]["nodes"]}
    alive = [
        key for key, look in nodes.items() if "hidden" not in look and "✕" not in look["texts"][0]
    ]
    return [
        sum(key.startswith(f"{depth}:") for key in alive)
        for depth in range(len(scene.captions) + 1)
    ]


@pytest.mark.parametrize("seed", seeds(25))
def test_stories_end_at_the_real_networks(seed):
    problem = random_problem(seed, integers=seed % 2)
    view = exact_view(problem, "state", "natural")
    if view.network.nodes < 150:
        assert last_step(construction_story(view.construction)) == view.network.widths
    if 0 < view.network.nodes <= 70:  # of a larger one, the story shows a part
        assert last_step(reduction_story(view)) == vn.reduced_network(problem).widths
    view = budget_view(problem, 2, Settings("guided"))
    assert last_step(construction_story(view.construction, 2)) == view.network.widths


@pytest.mark.parametrize("source", [*seeds(20), *vn.samples()])
def test_the_story_of_splitting_ends_at_its_last_network(source):
    problem = vn.gridded(vn.read(source)) if isinstance(source, str) else random_problem(source)
    record = first_rounds(problem)
    scene = split_story(record)
    assert last_step(scene) == record.networks[-1].widths
    assert "none" not in " ".join(scene.steps[1:])
    if scene.steps[-1].endswith("The bound is the optimum."):
        assert record.form.bound(record.rounds[-1].outcome) == vn.solve(problem).objective


def test_an_exact_network_can_follow_the_order_of_a_split_one():
    problem = next(p for p in map(random_problem, range(50)) if max(v.upper for v in p.x) > 1)
    parted = vn.state_network(problem).layers[::-1]
    network = exact_view(problem, "reduced", parted).network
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
    assert sum(network.path_counts()[-1]) == len(feasible)
    assert network.path_counts(1) == network.path_counts()[:2]


@pytest.mark.parametrize("name", vn.samples())
def test_printed_samples_have_no_overlap(name):
    problem = vn.gridded(vn.read(name))
    assert "Look" in problem.description
    views = [exact_view(problem, kind, "natural") for kind in ("state", "reduced")]
    for view in [*views, budget_view(problem, 4, Settings())]:
        scene = whole_scene(view)
        places = placement_of(scene)
        boxes = np.array([[*places.nodes[n.id], *places.size_of(n)] for n in scene.nodes])
        apart = 2 * abs(boxes[:, None, :2] - boxes[:, :2]) >= boxes[:, None, 2:] + boxes[:, 2:]
        assert (~apart.any(axis=2)).sum() == len(boxes)


def svg_words(network):
    svg = EXPORTS["svg"](network, whole_scene(view_of(network)))
    return [text.text for text in ElementTree.fromstring(svg).iter() if text.text]


def test_an_export_is_whole_or_says_what_it_leaves_out():
    climb = vn.state_network(vn.read("climb"))
    words = svg_words(climb)
    assert sum(bool(re.search(r"\(\d+, \d+\)", text)) for text in words) == climb.nodes == 67
    assert sum("φ =" in text for text in words) == climb.widths[-1]
    assert {"0-arc", "1-arc", "▲ ■ ◆ same mark in a layer: symmetric"} <= set(words)
    large = vn.state_network(vn.read("long-climb"))
    words = " ".join(svg_words(large)) + " "
    assert "3,736 nodes are drawn in groups" in words
    assert all(f"φ = {signed(value)} " in words for value in large.terminal_values)


@pytest.mark.parametrize("seed", seeds(20))
def test_folding_and_grouping_keep_every_path(seed):
    problem = vn.generate("game", seed, n_l=11, n_f=3)
    network = vn.approximate_network(problem, 1 + seed % 7, merge="guided", reduce=False)
    room = Room(nodes=[20, 1000][seed % 2], layers=[6, 48, 48][seed % 3])
    outline = outline_of(network, foldable(network), room)
    scene = network_scene(view_of(network), outline)
    assert len(scene.nodes) <= room.nodes and outline.depths[-1] == len(network.layers)
    walked = set()
    for x in itertools.product((0, 1), repeat=len(problem.x)):
        if len(path := network.path(x)) == len(network.widths):
            walked |= set(itertools.pairwise(outline.id(k, path[k]) for k in outline.depths))
    assert {(arc.source, arc.target) for arc in scene.arcs} == walked


def test_layers_where_nothing_branches_fold():
    view = budget_view(vn.read("long-climb"), 1, Settings("split"))
    assert network_scene(view).captions[1:-1] == ["10 layers"]
    assert len(whole_scene(view).captions) == 12


@pytest.mark.parametrize("seed", seeds(20))
def test_counterparts_are_the_nodes_that_one_x_reaches(seed):
    problem = random_problem(seed, integers=seed % 2)
    state = exact_view(problem, "state", "natural")
    views = [state, reduced_view(state), budget_view(problem, 2, Settings(order="natural"))]
    if not all(view.network.nodes for view in views):
        return
    panes = side_by_side(views)
    links = {tuple(link) for link in panes.links}
    drawn = [{node.id: node for node in scene.nodes} for scene in panes.scenes.values()]
    oracle = Oracle(problem)
    for x in oracle.phi:
        paths = [view.network.path(x) for view in views]
        for depth, nodes in enumerate(zip(*paths, strict=False)):
            ids = tuple(f"{depth}:{node}" for node in nodes)
            is_left_out = x not in oracle.allowed and (*ids[:2], None) in links
            assert ids in links or is_left_out or ids[0] not in drawn[0]
    assert all(drawn[0][a].mark == drawn[1][b].mark for a, b, _ in links if a)


@pytest.mark.parametrize("seed", seeds(30))
def test_the_verdict_agrees_with_brute_force(seed):
    problem = random_problem(seed)
    point = vn.bound(problem, budget=1 + seed % 2, merge=["paper", "guided", "split"][seed % 3])
    sentence = verdict(point).gist
    if point.x is None:
        assert "no solution" in sentence
        return
    phi = Oracle(problem).phi[tuple(point.x.values())]
    if problem.d @ np.array(list(point.y.values())) == near(phi):
        assert "the bound is the optimum" in sentence
    else:
        assert float(re.search(r"can get (\S+) with", sentence)[1].replace("−", "-")) == near(phi)


def test_a_solution_in_words():
    assert chosen({"x1": 0, "x2": 0}, "x") == "x = 0"
    assert chosen({"a": 1, "b": -2, "c": 1, "d": 0}, "x") == "a = c = 1, b = −2 (the rest 0)"
    assert chosen({"a" * 50: 1, "b": 1, "c": 1}, "x").endswith("a = 1 (and 2 more non-zeros)")


@needs_shared
@pytest.mark.parametrize("name", ["p0033-0.5", "lseu-0.5"])
def test_the_landscape_of_a_real_file_is_not_blank(name):
    problem = vn.read(SHARED / "miplib" / f"{name}.mps.gz")
    x = list(vn.bound(problem, "hpr").x.values())
    land = landscape(problem, tuple(telling_rows(problem, x)[:2]), x, time_limit=3)
    assert np.isfinite(land.values).any()


@pytest.mark.parametrize("name", ["climb", "long-climb"])
def test_the_bound_climbs(name):
    bounds = [point.bound for point in vn.sweep(vn.read(name), [1, 2, 4, 8]).points]
    assert bounds == sorted(set(bounds))


def test_landscape_is_phi_in_the_users_units():
    land = landscape(vn.read("knapsack"), (0,), [0] * 4)
    assert dict(zip(land.axes[0], land.values, strict=True))[5] == 13


def test_the_story_says_why_an_arc_is_missing():
    problem = vn.parse("leader\n min x\n x in 0..2\nfollower\n max y\n x + y <= 3\n y in 0..3")
    steps = construction_story(exact_view(problem, "state", "natural").construction).steps
    assert ["no solid arc" in step for step in steps[:2]] == [False, True]


def test_no_mark_runs_together_with_a_value():
    (marks,) = class_marks([np.arange(40) // 2])
    texts = {mark.text for mark in marks.values()}
    assert len(texts) == 20 and not any(text[-1].isdigit() for text in texts)


def test_a_digit_is_not_written_as_an_equation():
    def labels(name):
        nodes = split_story(first_rounds(vn.read(name))).nodes
        return {label for node in nodes for label in node.ever("label")}

    assert {"tunnel +4", "not tunnel +4"} <= labels("tolls")
    assert {"x7 = 0", "x7 = 1"} <= labels("three-shops")


def test_hull_picture_of_example_1():
    found = hulls(vn.read("weak-indicator"))
    assert found.phi == [0, -100, near(-1)]
    assert found.indicator[found.places.index(found.stop)] == (near(-100), near(-0.5))


def test_names_stay_text_in_exports():
    assert NAMES[0] not in statement(ODD) and "&lt;/script&gt;" in statement(ODD)
    assert NAMES[0] not in export("html") and ODD.name not in export("html")
    assert NAMES[0] in [text.text for text in ElementTree.fromstring(export("svg")).iter()]
    graph = networkx.parse_graphml(export("graphml"))
    assert (len(graph), {name for *_, name in graph.edges(data="variable")}) == (12, set(NAMES))


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_tikz_compiles(tmp_path):
    (tmp_path / "n.tex").write_text(export("tex"), "utf-8")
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
    widget = "application/vnd.jupyter.widget-view+json"
    assert kinds >= {"text/markdown", "text/html", "application/vnd.plotly.v1+json", widget}


@pytest.mark.parametrize("seed", seeds(8))
def test_pyvis_colours_are_the_classes_of_symmetry(seed):
    network = vn.state_network(random_problem(900 + seed) if seed else vn.read("climb"))
    canvas, graph = network.to_pyvis(), network.to_networkx()
    assert isinstance(canvas, pyvis.network.Network) and canvas.get_nodes() == list(graph)
    arcs = {(arc["from"], arc["to"], int(not arc["dashes"])) for arc in canvas.get_edges()}
    assert arcs == set(graph.edges)

    def future(node):
        """Where each way to go on ends."""
        arcs = graph.out_edges(node, keys=True)
        return graph.nodes[node].get("value"), {bit: future(child) for _, child, bit in arcs}

    for one, other in itertools.combinations(canvas.nodes, 2):
        assert (one["level"] == other["level"]) == (one["y"] == other["y"])
        if one["level"] == other["level"]:
            assert (one["color"] == other["color"]) == (future(one["id"]) == future(other["id"]))
            assert one["x"] != other["x"]


def test_a_pyvis_page_names_nothing_to_load(tmp_path):
    canvas = vn.reduced_network(vn.read("symmetry")).to_pyvis()
    canvas.show(str(tmp_path / "network.html"))
    page = (tmp_path / "network.html").read_text("utf-8")
    assert "vis.Network(" in page and not re.search(r'(src|href)="http', page)
    assert [path.name for path in tmp_path.iterdir()] == ["network.html"]


def test_the_viewer_draws_what_pyvis_holds():
    network = vn.state_network(vn.read("symmetry"))
    (pane,), canvas = payload(network_scene(view_of(network)))["panes"], network.to_pyvis()

    def held(nodes, edges):
        arcs = {(arc["from"], arc["to"], str(arc["dashes"])) for arc in edges}
        return {(node["id"], node["level"]) for node in nodes}, arcs

    assert held(pane["nodes"], pane["edges"]) == held(canvas.nodes, canvas.edges)
