"""Discrete bilevel optimisation through value networks.

A leader chooses x, and a follower then chooses its own best y subject to A x + B y ≥ b.

    import valuenet.core as vn

    problem = vn.read("workshop")  # a sample's name, or a file
    print(vn.bound(problem, budget=4).summary())  # a proven bound, from 4 nodes per layer
    print(vn.solve(problem).summary())  # the optimum

The names in `__all__` are the public API, and `help(vn.solve)`, for example, explains one of them.
"""

from .public import __all__, __dir__, __getattr__  # noqa: F401
