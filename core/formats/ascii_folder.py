"""A temporary folder whose path HiGHS can open.

On Windows, HiGHS can only open a path that is ASCII. The usual temporary folder has the user's name
in its path, so it does not work for a user named José.
"""

from __future__ import annotations

import contextlib
import os
import shutil
import tempfile
import uuid
from collections.abc import Iterator
from pathlib import Path

from ..errors import InputError


@contextlib.contextmanager
def ascii_folder() -> Iterator[Path]:
    """Create an empty folder whose path is ASCII, and delete it after the `with` block."""
    folder = _create()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _create() -> Path:
    for parent in [tempfile.gettempdir(), *_shared_folders()]:
        if not parent.isascii():
            continue
        # On Windows, tempfile.mkdtemp would keep trying new names in a folder that it may not use.
        folder = Path(parent, f"valuenet-{uuid.uuid4().hex}")
        with contextlib.suppress(OSError):
            folder.mkdir(mode=0o700)
            return folder
    raise InputError(
        "reading this file needs a temporary folder whose path has only ASCII characters, and none "
        "could be created. Set the environment variable TMPDIR to such a folder."
    )


def _shared_folders() -> list[str]:
    """Return the system's folders in which every user may normally create a folder."""
    if os.name != "nt":
        return ["/tmp", "/var/tmp"]
    return [
        os.path.expandvars(name) for name in (r"%SystemRoot%\Temp", "%ProgramData%", "%PUBLIC%")
    ]
