"""Caps: proven finite upper bounds on φ, used where φ is infinite or was not computed in time.

The paper gives a merged terminal the value of φ at its tightest corner. That value is +∞ if the
follower is infeasible there, although other states in the box may be feasible. Such a terminal gets
a cap instead.
"""

from __future__ import annotations

import numpy as np

from ..arithmetic.arrays import Floats, Ints
from ..arithmetic.intervals import activity_range
from ..errors import MOST_NAMED, InputError, TooLargeError
from ..follower.follower import follower_of
from ..problem.form import Form
from ..processes.clock import NEVER, Deadline
from .state_based import minimal_network

_CORNER_SHARE = 0.2
"""The fraction of the remaining time for computing φ at the tightest corner of all x, if a finite
upper bound on φ is already known.
"""


def value_cap(form: Form, deadline: Deadline = NEVER) -> float:
    """Return a finite upper bound on the follower's optimal value φ over all feasible x.

    The result is -∞ if it is shown that no x is feasible.
    """
    follower = follower_of(form)
    low, high = (
        e.astype(np.int64) for e in activity_range(form.state_matrix, form.least, form.most)
    )
    cap = follower.cap(low, high, deadline)
    turn = deadline.part(_CORNER_SHARE if cap < np.inf else 1)
    corner = follower.values(np.maximum(low, form.floor)[None], turn)[0]
    cap = float(np.fmin(cap, corner))
    return cap if cap < np.inf else _largest_phi(form, deadline)


def _largest_phi(form: Form, deadline: Deadline) -> float:
    """Return the largest finite optimal value φ of the follower, by building the exact network.

    This is the last resort for an upper bound on φ, when the follower's constraints do not bound
    its objective from above.
    """
    deadline.check()  # so that a lack of time is not reported as missing bounds
    try:
        return float(minimal_network(form, "paper", deadline).values.max(initial=-np.inf))
    except TooLargeError:
        worst_bounds = np.where(form.value > 0, form.most, form.least)
        names = [
            form.variables[j].name
            for j in np.flatnonzero(np.isinf(worst_bounds) & (form.value != 0))
        ]
        raise InputError(
            "To merge nodes, valuenet needs a bound on the follower's objective. Give bounds to "
            f"{', '.join(names[:MOST_NAMED])}."
        ) from None


def caps_of_boxes(form: Form, low: Ints, high: Ints, deadline: Deadline) -> Floats:
    """Return a finite upper bound on the follower's optimal value φ for each box of states.

    Box k holds the states A x from `low[k]` to `high[k]`, and its bound holds at those where the
    follower is feasible. A box that is shown to have no such state gets -∞.
    """
    follower = follower_of(form)
    caps = np.array([follower.cap(*box, deadline) for box in zip(low, high, strict=True)], float)
    if (caps == np.inf).any():
        caps[caps == np.inf] = _largest_phi(form, deadline)
    return caps
