"""The only interface to the MIP solvers. It takes a `LinearModel` and returns a confirmed
`Outcome`.

`optimise` solves a model and confirms the result. A search that solves many models can instead call
`ask` for each model, and call `confirm` or `recheck` only for those that its result depends on.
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
