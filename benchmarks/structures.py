"""Compare `solve`, and each special method alone, with brute force on problems with a structure.

    python -m benchmarks.structures --first-seed 1300000

A medium problem is an interdiction problem on paths, flows, cliques, covers or routes with losses.
It has about 30 follower variables, and about 1,000 leader decisions or 1,000 leader variables.
networkx or enumeration finds the best response to each leader decision.

`solve` also gets the problems in disguise, for example with shuffled and repeated constraints or
with slack variables. A method's column counts the problems that the method proved alone. The
recorded results add up the small and the medium kinds.
"""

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
