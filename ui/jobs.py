"""Background jobs as a page sees them: start, show progress, cancel, and go on.

On each of its runs, a page asks for the jobs that it shows. A longer time limit makes it ask for a
new job, and "Run again" forgets the old one. Either way the new job joins the old one's run, and so
goes on from what is known.
"""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import streamlit as st

from core import Problem
from core.bounds.settings import Settings
from core.errors import Curable
from core.figures.paper.typeset import markdown_text
from core.figures.screens.frames import Wish
from core.processes.clock import Deadline
from core.processes.supervise import Call

from . import advice, insides, state
from .curve_run import CurveRun, take_turn
from .pool import Pool
from .runs import ContinuedRun, Job, Run, key_of

_PATIENCE = 0.8
"""Seconds from a job's start for which its page waits, before it shows progress."""
_REDRAW_SECONDS, _SECONDS_PER_WATCHER = 0.5, 0.02
"""Between two looks at a running job. Each look costs the server, so a class looks less often."""
_EARLY_SECONDS, _EARLY_REDRAW_SECONDS = 3.0, 0.15
"""In its first seconds a job is looked at more often, since its first result is due."""
_GLANCE_SECONDS = 0.01
"""Between two looks while a page waits."""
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
    """Drop the jobs that this run of the page did not ask for, unless they are held.

    After a change of the problem they go at once, so that their workers are free for the new one.
    """
    session = st.session_state
    if session.get("problem_of_the_jobs") != state.problem():
        session.problem_of_the_jobs = state.problem()
        session.held = {name: each for name, each in _held().items() if each[1] is None}
        _drop_all_but(())
    session.asked = {}
    yield
    _drop_all_but(session.asked)


def _drop_all_but(asked: Iterable[str]) -> None:
    for key in set(_mine()) - {*asked, *(key for key, _ in _held().values())}:
        _drop(key)


def _drop(key: str) -> None:
    if (job := _mine().pop(key, None)) and job.running:
        job.cancelled.set()


def start(function: Callable[..., Any], *arguments: Any, **options: Any) -> Job:
    """The job for this call: running, finished or new. It has the sidebar's time limit unless
    `time_limit` is given, and ends soon after the visitor's tab closes."""
    call = _call(function, arguments, options)
    return _job(call, Run(key_of(call)))


def continued(function: Callable[..., Any], *arguments: Any, **options: Any) -> Job:
    """Like `start`, for a function that goes on from its last result for the same `arguments`."""
    call = _call(function, arguments, options)
    return _job(call, ContinuedRun(call))


def _call(
    function: Callable[..., Any], arguments: tuple[Any, ...], options: dict[str, Any]
) -> Call:
    limit = options.pop("time_limit", st.session_state.time_limit)
    return Call(function, arguments, options, limit)


def on_click(function: Callable[..., Any], *arguments: Any) -> Callable[[], Any]:
    """For a download button, which calls it outside any run of the page and waits for the file."""
    pool, connection = _pool(), _Connection()

    def result() -> Any:
        call = Call(function, arguments, {}, _DOWNLOAD_SECONDS)
        job = Job(call, Run(key_of(call)), connection.session, connection.is_gone)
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
    return _noted(job)


def _job(call: Call, run: Run) -> Job:
    key = key_of(call)
    if key not in _mine():
        connection = _Connection()
        job = Job(call, run, connection.session, connection.is_gone)
        _pool().start(job)
        _mine()[key] = job
    return _noted(_mine()[key])


def _noted(job: Job) -> Job:
    """Note that the page has asked for the job, and which result it has been given."""
    st.session_state.asked[job.key] = job.result
    return job


class _Connection:
    def __init__(self) -> None:
        self.session, self._patience = insides.session_id(), Deadline(_RECONNECT_SECONDS)

    def is_gone(self) -> bool:
        if insides.is_connected(self.session):
            self._patience = Deadline(_RECONNECT_SECONDS)
        return self._patience.passed


def wait_briefly(job: Job, is_enough: Callable[[Any], bool]) -> None:
    """Give a job that has just begun a moment to have a result that is worth drawing."""
    while job.running and _patience_for(job) and not (job.result and is_enough(job.result)):
        job.finished.wait(_GLANCE_SECONDS)
    _noted(job)


def _patience_for(job: Job) -> float:
    """Return the seconds that a page may still wait. While it waits, it draws nothing new."""
    return max(0.0, _PATIENCE - job.age.elapsed)


def _held() -> dict[str, tuple[str, Problem | None]]:
    return st.session_state.setdefault("held", {})


def hold(name: str, job: Job, only_for: Problem | None = None) -> None:
    """Keep a job going, and its result at hand, while the visitor is on other pages. With
    `only_for`, that ends when the visitor turns to another problem."""
    _held()[name] = job.key, only_for


def held(name: str) -> Job | None:
    return _mine().get(_held()[name][0]) if name in _held() else None


class Request(NamedTuple):
    """What the visitor asked for with a button, such as Solve."""

    what: Any
    time_limit: float


def request(name: str, what: Any) -> None:
    """Note a press of the button. If the job that is held under this name has ended, it goes on."""
    st.session_state[f"request {name}"] = Request(what, st.session_state.time_limit)
    if (job := held(name)) and not job.running:
        _forget(job)


def requested(name: str) -> Request | None:
    """Return the last request. A longer time limit applies to it, and a shorter one to the next."""
    session, key = st.session_state, f"request {name}"
    if key in session and session[key].time_limit < session.time_limit:
        session[key] = Request(session[key].what, session.time_limit)
    return session.get(key)


def _forget(*jobs: Job) -> None:
    """Make these jobs run again when the page next asks for them."""
    for job in jobs:
        _drop(job.key)
        _pool().forget(job)


def follow(
    jobs: Sequence[Job],
    doing: str,
    live: Callable[[], Any] | None = None,
    *,
    redraw: bool = False,
    place: Any = None,
    names_late_jobs: bool = False,
) -> bool:
    """Whether the jobs are over. Until then this shows progress and Cancel, in `place` if given.

    It also calls `live` again and again; or with `redraw`, runs the page again on any news. With
    `names_late_jobs`, the page itself says which jobs have no result.
    """
    name, page_is_drawn = jobs[0].key, False
    seen = [st.session_state.asked.get(job.key) for job in jobs]
    if all(job.finished.wait(_patience_for(job)) for job in jobs):
        _explain_stops(jobs, name)
        if not names_late_jobs:
            _warn_of_late_jobs(jobs, name)
        return True

    def is_early() -> bool:
        return redraw and any(job.age.elapsed < _EARLY_SECONDS for job in jobs)

    def cancel() -> None:
        for job in jobs:
            if job.running:
                job.cancelled.set()
        for job in jobs:
            job.finished.wait(1)

    others = max(0, *(len(job.run.jobs) - 1 for job in jobs))
    was_early = is_early()
    pause = _EARLY_REDRAW_SECONDS if was_early else _REDRAW_SECONDS

    @st.fragment(run_every=pause + _SECONDS_PER_WATCHER * others)
    def progress() -> None:
        running = [job for job in jobs if job.running]
        news = any(job.result is not old for job, old in zip(jobs, seen, strict=True))
        if not running or (redraw and page_is_drawn and (news or was_early != is_early())):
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
    if again:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown("Stopped before the end.", width="content")
            st.button("Run again", key=f"again{name}", on_click=_forget, args=again)


def _warn_of_late_jobs(jobs: Sequence[Job], name: str) -> None:
    if any(job.result is None and job.ended_by_itself for job in jobs):
        results = "any result" if all(job.result is None for job in jobs) else "some of the results"
        with st.container(horizontal=True, vertical_alignment="center"):
            st.warning(f"The time limit came before {results}.")
            advice.buttons(advice.more_time(), name)


def result(doing: str, function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    """The call's result; `None` while it runs, or if it failed, which the page then says."""
    job = start(function, *arguments, **options)
    return job.result if follow([job], doing) else None
