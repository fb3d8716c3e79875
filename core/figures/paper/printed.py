"""The app's screens as drawings for export, each headed by the problem's name, the budget and the
bound.
"""

from __future__ import annotations

from collections.abc import Sequence

from ...bounds.settings import Settings
from ...problem.describe import about_the_input
from ...problem.problem import Problem
from ...problem.words import signed
from ...results import Bound, Solution, Sweep, bound_text
from ...views.networks import View, views_of
from ...views.verdicts import explain_bound
from ..charts.charts import bound_chart
from ..scenes.comparison import Panes, pictures_of
from ..scenes.labels import short
from ..scenes.scene import Scene
from ..screens.frames import about_point
from .chart_drawing import chart_drawing
from .drawing import Drawing, beside, drawing_of, headed, paragraph, scenes_of, stacked

_LONGEST_TITLE = 120
MOST_STEPS = 200
"""The most steps of a walkthrough that are exported."""


def title_of(problem: Problem, what: str = "") -> str:
    title = short(problem.title, _LONGEST_TITLE)
    return f"{title}: {what}" if what else title


def budget_and_bound(point: Bound | None, settings: Settings | None = None) -> str:
    """Return the line of a heading that gives the budget and the bound. `point` is `None` for an
    exact network.
    """
    if point is None:
        return "No budget: the network is exact, so its bound is the optimum."
    budget = f"Budget {point.budget}" if point.budget else "Merged by hand"
    rule = f", merge rule {settings.label}" if settings else ""
    return f"{budget}{rule}. Bound on the optimum: {bound_text(point)}."


def overview_drawing(
    sweep: Sweep, budget: int, settings: Settings, solution: Solution | None
) -> Drawing:
    """Return the app's Overview page as a drawing: the chart of bounds beside one network.

    The network is the one for `budget`. If the sweep did not reach that budget in time, the drawing
    shows the largest smaller budget that it did reach.
    """
    chart = chart_drawing(bound_chart({f"merge rule {sweep.label}": sweep}, solution))
    title, unreached = title_of(sweep.problem), sweep.unreached
    points = [p for p in sweep.at(range(budget + 1)).points if p.budget not in unreached]
    if not points or points[-1].network is None:
        return headed([title, f"No network within budget {budget} was built in time."], chart)
    point = points[-1]
    numbers = f"{budget_and_bound(point, settings)} High-point bound: {bound_text(sweep.hpr)}."
    if solution is not None and solution.objective is not None:
        name = "Optimum" if solution.status == "optimal" else "Best found"
        numbers += f" {name}: {signed(solution.objective)}."
    pictures = pictures_of(views_of(point))
    scenes = [scene for picture in pictures for scene in scenes_of(picture).values()]
    network = stacked(*(drawing_of(picture, among=scenes) for picture in pictures))
    both = beside(chart, stacked(paragraph(about_point(point, settings), network.width), network))
    heading = [title, numbers, *about_the_input(sweep.problem.warnings)]
    return headed(heading, stacked(both, paragraph(explain_bound(point).gist, both.width)))


def networks_drawing(panes: Panes, views: Sequence[View], settings: Settings) -> Drawing:
    title = title_of(views[-1].network.form.stated, "three networks")
    return headed([title, budget_and_bound(views[-1].bound, settings)], drawing_of(panes))


def walkthrough_drawings(problem: Problem, name: str, scene: Scene, numbers: str) -> list[Drawing]:
    steps = range(min(len(scene.steps), MOST_STEPS) or 1)
    return [step_drawing(problem, name, scene, numbers, step) for step in steps]


def step_drawing(problem: Problem, name: str, scene: Scene, numbers: str, step: int) -> Drawing:
    """Return one step of a walkthrough (an algorithm shown step by step) as a drawing.

    `numbers` is the heading's line with the budget and the bound.
    """
    if not scene.steps:
        return headed([title_of(problem, name.lower()), numbers], drawing_of(scene))
    title = title_of(problem, f"{name.lower()}, step {step + 1} of {len(scene.steps)}")
    ends = [scene.at_step(0), scene.at_step(len(scene.steps) - 1)]
    return headed([title, numbers, scene.steps[step]], drawing_of(scene.at_step(step), among=ends))
