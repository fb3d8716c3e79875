"""Reads every problem in a set of uploaded files, for a study of those problems."""

from __future__ import annotations

import posixpath
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from .. import limits
from ..errors import InputError, TooLargeError
from ..problem.problem import Problem
from . import archives
from .reading import in_file, kind_of, load_with_remarks, stem
from .remarks import FileWarning

_ZIP_DEPTH = 2
"""How many levels of nested zip archives are unpacked.

The archive of a benchmark library may contain one archive for each instance.
"""


class UploadedProblems(NamedTuple):
    """The problems that were read from a set of files, with the errors and warnings from
    reading.
    """

    problems: dict[str, Problem]
    """The problems by file name. If two files have the same name, the key includes the folders."""
    faults: list[str]
    """A message for each file that could not be read."""
    warnings: list[str]


def problems_in(uploads: Mapping[str, bytes]) -> UploadedProblems:
    """Read all problems in the uploaded files, and collect the errors and warnings.

    Inside a zip archive, a file in none of the problem formats, such as a README, is skipped
    without error.
    """
    found = UploadedProblems({}, [], [])
    files = _unpacked(uploads, found.faults)
    kinds = {path: kind_of(path, data) for path, data in files.items()}
    aux_files = [path for path in files if kinds[path] == "aux"]
    models = [
        path
        for path in sorted(files)
        if path not in aux_files
        and ("/" not in path or _may_be_a_problem(kinds[path], files[path]))
    ]
    names, unused = Counter(map(posixpath.basename, models)), set(aux_files)
    for path in models:
        own = _aux_files_of(path, aux_files) if kinds[path] in ("mps", "lp") else []
        unused -= set(own)
        name = posixpath.basename(path)
        try:
            problem, remarks = load_with_remarks({each: files[each] for each in [path, *own]})
        except InputError as error:
            found.faults.append(str(error))
        else:
            found.problems[name if names[name] == 1 else path] = problem
            found.warnings.extend(str(each) for each in remarks if isinstance(each, FileWarning))
    for path in sorted(unused):
        found.faults.append(
            f"{path}: an AUX file needs its MPS or LP file. Give the two files together."
        )
    for folder in dict.fromkeys(path.split("/")[0] for path in files):
        if not any(path.split("/")[0] == folder for path in [*models, *aux_files]):
            found.faults.append(f"{folder}: the archive holds no problem file.")
    return found


def _unpacked(uploads: Mapping[str, bytes], faults: list[str]) -> dict[str, bytes]:
    """Return the uploaded files by path, with each zip archive unpacked like a folder of its name.

    For an archive that is empty or cannot be unpacked, a message is appended to `faults`.
    """
    files = dict(uploads)
    for _ in range(_ZIP_DEPTH):
        packed, files = files, {}
        for path, data in packed.items():
            try:
                with in_file(path):
                    members = archives.unpack(path, data)
            except InputError as error:
                faults.append(str(error))
                continue
            if not members:
                faults.append(f"{path}: the archive holds no problem file.")
            folder = f"{path}/" if data.startswith(b"PK") and list(members) != [path] else ""
            files |= {folder + name: content for name, content in members.items()}
            if sum(map(len, files.values())) > limits.MAX_FILE_BYTES:
                limit = f"{limits.MAX_FILE_BYTES // 2**20} MB"
                raise TooLargeError(f"Once unpacked, these files exceed the limit of {limit}.")
    return files


def _may_be_a_problem(kind: str | None, data: bytes) -> bool:
    """Return whether a file of the format `kind` and the content `data` could hold a problem.

    A CSV file counts only if it has the header row of a problem's table, since archives also hold
    tables of results.
    """
    return kind is not None and (kind != "csv" or kind_of("", data) == "csv")


def _aux_files_of(model: str, aux_files: list[str]) -> list[str]:
    """Return the paths in `aux_files` of the AUX files that have the same name as the model's file.

    If some of these are in the model's own folder, only those are returned.
    """
    named = [path for path in aux_files if stem(path).lower() == stem(model).lower()]
    beside = [path for path in named if posixpath.dirname(path) == posixpath.dirname(model)]
    return beside or named
