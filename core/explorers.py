"""The library's calls for a notebook. Each returns a widget. What draws it loads on the call."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from .bounds.rounds import first_rounds
from .bounds.settings import DEFAULT_RULE, Settings
from .errors import InputError, NeedsBudget, TooLargeError, choose
from .form import form_of
from .network import budget_network, check_budget
from .problem import Problem
from .search.exact import solve
from .views.networks import View, budget_view, exact_view

if TYPE_CHECKING:
    from .figures.widgets import Explorer, Picture

_STORIES = {name: name for name in ("construction", "reduction", "merging", "splitting")}


def explorer(
    problem: Problem,
    budget: int = 4,
    *,
    budgets: Iterable[int] | None = None,
    merge: str = DEFAULT_RULE,
    order: str | None = None,
    strengthen: str = "none",
    time_limit: float | None = 60,
) -> Explorer:
    """The app's Overview: the problem, its network and its curve, under one budget slider.

    The slider starts at `budget` and offers `budgets`, by default ten from 1 to 64. All are
    computed now, within `time_limit` seconds; the optimum gets up to 10 more. The other options
    are those of `bound`. The widget's `budget` follows the slider, and can be set.
    """
    from .figures import overview, widgets

    wanted = [budget, *(overview.BUDGETS if budgets is None else budgets)]
    for each in wanted:
        check_budget(each)
    offered = sorted(set(map(int, wanted)))
    found = overview.frames(problem, offered, Settings(merge, order, strengthen), time_limit)
    solution = None
    if found.optimum is None:
        seconds = overview.SOLVE_SECONDS
        solution = solve(problem, time_limit=min(seconds, time_limit or seconds))
    data = overview.screen(problem, offered, found, solution)
    return widgets.Explorer(_data=data, budget=int(budget))


def side_by_side(
    problem: Problem,
    budget: int = 4,
    *,
    merge: str = DEFAULT_RULE,
    order: str = "natural",
    time_limit: float | None = 60,
) -> Picture:
    """The state-based, reduced and budget-limited networks, in one `order` of the variables.

    Pointing at a node lights its counterparts. Raises `TooLargeError` if the state-based network
    cannot be built.
    """
    from .figures import comparison, interactive, widgets

    check_budget(budget)
    state = _state_view(problem, order, "explorer(problem) draws its budget-limited network")
    budgeted = budget_view(problem, budget, Settings(merge, order), time_limit=time_limit)
    if budgeted is None:
        raise InputError(f"The time limit of {time_limit:g} s came before any network was built.")
    panes = comparison.side_by_side([state, comparison.reduced_view(state), budgeted])
    return widgets.Picture(_data=interactive.payload(panes))


def step_through(
    problem: Problem,
    story: str = "construction",
    *,
    budget: int = 2,
    merge: str = "guided",
    order: str | None = None,
    time_limit: float | None = 60,
) -> Picture:
    """One algorithm, a step at a time: `construction`, `reduction`, `merging` or `splitting`.

    `budget` and `merge`, which is `guided` or `paper`, are for merging. Construction and
    reduction raise `TooLargeError` if the state-based network cannot be built.
    """
    from .figures import interactive, widgets
    from .figures.construction_story import construction_story
    from .figures.reduction_story import reduction_story
    from .figures.split_story import split_story

    choose(_STORIES, story, "story")
    if story == "splitting":
        rounds = first_rounds(problem, time_limit)
        if rounds is None:
            raise InputError(f"The time limit of {time_limit:g} s came before the first bound.")
        scene = split_story(rounds)
    elif story == "merging":
        built = budget_network(form_of(problem), budget, merge, order, record=True)
        scene = construction_story(built, budget)
    else:
        view = _state_view(problem, order or "natural", "The story 'merging' keeps to a budget")
        assert view.construction is not None
        scene = (
            reduction_story(view) if story == "reduction" else construction_story(view.construction)
        )
    return widgets.Picture(_data=interactive.payload(scene))


def _state_view(problem: Problem, order: str, way_out: str) -> View:
    try:
        return exact_view(problem, "state", order)
    except NeedsBudget as error:
        raise TooLargeError(f"{error.cause} {way_out}.") from None
