"""Reads problems from files and from the samples, and writes files atomically."""

from __future__ import annotations

import contextlib
import difflib
import gzip
import itertools
import os
import uuid
import warnings
from collections.abc import Mapping
from pathlib import Path

from ..errors import InputError
from ..problem.problem import Problem
from .archives import read_limited
from .mps_writer import how_it_is_written
from .reading import in_file, kind_of, load, load_with_remarks, stem
from .remarks import FileNote
from .text import decode
from .values import read_with_values, with_values
from .writing import WRITERS

SAMPLE_FOLDER = Path(__file__).resolve().parents[2] / "sample_instances"
_AUX_ENDINGS = ("aux", "txt", "aux.txt")
_PARTNERS = {"mps": _AUX_ENDINGS, "lp": _AUX_ENDINGS, "aux": ("mps", "lp")}
"""The possible endings of the second file of a pair, by the format of the first file.

An MPS or LP file needs an AUX file, and an AUX file needs an MPS or LP file.
"""

StrPath = str | os.PathLike[str]


def samples() -> list[str]:
    """Return the names of the sample problems that come with valuenet.

    Returns:
        The names in alphabetical order. `read` accepts each of them in place of a path.

    Example:
        >>> import valuenet.core as vn
        >>> "symmetry" in vn.samples()
        True
    """
    return sorted(_sample_files())


def _sample_files() -> dict[str, Path]:
    paths = SAMPLE_FOLDER.iterdir()
    return {path.stem: path for path in paths if path.suffix in (".json", ".bilevel")}


def read(
    source: StrPath, aux: StrPath | None = None, *, values: Mapping[str, float] | None = None
) -> Problem:
    """Read a problem from a file, or load a sample problem by its name.

    If the file can be read but may have been misunderstood, a `UserWarning` is issued.

    Args:
        source: A sample's name, or the path of a .bilevel, JSON, CSV, xlsx, MPS, LP or zip
            file. The file may be compressed with gzip.
        aux: The path of the AUX file, which says which variables and constraints of an MPS or LP
            file are the follower's. The default is the AUX file of the same name in that folder.
        values: New values for numbers that a .bilevel file defines by name, such as {"guards": 3}.
            In every format, a key may also be a constraint's name, to set its right-hand side.

    Returns:
        The `Problem`.

    Raises:
        InputError: If a file is missing or cannot be understood. The message names the place.
        TooLargeError: If the file or the problem exceeds a limit on size.

    Example:
        >>> import valuenet.core as vn
        >>> problem = vn.read("symmetry")
        >>> [variable.name for variable in problem.x]
        ['x1', 'x2', 'x3']
    """
    path = Path(source)
    if not os.path.isfile(path) and str(source) in samples():
        path = _sample_files()[str(source)]
    elif not os.path.exists(path):
        close = difflib.get_close_matches(str(source), samples(), n=1)
        hint = f"Did you mean {close[0]}?" if close else f"The samples are: {', '.join(samples())}."
        raise InputError(f"{source}: there is no such file or sample. {hint}")
    files = {path.name: read_bytes(path)}
    partner = Path(aux) if aux is not None else _partner(path, files[path.name])
    if partner is not None:
        files[partner.name] = read_bytes(partner)
    if values is None:
        return load(files)
    data = files[path.name]
    if kind_of(path.name, data) != "bilevel":
        return with_values(load(files), values, [])
    with in_file(path.name):
        text = decode(data)
    problem, remarks = read_with_values(
        text, values, lambda changed: load_with_remarks(files | {path.name: changed.encode()})
    )
    for remark in remarks:
        warnings.warn(remark, stacklevel=2)
    return problem


def _partner(path: Path, data: bytes) -> Path | None:
    """Return the path of an MPS or LP file's AUX file, or the reverse, or `None` if none exists."""
    kind = kind_of(path.name.lower().removesuffix(".gz"), data)
    wanted = _PARTNERS.get(str(kind), ())
    base = stem(path.name)
    endings = [f".{ending}{packed}" for ending in wanted for packed in ("", ".gz")]
    names = [base + ending for ending in endings]
    names += [base + ending.upper() for ending in endings]
    names += [base.lower() + ending for ending in endings]
    for name in names:
        if os.path.isfile(path.with_name(name)):
            return path.with_name(name)
    return None


def read_bytes(path: StrPath) -> bytes:
    try:
        with in_file(str(path)), open(path, "rb") as stream:
            return read_limited(stream)
    except OSError as error:
        hint = _lock_hint(path, error)
        raise InputError(f"{path}: cannot be read ({error.strerror}).{hint}") from None


def write(problem: Problem, target: StrPath) -> list[Path]:
    """Write a problem to a file. An existing file of that name is replaced.

    Some formats cannot express products of variables, several followers or a pessimistic follower.
    The file then holds an equivalent problem, and a `UserWarning` says what was changed.

    Args:
        problem: The problem to write.
        target: The path. Its ending chooses the format: .bilevel, .json, .csv, .xlsx, .mps, .lp or
            .zip. Add .gz to the ending to compress the file with gzip.

    Returns:
        The paths that were written. With an MPS or LP file, an AUX file is written too.

    Raises:
        InputError: If the ending is unknown, or the file cannot be written.
        TooLargeError: If the problem is too large for the CSV, xlsx or .bilevel format.

    Example:
        >>> import valuenet.core as vn
        >>> [path.name for path in vn.write(vn.read("symmetry"), "copy.mps")]
        ['copy.mps', 'copy.aux']
    """
    path = Path(target)
    packed = path.suffix.lower() == ".gz"
    plain = path.with_suffix("") if packed else path
    ending = plain.suffix.lower()[1:]
    if ending not in WRITERS:
        raise InputError(f"{target}: the file's ending must be one of {', '.join(WRITERS)}.")
    files = WRITERS[ending](problem)
    if not problem.is_plain:
        for sentence in how_it_is_written(problem, ending):
            warnings.warn(FileNote(f"{path.name}: {sentence}"), stacklevel=2)
    data = files.pop(ending)
    contents = {path: gzip.compress(data) if packed else data}
    contents |= {plain.with_suffix(f".{other}"): data for other, data in files.items()}
    for each, data in contents.items():
        write_bytes(each, data)
    return list(contents)


def write_bytes(target: StrPath, data: bytes) -> None:
    """Replace the file in one step, so that a failure leaves the old content intact.

    If the old file is locked, the new content is saved under another name, which the error gives.
    """
    path = Path(target)
    temporary = path.parent / f".{uuid.uuid4().hex}.part"
    try:
        with open(temporary, "xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        _replace(temporary, path)
    except OSError as error:
        raise cannot_write(target, error) from None
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()


def _replace(temporary: Path, path: Path) -> None:
    try:
        os.replace(temporary, path)
    except PermissionError as error:
        if not os.path.isfile(path):
            raise
        names = (path.with_name(f"new-{number}-{path.name}") for number in itertools.count(1))
        spare = next(name for name in names if not os.path.exists(name))
        temporary.rename(spare)
        raise cannot_write(path, error, f"The new content is saved in {spare}.") from None


def cannot_write(path: StrPath, error: OSError, advice: str = "") -> InputError:
    """Return the error for a file that cannot be written, with its name and the likely cause."""
    message = f"{path}: cannot be written ({error.strerror}).{_lock_hint(path, error)}"
    return InputError(f"{message} {advice}".rstrip())


def _lock_hint(path: StrPath, error: OSError) -> str:
    """Return a hint if the file may be locked, which Windows reports as a lack of permission."""
    if isinstance(error, PermissionError) and os.path.isfile(path):
        return " If the file is open in another program, such as Excel, close it there."
    return ""
