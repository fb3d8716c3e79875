"""Worker processes: a task runs in one, sends progress back, and can be killed at any moment.

Workers are fresh interpreters rather than `multiprocessing` children, so a user's script needs no
`__main__` guard and a worker may start workers of its own. A worker exits as soon as its
parent's pipe closes, so none outlives its parent, however that ends.
"""

from __future__ import annotations

import contextlib
import logging
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from typing import IO, Any, Literal, NamedTuple

from .. import limits
from ..errors import InputError, SolverError
from .logs import CORE, Forwarder, log_forwarded, lowest_level
from .startup import ONE_THREAD, load_quickly

logger = logging.getLogger(__name__)
_GUARD_SECONDS = 0.2
"""Between two looks at a worker's memory."""
_START = """
import importlib, os, pickle, sys
from_parent = os.fdopen(os.dup(0), "rb")
os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
sys.path[:], name = pickle.load(from_parent)
importlib.import_module(name)._serve(from_parent)
"""
"""A worker first moves its parent's pipe away from standard input. On Windows, importing numpy
hangs while another thread is reading a pipe there (numpy's issue 24290)."""


class Message(NamedTuple):
    """`progress` carries what the task sent, `done` its return value, `failed` an exception."""

    worker: Worker
    kind: Literal["progress", "done", "failed"]
    value: Any


class Channel:
    """A task's line to its parent."""

    def __init__(self, output: IO[bytes]) -> None:
        self._output = output
        self._lock = threading.Lock()
        self.inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def send(self, value: Any, kind: str = "progress") -> None:
        data = pickle.dumps((kind, value))
        with self._lock:
            self._output.write(data)
            self._output.flush()


class Worker:
    """One process that runs tasks one after another. Its messages arrive in `messages`,
    which several workers may share. If the process dies, a `failed` message says so."""

    def __init__(self, messages: queue.SimpleQueue[Message] | None = None) -> None:
        self.messages = queue.SimpleQueue() if messages is None else messages
        self._outbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._killed = False
        self.process = _start_python()
        self._outbox.put(pickle.dumps((sys.path, __name__)))
        for pump in (self._write, self._read):
            threading.Thread(target=pump, daemon=True).start()

    def submit(self, task: Callable[..., Any], *arguments: Any) -> None:
        """Run `task(channel, *arguments)`. The task must be importable by name."""
        self._outbox.put(pickle.dumps(("level", lowest_level())))
        self._outbox.put(pickle.dumps(("task", pickle.dumps((task, arguments)))))

    def tell(self, value: Any) -> None:
        """Put a value in the running task's `channel.inbox`."""
        self._outbox.put(pickle.dumps(("note", pickle.dumps(value))))

    @property
    def alive(self) -> bool:
        return self.process.poll() is None

    def kill(self) -> None:
        self._killed = True
        self.process.kill()
        self.process.wait()

    def _write(self) -> None:
        assert self.process.stdin
        with contextlib.suppress(OSError), self.process.stdin as pipe:
            while data := self._outbox.get():
                pipe.write(data)
                pipe.flush()

    def _read(self) -> None:
        assert self.process.stdout
        with contextlib.suppress(EOFError, pickle.UnpicklingError), self.process.stdout as pipe:
            while True:
                self._receive(*pickle.load(pipe))
        self._outbox.put(b"")
        code = self.process.wait()
        if not self._killed:
            cause = f"signal {-code}" if code < 0 else f"exit code {code}"
            text = f"The solver's process ended ({cause}): it crashed or ran out of memory."
            self._receive("failed", SolverError(text))

    def _receive(self, kind: Any, value: Any) -> None:
        if kind == "log":
            log_forwarded(value)
            return
        if kind == "failed" and isinstance(value, SolverError):
            logger.warning("A worker process failed. %s", value)
        self.messages.put(Message(self, kind, value))


def _start_python() -> subprocess.Popen[bytes]:
    """Start a worker's interpreter, in a process group that Ctrl-C does not reach."""
    python, environment = sys.executable, os.environ | ONE_THREAD
    if sys.platform == "win32":
        # In a venv, python.exe is only a launcher, and its child does the work. We must be able to
        # measure and kill that child, so we start it ourselves, as `multiprocessing` does.
        python = getattr(sys, "_base_executable", sys.executable)
        environment["__PYVENV_LAUNCHER__"] = sys.executable
    return subprocess.Popen(
        [python, "-P", "-c", _START],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=environment,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def _serve(from_parent: IO[bytes]) -> None:
    """The worker's main loop."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    channel = Channel(os.fdopen(os.dup(1), "wb"))
    os.dup2(2, 1)  # Solvers print; that must not land among the messages.
    logging.getLogger(CORE).addHandler(Forwarder(lambda fields: channel.send(fields, "log")))
    tasks: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(from_parent, tasks, channel), daemon=True).start()
    threading.Thread(target=_guard_memory, args=(channel,), daemon=True).start()
    load_quickly(f"{CORE}.problem.form")  # which every task needs
    while True:
        data = tasks.get()
        try:
            task, arguments = pickle.loads(data)
            channel.send(task(channel, *arguments), "done")
        except (InputError, SolverError) as error:
            channel.send(error, "failed")
        except MemoryError:
            channel.send(SolverError("The solver ran out of memory."), "failed")
        except Exception as error:
            channel.send(SolverError(_about_a_bug(error)), "failed")


def _about_a_bug(error: Exception) -> str:
    """The traceback stays in the worker, so the message names its last place."""
    import traceback

    last = traceback.extract_tb(error.__traceback__)[-1]
    place = f"{os.path.basename(last.filename)}, line {last.lineno}"
    return f"The run failed: {type(error).__name__}: {error} ({place})"


def _guard_memory(channel: Channel) -> None:
    import psutil  # only a worker needs it

    process = psutil.Process()
    while process.memory_info().rss <= limits.MAX_JOB_BYTES:
        time.sleep(_GUARD_SECONDS)
    limit = f"{limits.MAX_JOB_BYTES / 2**30:g} GB"
    channel.send(SolverError(f"The run passed its memory limit of {limit}."), "failed")
    os._exit(1)


def _listen(from_parent: IO[bytes], tasks: queue.SimpleQueue[bytes], channel: Channel) -> None:
    try:
        while True:
            kind, data = pickle.load(from_parent)
            if kind == "task":
                tasks.put(data)
            elif kind == "level":
                logging.getLogger(CORE).setLevel(data)
            else:
                channel.inbox.put(pickle.loads(data))
    finally:
        os._exit(0)
