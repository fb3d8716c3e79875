"""Several followers, prices and pessimistic ties, alone and together, against brute force."""

from __future__ import annotations

from collections.abc import Iterable

from benchmarks.tally import from_the_tests, tally

FEATURES = {", ".join(features): features for features in from_the_tests("extended").FEATURES}
trials = from_the_tests("extended_trials")


def examine(name: str, seed: int) -> Iterable[str]:
    return [trials.trial(FEATURES[name], seed)]


if __name__ == "__main__":
    tally(__doc__, examine, list(FEATURES), ["optimal", "infeasible", "refused"], problems=5_000)
