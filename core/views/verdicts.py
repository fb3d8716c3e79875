"""What the follower says to the relaxed solution that sets a bound."""

from __future__ import annotations

from typing import NamedTuple

from ..bounds.objections import ANSWER_SECONDS, objection_to
from ..follower.response import Response
from ..problem.problem import Problem
from ..problem.words import chosen, signed
from ..processes.clock import Deadline, OutOfTime
from ..results import Bound, y_by_name
from ..rewriting.separate import parts_of, sum_hides_a_block
from .networks import View, views_of

_MOST_LETTERS = 300
"""Three lines under the Overview's picture, on a projector."""
_MOST_LETTERS_OF_NAMES = 3000
_WITHOUT_SOLUTION = {
    "infeasible": "No x and y meet the rows and these values, so the problem has no solution.",
    "unbounded": "This relaxation is unbounded, so it gives no bound.",
}


class Verdict(NamedTuple):
    gist: str
    """A few sentences for under a picture in which the path of the bound's x is lit."""
    details: tuple[str, ...] = ()
    """The values of x and y, where they are too many for those sentences."""


def verdict(point: Bound) -> Verdict:
    if point.network is None or point.x is None or point.y is None:
        unknown = "The solution that sets this bound has not been found, so no path is lit."
        return Verdict(_WITHOUT_SOLUTION.get(point.status, unknown))
    own_y = None
    try:
        answer = None if point.is_optimum else objection_to(point, Deadline(ANSWER_SECONDS))
    except OutOfTime:
        reply = short_reply = "The follower's own answer to that x was not found in time."
    else:
        own_y = answer and _in_full(y_by_name(point.network.form, answer.y), "y")
        reply, short_reply = _reply(point, answer, own_y), _reply(point, answer, "another y")

    lit = "The lit x is" if point.networks else "The lit path is"
    x, y = _in_full(point.x, "x"), _in_full(point.y, "y")
    whole = f"{lit} {x}. The bound pairs it with {y}. {reply}"
    if len(whole) <= _MOST_LETTERS:
        return Verdict(whole)
    details = [f"The lit x: {x}.", f"The y that the bound pairs it with: {y}."]
    if own_y:
        details.append(f"The true answer to that x: {own_y}.")
    return Verdict(f"{lit} the one that sets the bound, with some y. {short_reply}", tuple(details))


def no_objection(problem: Problem) -> str:
    """Say that a relaxed y is bilevel feasible. Another y may be as good for the follower."""
    if problem.has_pessimist:
        return "That y is a best response, even with the pessimistic rule for ties."
    return "That y is a best response, and any tie is broken in the leader's favour."


def _in_full(values: dict[str, float], letter: str) -> str:
    return chosen(values, letter, _MOST_LETTERS_OF_NAMES)


def _reply(point: Bound, answer: Response | None, own_y: str | None) -> str:
    """`answer` is the follower's objection, and `own_y` the words for its y."""
    assert point.network and point.x is not None and point.y is not None
    if answer is None and point.gives_ties_away:
        return "That is a best answer, but these networks let the leader have ties."
    if answer is None:
        return f"{no_objection(point.network.form.stated)} So the bound is the optimum."
    form = point.network.form
    relaxed = form.follower_objective(form.value @ form.chain.forward(point.x | point.y))
    best = form.follower_objective(answer.value)
    if best == relaxed and form.origin.tie_weight and not sum_hides_a_block(form):
        return f"That y is a best answer, but so is {own_y}, which is worse for the leader."
    if point.networks:
        return _first_objection(point, y_by_name(form, answer.y))
    return (
        f"The follower would not answer so: that y gives it {signed(relaxed)}, which the "
        f"terminal's {signed(point.network.value(point.x))} lets pass, but it can get "
        f"{signed(best)} with {own_y}."
    )


def _first_objection(point: Bound, answer: dict[str, float]) -> str:
    """Of the follower that loses most by the relaxed y."""
    assert point.network and point.x is not None and point.y is not None
    whole, found = point.network.form, []
    points = [whole.chain.forward(point.x | y) for y in (point.y, answer)]
    for part in parts_of(whole):
        form = part.form
        relaxed, best = (
            form.follower_objective(form.value @ part.forward(each)) for each in points
        )
        found.append((abs(relaxed - best), relaxed, best, part.name))
    _, relaxed, best, name = max(found)
    return (
        f"The follower {name} would not answer so: that y gives it {signed(relaxed)}, which its "
        f"terminal's {signed(point.networks[name].value(point.x))} lets pass, but it can get "
        f"{signed(best)}."
    )


def judged_views(problem: Problem, point: Bound) -> tuple[dict[str, View], Verdict]:
    """The networks behind a point of a curve, and the verdict on its solution.

    `problem` is here for the key of the app's job, since a `Bound` does not print its problem.
    """
    assert point.network is not None and point.network.form.stated == problem
    return views_of(point), verdict(point)
