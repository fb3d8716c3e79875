"""The entry point of the `valuenet` command, which prints the output and sets the exit code."""

from __future__ import annotations

import codecs
import contextlib
import errno
import json
import os
import runpy
import sys
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from ..errors import InputError, SolverError
from ..processes.logs import shown_on_stderr
from ..processes.startup import load_quickly

APP = Path(__file__).resolve().parents[2] / "app.py"
_INTERRUPTED = 130
"""The conventional exit code of a program that was stopped by Ctrl-C."""
_ASCII_SIGNS = str.maketrans({"−": "-", "≤": "<=", "≥": ">=", "…": "...", "∞": "inf"})
"""ASCII replacements for mathematical signs, used if the output's encoding lacks them."""


def main(words: Sequence[str] | None = None) -> int:
    """Run the command line on `words`, by default the program's arguments, and return its exit
    code.

    The code is 0 for any result, even "infeasible", 2 for input that cannot be used, 1 if a
    solver failed, and 130 if Ctrl-C left no result.
    """
    words = list(sys.argv[1:] if words is None else words)
    if words[:1] == ["app"]:
        return _app(words[1:])
    _allow_every_character()
    options = load_quickly(f"{__package__}.arguments").parser().parse_args(words)
    try:
        with warnings.catch_warnings(action="always", category=UserWarning):
            warnings.showwarning = _show_warning
            log = shown_on_stderr() if options.verbose else contextlib.nullcontext()
            with _stdout_to_stderr(), log:
                fields, text = options.run(options)
        _print_reply(json.dumps(fields, allow_nan=False) if options.json else text)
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


def _allow_every_character() -> None:
    """Make the output streams replace characters that their encoding lacks, instead of failing.

    On Windows, redirected output has a limited encoding such as cp1252.
    """
    codecs.register_error("valuenet.ascii", _in_ascii)
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="valuenet.ascii")


def _in_ascii(error: UnicodeError) -> tuple[str, int]:
    """Return ASCII for the characters that could not be encoded, and the position after them."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    text = error.object[error.start : error.end].translate(_ASCII_SIGNS)
    return text.encode("ascii", "backslashreplace").decode(), error.end


def _print_reply(text: str) -> None:
    try:
        print(text, flush=True)
    except OSError as error:
        if error.errno == errno.EINVAL:  # This is how Windows reports a pipe that nobody reads.
            raise BrokenPipeError from None
        raise


@contextlib.contextmanager
def _stdout_to_stderr() -> Iterator[None]:
    """Redirect standard output to standard error while a command computes.

    Some solver versions print a banner, which would otherwise corrupt the JSON output.
    """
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
    """Run Streamlit in this process, so that whatever stops the command also stops the server.

    Streamlit finds the defaults (localhost, no statistics) in `.streamlit` beside the app.
    """
    sys.argv = ["streamlit", "run", str(APP), *(flag for flag in flags if flag != "--verbose")]
    with shown_on_stderr("core") if "--verbose" in flags else contextlib.nullcontext():
        runpy.run_module("streamlit", run_name="__main__")
    return 0
