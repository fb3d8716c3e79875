"""The library's functions for Jupyter notebooks, each of which returns a widget.

The drawing code is imported only when one of them is called.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING

from .bounds.settings import DEFAULT_RULE, DEFAULT_STRENGTHENING, Settings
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

_WALKTHROUGHS = {name: name for name in ("construction", "reduction", "merging", "splitting")}


def explorer(
    problem: Problem,
    budget: int = 4,
    *,
    budgets: Iterable[int] | None = None,
    merge: Merge = DEFAULT_RULE,
    order: str | Sequence[str] | None = None,
    strengthen: str = DEFAULT_STRENGTHENING,
    time_limit: float | None = 60,
) -> Explorer:
    """Show the app's Overview page in Jupyter, with a slider that sets the budget.

    The widget shows the problem, its networks, and a chart of the bound against the budget.

    Args:
        problem: Each leader variable that appears in the follower's problem must be binary, or an
            integer with finite bounds. For a continuous one, see `gridded`.
        budget: The budget at which the slider starts.
        budgets: The budgets that the slider offers, by default ten from 1 to 64. The bounds for all
            of them are computed before the function returns.
        merge: The merge rule, which keeps each layer within the budget. "paper" and "guided" merge
            nodes, one layer after another. "split" starts with one terminal, and repeatedly splits
            the terminal that the relaxed solution uses. "best" tries both splitting and guided
            merging, and keeps the better network. You can also pass a function `f(layer, budget)`,
            which receives a `WideLayer` and returns a group number for each node.
        order: The order of the leader's variables in the layers: "natural", "paper", "impact",
            "value" or a list of names. By default the merge rule chooses the order.
        strengthen: How max-min strengthening tightens the value of each merged terminal. "box" uses
            every x whose state is in the terminal's box, and "paths" only the x that reach the
            terminal. "none" turns strengthening off. With "auto", only the rule "best" strengthens,
            and only if the linking variables have more than 14 binary digits in total.
        time_limit: The limit in seconds for all budgets together. The optimum, the bounds of the
            paper's merge rule and the exact networks may each take up to 10 seconds more.

    Returns:
        A widget. Its attribute `budget` is the slider's position, and you can assign to it.

    Raises:
        InputError: If an option is unknown, the follower's problem is unbounded, or a linking
            variable needs a grid or finite bounds.
        SolverError: If a solver fails, or rounding errors make the result unreliable.

    Example:
        >>> import valuenet.core as vn
        >>> widget = vn.explorer(vn.read("symmetry"), budget=2, budgets=[1, 2, 4])
        >>> widget.budget
        2
    """
    from .figures.jupyter import widgets
    from .figures.paper import printed
    from .figures.screens import frames, overview

    wanted = [budget, *(overview.BUDGETS if budgets is None else budgets)]
    for each in wanted:
        check_budget(each)
    offered = sorted(set(map(int, wanted)))
    settings = Settings(merge, order, strengthen)
    found = frames.sweep_with_frames(problem, offered, settings, time_limit)
    solution = overview.reference_solution(problem, found, time_limit)
    seconds = min(overview.EXTRA_SECONDS, time_limit or overview.EXTRA_SECONDS)
    data = overview.complete_screen(problem, offered, found, solution, settings, seconds)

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
        problem: Each leader variable that appears in the follower's problem must be binary, or an
            integer with finite bounds. For a continuous one, see `gridded`.
        budget: The maximum number of nodes in a layer of the budget-limited network.
        merge: The merge rule, which keeps each layer within the budget. "paper" and "guided" merge
            nodes, one layer after another. "split" starts with one terminal, and repeatedly splits
            the terminal that the relaxed solution uses. "best" tries both splitting and guided
            merging, and keeps the better network. You can also pass a function `f(layer, budget)`,
            which receives a `WideLayer` and returns a group number for each node.
        order: The order of the leader's variables in the layers. "natural" is the order in which
            the problem lists them. You can also give "paper", "impact", "value" or a list of names.
        time_limit: The limit in seconds for the budget-limited network and its bound.

    Returns:
        A widget. Pointing at a node highlights the matching nodes in the other two networks.

    Raises:
        InputError: If an option is unknown, the follower's problem is unbounded, a linking variable
            needs a grid or finite bounds, or time runs out before any network is built.
        TooLargeError: If the state-based network cannot be built.
        SolverError: If a solver fails, or rounding errors make the result unreliable.

    Example:
        >>> import valuenet.core as vn
        >>> widget = vn.side_by_side(vn.read("symmetry"), budget=2)
    """
    from .figures.jupyter import widgets
    from .figures.paper import printed
    from .figures.scenes import comparison
    from .figures.screens import interactive

    check_budget(budget)
    settings = Settings(merge, order)
    advice = "Use explorer(problem) to draw a budget-limited network instead"
    state = _state_view(problem, settings.order, advice)
    latest: Latest[View | None] = Latest(None, ignore)
    with hard_limit(Deadline(time_limit)):
        latest(budget_view(problem, budget, settings, None, time_limit, latest))
    budgeted = latest.result
    if budgeted is None:
        raise InputError(f"The time limit of {time_limit:g} s ran out before a network was built.")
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
    """Show a walkthrough of one algorithm in Jupyter, one step at a time.

    Args:
        problem: Each leader variable that appears in the follower's problem must be binary, or an
            integer with finite bounds. For a continuous one, see `gridded`.
        story: The algorithm to show: "construction", "reduction", "merging" or "splitting".
        budget: The maximum number of nodes in a layer. Only "merging" uses it.
        merge: The merge rule for "merging": "guided", "paper", or your own function as in `bound`.
        order: The order of the leader's variables in the layers: "natural", "paper", "impact",
            "value" or a list of names. The default is "natural", except that in "merging" the merge
            rule chooses the order. "splitting" ignores this argument.
        time_limit: The limit in seconds. Only "splitting" uses it.

    Returns:
        A widget with buttons that step forward and back.

    Raises:
        InputError: If an option is unknown, the follower's problem is unbounded, a linking variable
            needs a grid or finite bounds, or time runs out before splitting finds its first bound.
        TooLargeError: If construction or reduction needs a state-based network that is too large.
        SolverError: If a solver fails, or rounding errors make the result unreliable.

    Example:
        >>> import valuenet.core as vn
        >>> widget = vn.step_through(vn.read("symmetry"), "reduction")
    """
    from .figures.jupyter import widgets
    from .figures.paper import printed
    from .figures.screens import interactive
    from .figures.walkthroughs import walkthroughs

    choose(_WALKTHROUGHS, story, "story")
    if story == "splitting":
        rounds = first_rounds(problem, time_limit)
        if rounds is None:
            raise InputError(f"The time limit of {time_limit:g} s ran out before the first bound.")
        walkthrough = walkthroughs.of_splitting(rounds)
    elif story == "merging":
        built = merged_network(form_of(problem), budget, merge, order, record=True)
        walkthrough = walkthroughs.of_a_view(View(built.network, {}, built), budget)
    else:
        view = _state_view(problem, order, "Use story='merging', which takes a budget")
        walkthrough = (
            walkthroughs.of_reduction(view)
            if story == "reduction"
            else walkthroughs.of_a_view(view)
        )
    draw = partial(
        printed.step_drawing, problem, story, *walkthrough, len(walkthrough.scene.steps) - 1
    )
    return widgets.Picture(draw, _data=interactive.payload(walkthrough.scene))


def _state_view(problem: Problem, order: str | Sequence[str] | None, advice: str) -> View:
    """Return a view of the state-based network, or raise an error with `advice` if it is too
    large.
    """
    try:
        return exact_view(problem, "state", "natural" if order is None else order)
    except NeedsBudget as error:
        raise TooLargeError(f"{error.cause} {advice}.") from None
