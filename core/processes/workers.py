"""Worker processes, which run tasks, send progress reports, and can be killed at any moment.

Workers are fresh interpreters rather than `multiprocessing` children. So a user's script needs no
`__main__` guard, and a worker may start workers of its own. A worker exits as soon as the pipe from
its parent closes, so no worker outlives its parent, even if the parent crashes.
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
"""Seconds between two checks of a worker's memory use."""
_START = """
import importlib, os, pickle, sys
from_parent = os.fdopen(os.dup(0), "rb")
os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
sys.path[:], name = pickle.load(from_parent)
importlib.import_module(name)._serve(from_parent)
"""
"""The Python code with which a worker process starts.

The code first moves the pipe from the parent away from standard input. On Windows, importing numpy
hangs while another thread is reading a pipe on standard input (numpy's issue 24290).
"""


class Message(NamedTuple):
    """A message from a worker to its parent.

    `value` is a progress report if `kind` is "progress", the task's return value if it is "done",
    and an exception if it is "failed".
    """

    worker: Worker
    kind: Literal["progress", "done", "failed"]
    value: Any


class Channel:
    """The connection through which a task in a worker exchanges messages with the parent
    process.
    """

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
    """A process that runs tasks one after another.

    The worker's messages arrive in the queue `messages`, which several workers may share. If the
    process ends without a call of `kill`, a message of the kind "failed" reports that.
    """

    def __init__(self, messages: queue.SimpleQueue[Message] | None = None) -> None:
        self.messages = queue.SimpleQueue() if messages is None else messages
        self._outbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._killed = False
        self.process = _start_python()
        self._outbox.put(pickle.dumps((sys.path, __name__)))
        for pump in (self._write, self._read):
            threading.Thread(target=pump, daemon=True).start()

    def submit(self, task: Callable[..., Any], *arguments: Any) -> None:
        """Queue `task(channel, *arguments)` to run in the worker. The task must be importable by
        name.
        """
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
    """Run the worker's main loop, which receives tasks, runs them and sends back their results."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    channel = Channel(os.fdopen(os.dup(1), "wb"))
    os.dup2(2, 1)  # Text that a solver prints must not be mixed with the messages.
    logging.getLogger(CORE).addHandler(Forwarder(lambda fields: channel.send(fields, "log")))
    tasks: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(from_parent, tasks, channel), daemon=True).start()
    threading.Thread(target=_guard_memory, args=(channel,), daemon=True).start()
    load_quickly(f"{CORE}.problem.form")  # every task needs this module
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
    """Return a message for an unexpected exception, with the file and line that raised it.

    The message names the place because the traceback is not sent to the parent process.
    """
    import traceback

    last = traceback.extract_tb(error.__traceback__)[-1]
    place = f"{os.path.basename(last.filename)}, line {last.lineno}"
    return f"An unexpected error ended the computation. {type(error).__name__}: {error} ({place})"


def _guard_memory(channel: Channel) -> None:
    """Watch the worker's memory use, and end the process with an error if it exceeds the limit."""
    import psutil  # only a worker needs it

    process = psutil.Process()
    while process.memory_info().rss <= limits.MAX_JOB_BYTES:
        time.sleep(_GUARD_SECONDS)
    limit = f"{limits.MAX_JOB_BYTES / 2**30:g} GB"
    channel.send(SolverError(f"The computation exceeded its memory limit of {limit}."), "failed")
    os._exit(1)


def _listen(from_parent: IO[bytes], tasks: queue.SimpleQueue[bytes], channel: Channel) -> None:
    """Read the parent's messages in the worker, and end the process when the pipe closes."""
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
