"""Strengthen a merged network by applying `max_min.py` to each terminal (§6.3 of the paper).

The paper treats all terminals alike, and starts afresh for each network. Here the terminal that
determines the bound is strengthened first, and each network starts from the values of the previous
network.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arithmetic.arrays import Floats, Ints
from ..follower.follower import follower_of
from ..network.network import Network
from ..network.path_flows import add_paths
from ..processes.clock import Deadline
from ..solvers import LinearModel
from .inheritance import inherited_values
from .max_min import Confinement, MaxMin
from .models import Models

SECONDS_WITHOUT_LIMIT = 60.0
"""Seconds for max-min strengthening when the user gives no time limit."""
_SHARE = 0.6
"""The share of a time limit for strengthening. The flow model needs the rest."""
_CAP_SHARE = 0.3
"""The share of the strengthening time for finding an upper limit on φ over all x.

That limit can lower all terminal values at once, and finding it collects known responses.
"""
_CRITICAL_SHARE = 0.5
"""The share of the remaining time for strengthening the terminal that determines the bound."""
_TURNS = 3
"""The largest number of attempts to strengthen one terminal, if each attempt runs out of time."""


class Critical(NamedTuple):
    """The terminal of the cheapest known relaxed solution, which probably determines the bound."""

    terminal: int
    value: float
    """The follower's objective d·y at the relaxed solution. A lower terminal value cuts it off."""
    decisive: bool
    """True if the network can only beat the best known bound when this solution is cut off."""


def strengthened(
    models: Models, network: Network, deadline: Deadline, to_beat: float = -math.inf
) -> tuple[Network, bool]:
    """Apply max-min strengthening to a network, if the settings ask for it.

    Return the network, and whether time ran out before the work was finished. The work stops early
    once the network's bound can no longer exceed `to_beat`.
    """
    settings = models.settings
    if not settings.strengthens:
        return network, False

    def critical(now: Network) -> Critical | None:
        known = models.source.known.cheapest_feasible(now)
        if known is None:
            return None
        return Critical(now.path_of(known.point)[-1], known.value, decisive=known.cost <= to_beat)

    share = deadline.part(_SHARE) if deadline.left < math.inf else Deadline(SECONDS_WITHOUT_LIMIT)
    return strengthen(
        network, settings.strengthen, models.max_min, settings.rounds, share, critical
    )


def strengthen(
    network: Network,
    over: str,
    max_min: MaxMin,
    rounds: int,
    deadline: Deadline,
    find_critical: Callable[[Network], Critical | None] | None = None,
) -> tuple[Network, bool]:
    """Lower a network's terminal values by max-min strengthening.

    Return the new network, which is not yet reduced, and whether time ran out before the work was
    finished. `over` says which x a terminal's value must cover: those in its "box", or only those
    whose "paths" end there. With "none", nothing changes. `find_critical` returns the terminal to
    strengthen first.
    """
    if over == "none" or network.exact:
        return network, False
    values, leader_only = _starting_values(network, max_min, deadline)
    low, high = network.terminal_box()
    waiting = np.argsort(-network.values, kind="stable").tolist()  # the highest value first
    turns: Counter[int] = Counter()
    timed_out = False

    while waiting:
        # Each terminal may use twice an equal share of the time, since most terminals finish early.
        terminal, share, give_up_at = waiting[0], min(1, 2 / len(waiting)), math.inf
        critical = find_critical(replace(network, values=values)) if find_critical else None
        if critical and critical.terminal in waiting:
            terminal, share = critical.terminal, max(share, _CRITICAL_SHARE)
            if critical.decisive:
                give_up_at = critical.value
        elif critical and critical.decisive:
            break
        waiting.remove(terminal)
        if (low[terminal] == high[terminal]).all():
            continue  # the box holds a single state, so its value is already φ

        turn = deadline.part(share)
        confine = _confinement(network, terminal, low[terminal], high[terminal], over)
        lowered = max_min.lower(values[terminal], confine, rounds, turn, give_up_at)
        values[terminal] = min(values[terminal], lowered.value)
        if not lowered.is_tight and turn.passed:
            turns[terminal] += 1
            if turns[terminal] < _TURNS:
                waiting.append(terminal)
            else:
                timed_out = True

    max_min.last = _with_lower_values(network, values, leader_only)
    return max_min.last, timed_out


def _confinement(network: Network, terminal: int, low: Ints, high: Ints, over: str) -> Confinement:
    """Return a function that adds constraints to keep a model's A x between `low` and `high`.

    If `over` is "paths", the path of x must also end at `terminal`.
    """

    def confine(model: LinearModel) -> None:
        follower_of(network.form).confine(model, low, high)
        if over == "paths":
            paths, _ = network.leading_to(np.arange(len(network.values)) == terminal)
            add_paths(model, paths)

    return confine


def _starting_values(network: Network, max_min: MaxMin, deadline: Deadline) -> tuple[Floats, bool]:
    """Return the terminal values from which max-min strengthening starts, and a flag.

    The flag is true if the strengthened values will only be valid for the x that satisfy the
    leader's constraints.
    """
    values = np.minimum(network.values, max_min.cap(deadline.part(_CAP_SHARE)))
    leader_only = network.leader_feasible_only or bool(max_min.leader_rows.any())
    if max_min.last is not None:
        values = np.minimum(values, inherited_values(network, max_min.last))
        leader_only |= max_min.last.leader_feasible_only
    return values, leader_only


def _with_lower_values(network: Network, values: Floats, leader_only: bool) -> Network:
    """Return the network with these terminal values.

    A terminal is dropped if its value is -∞, which means that the follower is infeasible for every
    x that ends there.
    """
    lowered = set(values[values < network.values].tolist())
    stronger = replace(
        network,
        values=values,
        unstrengthened=network.values,
        leader_feasible_only=leader_only,
        fractions={v: exact for v, exact in network.fractions.items() if v not in lowered},
    )
    stronger, _ = stronger.leading_to(np.isfinite(values))
    return stronger
