"""The one seam to the solvers: a `LinearModel` in, a confirmed `Outcome` out.

`optimise` does all of it. A search that solves many models may `ask` for each, and `confirm` or
`recheck` only those that its result rests on.
"""

from .claims import Claim, ask, exceeds
from .confirmation import confirm, insist_on_proof, recheck
from .diving import Diver
from .highs import Watch
from .model import Ladder, LinearModel, Outcome
from .optimisation import optimise, settle
from .safe_lp import SafeLp
from .sizes import is_small

__all__ = [
    "Claim",
    "Diver",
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
    "settle",
]
