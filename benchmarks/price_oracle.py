"""Pricing problems, interdictions written with products, and near misses, against brute force."""

from __future__ import annotations

from collections.abc import Iterable

from benchmarks.tally import from_the_tests, tally

KINDS = from_the_tests("priced").KINDS
trials = from_the_tests("priced_trials")


def examine(kind: str, seed: int) -> Iterable[str]:
    return [trials.trial(kind, seed)]


if __name__ == "__main__":
    tally(__doc__, examine, KINDS, ["optimal", "infeasible", "refused"], problems=2_000)
