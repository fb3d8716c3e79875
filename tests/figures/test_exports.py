"""Networks are exported as SVG, TikZ and pyvis pages."""

import itertools
import re
import shutil
import subprocess
from xml.etree import ElementTree

import networkx
import numpy as np
import pytest
import pyvis.network
from families import random_problem
from helpers import seeds
from marked_up import NAMES, ODD

import valuenet.core as vn
from valuenet.core.bounds.settings import Settings
from valuenet.core.figures.paper.exports import EXPORTS, export_scene
from valuenet.core.figures.paper.placement import placement_of
from valuenet.core.figures.scenes.networks import network_scene
from valuenet.core.figures.screens.interactive import payload
from valuenet.core.figures.screens.statement import statement
from valuenet.core.problem.words import signed
from valuenet.core.views.networks import budget_view, exact_view, view_of


def export(ending):
    network = vn.state_network(ODD)
    return EXPORTS[ending](network, export_scene(view_of(network)))


@pytest.mark.slow
@pytest.mark.parametrize("name", vn.samples())
def test_printed_samples_have_no_overlap(name):
    problem = vn.gridded(vn.read(name))
    assert "Look" in problem.description
    views = [exact_view(problem, kind, "natural") for kind in ("state", "reduced")]
    for view in [*views, budget_view(problem, 4, Settings())]:
        scene = export_scene(view)
        places = placement_of(scene)
        boxes = np.array([[*places.nodes[n.id], *places.size_of(n)] for n in scene.nodes])
        apart = 2 * abs(boxes[:, None, :2] - boxes[:, :2]) >= boxes[:, None, 2:] + boxes[:, 2:]
        assert (~apart.any(axis=2)).sum() == len(boxes)


def svg_words(network):
    svg = EXPORTS["svg"](network, export_scene(view_of(network)))
    return [text.text for text in ElementTree.fromstring(svg).iter() if text.text]


def test_an_export_is_whole_or_says_what_it_leaves_out():
    climb = vn.state_network(vn.read("climb"))
    words = svg_words(climb)
    assert sum(bool(re.search(r"\(\d+, \d+\)", text)) for text in words) == climb.nodes == 67
    assert sum("φ =" in text for text in words) == climb.widths[-1]
    assert {"set to 0", "set to 1", "▲ ■ ◆ same mark in a layer: symmetric nodes"} <= set(words)
    large = vn.state_network(vn.read("long-climb"))
    words = " ".join(svg_words(large)) + " "
    assert "3,736 nodes, the nodes are drawn in groups" in words
    assert all(f"φ = {signed(value)} " in words for value in large.terminal_values)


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
