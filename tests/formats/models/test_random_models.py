"""Random problems that are written in each library must have the brute-force optimum."""

import warnings

import pytest
from extended import Truth
from helpers import near, seeds
from model_writers import ModelMaker, in_mip, in_pulp, in_pyomo, with_submodels

import valuenet.core as vn
from valuenet.core.formats.remarks import FileWarning

COUNT = 16
HAS_PRODUCTS = {in_pyomo: True, with_submodels: True, in_mip: False, in_pulp: False}


def compare_with_oracle(writer, seed):
    """Return the status. Every model here has one meaning, so a refusal fails the test too."""
    made = ModelMaker(seed, HAS_PRODUCTS[writer])
    optimum = Truth(made).optimum
    with warnings.catch_warnings(record=True) as remarks:
        warnings.simplefilter("always")
        model, problem, objective_in_model = writer(made, seed)
    if not any(remark.category is FileWarning for remark in remarks):
        numbers = [*problem.b, *problem.h, *problem.A.data, *problem.B.data]
        assert [each for each in numbers if round(float(each), 6) != each] == [], f"seed {seed}"
    solution = vn.solve(problem)
    if optimum is None:
        assert solution.status == "infeasible", f"seed {seed}"
    else:
        expected = near(float(optimum))
        assert (solution.status, solution.objective) == ("optimal", expected), f"seed {seed}"
        solution.write_back(model)
        assert objective_in_model() == expected, f"seed {seed}"
    return solution.status


@pytest.mark.slow
@pytest.mark.parametrize("writer", HAS_PRODUCTS, ids=lambda writer: writer.__name__)
def test_a_random_model_has_the_optimum_of_the_oracle(writer):
    statuses = [compare_with_oracle(writer, seed) for seed in seeds(COUNT)]
    assert statuses.count("optimal") > len(statuses) / 2
