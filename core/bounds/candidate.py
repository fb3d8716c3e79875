"""The class `Candidate`: a network together with the bound that its flow model proves."""

from __future__ import annotations

from dataclasses import dataclass, field

from ..arithmetic.arrays import Floats
from ..network.network import Network
from ..solvers import Outcome
from .splitting.cells import Cell


@dataclass(frozen=True)
class Candidate:
    """A network together with the bound that its flow model proves.

    Each method of building networks produces candidates. The best candidate within a budget (a
    limit on the network's width) is reported as a `Bound`.
    """

    budget: int
    """A budget that allows both this network's width and the work of building it."""
    outcome: Outcome
    """The result of the network's flow model, in the working form."""
    network: Network
    is_optimum: bool = False
    """True if the bound is known to equal the bilevel optimum."""
    by_max_min: bool = False
    """True if the value of at least one cell comes from max-min strengthening."""
    was_cut_short: bool = False
    """True if time ran out, so that more time could have given a stronger network."""
    networks: dict[str, Network] = field(default_factory=dict)
    """Each follower's own network, by name, if the followers have separate networks.

    These networks then give the bound, and `network` is only used for display.
    """

    python_mip: str | None = None
    """The status of python-mip's solve of the flow model, or `None` if it has not been tried."""
    widths: list[int] | None = None
    """The width of each layer of the reduced network, or `None` before the reduction."""
    flows: list[Floats] | None = None
    """The flow on each arc, if the LP relaxation of the flow model was solved."""

    cells: list[Cell] | None = None
    """The cells from which splitting built the network, if nodes were then merged again."""
    slacks: Floats | None = None
    """For each cell, the value at which the cell could start to lower the bound.

    With `cells` and `slacks`, the network can be built again with less merging.
    """

    @property
    def is_exact(self) -> bool:
        return all(network.exact for network in self.networks.values() or [self.network])

    @property
    def is_finished(self) -> bool:
        return not self.was_cut_short and self.outcome.status != "time_limit"
