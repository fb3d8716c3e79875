"""The table of the follower's responses agrees with a solver."""

import numpy as np

import valuenet.core as vn
from valuenet.core.follower import follower
from valuenet.core.processes.clock import Deadline
from valuenet.core.rewriting.forms import form_of


def test_a_table_answers_alike_before_and_after_it_is_sifted(monkeypatch):
    form = form_of(vn.read("dip"))
    table, rng = follower.Follower(form).table, np.random.default_rng(0)
    states = np.array([form.state(x) for x in rng.integers(0, 2, (40, form.nx))])
    monkeypatch.setattr("valuenet.core.follower.table._SIFTING_WORK", 20 * table.needs.size)
    found = [table.best_at(state).y.tolist() for state in states]
    assert found == table.responses[table.best(states, Deadline())].tolist()
    assert len(table.useful) < len(table.values)


def test_knapsack_table_agrees_with_the_solver():
    form = form_of(vn.generate("knapsack", n_f=40))
    exact = follower.Follower(form)
    assert exact.table is not None
    states = -np.arange(0, 60, 7)[:, None]
    values = exact.values(states)
    exact.table = None
    assert values.tolist() == exact.values(states).tolist()
