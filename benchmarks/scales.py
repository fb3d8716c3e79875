"""Followers of very different scales, large variables and large constants, against brute force."""

from __future__ import annotations

from collections.abc import Iterable

from benchmarks.tally import from_the_tests, tally

KINDS = {", ".join(kind): kind for kind in from_the_tests("scales").KINDS}
trials = from_the_tests("scales_trials")


def examine(name: str, seed: int) -> Iterable[str]:
    return [trials.trial(*KINDS[name], seed)]


if __name__ == "__main__":
    tally(__doc__, examine, list(KINDS), ["optimal", "infeasible", "refused"], problems=1_200)
