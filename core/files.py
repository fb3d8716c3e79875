"""Problems on disk: the samples, reading by path, and atomic writing."""

from __future__ import annotations

import difflib
import gzip
import os
import uuid
from pathlib import Path

from . import formats
from .errors import InputError
from .formats.archives import read_limited
from .problem import Problem

SAMPLE_FOLDER = Path(__file__).resolve().parents[1] / "sample_instances"

StrPath = str | os.PathLike[str]


def samples() -> list[str]:
    """The names of the samples, which `read` takes in place of a path."""
    return sorted(path.stem for path in SAMPLE_FOLDER.glob("*.json"))


def read(source: StrPath, aux: StrPath | None = None) -> Problem:
    """Read a file of any supported format, or the sample of that name.

    An MPS or LP file finds its AUX file beside it under the same name, and the other way round.
    """
    path = Path(source)
    if not os.path.isfile(path) and str(source) in samples():
        path = SAMPLE_FOLDER / f"{source}.json"
    elif not os.path.exists(path):
        close = difflib.get_close_matches(str(source), samples(), n=1)
        hint = f"Did you mean {close[0]}?" if close else f"Samples: {', '.join(samples())}."
        raise InputError(f"{source}: there is no such file or sample. {hint}")
    files = {path.name: read_bytes(path)}
    partner = Path(aux) if aux is not None else _partner(path, files[path.name])
    if partner is not None:
        files[partner.name] = read_bytes(partner)
    return formats.load(files)


def _partner(path: Path, data: bytes) -> Path | None:
    kind = formats.kind_of(path.name.lower().removesuffix(".gz"), data)
    endings = {"mps": ("aux", "txt", "aux.txt"), "aux": ("mps", "lp")}
    wanted = endings.get("mps" if kind == "lp" else str(kind), ())
    stem = formats.stem(path.name)
    names = [f"{stem}.{e}{packed}" for e in wanted for packed in ("", ".gz")]
    names += [stem + name[len(stem) :].upper() for name in names] + [n.lower() for n in names]
    return next((p for name in names if os.path.isfile(p := path.with_name(name))), None)


def read_bytes(path: StrPath) -> bytes:
    try:
        with formats.in_file(str(path)), open(path, "rb") as stream:
            return read_limited(stream)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None


def write(problem: Problem, target: StrPath) -> list[Path]:
    """Write the format that the ending names, and return the files: MPS and LP bring an AUX."""
    path = Path(target)
    packed = path.suffix.lower() == ".gz"
    plain = path.with_suffix("") if packed else path
    ending = plain.suffix.lower()[1:]
    if ending not in formats.WRITERS:
        raise InputError(f"{target}: the ending must be one of {', '.join(formats.WRITERS)}.")
    files = formats.WRITERS[ending](problem)
    data = files.pop(ending)
    contents = {path: gzip.compress(data) if packed else data}
    contents |= {plain.with_suffix(f".{other}"): data for other, data in files.items()}
    for each, data in contents.items():
        write_bytes(each, data)
    return list(contents)


def write_bytes(target: StrPath, data: bytes) -> None:
    """Replace the file in one step, so that a failure leaves the old content whole."""
    path = Path(target)
    draft = path.parent / f".{uuid.uuid4().hex}.part"
    try:
        with open(draft, "xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(draft, path)
    except OSError as error:
        raise InputError(f"{target}: cannot be written ({error.strerror}).") from None
    finally:
        if os.path.exists(draft):
            draft.unlink()
