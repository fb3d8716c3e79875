"""What works differently on Windows. On other systems, these tests imitate that behaviour."""

import _thread
import ast
import builtins
import contextlib
import errno
import importlib
import io
import os
import runpy
import subprocess
import sys
import tempfile
import threading
import time
import warnings
from pathlib import Path
from types import SimpleNamespace

import highspy
import psutil
import pytest
from helpers import ROOT, eventually, gone

import valuenet.core as vn
from valuenet.core.cli import main
from valuenet.core.formats import ascii_folder
from valuenet.core.processes import supervise as supervising
from valuenet.core.processes.clock import Deadline
from valuenet.core.processes.supervise import Call, supervise
from valuenet.core.processes.workers import Worker
from valuenet.core.solvers.isolation import isolated
from valuenet.core.study import batch
from valuenet.core.study.plan import Plan, parse_grid
from valuenet.core.study.rows import read_rows, table

ON_WINDOWS = os.name == "nt"


# Paths that are not ASCII


@pytest.fixture
def home(tmp_path, monkeypatch):
    """The temporary folder's path is not ASCII, and HiGHS cannot open such a path."""
    folder = tmp_path / "José 李"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    read_model, opened = highspy.Highs.readModel, []

    def read_as_on_windows(highs, path):
        opened.append(Path(path))
        if ON_WINDOWS or path.isascii():
            return read_model(highs, path)
        return highspy.HighsStatus.kError

    monkeypatch.setattr(highspy.Highs, "readModel", read_as_on_windows)
    return SimpleNamespace(folder=folder, opened=opened)


@pytest.mark.parametrize("ending", ["mps", "lp"])
def test_models_are_read_if_the_temporary_folder_is_not_ascii(home, ending):
    path = vn.write(vn.read("climb"), home.folder / f"größe.{ending}")[0]
    assert vn.solve(vn.read(path)).objective == 19
    assert home.opened and not any(each.parent.exists() for each in home.opened)


def test_a_shared_folder_that_cannot_be_used_is_passed_over(home, tmp_path, monkeypatch):
    path = vn.write(vn.read("climb"), home.folder / "climb.mps")[0]
    folders = [str(tmp_path / "missing"), *ascii_folder._shared_folders()]
    monkeypatch.setattr(ascii_folder, "_shared_folders", lambda: folders)
    assert vn.solve(vn.read(path)).objective == 19
    del folders[1:]
    with pytest.raises(vn.InputError, match="climb.mps: .* only ASCII characters.* TMPDIR"):
        vn.read(path)


# Files that another program has locked


@contextlib.contextmanager
def open_in_excel(path):
    """Within the block, the file can be read, but it cannot be written or replaced."""
    if ON_WINDOWS:
        import _winapi

        share_for_reading = 1
        access = _winapi.GENERIC_READ | _winapi.GENERIC_WRITE
        handle = _winapi.CreateFile(
            str(path), access, share_for_reading, 0, _winapi.OPEN_EXISTING, 0, 0
        )
        try:
            yield
        finally:
            _winapi.CloseHandle(handle)
        return
    real_open, real_replace = builtins.open, os.replace

    def refuse(name):
        if str(name) == str(path):
            raise PermissionError(errno.EACCES, "Permission denied", str(name))

    def locked_open(name, mode="r", *more, **options):
        if mode not in ("r", "rb"):
            refuse(name)
        return real_open(name, mode, *more, **options)

    def locked_replace(source, target):
        refuse(target)
        real_replace(source, target)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(builtins, "open", locked_open)
        patch.setattr(io, "open", locked_open)
        patch.setattr(os, "replace", locked_replace)
        yield


@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("solve climb -o", "out.json"),
        ("convert climb", "out.xlsx"),
        ("generate knapsack -o", "out.csv"),
        ("network climb --budget 2 -o", "out.svg"),
        ("worksheet symmetry -o", "out.html"),
    ],
)
def test_a_locked_file_is_named_and_the_new_content_is_kept(tmp_path, capfd, command, name):
    path, earlier, kept = (tmp_path / f"{start}{name}" for start in ("", "new-1-", "new-2-"))
    path.write_bytes(b"old")
    earlier.write_bytes(b"earlier")
    with open_in_excel(path):
        assert main([*command.split(), str(path)]) == 2
    message = capfd.readouterr().err
    assert f"{path}: cannot be written" in message and "Excel" in message and str(kept) in message
    assert (path.read_bytes(), earlier.read_bytes()) == (b"old", b"earlier")
    assert len(kept.read_bytes()) > 100 and not list(tmp_path.glob("*.part"))


STUDY = ["study", "knapsack", "n_l=3", "n_f=3", "seed=0..3", "--methods", "hpr", "--workers", "1"]


def seeds_in(path):
    return sorted(row["seed"] for row in read_rows(path.read_bytes()))


def study_with_a_lock(path, first, last):
    """Run four runs. The file is locked once `first` have finished, and until `last` have."""
    grid = parse_grid(["n_l=3", "n_f=3", "seed=0..3"])
    plan = Plan(["hpr"], [1], 60, family="knapsack", grid=grid)
    with contextlib.ExitStack() as excel:

        def progress(done, total):
            if done == first:
                excel.enter_context(open_in_excel(path))
            if done == last:
                excel.close()

        return batch.run_into_file(plan, path, workers=1, progress=progress)


def test_a_study_does_not_start_on_a_locked_file(tmp_path, capfd):
    path = tmp_path / "results.csv"
    path.write_bytes(table([]))
    with open_in_excel(path):
        assert main([*STUDY, "-o", str(path)]) == 2
    message = capfd.readouterr().err
    assert f"{path}: cannot be written" in message and "Excel" in message


@pytest.mark.parametrize("last", [3, 4])
def test_a_study_continues_while_its_file_is_locked(tmp_path, last):
    path = tmp_path / "results.csv"
    with pytest.warns(UserWarning, match=r"results.csv: cannot be written.*Excel") as caught:
        assert study_with_a_lock(path, 1, last) == {"resumed": 0, "optimal": 4}
    assert sum("Excel" in str(each.message) for each in caught) == 1
    assert seeds_in(path) == [0, 1, 2, 3] and list(tmp_path.iterdir()) == [path]


def test_rows_that_still_wait_at_the_end_are_added_by_the_next_run(tmp_path):
    path, waiting = tmp_path / "results.csv", tmp_path / "results.csv.waiting"
    with (
        warnings.catch_warnings(action="ignore"),
        pytest.raises(vn.InputError, match=r"Excel.*saved in .*results.csv.waiting"),
    ):
        study_with_a_lock(path, 1, None)
    assert len(seeds_in(path)) == 1
    # A study that is killed may have moved a row already, or have written half of one.
    rows = waiting.read_bytes()
    path.write_bytes(path.read_bytes() + rows.splitlines(keepends=True)[0])
    waiting.write_bytes(rows + b"knapsack n_l=3,hp")
    assert study_with_a_lock(path, None, None) == {"resumed": 4}
    assert seeds_in(path) == [0, 1, 2, 3] and not waiting.exists()


def test_a_full_disk_ends_a_study_with_a_message(tmp_path, capfd, monkeypatch):
    def fail(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fail)
    assert main([*STUDY, "-o", str(tmp_path / "results.csv")]) == 2
    assert "results.csv: cannot be written (No space left on device).\n" in capfd.readouterr().err


# The launcher of a venv


@pytest.fixture
def launcher(tmp_path, monkeypatch):
    """Workers start as in a venv on Windows, where python.exe runs the interpreter as its child."""
    if ON_WINDOWS:
        return
    python = f'"{sys.executable}" "$@"'
    scripts = {
        "executable": f"{python}; exit $?",
        "_base_executable": f"unset __PYVENV_LAUNCHER__; exec {python}",
    }
    windows = {"platform": "win32"}
    for name, commands in scripts.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{commands}\n", "utf-8")
        (tmp_path / name).chmod(0o755)
        windows[name] = str(tmp_path / name)
    monkeypatch.syspath_prepend(ROOT)
    for package in ("valuenet.core", "core"):
        workers = importlib.import_module(f"{package}.processes.workers")
        monkeypatch.setattr(workers, "sys", SimpleNamespace(**vars(sys) | windows))


def identity():
    return os.getpid(), sys.prefix


def test_killing_a_worker_kills_the_process_that_does_the_work(launcher):
    worker = Worker()
    try:
        pid, prefix = supervise(Call(identity, (), {}), worker)
        process = psutil.Process(pid)
    finally:
        worker.kill()
    assert (pid, prefix) == (worker.process.pid, sys.prefix) and gone(process)


def grow(size):
    sys.ballast = b"x" * size


def test_the_pool_replaces_a_worker_that_has_grown(launcher, monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    pool, runs = importlib.import_module("ui.pool"), importlib.import_module("ui.runs")
    own, run = pool.Pool(), runs.SharedRun("key")
    (worker,) = eventually(lambda: own._idle)
    try:
        for size, is_kept in ((1, True), (pool._IDLE_BYTES, False)):
            assert own._take(run) is worker
            pool.supervise(runs.Call(grow, (size,), {}), worker)
            own._put_back(worker, run)
            assert worker.alive == is_kept
    finally:
        worker.kill()


# Ctrl-C


def slow_engine(deadline, folder):
    (folder / "started").touch()
    time.sleep(60)
    (folder / "finished").touch()


@pytest.mark.parametrize("seconds", [None, 600])
def test_ctrl_c_ends_the_wait_for_an_engine(tmp_path, ctrl_c, seconds):
    def press():
        eventually((tmp_path / "started").exists)
        _thread.interrupt_main()  # Like Ctrl-C on Windows, this does not wake a waiting thread.

    threading.Thread(target=press).start()
    with pytest.raises(KeyboardInterrupt):
        isolated(slow_engine, Deadline(seconds), folder=tmp_path)
    assert not (tmp_path / "finished").exists()


def test_a_worker_is_outside_the_group_that_gets_ctrl_c(monkeypatch):
    """A worker that is still starting would otherwise die, and be reported as a crash."""
    new_group, start, flags = 0x200, subprocess.Popen, []

    def note_flags(*command, creationflags=0, **options):
        flags.append(creationflags)
        return start(*command, **options)

    monkeypatch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", new_group, raising=False)
    monkeypatch.setattr(subprocess, "Popen", note_flags)
    Worker().kill()
    assert flags == [new_group]


def test_the_app_runs_in_the_process_of_its_command(monkeypatch):
    """Windows has no exec, and the wait for a child ends in a traceback on Ctrl-C."""
    started = []
    monkeypatch.setattr(sys, "argv", [])
    monkeypatch.delattr(os, "execv")
    monkeypatch.delattr(subprocess, "Popen")
    monkeypatch.setattr(runpy, "run_module", lambda name, run_name: started.append(name))
    assert main(["app", "--server.port=1"]) == 0
    assert started == ["streamlit"]
    assert sys.argv[1:] == ["run", str(ROOT / "app.py"), "--server.port=1"]


# The clock


def was_stopped(is_stopped):
    return is_stopped()


def test_a_late_request_to_stop_spares_a_call_in_the_same_tick_of_the_clock(worker, monkeypatch):
    """On Windows, the clock moves on only 64 times in a second."""
    monkeypatch.setattr(supervising, "time", SimpleNamespace(time=lambda: 1.0))
    tell, requests = worker.tell, []
    monkeypatch.setattr(worker, "tell", requests.append)
    supervise(Call(was_stopped, (), {}), worker, should_stop=lambda: True)
    tell(*requests)
    assert supervise(Call(was_stopped, (), {}), worker) is False


# Text encodings and the console


def test_redirected_output_has_ascii_for_the_signs_that_its_encoding_lacks(tmp_path, monkeypatch):
    streams = {name: io.TextIOWrapper(io.BytesIO(), "cp1252") for name in ("stdout", "stderr")}
    for name, stream in streams.items():
        monkeypatch.setattr(sys, name, stream)
    assert main(["info", str(tmp_path / "é ≤ −1 李")]) == 2
    print("y = −1")
    for stream in streams.values():
        stream.flush()
    assert "é <= -1 \\u674e: there is no" in streams["stderr"].buffer.getvalue().decode("cp1252")
    assert streams["stdout"].buffer.getvalue().strip() == b"y = -1"


def test_output_into_a_closed_pipe_ends_quietly():
    script = """
import errno, io, sys
from valuenet.core.cli import main

class ClosedPipe(io.TextIOWrapper):
    def write(self, text):
        raise OSError(errno.EINVAL, "Invalid argument")

if sys.platform != "win32":
    sys.stdout = ClosedPipe(sys.stdout.buffer)
sys.stdin.read()
sys.exit(main(["info", "climb"]))
"""
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as process:
        process.stdout.close()
        process.stdin.close()
        errors = process.stderr.read()
    assert (process.returncode, errors) == (0, b"")


def lacks_an_encoding(call):
    """Return whether this call opens a text file in the system's encoding."""
    if any(keyword.arg == "encoding" for keyword in call.keywords):
        return False
    if isinstance(call.func, ast.Name) and call.func.id == "open":
        return len(call.args) < 2 or "b" not in ast.unparse(call.args[1])
    place_of_encoding = {"read_text": 0, "write_text": 1}.get(getattr(call.func, "attr", ""))
    return place_of_encoding == len(call.args)


@pytest.mark.slow
def test_the_product_names_the_encoding_of_each_text_file():
    """The default is UTF-8 on Linux, but an encoding such as cp1252 on Windows."""
    paths = [path for name in ("core", "pages", "ui") for path in (ROOT / name).rglob("*.py")]
    places = [
        f"{path.relative_to(ROOT)}, line {node.lineno}"
        for path in [ROOT / "app.py", *paths]
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Call) and lacks_an_encoding(node)
    ]
    assert places == []
