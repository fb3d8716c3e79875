"""The only interface to the MIP solvers. It turns a `LinearModel` into a confirmed `Outcome`.

`optimise` solves a model and confirms the result. A search that solves many models can instead call
`ask` for each model, and call `confirm` or `recheck` only for those that its result depends on.

The main files, in the order of one solve:

    optimisation.py  carries out one solve from start to end; read this file first
    tightening.py    reduces big-M coefficients
    conditioning.py  scales the model for the solver
    claims.py        runs a solver, through `highs.py`, `cpsat.py` or `python_mip.py`
    confirmation.py  decides how the solver's claim must be checked
    points.py        makes the solver's point exactly feasible
    proof.py         proves a result by a branch and bound that trusts no solver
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
