"""Short moves that improve a follower's answer. The shorter the move, the wider its cut holds."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.sparse import hstack

from ..arrays import Floats
from ..clock import Deadline
from ..form import Form
from ..solvers import LinearModel, ask

_DENSE_ENTRIES = 2**22
_MOST_MOVES = 20
_LONGEST = 12
_FEW_DIGITS = 40


def has_few_digits(form: Form) -> bool:
    """Whether the linking variables have so few values that it pays to deal with them directly."""
    return bool(np.log2(1 + (form.most - form.least)[form.linking]).sum() <= _FEW_DIGITS)


def unit_moves(form: Form) -> Iterator[Floats]:
    """One step of one variable, the way that the follower likes."""
    for j in np.flatnonzero(form.d).tolist():
        yield -np.sign(form.d[j]) * np.eye(1, len(form.d), j)[0]


def improves(form: Form, move: Floats) -> bool:
    """Whether the follower gains by the move, and by more than rounding can explain."""
    size = float(np.abs(form.d) @ np.abs(move))
    return bool(form.d @ move < -1e-7 - (1e-15 if form.value_whole else 1e-9) * size)


def improving_moves(
    form: Form, point: Floats, response: Floats, deadline: Deadline
) -> list[Floats]:
    """Feasible moves from the point's y, given the better `response` to the same x."""
    nx = form.nx
    y = point[nx:]
    slack = np.maximum(form.rows.matrix @ point - form.rows.sides, 0)
    room = np.concatenate([form.upper[nx:] - y, y - form.lower[nx:]])
    whole = np.tile(form.integer[nx:], 2)
    steps = np.where(whole, room, 0)
    towards = np.minimum(steps, np.maximum(np.concatenate([response - y, y - response]), 0))
    moves = _grown(form, slack, towards, deadline) + _grown(form, slack, steps, deadline)
    moves.sort(key=lambda move: np.abs(move).sum())
    if not moves or np.abs(moves[0]).sum() > 3:
        # A cut over continuous terms is not strict, so the move must leave something to spare.
        within = np.where(form.rows.whole, slack, 0.9 * slack), np.where(whole, room, 0.9 * room)
        moves = _shortest(form, *within, deadline.part(most=0.3)) + moves
    if not whole.all():
        free = np.where(slack > 1e-6, np.inf, 0), np.where(~whole & (room > 1e-6), np.inf, 0)
        moves = _shortest(form, *free, deadline.part(most=0.3)) + moves
    return moves[:_MOST_MOVES]


def _grown(form: Form, slack: Floats, room: Floats, deadline: Deadline) -> list[Floats]:
    """Start from each improving step, and add the step that best mends the broken rows."""
    steps = np.flatnonzero(room >= 1)
    if not 0 < len(steps) * len(slack) <= _DENSE_ENTRIES:
        return []
    count = len(form.d)
    sign, variable = np.where(steps < count, 1.0, -1.0), steps % count
    effect, cost = form.B[:, variable].toarray().T * sign[:, None], form.d[variable] * sign
    weight = 1 / np.maximum(np.abs(effect).max(axis=0), 1e-9)
    moves: list[Floats] = []
    work = 0
    for seed in np.argsort(cost)[: int((cost < 0).sum())]:
        used, left, step = np.zeros(len(steps)), slack.copy(), seed
        while used.sum() < _LONGEST:
            used[step] += 1
            left += effect[step]
            if (left >= -1e-9).all():
                move = np.bincount(variable, used * sign, count).astype(float)
                moves += [move] if improves(form, move) else []
                break
            helpful = (effect[:, left < -1e-9] > 0).any(axis=1) & (used + 1 <= room[steps])
            options = np.flatnonzero(helpful & (used @ cost + cost < 0) | helpful & (cost <= 0))
            if not len(options):
                break
            broken = np.maximum(-(left + effect[options]), 0) @ weight
            step = options[np.lexsort((cost[options], broken))[0]]
            work += len(options) * len(slack) + 20_000
        if work > 4 * _DENSE_ENTRIES or deadline.passed:
            break
    return moves


def _shortest(form: Form, slack: Floats, room: Floats, deadline: Deadline) -> list[Floats]:
    count = len(form.d)
    whole = np.tile(form.integer[form.nx :], 2)
    model = LinearModel(np.ones(2 * count), np.zeros(2 * count), room, whole)
    model.add_rows(hstack([form.B, -form.B], format="csr"), -slack)
    gain = 1 if form.value_whole or not room[whole].any() else 1e-2
    model.add_row(np.arange(2 * count), np.append(form.d, -form.d), upper=-gain)
    points = ask(model, deadline, watch=lambda bound, points: False).points
    moves = [point[:count] - point[count:] for point in points[::-1][:3]]
    return [move for move in moves if improves(form, move)]
