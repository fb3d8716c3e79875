"""`Bound`, a proven bound on the optimum in the user's own objective sense, names and units."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

from ..arithmetic.arrays import Floats
from ..network.network import Network
from ..problem.problem import Problem
from ..problem.words import counted, shown, signed
from .fields import (
    STOPPED,
    grid_field,
    input_fields,
    report,
    status_words,
    the_optimum,
)

PYTHON_MIP = {
    "solved": "python-mip solved the flow model.",
    "time_limit": "python-mip ran out of time on the flow model. The bound was proven another way.",
    "not_installed": "python-mip or its HiGHS solver is missing. The bound was proven another way.",
    "overruled": "python-mip's result failed verification. The bound was proven another way.",
}
"""The sentence that users see for each value of `Bound.python_mip`."""
OPTIMISTIC_TIES_NOTE = (
    "These networks assume that some ties are broken in the leader's favour. Their bounds are "
    "valid for the pessimistic problem, but may not reach its optimum at any budget."
)
LEADER_FEASIBLE_ONLY = (
    "The terminal values are valid only for the x that satisfy the leader's constraints."
)
_MODELS = {
    "flow": "the flow model, a MIP in which x is a path through a value network",
    "indicator": "the indicator model, a MIP with a binary variable for each state",
    "hpr": "the high-point relaxation, in which the leader also chooses y",
}
"""The name in a sentence of the model that each value of `Bound.method` solves."""


@dataclass(frozen=True)
class Bound:
    """A proven bound on the leader's optimum.

    It is a lower bound if the leader minimises, and an upper bound if the leader maximises. `bound`
    returns one, and a `Sweep` holds several. Jupyter displays it as a picture.

    Attributes:
        method: The method that was requested: "flow", "indicator" or "hpr".
        lp: True if only the model's LP relaxation was solved.
        status: The status of the relaxation, not of the bilevel problem: "optimal", "infeasible",
            "unbounded" or "time_limit". The bound is proven whatever the status is.
        bound: The bound in the units of the leader's objective, or `None` if it is not finite.
        seconds: The time that the computation took.
        budget: The maximum number of nodes in a layer, or `None` if there was no budget.
        widths: The number of nodes in each layer of the network, after reduction.
        nodes: The total number of nodes, after reduction.
        exact: True if the network gives the follower's optimal value for every x.
        is_optimum: True if the bound is known to equal the optimum.
        has_given_values: True if the bound depends on terminal values that the user gave. The bound
            is then valid only if those values are.
        max_min: True if max-min strengthening changed the value of at least one terminal.
        x: The leader's values in the relaxed solution, by name, or `None` if there is none.
        y: The follower's values in the relaxed solution. They may not be a best response to `x`.
        network: The `Network` as it was built, before reduction. If `networks` is not empty, this
            network is valid for the sum of the followers' objectives, but the bound ignores it.
            On a larger problem it then has only one node in each layer.
        networks: The network of each follower, by name, if each follower has its own. The budget
            applies to each network, and `widths` lists the layers of all of them.
        python_mip: "solved" if python-mip solved the flow model. Otherwise "time_limit",
            "not_installed", or "overruled" if its result failed verification; the bound was then
            proven another way. It is `None` if there is no network.
        grid: The step of each gridded variable, by name. It is empty if there is no grid.

    Any other field is internal.
    """

    method: str
    status: str
    bound: float | None
    seconds: float
    lp: bool = False
    budget: int | None = None
    widths: list[int] | None = None
    x: dict[str, float] | None = field(default=None, repr=False)
    y: dict[str, float] | None = field(default=None, repr=False)
    network: Network | None = field(default=None, repr=False)
    flows: list[Floats] | None = field(default=None, repr=False)
    """The flow on each arc of `network`, in arrays of the same shapes as `network.children`."""
    is_optimum: bool = False
    grid: dict[str, float] = field(default_factory=dict)
    python_mip: str | None = None
    untyped: tuple[str, ...] = field(default=(), repr=False)
    networks: dict[str, Network] = field(default_factory=dict, repr=False)
    gives_ties_away: bool = field(default=False, repr=False)
    """True if the problem is pessimistic, but the bound breaks some ties in the leader's favour."""
    max_min: bool = False
    was_reached: bool = field(default=False, repr=False)
    """True if time ran out, but the best builder had already finished its work for this budget."""
    least_width: int | None = field(default=None, repr=False)
    """The width of the narrowest network known to give this bound. Only splitting sets it."""
    warnings: tuple[str, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        if self.gives_ties_away:
            object.__setattr__(self, "is_optimum", False)

    @property
    def used(self) -> list[Network]:
        """The networks that the bound comes from."""
        return list(self.networks.values()) or ([] if self.network is None else [self.network])

    @property
    def nodes(self) -> int | None:
        """The total number of nodes after reduction, or `None` if there is no network."""
        return None if self.widths is None else sum(self.widths)

    @property
    def exact(self) -> bool:
        """True if the path of every x ends at the follower's optimal value for that x."""
        return bool(self.used) and all(network.exact for network in self.used)

    @property
    def has_given_values(self) -> bool:
        """True if the bound depends on terminal values that the user gave."""
        return any(network.has_given_values for network in self.used)

    def strength(self, leader_sense: str) -> float:
        """Return a number for comparing bounds, which is higher for a stronger bound."""
        if self.bound is None:
            return math.inf if self.status == "infeasible" else -math.inf
        return self.bound if leader_sense == "min" else -self.bound

    def to_dict(self) -> dict[str, Any]:
        """Return the fields that `valuenet bound --json` prints."""
        keys = ["method", "status", "bound", "lp", "seconds"]
        if self.method == "flow":
            keys += ["budget", "widths", "nodes", "exact", "is_optimum", "max_min", "python_mip"]
        leader_only = any(network.leader_feasible_only for network in self.used)
        fields = {key: getattr(self, key) for key in keys} | {"leader_feasible_only": leader_only}
        if self.has_given_values:
            fields["has_given_values"] = True
        if self.networks:
            fields["networks"] = {name: each.widths for name, each in self.networks.items()}
        return fields | grid_field(self.grid) | input_fields(self.untyped, self.warnings)

    def summary(self) -> str:
        """Return readable text that gives the bound first, and then how it was computed."""
        lines = [headline_of(self)]
        if self.bound is not None and self.status in STOPPED:
            lines.append(f"{STOPPED[self.status]}, so more time may give a stronger bound.")
        if self.has_given_values:
            lines.append("This result depends on the given terminal values, which are not checked.")
        if self.gives_ties_away:
            lines.append(OPTIMISTIC_TIES_NOTE)
        if self.widths:
            lines.append(self._about_the_networks(self.widths))
        if self.max_min:
            lines.append("Terminal values were strengthened by max-min.")
        if any(network.leader_feasible_only for network in self.used):
            lines.append(LEADER_FEASIBLE_ONLY)
        model = f"{'the LP relaxation of ' if self.lp else ''}{_MODELS[self.method]}"
        method = f"Method: {model}. Time: {self.seconds:.2f} s."
        lines.append(f"{method} {PYTHON_MIP[self.python_mip]}" if self.python_mip else method)
        return report(lines, self.grid, self.untyped, self.warnings)

    def _about_the_networks(self, widths: list[int]) -> str:
        kind = "exact" if self.exact else "budget-limited"
        kind = "" if self.has_given_values else f"{kind} "
        subject = f"The {kind}network has"
        if len(self.networks) > 1:
            subject = f"The {len(self.networks):,} {kind}networks, one for each follower, have"
        return (
            f"{subject} {counted(sum(widths), 'node')} after reduction, and the widest layer has "
            f"{counted(max(widths), 'node')}."
        )


def headline_of(result: Bound) -> str:
    """Return one sentence that states the bound, or says why there is no finite bound."""
    optimum = the_optimum(result.grid)
    if result.status == "infeasible":
        problem = "gridded problem" if result.grid else "problem"
        sentence = f"The {problem} is infeasible, because its relaxation is infeasible"
    elif result.status == "unbounded":
        return "The relaxation is unbounded, so it gives no finite bound."
    elif result.bound is None:
        return f"{STOPPED.get(result.status, 'The run ended')} before a finite bound was found."
    elif result.is_optimum:
        sentence = f"The bound is {shown(result.bound)}, which equals {optimum}"
    else:
        sentence = f"The bound on {optimum} is {shown(result.bound)}"
    if result.has_given_values:
        return f"{sentence}, if the given terminal values are valid."
    return f"{sentence}."


def bound_not_found(problem: Problem, method: str, lp: bool, budget: int | None = None) -> Bound:
    """Return a `Bound` without a value, for a call whose time runs out before any bound is
    known.
    """
    return Bound(method, "time_limit", None, 0.0, lp=lp, budget=budget, grid=problem.grid)


def bound_text(result: Bound | None) -> str:
    """Return the bound as short text for a sentence, with its status unless it is "optimal"."""
    if result is None:
        return "not solved yet"
    if result.status == "optimal" and result.has_given_values:
        return f"{signed(result.bound)} (if the given values are valid)"
    if result.status == "optimal":
        return signed(result.bound)
    status = status_words(result.status)
    return status if result.bound is None else f"{signed(result.bound)} ({status})"
