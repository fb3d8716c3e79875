"""Logging: carry records from a worker to its parent, and log a failure that we recover from."""

from __future__ import annotations

import contextlib
import logging
from collections.abc import Callable, Iterator
from typing import Any

from ..errors import SolverError

CORE = str(__package__).rpartition(".")[0]
"""The name of the logger above all of ours: `valuenet.core`, or `core` in the app."""


class Forwarder(logging.Handler):
    """Sends each record of a worker to its parent, as fields that can be pickled."""

    def __init__(self, send: Callable[[dict[str, Any]], None]) -> None:
        super().__init__()
        self._send = send

    def emit(self, record: logging.LogRecord) -> None:
        self._send(vars(record) | {"msg": record.getMessage(), "args": None, "exc_info": None})


def log_forwarded(fields: dict[str, Any]) -> None:
    """Give a worker's record to the logger of the same name in this process."""
    logger = logging.getLogger(fields["name"])
    if logger.isEnabledFor(fields["levelno"]):
        with contextlib.suppress(Exception):  # A faulty handler must not cut the worker off.
            logger.handle(logging.makeLogRecord(fields))


def lowest_level() -> int:
    """Return the lowest level that any of our loggers accepts. A worker sends nothing below it."""
    names = [name for name in list(logging.root.manager.loggerDict) if name.startswith(CORE)]
    return max(1, min(logging.getLogger(name).getEffectiveLevel() for name in [CORE, *names]))


@contextlib.contextmanager
def recovering(logger: logging.Logger, consequence: str) -> Iterator[None]:
    """Go on after a `SolverError`, and log it with a sentence that says what is lost."""
    try:
        yield
    except SolverError as error:
        logger.warning("%s %s", consequence, error, stacklevel=3)


@contextlib.contextmanager
def shown_on_stderr(name: str = CORE) -> Iterator[None]:
    """Print that logger's records to standard error, from the level INFO up."""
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
