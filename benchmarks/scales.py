"""Compare results with brute force for followers of very different scales, and large numbers.

    python -m benchmarks.scales --problems 360

The large numbers are variables' values and constants. An oracle judges `solve`, `check`, the report
on ties and the bounds. A problem counts as refused if it has a pessimistic follower with both
integer and continuous variables. The seeds of the recorded run were not noted, so this command may
give other counts.
"""

from __future__ import annotations

from collections.abc import Iterable

from benchmarks.tally import from_the_tests, tally

KINDS = {", ".join(kind): kind for kind in from_the_tests("scales").KINDS}
trials = from_the_tests("scales_trials")


def examine(name: str, seed: int) -> Iterable[str]:
    return [trials.trial(*KINDS[name], seed)]


if __name__ == "__main__":
    tally(__doc__, examine, list(KINDS), ["optimal", "infeasible", "refused"], problems=1_200)
