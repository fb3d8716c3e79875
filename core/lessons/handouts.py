"""The library's calls that write a lesson and a worksheet. What draws them loads on the call."""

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
    """Write a lesson: one HTML file that needs no server, no Python and no network.

    It has the Overview, the three networks, the four stories, the table of every x, the flow model
    and the questions. A screen that the problem is too large for says so.

    Args:
        problem: Each leader variable that appears in the follower's problem must be binary, or an
            integer with finite bounds. For a continuous one, see `gridded`.
        path: A file of that name is replaced. If it ends in .zip and not in .html, it gets the
            Overview, the three networks and each step of the stories, as SVG and as TikZ.
        budget: Of the merged network, and where the Overview's slider starts.
        seed: With one, the lesson is on a problem of the same size with other numbers.
        time_limit: Seconds for the Overview's curve, not for the whole call. The optimum and each
            of eight other computations may take up to 10 seconds more. With a seed, the search for
            the problem gets this limit once more.

    Returns:
        The path, in a list.

    Raises:
        InputError: For another ending, a file that cannot be written, an unbounded follower, or a
            problem that needs a grid or a range first.
        TooLargeError: For a seed, if the problem is not small.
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
    found = frames.swept(problem, budgets, settings, time_limit)
    solution = overview.reference(problem, found, time_limit)
    made = Lesson(problem, budget, budgets, settings, found, solution)
    write_bytes(path, as_zip(made.drawings()) if ending == ".zip" else _encoded(made.html()))
    return [Path(path)]


def worksheet(
    problem: Problem, path: StrPath, *, seed: int | None = None, time_limit: float | None = 60
) -> list[Path]:
    """Write a lesson's questions as a page to print, and their key as a second file.

    Args:
        problem: A small one: the leader has a few thousand choices at most.
        path: It ends in .html. The key's name ends in -key.html. Files of those names are replaced.
        seed: With one, the questions are on a problem of the same size with other numbers.
        time_limit: Seconds, for finding that problem, and again for the questions.

    Returns:
        The paths of the worksheet and of the key.

    Raises:
        InputError: For another ending, a file that cannot be written, or a problem with nothing to
            ask about.
        TooLargeError: If the problem is not small.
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


def _ending(path: StrPath, *allowed: str) -> str:
    ending = Path(path).suffix.lower()
    if ending not in allowed:
        raise InputError(f"{path}: the ending must be {' or '.join(allowed)}.")
    return ending


def _encoded(text: str) -> bytes:
    return text.encode(errors="replace")
