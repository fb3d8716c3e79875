"""Reading time and memory for 1 to 10 copies of an instance, and time for long texts.

Takes the path of p2756-0.5.mps.gz.
"""

import sys
import tempfile
import time
import tracemalloc
from functools import partial
from pathlib import Path
from timeit import timeit

import numpy as np
from scipy.sparse import block_diag

import valuenet.core as vn
from benchmarks.common import header, line


def copies(problem: vn.Problem, count: int) -> vn.Problem:
    matrices = {key: block_diag([getattr(problem, key)] * count) for key in "AB"}
    vectors = {key: np.tile(getattr(problem, key), count) for key in "bcpd"}
    return vn.Problem(**matrices, **vectors, relations=problem.relations * count)


def long_texts() -> None:
    """One long row, many short ones, and one long row with a line for each term."""
    header("terms", "one row: s", "rows of 10: s", "a line for each term: s")
    for count in (1_000, 10_000, 100_000):
        terms = [f"+ {1 + k % 97}.5 y{k}" for k in range(count)]
        start = f"leader\nmin x\nx binary\nfollower\nmax y0\ny0, ..., y{count - 1} binary\n"
        rows = [f"x {' '.join(terms[k : k + 10])} <= 9\n" for k in range(0, count, 10)]
        texts = [f"x {' '.join(terms)} <= 9", "".join(rows), "\n".join(["x", *terms, "<= 9"])]
        seconds = [timeit(partial(vn.parse, start + text), number=1) for text in texts]
        line(f"{count:,}", *(f"{each:.2f}" for each in seconds))


def main() -> None:
    problem = vn.read(sys.argv[1])
    header("format", "copies", "file MB", "s", "peak Python MB")
    with tempfile.TemporaryDirectory() as folder:
        for ending in ("mps", "json", "bilevel"):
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
    long_texts()


if __name__ == "__main__":
    main()
