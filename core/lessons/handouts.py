"""The library's functions `lesson` and `worksheet`.

The drawing code is imported only when one of them is called.
"""

from __future__ import annotations

from pathlib import Path

from ..bounds.settings import Settings
from ..errors import InputError
from ..formats.files import StrPath, write_bytes
from ..network.budgets import check_budget
from ..problem.problem import Problem
from .variants import variant


def lesson(
    problem: Problem,
    path: StrPath,
    *,
    budget: int = 3,
    seed: int | None = None,
    time_limit: float | None = 60,
) -> list[Path]:
    """Write an interactive lesson as one HTML file, which works offline and without Python.

    The lesson has the app's Overview, the three networks, four walkthroughs of the algorithms, a
    table of every x, the flow model and practice questions. If the problem is too large for one of
    these screens, that screen shows a message instead.

    Args:
        problem: Each leader variable that appears in the follower's problem must be binary, or an
            integer with finite bounds. For a continuous one, see `gridded`.
        path: The .html file to write. An existing file is replaced. A .zip file instead gets the
            Overview, the three networks and each walkthrough step as SVG and TikZ pictures.
        budget: The maximum number of nodes in a layer of the budget-limited network. The Overview's
            slider also starts at this budget.
        seed: If given, the lesson uses a random variant of the problem, with other coefficients.
        time_limit: The limit in seconds for the Overview's bounds, not for the entire call. The
            optimum and eight other computations may each take up to 10 seconds more. With a seed,
            the search for the variant has its own limit of the same length.

    Returns:
        The path, in a list.

    Raises:
        InputError: If the extension is not .html or .zip, the file cannot be written, the
            follower's problem is unbounded, or a linking variable needs a grid or finite bounds.
        TooLargeError: If a seed is given, and the leader has too many decisions to enumerate.
        SolverError: If a solver fails, or rounding errors make the result unreliable.

    Example:
        >>> import valuenet.core as vn
        >>> [path.name for path in vn.lesson(vn.read("symmetry"), "lesson.html")]
        ['lesson.html']
    """
    from ..figures.paper.exports import as_zip
    from ..figures.screens import frames, overview
    from .lesson import Lesson

    ending = _ending(path, ".html", ".zip")
    check_budget(budget)
    problem = problem if seed is None else variant(problem, seed, time_limit)
    budgets, settings = sorted({*overview.BUDGETS, budget}), Settings()
    found = frames.sweep_with_frames(problem, budgets, settings, time_limit)
    solution = overview.reference_solution(problem, found, time_limit)
    made = Lesson(problem, budget, budgets, settings, found, solution)
    write_bytes(path, as_zip(made.drawings()) if ending == ".zip" else _encoded(made.html()))
    return [Path(path)]


def worksheet(
    problem: Problem, path: StrPath, *, seed: int | None = None, time_limit: float | None = 60
) -> list[Path]:
    """Write practice questions on a problem as a printable page, and their answer key as another.

    Args:
        problem: A small problem, with at most a few thousand leader decisions.
        path: The .html file to write. The answer key gets the same name, ending in -key.html.
            Existing files are replaced.
        seed: If given, the questions use a random variant of the problem, with other coefficients.
        time_limit: The limit in seconds for finding the variant, and again for the questions.

    Returns:
        The paths of the worksheet and of the key.

    Raises:
        InputError: If the extension is not .html, a file cannot be written, or no question can be
            made for the problem.
        TooLargeError: If the leader has too many decisions to enumerate.
        SolverError: If a solver fails, or rounding errors make the result unreliable.

    Example:
        >>> import valuenet.core as vn
        >>> [path.name for path in vn.worksheet(vn.read("symmetry"), "sheet.html")]
        ['sheet.html', 'sheet-key.html']
    """
    from .questions import questions
    from .worksheet import sheet_and_key

    _ending(path, ".html")
    problem = problem if seed is None else variant(problem, seed, time_limit)
    paths = [Path(path), Path(path).with_stem(f"{Path(path).stem}-key")]
    for each, text in zip(
        paths, sheet_and_key(problem, questions(problem, time_limit)), strict=True
    ):
        write_bytes(each, _encoded(text))
    return paths


def _ending(path: StrPath, *extensions: str) -> str:
    ending = Path(path).suffix.lower()
    if ending not in extensions:
        raise InputError(f"{path}: the file name's ending must be {' or '.join(extensions)}.")
    return ending


def _encoded(text: str) -> bytes:
    return text.encode(errors="replace")
