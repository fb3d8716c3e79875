"""Time each method of proving an optimum alone, on one core and without starting Python.

    python -m benchmarks.subsolvers general interdiction wide --mibs --time-limit 5

That command takes the 27 files that MibS proves. A run that does not finish counts as the time
limit. The last column counts the files on which a method takes at most 10% longer than the quickest
of valuenet's five methods.

Splitting a network until its bound is the optimum is the slowest method, so `solve` does not use
it. Cuts are slow on these files too. `solve` needs them for `miplib` and the `bisp` files, whose
constraints are sparse and whose high-point relaxations need a MIP solver's own cutting planes.

If PySCIPOpt is installed, SCIP solves only the high-point relaxation. That gives a rough lower
limit on the time of any method that adds cuts inside SCIP's search. The recorded run used PySCIPOpt
6.3, which is not a dependency of valuenet.
"""

import contextlib
import math
import time
import warnings
from collections.abc import Callable
from importlib.util import find_spec

import valuenet.core as vn
from benchmarks.common import header, line
from benchmarks.solve import chosen_files, shifted_mean
from valuenet.core import limits
from valuenet.core.exact.general.cut_and_branch import CutAndBranch
from valuenet.core.exact.general.tree import Tree
from valuenet.core.exact.search.subsolver import Subsolver
from valuenet.core.processes.callbacks import ignore
from valuenet.core.processes.clock import Deadline, OutOfTime
from valuenet.core.rewriting.forms import form_of

ProofMethod = Callable[[vn.Problem, float], bool]
"""A function that takes a problem and a time limit, and returns whether it finished in time."""


def as_subsolver(strategy: Callable[[Subsolver], None]) -> ProofMethod:
    """Return a method that runs `strategy` alone in a new subsolver."""

    def method(problem: vn.Problem, seconds: float) -> bool:
        subsolver = Subsolver(form_of(problem), Deadline(seconds), ignore, list)
        with contextlib.suppress(OutOfTime):
            strategy(subsolver)
        return bool(subsolver.known.closed)

    return method


def tree(subsolver: Subsolver) -> None:
    Tree.at_root(subsolver, subsolver.form.most_value).grow(subsolver.deadline)


def solve_on_one_thread(problem: vn.Problem, seconds: float) -> bool:
    return bool(vn.solve(problem, time_limit=seconds, threads=1).status == "optimal")


def splitting_alone(problem: vn.Problem, seconds: float) -> bool:
    result = vn.bound(problem, budget=limits.MAX_BUDGET, merge="split", time_limit=seconds)
    return bool(result.is_optimum)


def relaxation_in_scip(problem: vn.Problem, seconds: float) -> bool:
    """Solve the high-point relaxation with SCIP, and return whether SCIP proved its optimum in
    time.
    """
    import pyscipopt

    model, scip = form_of(problem).model(), pyscipopt.Model()
    scip.hideOutput()
    scip.setParam("limits/time", seconds)
    described = zip(model.lower, model.upper, model.cost, model.integer, strict=True)
    columns = [
        scip.addVar(
            vtype="I" if is_integer else "C",
            lb=low,
            ub=None if high == math.inf else high,
            obj=cost,
        )
        for low, high, cost, is_integer in described
    ]
    matrix, right_hand_sides = model.directed_rows()
    for i, right_hand_side in enumerate(right_hand_sides):
        span = slice(*matrix.indptr[i : i + 2])
        terms = zip(matrix.data[span].tolist(), matrix.indices[span], strict=True)
        scip.addCons(pyscipopt.quicksum(a * columns[j] for a, j in terms) >= right_hand_side)
    scip.optimize()
    return bool(scip.getStatus() == "optimal")


METHODS: dict[str, ProofMethod] = {
    "solve, one thread": solve_on_one_thread,
    "the tree": as_subsolver(tree),
    "cuts with HiGHS": as_subsolver(CutAndBranch("highspy", waits_for_bound=True)),
    "cuts with CP-SAT": as_subsolver(CutAndBranch("cpsat", waits_for_bound=False)),
    "splitting, with no budget": splitting_alone,
}


def main() -> None:
    warnings.simplefilter("ignore")
    files, limit = chosen_files(__doc__)
    methods = dict(METHODS)
    if find_spec("pyscipopt"):
        methods["SCIP, the high-point relaxation alone"] = relaxation_in_scip
    header("method", "finished", "shifted geometric mean, s", "within a tenth of the quickest")
    times: dict[str, list[float]] = {name: [] for name in methods}
    for name, method in methods.items():
        for path, _ in files:
            problem, start = vn.read(path), time.perf_counter()
            finished = method(problem, limit)
            times[name].append(min(time.perf_counter() - start, limit) if finished else limit)
    quickest = [min(each) for each in zip(*(times[name] for name in METHODS), strict=True)]
    for name, seconds in times.items():
        pairs = zip(seconds, quickest, strict=True)
        near = sum(ours < limit and ours <= 1.1 * best for ours, best in pairs)
        line(name, sum(each < limit for each in seconds), f"{shifted_mean(seconds):.2f}", near)


if __name__ == "__main__":
    main()
