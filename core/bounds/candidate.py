"""A network together with the bound that it proves."""

from __future__ import annotations

from dataclasses import dataclass, field

from ..arithmetic.arrays import Floats
from ..network.network import Network
from ..solvers import Outcome
from .splitting.cells import Cell


@dataclass(frozen=True)
class Candidate:
    """A builder offers candidates, and the best one within a budget is reported as a `Bound`."""

    budget: int
    """The least budget that pays for this network."""
    outcome: Outcome
    """The result of the network's flow model, in the working form."""
    network: Network
    is_optimum: bool = False
    by_max_min: bool = False
    """Whether max-min gave some cell its value."""
    was_cut_short: bool = False
    """Whether more time could have given a stronger network."""
    networks: dict[str, Network] = field(default_factory=dict)
    """If each follower has a network, these give the bound, and `network` is only for show."""

    python_mip: str | None = None
    """What became of python-mip's solve. It is `None` if the outcome was found without one."""
    widths: list[int] | None = None
    """The widths after reduction, once the network has been reduced."""
    flows: list[Floats] | None = None
    """The flow on each arc, if an LP was solved."""

    cells: list[Cell] | None = None
    slacks: Floats | None = None
    """With the cells and their slacks, a network can be built again with less merging."""

    @property
    def is_exact(self) -> bool:
        return all(network.exact for network in self.networks.values() or [self.network])

    @property
    def is_finished(self) -> bool:
        return not self.was_cut_short and self.outcome.status != "time_limit"
