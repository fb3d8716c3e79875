"""The library's calls for a notebook. Each returns a widget. What draws it loads on the call."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING

from .bounds.settings import DEFAULT_FORM, DEFAULT_RULE, Settings
from .bounds.splitting.rounds import first_rounds
from .errors import InputError, NeedsBudget, TooLargeError, choose
from .network.algorithm2_merging import merged_network
from .network.budgets import check_budget
from .network.merge_rules import Merge
from .problem.problem import Problem
from .processes.callbacks import Latest, ignore
from .processes.clock import Deadline
from .processes.hard_limit import hard_limit
from .rewriting.forms import form_of
from .views.networks import View, budget_view, exact_view

if TYPE_CHECKING:
    from .figures.jupyter.widgets import Explorer, Picture
    from .figures.paper.drawing import Drawing

_STORIES = {name: name for name in ("construction", "reduction", "merging", "splitting")}


def explorer(
    problem: Problem,
    budget: int = 4,
    *,
    budgets: Iterable[int] | None = None,
    merge: Merge = DEFAULT_RULE,
    order: str | Sequence[str] | None = None,
    strengthen: str = DEFAULT_FORM,
    time_limit: float | None = 60,
) -> Explorer:
    """Show the app's Overview in Jupyter: a problem, its networks and its curve, under one slider.

    Args:
        problem: Its leader variables in follower rows must be binary, or integers with a range. For
            a continuous one, see `gridded`.
        budget: Where the slider starts.
        budgets: What the slider offers; by default ten from 1 to 64. All are computed in the call.
        merge: How a network keeps to its budget. "paper" and "guided" merge nodes from the root
            down, "split" grows the network where the bound is set, and "best" takes the best of
            splitting and guided merging. Your own function `f(layer, budget)` gets a `WideLayer`,
            and returns a group number for each node.
        order: Of the layers: "natural", "paper", "impact", "value", or a list of the names of the
            leader's variables. The default is the rule's own.
        strengthen: Lower each merged terminal's value by max-min over the x in its "box" or on its
            "paths", or "none". With "auto", only "best" does so, where corners stop paying.
        time_limit: Seconds, for all budgets together. The optimum, the curve of the paper's rule
            and the exact networks each get up to 10 more.

    Returns:
        A widget. Its `budget` follows the slider, and can be set.

    Raises:
        InputError: For an unknown option, an unbounded follower, or a problem that needs a grid or
            a range first.
        SolverError: If a solver failed, or floating point allows no reliable answer.
    """
    from .figures.jupyter import widgets
    from .figures.paper import printed
    from .figures.screens import frames, overview

    wanted = [budget, *(overview.BUDGETS if budgets is None else budgets)]
    for each in wanted:
        check_budget(each)
    offered = sorted(set(map(int, wanted)))
    settings = Settings(merge, order, strengthen)
    found = frames.swept(problem, offered, settings, time_limit)
    solution = overview.reference(problem, found, time_limit)
    seconds = min(overview.EXTRA_SECONDS, time_limit or overview.EXTRA_SECONDS)
    data = overview.whole_screen(problem, offered, found, solution, settings, seconds)

    def draw() -> Drawing:
        return printed.overview_drawing(found.sweep, widget.budget, settings, solution)

    widget = widgets.Explorer(draw, _data=data, budget=int(budget))
    return widget


def side_by_side(
    problem: Problem,
    budget: int = 4,
    *,
    merge: Merge = DEFAULT_RULE,
    order: str | Sequence[str] = "natural",
    time_limit: float | None = 60,
) -> Picture:
    """Show the state-based, reduced and budget-limited networks side by side in Jupyter.

    Args:
        problem: Its leader variables in follower rows must be binary, or integers with a range. For
            a continuous one, see `gridded`.
        budget: The most nodes in a layer of the third network.
        merge: How a network keeps to its budget. "paper" and "guided" merge nodes from the root
            down, "split" grows the network where the bound is set, and "best" takes the best of
            splitting and guided merging. Your own function `f(layer, budget)` gets a `WideLayer`,
            and returns a group number for each node.
        order: Of the layers: "natural" is as the problem lists its variables. The others are
            "paper", "impact", "value", and a list of the names of the leader's variables.
        time_limit: Seconds, for the third network and its bound.

    Returns:
        A widget. Pointing at a node lights its counterparts in the other two networks.

    Raises:
        InputError: For an unknown option, an unbounded follower, or a problem that needs a grid or
            a range first; and if the time limit comes before any network.
        TooLargeError: If the state-based network cannot be built.
        SolverError: If a solver failed, or floating point allows no reliable answer.
    """
    from .figures.jupyter import widgets
    from .figures.paper import printed
    from .figures.scenes import comparison
    from .figures.screens import interactive

    check_budget(budget)
    settings = Settings(merge, order)
    way_out = "explorer(problem) draws its budget-limited network"
    state = _state_view(problem, settings.order, way_out)
    latest: Latest[View | None] = Latest(None, ignore)
    with hard_limit(Deadline(time_limit)):
        latest(budget_view(problem, budget, settings, None, time_limit, latest))
    budgeted = latest.result
    if budgeted is None:
        raise InputError(f"The time limit of {time_limit:g} s came before any network was built.")
    views = [state, comparison.reduced_view(state), budgeted]
    panes = comparison.side_by_side(views)
    draw = partial(printed.networks_drawing, panes, views, settings)
    return widgets.Picture(draw, _data=interactive.payload(panes))


def step_through(
    problem: Problem,
    story: str = "construction",
    *,
    budget: int = 2,
    merge: Merge = "guided",
    order: str | Sequence[str] | None = None,
    time_limit: float | None = 60,
) -> Picture:
    """Replay one algorithm in Jupyter, a step at a time.

    Args:
        problem: Its leader variables in follower rows must be binary, or integers with a range. For
            a continuous one, see `gridded`.
        story: "construction", "reduction", "merging" or "splitting".
        budget: For merging: the most nodes that a layer may have.
        merge: For merging: "guided", "paper", or your own function as in `bound`.
        order: Of the layers: "natural", "paper", "impact", "value", or a list of the names of the
            leader's variables. The default is natural, and for merging the rule's own. Splitting
            chooses for itself.
        time_limit: Seconds, for splitting.

    Returns:
        A widget with buttons that step forward and back.

    Raises:
        InputError: For an unknown option, an unbounded follower, or a problem that needs a grid or
            a range first; and if the time limit comes before the first bound.
        TooLargeError: If construction or reduction needs a state-based network that is too large.
        SolverError: If a solver failed, or floating point allows no reliable answer.
    """
    from .figures.jupyter import widgets
    from .figures.paper import printed
    from .figures.screens import interactive
    from .figures.stories import stories

    choose(_STORIES, story, "story")
    if story == "splitting":
        rounds = first_rounds(problem, time_limit)
        if rounds is None:
            raise InputError(f"The time limit of {time_limit:g} s came before the first bound.")
        told = stories.of_splitting(rounds)
    elif story == "merging":
        built = merged_network(form_of(problem), budget, merge, order, record=True)
        told = stories.of_a_view(View(built.network, {}, built), budget)
    else:
        view = _state_view(problem, order, "The story 'merging' keeps to a budget")
        told = stories.of_reduction(view) if story == "reduction" else stories.of_a_view(view)
    draw = partial(printed.step_drawing, problem, story, *told, len(told.scene.steps) - 1)
    return widgets.Picture(draw, _data=interactive.payload(told.scene))


def _state_view(problem: Problem, order: str | Sequence[str] | None, way_out: str) -> View:
    try:
        return exact_view(problem, "state", "natural" if order is None else order)
    except NeedsBudget as error:
        raise TooLargeError(f"{error.cause} {way_out}.") from None
