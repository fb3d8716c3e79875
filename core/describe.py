"""A problem in words and figures, before anything is built: owners, warnings and a profile."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from .form import form_of
from .network.merging import paper_budget
from .network.network import classes, user_rows
from .problem import Problem
from .words import counted

_WIDE_SPAN = 1e7
_SAMPLES = 2_000


def ownership(problem: Problem, most: int = 8) -> dict[str, str]:
    """Who owns what, by name. A wrong AUX index shows here."""
    groups = {
        "Leader variables": [v.name for v in problem.x],
        "Follower variables": [v.name for v in problem.y],
        "Leader rows": list(problem.leader_row_names),
        "Follower rows": list(problem.row_names),
    }
    return {
        f"{title} ({len(names):,})": ", ".join(
            names if len(names) <= most else [*names[: most - 2], "…", *names[-2:]]
        )
        or "none"
        for title, names in groups.items()
    }


def warnings(problem: Problem) -> list[str]:
    """Where coefficients are so far apart that a floating-point solver cannot be believed."""
    places = [("the leader's objective", np.append(problem.c, problem.p))]
    places.append(("the follower's objective", problem.d))
    for names, left, right in (
        (problem.row_names, problem.A, problem.B),
        (problem.leader_row_names, problem.Gx, problem.Gy),
    ):
        for i, name in enumerate(names):
            parts = [m.data[m.indptr[i] : m.indptr[i + 1]] for m in (left, right)]
            places.append((f"row {name}", np.concatenate(parts)))
    found = []
    for place, values in places:
        sizes = np.abs(values[values != 0])
        if len(sizes) and sizes.max() >= _WIDE_SPAN * sizes.min():
            found.append(
                f"In {place} the coefficients range from {sizes.min():g} to {sizes.max():g}. "
                "That may need exact arithmetic, which is slow on a large problem. "
                "Tight bounds or other units help."
            )
    return found[:5]


@dataclass(frozen=True)
class Profile:
    linking: int
    rows: int
    density: float
    distinct_values: int
    states_log10: float
    """An estimate of the number of distinct A x, feasible or not."""
    suggested_budget: int
    most_states_log10: float
    """A proven limit on that number."""

    @property
    def states(self) -> str:
        return _power_of_ten(self.states_log10)

    def summary(self) -> str:
        if self.most_states_log10 == 0:
            return "No choice of the leader changes A x, so there is one state only."
        states = f"There are at most {_power_of_ten(self.most_states_log10)} states"
        if self.states_log10 < self.most_states_log10 - math.log10(2):
            states += f"; a sample of x suggests about {self.states}, feasible or not"
        links = f"A links {counted(self.linking, 'leader variable')} to {counted(self.rows, 'row')}"
        values = counted(self.distinct_values, "distinct value")
        return (
            f"{links}. It is {self.density:.1%} dense, with {values}. {states}. "
            f"The suggested budget is {self.suggested_budget}."
        )


def _power_of_ten(exponent: float) -> str:
    """Rounded up, since it is read as a limit."""
    if exponent < 9:
        return f"{math.ceil(10**exponent - 1e-5):,}"
    return f"10^{math.ceil(exponent - 1e-9)}"


def profile(problem: Problem) -> Profile:
    """States are counted in a sample of x and scaled up by how often they repeat (Chao's
    estimator). If none repeats, the estimate is the lesser of two counting limits."""
    form = form_of(problem)
    steps, spans = form.steps[user_rows(form)], (form.most - form.least)[form.linking]
    steps = steps[:, form.linking]
    log10 = limit = min(np.log10(1 + spans).sum(), np.log10(1 + abs(steps) @ spans).sum())
    count = min(_SAMPLES, 1 + 2_000_000 // (1 + sum(steps.shape)))
    x = np.random.default_rng(0).integers(0, spans.astype(np.int64) + 1, (count, len(spans)))
    seen = np.bincount(classes((steps @ x.T).T)[0])
    if seen.max() > 1:
        once, twice = (seen == 1).sum(), (seen == 2).sum()
        log10 = min(log10, math.log10(len(seen) + once * (once - 1) / (2 * twice + 2)))
    budget = min(paper_budget(form.nx), math.ceil(10 ** min(log10, 6) - 1e-6))
    density = problem.A.nnz / max(1, math.prod(problem.A.shape))
    distinct = len(np.unique(problem.A.data))
    return Profile(
        len(spans), steps.shape[0], density, distinct, float(log10), budget, float(limit)
    )
