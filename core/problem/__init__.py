"""The problem as the user states it, and the working form that the algorithms use.

`problem.py` holds the user's problem. `scaled.py` converts it so that both players minimise and all
constraints are ≥, and `form.py` adds the states A x.

`form.stated` is the user's problem, and `form.origin` records how it was rewritten.
`form.chain.forward` converts the user's values to a point of the working form, and
`form.chain.back` converts a point to the user's variables and units.
"""

from .problem import Problem
from .variables import Variable

__all__ = ["Problem", "Variable"]
