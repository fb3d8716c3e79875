"""Reads and writes a problem in valuenet's JSON format."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from .. import limits
from ..errors import MOST_QUOTED, InputError, TooLargeError
from ..problem.checks import as_number
from ..problem.problem import CONTENT, Problem
from ..problem.variables import Variable
from . import text as words
from .fences import first_code_block
from .remarks import Remark

FORMAT, EXTENDED_FORMAT = 1, 2
"""The two version numbers of the JSON format. Every release must be able to read both.

Version 2 is written only for a problem that has products of variables, several followers or a
pessimistic follower.
"""
_REQUIRED = ("A", "B", "b", "d", "c", "p")
_KEYS = ("format", *CONTENT)
_MATRICES = {"A": "bc", "B": "bd", "Gx": "hc", "Gy": "hd"}
_DENSE_CELLS = 100_000
"""The most cells that a matrix may have to be written as a list of rows, which is easy to read.

A larger matrix is written as a list of its nonzero entries.
"""
_STRING = r'"[^"\\\n]*+(?:\\.[^"\\\n]*+)*+"?'
_LOOSE = re.compile(_STRING + r"|(?<![\d.])(-?[\d.]++ *+/ *+[\d.]++)")
_COMMENT = r"(?://|#)[^\n]*+|/\*(?:[^*]++|\*(?!/))*+(?:\*/)?"
OPENING = rf"\A(?:\s++|{_COMMENT})*+\{{|^[ \t]*(?:```|~~~)\w*\s*\{{"
"""A regular expression for the start of JSON text, used if a file's ending shows no format."""


def parse_json(text: str, remarks: list[Remark] | None = None) -> Any:
    """Parse JSON text, and raise an error for a repeated key or for very deep nesting.

    Comments, trailing commas, Unicode minus signs and unquoted fractions such as 3/4 are accepted.
    """
    text = _without_extras(first_code_block(text, [] if remarks is None else remarks))
    depth = 0
    for bracket in re.sub(_STRING + r'|[^][{}"]+', "", text):
        depth += 1 if bracket in "[{" else -1
        if depth > limits.MAX_NESTING:
            raise TooLargeError(
                f"brackets are nested deeper than the limit of {limits.MAX_NESTING} levels."
            )
    if not text.isascii():
        text = re.sub(_STRING + r'|([^"]+)', lambda m: words.plain(m[0]) if m[1] else m[0], text)
    if "/" in text:
        text = _LOOSE.sub(lambda m: f'"{m[1]}"' if m[1] else m[0], text)
    try:
        return json.loads(text, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: the text is not valid JSON ({error.msg}).") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("a number has too many digits.") from None


def _without_extras(text: str) -> str:
    """Return JSON text with its comments and trailing commas replaced by spaces.

    Line and column numbers in error messages therefore still match the original text.
    """
    for extra in (_COMMENT, r",(?=\s*+[]}])"):
        if re.search(extra, text):
            pattern = f"{_STRING}|({extra})"
            text = re.sub(pattern, lambda m: words.blank(m[0]) if m[1] else m[0], text)
    return text


def _object(pairs: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    result: dict[str, Any] = {}
    for key, value in pairs:
        if key in result:
            raise InputError(f"the key {key!r} appears twice.")
        result[key] = value
    return result


def from_dict(document: Any, name: str = "problem") -> Problem:
    if not isinstance(document, dict):
        raise InputError("expected one JSON object with the keys " + ", ".join(_REQUIRED) + ".")
    fields = {k: v for k, v in _known(document, _KEYS, "").items() if v is not None}
    version = fields.pop("format", FORMAT)
    if str(version).strip().removesuffix(".0") not in (str(FORMAT), str(EXTENDED_FORMAT)):
        raise InputError(
            f"the key 'format' has the value {version!r}, but this version of valuenet reads "
            "formats 1 and 2 only."
        )
    if missing := [key for key in _REQUIRED if key not in fields]:
        raise InputError(f"these keys are missing: {', '.join(missing)}.")
    for key in set(fields) & {"b", "c", "d", "p", "h", "constant", *_MATRICES}:
        fields[key] = _numbers(fields[key], key, ("row", "column") if key in _MATRICES else ())
    for key, sides in _MATRICES.items():
        if isinstance(fields.get(key), dict):
            shape = [len(v) if isinstance(v := fields.get(side), list) else 0 for side in sides]
            fields[key] = _sparse(fields[key], key, shape)
    for key in ("relations", "leader_relations"):
        if isinstance(fields.get(key), list):
            fields[key] = [
                words.parse_word(r, words.RELATION_WORDS, f"{key}, entry {i}")
                for i, r in enumerate(fields[key], 1)
            ]
    for key in set(fields) & {"leader_sense", "follower_sense"}:
        fields[key] = words.parse_word(fields[key], words.SENSE_WORDS, key)
    for key in ("x", "y"):
        if isinstance(fields.get(key), list):
            fields[key] = [_variable(v, f"{key}, entry {i}") for i, v in enumerate(fields[key], 1)]
    for entry in fields["products"] if isinstance(fields.get("products"), list) else ():
        if isinstance(entry, dict) and "coefficient" in entry:
            entry["coefficient"] = _numbers(entry["coefficient"], "products, coefficient", ())
    for entry in fields["followers"] if isinstance(fields.get("followers"), list) else ():
        if isinstance(entry, dict) and entry.get("sense"):
            entry["sense"] = words.parse_word(entry["sense"], words.SENSE_WORDS, "followers, sense")
    return Problem(**{"name": name, **fields})


def _known(document: dict[str, Any], keys: Iterable[str], where: str) -> dict[str, Any]:
    """Return the document with each key spelt as in `keys`, or raise an error for an unknown
    key.
    """
    spellings = {key.lower(): key for key in keys} | {key: key for key in keys}
    pairs = []
    for key, value in document.items():
        known = spellings.get(key.strip()) or spellings.get(key.strip().lower())
        if known is None:
            raise InputError(
                f"{where}the key {key[:MOST_QUOTED]!r} is unknown. {words.suggest(key, keys)}"
            )
        pairs.append((known, value))
    return _object(pairs)


def _numbers(value: Any, where: str, levels: tuple[str, ...]) -> Any:
    """Return the value with each string, such as "3/4", converted to a number, also inside lists.

    `where` and `levels`, such as "A" and ("row", "column"), describe the place in error messages.
    """
    if isinstance(value, str):
        return words.parse_number(value, where)
    if not isinstance(value, list) or set(map(type, value)) <= {int, float}:
        return value
    level = levels[0] if levels else "entry"
    return [_numbers(v, f"{where}, {level} {i}", levels[1:]) for i, v in enumerate(value, 1)]


def _sparse(matrix: dict[str, Any], key: str, shape: list[int]) -> csr_array:
    entries = _known(matrix, ["entries"], f"{key}: ").get("entries")
    if not isinstance(entries, list):
        raise InputError(f"{key}: entries must be a list of [row, column, value].")
    cells: dict[tuple[int, int], float] = {}
    for position, entry in enumerate(entries, 1):
        where = f"{key}, entry {position}"
        if not isinstance(entry, list) or len(entry) != 3:
            raise InputError(f"{where} must be [row, column, value].")
        i, j, value = entry
        if not all(type(k) is int and 0 <= k < n for k, n in zip((i, j), shape, strict=True)):
            raise InputError(f"{where} lies outside the {shape[0]} by {shape[1]} matrix.")
        if (i, j) in cells:
            raise InputError(f"{where} repeats row {i}, column {j}.")
        cells[i, j] = as_number(_numbers(value, where, ()), where)
    return csr_array((list(cells.values()), np.reshape(list(cells), (-1, 2)).T), shape=shape)


def _variable(item: Any, where: str) -> Any:
    if not isinstance(item, dict):
        return item
    item = _known(item, Variable.__dataclass_fields__, f"{where}: ")
    if "type" in item:
        item["type"] = words.parse_word(item["type"], words.TYPE_WORDS, f"{where}, type")
    for key in ("lower", "upper", "step"):
        if isinstance(item.get(key), str):
            item[key] = words.parse_number(item[key], f"{where}, {key}", infinite=True)
    return item


def to_dict(problem: Problem) -> dict[str, Any]:
    """Return the content of the problem's JSON file.

    Most optional keys are left out if they have their default value.
    """
    defaults = Problem(**{key: getattr(problem, key) for key in (*_REQUIRED, "Gx", "Gy", "h")})
    document: dict[str, Any] = {"format": FORMAT if problem.is_plain else EXTENDED_FORMAT}
    document["name"] = problem.name
    for key in ("description", *CONTENT):
        value = getattr(problem, key)
        if isinstance(value, (csr_array, np.ndarray)):
            if key in _REQUIRED or len(problem.h):
                document[key] = _array(value)
        elif key in ("followers", "products") and value:
            document[key] = [_without_defaults(entry) for entry in value]
        elif value != getattr(defaults, key) or (key in ("x", "y") and _was_given(problem, key)):
            document[key] = [_described(v) for v in value] if key in ("x", "y") else value
    return document


def _without_defaults(entry: Any) -> dict[str, Any]:
    fields = entry._asdict().items()
    return {key: value for key, value in fields if value is not None and value is not False}


def _was_given(problem: Problem, key: str) -> bool:
    return bool(getattr(problem, key)) and key not in problem.untyped


def _array(values: Any) -> Any:
    if values.ndim == 1:
        return [words.exact(v) for v in values.tolist()]
    if math.prod(values.shape) <= _DENSE_CELLS:
        return [_array(row) for row in values.toarray()]
    cells = values.tocoo()
    triples = zip(cells.row.tolist(), cells.col.tolist(), _array(cells.data), strict=True)
    return {"entries": [list(triple) for triple in triples]}


def _described(variable: Variable) -> dict[str, Any]:
    if variable == Variable(variable.name):
        return {"name": variable.name}
    bounds = {"lower": variable.lower, "upper": variable.upper}
    finite = {key: words.exact(v) if math.isfinite(v) else None for key, v in bounds.items()}
    if variable.step:
        finite["step"] = words.exact(variable.step)
    return {"name": variable.name, "type": variable.type, **finite}


def write_json(problem: Problem) -> bytes:
    lines = [f'  "{k}": {json.dumps(v, ensure_ascii=False)}' for k, v in to_dict(problem).items()]
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode(errors="backslashreplace")
