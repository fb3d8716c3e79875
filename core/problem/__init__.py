"""The problem as the user states it, and the working form that the algorithms see.

`problem.py` is the first. `scaled.py` turns it into min-min with ≥ rows, and `form.py` adds states.
"""

from .problem import Problem
from .variables import Variable

__all__ = ["Problem", "Variable"]
