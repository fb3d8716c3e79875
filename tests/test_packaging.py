import re
import shutil
import subprocess
import sys
import zipfile

from helpers import ROOT
from packaging.requirements import Requirement

import valuenet.core as vn
from valuenet.core import limits

SHIPPED = (".streamlit", "core", "pages", "sample_instances", "ui")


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
    page = (ROOT / "docs" / "library.md").read_text()
    assert [name for name in vn.__all__ if not re.search(rf"`{name}\b", page)] == []


def test_the_docs_state_every_limit():
    page = (ROOT / "docs" / "limits.md").read_text()
    for name in filter(str.isupper, vars(limits)):
        value = getattr(limits, name)
        forms = (f"{value:,}", f"{value / 2**20:g} MB", f"{value / 2**30:g} GB", f"{value:g}")
        assert any(f"| {form} |" in page for form in forms), name


def test_old_macs_go_without_python_mip():
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    marker = Requirement(next(line for line in lines if line.startswith("mip"))).marker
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
