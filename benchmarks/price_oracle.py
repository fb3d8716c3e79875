"""Compare the methods for prices with an oracle that optimises prices in exact arithmetic.

    python -m benchmarks.price_oracle --first-seed 1500000

The problems have integer, linear and flow followers, several followers, pessimistic ties, and
interdiction written with products. Some lie just outside the scope of the methods, for example
because a price appears in a constraint. The oracle judges `solve`, `check` and `respond`. A problem
counts as refused if its continuous prices need a grid.
"""

from __future__ import annotations

from collections.abc import Iterable

from benchmarks.tally import from_the_tests, tally

KINDS = from_the_tests("priced").KINDS
trials = from_the_tests("priced_trials")


def examine(kind: str, seed: int) -> Iterable[str]:
    return [trials.trial(kind, seed)]


if __name__ == "__main__":
    tally(__doc__, examine, KINDS, ["optimal", "infeasible", "refused"], problems=2_000)
