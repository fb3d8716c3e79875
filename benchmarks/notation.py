"""Measure how valuenet reads texts with sums: time, memory, refusals and the places of errors.

    python -m benchmarks.notation

The script first reads three kinds of text: knapsack interdiction with lists of data, two dense
matrices, and one follower for each of many shops. Time and memory are roughly proportional to the
number of terms after the sums are expanded. The recorded times were measured while the machine ran
at less than half its usual speed.

Five texts would expand beyond the size limit. In the recorded run, four were refused within 0.01 s.
The fifth took 0.43 s, because each of its 12,000 sums has its own range.

Finally, the script damages one line in each of 6,000 valid texts: it changes a character, drops or
doubles a word, or cuts the line short. In the recorded run, 4,408 texts were refused. The error was
placed in the damaged line for 95.5% of those texts, and its message named that line for 98.0%.
"""

import time
import tracemalloc
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import valuenet.core as vn
from benchmarks.common import header, line
from benchmarks.tally import from_the_tests

DAMAGED_TEXTS = range(1_000, 1_600)
"""The seeds of the valid texts. Each text is damaged ten times. The tests use other seeds."""


def knapsack(terms: int) -> str:
    """Return the text of a knapsack interdiction problem with about `terms` terms, six per item."""
    n = terms // 6
    lists = "\n".join(f"{name} = {[1 + k * 7 % 97 for k in range(n)]}" for name in "pwv")
    return f"""n = {n}\n{lists}
        min_{{x in {{0,1}}^n}} max_{{y in {{0,1}}^n}} sum_{{i=1}}^n p_i y_i
        s.t. sum_{{i=1}}^n v_i x_i <= 99
             sum_{{i=1}}^n w_i y_i <= 99
             y_i <= 1 - x_i, i = 1, ..., n"""


def matrices(terms: int) -> str:
    """Return the text of a problem with two dense matrices that have about `terms` entries in
    all.
    """
    n = round((terms / 2) ** 0.5)
    matrix = [[1 + (i + 3 * j) % 9 for j in range(n)] for i in range(n)]
    return f"""A = {matrix}\nB = {matrix}\nc = {matrix[0]}
        min_{{x in {{0,1}}^{n}}} c^T x - c^T y
        s.t. max_{{y in {{0,1}}^{n}}} c^T y s.t. A x + B y <= 9 c"""


def followers(terms: int) -> str:
    """Return the text of a problem with about `terms` terms and one follower for each shop."""
    return f"""SHOPS = 1..{terms // 31}\nGOODS = 1..10
        leader
          max sum(g stock[s,g] for s in SHOPS, g in GOODS)
          let[s] in 0..9 for s in SHOPS
        follower for s in SHOPS
          max sum((s + g) stock[s,g] for g in GOODS)
          sum(g stock[s,g] for g in GOODS) <= let[s]
          stock[s,g] binary for g in GOODS"""


def time_and_memory(call: Callable[[], object]) -> tuple[float, float]:
    """Return the seconds of one call, and the peak MB of a second call whose memory is traced."""
    start = time.perf_counter()
    call()
    seconds = time.perf_counter() - start
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak / 2**20


def growth() -> None:
    writers = (knapsack, matrices, followers)
    vn.parse(knapsack(60))  # so that the imports are not timed
    header("terms", *(f"{write.__name__}: {unit}" for write in writers for unit in ("s", "MB")))
    for terms in (1_000, 10_000, 100_000):
        cells = []
        for write in writers:
            text = write(terms)
            seconds, megabytes = time_and_memory(partial(vn.parse, text))
            cells += [f"{seconds:.2f}", f"{megabytes:.0f}"]
        line(f"{terms:,}", *cells)


TOO_LARGE = {
    "three nested sums": "sum(y for i in 1..1000, j in 1..1000, k in 1..1000) <= x",
    "a long vector": "z in {0,1}^{10^9}",
    "many constraints": "y <= i x for i in 1..10^12",
    "a triangle": "sum(y for j in 1..i) <= x for i in 1..40000",
    "short ranges that depend on the index": "sum(y for j in i..i+2) <= x for i in 1..12000",
}


def refusals() -> None:
    header("text", "s to refuse")
    for name, statement in TOO_LARGE.items():
        start = time.perf_counter()
        with suppress(vn.TooLargeError):
            vn.parse(f"leader\nmin x\nx binary\nfollower\nmax y\ny binary\n{statement}")
            raise AssertionError(f"{name} was read")
        line(name, f"{time.perf_counter() - start:.2f}")


def damage() -> None:
    found = from_the_tests("damage").outcomes(DAMAGED_TEXTS)
    refused = found["placed"] + found["named"] + found["missed"]
    header("damaged texts", "refused", "error is in that line", "error names that line")
    shares = (found["placed"] / refused, (found["placed"] + found["named"]) / refused)
    line(f"{found.total():,}", f"{refused:,}", *(f"{share:.1%}" for share in shares))


if __name__ == "__main__":
    growth()
    refusals()
    damage()
