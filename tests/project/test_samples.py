"""Our own problems cause no remarks, and keep the fingerprints that saved work depends on."""

import warnings

import pytest

import valuenet.core as vn
from valuenet.core.lessons.saved_work import fingerprint_for_saved_work

GENERATED = {
    "paper": "e3cdd20659ba",
    "knapsack": "59592dc94cd2",
    "interdiction": "369c6d4b280c",
    "game": "74cbf0959293",
}
"""The start of each family's fingerprint, by which a saved study knows the runs that it has."""


@pytest.mark.parametrize("name", vn.samples())
def test_a_sample_is_read_without_a_remark(name):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        problem = vn.read(name)
    assert not problem.untyped and not problem.warnings


@pytest.mark.parametrize("family", GENERATED)
def test_a_generated_problem_keeps_its_fingerprint(family):
    problem = vn.generate(family)
    assert problem.fingerprint.startswith(GENERATED[family]) and not problem.untyped


def test_saved_work_belongs_only_to_the_unchanged_sample():
    sample, changed = vn.read("camping"), vn.read("camping", values={"guards": 1})
    assert fingerprint_for_saved_work(sample).startswith("4ca6ad1ff3ce")
    assert fingerprint_for_saved_work(changed) == changed.fingerprint
