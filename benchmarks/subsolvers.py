"""Each way to prove an optimum, alone and on one core, without Python's start.

If PySCIPOpt is installed, it solves the high-point problem only, as a rough floor for a tree with
lazy cuts in SCIP.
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

Way = Callable[[vn.Problem, float], bool]
"""Gets a time limit, and says whether it finished."""


def as_subsolver(strategy: Callable[[Subsolver], None]) -> Way:
    def way(problem: vn.Problem, seconds: float) -> bool:
        subsolver = Subsolver(form_of(problem), Deadline(seconds), ignore, list)
        with contextlib.suppress(OutOfTime):
            strategy(subsolver)
        return bool(subsolver.known.closed)

    return way


def tree(subsolver: Subsolver) -> None:
    Tree.at_root(subsolver, subsolver.form.most_value).grow(subsolver.deadline)


def default(problem: vn.Problem, seconds: float) -> bool:
    return bool(vn.solve(problem, time_limit=seconds, threads=1).status == "optimal")


def splitting_alone(problem: vn.Problem, seconds: float) -> bool:
    result = vn.bound(problem, budget=limits.MAX_BUDGET, merge="split", time_limit=seconds)
    return bool(result.is_optimum)


def high_point_in_scip(problem: vn.Problem, seconds: float) -> bool:
    import pyscipopt

    model, scip = form_of(problem).model(), pyscipopt.Model()
    scip.hideOutput()
    scip.setParam("limits/time", seconds)
    described = zip(model.lower, model.upper, model.cost, model.integer, strict=True)
    columns = [
        scip.addVar(
            vtype="I" if whole else "C", lb=low, ub=None if high == math.inf else high, obj=cost
        )
        for low, high, cost, whole in described
    ]
    matrix, sides = model.directed_rows()
    for i, side in enumerate(sides):
        span = slice(*matrix.indptr[i : i + 2])
        terms = zip(matrix.data[span].tolist(), matrix.indices[span], strict=True)
        scip.addCons(pyscipopt.quicksum(a * columns[j] for a, j in terms) >= side)
    scip.optimize()
    return bool(scip.getStatus() == "optimal")


WAYS: dict[str, Way] = {
    "solve, one thread": default,
    "the tree": as_subsolver(tree),
    "cuts with HiGHS": as_subsolver(CutAndBranch("highspy", waits_for_bound=True)),
    "cuts with CP-SAT": as_subsolver(CutAndBranch("cpsat", waits_for_bound=False)),
    "splitting, with no budget": splitting_alone,
}


def main() -> None:
    warnings.simplefilter("ignore")
    files, limit = chosen_files()
    ways = dict(WAYS)
    if find_spec("pyscipopt"):
        ways["SCIP, the high point alone"] = high_point_in_scip
    header("way", "finished", "shifted geometric mean, s", "within a tenth of the quickest")
    times: dict[str, list[float]] = {name: [] for name in ways}
    for name, way in ways.items():
        for path, _ in files:
            problem, start = vn.read(path), time.perf_counter()
            finished = way(problem, limit)
            times[name].append(min(time.perf_counter() - start, limit) if finished else limit)
    quickest = [min(each) for each in zip(*(times[name] for name in WAYS), strict=True)]
    for name, seconds in times.items():
        pairs = zip(seconds, quickest, strict=True)
        near = sum(ours < limit and ours <= 1.1 * best for ours, best in pairs)
        line(name, sum(each < limit for each in seconds), f"{shifted_mean(seconds):.2f}", near)


if __name__ == "__main__":
    main()
