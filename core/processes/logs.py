"""Logging helpers: forward a worker's log records to its parent, and log recoverable failures."""

from __future__ import annotations

import contextlib
import logging
from collections.abc import Callable, Iterator
from typing import Any

from ..errors import SolverError

CORE = str(__package__).rpartition(".")[0]
"""The name of the parent of all our loggers: `valuenet.core`, or `core` in the app."""


class Forwarder(logging.Handler):
    """A log handler that sends a worker's records to the parent process, as picklable fields."""

    def __init__(self, send: Callable[[dict[str, Any]], None]) -> None:
        super().__init__()
        self._send = send

    def emit(self, record: logging.LogRecord) -> None:
        self._send(vars(record) | {"msg": record.getMessage(), "args": None, "exc_info": None})


def log_forwarded(fields: dict[str, Any]) -> None:
    """Log a record from a worker process with the logger of the same name in this process."""
    logger = logging.getLogger(fields["name"])
    if logger.isEnabledFor(fields["levelno"]):
        with contextlib.suppress(Exception):  # A faulty handler must not stop the reader thread.
            logger.handle(logging.makeLogRecord(fields))


def lowest_level() -> int:
    """Return the lowest level that any of our loggers accepts.

    A worker process sends no log record below this level.
    """
    names = [name for name in list(logging.root.manager.loggerDict) if name.startswith(CORE)]
    return max(1, min(logging.getLogger(name).getEffectiveLevel() for name in [CORE, *names]))


@contextlib.contextmanager
def recovering(logger: logging.Logger, consequence: str) -> Iterator[None]:
    """Catch a `SolverError` in the `with` block, log a warning, and continue after the block.

    `consequence` is a sentence for the warning that says which work was lost.
    """
    try:
        yield
    except SolverError as error:
        logger.warning("%s %s", consequence, error, stacklevel=3)


@contextlib.contextmanager
def shown_on_stderr(name: str = CORE) -> Iterator[None]:
    """Print the named logger's records of level INFO and above to standard error, within the
    block.
    """
    logger, handler = logging.getLogger(name), logging.StreamHandler()
    handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s", "%H:%M:%S"))
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
