"""Unpacks gzip and zip data in memory, within the limit on file size.

The name of a file inside an archive is never used as a path on disk.
"""

from __future__ import annotations

import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Mapping
from typing import IO, Any

from .. import limits
from ..errors import InputError, TooLargeError

_DAMAGED = (OSError, EOFError, ValueError, RuntimeError, zlib.error, zipfile.BadZipFile)


def read_limited(stream: IO[bytes] | gzip.GzipFile, used: int = 0) -> bytes:
    """Return the stream's bytes, or raise `TooLargeError` if they exceed the limit on file size.

    `used` is the number of bytes that were read earlier and count towards the same limit.
    """
    chunks = []
    while chunk := stream.read(2**20):
        used += len(chunk)
        if used > limits.MAX_FILE_BYTES:
            raise TooLargeError(
                f"the file is larger than the limit of {limits.MAX_FILE_BYTES // 2**20} MB (once "
                "unpacked)."
            )
        chunks.append(chunk)
    return b"".join(chunks)


def unpack(name: str, data: bytes) -> dict[str, bytes]:
    """Return the uncompressed files in `data`, by name.

    An xlsx file is a zip archive too. Its unpacked size is checked, but it is returned unchanged.
    """
    try:
        if not data.startswith(b"PK\x03\x04"):
            return dict([_gunzip(name, data, 0)])
        files: dict[str, bytes] = {}
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if len(archive.infolist()) > limits.MAX_ZIP_MEMBERS:
                raise TooLargeError(
                    f"the archive has more files than the limit of {limits.MAX_ZIP_MEMBERS:,}."
                )
            for member in archive.infolist():
                hidden = "__MACOSX" in member.filename or "/." in "/" + member.filename.lstrip("./")
                if not member.is_dir() and (not hidden or "_rels/" in member.filename):
                    used = sum(map(len, files.values()))
                    with archive.open(member) as stream:
                        files.update([_gunzip(member.filename, read_limited(stream, used), used)])
    except InputError:
        raise
    except (*_DAMAGED, lzma.LZMAError) as error:
        raise InputError(f"the archive is damaged or incomplete ({error}).") from None
    return {name: data} if "xl/workbook.xml" in files else files


def _gunzip(name: str, data: bytes, used: int) -> tuple[str, bytes]:
    stream: Any = io.BytesIO(data)
    if data.startswith(b"\x1f\x8b"):
        stream = gzip.GzipFile(fileobj=stream)
    return name[:-3] if name.lower().endswith(".gz") else name, read_limited(stream, used)


def pack(files: Mapping[str, bytes]) -> bytes:
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return output.getvalue()
