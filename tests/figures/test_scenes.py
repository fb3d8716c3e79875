"""Scenes and walkthroughs show the real networks."""

import itertools

import numpy as np
import pytest
from families import random_problem
from helpers import near, seeds
from oracle import Oracle

import valuenet.core as vn
from valuenet.core.bounds.settings import Settings
from valuenet.core.bounds.splitting.rounds import first_rounds
from valuenet.core.figures.paper.exports import export_scene
from valuenet.core.figures.scenes.comparison import reduced_view, side_by_side
from valuenet.core.figures.scenes.marks import class_marks
from valuenet.core.figures.scenes.networks import network_scene
from valuenet.core.figures.scenes.outline import DrawingLimits, foldable, outline_of
from valuenet.core.figures.screens.interactive import payload
from valuenet.core.figures.walkthroughs.construction import construction_walkthrough
from valuenet.core.figures.walkthroughs.reduction import reduction_walkthrough
from valuenet.core.figures.walkthroughs.splitting import splitting_walkthrough
from valuenet.core.views.networks import budget_view, exact_view, view_of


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
        assert last_step(construction_walkthrough(view.construction)) == view.network.widths
    if 0 < view.network.nodes <= 70:  # of a larger one, the story shows a part
        assert last_step(reduction_walkthrough(view)) == vn.reduced_network(problem).widths
    view = budget_view(problem, 2, Settings("guided"))
    assert last_step(construction_walkthrough(view.construction, 2)) == view.network.widths


@pytest.mark.parametrize("source", [*seeds(20), *vn.samples()])
def test_the_story_of_splitting_ends_at_its_last_network(source):
    problem = vn.gridded(vn.read(source)) if isinstance(source, str) else random_problem(source)
    record = first_rounds(problem)
    scene = splitting_walkthrough(record)
    assert last_step(scene) == record.networks[-1].widths
    assert "none" not in " ".join(scene.steps[1:])
    if scene.steps[-1].endswith("the bound is the optimum."):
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


@pytest.mark.parametrize("seed", seeds(20))
def test_folding_and_grouping_keep_every_path(seed):
    problem = vn.generate("game", seed, n_l=11, n_f=3)
    network = vn.approximate_network(problem, 1 + seed % 7, merge="guided", reduce=False)
    room = DrawingLimits(nodes=[20, 1000][seed % 2], layers=[6, 48, 48][seed % 3])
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
    assert len(export_scene(view).captions) == 12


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


def test_the_story_says_why_an_arc_is_missing():
    problem = vn.parse("leader\n min x\n x in 0..2\nfollower\n max y\n x + y <= 3\n y in 0..3")
    steps = construction_walkthrough(exact_view(problem, "state", "natural").construction).steps
    assert ["no solid arc" in step for step in steps[:2]] == [False, True]


def test_no_mark_runs_together_with_a_value():
    (marks,) = class_marks([np.arange(40) // 2])
    texts = {mark.text for mark in marks.values()}
    assert len(texts) == 20 and not any(text[-1].isdigit() for text in texts)


def test_a_digit_is_not_written_as_an_equation():
    def labels(name):
        nodes = splitting_walkthrough(first_rounds(vn.read(name))).nodes
        return {label for node in nodes for label in node.ever("label")}

    assert {"tunnel +4", "not tunnel +4"} <= labels("tolls")
    assert {"x7 = 0", "x7 = 1"} <= labels("three-shops")
