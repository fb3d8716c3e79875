"""What the follower says to the relaxed solution that sets a bound."""

from __future__ import annotations

from ..bounds.objections import ANSWER_SECONDS, objection_to
from ..problem.problem import Problem
from ..problem.words import chosen, signed
from ..processes.clock import Deadline, OutOfTime
from ..results import Bound, y_by_name
from ..rewriting.separate import parts_of
from .networks import View, views_of

_WITHOUT_SOLUTION = {
    "infeasible": "No x and y meet the rows and these values, so the problem has no solution.",
    "unbounded": "This relaxation is unbounded, so it gives no bound.",
}


def verdict(point: Bound) -> str:
    """A few sentences for under a picture in which the path of the bound's x is lit."""
    if point.network is None or point.x is None or point.y is None:
        late = "Time ran out before the solution that sets this bound was found, so no path is lit."
        return _WITHOUT_SOLUTION.get(point.status, late)
    form = point.network.form
    relaxed = form.follower_objective(form.value @ form.point_of(point.x | point.y))
    who, path = ("followers", "x is") if point.networks else ("follower", "path is")
    opening = (
        f"The lit {path} {chosen(point.x, 'x')}. The bound pairs it with {chosen(point.y, 'y')}."
    )
    try:
        answer = None if point.is_optimum else objection_to(point, Deadline(ANSWER_SECONDS))
    except OutOfTime:
        return f"{opening} The follower's own answer to that x was not found in time."
    if answer is None and point.gives_ties_away:
        return f"{opening} That is a best answer, but these networks let the leader have ties."
    if answer is None:
        return f"{opening} The {who} would answer just so, and the bound is the optimum."
    best, own_y = form.follower_objective(answer.value), y_by_name(form, answer.y)
    if best == relaxed and form.origin.tie_weight:
        worse = f"{chosen(own_y, 'y')}, which is worse for the leader"
        return f"{opening} That y is a best answer, but so is {worse}."
    if point.networks:
        return f"{opening} {_first_objection(point, own_y)}"
    return (
        f"{opening} The follower would not answer so: that y gives it {signed(relaxed)}, which the "
        f"terminal's {signed(point.network.value(point.x))} lets pass, but it can get "
        f"{signed(best)} with {chosen(own_y, 'y')}."
    )


def _first_objection(point: Bound, answer: dict[str, float]) -> str:
    """Of the follower that loses most by the relaxed y."""
    assert point.network and point.x is not None and point.y is not None
    whole, found = point.network.form, []
    points = [whole.point_of(point.x | y) for y in (point.y, answer)]
    for part in parts_of(whole):
        form = part.form
        relaxed, best = (
            form.follower_objective(form.value @ each[part.columns]) for each in points
        )
        found.append((abs(relaxed - best), relaxed, best, part.name))
    _, relaxed, best, name = max(found)
    return (
        f"The follower {name} would not answer so: that y gives it {signed(relaxed)}, which its "
        f"terminal's {signed(point.networks[name].value(point.x))} lets pass, but it can get "
        f"{signed(best)}."
    )


def judged_views(problem: Problem, point: Bound) -> tuple[dict[str, View], str]:
    """The networks behind a point of a curve, and the verdict on its solution.

    `problem` is here for the key of the app's job, since a `Bound` does not print its problem.
    """
    assert point.network is not None and point.network.form.stated == problem
    return views_of(point), verdict(point)
