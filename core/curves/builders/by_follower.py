"""A builder that makes one network for each follower, and joins them in one flow model.

This method is not in the paper.
"""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from ...bounds.better_responses import find_better_response_by_block
from ...bounds.candidate import Candidate
from ...bounds.flow_model import add_flows
from ...bounds.models import Models
from ...bounds.pipeline import build_network
from ...bounds.settings import Settings
from ...network.algorithm1_reduction import reduced
from ...network.algorithm2_merging import merged_network
from ...network.narrowing import narrowed
from ...network.network import Network
from ...network.settling import exact_networks
from ...problem.form import Form
from ...processes.clock import Deadline, OutOfTime
from ...processes.hard_limit import check_timeout
from ...rewriting.separate import (
    FollowerPart,
    groups_apart,
    layer_count,
    parts_of,
    sum_hides_a_block,
)
from .builder import OneStepBuilder

_BUILDING_SHARE = 0.3
"""The share of the time for building the followers' exact networks."""
_MOST_LAYERS = 12
"""The largest number of layers for which a problem with several followers gets extra work.

The rule `best` then also tries guided merging. And the displayed network for the sum of all
followers is as wide as the budget allows, instead of having width 1.
"""


def builder_by_follower(form: Form, settings: Settings, deadline: Deadline) -> ByFollower | None:
    """Return a builder that makes one network for each follower.

    Return `None` if a single network is likely to be better. A block is a group of follower
    variables that shares no constraint with the others. Blocks of very different scales always get
    their own networks, and so do named followers if `groups_apart` separates them. Other blocks get
    them only under the rules `split` and `best`, and only if an exact network can be built for each
    block.
    """
    if sum_hides_a_block(form) or (form.stated.followers and groups_apart(form)):
        return ByFollower(Models(form, settings))
    if settings.splits:
        turn = deadline.part(_BUILDING_SHARE)
        if exact := exact_networks(parts_of(form), settings.order, turn, all_or_none=True):
            return ByFollower(Models(form, settings), exact)
    return None


class ByFollower(OneStepBuilder):
    """A builder that makes one network for each follower.

    Under the rules `split` and `best`, a follower's exact network is narrowed to the budget, if
    that network can be built. Otherwise the follower's network is built by merging. Networks that
    are not given in `exact` are built on first use, so that the high-point relaxation can be solved
    first.
    """

    def __init__(self, models: Models, exact: dict[str, Network] | None = None) -> None:
        super().__init__()
        self.models, self._exact = models, exact if models.settings.splits else {}
        self._chain: Network | None = None

    @cached_property
    def parts(self) -> list[FollowerPart]:
        return parts_of(self.models.form)

    def build(self, budget: int | None, deadline: Deadline) -> Candidate:
        models, settings = self.models, self.models.settings
        networks, was_cut_short = self.networks_within(budget, deadline)
        found = solve_networks(
            models, self.parts, networks, self._combined_network(budget, deadline), deadline
        )
        found = replace(found, budget=budget or found.budget, was_cut_short=was_cut_short)
        tries_guided = settings.merge == "best" and layer_count(models.form) <= _MOST_LAYERS
        if not tries_guided or found.is_exact or found.is_optimum:
            return found
        guided = Models(models.form, replace(settings, merge="guided"), models.source)
        try:
            rival = ByFollower(guided).build(budget, deadline)
        except OutOfTime:
            return replace(found, was_cut_short=True)
        return max(found, rival, key=lambda each: each.outcome.exact_bound)

    def networks_within(self, budget: int | None, deadline: Deadline) -> tuple[list[Network], bool]:
        """Return a network for each follower, and whether the deadline cut the work short."""
        if self._exact is None:
            parts, order = self.parts, self.models.settings.order
            turn = deadline.part(_BUILDING_SHARE)
            self._exact = exact_networks(parts, order, turn, all_or_none=False)
        networks, any_cut_short = [], False
        for done, part in enumerate(self.parts):
            check_timeout()
            network = self._exact.get(part.name)
            if network is None:
                turn = deadline.part(1 / (1 + len(self.parts) - done))
                own = Models(part.form, self.models.settings)
                network, was_cut_short = build_network(own, budget, turn)
                any_cut_short = any_cut_short or was_cut_short
            elif budget is not None:
                network = narrowed(network, budget)
            networks.append(network)
        return networks, any_cut_short

    def _combined_network(self, budget: int | None, deadline: Deadline) -> Network:
        """Return one network for the sum of all followers' objectives, only for display."""
        form, settings = self.models.form, self.models.settings
        if layer_count(form) <= _MOST_LAYERS:
            plain = Models(form, replace(settings, strengthen="none"))
            return build_network(plain, budget, deadline)[0]
        if self._chain is None:
            self._chain = merged_network(form, 1, "paper", None, deadline=deadline).network
        return self._chain


def solve_networks(
    models: Models,
    parts: Sequence[FollowerPart],
    networks: Sequence[Network],
    combined: Network,
    deadline: Deadline,
) -> Candidate:
    """Reduce each follower's network, and solve one flow model that contains all of them.

    `parts[k]` describes the follower of `networks[k]`. `combined` is a network for the sum of all
    followers' objectives, which is only stored for display.
    """
    minimal, model = [reduced(network) for network in networks], models.high_point_model()
    add_flows(model, parts, minimal)
    outcome, python_mip = models.solve_flow_model(model, None, deadline)
    is_optimum = outcome.status == "optimal" and not models.settings.lp
    if is_optimum and not all(network.exact for network in networks):
        is_optimum = False
        with contextlib.suppress(OutOfTime):
            is_optimum = find_better_response_by_block(models.form, outcome, deadline) is None
    return Candidate(
        budget=max(max(network.widths) for network in networks),
        outcome=outcome,
        network=combined,
        networks={part.name: each for part, each in zip(parts, networks, strict=True)},
        is_optimum=is_optimum,
        python_mip=python_mip,
        widths=[width for network in minimal for width in network.widths],
    )
