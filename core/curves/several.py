"""Bounds from one network for each follower. One flow model ties them together by their x."""

from __future__ import annotations

import contextlib
from dataclasses import replace
from functools import cached_property

from ..bounds.flow_model import add_flows
from ..bounds.indicator_model import add_indicators
from ..bounds.objections import objection_of_any
from ..bounds.relaxations import Relaxations, Report
from ..bounds.settings import Settings
from ..network.algorithm1_reduction import reduced
from ..network.algorithm2_merging import merged_network
from ..network.narrowing import narrowed
from ..network.network import Network
from ..network.settling import exact_networks
from ..network.state_based import state_based_network
from ..problem.form import Form
from ..processes.callbacks import ignore
from ..processes.clock import Deadline, OutOfTime
from ..processes.hard_limit import heed
from ..results import Bound
from ..rewriting.separate import Part, groups_apart, layer_count, parts_of, sum_hides_a_block
from ..solvers import LinearModel
from .best_network import relaxations_for

_BUILDING_SHARE = 0.3
"""Of the time left, for the exact networks."""
_MOST_LAYERS = 12
"""Up to here, a result's one network for all followers is as wide as the budget allows, and the
rule `best` tries guided merging too."""


def relaxations_by_follower(form: Form, settings: Settings, deadline: Deadline) -> Relaxations:
    """Blocks that the user has not named are used only by the rules that choose for themselves,
    and only if each has an exact network. Otherwise splitting the whole is likely to do better.
    But blocks of very different scales are always kept apart."""
    if sum_hides_a_block(form) or (form.stated.followers and groups_apart(form)):
        return SeveralRelaxations(form, settings)
    if settings.splits:
        turn = deadline.part(_BUILDING_SHARE)
        if exact := exact_networks(parts_of(form), settings.order, turn, all_or_none=True):
            return SeveralRelaxations(form, settings, exact)
    return relaxations_for(form, settings)


class SeveralRelaxations(Relaxations):
    """A follower with an `exact` network has that narrowed. The others' are merged by boxes.

    The followers' forms and networks are built on first use, so that the high point comes first.
    """

    def __init__(
        self, form: Form, settings: Settings, exact: dict[str, Network] | None = None
    ) -> None:
        super().__init__(form, settings)
        self._exact = exact if settings.splits else {}
        self._found: list[Bound] = []
        self._chain: Network | None = None

    @cached_property
    def parts(self) -> list[Part]:
        return parts_of(self.form)

    def flow(
        self, budget: int | None, deadline: Deadline, report: Report = ignore, hurry_to: int = 0
    ) -> Bound:
        """With a rule that chooses for itself, the bound never falls as the budget grows."""
        rivals = [each for each in self._found if budget and (each.budget or 0) <= budget]
        rivals = rivals if self.settings.splits else []
        status = "optimal"
        if not any(each.is_optimum for each in rivals):
            try:
                rivals.append(self._best_at(budget, deadline))
            except OutOfTime:
                rivals.insert(0, self.so_far(budget, deadline))
                status = "time_limit"
            else:
                status = rivals[-1].status
                self._found += rivals[-1:] if budget else []
        best = max(reversed(rivals), key=lambda each: (each.is_optimum, self.merit(each)))
        return replace(best, budget=budget, status=status, seconds=deadline.elapsed)

    def indicator_model(self, deadline: Deadline) -> LinearModel:
        if not sum_hides_a_block(self.form):
            return super().indicator_model(deadline)
        model, models = self._model(), [(part.empty_model(), part.columns) for part in self.parts]
        for part, (own, _) in zip(self.parts, models, strict=True):
            built = state_based_network(part.form, "natural", deadline=deadline)
            add_indicators(own, built.network)
        model.take_in(models)
        return model

    def networks_within(self, budget: int | None, deadline: Deadline) -> tuple[list[Network], bool]:
        """One for each part, and whether the deadline cut the work short."""
        if self._exact is None:
            parts, order = self.parts, self.settings.order
            turn = deadline.part(_BUILDING_SHARE)
            self._exact = exact_networks(parts, order, turn, all_or_none=False)
        networks, is_late = [], False
        for done, part in enumerate(self.parts):
            heed()
            if (network := self._exact.get(part.name)) is None:
                turn = deadline.part(1 / (1 + len(self.parts) - done))
                network, late = Relaxations(part.form, self.settings).built_network(budget, turn)
                is_late = is_late or late
            elif budget is not None:
                network = narrowed(network, budget)
            networks.append(network)
        return networks, is_late

    def _best_at(self, budget: int | None, deadline: Deadline) -> Bound:
        found = self._bound_at(budget, deadline)
        has_a_rival = self.settings.merge == "best" and layer_count(self.form) <= _MOST_LAYERS
        if not has_a_rival or found.exact or found.is_optimum:
            return found
        guided = replace(self.settings, merge="guided")
        merging = SeveralRelaxations(self.form, guided)
        try:
            merged = merging._bound_at(budget, deadline)
        except OutOfTime:
            return replace(found, status="time_limit")
        return max(found, merged, key=self.merit)

    def _bound_at(self, budget: int | None, deadline: Deadline) -> Bound:
        networks, is_late = self.networks_within(budget, deadline)
        whole = self._for_the_whole(budget, deadline)
        minimal, model = [reduced(network) for network in networks], self._model()
        add_flows(model, self.parts, minimal)
        solved = self.flow_solver.solve_model(
            model.relaxed() if self.settings.lp else model, deadline
        )
        outcome = self._noted(solved.outcome)
        is_optimum = outcome.status == "optimal" and not self.settings.lp
        if is_optimum and not all(network.exact for network in networks):
            is_optimum = False
            with contextlib.suppress(OutOfTime):
                is_optimum = objection_of_any(self.form, outcome, deadline) is None
        result = self.result("flow", outcome, deadline)
        return replace(
            result,
            status="time_limit" if is_late and result.status == "optimal" else result.status,
            budget=budget,
            widths=[width for network in minimal for width in network.widths],
            network=whole,
            networks={part.name: each for part, each in zip(self.parts, networks, strict=True)},
            is_optimum=is_optimum,
            python_mip=solved.python_mip,
        )

    def _for_the_whole(self, budget: int | None, deadline: Deadline) -> Network:
        """For callers who know of one network only. It plays no part in the bound."""
        if layer_count(self.form) <= _MOST_LAYERS:
            plain = Relaxations(self.form, replace(self.settings, strengthen="none"))
            return plain.built_network(budget, deadline)[0]
        if self._chain is None:
            self._chain = merged_network(self.form, 1, "paper", None, deadline=deadline).network
        return self._chain
