"""Measure the time and memory for reading large files, long texts and other libraries' models.

    python -m benchmarks.reading miplib/p2756-0.5.mps.gz

Files: 1 to 10 copies of the given instance are joined into one problem, which is written and read
again. Time and memory are roughly proportional to the size. The memory is what Python and numpy
allocate, so it does not include HiGHS's parser.

Texts: generated algebra has a new variable in each term. The recorded times were measured while the
machine ran at less than half its usual speed.

Models: Pyomo, python-mip and PuLP models with many followers are timed in processor seconds.
"""

import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path
from timeit import timeit
from typing import Any

import numpy as np
from scipy.sparse import block_diag

import valuenet.core as vn
from benchmarks.common import header, line, script_parser


def copies(problem: vn.Problem, count: int) -> vn.Problem:
    """Return a problem that consists of `count` independent copies of the follower's constraints.

    The variables and objective coefficients are copied too.
    """
    matrices = {key: block_diag([getattr(problem, key)] * count) for key in "AB"}
    vectors = {key: np.tile(getattr(problem, key), count) for key in "bcpd"}
    return vn.Problem(**matrices, **vectors, relations=problem.relations * count)


def long_texts() -> None:
    """Print the times to parse one long constraint, many short ones, and one with a term per
    line.
    """
    header("terms", "one constraint: s", "constraints of 10 terms: s", "a line for each term: s")
    for count in (1_000, 10_000, 100_000):
        terms = [f"+ {1 + k % 97}.5 y{k}" for k in range(count)]
        start = f"leader\nmin x\nx binary\nfollower\nmax y0\ny0, ..., y{count - 1} binary\n"
        constraints = [f"x {' '.join(terms[k : k + 10])} <= 9\n" for k in range(0, count, 10)]
        texts = [
            f"x {' '.join(terms)} <= 9",
            "".join(constraints),
            "\n".join(["x", *terms, "<= 9"]),
        ]
        seconds = [timeit(partial(vn.parse, start + text), number=1) for text in texts]
        line(f"{count:,}", *(f"{each:.2f}" for each in seconds))


def pyomo_followers(count: int) -> Callable[[], vn.Problem]:
    """Return a call that reads a Pyomo model whose followers each have one variable and
    constraint.
    """
    import pyomo.environ as pyo

    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(count), domain=pyo.Binary)
    model.lower = pyo.Block(range(count))
    for k, block in model.lower.items():
        block.y = pyo.Var(domain=pyo.Integers, bounds=(0, 9))
        block.room = pyo.Constraint(expr=block.y + 0.5 <= 3.7 + model.x[k])
        block.gain = pyo.Objective(expr=-block.y)
    model.cost = pyo.Objective(expr=sum(block.y for block in model.lower.values()))
    return partial(vn.from_pyomo, model, model.lower)


def follower_arguments(x: list[Any], y: list[Any], add: Callable[[Any], Any]) -> list[Any]:
    """Return the arguments that give `from_mip` or `from_pulp` the followers of
    `pyomo_followers`.
    """
    constraints = {k: add(y[k] + 0.5 <= 3.7 + x[k]) for k in range(len(y))}
    return [dict(enumerate(y)), constraints, {k: -each for k, each in enumerate(y)}, "min"]


def mip_followers(count: int) -> Callable[[], vn.Problem]:
    import mip

    model = mip.Model(solver_name="HIGHS")
    model.verbose = 0
    x = [model.add_var(f"x{k}", var_type=mip.BINARY) for k in range(count)]
    y = [model.add_var(f"y{k}", ub=9, var_type=mip.INTEGER) for k in range(count)]
    model.objective = mip.xsum(y)
    return partial(vn.from_mip, model, *follower_arguments(x, y, model.add_constr))


def pulp_followers(count: int) -> Callable[[], vn.Problem]:
    import pulp

    model = pulp.LpProblem("followers")
    x = [model.add_variable(f"x{k}", cat="Binary") for k in range(count)]
    y = [model.add_variable(f"y{k}", 0, 9, "Integer") for k in range(count)]
    model += pulp.lpSum(y)
    return partial(vn.from_pulp, model, *follower_arguments(x, y, lambda constraint: constraint))


def many_followers() -> None:
    builders = (pyomo_followers, mip_followers, pulp_followers)
    for build in builders:
        build(1)()  # so that the imports are not timed
    header("followers", "from_pyomo: CPU s", "from_mip: CPU s", "from_pulp: CPU s")
    for count in (500, 2_000, 8_000):
        seconds = [timeit(build(count), number=1, timer=time.process_time) for build in builders]
        line(f"{count:,}", *(f"{each:.2f}" for each in seconds))


def large_files(instance: str) -> None:
    problem = vn.read(instance)
    header("format", "copies", "file MB", "s", "peak Python MB")
    with tempfile.TemporaryDirectory() as folder:
        for ending in ("mps", "json"):
            for count in (1, 2, 5, 10):
                path = vn.write(copies(problem, count), Path(folder, f"p.{ending}"))[0]
                start = time.perf_counter()
                vn.read(path)
                seconds = time.perf_counter() - start
                tracemalloc.start()
                vn.read(path)
                peak = tracemalloc.get_traced_memory()[1]
                tracemalloc.stop()
                size = path.stat().st_size
                line(ending, count, f"{size / 2**20:.1f}", f"{seconds:.2f}", f"{peak / 2**20:.0f}")


def main() -> None:
    parser = script_parser(__doc__)
    parser.add_argument("file", nargs="?", help="an instance to copy (default: time no files)")
    if file := parser.parse_args().file:
        large_files(file)
    long_texts()
    many_followers()


if __name__ == "__main__":
    main()
