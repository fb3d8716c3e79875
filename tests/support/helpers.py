import csv
import html
import os
import re
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil
import pytest

import valuenet.core as vn
from valuenet.core.figures.screens.statement import statement
from valuenet.core.solvers import cpsat

ROOT = Path(__file__).resolve().parents[2]
ALGEBRA = ROOT / "tests" / "data" / "algebra"
CASES = ROOT / "tests" / "data" / "cases"
GAMES = ROOT / "tests" / "data" / "games"
NOTATION = ROOT / "tests" / "data" / "notation"
NUMERICS = ROOT / "tests" / "data" / "numerics"
PRICES = ROOT / "tests" / "data" / "prices"
PUBLIC = ROOT / "tests" / "data" / "public"
RELEASES = sorted((ROOT / "tests" / "data" / "released").iterdir())
STALLS = ROOT / "tests" / "data" / "stalls"
SHARED = ROOT.parent / "shared" / "instances"

needs_shared = pytest.mark.skipif(
    not SHARED.is_dir(), reason="the benchmark instances are not in ../shared"
)
needs_or_tools = pytest.mark.skipif(not cpsat.is_installed(), reason="needs OR-Tools")
LENGTH = int(os.environ.get("VALUENET_SEEDS", 1))
"""VALUENET_SEEDS=20 makes every property test twenty times as long, and adds the slow files."""


def seeds(count):
    return range(count * LENGTH)


def table(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines())) if path.exists() else []


def near(value):
    return None if value is None else pytest.approx(value, abs=1e-5)


def eventually(condition, seconds=60):
    """Wait for something that must happen; the limit only keeps a failure from hanging."""
    end = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < end, "it did not happen"
        time.sleep(0.05)
    return result


def run_alone(script, seconds=120):
    """In a new interpreter: its exit code, its output and its errors."""
    script = f"import valuenet.core as vn\n{script}"
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, timeout=seconds
    )
    return done.returncode, done.stdout, done.stderr


def gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def endless_problem(items):
    """Interdiction with a second knapsack row. Solutions come at once, and a proof never."""
    game = vn.generate("interdiction", n=items)
    A, B = game.A.toarray(), game.B.toarray()
    knapsack = int((B != 0).sum(axis=1).argmax())
    rows = [*range(len(game.b)), knapsack]
    fields = {"A": A[rows], "B": np.vstack([B, B[knapsack, ::-1]]), "b": game.b[rows]}
    fields |= {"relations": [game.relations[i] for i in rows]}
    return replace(game, **fields, row_names=[*game.row_names, "second_knapsack"])


def copied_from_the_screen(problem, in_full=False):
    """A browser copies each cell of the statement as a line."""
    shown = statement(problem, in_full).replace("</div>", "\n")
    return html.unescape(re.sub("<[^>]*>", "", shown))
