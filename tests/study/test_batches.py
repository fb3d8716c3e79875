import gzip
import os
import signal
import subprocess
import sys

import psutil
import pytest
from browsing import free_port
from helpers import CASES, RELEASES, eventually, gone

import valuenet.core as vn
from valuenet.core import formats, limits
from valuenet.core.cli import main
from valuenet.core.figures.charts import studies
from valuenet.core.formats.archives import pack
from valuenet.core.formats.many import problems_in
from valuenet.core.study.generators import FAMILIES
from valuenet.core.study.plan import from_source, parse_grid
from valuenet.core.study.rows import read_rows, with_gaps

STUDY = [
    "study",
    "game",
    "n_l=8",
    "n_f=5",
    "seed=0..11",
    "--methods",
    "hpr,best,guided",
    "--budgets",
    "2,4",
]
RUNS = 60


def rows_of(path):
    return read_rows(path.read_bytes())


def bounds_of(path):
    return sorted((row["key"], row["status"], row["bound"]) for row in rows_of(path))


def start(*words, **options):
    return psutil.Popen(
        [sys.executable, "-m", *map(str, words)], stderr=subprocess.DEVNULL, **options
    )


def wait_for_rows(path, count):
    eventually(lambda: path.exists() and path.read_text("utf-8").count("\n") > count, 120)


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    path = tmp_path_factory.mktemp("study") / "local.csv"
    assert main([*STUDY, "-o", str(path)]) == 0
    return path


@pytest.mark.parametrize("family", FAMILIES)
def test_generators_follow_their_seed(family):
    assert (
        vn.generate(family, 1) == vn.generate(family, 1) == from_source(vn.generate(family, 1).name)
    )
    assert (vn.generate(family, 1).d != vn.generate(family, 2).d).any()


def test_the_profile_describes_the_users_matrix_and_not_the_rewritten_one():
    tolls = vn.read("tolls")
    profile = vn.profile(tolls)
    assert (tolls.A.nnz, profile.density, profile.distinct_values) == (0, 0, 0)


def test_profile():
    profile = vn.profile(vn.read("symmetry"))
    assert (profile.density, profile.distinct_values, profile.states) == (4 / 6, 2, "6")
    assert vn.profile(vn.generate("paper", n_l=50, m=20)).suggested_budget == 50


@pytest.mark.slow
def test_rows_hold_what_a_direct_call_gives(local):
    rows = rows_of(local)
    assert len({row["key"] for row in rows}) == len(rows) == RUNS
    row = next(r for r in rows if (r["method"], r["budget"], r["seed"]) == ("guided", 4, 3))
    assert row["bound"] == vn.bound(from_source(row["source"]), budget=4).bound
    assert "highspy" in row["versions"]


@pytest.mark.slow
def test_a_killed_client_resumes(local, tmp_path):
    path = tmp_path / "resumed.csv"
    client = start("valuenet.core.cli", *STUDY, "-o", path)
    wait_for_rows(path, 5)
    client.kill()
    client.wait()
    saved = path.read_text("utf-8")
    assert saved.count("\n") <= RUNS
    path.write_text(saved + "game n_l=8,gui")
    assert main([*STUDY, "-o", str(path)]) == 0
    assert path.read_text("utf-8").startswith(saved) and bounds_of(path) == bounds_of(local)


@pytest.fixture
def cluster(tmp_path):
    """A scheduler's address, and its two workers."""
    port = free_port()
    address, quiet = f"tcp://127.0.0.1:{port}", ["--host", "127.0.0.1", "--no-dashboard"]
    quiet += ["--dashboard-address", "127.0.0.1:0"]
    processes = [start("dask", "scheduler", "--port", port, *quiet)]
    for name in "ab":
        (tmp_path / name).mkdir()
        flags = [address, "--nthreads", 1, "--no-nanny", *quiet]
        processes.append(start("dask", "worker", *flags, cwd=tmp_path / name))
    yield address, processes[1:]
    for process in processes:
        if process.poll() is None:
            process.kill()


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_same_rows(local, cluster, tmp_path):
    (address, workers), path = cluster, tmp_path / "cluster.csv"
    client = start("valuenet.core.cli", *STUDY, "-o", path, "--scheduler", address)
    wait_for_rows(path, 8)
    eventually(workers[0].children)
    workers[0].kill()
    assert len(rows_of(path)) < RUNS
    assert client.wait(180) == 0
    assert bounds_of(path) == bounds_of(local)


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_ctrl_c_stops_the_jobs_on_a_cluster(cluster, tmp_path, ctrl_c):
    address, workers = cluster
    study = ["study", "paper", "n_l=200", "m=10", "--methods", "solve", "--time-limit", 600]
    client = start("valuenet.core.cli", *study, "-o", tmp_path / "s.csv", "--scheduler", address)
    jobs = eventually(lambda: [job for worker in workers for job in worker.children()])
    client.send_signal(signal.SIGINT)
    assert client.wait(60) == 130 and eventually(lambda: all(map(gone, jobs)))
    assert all(worker.poll() is None for worker in workers)


def test_bad_instances_are_rows_and_figures_draw(tmp_path):
    for name in ("tie.json", "merging.json", "continuous-linking.json", "expected.csv"):
        (tmp_path / name).write_bytes((CASES / name).read_bytes())
    (tmp_path / "=broken.json").write_text("{")
    path = tmp_path / "out.csv"
    assert (
        main(["study", str(tmp_path), "--methods", "dd,solve", "--budgets", "1", "-o", str(path)])
        == 0
    )
    rows = with_gaps(rows_of(path))
    solved = {row["instance"]: row for row in rows if row["method"] == "solve"}
    assert [solved[name]["status"] for name in sorted(solved)] == ["refused"] * 2 + ["optimal"] * 2
    assert "price" in solved["continuous-linking.json"]["error"] and "\n=" not in path.read_text(
        "utf-8"
    )
    assert from_source(solved["tie.json"]["source"]) == vn.read(CASES / "tie.json")
    assert all(figure(rows).data for figure in studies.FIGURES.values())
    assert sorted(
        studies.head_to_head(rows, "Exact solver", "Paper's DD (1)", "gap").data[0].x
    ) == [0, 0]


def test_another_file_is_not_overwritten(tmp_path):
    (tmp_path / "notes.csv").write_text("mine")
    assert main([*STUDY, "-o", str(tmp_path / "notes.csv")]) == 2
    assert (tmp_path / "notes.csv").read_text("utf-8") == "mine"


def files_of(name, ending, folder=""):
    written = formats.WRITERS[ending](vn.read(name))
    return {f"{folder}{name}.{kind}": data for kind, data in written.items()}


@pytest.mark.slow
def test_many_problems_from_loose_files_and_zips():
    same_name = {
        path.replace("dip", "climb"): d for path, d in files_of("dip", "mps", "b/").items()
    }
    library = files_of("climb", "mps", "a/") | same_name | {"reference.csv": b"name,optimum\nx,1"}
    library["inner.zip"] = pack(files_of("merging", "lp"))
    uploads = {"all.zip": pack(library)} | files_of("symmetry", "xlsx")
    uploads |= {f"{n}.gz": gzip.compress(data) for n, data in files_of("knapsack", "mps").items()}
    problems, faults, _ = problems_in(uploads)
    samples = {"all.zip/a/climb.mps": "climb", "all.zip/b/climb.mps": "dip"}
    samples |= {"merging.lp": "merging", "symmetry.xlsx": "symmetry", "knapsack.mps": "knapsack"}
    assert (problems.keys(), faults) == (samples.keys(), [])
    for name, sample in samples.items():
        assert vn.solve(problems[name]).objective == vn.solve(vn.read(sample)).objective


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        ({"notes.txt": b"hello"}, "notes.txt: this is not a JSON"),
        ({"cut.zip": pack({"a.json": b"{}" * 99})[:40]}, "cut.zip: the archive is damaged"),
        ({"dip.aux": files_of("dip", "mps")["dip.aux"]}, "dip.aux: an AUX file needs its MPS"),
        ({"dip.mps": files_of("dip", "mps")["dip.mps"]}, "dip.mps: its AUX file is missing"),
        ({"texts.zip": pack({"README": b"hello"})}, "texts.zip: the archive holds no problem"),
    ],
)
def test_a_bad_file_among_many_is_named_and_left_out(bad, message):
    problems, faults, _ = problems_in(files_of("climb", "json") | bad)
    assert list(problems) == ["climb.json"]
    assert len(faults) == 1 and faults[0].startswith(message)


def test_many_zips_share_one_limit_on_size(monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 2**20)
    half = pack({"a.json": b" " * 600_000})
    with pytest.raises(vn.TooLargeError, match="Once unpacked"):
        problems_in({"all.zip": pack({"1.zip": half, "2.zip": half})})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0.3..0.7", "density: the range 0.3..0.7 .* integers.* 0.3,0.5,0.7"),
        ("1..2.5", "must be integers"),
        ("5..1,7", "the range 5..1 is empty. Write 1..5"),
    ],
)
def test_a_range_that_cannot_be_counted_is_refused(text, message):
    with pytest.raises(vn.InputError, match=message):
        parse_grid([f"density={text}"])
    assert parse_grid(["m=0...2,7"]) == {"m": [0, 1, 2, 7]}


def test_a_study_records_how_many_variables_the_follower_has(tmp_path, capfd):
    """A saved row that says n_f=0 belongs to the same instance as a new row."""
    path = tmp_path / "study.csv"
    path.write_bytes((RELEASES[-1] / "study.csv").read_bytes())
    assert main(["study", "paper", "n_l=8", "m=2", "--methods", "hpr,solve", "-o", str(path)]) == 0
    assert "1 resumed" in capfd.readouterr().out
    assert b"paper n_l=8 n_f=8 m=2" in path.read_bytes().splitlines()[-1]
    rows = with_gaps(read_rows(path.read_bytes()))
    assert {row["n_f"] for row in rows} == {8} and rows[0]["gap"] > 0
    assert len(from_source(rows[0]["source"]).y) == 8
