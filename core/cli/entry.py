"""Where the `valuenet` command starts and ends: its output and its exit code."""

from __future__ import annotations

import contextlib
import json
import os
import subprocess
import sys
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from ..errors import InputError, SolverError
from ..processes.startup import load_quickly

APP = Path(__file__).resolve().parents[2] / "app.py"
_INTERRUPTED = 130
"""The exit code by which shells know a Ctrl-C."""


def main(words: Sequence[str] | None = None) -> int:
    """Exit 0 for any answer, 2 for input that cannot be used, 1 if a solver failed."""
    words = list(sys.argv[1:] if words is None else words)
    if words[:1] == ["app"]:
        return _app(words[1:])
    if reconfigure := getattr(sys.stdout, "reconfigure", None):
        reconfigure(errors="backslashreplace")
    options = load_quickly(f"{__package__}.arguments").parser().parse_args(words)
    try:
        with warnings.catch_warnings(action="always", category=UserWarning):
            warnings.showwarning = _show_warning
            with _chatter_on_stderr():
                fields, text = options.run(options)
        print(json.dumps(fields, allow_nan=False) if options.json else text, flush=True)
    except (InputError, SolverError) as error:
        print(f"valuenet: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except MemoryError:
        print("valuenet: there is not enough memory for this input.", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("valuenet: interrupted.", file=sys.stderr)
        return _INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


@contextlib.contextmanager
def _chatter_on_stderr() -> Iterator[None]:
    """Some releases of an engine print a banner, which would spoil the JSON."""
    output = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        os.dup2(output, 1)
        os.close(output)


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    label = getattr(message, "label", "warning")
    print(f"{label}: {message}", file=sys.stderr)


def _app(flags: list[str]) -> int:
    """Streamlit finds the defaults (localhost, no statistics) in `.streamlit` beside the app."""
    command = [sys.executable, "-m", "streamlit", "run", str(APP), *flags]
    if os.name == "posix":
        os.execv(sys.executable, command)
    return subprocess.call(command)
