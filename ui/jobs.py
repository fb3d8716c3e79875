"""The functions with which a page starts, shows, cancels and continues background jobs.

Each time that a page runs, it asks for the jobs whose results it shows. A longer time limit makes
it ask for a new job, and "Run again" discards the old job. In both cases a new job from `continued`
or `curve` continues from what is already known, but one from `start` begins again.
"""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import streamlit as st

from core import Problem
from core.bounds.settings import Settings
from core.errors import FixableError
from core.figures.paper.typeset import markdown_text
from core.figures.screens.frames import CurveRequest
from core.processes.clock import Deadline
from core.processes.supervise import Call

from . import advice, insides, state
from .curve_run import CurveRun, take_turn
from .pool import Pool
from .runs import ContinuedRun, Job, SharedRun, key_of

_PATIENCE = 0.8
"""Seconds after a job's start during which its page waits for the result before it shows a progress
bar.
"""
_REDRAW_SECONDS, _SECONDS_PER_WATCHER = 0.5, 0.02
"""Seconds between two checks of a running job, and the extra seconds for each other visitor who
waits for it. Each check costs server time, so a large class checks less often.
"""
_EARLY_SECONDS, _EARLY_REDRAW_SECONDS = 3.0, 0.15
"""If `follow` is called with `redraw`, it checks a job every `_EARLY_REDRAW_SECONDS` for the job's
first `_EARLY_SECONDS`, because the first result is expected soon.
"""
_POLL_SECONDS = 0.01
"""Seconds between two checks of a job while a page waits for its first result."""
_DOWNLOAD_SECONDS = 120
"""The time limit for making a file to download. Each part of a lesson also has a shorter limit of
its own.
"""
_RECONNECT_SECONDS = 15.0
"""Seconds that a job continues after its browser has disconnected. The server cannot tell a closed
tab from a dropped connection.
"""


@st.cache_resource(show_spinner=False)
def _pool() -> Pool:
    return Pool()


def _mine() -> dict[str, Job]:
    return st.session_state.setdefault("jobs", {})


@contextlib.contextmanager
def page_run() -> Iterator[None]:
    """Wrap one execution of a page's script, then cancel the background jobs it did not ask for.

    Jobs that were passed to `hold` continue. If the problem has changed, all jobs except those held
    without `only_for` are cancelled before the page runs, so that their workers are free.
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
    """Return the visitor's job for this function call, and start it if it does not exist yet.

    The job has the sidebar's time limit unless `time_limit` is given. It ends soon after the
    visitor's tab closes.
    """
    call = _call(function, arguments, options)
    return _job(call, SharedRun(key_of(call)))


def continued(function: Callable[..., Any], *arguments: Any, **options: Any) -> Job:
    """Return a background job as `start` does, for a function that can resume its earlier work.

    The function's keyword argument `earlier` receives its last result for the same `arguments`.
    """
    call = _call(function, arguments, options)
    return _job(call, ContinuedRun(call))


def _call(
    function: Callable[..., Any], arguments: tuple[Any, ...], options: dict[str, Any]
) -> Call:
    limit = options.pop("time_limit", st.session_state.time_limit)
    return Call(function, arguments, options, limit)


def on_click(function: Callable[..., Any], *arguments: Any) -> Callable[[], Any]:
    """Return a download button's callback, which makes the file by `function` in a worker process.

    The callback waits for the file. Streamlit calls it outside any execution of the page's script.
    """
    pool, connection = _pool(), _Connection()

    def result() -> Any:
        call = Call(function, arguments, {}, _DOWNLOAD_SECONDS)
        job = Job(call, SharedRun(key_of(call)), connection.session, connection.is_gone)
        pool.start(job)
        job.finished.wait()
        if job.result is None:
            raise job.error or TimeoutError("The file was not ready in time.")
        return job.result

    return result


def curve(problem: Problem, settings: Settings, wish: CurveRequest) -> Job:
    """Return a background job that computes the bound at each budget in `wish`.

    All jobs with the same problem and settings share one computation. So the job's result also has
    the bounds at budgets that other jobs asked for.
    """
    call = Call(take_turn, (problem, settings, (wish,)), {}, st.session_state.time_limit)
    job = _job(call, CurveRun(problem, settings))
    job.result = job.run.result  # another page may have added to it since this job ended
    return _noted(job)


def _job(call: Call, run: SharedRun) -> Job:
    key = key_of(call)
    if key not in _mine():
        connection = _Connection()
        job = Job(call, run, connection.session, connection.is_gone)
        _pool().start(job)
        _mine()[key] = job
    return _noted(_mine()[key])


def _noted(job: Job) -> Job:
    """Record that the page has asked for this job and which result it was given, and return the
    job.
    """
    st.session_state.asked[job.key] = job.result
    return job


class _Connection:
    """A visitor's connection, which counts as lost after `_RECONNECT_SECONDS` without contact."""

    def __init__(self) -> None:
        self.session, self._patience = insides.session_id(), Deadline(_RECONNECT_SECONDS)

    def is_gone(self) -> bool:
        if insides.is_connected(self.session):
            self._patience = Deadline(_RECONNECT_SECONDS)
        return self._patience.passed


def wait_briefly(job: Job, is_enough: Callable[[Any], bool]) -> None:
    """Wait until a new job has a result that satisfies `is_enough`, or is `_PATIENCE` seconds
    old.
    """
    while job.running and _patience_for(job) and not (job.result and is_enough(job.result)):
        job.finished.wait(_POLL_SECONDS)
    _noted(job)


def _patience_for(job: Job) -> float:
    """Return the seconds that a page may still wait for this job before it shows a progress bar.

    The wait is short, because a waiting page draws nothing new.
    """
    return max(0.0, _PATIENCE - job.age.elapsed)


def _held() -> dict[str, tuple[str, Problem | None]]:
    return st.session_state.setdefault("held", {})


def hold(name: str, job: Job, only_for: Problem | None = None) -> None:
    """Keep a job running, and keep its result, while the visitor is on other pages.

    With `only_for`, the job is kept only until the visitor changes to a different problem.
    """
    _held()[name] = job.key, only_for


def held(name: str) -> Job | None:
    return _mine().get(_held()[name][0]) if name in _held() else None


class Request(NamedTuple):
    """A computation that the visitor asked for with a button such as Solve, and its time limit."""

    what: Any
    time_limit: float


def request(name: str, what: Any) -> None:
    """Record that the visitor pressed the button called `name`, to ask for `what`.

    If a job was passed to `hold` under this name and has ended, it will run again from its last
    result.
    """
    st.session_state[f"request {name}"] = Request(what, st.session_state.time_limit)
    if (job := held(name)) and not job.running:
        _forget(job)


def requested(name: str) -> Request | None:
    """Return the visitor's last request with the button called `name`, or `None`.

    If the visitor has raised the time limit since, the request gets the new limit. A lower limit
    applies only to the next request.
    """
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
    """Return whether all the jobs have ended, and show a progress bar and Cancel until they have.

    Args:
        jobs: The jobs to wait for.
        doing: The label of the progress bar.
        live: A function that is called at each update of the bar, to draw partial results.
        redraw: If true, the page runs again whenever a job has a new result.
        place: The container for the progress bar.
        names_late_jobs: If true, no warning is shown for a job that ran out of time without a
            result, because the page shows its own.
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
        has_new_result = any(job.result is not old for job, old in zip(jobs, seen, strict=True))
        if not running or (
            redraw and page_is_drawn and (has_new_result or was_early != is_early())
        ):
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
    """Show the errors of these jobs, and offer "Run again" if one was cancelled or crashed.

    A `FixableError` error is left to the page, which has the button that fixes it.
    """
    errors = [job.error for job in jobs if job.error and not isinstance(job.error, FixableError)]
    for text in dict.fromkeys(map(str, errors)):
        st.error(markdown_text(text))
    again = [job for job in jobs if job.cancelled.is_set() or isinstance(job.error, RuntimeError)]
    if again:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown("The computation stopped before it finished.", width="content")
            st.button("Run again", key=f"again{name}", on_click=_forget, args=again)


def _warn_of_late_jobs(jobs: Sequence[Job], name: str) -> None:
    if any(job.result is None and job.ended_by_itself for job in jobs):
        results = (
            "any result was" if all(job.result is None for job in jobs) else "all results were"
        )
        with st.container(horizontal=True, vertical_alignment="center"):
            st.warning(f"Time ran out before {results} ready.")
            advice.buttons(advice.more_time(), name)


def result(doing: str, function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    """Run a function as a background job, and return its result.

    While the job is running, the result is `None`, and the page shows a progress bar labelled
    `doing`. If the job failed or was stopped, the result is its last partial result, or `None`.
    """
    job = start(function, *arguments, **options)
    return job.result if follow([job], doing) else None
