"""The networks of the paper's worked examples are those that the paper prints."""

import pytest
from helpers import near

import valuenet.core as vn
from valuenet.core.bounds.models import Models
from valuenet.core.bounds.settings import Settings
from valuenet.core.bounds.strengthening import strengthened
from valuenet.core.network.algorithm2_merging import merged_network
from valuenet.core.problem.user_states import user_box
from valuenet.core.processes.clock import NEVER
from valuenet.core.rewriting.forms import form_of


def test_symmetry_example():
    problem = vn.read("symmetry")
    state, reduced = vn.state_network(problem), vn.reduced_network(problem)
    assert (state.widths, state.terminal_values) == ([1, 2, 3, 6], [-5, -2, -5, 0, -5, 0])
    assert (reduced.widths, reduced.terminal_values) == ([1, 2, 2, 3], [-5, -2, 0])
    expected = {"layer": 3, "state": "(−1, −2)", "value": -2}
    assert state.to_networkx().nodes["3:1"].items() >= expected.items()


@pytest.mark.parametrize("solver", ["highs", "cbc"])
def test_weak_indicator_example(solver):
    problem = vn.read("weak-indicator")
    assert vn.bound(problem, "indicator", lp=True, solver=solver).bound == near(0.5)
    assert vn.bound(problem, "flow", lp=True, solver=solver).bound == near(100)
    assert vn.bound(problem, "indicator", solver=solver).bound == near(100)


def test_figure_3_merged_by_hand():
    form = form_of(vn.read("merging"))
    groups = {2: [[0, 1, 2]], 3: [[0, 1], [2, 3]]}
    network = merged_network(form, 2, "paper", "natural", groups=groups).network
    *_, terminals = network.boxes()
    assert user_box(form, *terminals)[0].tolist() == [[-5, -4], [-6, -6]]
    assert network.terminal_values == [0, 0]
    stronger, _ = strengthened(Models(form, Settings("paper", strengthen="paths")), network, NEVER)
    assert stronger.terminal_values == [-100, 0]
