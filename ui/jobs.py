"""Background jobs as a page sees them: start, show progress, cancel."""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import streamlit as st

from core import Problem
from core.bounds.settings import Settings
from core.errors import Curable
from core.figures.paper.typeset import markdown_text
from core.figures.screens.frames import Wish
from core.processes.clock import Deadline
from core.processes.supervise import Call

from . import advice, insides
from .curve_run import CurveRun, take_turn
from .pool import Pool
from .runs import Job, Run, key_of

_PATIENCE = 0.8
"""Seconds to wait for a quick job before the page shows progress."""
_REDRAW_SECONDS, _SECONDS_PER_WATCHER = 0.5, 0.02
"""Between two looks at a running job. Each look costs the server, so a class looks less often."""
_GLANCE_SECONDS = 0.02
"""Between two looks while a page waits."""
_LINGER = 1.0
"""Seconds that a job may go on once no page shows it, so that it need not cost its worker."""
_DOWNLOAD_SECONDS = 120
"""For a file that a worker makes. The parts of a lesson have shorter limits of their own."""
_RECONNECT_SECONDS = 15.0
"""How long a job outlives its connection. A closed tab looks just like a dropped connection."""


@st.cache_resource(show_spinner=False)
def _pool() -> Pool:
    return Pool()


def _mine() -> dict[str, Job]:
    return st.session_state.setdefault("jobs", {})


@contextlib.contextmanager
def page_run() -> Iterator[None]:
    """Drop the jobs that this run of the page did not ask for, unless they are `held`."""
    st.session_state.asked = set()
    yield
    wanted = set(st.session_state.asked)
    for key, problem in _held().values():
        if problem is None or problem == st.session_state.problem:
            wanted.add(key)
    for key in set(_mine()) - wanted:
        if (job := _mine().pop(key)).running:
            threading.Timer(_LINGER, job.cancelled.set).start()


def start(function: Callable[..., Any], *arguments: Any, **options: Any) -> Job:
    """The job for this call: running, finished or new. It has the sidebar's time limit unless
    `time_limit` is given, and ends soon after the visitor's tab closes."""
    limit = options.pop("time_limit", st.session_state.time_limit)
    call = Call(function, arguments, options, limit)
    return _job(call, Run(key_of(call)))


def on_click(function: Callable[..., Any], *arguments: Any) -> Callable[[], Any]:
    """For a download button, which calls it outside any run of the page and waits for the file."""
    pool, connection = _pool(), _Connection()

    def result() -> Any:
        call = Call(function, arguments, {}, _DOWNLOAD_SECONDS)
        job = Job(call, Run(key_of(call)), connection.is_gone)
        pool.start(job)
        job.finished.wait()
        if job.result is None:
            raise job.error or TimeoutError("The file was not ready in time.")
        return job.result

    return result


def curve(problem: Problem, settings: Settings, wish: Wish) -> Job:
    """A share in the one computation of that curve. Its result is all that is known of it."""
    call = Call(take_turn, (problem, settings, (wish,)), {}, st.session_state.time_limit)
    job = _job(call, CurveRun(problem, settings))
    job.result = job.run.result  # another page may have added to it since this job ended
    return job


def _job(call: Call, run: Run) -> Job:
    key = key_of(call)
    st.session_state.asked.add(key)
    if key not in _mine():
        job = Job(call, run, _Connection().is_gone)
        _pool().start(job)
        _mine()[key] = job
    return _mine()[key]


class _Connection:
    def __init__(self) -> None:
        self._session, self._patience = insides.session_id(), Deadline(_RECONNECT_SECONDS)

    def is_gone(self) -> bool:
        if insides.is_connected(self._session):
            self._patience = Deadline(_RECONNECT_SECONDS)
        return self._patience.passed


def wait_briefly(job: Job, is_enough: Callable[[Any], bool]) -> None:
    """Give a job that has just begun a moment to have a result that is worth drawing."""
    patience = Deadline(max(0.0, _PATIENCE - (job.seconds or 0)))
    while job.running and not patience.passed and not (job.result and is_enough(job.result)):
        job.finished.wait(_GLANCE_SECONDS)


def _held() -> dict[str, tuple[str, Problem | None]]:
    return st.session_state.setdefault("held", {})


def hold(name: str, job: Job, only_for: Problem | None = None) -> None:
    """Keep a job going, and its result at hand, while the visitor is on other pages. With
    `only_for`, that ends when the visitor turns to another problem."""
    _held()[name] = job.key, only_for


def held(name: str) -> Job | None:
    return _mine().get(_held()[name][0]) if name in _held() else None


def forget(*jobs: Job) -> None:
    """The next `start` runs these again."""
    for job in jobs:
        job.cancelled.set()
        _mine().pop(job.key, None)
        _pool().forget(job)


def follow(
    jobs: Sequence[Job],
    doing: str,
    live: Callable[[], Any] | None = None,
    *,
    redraw: bool = False,
    place: Any = None,
) -> bool:
    """Whether the jobs are over. Until then this shows progress and Cancel, in `place` if given.

    It also calls `live` again and again; or with `redraw`, runs the page again on any news.
    """
    patience, name = Deadline(_PATIENCE), jobs[0].key
    seen, page_is_drawn = [job.result for job in jobs], False
    if all(job.finished.wait(patience.left) for job in jobs):
        _explain_stops(jobs, name)
        return True

    def cancel() -> None:
        for job in jobs:
            if job.running:
                job.cancelled.set()
        for job in jobs:
            job.finished.wait(1)

    others = max(0, *(len(job.run.jobs) - 1 for job in jobs))

    @st.fragment(run_every=_REDRAW_SECONDS + _SECONDS_PER_WATCHER * others)
    def progress() -> None:
        running = [job for job in jobs if job.running]
        news = any(job.result is not old for job, old in zip(jobs, seen, strict=True))
        if not running or (redraw and news and page_is_drawn):
            st.rerun()
        spent = max((s for job in running if (s := job.seconds) is not None), default=None)
        limit = running[0].call.time_limit
        spent = min(spent, limit) if spent and limit else spent
        text = "waiting for a free worker" if spent is None else f"{spent:.0f} s"
        text += f" of at most {limit:g} s" if limit and spent is not None else ""
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.progress(spent / limit if spent and limit else 0.0, f"{doing}: {text}")
            st.button("Cancel", key=f"cancel{name}", on_click=cancel)
        if live:
            live()

    with place or contextlib.nullcontext():
        progress()
    page_is_drawn = True
    return False


def _explain_stops(jobs: Sequence[Job], name: str) -> None:
    """What one choice would cure is for the page to explain, since it has the button."""
    errors = [job.error for job in jobs if job.error and not isinstance(job.error, Curable)]
    for text in dict.fromkeys(map(str, errors)):
        st.error(markdown_text(text))
    again = [job for job in jobs if job.cancelled.is_set() or isinstance(job.error, RuntimeError)]
    empty = [job for job in jobs if job.result is None and job.error is None and job not in again]
    if not again and not empty:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        if again:
            st.markdown("Stopped before the end.", width="content")
            st.button("Run again", key=f"again{name}", on_click=_rerun, args=again)
        if empty:
            st.warning("The time limit came before any result.")
            advice.buttons(advice.more_time(), name)


def _rerun(*jobs: Job) -> None:
    forget(*jobs)
    for job in jobs:
        _job(job.call, job.run)


def result(doing: str, function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    """The call's result; `None` while it runs, or if it failed, which the page then says."""
    job = start(function, *arguments, **options)
    return job.result if follow([job], doing) else None
