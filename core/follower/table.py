"""A small follower as a table of all its responses, so that φ needs no solver."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats, Ints
from ..clock import Deadline
from ..form import Form
from ..scaling import activity_range

_MOST_RESPONSES = 2**16
_MOST_ENTRIES = 2**22


class Table:
    """Responses, the follower's best first, with the least state that each is feasible for."""

    def __init__(self, form: Form, responses: Floats) -> None:
        self.responses = responses[np.argsort(responses @ form.d, kind="stable")]
        self.values = self.responses @ form.d
        self.needs = form.needs((form.B @ self.responses.T).T)
        self.useful = self._undominated()

    def _undominated(self) -> Ints:
        """Drop responses that a better one beats at every state, as far as that is cheap."""
        if self.needs.shape[1] == 1:
            need = self.needs[:, 0]
            return np.flatnonzero(need < np.minimum.accumulate(np.append(2**62, need))[:-1])
        kept: list[int] = []
        rest, work = np.arange(len(self.values)), 0
        while len(rest) and work < 4 * _MOST_ENTRIES:
            kept.append(rest[0])
            work += len(rest) * self.needs.shape[1] + 10_000
            rest = rest[(self.needs[rest] < self.needs[rest[0]]).any(axis=1)]
        return np.concatenate([kept, rest]).astype(np.int64)

    def best(self, states: Ints, deadline: Deadline) -> Ints:
        """For each state the index of its best response, or -1."""
        needs = self.needs[self.useful]
        if states.shape[1] == 1:
            return np.append(self.useful, -1)[np.searchsorted(-needs[:, 0], -states[:, 0])]
        found, waiting, start = np.full(len(states), -1), np.arange(len(states)), 0
        while len(waiting) and start < len(needs):
            deadline.check()
            block = needs[start : start + max(8, _MOST_ENTRIES // 4 // len(waiting))]
            fits = np.ones((len(waiting), len(block)), bool)
            for have, need in zip(states[waiting].T, block.T, strict=True):
                fits &= have[:, None] >= need
            served = fits.any(axis=1)
            found[waiting[served]] = self.useful[start + fits[served].argmax(axis=1)]
            waiting, start = waiting[~served], start + len(block)
        return found


def enumerate_responses(form: Form) -> Table | None:
    """Every y that some x allows, variable by variable; `None` if there are too many.

    With one row this is the knapsack table: only the best value for each load is carried on.
    """
    nx = form.nx
    lower, upper = form.least[nx:], form.most[nx:]
    if not form.integer[nx:].all() or not (upper - lower < _MOST_RESPONSES).all():
        return None
    most = min(_MOST_RESPONSES, _MOST_ENTRIES // (form.B.shape[0] + len(lower)))
    # Slack: what each row has to spare with x and the undecided y at their most helpful.
    helpful = activity_range(form.rows.matrix, form.least, form.most)[1]
    slack = (helpful - form.rows.sides + form.tolerance)[None]
    responses = np.zeros((1, 0))
    columns = form.B.tocsc()
    for j, (low, high) in enumerate(zip(lower, upper, strict=True)):
        choices = np.arange(low, high + 1)
        if len(responses) * len(choices) > 2 * most:
            return None
        column = columns[:, [j]].toarray()[:, 0]
        loss = np.maximum(column * low, column * high) - choices[:, None] * column
        slack = (slack[:, None] - loss).reshape(len(slack) * len(choices), len(column))
        last = np.tile(choices, len(responses))[:, None]
        responses = np.hstack([np.repeat(responses, len(choices), axis=0), last])
        keep = np.flatnonzero((slack >= 0).all(axis=1))
        if len(column) == 1 and len(keep) > most // 16:
            keep = keep[np.lexsort((-slack[keep, 0], responses[keep] @ form.d[: j + 1]))]
            spare = slack[keep, 0]
            keep = keep[spare > np.maximum.accumulate(np.append(-1, spare))[:-1]]
        responses, slack = responses[keep], slack[keep]
    return Table(form, responses) if len(responses) <= most else None
