"""Problems with a structure, plain and disguised, by `solve` and by each method alone."""

from __future__ import annotations

from collections.abc import Iterable

from benchmarks.tally import from_the_tests, tally

SMALL, MEDIUM = from_the_tests("structured").SMALL, from_the_tests("structured").MEDIUM
trials = from_the_tests("structured_trials")
SMALL_FOR_EACH_MEDIUM = 12


def examine(name: str, seed: int) -> Iterable[str]:
    return list(trials.trial(name, seed))


if __name__ == "__main__":
    kinds = [*MEDIUM, *list(SMALL) * SMALL_FOR_EACH_MEDIUM]
    tally(__doc__, examine, kinds, ["disguised", *trials.ALONE, "max-min"], problems=1_060)
