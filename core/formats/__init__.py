"""Conversion between a problem and the bytes of its files. `files.py` does the disk access."""

from .reading import in_file, kind_of, load, load_with_remarks, stem
from .writing import WRITERS, file_stem

__all__ = ["WRITERS", "file_stem", "in_file", "kind_of", "load", "load_with_remarks", "stem"]
