"""Files and pasted text as people have them: the right value, or a message with the place."""

import gzip
import json
import random
from dataclasses import replace

import pytest
from families import random_problem
from helpers import CASES, seeds
from oracle import Oracle
from sample_files import AUX, MPS, SPELLED, TABLE, TABLED, awkward_problem, pair, table

import valuenet.core as vn
from valuenet.core import formats, limits
from valuenet.core.formats import archives, link
from valuenet.core.formats.pasted import parse_matrix
from valuenet.core.formats.solutions import read_solution
from valuenet.core.problem import describe


@pytest.mark.parametrize("seed", seeds(12))
@pytest.mark.parametrize("ending", ["bilevel", "json", "csv", "xlsx", "mps", "mps.gz", "lp", "zip"])
def test_round_trip(ending, seed, tmp_path):
    problem = awkward_problem(seed)
    vn.write(problem, tmp_path / f"p.{ending}")
    assert vn.read(tmp_path / f"p.{ending}") == problem


@pytest.mark.parametrize("seed", seeds(12))
def test_lp_and_link_round_trips(seed, tmp_path):
    problem = random_problem(seed)
    vn.write(problem, tmp_path / "p.lp")
    assert Oracle(vn.read(tmp_path / "p.lp")).solutions == Oracle(problem).solutions
    assert link.from_token(link.to_token(awkward_problem(seed))) == awkward_problem(seed)


def test_a_large_problem_is_written_sparse(tmp_path):
    problem = vn.generate("interdiction", n=400)
    vn.write(problem, tmp_path / "p.json")
    assert len(json.loads((tmp_path / "p.json").read_text("utf-8"))["A"]["entries"]) == 400
    assert vn.read(tmp_path / "p.json") == problem


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
)
def test_encodings(encoding):
    assert table(TABLE.replace("\n", "\r\n"), encoding) == TABLED


@pytest.mark.parametrize(
    "text",
    [
        TABLE.replace(",", "\t"),
        TABLE.replace(",", ";").replace(".", ","),
        TABLE.replace("0.75", "3/4").replace("-", "−").replace("<=", "≤").replace(">=", "≥"),
        TABLE.replace("leader", "Leader").replace("kind", "KIND").replace("max", "Maximise"),
        TABLE.replace(",", " , "),
        "My model, draft 2\n\n" + TABLE.replace("\n", "\n,,,,,,\n\n"),
    ],
)
def test_table_spellings(text):
    assert table(text) == TABLED


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2.5", "two", r"t.csv: cell C5 \(line 5, column x1\): 'two' is not a number"),
        ("2.5", '"2,500"', "cell C5.*ambiguous"),
        ("<=,3", "<,3", "cell F5.*'<' is not known"),
        ("<=,3", "<=,", "cell G5"),
        ("<=,3", "<=,3,9", "row 5 has a cell outside"),
        ("objective,,,,-1", "objective,,four,,-1", "cell C4.*not a number"),
        ("rhs", "right", "the header has no column rhs"),
        ("follower row", "folower row", "Did you mean 'follower row'"),
        ("x2", "x1", "2 variables are named x1"),
    ],
)
def test_table_refusals(old, new, message):
    with pytest.raises(vn.InputError, match=message):
        table(TABLE.replace(old, new))


def test_spreadsheet_cells_stay_text(tmp_path):
    import openpyxl

    problem = replace(TABLED, name="=HYPERLINK(1)", row_names=["@SUM(A1)"])
    vn.write(problem, tmp_path / "p.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "p.xlsx").active
    assert {cell.data_type for row in sheet for cell in row} == {"n", "s"}
    assert b",'=HYPERLINK(1)" in formats.WRITERS["csv"](problem)["csv"]
    sheet["C8"] = "=1+1"
    sheet.parent.save(tmp_path / "p.xlsx")
    with pytest.raises(vn.InputError, match="cell C8"):
        vn.read(tmp_path / "p.xlsx")


@pytest.mark.parametrize(
    "text",
    [
        "1\t−2\t0,5\r\n3\t\t3/4\r\n",
        "x1\tx2\tx3\n1\t-2\t0.5\n3\t0\t.75",
        "A = [1 -2 0.5; 3, 0, 3/4];",
        "[1 -2 ...\n 0.5 % first\n 3 0 0.75]",
        "np.array([[1, -2, 0.5],\n [3, 0, 0.75]], dtype=float)",
        "[[ 1.   -2.    0.5 ]\n [ 3.    0.    0.75]]",
        r"$A = \begin{bmatrix} 1 & -2 & 0{,}5 \\ 3 & 0 & \frac{3}{4} \\ \end{bmatrix}$",
        r"\left(\begin{array}{rrr} 1 & -2 & \tfrac12 \\[2pt] 3 & 0 & 0.75 \end{array}\right)",
        "1;-2;0,5\n\n3;0;0,75",
        "1,-2,0.5\n3,0,0.75",
        "1 -2 0,5\n3 0 0,75",
        "1 -2 .5; 3 0 .75",
    ],
)
def test_pasted_matrix(text):
    assert parse_matrix(text) == [[1, -2, 0.5], [3, 0, 0.75]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2\n3", "Row 2 has 1 entry, but"),
        ("1 2\n3 x", "Row 2, column 2"),
        ("1,5;2,5", "one row or several rows"),
        ("[1 2; 3 4]'", "outside the brackets"),
        ("[[1, 2], [3", "may be incomplete"),
        ("1,200\t3", "ambiguous"),
    ],
)
def test_pasted_refusals(text, message):
    with pytest.raises(vn.InputError, match=message):
        parse_matrix(text)


def json_problem(**changes):
    document = json.loads((CASES / "tie.json").read_text("utf-8")) | changes
    return formats.load({"t.json": json.dumps(document).encode()})


def test_json_spellings():
    text = '{"A": [[3/4]], "B": [["0,5"]], "b": [−1], "d": [1], "c": [1], "p": [1], '
    text += '"Relations": ["≤"]}'
    problem = formats.load({"t.json": text.encode("utf-16")})
    assert (problem.A[0, 0], problem.B[0, 0], problem.b[0], problem.relations) == (
        0.75,
        0.5,
        -1,
        ("<=",),
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"relatons": ["="]}, "Did you mean 'relations'"),
        ({"B": [[1]]}, "B, row 1 has 1 column, but d has length 2"),
        ({"b": [1, 2]}, "A has 1 row, but b has length 2"),
        ({"B": [[1, None]]}, "B, row 1, column 2"),
        ({"c": [float("nan")]}, "c, entry 1"),
        ({"format": 3}, "reads formats 1 and 2"),
        ({"x": [{"uper": 1}]}, "Did you mean 'upper'"),
        ({"x": [{"upper": 5}]}, "x1 is binary"),
    ],
)
def test_json_refusals(changes, message):
    with pytest.raises(vn.InputError, match=message):
        json_problem(**changes)


def test_model_explanations():
    with pytest.raises(vn.InputError, match="x1 .* lacks an upper bound"):
        vn.bound(json_problem(x=[{"type": "integer"}], relations=[">="]))
    assert "follower's constraints cannot be satisfied" in vn.solve(json_problem(b=[-1])).cause
    assert "every best response" in vn.solve(vn.read(CASES / "coupling-infeasible.json")).cause
    assert "constraint f1" in describe.warnings(json_problem(B=[[1e-4, 1e5]]))[0]


def test_mps_meaning():
    assert (SPELLED.leader_sense, SPELLED.constant, SPELLED.follower_sense) == ("max", 10, "max")
    assert (SPELLED.relations, SPELLED.b.tolist()) == (("<=", ">=", "<="), [15, -2, 1])
    assert describe.ownership(SPELLED)["Follower variables (1)"] == "v"


@pytest.mark.parametrize(
    "mps",
    [
        MPS.replace("OBJSENSE\n    MAX", "OBJSENSE MAXIMIZE"),
        "\n".join(" ".join(line.split()) for line in MPS.split("\n")),
        "\n".join("\t".join(["", *line.split()]) for line in MPS.split("\n")),
        "A title\n" + MPS.lower().replace("\n", "\r\n\r\n* note\r\n"),
        MPS.replace("15 ", "30/2 ").replace("-2 ", "−2,0 ").replace("-10", "-1.0D+1"),
        MPS.replace("    rhs ", "        ").replace(" bnd ", "     "),
    ],
)
def test_mps_spellings(mps):
    assert pair(mps) == SPELLED


@pytest.mark.parametrize("name", ["my cap", "c[1,#]", "$*é"])
def test_mps_names(name):
    problem = pair(MPS.replace("cap\n", name + "\n").replace("cap     ", name.ljust(8)))
    assert problem == replace(SPELLED, row_names=(name, *SPELLED.row_names[1:]))


@pytest.mark.parametrize(
    ("bounds", "expected"),
    [
        (["LO 2", "UP 4"], ("continuous", 2, 4)),
        (["FX 3"], ("continuous", 3, 3)),
        (["FR"], ("continuous", None, None)),
        (["MI", "UP 2"], ("continuous", None, 2)),
        (["PL"], ("continuous", 0, None)),
        (["UP -2"], ("continuous", None, -2)),
        (["BV"], ("binary", 0, 1)),
        (["LI -1", "UI 1e30"], ("integer", -1, None)),
    ],
)
def test_mps_bound_types(bounds, expected):
    lines = "".join(f" {bound[:2]} bnd v{bound[2:]}\n" for bound in bounds)
    mps = MPS.replace("'INTORG'", "'INTEND'").replace(" UP bnd       v         6\n", lines)
    assert pair(mps).y == (vn.Variable("v", *expected),)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("ENDATA", "", "file is incomplete"),
        ("v         band", "v         bnad", "spelled-index.mps: line 12: the constraint bnad"),
        ("cap       3", "cap       3x", "line 11: the value for cap: '3x' is not a number"),
        ("UP bnd       v", "SC bnd       v", "semi-continuous"),
        ("UP bnd       v", "UP bnd       w", "variable w"),
        ("ENDATA", "SOS\nENDATA", "SOS is not supported"),
    ],
)
def test_mps_refusals(old, new, message):
    with pytest.raises(vn.InputError, match=message):
        pair(MPS.replace(old, new))


def test_lp_file():
    text = "\\ note\nMaximise\n o: -2 v + u + 10\nst\n cap: 3 v + 4/2 u ≤ 15\n band: u - v <= 1\n"
    text += "Bounds\n v <= 6\n u <= 6\nGeneral\n v u\n"
    with pytest.warns(UserWarning, match="does not record their order"):
        problem = formats.load({"m.lp": f"{text}End\n".encode(), "m.aux": AUX.encode()})
    assert (problem.A.toarray().tolist(), problem.constant) == ([[2], [1]], 10)
    for broken, message in (
        (text, "file is incomplete"),
        (text.replace("3 v", "3 v + 1") + "End", "line 5"),
    ):
        with pytest.raises(vn.InputError, match=message):
            formats.load({"m.lp": broken.encode(), "m.aux": AUX.encode()})


@pytest.mark.parametrize(
    "aux",
    [
        "n 1\n\n m\t2\nlc v\nlr CAP\nlr band\nlo 1,0\nos −1",
        "@NUMVARS\n1\n@NUMCONSTRS\n2\n@VARSBEGIN\nv 1\n@VARSEND\n@CONSTRSBEGIN\ncap\nband\n"
        "@CONSTRSEND\n@OBJSENSE\nMAX\n@NAME\nspelled-index\n@MPS\n../elsewhere/other.mps",
        "N 1\nM 2\n@VARSBEGIN\nv 1\n@CONSTSBEGIN\ncap\nband\nOS -1",
    ],
)
def test_aux_spellings(aux):
    assert pair(aux=aux) == SPELLED


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("LC 0", "LC 2", "spelled-index.aux: line 3: there is no variable 2"),
        ("LC 0", "LC w", "no variable 'w'"),
        ("LR 1", "LR 0", "line 5: the constraint cap is already listed on line 4"),
        ("M 2", "M 3", "follower constraints is given as 3, but the file lists 2"),
        ("LO 1\n", "", "0 objective coefficients"),
        ("OS -1", "SO -1", "line 7: the keyword 'SO'"),
        ("OS -1", "OS", "file is incomplete"),
    ],
)
def test_aux_refusals(old, new, message):
    with pytest.raises(vn.InputError, match=message):
        pair(aux=AUX.replace(old, new))


def test_interdiction_form():
    mps = "NAME\nROWS\n N o\n L k\nCOLUMNS\n a o -5 k 2\n b o -7 k 3\nRHS\n r k 4\n"
    mps += "BOUNDS\n BV s a\n UI s b 2\nENDATA"
    problem = pair(
        mps, "N 2\nM 3\nLC 2\nLC 3\nLR 1\nLR 2\nLR 3\nLO -5\nLO -7\nOS 1\nIC 1\nIC 1\nIB 1"
    )
    assert problem.A.toarray().tolist() == [[0, 0], [1, 0], [0, 2]]
    assert vn.solve(problem).objective == 5


def test_finding_the_pair(tmp_path):
    (tmp_path / "spelled-index.mps.gz").write_bytes(gzip.compress(MPS.encode()))
    with pytest.raises(vn.InputError, match="AUX file is missing"):
        vn.read(tmp_path / "spelled-index.mps.gz")
    (tmp_path / "spelled-index.txt").write_text(AUX)
    assert (
        vn.read(tmp_path / "spelled-index.mps.gz")
        == vn.read(tmp_path / "spelled-index.txt")
        == SPELLED
    )


def test_named_paths_are_never_followed(tmp_path):
    (tmp_path / "other.mps").write_text(MPS)
    (tmp_path / "p.aux").write_text(f"{AUX}@MPS\n{tmp_path / 'other.mps'}\n")
    with pytest.raises(vn.InputError, match="needs its MPS"):
        vn.read(tmp_path / "p.aux")
    members = {
        "../spelled-index.mps": MPS,
        "d/a.txt": AUX,
        "__MACOSX/._a.aux": "",
        "notes.txt": "hello",
    }
    assert formats.load({"p.zip": archives.pack(members)}) == SPELLED
    assert not (tmp_path.parent / "spelled-index.mps").exists()


def test_limits(monkeypatch):
    with pytest.raises(vn.TooLargeError, match="nest"):
        formats.load({"a.json": b"[" * 100_000})
    with pytest.raises(vn.TooLargeError, match="variables"):
        json_problem(c=[0] * limits.MAX_VARIABLES)
    with pytest.raises(vn.TooLargeError, match="link is longer"):
        link.from_token("a" * 9000)
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 2**20)
    with pytest.raises(vn.TooLargeError, match="unpacked"):
        formats.load({"a.zip": archives.pack({"a.json": b" " * 2**22})})


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    vn.write(TABLED, tmp_path / "t.json")
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(vn.InputError, match="No space"):
        vn.write(SPELLED, tmp_path / "t.json")
    assert [vn.read(path) for path in tmp_path.iterdir()] == [TABLED]


def mutated(data, rng):
    pieces = [
        b"",
        b"-",
        b"1e999",
        b"\n",
        b",",
        b'"',
        b"[",
        b"]",
        b"{}",
        b"null",
        b"\xff",
        b" ",
        b"/0",
        b"9" * 400,
    ]
    for _ in range(rng.randint(1, 3)):
        at, other = rng.randrange(len(data) + 1), rng.randrange(len(data) + 1)
        piece = rng.choice([*pieces, data[other : other + 12]])
        data = data[:at] + piece + data[at + rng.choice([0, 1, 1, 5, 30]) :]
    return data


@pytest.mark.parametrize("ending", [*formats.WRITERS, "paste", "solution"])
def test_fuzzed_input_is_read_or_refused_cleanly(ending):
    rng, refused, problem = random.Random(ending), 0, awkward_problem(4)
    texts = {"paste": rb"A = [1 -2.5; 3/4 \frac12]", "solution": b'{"x": {"a": 1}, "y": {"b": 2}}'}
    files = {"": texts[ending]} if ending in texts else formats.WRITERS[ending](problem)
    for _ in seeds(300):
        victim = rng.choice(list(files))
        given = {f"p.{e}": mutated(data, rng) if e == victim else data for e, data in files.items()}
        try:
            if ending == "paste":
                parse_matrix(given["p."].decode(errors="replace"))
            elif ending == "solution":
                read_solution(given["p."], problem)
            else:
                formats.load(given)
        except vn.InputError:
            refused += 1
    assert refused > 30
