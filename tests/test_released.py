"""The program and the files of release 4529253. Its links are opened in `test_pages.py`."""

import json
import shutil
import subprocess
import sys
from dataclasses import replace

import pytest
from helpers import RELEASED, ROOT

import valuenet.core as vn
from valuenet.core import formats
from valuenet.core.cli import main
from valuenet.core.figures import studies
from valuenet.core.study.plan import from_source
from valuenet.core.study.rows import read_rows, with_gaps

PLAN = vn.read(RELEASED / "plan.json")
ORIGINALS = ROOT.parent / "shared" / "released" / RELEASED.name


@pytest.mark.skipif(not ORIGINALS.is_dir(), reason="the originals are not in ../shared")
def test_the_copies_are_whole():
    copies, originals = (
        {p.name: p.read_bytes() for p in f.iterdir()} for f in (RELEASED, ORIGINALS)
    )
    assert copies == originals


def test_the_program_runs():
    done = subprocess.run([sys.executable, RELEASED / "program.py"], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("the program of 4529253 runs\n", "")


@pytest.mark.parametrize("names", ["plan.csv", "plan.xlsx", "plan.zip", "plan.mps plan.aux"])
def test_a_file_opens_whole_and_without_a_remark(names):
    files = {name: (RELEASED / name).read_bytes() for name in names.split()}
    assert formats.load_with_remarks(files) == (PLAN, [])


def test_its_lp_file_is_certain_of_its_order():
    files = {name: (RELEASED / name).read_bytes() for name in ("plan-lp.lp", "plan-lp.aux")}
    problem, remarks = formats.load_with_remarks(files)
    names = ("name", "description", "x", "y", "row_names")
    assert replace(problem, **{key: getattr(PLAN, key) for key in names}) == PLAN and not remarks


def test_its_solution_checks(capfd):
    assert (
        main(["check", str(RELEASED / "plan.json"), str(RELEASED / "plan-solution.json"), "--json"])
        == 0
    )
    verdict = json.loads(capfd.readouterr().out)
    assert verdict["feasible"] and verdict["objective"] == verdict["claimed_objective"] == 111


def test_its_study_draws_and_resumes(tmp_path, capfd):
    path = shutil.copy(RELEASED / "study.csv", tmp_path)
    rows = with_gaps(read_rows((RELEASED / "study.csv").read_bytes()))
    assert all(figure(rows).data for figure in studies.FIGURES.values())
    assert vn.solve(from_source(rows[3]["source"])).objective == rows[3]["objective"] == 12
    assert main(["study", "game", "m=2", "seed=0,1", "--budgets", "4", "-o", path, "--json"]) == 0
    assert json.loads(capfd.readouterr().out)["counts"] == {"resumed": 8}


def test_a_study_of_files_knows_a_problem_by_the_same_digest():
    assert PLAN.fingerprint.startswith("72bcd0b55e7b6868")
