"""The tolerances of the algorithms: how far our own floats may be off, and how far an engine's.

Two other kinds have their own place. `rational.py` and `problem/scaling.py` decide which number a
user meant, and `exact/checking/accuracy.py` decides how far a user's solution may be off.
"""

from __future__ import annotations

# Our own floats. Each is used on the safe side, so that rounding only weakens a bound.

COMPUTED_ROW = 4e-15
"""A row with computed floats may be missed by this share of its size. Whoever writes b as a sum
of such floats means the row to be tight, whichever way the sum was rounded."""
WHOLE_SUM = 1e-15
"""The share of its terms by which a sum of whole numbers may be off, once it passes 2⁵³."""
SHORT_SUM = 1e-13
"""The same for a sum of any floats: room for some hundreds of roundings."""
LONG_SUM = 1e-12
"""The same with room for thousands, as along a path or over a whole row."""
LEAST_DIFFERENCE = 1e-12
"""Two computed values of φ that are nearer than this are one value, however small they are."""
NEGLIGIBLE = 1e-11
"""The loosening of a row moves no continuous variable further than this, however large a big-M in
that row. It is also the last of the twelve digits that results have."""
NEARLY_WHOLE = 1e-9
"""A bound of an integer variable that is this near to a whole number is that number."""

# The engines. These decide what to try next, or whether two runs agree. A proof uses none.

ENGINE = 1e-6
"""What a MILP engine takes for nothing, in a row, a bound or an objective value."""
ENGINE_SHARE = 1e-9
"""On top of that, the share of itself by which a large value from an engine may be off."""
SEARCH_SHARE = 1e-10
"""The same where the exact search holds a bound against a cost. It is stricter, since a bound
that passes it may end the search."""
LP_ROW = 1e-7
"""By how much an LP engine lets a row be missed."""
LP_SHARE = 1e-11
"""How far an engine's LP optimum is taken to be from the true one, as a share of its terms."""
LP_ZERO = 1e-9
"""An entry of an engine's point, or a slack at it, that is smaller than this is a rounded 0."""
FRACTIONAL = 1e-6
"""A value further than this from a whole number is fractional. Nearer, only fractions can tell."""
GAP = 1e-7
"""An engine stops once its bound is this near to its best point. The relative gap is set to 0."""
STRICT_ROW = 1e-9
"""The tightest tolerance that HiGHS works with. It is for a second run, since it is slow."""
FAILURE = 1e-5
"""Ten times an engine's tolerance. An answer that is further off is a failure."""
ENGINE_INFINITY = 1e19
"""Engines take 10²⁰ for infinity, so no finite number may pass this."""

# Objectives that take whole values only.

WHOLE_BOUND = 1e-4
"""An engine's bound of 7.0001 may be a rounded 7, so it is not rounded up to 8."""
HALF_STEP = 0.5
"""No tolerance may pass this, or it would hide a solution that is better by 1."""
NEARLY_A_STEP = 0.99
"""A better solution is better by 1. The hundredth is room for the error in a bound."""
