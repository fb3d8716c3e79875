"""The benchmark scripts import, and the commands and result files that the docs name exist.

The scripts use internal names of valuenet, and mypy does not follow those imports.
"""

import ast
import csv
import re
import runpy
import shlex
from argparse import ArgumentParser
from importlib import import_module

import pytest
from helpers import ROOT

pytestmark = pytest.mark.slow

FOLDER = ROOT / "benchmarks"
SCRIPTS = sorted(FOLDER.glob("*.py"))
PAGES = [ROOT / "README.md", FOLDER / "README.md", *(ROOT / "docs").glob("*.md")]


def documented_commands():
    """Return what follows `python -m benchmarks.` in the pages and the scripts' docstrings."""
    texts = [page.read_text("utf-8") for page in PAGES]
    texts += [ast.get_docstring(ast.parse(script.read_text("utf-8"))) for script in SCRIPTS]
    text = re.sub(r"\\\n *", "", "\n".join(texts))
    return sorted(set(re.findall(r"python -m benchmarks\.([^`\n]*)", text)))


class ArgumentsAccepted(Exception):
    """Stops a script after it has parsed its arguments, before it measures anything."""


@pytest.fixture(autouse=True)
def importable_scripts(monkeypatch):
    monkeypatch.syspath_prepend(ROOT)


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda script: script.stem)
def test_each_script_imports(script):
    import_module(f"benchmarks.{script.stem}")


@pytest.mark.parametrize("command", documented_commands(), ids=lambda command: command[:40])
def test_each_documented_command_is_complete_and_accepted(command, monkeypatch):
    assert "…" not in command and "..." not in command
    name, *arguments = shlex.split(command, comments=True)
    script = FOLDER / f"{name}.py"
    source = script.read_text("utf-8")
    assert 'if __name__ == "__main__":' in source
    if "(__doc__" not in source:  # A script with options passes its docstring to the parser.
        assert arguments == []
        return

    def parse_and_stop(parser):
        parser.allow_abbrev = False
        assert parser.parse_known_args(arguments)[1] == []
        assert parser.format_help()
        raise ArgumentsAccepted

    monkeypatch.setattr(ArgumentParser, "parse_args", parse_and_stop)
    with pytest.raises(ArgumentsAccepted):
        runpy.run_path(str(script), run_name="__main__")


def test_the_readme_lists_each_script_and_each_result_file():
    results = list((FOLDER / "results").glob("*.csv"))
    named = re.findall(r"`(\w+\.(?:py|csv))`", (FOLDER / "README.md").read_text("utf-8"))
    assert set(named) - {"reference.csv"} == {path.name for path in [*SCRIPTS, *results]}
    for path in results:
        header, *rows = csv.reader(path.read_text("utf-8").splitlines())
        assert {len(row) for row in rows} == {len(header)}, path.name


def test_the_chart_finds_its_table_in_the_docs():
    budgets, shares = import_module("benchmarks.pictures").table_of_rules()
    assert budgets == list(import_module("benchmarks.curves").BUDGETS)
    assert list(shares) == ["best", "split", "guided", "paper"]
    assert all(len(curve) == len(budgets) and curve == sorted(curve) for curve in shares.values())
