"""Prices against an exact oracle. `benchmarks/price_oracle.py` runs more seeds."""

from collections import Counter

import extended
import pytest
from priced import KINDS, make
from priced_trials import trial
from priced_truth import Truth

SEEDS = range(10)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_the_solver_agrees_with_the_oracle(kind):
    results = Counter()
    for seed in SEEDS:
        try:
            results[trial(kind, seed, is_thorough=seed % 3 == 0)] += 1
        except Exception as error:
            error.add_note(f"Seed {seed} gives this problem:\n{make(kind, seed).text()}")
            raise
    assert results["optimal"] >= (3 if kind == "near pricing" else 5), results


@pytest.mark.parametrize("features", extended.FEATURES, ids=" ".join)
def test_the_oracle_agrees_with_the_one_for_discrete_prices(features):
    for seed in SEEDS:
        if not (made := extended.Maker(features, seed)).is_summed:
            assert Truth(made).optimum == extended.Truth(made).optimum, seed


@pytest.mark.parametrize("kind", ["integer", "mixed", "flow", "linear"])
def test_the_oracles_optimum_is_attained_and_no_grid_point_is_better(kind):
    for seed in SEEDS:
        truth = Truth(make(kind, seed))
        if truth.is_exact and truth.optimum is not None:
            assert truth.objective_at(truth.x) == truth.optimum, seed
            found = [value for value in map(truth.objective_at, truth.grid(3)) if value is not None]
            assert all(truth.sign * value >= truth.sign * truth.optimum for value in found), seed
