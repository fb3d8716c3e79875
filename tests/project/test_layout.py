"""What docs/architecture.md says of the tree, and what `help` says of the public API."""

import ast
import graphlib
import inspect
import re

import pytest
from helpers import ROOT

import valuenet.core as vn

CORE = ROOT / "core"
SOURCES = sorted(CORE.rglob("*.py"))
BOTTOM_UP = [
    "errors",
    "limits",
    "glossary",
    "above",
    "arithmetic",
    "processes",
    "solvers",
    "problem",
]
BOTTOM_UP += ["rewriting", "formats"]
BOTTOM_UP += ["follower", "network", "cuts", "results", "bounds", "exact", "curves", "api"]
BOTTOM_UP += ["responses", "variations"]
BOTTOM_UP += ["study", "views", "figures", "lessons", "explorers", "cli", "public", "__init__"]


def imported_parts(path):
    """The files and folders directly under core/ that this file imports from."""
    package = path.relative_to(CORE).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            above = package[: len(package) - node.level + 1]
            for name in node.names:
                yield [*above, *(node.module or name.name).split(".")][0]


@pytest.mark.slow
def test_imports_run_one_way():
    upward = [
        f"{path.relative_to(CORE)} imports {part}"
        for path in SOURCES
        for part in imported_parts(path)
        if BOTTOM_UP.index(part) > BOTTOM_UP.index(path.relative_to(CORE).with_suffix("").parts[0])
    ]
    assert upward == []


def imported_files(path):
    """The files that this file imports, also inside a function or for type checkers."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            module = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            for name in node.names:
                inner = module / name.name
                files = [inner.with_suffix(".py"), inner / "__init__.py"]
                files += [module.with_suffix(".py"), module / "__init__.py"]
                yield next(file for file in files if file in SOURCES)


@pytest.mark.slow
def test_no_files_import_each_other_in_a_cycle():
    imports = {path: set(imported_files(path)) for path in SOURCES}
    graphlib.TopologicalSorter(imports).prepare()  # Its error lists the files of a cycle.


def test_the_folders_of_the_exact_solver_import_one_way():
    folders = ["checking", "structure", "search", "general", "special", "prices", "portfolio"]
    for k, folder in enumerate(folders):
        for path in (CORE / "exact" / folder).rglob("*.py"):
            dots = len(path.relative_to(CORE / "exact").parts)
            imported = re.findall(rf"from \.{{{dots}}}(\w+)", path.read_text("utf-8"))
            assert set(imported) <= set(folders[: k + 1]), path


def test_an_init_file_only_exports():
    for path in CORE.rglob("__init__.py"):
        _, *statements = ast.parse(path.read_text("utf-8")).body
        for statement in statements:
            is_export = ast.unparse(statement).startswith(("from ", "__all__ = ["))
            assert is_export, f"{path}, line {statement.lineno}"


@pytest.mark.slow
def test_no_tolerance_is_a_bare_number():
    bare = [
        f"{path.relative_to(CORE)}, line {node.lineno}"
        for path in SOURCES
        if "figures" not in path.parts
        for function in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(function, ast.FunctionDef)
        for statement in function.body
        for node in ast.walk(statement)
        if isinstance(node, ast.Constant) and isinstance(node.value, float) and node.value % 1
    ]
    assert bare == []


def test_type_checkers_see_the_public_names():
    stub = (CORE / "__init__.pyi").read_text("utf-8")
    seen = {name: module for module, name in re.findall(r"from \.(\S+) import (\w+) as \2", stub)}
    homes = {name: getattr(vn, name).__module__ for name in vn.__all__}
    assert {name: f"valuenet.core.{module}" for name, module in seen.items()} == homes


@pytest.mark.parametrize("name", [name for name in vn.__all__ if not name.endswith("Error")])
def test_help_explains_each_argument_and_field(name):
    item = getattr(vn, name)
    text = inspect.getdoc(item)
    if "Attributes:" in text and "Args:" not in text:  # a result: users do not make one
        row = re.search(rf"\| `{name}` \|(.*)", (ROOT / "docs" / "library.md").read_text("utf-8"))[
            1
        ]
        wanted = set(re.findall(r"`([a-z_]+)`", row))
    else:
        wanted = set(inspect.signature(item).parameters)
        assert "Raises:" in text or not wanted
    assert wanted <= set(re.findall(r"^    (\w+): ", text, re.MULTILINE))
    assert "Returns:" in text or inspect.isclass(item)


@pytest.mark.parametrize("function", [vn.sweep, vn.smallest_budget])
def test_a_sweep_has_the_options_of_a_bound(function):
    ours, bounds = inspect.signature(function).parameters, inspect.signature(vn.bound).parameters
    for name in ("merge", "order", "strengthen", "rounds", "lp", "solver"):
        assert ours[name] == bounds[name]
