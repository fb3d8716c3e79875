"""The choices that decide how a network is built and its model solved."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from ..errors import InputError, choose, some_of
from ..network.merge_functions import name_of
from ..network.merge_rules import RULES, Merge
from ..network.orders import as_names
from ..solvers import python_mip

METHODS = {"hpr": "high point", "indicator": "indicator model", "flow": "flow model"}
NETWORK_RULES = {
    "best": "splits, merges again, and takes guided's network where that is better",
    "split": "grows from one path, by splitting the node that sets the bound",
} | {name: rule.summary for name, rule in RULES.items()}
"""The ways to keep a network within a budget. All but the first two merge from the root down."""
DEFAULT_RULE = "best"
FORMS = {
    "auto": "the rule best turns to max-min where corners stop paying; other rules do not",
    "none": "keep the value at each box's tightest corner",
    "box": "the worst that any x with its state in the box can do",
    "paths": "the worst that any x on the terminal's own paths can do",
}
"""The sets of x that max-min can range over. A box holds more x, and is easier to solve."""
DEFAULT_FORM = "auto"
ROUNDS, PAPER_ROUNDS = 50, 5
"""Of max-min for each terminal: our default, and that of the paper's experiments."""
_NAMES_IN_A_LABEL = 4
"""The most variables of a listed order that a label shows."""


@dataclass(frozen=True)
class Settings:
    """The options of `bound`, whose docstring explains each."""

    merge: Merge = field(default=DEFAULT_RULE, hash=False)  # a callable object may have no hash
    order: str | Sequence[str] | None = None
    strengthen: str = DEFAULT_FORM
    rounds: int = ROUNDS
    lp: bool = False
    solver: str = "highs"

    def __post_init__(self) -> None:
        if not callable(self.merge):
            choose(NETWORK_RULES, str(self.merge), "merge rule")
        if self.order is not None and not isinstance(self.order, str):
            object.__setattr__(self, "order", as_names(self.order))
        choose(FORMS, self.strengthen, "strengthening")
        choose(python_mip.NAMES, self.solver, "solver")
        if self.rounds < 1:
            raise InputError(f"The number of rounds is {self.rounds}; it must be 1 or more.")

    @property
    def splits(self) -> bool:
        return not callable(self.merge) and self.merge not in RULES

    @property
    def strengthens(self) -> bool:
        """Whether max-min was asked for."""
        return self.strengthen in ("box", "paths")

    @property
    def merge_rule(self) -> Merge:
        """The rule to use wherever a network is merged from the root down."""
        return "guided" if self.splits else self.merge

    @property
    def label(self) -> str:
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
