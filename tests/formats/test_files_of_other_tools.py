"""Other tools' files mean here what they meant there, and ours mean there what they mean here."""

import gzip
import json
import re
import subprocess
import sys
import warnings
from dataclasses import replace

import pytest
from families import random_problem
from helpers import CASES, PUBLIC, ROOT, SHARED, near, needs_shared, seeds
from oracle import Oracle
from other_writers import WRITERS
from sample_files import AUX, SPELLED, TABLE, TABLED, awkward_problem, pair, table

import valuenet.core as vn
from valuenet.core import formats
from valuenet.core.cli import main
from valuenet.core.formats.remarks import FileNote, FileWarning
from valuenet.core.formats.solutions import read_solution

OPTIMUM = 40
KNAPSACK = "NAME\nROWS\n N o\n L k\nCOLUMNS\n a o -5 k 2\n b o -7 k 3\nRHS\n r k 3\n"
KNAPSACK += "BOUNDS\n BV s a\n BV s b\nENDATA"
INTERDICT = "N 2\nM 3\nLC 2\nLC 3\nLR 1\nLR 2\nLR 3\nLO -5\nLO -7\nOS 1\nIC 1\nIC 1\nIB 1"


def with_remarks(**files):
    problem, remarks = formats.load_with_remarks({f"m.{e}": t.encode() for e, t in files.items()})
    return problem, " ".join(f"{remark.label}: {remark}" for remark in remarks)


def named_aux(variables, rows):
    costs = "\n".join(f"{name} {cost}" for name, cost in zip(variables, (2, 3), strict=True))
    sections = f"@VARSBEGIN\n{costs}\n@VARSEND\n@CONSTRSBEGIN\n" + "\n".join(rows)
    return f"@NUMVARS\n2\n@NUMCONSTRS\n3\n@OBJSENSE\nMAX\n{sections}\n@CONSTRSEND\n"


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """Each in a process of its own: CBC cannot share one with OR-Tools, which PuLP 4 loads."""
    folder = tmp_path_factory.mktemp("writers")
    script = [sys.executable, ROOT / "tests" / "support" / "other_writers.py"]
    for writer in WRITERS:
        subprocess.run([*script, writer], cwd=folder, check=True, capture_output=True)
    return folder


@pytest.mark.xdist_group("writers")
@pytest.mark.parametrize(
    ("file", "objective", "lost"),
    [
        ("pulp.mps", OPTIMUM - 10, "PuLP.*constant"),
        ("pulp-objsense.mps", OPTIMUM - 10, "PuLP.*constant"),
        ("pulp.lp", OPTIMUM - 10, "PuLP.*constant"),
        ("pyomo.mps", OPTIMUM, None),
        ("pyomo.lp", OPTIMUM, None),
        ("python-mip.mps.mps.gz", -10, "python-mip.*sense and constant"),
        ("python-mip.lp", 10 - OPTIMUM, "python-mip.*constant.*negates a maximised objective"),
        ("highspy.mps", OPTIMUM, None),
        ("highspy.lp", OPTIMUM, None),
    ],
)
def test_one_model_by_four_writers(written, file, objective, lost):
    rows = [
        f"c_{side}_cap{k}_" if "pyomo" in file else f"cap{k}" for k, side in enumerate("ulu", 1)
    ]
    (written / "names.aux").write_text(named_aux(["y1", "y2"], rows))
    with warnings.catch_warnings(record=True, action="always") as remarks:
        problem = vn.read(written / file, written / "names.aux")
    assert vn.solve(problem).objective == objective
    assert len(remarks) == (lost is not None)
    assert lost is None or re.search(lost, str(remarks[0].message))


@pytest.mark.xdist_group("writers")
def test_the_advice_for_python_mips_lost_sense_works(written):
    text = gzip.decompress((written / "python-mip.mps.mps.gz").read_bytes()).decode()
    aux = named_aux(["y1", "y2"], ["cap1", "cap2", "cap3"])
    problem, _ = with_remarks(mps=text.replace("ROWS", "OBJSENSE MAX\nROWS"), aux=aux)
    assert vn.solve(problem).objective == OPTIMUM - 10


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        (["y[1]", "y[2]"], "changed the name: use y_1_"),
        (["w", "y_1_"], "no variable 'w'.*drop a variable that is in no constraint"),
    ],
)
def test_a_name_that_the_model_lacks(variables, message):
    with pytest.raises(vn.InputError, match=message):
        with_remarks(
            lp=(PUBLIC / "pulp.lp").read_text("utf-8"), aux=named_aux(variables, ["cap_1_"] * 3)
        )


def test_counting_the_columns_of_an_lp_file(capfd):
    model, counting = str(PUBLIC / "pulp.lp"), str(PUBLIC / "pulp-lp-index.aux")
    with pytest.warns(FileWarning, match="to the wrong player.*variables y_2_, x_1,2_"):
        assert vn.solve(vn.read(model, counting)).objective == 22
    assert main(["solve", model, "--aux", counting]) == 0
    assert "warning: pulp-lp-index.aux: this file refers to variables" in capfd.readouterr().err
    assert main(["solve", str(PUBLIC / "pulp.mps"), "--aux", counting]) == 0
    output = capfd.readouterr()
    assert "The optimum is 30." in output.out and "warning" not in output.err
    assert "The leader maximises, and the follower maximises." in output.out


def test_info_states_both_senses_even_without_a_network(capfd):
    assert main(["info", str(PUBLIC / "pineda-morales.json")]) == 0
    assert "The leader maximises, and the follower minimises." in capfd.readouterr().out
    assert main(["info", str(PUBLIC / "pineda-morales.json"), "--json"]) == 0
    fields = json.loads(capfd.readouterr().out)
    assert (fields["leader_sense"], fields["follower_sense"], fields["profile"]) == (
        "max",
        "min",
        None,
    )


@pytest.mark.parametrize(
    "name", ["y[1,2]", "y[-1,New-York]", "y[a[1]].b", "inflow", "nano", "km/h"]
)
def test_names_in_an_lp_file(name):
    text = f"Maximize\n 2 {name} - 1e1x[0]\nSubject To\n c[1]: 3{name} + x[0] <= 7\n"
    text += f"Bounds\n -inf <= {name} <= 4\nBinaries\n x[0]\nEnd\n"
    problem, remarks = with_remarks(lp=text, aux=f"LC {name}\nLR c[1]\nLO -1")
    assert problem.y == (vn.Variable(name, "continuous", None, 4),) and not remarks
    assert (problem.x[0].name, problem.c[0], problem.p[0], problem.B[0, 0]) == ("x[0]", -10, 2, 3)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("<= 6", "+ [ y[1] ^2 ] <= 6", "line 6: .* quadratic"),
        ("<= 6", "<= y[1]", r"^m.lp: line 6: expected a number, found `y\[1\]`.$"),
        ("staff:", "staff: w[1] = 1 ->", "line 6: .* indicator"),
        ("End", "General Constraints\n g: w[1] = MAX ( y[1] , y[2] )\nEnd", "line 18: the section"),
    ],
)
def test_what_an_lp_file_may_not_hold(old, new, message):
    with pytest.raises(vn.InputError, match=message):
        with_remarks(lp=(PUBLIC / "gurobi.lp").read_text("utf-8").replace(old, new), aux="")


def test_interdiction_follows_mibs():
    problem, remarks = with_remarks(mps=KNAPSACK, aux=INTERDICT)
    assert (vn.solve(problem).objective, remarks) == (5, "")
    problem, remarks = with_remarks(mps=KNAPSACK.replace("o -5", "o -9"), aux=INTERDICT)
    assert vn.solve(problem).objective == 7 and "warning" in remarks and "differs" in remarks
    problem, remarks = with_remarks(mps=re.sub(r" o -\d", "", KNAPSACK), aux=INTERDICT)
    assert vn.solve(problem).objective == 5 and "objective is empty" in remarks


@needs_shared
def test_an_interdiction_file_whose_objectives_differ():
    with pytest.warns(FileWarning, match="differs"):
        problem = vn.read(SHARED / "interdiction" / "2AP05-1.mps")
    assert (problem.p != -problem.d).any() and vn.solve(problem).objective == -36


@pytest.mark.parametrize(
    "aux",
    [
        " ".join(AUX.split()),
        "\n".join(AUX.split()),
        "N 1 M 2\nLC 0 LO 1\nLR 0 LR 1\nOS -1.000000",
        "N 1 follower variable\nM 2 # so N 7 is a remark\n"
        "LC 0 (v)\nLR 0, the cap\nLR 1\nLO 1;\nOS -1 max",
        "// made by hand\nN 1\nM 2\nnow come the columns\nLC v\nLR cap LR band\nLO 1.0e0\nOS -1",
        "@NUMVARS 1 @NUMCONSTRS 2 @OBJSENSE MAX "
        "@VARSBEGIN v 1 @VARSEND @CONSTRSBEGIN cap band @CONSTRSEND",
        "@NUMVARS\n1\n@NUMCONSTRS\n2\n@VARSBEGIN\nv\n1\n@VARSEND\n"
        "@CONSTRSBEGIN cap\nband\n@OBJSENSE MAX",
    ],
)
def test_aux_as_mibs_takes_it(aux):
    assert pair(aux=aux) == SPELLED


def test_a_number_that_mibs_reads_otherwise():
    with pytest.warns(FileWarning, match="read as 1200, but the solver MibS reads 1"):
        assert pair(aux=AUX.replace("LO 1", "LO 1 200")).d[0] == 1200


def as_mibs_reads(path):
    """No comments, no OBJSENSE, no constant, and the AUX file by index."""
    text = re.sub(
        r"^\*.*\n|^OBJSENSE\n.*\n|^ +rhs +cost .*\n", "", path.read_text("utf-8"), flags=re.M
    )
    return with_remarks(mps=text, aux=path.with_suffix(".aux").read_text("utf-8"))[0]


@pytest.mark.parametrize("seed", seeds(8))
def test_mibs_reads_what_we_write(seed, tmp_path):
    problem = replace(random_problem(seed), leader_sense=("max", "min")[seed % 2], constant=7.5)
    optimum, sign = Oracle(problem).optimum, (-1, 1)[seed % 2]
    theirs = as_mibs_reads(vn.write(problem, tmp_path / "p.mps")[0])
    assert Oracle(theirs).optimum == near(optimum and sign * optimum)


@pytest.mark.parametrize("command", ["convert", "export"])
def test_a_negated_objective_is_announced(command, tmp_path, capfd):
    assert main([command, str(CASES / "both-maximise.json"), str(tmp_path / "p.mps")]) == 0
    assert "minimises the negated objective" in capfd.readouterr().out
    assert vn.solve(as_mibs_reads(tmp_path / "p.mps")).objective == 3
    assert vn.solve(vn.read(tmp_path / "p.mps")).objective == -3


@pytest.mark.parametrize("seed", seeds(6))
def test_our_lp_file_has_names_and_no_bare_constant(seed):
    problem = replace(awkward_problem(seed), constant=100)
    files = {ending: data.decode() for ending, data in formats.WRITERS["lp"](problem).items()}
    assert "+100 Constant\nSubject To" in files["lp"] and "@VARSBEGIN" in files["aux"]
    assert with_remarks(**files) == (problem, "")
    by_index = formats.WRITERS["mps"](problem)["aux"].decode()
    assert with_remarks(lp=files["lp"], aux=by_index) == (problem, "")


@pytest.mark.parametrize("order", ["0123456", "1023456", "6543210", "2403561", "5623401"])
@pytest.mark.parametrize("title", [None, "notes", "Source"])
def test_table_columns_in_any_order(order, title):
    rows = [[line.split(",")[int(j)] for j in order] for line in TABLE.splitlines()]
    if title:
        remarks = [title, "", "see p. 3", "", "2024" if title == "notes" else "", "<= staff"]
        rows = [[*row[:3], remark, *row[3:]] for row, remark in zip(rows, remarks, strict=True)]
    problem = formats.load({"t.txt": "\n".join(map(";".join, rows)).encode()})
    assert Oracle(problem).optimum == Oracle(TABLED).optimum and problem.row_names == ("café",)
    assert dict(zip((v.name for v in problem.x), problem.c, strict=True)) == {"x1": 1, "x2": -2}


def test_a_variable_without_an_owner_is_no_column_of_notes():
    with pytest.raises(vn.InputError, match="cell D2"):
        table(TABLE.replace("leader,leader", "leader,"))
    assert table(TABLE.replace("x2", "notes")).x[1].name == "notes"


def test_a_leaders_term_in_the_followers_objective():
    with pytest.warns(FileNote, match="cannot change the follower's best response"):
        assert table(TABLE.replace("objective,,,,-1,min,", "objective,,4,,-1,min,9")) == TABLED


@pytest.mark.parametrize("name", ["t.json", "t.md"])
def test_json_as_people_paste_it(name):
    text = """Here it is:
```json
{ // one row [
  "A": [[3/4,]], /* a "quote
  over two lines */ "B": [[1]], "b": [1], # and so on
  "d": [1], "c": [1], "p": [1], "description": "see http://a.b/#c,] and /* this */",
}
```
That's all."""
    problem = formats.load({name: text.encode()})
    assert (problem.A[0, 0], problem.description) == (0.75, "see http://a.b/#c,] and /* this */")
    with pytest.raises(vn.InputError, match="line 6, column 13"):
        formats.load({name: text.replace('"d": [1],', '"d": [1] ').encode()})
    assert read_solution(b'// mine\n{"x": {"x1": 1,}, "y": {}}', problem)[0] == {"x1": 1}


def test_pulp_4_negates_what_it_maximises():
    """Both write max 5 a + 7 b under the same comment."""

    def written_by(sign, exponent, more=""):
        costs = {f"-{cost}": f"{sign}{cost}.000000000000{exponent}" for cost in (5, 7)}
        text = re.sub("-[57]", lambda found: costs[found[0]], KNAPSACK)
        return "*SENSE:Maximize\n" + text.replace("ROWS", f"{more}ROWS")

    aux = "N 1\nM 1\nLC 1\nLR 0\nLO -1\nOS 1"
    old, _ = with_remarks(mps=written_by("", "e+00"), aux=aux)
    new, remark = with_remarks(mps=written_by("-", "e0"), aux=aux)
    assert new == old and (new.leader_sense, new.c[0], new.p[0]) == ("max", 5, 7)
    assert "PuLP 4 wrote this file" in remark
    assert with_remarks(mps=written_by("", "e0", "OBJSENSE MAX\n"), aux=aux)[0] == old
    as_mibs_reads_it = with_remarks(mps=KNAPSACK, aux=INTERDICT)[0]
    assert with_remarks(mps=written_by("-", "e0"), aux=INTERDICT)[0] == as_mibs_reads_it
