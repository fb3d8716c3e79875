"""The problem as the user states it, and the working form that the algorithms use.

`problem.py` holds the user's problem. `scaled.py` converts it so that both players minimise and all
constraints are ≥, and `form.py` adds the states A x.
"""

from .problem import Problem
from .variables import Variable

__all__ = ["Problem", "Variable"]
