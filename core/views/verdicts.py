"""Explain whether the follower would choose the y of the relaxed solution that sets a bound."""

from __future__ import annotations

from typing import NamedTuple

from ..bounds.better_responses import RESPONSE_SECONDS, find_better_response_to_bound
from ..follower.response import Response
from ..problem.problem import Problem
from ..problem.words import signed, solution_text
from ..processes.clock import Deadline, OutOfTime
from ..results import Bound, y_by_name
from ..rewriting.separate import parts_of, sum_hides_a_block
from .networks import View, views_of

_MOST_LETTERS = 300
"""The most characters in an explanation that names x and y. That many fill three lines under the
Overview's picture on a projector.
"""
_MOST_LETTERS_OF_NAMES = 3000
_WITHOUT_SOLUTION = {
    "infeasible": "Even this relaxation is infeasible, so the problem has no solution.",
    "unbounded": "This relaxation is unbounded, so it gives no bound.",
}


class BoundExplanation(NamedTuple):
    """Text that says whether the follower would choose the y of a relaxation's optimal solution."""

    gist: str
    """A few sentences to show under a picture in which the path of the relaxed solution's x is
    highlighted.
    """
    details: tuple[str, ...] = ()
    """The values of x and y, if they are too long to include in the short explanation."""


def explain_bound(point: Bound) -> BoundExplanation:
    """Return sentences that give the optimal x and y of the relaxation behind the bound `point`.

    They also say whether that y is a best response.
    """
    if point.network is None or point.x is None or point.y is None:
        unknown = "The relaxed solution of this bound is not known, so no path is highlighted."
        return BoundExplanation(_WITHOUT_SOLUTION.get(point.status, unknown))
    own_y = None
    try:
        response = (
            None
            if point.is_optimum
            else find_better_response_to_bound(point, Deadline(RESPONSE_SECONDS))
        )
    except OutOfTime:
        reply = short_reply = "The follower's best response to this x was not found in time."
    else:
        own_y = response and _in_full(y_by_name(point.network.form, response.y), "y")
        reply, short_reply = _reply(point, response, own_y), _reply(point, response, "another y")

    opening = "The highlighted paths show" if point.networks else "The highlighted path shows"
    x, y = _in_full(point.x, "x"), _in_full(point.y, "y")
    full_text = f"{opening} {x}. The relaxed solution also has {y}. {reply}"
    if len(full_text) <= _MOST_LETTERS:
        return BoundExplanation(full_text)
    details = [f"The relaxed solution's x: {x}.", f"The relaxed solution's y: {y}."]
    if own_y:
        details.append(f"The follower's best response to this x: {own_y}.")
    gist = f"{opening} the x of the relaxed solution, which also has a y. {short_reply}"
    return BoundExplanation(gist, tuple(details))


def best_response_sentence(problem: Problem) -> str:
    """Return a sentence that says that the y of a relaxation's solution is a best response.

    The sentence also says how ties are broken, because another y may be equally good for the
    follower.
    """
    if problem.has_pessimist:
        return "That y is a best response, even with the pessimistic rule for ties."
    return "That y is a best response, and any tie is broken in the leader's favour."


def _in_full(values: dict[str, float], letter: str) -> str:
    return solution_text(values, letter, _MOST_LETTERS_OF_NAMES)


def _reply(point: Bound, response: Response | None, own_y: str | None) -> str:
    """Return sentences that say whether the follower would choose the relaxation's y, `point.y`.

    `response` is what the follower would choose instead, or `None` if the follower accepts that y.
    `own_y` is the text that names `response`.
    """
    assert point.network and point.x is not None and point.y is not None
    if response is None and point.gives_ties_away:
        return (
            "That y is one of the follower's best responses, but this bound assumes that some "
            "ties are broken in the leader's favour."
        )
    if response is None:
        return f"{best_response_sentence(point.network.form.stated)} So the bound is the optimum."
    form = point.network.form
    relaxed = form.follower_objective(form.value @ form.chain.forward(point.x | point.y))
    best = form.follower_objective(response.value)
    if best == relaxed and form.origin.tie_weight and not sum_hides_a_block(form):
        return (
            f"That y is one of the follower's best responses. But so is {own_y}, which the "
            "pessimistic follower chooses because it is worse for the leader."
        )
    if point.networks:
        return _first_objection(point, y_by_name(form, response.y))
    return (
        f"The follower would not choose this y. Its objective is {signed(relaxed)} with this y, "
        f"but it can get {signed(best)} with {own_y}. The terminal only requires "
        f"{signed(point.network.value(point.x))} or better."
    )


def _first_objection(point: Bound, response: dict[str, float]) -> str:
    """Return sentences about the follower that gains most by changing from `point.y` to
    `response`.
    """
    assert point.network and point.x is not None and point.y is not None
    full_form, found = point.network.form, []
    points = [full_form.chain.forward(point.x | y) for y in (point.y, response)]
    for part in parts_of(full_form):
        form = part.form
        relaxed, best = (
            form.follower_objective(form.value @ part.forward(each)) for each in points
        )
        found.append((abs(relaxed - best), relaxed, best, part.name))
    _, relaxed, best, name = max(found)
    return (
        f"The follower {name} would not choose this y. Its objective is {signed(relaxed)} with "
        f"this y, but it can get {signed(best)}. Its terminal only requires "
        f"{signed(point.networks[name].value(point.x))} or better."
    )


def explained_views(problem: Problem, point: Bound) -> tuple[dict[str, View], BoundExplanation]:
    """Return the networks behind the bound `point`, and an explanation of the bound's x and y.

    `problem` is passed only because the app caches results by the `repr` of the arguments, and the
    `repr` of a `Bound` does not include its problem.
    """
    assert point.network is not None and point.network.form.stated == problem
    return views_of(point), explain_bound(point)
