"""Turn the points of a pricing problem's master into bilevel-feasible solutions and cuts."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from ...arithmetic import tolerances
from ...arithmetic.arrays import Floats
from ...arithmetic.rational import as_rational
from ...processes.clock import Deadline
from ...solvers.points import with_integers_fixed
from ...solvers.proof import prove
from ...solvers.vertex import activity
from ..search.searcher import Searcher
from ..search.state import SearchState
from .decisions import Decisions
from .master import PricingMaster
from .pricing import PricingForm
from .product_form import Block, Values


class PriceSearcher(Searcher[PricingForm]):
    def __init__(
        self, form: PricingForm, deadline: Deadline, send_update: Callable[[SearchState], None]
    ) -> None:
        super().__init__(form, deadline, send_update, pending_updates=lambda: ())
        self.master, self._decisions = PricingMaster(form), Decisions(form, (), self.deadline)
        self._with_cuts = [block for block in form.blocks if block not in form.linear_blocks]
        self._responses: list[tuple[Block, Values]] = []
        """Responses whose cuts have not been added yet. They wait here because the master problem
        must not change while a solver is running on it.
        """
        self._evaluated: set[bytes] = set()

    def add_first_cuts(self) -> bool:
        """Add a first cut for each part of the follower's problem that LP duality cannot model.

        Return `False` if one of these parts has no feasible response.
        """
        x = {j: self.form.ends[j][0] for j in self.form.linking_columns}
        for block in self._with_cuts:
            response = self.form.best_response(block, x, self.deadline, confirmed=False)
            if response.cost == math.inf:
                return False
            self.master.add_cut(block, response.values)
        return True

    def evaluate_point(self, point: Floats) -> bool:
        """Evaluate the prices in a point of the master problem, if they may improve the incumbent.

        Always return `True`, because prices do not affect whether the follower has a feasible
        response.
        """
        if point.tobytes() not in self._evaluated:
            x = self._exact_prices(point)
            if self._may_improve(x, point):
                self.evaluate(x)
            self._evaluated.add(point.tobytes())
        return True

    def _exact_prices(self, point: Floats) -> Values:
        """Return exact prices from the master problem, solved with the point's integer values
        fixed.

        These prices often leave the follower exactly indifferent, and a solver's rounding errors
        would break that tie at random. If all prices are integer or that solve gives no exact
        point, return the point's own prices, rounded.
        """
        if not self.form.integer[self.form.linking_columns].all():
            fixed = with_integers_fixed(self.master.model, point)
            if (exact := prove(fixed, None, self.deadline).exact_point) is not None:
                return {j: exact[j] for j in self.form.linking_columns}
        return self.prices_near(point)

    def prices_near(self, point: Floats) -> Values:
        """Return the point's prices (its linking variables), rounded to values that they can
        take.
        """
        point = self.master.model.rounded(point)
        return {j: as_rational(float(point[j])) for j in self.form.linking_columns}

    def _may_improve(self, x: Values, point: Floats) -> bool:
        """Return whether the prices x are promising enough for a full, verified evaluation.

        This first finds an unverified response for each part of the follower's problem that is
        modelled by cuts, and saves it for a cut. The prices are promising if those responses give
        no new cut that removes the point, or if they give the leader a lower cost than the
        incumbent.
        """
        form, own = self.form, point.tolist()
        values, is_refuted = dict(enumerate(own)) | dict(x), False
        for block in self._with_cuts:
            best = form.best_response(block, x, self.deadline, confirmed=False)
            self._responses.append((block, best.values))
            values |= best.values
            is_worse = activity(block.objective, own) > best.cost + tolerances.FAILURE
            is_refuted |= is_worse and not self.master.has_cut(block, best.values)
        cost = activity(form.costs, form.with_products(values))
        return not is_refuted or cost < self.known.exact_cost

    def evaluate(self, x: Values) -> None:
        """Find the leader's best solution at the prices x, and make it the incumbent if it is
        better.

        The follower's responses are saved, so that `refine` can add their cuts.
        """
        cost, values = self._decisions.best_at(x)
        for block in self._with_cuts:
            self._responses.append((block, self._decisions.response(block, x).values))
        if cost == -math.inf:
            self.publish(SearchState(cost=-math.inf))
        elif cost < self.known.exact_cost:
            point = np.array(self.form.with_products(values), float)
            self.publish(SearchState.of_solution(cost, point))

    def refine(self, point: Floats | None = None) -> bool:
        """Add a cut to the master problem for each saved response; return whether any cut is
        new.
        """
        added = [self.master.add_cut(block, response) for block, response in self._responses]
        self._responses.clear()
        return any(added)
