"""Every example in README.md and in the pages of docs/ runs.

The examples run in a folder that holds the README's problem as `trucks.bilevel`, a problem as
`model.mps` with `model.aux`, and a folder `instances/` of small problems. A block's language says
how it is tested:

    python      The blocks of each `## ` section run as one script, after the blocks that stand
                before the page's first `## `.
    sh, bat     A page's commands run in order, except those in `COVERED_ELSEWHERE`.
    text, json  The block is a problem, which must be read without a warning.
    none        The block is a formula or some output, and is not tested.
"""

import re
import shlex
import sys
import textwrap
import warnings
from pathlib import Path
from typing import NamedTuple

import pytest
from helpers import ROOT, run_alone

import valuenet.core as vn
from valuenet.core.cli import arguments, main
from valuenet.core.formats.remarks import FileNote
from valuenet.core.study import paper

pytestmark = pytest.mark.slow

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SHELLS = ("sh", "bat")
PROBLEM_ENDINGS = {"text": ".bilevel", "json": ".json"}
TINY_GRID = {"n_l": 6, "m": [1, 2], "alpha": 3, "beta": 0.5, "seed": 0}

APP = "project/test_windows.py::test_the_app_runs_in_the_process_of_its_command"
CLUSTER = "study/test_batches.py::test_a_cluster_that_loses_a_worker_gives_the_same_rows"
MAKE = "project/test_packaging.py::test_make_installs_the_locked_versions"
WHEEL = "project/test_packaging.py::test_the_wheel_holds_the_whole_product_and_runs_from_any_folder"
BENCHMARKS = "project/test_examples_in_the_docs.py::test_each_benchmark_program_exists"
THE_SUITE = None
"""Stands for a command that runs this test suite, and that no test can therefore run."""
COVERED_ELSEWHERE = {
    r"valuenet app( .*)?": APP,
    r"valuenet study .*--scheduler .*": CLUSTER,
    r"dask (scheduler|worker)( .*)?": CLUSTER,
    r"make (run|test|quick)( .*)?": MAKE,
    r"python3? -m venv \.venv": MAKE,
    r"(python3? -m )?pip install .*": WHEEL,
    r"python -m benchmarks\..*": BENCHMARKS,
    r"(python -m pytest|make test-wine|\.ci/wine)( .*)?": THE_SUITE,
}
"""The commands that start a server, install something or take hours, and the test for each."""


class Block(NamedTuple):
    section: str
    language: str
    text: str


def blocks_of(page):
    """Return a page's fenced blocks. The section is "" before the first `## ` heading."""
    heading_or_block = r"^## ([^\n]*)|^ *(```+|~~~+)([^\n]*)\n(.*?)^ *\2$"
    section, blocks = "", []
    for heading, fence, language, text in re.findall(
        heading_or_block, page.read_text("utf-8"), re.MULTILINE | re.DOTALL
    ):
        if fence:
            blocks.append(Block(section, language.strip(), textwrap.dedent(text)))
        else:
            section = heading
    return blocks


def commands_of(page, languages=SHELLS):
    """Return a page's commands, without comments and without the path of a virtual environment."""
    text = "".join(block.text for block in blocks_of(page) if block.language in languages)
    lines = [re.sub(r"(^|\s)#.*", "", line) for line in text.replace("\\\n", " ").splitlines()]
    lines = [re.sub(r"^\.venv(\\Scripts\\|/bin/)", "", " ".join(line.split())) for line in lines]
    return [line for line in lines if line]


def is_covered_elsewhere(command):
    return any(re.fullmatch(pattern, command) for pattern in COVERED_ELSEWHERE)


def commands_to_run(page):
    commands = commands_of(page, ["sh"])
    return [c for c in commands if c.startswith("valuenet ") and not is_covered_elsewhere(c)]


def scripts():
    for page in PAGES:
        sections = {}
        for block in blocks_of(page):
            if block.language == "python":
                sections.setdefault(block.section, []).append(block.text)
        opening = sections.pop("", [])
        if opening and not sections:
            yield pytest.param("".join(opening), id=page.name)
        for section, texts in sections.items():
            yield pytest.param("".join(opening + texts), id=f"{page.name}: {section}")


def problems():
    for page in PAGES:
        for block in blocks_of(page):
            if block.language in PROBLEM_ENDINGS:
                yield pytest.param(block, id=f"{page.name}: {block.section}")


def name_of(page):
    return page.name


@pytest.fixture
def readers_folder(tmp_path, monkeypatch):
    """Work in a new folder that holds only the files that the examples may assume."""
    monkeypatch.chdir(tmp_path)
    trucks = next(block.text for block in blocks_of(PAGES[0]) if block.language == "text")
    Path("trucks.bilevel").write_text(trucks, "utf-8")
    vn.write(vn.read("symmetry"), "model.mps")
    Path("instances").mkdir()
    for name in ("symmetry", "climb"):
        vn.write(vn.read(name), f"instances/{name}.json")


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_no_example_is_left_untested(page):
    blocks = blocks_of(page)
    fences = re.findall(r"^[ >]*(?:```|~~~)", page.read_text("utf-8"), re.MULTILINE)
    assert len(fences) == 2 * len(blocks)
    assert {block.language for block in blocks} <= {"", "python", *SHELLS, *PROBLEM_ENDINGS}
    not_run = set(commands_of(page)) - set(commands_to_run(page))
    assert [command for command in not_run if not is_covered_elsewhere(command)] == []


@pytest.mark.usefixtures("readers_folder")
@pytest.mark.parametrize("script", list(scripts()))
def test_the_python_examples_run(script):
    code, _, errors = run_alone(f"del vn\n{script}")  # The page must import the library itself.
    assert code == 0, errors


@pytest.mark.usefixtures("readers_folder")
@pytest.mark.parametrize("page", list(filter(commands_to_run, PAGES)), ids=name_of)
def test_the_commands_run(page, monkeypatch):
    monkeypatch.setattr(paper, "SMALL_GRID", TINY_GRID)
    monkeypatch.setattr(paper, "FULL_GRID", TINY_GRID)
    for command in commands_to_run(page):
        try:
            code = main(shlex.split(command)[1:])
        except SystemExit as stop:  # after --help, --version or a mistake in the arguments
            code = stop.code
        assert code == 0, command


@pytest.mark.parametrize("block", list(problems()))
def test_the_problems_are_read_without_a_warning(block, tmp_path):
    path = tmp_path / f"example{PROBLEM_ENDINGS[block.language]}"
    path.write_text(block.text, "utf-8")
    with warnings.catch_warnings(action="error", category=UserWarning):
        warnings.simplefilter("ignore", FileNote)  # A note only says which defaults were used.
        assert vn.read(path).warnings == ()


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_the_commands_that_are_not_run_have_valid_arguments(page, monkeypatch):
    from streamlit.web.cli import main_run

    def parse_for_streamlit(*_, **__):
        main_run.make_context("run", sys.argv[2:])

    monkeypatch.setattr(sys, "argv", [])
    monkeypatch.setattr("runpy.run_module", parse_for_streamlit)
    for command in filter(is_covered_elsewhere, commands_of(page)):
        program, *words = shlex.split(command)
        if [program, *words[:1]] == ["valuenet", "app"]:
            assert main(words) == 0
        elif program == "valuenet":
            arguments.parser().parse_args(words)


def test_each_benchmark_program_exists():
    """The benchmarks are too slow for any test, and most need instances that are not shipped."""
    commands = "\n".join(command for page in PAGES for command in commands_of(page))
    names = re.findall(r"^python -m benchmarks\.(\S+)", commands, re.MULTILINE)
    assert [name for name in names if not (ROOT / "benchmarks" / f"{name}.py").exists()] == []


def test_the_tests_that_cover_the_other_commands_exist():
    for test in filter(None, COVERED_ELSEWHERE.values()):
        path, name = test.split("::")
        assert f"\ndef {name}(" in (ROOT / "tests" / path).read_text("utf-8"), test
