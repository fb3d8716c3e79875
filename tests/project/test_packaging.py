import os
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile

import pytest
from helpers import RELEASES, ROOT, run_alone
from packaging.requirements import Requirement

import valuenet.core as vn
from valuenet.core import limits

SHIPPED = (".streamlit", "core", "pages", "sample_instances", "ui")
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]


def listed_in(name):
    lines = (ROOT / name).read_text("utf-8").splitlines()
    return [Requirement(line) for line in lines if not line.startswith("#")]


REQUIRED = {each.name: each for each in listed_in("requirements.txt")}


@pytest.mark.slow
def test_the_wheel_holds_the_whole_product_and_runs_from_any_folder(tmp_path):
    source, target = tmp_path / "source", tmp_path / "target"
    for folder in SHIPPED:
        shutil.copytree(
            ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__")
        )
    wanted = {
        f"valuenet/{p.relative_to(source).as_posix()}" for p in source.rglob("*") if p.is_file()
    }
    for name in ("app.py", "pyproject.toml", "requirements.txt", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    build = "from setuptools import build_meta; build_meta.build_wheel('..')"
    subprocess.run([sys.executable, "-c", build], cwd=source, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert {n for n in wheel.namelist() if "dist-info" not in n} == wanted | {"valuenet/app.py"}
        wheel.extractall(target)
    script = "import valuenet.core as v; print(v.__file__, v.solve(v.read('symmetry')).objective)"
    output = subprocess.check_output([sys.executable, "-c", script], cwd=target, text=True)
    assert output.startswith(str(target)) and output.endswith(" 3.0\n")


def test_the_docs_list_the_public_api():
    page = (ROOT / "docs" / "library.md").read_text("utf-8")
    assert [name for name in vn.__all__ if not re.search(rf"`{name}\b", page)] == []


def test_the_docs_state_every_limit():
    page = (ROOT / "docs" / "limits.md").read_text("utf-8")
    for name in filter(str.isupper, vars(limits)):
        value = getattr(limits, name)
        forms = (f"{value:,}", f"{value / 2**20:g} MB", f"{value / 2**30:g} GB", f"{value:g}")
        assert any(f"| {form} |" in page for form in forms), name


def test_old_macs_go_without_python_mip():
    marker = REQUIRED["mip"].marker
    for version, wanted in (("23.6.0", False), ("22.1.0", False), ("24.0.0", True)):
        assert marker.evaluate({"platform_version": f"Darwin Kernel Version {version}"}) == wanted
    assert marker.evaluate({"platform_version": "#1 SMP PREEMPT_DYNAMIC Debian 6.1.0-1"})


def test_bounds_work_without_python_mip():
    script = (
        "import sys; sys.modules['mip'] = None; import valuenet.core as vn; p = vn.read('climb'); "
        "print(vn.bound(p, budget=4, merge='paper').bound, vn.bound(p, 'indicator').bound); "
        "vn.bound(p, solver='cbc')"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout == "14.0 19.0\n" and "cbc needs python-mip" in done.stderr


def test_python_3_15_goes_without_what_has_no_wheel():
    def wanted(version):
        system = {"python_version": version, "platform_machine": "x86_64"}
        return {n for n, r in REQUIRED.items() if not r.marker or r.marker.evaluate(system)}

    assert wanted("3.14") - wanted("3.15") == {"ortools"}


def test_solving_works_without_or_tools_and_highsbox(tmp_path, monkeypatch):
    hide = "import sys; sys.modules.update(ortools=None, highsbox=None)"
    (tmp_path / "sitecustomize.py").write_text(hide)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    monkeypatch.delenv("PMIP_HIGHS_LIBRARY", raising=False)
    script = """
from valuenet.core.exact.portfolio import portfolio
assert portfolio.run_applicable_methods
portfolio.run_applicable_methods = lambda subsolver: None  # so that a worker has to solve it
climb = vn.read("climb")
found = vn.bound(climb, budget=4)
print(vn.solve(climb, threads=1).objective, found.bound, found.python_mip)
"""
    assert run_alone(script) == (0, "19.0 17.0 not_installed\n", "")


def test_the_lock_pins_all_that_make_installs():
    pins = listed_in("constraints.txt")
    extras = PROJECT["optional-dependencies"]
    wanted = [*REQUIRED.values(), *map(Requirement, extras["dev"] + extras["cluster"])]
    for each in (each for each in wanted if each.name != "valuenet"):
        versions = [str(pin.specifier).removeprefix("==") for pin in pins if pin.name == each.name]
        assert versions and all(version in each.specifier for version in versions), each.name
    assert "1.16.0" not in REQUIRED["highspy"].specifier
    assert "2.0" not in REQUIRED["streamlit"].specifier


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
@pytest.mark.parametrize("target", ["run", "test", "quick"])
def test_make_installs_the_locked_versions(target, tmp_path):
    command = ["make", "--dry-run", target, f"VENV={tmp_path}"]
    plain = {"PATH": os.environ["PATH"]}  # without the settings of a make that runs this test
    steps = subprocess.check_output(command, cwd=ROOT, env=plain, text=True)
    assert re.search(r"pip install .*--constraint constraints.txt", steps)
    assert ('-m "not slow and not browser"' in steps) == (target == "quick")


def test_the_version_is_new_and_stands_in_the_citation():
    assert f"\nversion: {PROJECT['version']}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
    for release in RELEASES:
        assert f"valuenet {PROJECT['version']};" not in (release / "study.csv").read_text("utf-8")
