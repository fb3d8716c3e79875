"""Damage one line of a text, as a slip of the fingers would."""

import random
import re
import warnings
from collections import Counter

from families import random_problem
from helpers import ALGEBRA, NOTATION, ROOT
from indexed import random_text

import valuenet.core as vn
from valuenet.core.formats.algebra.writer import as_text

SLIPS = "abcelnrstxy0129+-*/=<>()[]{},.:_^\\ "


def damaged_line(line, rng):
    """Drop, add, replace or swap a character; drop or double a word; or cut the line short."""
    start = len(line) - len(line.lstrip())
    k = rng.randrange(start, len(line))
    word = rng.choice(list(re.finditer(r"\S+", line)))
    return rng.choice(
        [
            line[:k] + line[k + 1 :],
            line[:k] + rng.choice(SLIPS) + line[k:],
            line[:k] + rng.choice(SLIPS) + line[k + 1 :],
            line[:k] + line[k + 1 : k + 2] + line[k] + line[k + 2 :],
            line[: word.start()] + line[word.end() :],
            line[: word.end()] + " " + line[word.start() :],
            line[: word.start()] if word.start() > start else line[:-1],
        ]
    )


def with_one_damaged_line(text, rng):
    """Return the damaged text, and the number of the line."""
    lines = text.split("\n")
    k = rng.choice([k for k, line in enumerate(lines) if line.strip()])
    lines[k] = damaged_line(lines[k], rng)
    return "\n".join(lines), k + 1


def lines_named(message):
    """Return the numbers of the lines that a message names. The first is the error's place."""
    return [int(number) for number in re.findall(r"\b[Ll]ine (\d+)", message)]


def valid_text(seed, rng):
    """Return an example, a random indexed text or a random plain text, in turns."""
    if seed % 3 == 1:
        return random_text(seed)[0]
    if seed % 3 == 2:
        return as_text(random_problem(seed))
    plain = [
        ALGEBRA / f"{name}.bilevel" for name in ("homework", "two-followers", "two-tolls", "ties")
    ]
    files = [*NOTATION.glob("*.bilevel"), *(ROOT / "sample_instances").glob("*.bilevel"), *plain]
    return rng.choice(sorted(files)).read_text("utf-8")


def outcomes(seeds, tries=10):
    """Count the damaged texts that are still read, and where the errors of the others point."""
    found = Counter()
    for seed in seeds:
        rng = random.Random(seed)
        text = valid_text(seed, rng)
        for _ in range(tries):
            damaged, line = with_one_damaged_line(text, rng)
            try:
                with warnings.catch_warnings(action="ignore"):
                    vn.parse(damaged)
                found["read"] += 1
            except vn.InputError as error:
                lines = lines_named(str(error))
                found["placed" if lines[0] == line else "named" if line in lines else "missed"] += 1
    return found
