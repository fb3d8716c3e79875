"""A proven bound, in the user's own sense, names and units."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

from ..arithmetic.arrays import Floats
from ..network.network import Network
from ..problem.problem import Problem
from ..problem.words import shown, signed
from .fields import (
    grid_field,
    input_fields,
    report,
    status_words,
)

PYTHON_MIP = {
    "solved": "python-mip solved the flow model.",
    "time_limit": "python-mip ran out of time on the flow model. The bound holds without it.",
    "not_installed": "python-mip or its HiGHS is missing. The bound holds without it.",
    "overruled": "python-mip's answer failed its check. The bound holds without it.",
}
"""What can become of python-mip's solve of a network's flow model."""
TIES_GIVEN_AWAY = (
    "These networks let the leader have some ties. Their bounds hold for the pessimistic problem, "
    "but may stay short of its optimum at any budget."
)


@dataclass(frozen=True)
class Bound:
    """A proven bound on the leader's optimum: from below if the leader minimises, else from above.

    `bound` returns one, and a `Sweep` holds several. In Jupyter it draws itself.

    Attributes:
        method: "flow", "indicator" or "hpr", as it was asked for.
        lp: Whether only the model's LP relaxation was solved.
        status: Of the relaxation, not of the problem: "optimal", "infeasible", "unbounded" or
            "time_limit". A bound is proven whatever the status.
        bound: In the leader's own units; `None` if there is no finite one.
        seconds: How long it took.
        budget: The most nodes that a layer could have, if there was a limit.
        widths: The nodes in each layer of the network, after reduction.
        nodes: Their sum.
        exact: Whether the network is exact.
        is_optimum: Whether the bound is known to be the optimum itself.
        has_given_values: Whether the bound rests on terminal values that the user gave. It is then
            proven only if those values are valid.
        max_min: Whether max-min gave some terminal its value, in place of φ at a corner.
        x: The leader's part of the relaxation's solution, by name; `None` if it was not solved.
        y: The follower's part. The follower itself may have a better answer to that x.
        network: The `Network` as it was built, before reduction. If there are `networks`, it is
            valid for the sum of all followers, but plays no part in the bound.
        networks: If each follower has a network of its own, those by name. The budget holds for
            each, and `widths` runs through them all.
        python_mip: "solved" if python-mip solved that network's flow model. Otherwise "time_limit",
            "not_installed", or "overruled" if its answer failed the check; the bound is then proved
            another way. `None` if there is no network.
        grid: The steps by name, if the bound is for a gridded problem.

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
    """The flow on each arc of `network`, shaped like its `children`."""
    is_optimum: bool = False
    grid: dict[str, float] = field(default_factory=dict)
    python_mip: str | None = None
    untyped: tuple[str, ...] = field(default=(), repr=False)
    networks: dict[str, Network] = field(default_factory=dict, repr=False)
    gives_ties_away: bool = field(default=False, repr=False)
    """Whether the problem is pessimistic, and the relaxation lets the leader have some ties."""
    max_min: bool = False
    was_reached: bool = field(default=False, repr=False)
    """Whether, though time ran out, the best builder had done all that the budget pays for."""
    least_width: int | None = field(default=None, repr=False)
    """Of the narrowest network that is known to have this bound, where the budget buys solves."""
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
        """The network's nodes after reduction."""
        return None if self.widths is None else sum(self.widths)

    @property
    def exact(self) -> bool:
        """Whether each path of the network ends at the follower's true best value."""
        return bool(self.used) and all(network.exact for network in self.used)

    @property
    def has_given_values(self) -> bool:
        """Whether the bound rests on terminal values that the user gave."""
        return any(network.has_given_values for network in self.used)

    def strength(self, leader_sense: str) -> float:
        """Higher for a better bound."""
        if self.bound is None:
            return math.inf if self.status == "infeasible" else -math.inf
        return self.bound if leader_sense == "min" else -self.bound

    def to_dict(self) -> dict[str, Any]:
        """The fields that `valuenet bound --json` prints."""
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
        """A few lines of text, for people."""
        model = f"{self.method} {'LP' if self.lp else 'MILP'}"
        status = status_words(self.status)
        if self.has_given_values and self.status == "optimal":
            status = "solved"
        lines = [f"Bound {shown(self.bound)} ({model}: {status}, {self.seconds:.2f} s)"]
        if self.widths:
            kind = "exact" if self.exact else "a relaxation"
            kind = "with given values" if self.has_given_values else kind
            size = f"{self.nodes:,} nodes, widest layer {max(self.widths):,}"
            what = (
                f"{len(self.networks):,} networks, one for each follower,"
                if self.networks
                else "Network"
            )
            lines.append(f"{what} after reduction: {size}, {kind}")
        if self.has_given_values:
            lines.append("This result rests on the given terminal values, which are not checked.")
        if self.max_min:
            lines.append("Max-min has strengthened its terminals.")
        if self.gives_ties_away:
            lines.append(TIES_GIVEN_AWAY)
        if any(network.leader_feasible_only for network in self.used):
            lines.append("Its terminal values hold for x within the leader's rows only.")
        if self.python_mip:
            lines.append(PYTHON_MIP[self.python_mip])
        if self.is_optimum:
            lines.append("The bound is the optimum.")
        return report(lines, self.grid, self.untyped, self.warnings)


def unanswered(problem: Problem, method: str, lp: bool, budget: int | None = None) -> Bound:
    """For a call that meets its time limit before it knows any bound."""
    return Bound(method, "time_limit", None, 0.0, lp=lp, budget=budget, grid=problem.grid)


def bound_text(result: Bound | None) -> str:
    """The number, and its status unless that is just "proven"."""
    if result is None:
        return "not solved yet"
    if result.status == "optimal" and result.has_given_values:
        return f"{signed(result.bound)} (if the given values are valid)"
    if result.status == "optimal":
        return signed(result.bound)
    status = status_words(result.status)
    return status if result.bound is None else f"{signed(result.bound)} ({status})"
