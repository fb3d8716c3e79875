"""Choose the working form for a problem, and the search method for that form.

A `Form` has states A x with finite integer ranges, and its method comes from the table in
`portfolio/methods.py`. Any other form is solved by the first entry of `ROUTES` that applies, or by
`ranges.py` if none does.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable
from typing import NamedTuple

from ..arithmetic import tolerances
from ..errors import InputError, NeedsGrid
from ..problem.form import Form
from ..problem.problem import Problem
from ..problem.scaled import ScaledProblem
from ..processes.clock import Deadline
from ..rewriting.chains import for_interdiction
from ..rewriting.draft import MutableProblem
from ..rewriting.forms import exact_form_of, with_own_scales
from ..rewriting.presolve import presolved
from ..rewriting.product_variables import is_interdiction_with_products
from ..rewriting.products import continuous_prices, price_needs_grid
from .general.complementarity import branch_on_complementarity
from .portfolio.methods import has_a_dual, is_interdiction
from .portfolio.presolved import plan_for, solve_presolved
from .prices.every_choice import choices_of, try_every_choice
from .prices.pricing import NotPricing, PricingForm, pricing_form_of
from .prices.solve import solve_pricing
from .ranges import search_within_ranges
from .search.record import SearchRecord
from .search.state import SearchState
from .structure.structure import structure_of

_COMPLEMENTARITY = "branching on complementarity"
_RANGES = "a search for the integers' ranges, and then the method that suits"


def form_to_solve(problem: Problem) -> ScaledProblem:
    """Return the problem rewritten and scaled for the default method. The optimum is unchanged."""
    if not problem.products:
        return exact_form_of(problem)
    if (interdiction := _interdiction_form_of(problem)) is not None:
        return interdiction
    try:
        return pricing_form_of(problem)
    except InputError as error:
        reason = error
    try:
        return exact_form_of(problem)
    except NeedsGrid:
        if not (prices := continuous_prices(problem)):
            raise
    if not isinstance(reason, NotPricing):  # A grid would not fix this error.
        raise reason
    why = f"The methods for continuous prices do not apply to this problem. {reason}"
    raise price_needs_grid(prices[0], why)


def _interdiction_form_of(problem: Problem) -> Form | None:
    """Rewrite a problem with products x·y as a linear interdiction problem, or return `None`.

    Each y that is multiplied by a binary x is replaced by two copies, one for each value of x. The
    result is `None` if this does not give a reliable interdiction problem. It is also `None` if x
    only makes a variable less attractive and LP duality does not apply, because the methods in
    `prices/` are then faster.
    """
    with contextlib.suppress(InputError):  # The next form that is tried reports it.
        if is_interdiction_with_products(MutableProblem(problem)):
            form = with_own_scales(Form(*for_interdiction(problem)))
            if _rounding_hides_a_cost(form):
                return None
            found = structure_of(presolved(form)[0])
            if is_interdiction(found) and (
                found.actions.only_restrict_follower or has_a_dual(found)
            ):
                return form
    return None


def _rounding_hides_a_cost(form: Form) -> bool:
    """Return whether the total rounding error of the follower's objective coefficients is
    significant compared with the smallest of those coefficients.
    """
    sizes = abs(form.d[form.d != 0])
    error, least = tolerances.COMPUTED_ROW * sizes.sum(), sizes.min(initial=math.inf)
    return bool(error > tolerances.ENGINE_SHARE * least and not form.value_typed)


class Route(NamedTuple):
    """A search method with a test of whether it applies, for problems that are not a `Form`.

    In such a problem, x is continuous or unbounded or multiplies a y, so the follower's problem is
    not determined by an integer vector A x with a finite range.
    """

    name: str
    applies: Callable[[ScaledProblem], object]
    run: Callable[[SearchRecord, Deadline], None]


ROUTES = (
    Route(
        "duality for prices, with branching on complementarity",
        lambda form: isinstance(form, PricingForm) and form.by_complementarity,
        solve_pricing,
    ),
    Route(
        "duality for prices",
        lambda form: isinstance(form, PricingForm) and form.linear_blocks == form.blocks,
        solve_pricing,
    ),
    Route("cuts for prices", lambda form: isinstance(form, PricingForm), solve_pricing),
    Route(
        _COMPLEMENTARITY, lambda form: form.problem.continuous_linking, branch_on_complementarity
    ),
)


def _route_for(form: ScaledProblem) -> Route | None:
    """Return the first entry of `ROUTES` that applies to the problem `form`.

    The result is `None` if only an unbounded integer linking variable keeps the problem from being
    a `Form`.
    """
    return next((route for route in ROUTES if route.applies(form)), None)


def plan_of(form: ScaledProblem) -> tuple[tuple[str, ...], str]:
    """Return phrases that describe the problem's structure, and the name of the first method to
    run.
    """
    if isinstance(form, Form):
        return plan_for(form)
    linear = ("the follower is a linear program",) if form.problem.has_linear_follower else ()
    if (route := _route_for(form)) is None:
        return (*linear, "an integer of the leader has no range"), _RANGES
    if isinstance(form, PricingForm):
        return form.facts(), route.name
    if form.stated.continuous_linking:
        return (*linear, "the leader is continuous"), route.name
    return (*linear, "ties are broken against the leader"), route.name


def search(record: SearchRecord, threads: int) -> None:
    """Run the default method until the search is finished or the record's deadline has passed."""
    form = record.form
    record.structure, first = plan_of(form)
    record.update(SearchState(method=first))
    if isinstance(form, Form):
        solve_presolved(form, record, threads)
    elif (route := _route_for(form)) is None:
        _within_ranges(record, threads)
    elif (choices := choices_of(form)) is None:
        route.run(record, record.deadline)
    else:
        try_every_choice(record, choices, route.run)


def _within_ranges(record: SearchRecord, threads: int) -> None:
    """Solve a problem with an unbounded integer linking variable.

    If no usable range is found and the follower is a linear program, branch on complementarity.
    """
    try:
        search_within_ranges(record, threads)
    except InputError:  # No finite range was found, or the range is too wide.
        if not record.form.problem.has_linear_follower:
            raise
        record.update(SearchState(method=_COMPLEMENTARITY))
        branch_on_complementarity(record, record.deadline)
