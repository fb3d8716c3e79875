"""The Overview's frames for the state-based and the reduced network, which have no budget.

A frame is the data that the browser needs to show one network: its picture and its captions.
"""

from __future__ import annotations

import contextlib
import itertools

from ...errors import InputError, NeedsBudget, SolverError
from ...network.orders import Order
from ...network.state_based import minimal_network, state_based_network
from ...problem.form import Form
from ...problem.problem import Problem
from ...problem.words import counted
from ...processes.clock import Deadline, OutOfTime
from ...processes.hard_limit import hard_limit
from ...rewriting.forms import form_of
from ...rewriting.separate import parts_of
from ...views.networks import MOST_FOLLOWERS, MOST_NODES, View, view_of
from ..scenes.comparison import arranged, reduced_view
from ..scenes.marks import class_marks
from ..scenes.networks import network_scene
from ..scenes.scene import Scene
from .frames import Frame, encode_pictures

STATE_BASED, REDUCED, BUDGET_LIMITED = "State-based", "Reduced", "Budget-limited"
_RESPONSE_SECONDS = 1.0
"""The time for the follower's best responses at the terminals, for all networks together."""
_MEANINGS = {
    STATE_BASED: (
        "Two nodes of a layer are symmetric if the same remaining choices always lead to the "
        "same φ."
    ),
    REDUCED: "Symmetric nodes are combined into one node. Every path keeps its value of φ.",
}
_NO_BUDGET = "This network is exact, so the budget does not change it."
_ADVICE = (
    "The state-based and the reduced network need a list of all states. Choose "
    "Budget-limited, which needs no such list."
)


def exact_frame(problem: Problem, kind: str, order: Order) -> Frame:
    """Return the picture and captions of an exact network, for the app's Overview page.

    `kind` selects the state-based or the reduced network. If the network is too large, the result
    has no picture and its caption says why. Independent followers, up to `MOST_FOLLOWERS`, get a
    network each, as they do under a budget.
    """
    whole = form_of(problem)
    parts = itertools.islice(parts_of(whole), MOST_FOLLOWERS)
    forms = {part.name: part.form for part in parts} or {"": whole}
    try:
        drawn = {name: _drawn(form, kind, order, len(forms)) for name, form in forms.items()}
    except NeedsBudget as error:
        return _without_a_picture(error.cause, _ADVICE)
    views = {name: view for name, (view, _) in drawn.items()}
    about = _about(list(views.values()), len(parts_of(whole)))
    pictures = arranged(views, [scene for _, scene in drawn.values()])
    return {"about": about, "verdict": f"{_MEANINGS[kind]} {_NO_BUDGET}"} | encode_pictures(
        views, pictures
    )


def exact_frames(problem: Problem, order: Order, seconds: float) -> dict[str, Frame]:
    """Return the picture and captions of the state-based and of the reduced network, by kind.

    A lesson or a notebook needs both at once. Building each network may take half of `seconds`.
    """
    frames = {}
    for kind in (STATE_BASED, REDUCED):
        frames[kind] = _without_a_picture(
            f"Building this network takes more than {seconds / 2:g} s."
        )
        try:
            with hard_limit(Deadline(seconds / 2)), contextlib.suppress(OutOfTime):
                frames[kind] = exact_frame(problem, kind, order)
        except (InputError, SolverError) as error:
            frames[kind] = _without_a_picture(str(error))
    return frames


def _drawn(form: Form, kind: str, order: Order, count: int) -> tuple[View, Scene]:
    """Build the state-based or the reduced network, and return it as a `View` and as a picture.

    The limits on size and time are divided equally among `count` networks. A class of symmetric
    nodes has the same symbol and colour in both kinds of network. If the state-based network is too
    large, the reduced one is built directly, without these shared limits and marks.
    """
    try:
        built = state_based_network(form, order, most_nodes=MOST_NODES // count)
    except NeedsBudget:
        if kind == STATE_BASED:
            raise
        view = view_of(minimal_network(form, order))
        return view, network_scene(view)
    state = view_of(built.network, _RESPONSE_SECONDS / count)
    view = state if kind == STATE_BASED else reduced_view(state)
    return view, network_scene(view, marks=class_marks(state.classes))


def _about(views: list[View], followers: int) -> str:
    nodes = sum(view.network.nodes for view in views)
    widest = max(max(view.network.widths) for view in views)
    size = counted(nodes, "node") + (" in all" if followers else "")
    about = f"{size}, at most {widest:,} in a layer."
    if followers:
        which = "each of" if len(views) == followers else f"each of the first {len(views)} of"
        about = f"A network for {which} {followers:,} followers: {about}"
    if views[0].network.kind == "reduced":
        return about
    left = sum(view.reduced.nodes for view in views)
    if left == nodes:
        return f"{about} No two nodes are symmetric."
    return f"{about} Reduction leaves {counted(left, 'node')}."


def _without_a_picture(about: str, advice: str = "") -> Frame:
    return {"about": about, "verdict": advice, "picture": None}
