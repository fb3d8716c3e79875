"""`solve -o` writes the format that the file's ending asks for, and `check` reads it."""

import csv
import gzip
import io
import json

import openpyxl
import pytest

import valuenet.core as vn
from valuenet.core.cli import main
from valuenet.core.formats.solutions import read_solution

TEXT = """leader
  max "=1+1" + 1/3 value
  "=1+1" in 0..2
follower
  max value + name
  3 value <= 1 + "=1+1" - 2
  value in [0, 1]
  name binary
"""


def csv_rows(data, delimiter=","):
    return list(csv.reader(io.StringIO(data.decode("utf-8-sig")), delimiter=delimiter))


def xlsx_rows(data):
    return [list(row) for row in openpyxl.load_workbook(io.BytesIO(data)).active.values]


@pytest.fixture
def model(tmp_path):
    (tmp_path / "p.bilevel").write_text(TEXT, "utf-8")
    return str(tmp_path / "p.bilevel")


def checked(model, path, capfd):
    capfd.readouterr()
    assert main(["check", model, str(path), "--json"]) == 0
    return json.loads(capfd.readouterr().out)


@pytest.mark.parametrize(
    ("ending", "rows_of"),
    [("csv", csv_rows), ("XLSX", xlsx_rows), ("tsv", lambda data: csv_rows(data, "\t"))]
    + [("csv.gz", lambda data: csv_rows(gzip.decompress(data)))],
)
def test_a_table_is_written_and_checked(ending, rows_of, model, tmp_path, capfd):
    path = tmp_path / f"result.{ending}"
    assert main(["solve", model, "-o", str(path)]) == 0
    rows = rows_of(path.read_bytes())
    assert rows[0] == ["part", "name", "value"]
    assert [row[1] for row in rows if row[0] == "leader"] == ["'=1+1"]  # not a formula
    verdict = checked(model, path, capfd)
    assert verdict["feasible"] and verdict["claimed_objective"] == pytest.approx(2 + 1 / 9)
    assert main(["solve", model, "--start", str(path)]) == 0


def test_json_that_was_saved_under_another_ending_still_opens(model, tmp_path, capfd):
    assert main(["solve", model, "-o", str(tmp_path / "result.out")]) == 0
    data = (tmp_path / "result.out").read_bytes()
    assert json.loads(data)["status"] == "optimal"
    for name in ("saved.csv", "saved.xlsx"):
        (tmp_path / name).write_bytes(data)
        assert checked(model, tmp_path / name, capfd)["feasible"]


@pytest.mark.parametrize("name", ["result.mps", "result.xls", "result.pdf.gz"])
def test_another_format_is_refused_before_the_solve(name, model, tmp_path, capfd):
    assert main(["solve", model, "-o", str(tmp_path / name)]) == 2
    errors = capfd.readouterr().err
    assert "Use .json, .csv" in errors and "optimal" not in errors
    assert not (tmp_path / name).exists()


@pytest.mark.parametrize(
    "text",
    ["My solution\n\nValue;Variable\n0,5;value\n1;name\n", "name\tvalue\nvalue\t.5\nname\t1\n"]
    + ["value\t0.5\nname\t1\n", '"name","value"\r\n"value","0.5"\r\n,\r\nname,1\r\n'],
)
def test_tables_that_people_write(text):
    assert read_solution(text.encode(), vn.parse(TEXT)) == ({}, {"value": 0.5, "name": 1}, None)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,value\nx,1\nx,2", "row 3: expected a variable's name.* only once"),
        ("name,value\nx,0,5", "row 2 has more cells"),
        ("name,value\nx,", "row 2: '' is not a number"),
        ("part,name,value\nlaeder,x,1", "row 2: the part 'laeder' is not known"),
        ("part,name,value\nstatus,infeasible,", "holds no values"),
    ],
)
def test_a_mistake_in_a_table_names_its_row(text, message):
    with pytest.raises(vn.InputError, match=message):
        read_solution(text.encode(), vn.parse(TEXT))
