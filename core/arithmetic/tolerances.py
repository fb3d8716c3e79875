"""The tolerances of the algorithms, for our own rounding errors and for those of solver engines.

Two other kinds of tolerance are defined elsewhere. `rational.py` and `problem/scaling.py` decide
which number a user meant. `exact/checking/accuracy.py` decides how inexact a user's solution may
be.
"""

from __future__ import annotations

# Tolerances for our own floats. Each is applied so that rounding can only weaken a bound.

COMPUTED_ROW = 4e-15
"""The relative amount by which a constraint with computed floats may be violated. A user who
computes b as a sum of such floats means the constraint to be tight, however the sum was rounded.
"""
INTEGER_SUM = 1e-15
"""The rounding error of a sum of integers that exceeds 2⁵³, relative to the size of its terms."""
SHORT_SUM = 1e-13
"""The relative rounding error that is assumed for a sum of up to some hundreds of floats."""
LONG_SUM = 1e-12
"""The relative rounding error that is assumed for a sum of thousands of floats, such as a sum along
a path or over a constraint.
"""
LEAST_DIFFERENCE = 1e-12
"""The absolute difference below which two computed values of φ always count as equal."""
NEGLIGIBLE = 1e-11
"""The furthest that a continuous variable may move because a constraint was relaxed for rounding,
however large a big-M in it is. It also matches the last of the twelve digits of a result.
"""
NEARLY_INTEGER = 1e-9
"""The distance within which a bound of an integer variable is rounded to the nearest integer."""

# Tolerances for solver engines. They decide what to try next, or whether two solves agree. Some are
# also safety margins on values and bounds that were computed in floats.

ENGINE = 1e-6
"""The absolute error that a MIP solver ignores in a constraint, a bound or an objective value."""
ENGINE_SHARE = 1e-9
"""The relative error of a large value from a solver, in addition to the absolute error `ENGINE`."""
SEARCH_SHARE = 1e-10
"""The relative error that the exact search allows when it compares a bound with a cost. It is
stricter than `ENGINE_SHARE`, because that comparison may end the search.
"""
LP_ROW = 1e-7
"""The amount by which an LP solver lets a constraint be violated."""
LP_SHARE = 1e-11
"""The assumed error of an LP solver's optimal value, relative to the size of the objective's
terms.
"""
LP_ZERO = 1e-9
"""The size below which a value or a slack in a solver's solution counts as 0."""
FRACTIONAL = 1e-6
"""The distance from an integer beyond which a value counts as fractional. For a closer value, only
exact arithmetic can decide.
"""
GAP = 1e-7
"""The absolute gap between bound and incumbent at which a solver stops. The relative gap is 0."""
STRICT_ROW = 1e-9
"""The tightest feasibility tolerance that works in HiGHS. It is slow, so only a second solve uses
it.
"""
FAILURE = 1e-5
"""The error beyond which a solver's result counts as wrong. It is ten times the solver's
tolerance.
"""
ENGINE_INFINITY = 1e19
"""The largest finite number that may be passed to a solver. Solvers treat 10²⁰ as infinity."""

# Tolerances for objectives that take only integer values.

INTEGER_BOUND = 1e-4
"""The margin for rounding a solver's bound on an integer objective. A bound of 7.0001 may be an
inexact 7, so it is not rounded up to 8.
"""
HALF_STEP = 0.5
"""The largest tolerance for an integer objective. A larger one could hide an improvement of 1."""
NEARLY_A_STEP = 0.99
"""The improvement that is required of a new solution if the objective is an integer. A true
improvement is at least 1, and the remaining 0.01 is a margin for the error in a bound.
"""
