"""Reading time and memory for 1 to 10 copies of an instance. Takes the path of p2756-0.5.mps.gz."""

import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
from scipy.sparse import block_diag

import valuenet.core as vn
from benchmarks.common import header, line


def copies(problem: vn.Problem, count: int) -> vn.Problem:
    matrices = {key: block_diag([getattr(problem, key)] * count) for key in "AB"}
    vectors = {key: np.tile(getattr(problem, key), count) for key in "bcpd"}
    return vn.Problem(**matrices, **vectors, relations=problem.relations * count)


def main() -> None:
    problem = vn.read(sys.argv[1])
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


if __name__ == "__main__":
    main()
