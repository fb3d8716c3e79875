"""A network's boxes and arcs as numbers, and a copy with other terminal values."""

import networkx
import numpy as np
import pytest
from families import random_problem
from helpers import near, seeds
from oracle import Oracle
from own_problems import MIXED, by_name, extended_problem

import valuenet.core as vn
from valuenet.core.bounds.flow_model import add_flow
from valuenet.core.network import network as network_module
from valuenet.core.network.algorithm1_reduction import reduced
from valuenet.core.solvers import optimise


def points_at_nodes(graph, problem):
    """Return the x of each path to each node. A variable that has no layer is left out."""
    starts = {v.name: graph.graph.get(f"start_{v.name}") for v in problem.x}
    points = {node: [] for node in graph}
    points["0:0"] = [{name: value for name, value in starts.items() if value is not None}]
    for source, target, arc in graph.edges(data=True):
        name = arc["variable_name"]
        points[target] += [x | {name: x[name] + arc["amount"]} for x in points[source]]
    return points


@pytest.mark.parametrize("budget", [None, 2])
def test_a_box_holds_the_states_of_its_paths(budget):
    network = vn.approximate_network(MIXED, budget) if budget else vn.state_network(MIXED)
    graph, boxes = network.to_networkx(), network.state_boxes()
    assert network.start == {"a": 0, "n": 2, "g": -0.5} and network.constraints == MIXED.row_names
    assert len(network.arcs()) == graph.number_of_edges()
    for node, points in points_at_nodes(graph, MIXED).items():
        states = np.array([MIXED.A @ [x.get(v.name, 0) for v in MIXED.x] for x in points])
        (depth, k), data = map(int, node.split(":")), graph.nodes[node]
        low, high = boxes[depth]
        assert low[k].tolist() == states.min(axis=0).tolist()
        assert high[k].tolist() == states.max(axis=0).tolist()
        assert (data["low_room"], data["high_demand"]) == (low[k, 0], high[k, 3])


@pytest.mark.parametrize("seed", seeds(14))
def test_the_graphs_paths_give_phi(seed):
    made, problem, truth = extended_problem(seed, ("prices",))
    network = vn.state_network(problem)
    graph = network.to_networkx()
    points = points_at_nodes(graph, problem) if network.nodes else {}
    ends = {
        tuple(x.values()): data["value"]
        for node, data in graph.nodes(data=True)
        for x in points[node]
        if "value" in data
    }
    for values in truth.costs:
        x = by_name(made, values)
        key = tuple(x[name] for name in network.start)
        assert ends[key] == near(float(truth.best(made.followers[0], x)[0]))


def test_a_price_has_a_column_with_its_value():
    text = (
        "leader\nmax t y\nt in [1, 3] step 0.5\nfollower\nmin t y - 2 y\ns.t. f: y <= 1\ny binary"
    )
    network = vn.state_network(vn.parse(text))
    assert network.constraints == ("f", "t (price)")
    assert sorted(network.state_boxes()[-1][0].tolist()) == [[0, t / 2] for t in range(2, 7)]


def test_networkx_can_write_the_graph(tmp_path):
    graph = vn.state_network(MIXED).to_networkx()
    networkx.write_graphml(graph, tmp_path / "network.graphml")
    again = networkx.read_graphml(tmp_path / "network.graphml")
    assert dict(again.nodes(data=True)) == dict(graph.nodes(data=True))
    assert again.graph["start_g"] == -0.5


def test_a_large_graph_leaves_out_its_boxes(monkeypatch):
    monkeypatch.setattr(network_module, "_MOST_GRAPH_ENTRIES", 10)
    assert set(vn.state_network(MIXED).to_networkx().nodes["0:0"]) == {"layer", "state"}


def flow_bound(network):
    model = network.form.model()
    add_flow(model, network)
    return network.form.objective(optimise(model).bound)


@pytest.mark.parametrize("seed", seeds(25))
def test_printed_values_cut_off_no_best_response(seed):
    problem = random_problem(seed)
    exact = vn.state_network(problem)
    other = exact.with_values(value + 1 for value in exact.terminal_values)
    assert other.terminal_values == [near(value + 1) for value in exact.terminal_values]
    assert flow_bound(other.with_values(exact.terminal_values)) == near(Oracle(problem).optimum)


def test_given_values_leave_pessimistic_ties_to_the_leader():
    text = (
        "leader\nmin y + x\nx binary\nfollower\nmax 0.5 w\ns.t. w <= 1 + x\ns.t. y <= w\ny binary\n"
    )
    exact = vn.state_network(vn.parse(f"{text}w in [0, 2] integer\npessimistic"))
    given = exact.with_values([0, 0]).with_values([0.5, 1])
    assert given.terminal_values == exact.terminal_values == [0.5, 1]
    assert (flow_bound(exact), flow_bound(given)) == (1, 0)


def test_a_copy_says_that_its_values_were_given(tmp_path):
    network = vn.state_network(vn.read("symmetry"))
    given = network.with_values(np.zeros(6))
    assert network.exact and not network.has_given_values and min(network.terminal_values) == -5
    for each in (given, reduced(given)):
        assert each.has_given_values and not each.exact and "given" in repr(each)
        each.save(tmp_path / "network.svg")
        picture = (tmp_path / "network.svg").read_text("utf-8")
        assert "given by the user" in picture and "φ =" not in picture
    assert reduced(given).widths == [1, 1, 1, 1]


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ([0, 0], "length 2, but the number of terminals is 3"),
        ([0, np.nan, 0], "terminal 1 is 'nan'"),
        ([0, 0, np.inf], "terminal 2 is too large"),
        ({0: 1, 1: 1, 2: 1}, "must be a list"),
        (0, "must be a list"),
    ],
)
def test_wrong_values_are_explained(values, words):
    with pytest.raises(vn.InputError, match=words):
        vn.reduced_network(vn.read("symmetry")).with_values(values)
