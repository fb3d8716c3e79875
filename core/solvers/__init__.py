"""The one seam to the solvers: a `LinearModel` in, a confirmed `Outcome` out.

`optimise` does all of it. A search that solves many models may `ask` for each, and `confirm` or
`recheck` only those that its result rests on.
"""

from .claims import Claim, ask
from .confirmation import confirm, exceeds, insist_on_proof, is_small, optimise, recheck
from .highs import Watch
from .model import Ladder, LinearModel, Outcome
from .safe_lp import SafeLp

__all__ = [
    "Claim",
    "Ladder",
    "LinearModel",
    "Outcome",
    "SafeLp",
    "Watch",
    "ask",
    "confirm",
    "exceeds",
    "insist_on_proof",
    "is_small",
    "optimise",
    "recheck",
]
