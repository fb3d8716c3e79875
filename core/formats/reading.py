"""Detects the format of a problem's files, and reads the problem from them."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from ..errors import InputError
from ..problem.problem import Problem
from . import (
    archives,
    auxiliary,
    interdiction,
    json_format,
    single_level,
    tables,
)
from .algebra import heading
from .aux_syntax import looks_like_aux, parse_aux
from .remarks import Remark, keeping_warnings, what_the_writer_lost
from .text import decode

_ENDINGS = {"json": "json", "csv": "csv", "tsv": "csv", "xlsx": "xlsx"}
_ENDINGS |= {"mps": "mps", "lp": "lp", "aux": "aux", "bilevel": "bilevel"}
_CONTENT_PATTERNS = {
    "json": json_format.OPENING,
    "bilevel": heading.OPENING,
    "csv": tables.HEADER,
    "mps": r"^ *ROWS\s*$",
    "lp": r"^ *(min|max)(imi[sz]e)?\s(?s:.*)^ *end\s*$",
}


def stem(name: str) -> str:
    """Return a file's name without its folders and without endings such as .mps.gz."""
    base = re.split(r"[/\\]", name)[-1]
    return re.sub(rf"(\.({'|'.join(_ENDINGS)}|txt|zip|gz))+$", "", base, flags=re.IGNORECASE)


@contextmanager
def in_file(name: str) -> Iterator[None]:
    """Put the file's name before the message of any `InputError` raised in the `with` block."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None


def kind_of(name: str, data: bytes) -> str | None:
    """Return a file's format, such as "json" or "mps", or `None` if it is not recognised.

    The name's ending decides if it is a known one, and otherwise the content does. Whatever its
    name, zip data gives "xlsx" if it is a workbook, and otherwise `None`.
    """
    if data.startswith(b"PK\x03\x04"):
        return "xlsx" if b"xl/workbook.xml" in data else None
    if kind := _ENDINGS.get(name.lower().rpartition(".")[2]):
        return kind
    try:
        text = decode(data)
    except InputError:
        return None
    flags = re.IGNORECASE | re.MULTILINE
    shown = next(
        (kind for kind, sign in _CONTENT_PATTERNS.items() if re.search(sign, text, flags)), None
    )
    if shown is None and looks_like_aux(text):
        return "aux"
    return shown or ("bilevel" if heading.has_two_objectives(text) else None)


def load(uploads: Mapping[str, bytes]) -> Problem:
    """Read one problem from its files, and issue each note or warning as a Python warning."""
    problem, remarks = load_with_remarks(uploads)
    for remark in remarks:
        warnings.warn(remark, stacklevel=3)
    return problem


@contextmanager
def _reading(name: str, remarks: list[Remark]) -> Iterator[list[Remark]]:
    """Yield a list in which to collect the notes and warnings about the file `name`.

    After the `with` block they are appended to `remarks`, each with the file's name in front. An
    `InputError` in the block gets the file's name too.
    """
    found: list[Remark] = []
    with in_file(name):
        yield found
    remarks += [type(remark)(f"{name}: {remark}") for remark in found]


def load_with_remarks(uploads: Mapping[str, bytes]) -> tuple[Problem, list[Remark]]:
    """Read one problem from its files, and return it with the notes and warnings about them.

    `uploads` maps each file's name to its bytes. The files may be in any order, and may be
    compressed.
    """
    files: dict[str, bytes] = {}
    for name, data in uploads.items():
        with in_file(name):
            files |= archives.unpack(name, data)
    kinds = {name: kind_of(name, data) for name, data in files.items()}
    models = [name for name, kind in kinds.items() if kind not in (None, "aux")]
    aux_files = [name for name, kind in kinds.items() if kind == "aux"]
    given = ", ".join(uploads)
    if len(aux_files) > 1 or len(models) > 1:
        listed = ", ".join((models + aux_files)[:6])
        raise InputError(f"These files hold more than one problem: {listed}. Give one at a time.")
    if aux_files and not any(kinds[name] in ("mps", "lp") for name in models):
        raise InputError(
            f"{aux_files[0]}: an AUX file needs its MPS or LP file. Give the two files together."
        )
    if not models:
        raise InputError(
            f"{given}: this is not a JSON, CSV, xlsx, MPS or LP file, or a zip archive of such a "
            "file. It is also not a problem written as formulas, with an objective for the leader "
            "and one for the follower."
        )
    name, kind = models[0], kinds[models[0]]
    if not files[name].strip():
        raise InputError(f"{name}: the file is empty.")
    remarks: list[Remark] = []
    if kind not in ("mps", "lp"):
        with _reading(name, remarks) as found:
            problem = _read_single_file(name, files[name], str(kind), found)
        return keeping_warnings(problem, remarks), remarks

    with in_file(name):
        text = decode(files[name])
        model = single_level.read_mps(text) if kind == "mps" else single_level.read_lp(text)
        if not aux_files:
            raise InputError(
                f"its AUX file is missing. Give {stem(name)}.aux with it: that file says "
                "which variables and constraints are the follower's."
            )
    with _reading(aux_files[0], remarks) as found:
        aux = parse_aux(decode(files[aux_files[0]]))
        problem = auxiliary.split(model, aux, stem(name), found)
    if not interdiction.is_interdiction(aux):  # that form ignores the sense and the constant
        with _reading(name, remarks) as found:
            found += what_the_writer_lost(text)
    return keeping_warnings(problem, remarks), remarks


def _read_single_file(name: str, data: bytes, kind: str, remarks: list[Remark]) -> Problem:
    """Read a problem in a format that needs only one file: xlsx, .bilevel, CSV or JSON."""
    if kind == "xlsx":
        unpacked = archives.unpack(name, data)  # checks the size of an xlsx inside a zip
        return tables.read_xlsx(unpacked.get(name, b""), stem(name), remarks)
    if kind == "bilevel":
        from .algebra.reader import read_algebra  # imported late because it is slow to load

        return read_algebra(decode(data), stem(name), remarks)
    if kind == "csv":
        return tables.read_csv(decode(data), stem(name), remarks)
    return json_format.from_dict(json_format.parse_json(decode(data), remarks), stem(name))
