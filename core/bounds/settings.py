"""The options that decide how a network is built and how its flow model is solved."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from ..errors import InputError, choose, some_of
from ..network.merge_functions import name_of
from ..network.merge_rules import RULES, Merge
from ..network.orders import as_names
from ..solvers import python_mip

METHODS = {"hpr": "high-point relaxation", "indicator": "indicator model", "flow": "flow model"}
NETWORK_RULES = {
    "best": "tries the rules split and guided, merges further nodes where that does not weaken "
    "the bound, and keeps the network with the best bound",
    "split": "starts with one group of all leader decisions, and keeps splitting the group that "
    "determines the bound",
} | {name: rule.summary for name, rule in RULES.items()}
"""The rules that keep a network within a budget, each with its help text.

All rules except `best` and `split` merge nodes layer by layer, starting at the root.
"""
DEFAULT_RULE = "best"
STRENGTHENINGS = {
    "auto": "only the rule best strengthens by itself, and only if the linking variables have "
    "more than 14 binary digits in total",
    "none": "each terminal keeps the follower's optimal value at the tightest corner of its box",
    "box": "each terminal gets the follower's worst optimal value over all leader decisions whose "
    "state is in the terminal's box",
    "paths": "each terminal gets the follower's worst optimal value over all leader decisions "
    "whose path ends at that terminal",
}
"""The choices for the option `strengthen`, each with its help text.

`box` takes the maximum over more leader decisions than `paths`, so it is weaker but faster.
"""
DEFAULT_STRENGTHENING = "auto"
ROUNDS, PAPER_ROUNDS = 50, 5
"""The limit on max-min rounds for each terminal: our default, and that of the paper's
experiments.
"""
_NAMES_IN_A_LABEL = 4
"""The largest number of variable names that a label shows for a user's own variable order."""


@dataclass(frozen=True)
class Settings:
    """The options for computing a bound. The docstring of the function `bound` explains them."""

    merge: Merge = field(default=DEFAULT_RULE, hash=False)  # a callable object may have no hash
    order: str | Sequence[str] | None = None
    strengthen: str = DEFAULT_STRENGTHENING
    rounds: int = ROUNDS
    lp: bool = False
    solver: str = "highs"

    def __post_init__(self) -> None:
        if not callable(self.merge):
            choose(NETWORK_RULES, str(self.merge), "merge rule")
        if self.order is not None and not isinstance(self.order, str):
            object.__setattr__(self, "order", as_names(self.order))
        choose(STRENGTHENINGS, self.strengthen, "strengthening")
        choose(python_mip.NAMES, self.solver, "solver")
        if self.rounds < 1:
            raise InputError(f"The number of rounds is {self.rounds}; it must be 1 or more.")

    @property
    def splits(self) -> bool:
        """Return whether the option `merge` is `split` or `best`, the rules that use splitting."""
        return not callable(self.merge) and self.merge not in RULES

    @property
    def strengthens(self) -> bool:
        """Return whether the user explicitly asked for max-min strengthening."""
        return self.strengthen in ("box", "paths")

    @property
    def merge_rule(self) -> Merge:
        """Return the rule that chooses which nodes to merge in the paper's Algorithm 2.

        If the option `merge` is `split` or `best`, that rule is `guided`.
        """
        return "guided" if self.splits else self.merge

    @property
    def label(self) -> str:
        """Return a short name for these settings, such as "paper + max-min (box)"."""
        label = name_of(self.merge) if callable(self.merge) else self.merge
        if isinstance(self.order, str):
            label += f", {self.order} order"
        elif self.order:
            label += f", order ({some_of(self.order, _NAMES_IN_A_LABEL)})"
        if self.strengthens:
            label += f" + max-min ({self.strengthen})"
        if self.lp:
            label += ", LP"
        return label
