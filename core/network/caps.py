"""Caps: proven finite limits on φ, for where φ itself is infinite or was not found in time.

The paper gives a merged terminal φ at its tightest corner. That is +∞ if the follower is infeasible
there, though other states in the box may be feasible. Such a terminal gets a cap instead.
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
"""Of the time left, for φ at the corner of all x, if there is a cap without it."""


def value_cap(form: Form, deadline: Deadline = NEVER) -> float:
    """A proven finite limit on φ at every feasible x; -∞ if there is no such x."""
    follower = follower_of(form)
    low, high = (e.astype(np.int64) for e in activity_range(form.steps, form.least, form.most))
    cap = follower.cap(low, high, deadline)
    turn = deadline.part(_CORNER_SHARE if cap < np.inf else 1)
    corner = follower.values(np.maximum(low, form.floor)[None], turn)[0]
    cap = float(np.fmin(cap, corner))
    return cap if cap < np.inf else _largest_phi(form, deadline)


def _largest_phi(form: Form, deadline: Deadline) -> float:
    """The cap of last resort, for a follower whose rows let d·y grow without end."""
    deadline.check()  # or the refusal below could be for want of time
    try:
        return float(minimal_network(form, "paper", deadline).values.max(initial=-np.inf))
    except TooLargeError:
        endless = np.where(form.value > 0, form.most, form.least)
        names = [
            form.variables[j].name for j in np.flatnonzero(np.isinf(endless) & (form.value != 0))
        ]
        raise InputError(
            f"A merged node needs a limit on the follower's objective. Give bounds to "
            f"{', '.join(names[:MOST_NAMED])}."
        ) from None


def caps_of_boxes(form: Form, low: Ints, high: Ints, deadline: Deadline) -> Floats:
    """A cap for each box of states; -∞ for a box in which no state is feasible."""
    follower = follower_of(form)
    caps = np.array([follower.cap(*box, deadline) for box in zip(low, high, strict=True)], float)
    if (caps == np.inf).any():
        caps[caps == np.inf] = _largest_phi(form, deadline)
    return caps
