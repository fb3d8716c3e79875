"""Find short directions in which a feasible y can be improved for the follower.

Each direction gives a direction cut. The shorter the direction, the more points its cut removes.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.sparse import hstack

from ..arithmetic import tolerances
from ..arithmetic.arrays import Floats, unit_vector
from ..problem.form import Form
from ..processes.callbacks import never
from ..processes.clock import Deadline
from ..processes.hard_limit import check_timeout
from ..solvers import LinearModel, ask

_DENSE_ENTRIES = 2**22
"""The greedy search is skipped if the number of unit steps times the number of constraints exceeds
this. Its dense array of their effects then stays within 32 MB.
"""
_MOST_WORK, _ENTRIES_PER_CALL = 2**24, 20_000
"""The work limit of one greedy search, counted in array entries; and the number of entries that is
charged for the overhead of the numpy calls in each step.
"""
_MOST_DIRECTIONS = 20
"""The maximum number of improving directions for one point. Each gives a cut that enlarges every
later master problem.
"""
_LONGEST, _SHORT = 12, 3
"""Two lengths of a direction, in unit steps. The greedy search gives up at the first length. If it
finds no direction within the second length, a MILP searches for a shorter one.
"""
_MILP_SECONDS, _MILP_DIRECTIONS = 0.3, 3
"""The time limit of the MILP for the shortest direction, and how many of its last solutions are
used as cuts. The MILP need not be solved to optimality.
"""
_CONTINUOUS_SHARE = 0.9
"""The fraction of the available slack that a direction may use where values are continuous. The cut
is not a strict inequality there, so it removes the point only if some slack remains.
"""
_LEAST_GAIN = 1e-2
"""The least improvement of d·y that a direction in integer variables must give if d·y can be
fractional. This is far above a MIP solver's tolerance.
"""
_FEW_DIGITS = 40
"""The largest number of binary digits of the linking variables that counts as few. Up to this
number, a branch-and-bound tree over x stays small on the benchmark files.
"""


def has_few_digits(form: Form) -> bool:
    """Return whether the linking variables have few enough values to branch on them directly."""
    return bool(np.log2(1 + (form.most - form.least)[form.linking]).sum() <= _FEW_DIGITS)


def unit_directions(form: Form) -> Iterator[Floats]:
    """Yield each step of one follower variable by ±1 that improves the follower's objective."""
    for j in np.flatnonzero(form.d).tolist():
        check_timeout()
        yield -np.sign(form.d[j]) * unit_vector(len(form.d), j)


def improves(form: Form, direction: Floats) -> bool:
    """Return whether adding `direction` to y improves the follower's objective by more than
    rounding errors can explain.
    """
    size = float(np.abs(form.d) @ np.abs(direction))
    share = tolerances.INTEGER_SUM if form.value_is_integer else tolerances.ENGINE_SHARE
    return bool(form.d @ direction < -tolerances.LP_ROW - share * size)


def improving_directions(
    form: Form, point: Floats, response: Floats, deadline: Deadline
) -> list[Floats]:
    """Return short directions that improve the point's y for the follower and keep it feasible.

    A direction that changes only continuous variables may have to be scaled down to keep y
    feasible. `response` is a y that is better for the follower at the same x. It guides the greedy
    search.
    """
    nx = form.nx
    y = point[nx:]
    slack = np.maximum(form.rows.matrix @ point - form.rows.rhs, 0)
    # Each variable has two entries from here on: its step up, and after all those its step down.
    room = np.concatenate([form.upper[nx:] - y, y - form.lower[nx:]])
    is_integer = np.tile(form.integer[nx:], 2)
    steps = np.where(is_integer, room, 0)
    towards = np.minimum(steps, np.maximum(np.concatenate([response - y, y - response]), 0))
    directions = _greedy_directions(form, slack, towards, deadline) + _greedy_directions(
        form, slack, steps, deadline
    )
    directions.sort(key=lambda direction: np.abs(direction).sum())
    if not directions or np.abs(directions[0]).sum() > _SHORT:
        usable_slack = np.where(form.rows.is_integer_valued, slack, _CONTINUOUS_SHARE * slack)
        usable_room = np.where(is_integer, room, _CONTINUOUS_SHARE * room)
        directions = _shortest_directions(form, usable_slack, usable_room, deadline) + directions
    if not is_integer.all():
        # A continuous move can be as short as one likes, so only what is tight limits it.
        any_slack = np.where(slack > tolerances.ENGINE, np.inf, 0)
        any_room = np.where(~is_integer & (room > tolerances.ENGINE), np.inf, 0)
        directions = _shortest_directions(form, any_slack, any_room, deadline) + directions
    return directions[:_MOST_DIRECTIONS]


def _greedy_directions(form: Form, slack: Floats, room: Floats, deadline: Deadline) -> list[Floats]:
    """Return improving directions that a greedy search builds from unit steps of the y variables.

    The search starts from each improving step. It then adds the step that leaves the least
    constraint violation, until the direction is feasible.
    """
    steps = np.flatnonzero(room >= 1)
    if not 0 < len(steps) * len(slack) <= _DENSE_ENTRIES:
        return []
    count = len(form.d)
    sign, variable = np.where(steps < count, 1.0, -1.0), steps % count
    effect, cost = form.B[:, variable].toarray().T * sign[:, None], form.d[variable] * sign
    weight = 1 / np.maximum(np.abs(effect).max(axis=0), tolerances.LP_ZERO)
    directions: list[Floats] = []
    work = 0
    for seed in np.argsort(cost)[: int((cost < 0).sum())]:
        used, left, step = np.zeros(len(steps)), slack.copy(), seed
        while used.sum() < _LONGEST:
            used[step] += 1
            left += effect[step]
            if (left >= -tolerances.LP_ZERO).all():
                direction = np.bincount(variable, used * sign, count).astype(float)
                if improves(form, direction):
                    directions.append(direction)
                break
            reduces_violation = (effect[:, left < -tolerances.LP_ZERO] > 0).any(axis=1)
            has_room = used + 1 <= room[steps]
            still_gains = (used @ cost + cost < 0) | (cost <= 0)
            options = np.flatnonzero(reduces_violation & has_room & still_gains)
            if not len(options):
                break
            violation = np.maximum(-(left + effect[options]), 0) @ weight
            step = options[np.lexsort((cost[options], violation))[0]]
            work += len(options) * len(slack) + _ENTRIES_PER_CALL
        if work > _MOST_WORK or deadline.passed:
            break
    return directions


def _shortest_directions(
    form: Form, slack: Floats, room: Floats, deadline: Deadline
) -> list[Floats]:
    """Solve a MILP for the shortest changes of y that improve the follower's objective.

    Return the best few found. A change must stay within the `slack` of each constraint and the
    `room` that each variable has to its bounds.
    """
    count = len(form.d)
    is_integer = np.tile(form.integer[form.nx :], 2)
    model = LinearModel(np.ones(2 * count), np.zeros(2 * count), room, is_integer)
    model.add_rows(hstack([form.B, -form.B], format="csr"), -slack)
    gain = 1 if form.value_is_integer or not room[is_integer].any() else _LEAST_GAIN
    model.add_row(np.arange(2 * count), np.append(form.d, -form.d), upper=-gain)
    points = ask(model, deadline.part(most=_MILP_SECONDS), watch=never).points
    directions = [point[:count] - point[count:] for point in points[::-1][:_MILP_DIRECTIONS]]
    return [direction for direction in directions if improves(form, direction)]
