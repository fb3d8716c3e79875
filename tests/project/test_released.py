"""The program and the files of each release. Their links are opened in `pages/test_pages.py`."""

import json
import shutil
import subprocess
import sys
from dataclasses import replace
from typing import NamedTuple

import pytest
from helpers import RELEASES, ROOT

import valuenet.core as vn
from valuenet.core import formats
from valuenet.core.cli import main
from valuenet.core.figures.charts import studies
from valuenet.core.study.plan import from_source
from valuenet.core.study.rows import read_rows, with_gaps

ORIGINALS = ROOT.parent / "shared" / "released"


class Saved(NamedTuple):
    stem: str
    objective: float
    digest: str
    study: str
    is_plain: bool = True
    """Whether tables and MPS files can hold the problem itself. They cannot hold products."""


GAMES = "game m=2 seed=0,1 --budgets 4 --methods"
PAPER = "paper n_l=8 m=2 seed=0,1 --budgets 4 --methods"
SAVED = {
    "4529253": Saved("plan", 111, "72bcd0b55e7b6868", f"{GAMES} hpr,dd,guided,solve"),
    "73112b2": Saved("quota", 7, "51378087888012ce", f"{GAMES} split,best,best-maxmin"),
    "abf1cc3": Saved("market", 10, "d717610b481b8427", f"{PAPER} hpr,best,dd", is_plain=False),
}
pytestmark = pytest.mark.parametrize("folder", RELEASES, ids=lambda folder: folder.name)


def file_of(folder, ending):
    return folder / f"{SAVED[folder.name].stem}{ending}"


def loaded(folder, *endings):
    paths = [file_of(folder, ending) for ending in endings]
    return formats.load_with_remarks({path.name: path.read_bytes() for path in paths})


@pytest.mark.skipif(not ORIGINALS.is_dir(), reason="the originals are not in ../shared")
def test_the_copies_are_whole(folder):
    copies, originals = (
        {p.name: p.read_bytes() for p in f.iterdir()} for f in (folder, ORIGINALS / folder.name)
    )
    assert copies == originals


@pytest.mark.slow
def test_the_program_runs(folder):
    done = subprocess.run([sys.executable, folder / "program.py"], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == (f"the program of {folder.name} runs\n", "")


def test_its_files_open_whole_and_without_a_remark(folder):
    whole = vn.read(file_of(folder, ".json"))
    if SAVED[folder.name].is_plain:
        for endings in (".csv", ".xlsx", ".zip", ".mps .aux"):
            assert loaded(folder, *endings.split()) == (whole, [])
        problem, remarks = loaded(folder, "-lp.lp", "-lp.aux")
        names = ("name", "description", "x", "y", "row_names")
        assert replace(problem, **{key: getattr(whole, key) for key in names}) == whole
        assert not remarks
    else:
        assert loaded(folder, ".bilevel") == (whole, [])
        for ending in (".csv", ".xlsx", ".zip"):
            problem, remarks = loaded(folder, ending)
            assert vn.solve(problem).objective == SAVED[folder.name].objective and not remarks


def test_its_solution_checks(folder, capfd):
    files = [str(file_of(folder, ending)) for ending in (".json", "-solution.json")]
    assert main(["check", *files, "--json"]) == 0
    verdict = json.loads(capfd.readouterr().out)
    assert verdict["feasible"]
    assert verdict["objective"] == verdict["claimed_objective"] == SAVED[folder.name].objective


def test_its_study_draws_and_resumes(folder, tmp_path, capfd):
    path = shutil.copy(folder / "study.csv", tmp_path)
    rows = with_gaps(read_rows((folder / "study.csv").read_bytes()))
    solved = [row for row in rows if row["objective"] is not None]
    assert all(figure(rows).data or not solved for figure in studies.FIGURES.values())
    for row in solved:
        assert vn.solve(from_source(row["source"])).objective == row["objective"]
    for row in (row for row in rows if row["method"] in ("split", "best", "guided")):
        found = vn.bound(from_source(row["source"]), budget=4, merge=row["method"])
        assert found.bound >= row["bound"]
    assert main(["study", *SAVED[folder.name].study.split(), "-o", str(path), "--json"]) == 0
    assert json.loads(capfd.readouterr().out)["counts"] == {"resumed": len(rows)}


def test_a_study_of_files_knows_a_problem_by_the_same_digest(folder):
    assert vn.read(file_of(folder, ".json")).fingerprint.startswith(SAVED[folder.name].digest)
