"""Executes the runs of a study in local processes or on a Dask cluster.

A run applies one method, at one budget, to one problem. It gives one row of the results table.
"""

from __future__ import annotations

import itertools
import platform
import threading
import traceback
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from dataclasses import replace
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from .. import api
from ..errors import InputError, SolverError
from ..network.merge_functions import FunctionRule
from ..processes.callbacks import ignore, never
from ..processes.clock import Deadline
from ..processes.supervise import Call, supervise
from ..processes.workers import Worker
from ..rewriting.forms import kept_form
from .plan import SOLVERS, Plan, StudyRun, from_source
from .rows import COLUMNS, ResultRow
from .saving import RowSaver

_POLL_SECONDS = 0.5
"""The seconds after which a wait for a run is restarted, since Ctrl-C cannot end it on Windows."""
_CONNECT_SECONDS = 10
"""The seconds to wait for a connection to a Dask scheduler."""
_LEAST_SENT = 8
"""The fewest runs kept submitted to a Dask cluster, even before any worker has joined it."""
_slot = threading.local()


@cache
def _versions() -> str:
    names = ("valuenet", "mip", "highspy", "highsbox", "ortools", "numpy")
    found = [
        f"{d.name} {d.version}" for name in names for d in [*metadata.distributions(name=name)][:1]
    ]
    return "; ".join([*found, f"python {platform.python_version()}"])


def blank_row(run: StudyRun, **fields: Any) -> ResultRow:
    """Return a row for a study's results table that has the run's settings and the `fields`."""
    instance = run.instance
    row = {"instance": instance.name, "source": instance.source, **instance.parameters}
    row |= {"method": run.method, "budget": run.budget, "time_limit": run.time_limit}
    return row | {"versions": _versions(), "key": run.key} | fields


def measure(
    run: StudyRun, time_limit: float | None, progress: Callable[[ResultRow], None]
) -> ResultRow:
    """Execute one run (one method on one problem) in this process, and return its row of results.

    The cache of problems that were rewritten for solving (`kept_form`) is cleared first, so that an
    earlier run cannot make this one faster.
    """
    kept_form.cache_clear()
    problem = run.instance.problem or from_source(run.instance.source)
    if isinstance(problem, str):
        raise InputError(problem)

    def row(result: Any) -> ResultRow:
        keys = ("status", "bound", "objective", "seconds", "nodes", "exact")
        fields = {key: value for key, value in result.to_dict().items() if key in keys}
        network = getattr(result, "network", None)
        before = network.nodes if network else None
        return blank_row(run, sense=problem.leader_sense, nodes_before=before, **fields)

    options = dict(run.options) | ({"budget": run.budget} if run.budget else {})
    function: Callable[..., Any] = api.solve if run.method in SOLVERS else api.bound
    return row(
        function(problem, **options, time_limit=time_limit, progress=lambda r: progress(row(r)))
    )


def _error_row(run: StudyRun, error: Exception, clock: Deadline) -> ResultRow:
    status = "refused" if isinstance(error, InputError) else "failed"
    return blank_row(run, status=status, error=str(error), seconds=clock.elapsed)


def execute_here(run: StudyRun) -> ResultRow:
    """Execute one run (one method on one problem) in this process, and return its row of results.

    An `InputError` or `SolverError` is recorded in the row, unless it comes from the user's own
    function for merging network nodes. In that case it is raised unchanged.
    """
    clock = Deadline()
    try:
        return measure(run, run.time_limit, ignore)
    except (InputError, SolverError) as error:
        frames = traceback.walk_tb(error.__traceback__)
        if any(frame.f_code is FunctionRule.__call__.__code__ for frame, _ in frames):
            raise
        return _error_row(run, error, clock)


def execute(run: StudyRun, cancelled: Callable[[], bool] = never) -> ResultRow:
    """Execute one run (one method on one problem) in a worker process, and return its results row.

    Each thread has its own worker process. A row is returned even if the method refuses the
    problem, fails or reaches the time limit.
    """
    if not hasattr(_slot, "worker") or not _slot.worker.alive:
        _slot.worker = Worker()
    clock = Deadline()
    try:
        row = supervise(
            Call(measure, (run,), {}, run.time_limit), _slot.worker, cancelled=cancelled
        )
    except (InputError, SolverError) as error:
        return _error_row(run, error, clock)
    if row is None or not _slot.worker.alive and row["status"] == "time_limit":
        return (row or blank_row(run, status="time_limit")) | {"seconds": clock.elapsed}
    return dict(row)


def execute_for_client(run: StudyRun) -> ResultRow:
    """Execute one run of a study on a Dask worker, and stop if Dask marks the task as cancelled.

    When a client disconnects, Dask only marks its tasks, and does not stop them itself.
    """
    from distributed import get_worker

    worker: Any = get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    return execute(run, cancelled=lambda: task.state == "cancelled")


def run_locally(runs: Iterator[StudyRun], workers: int) -> Generator[ResultRow, None, None]:
    stop = threading.Event()
    started: set[Worker] = set()

    def task(run: StudyRun) -> ResultRow:
        row = execute(run, stop.is_set)
        started.difference_update([worker for worker in tuple(started) if not worker.alive])
        started.add(_slot.worker)
        return row

    pool = ThreadPoolExecutor(workers)
    try:
        pending = {pool.submit(task, run) for run in itertools.islice(runs, 2 * workers)}
        while pending:
            finished, pending = wait(pending, _POLL_SECONDS, FIRST_COMPLETED)
            pending |= {pool.submit(task, run) for run in itertools.islice(runs, len(finished))}
            yield from (future.result() for future in finished)
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)
        for worker in started:
            worker.kill()


def run_here_or_in_workers(runs: list[StudyRun], workers: int) -> Generator[ResultRow, None, None]:
    """Execute a study's runs, in worker processes where possible, and yield their rows of results.

    A user's function for merging network nodes cannot be sent to a worker, so its runs execute in
    this process. They come first, so that a mistake in the function shows early.
    """
    yield from (execute_here(run) for run in runs if callable(run.options.get("merge")))
    yield from run_locally((run for run in runs if not callable(run.options.get("merge"))), workers)


def check_workers(workers: int) -> None:
    if workers < 1:
        raise InputError(f"The number of workers is {workers}; it must be 1 or more.")


def run_on_cluster(runs: Iterator[StudyRun], address: str) -> Generator[ResultRow, None, None]:
    """Execute a study's runs on the Dask cluster at `address`, and yield their rows of results.

    Each run is sent together with its problem, so the workers need no shared disk.
    """
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError('--scheduler needs Dask. Install it: pip install ".[cluster]"') from None
    try:
        client: Any = Client(address, timeout=_CONNECT_SECONDS)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler responds at {address} ({error}).") from None
    sent: dict[Any, StudyRun] = {}
    with client:
        finished: Any = as_completed(loop=client.loop)  # type: ignore[no-untyped-call]

        def top_up() -> None:
            room = max(_LEAST_SENT, 2 * sum(client.nthreads().values())) - len(sent)
            for run in itertools.islice(runs, max(0, room)):
                future = client.submit(execute_for_client, run, pure=False)
                sent[future] = run
                finished.add(future)

        top_up()
        for future in finished:
            run = sent.pop(future)
            try:
                yield future.result()
            except Exception as error:  # Dask raises any exception that occurred on the worker
                if future.status != "error":
                    raise SolverError(
                        "The connection to the Dask scheduler was lost. Run the command again to "
                        "resume."
                    ) from None
                yield blank_row(run, status="failed", error=f"{type(error).__name__}: {error}")
            top_up()


def collect(
    plan: Plan,
    seconds_per_run: float,
    earlier: list[ResultRow] | None,
    progress: Callable[[list[ResultRow]], None],
) -> list[ResultRow]:
    """Execute a small study without a results file, and return its rows of results.

    `earlier` holds rows from a previous attempt at the same plan, perhaps with another time limit.
    A run (one method on one problem) is skipped if it would only repeat its earlier row. Otherwise
    the new row replaces that row.
    """
    rows = {(row["instance"], row["method"], row["budget"]): row for row in earlier or ()}
    missing = [
        run
        for run in replace(plan, time_limit=seconds_per_run)
        if not _still_holds(rows.get((run.instance.name, run.method, run.budget)), run)
    ]
    for row in run_locally(iter(missing), workers=1):
        rows[row["instance"], row["method"], row["budget"]] = dict.fromkeys(COLUMNS) | row
        progress(list(rows.values()))
    return list(rows.values())


def _still_holds(row: ResultRow | None, run: StudyRun) -> bool:
    """Return whether an earlier row of results is still valid under the run's time limit."""
    if row is None or row["status"] == "failed":
        return False
    is_in_time = row["status"] != "time_limit" and row["seconds"] <= run.time_limit
    return bool(is_in_time or row["time_limit"] == run.time_limit)


def run_into_file(
    plan: Plan,
    output: Path,
    workers: int = 2,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] = ignore,
) -> dict[str, int]:
    """Execute each run of a study that has no row in the CSV file `output`, and append its row.

    A run is one method on one problem. Return the number of new rows for each status, such as
    "optimal". The key "resumed" counts the runs that were skipped.
    """
    check_workers(workers)
    results, counts = RowSaver(output), {"resumed": 0}

    def missing() -> Iterator[StudyRun]:
        for run in plan:
            if run.key in results:
                counts["resumed"] += 1
            else:
                yield run

    progress(0, len(plan))
    rows = run_on_cluster(missing(), scheduler) if scheduler else run_locally(missing(), workers)
    try:
        for row in rows:
            results.append(row)
            counts[row["status"]] = counts.get(row["status"], 0) + 1
            progress(sum(counts.values()), len(plan))
    finally:
        rows.close()
    results.finish()
    return counts
