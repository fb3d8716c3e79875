"""Compare results with brute force for several followers, prices and pessimistic ties.

    python -m benchmarks.extended

The three features occur alone and in combination. An oracle judges `solve`, `check` and the bounds.
A problem counts as refused if it has a pessimistic follower with both integer and continuous
variables, which `solve` does not accept. The recorded results add up the kinds of problem by their
number of features.
"""

from __future__ import annotations

from collections.abc import Iterable

from benchmarks.tally import from_the_tests, tally

FEATURES = {", ".join(features): features for features in from_the_tests("extended").FEATURES}
trials = from_the_tests("extended_trials")


def examine(name: str, seed: int) -> Iterable[str]:
    return [trials.trial(FEATURES[name], seed)]


if __name__ == "__main__":
    tally(__doc__, examine, list(FEATURES), ["optimal", "infeasible", "refused"], problems=5_000)
