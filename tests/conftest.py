import ctypes
import gc
import json
import os
import signal

import pytest
from browsing import CHROMIUM, Visitor, chromium, expect, profile, running_app

from valuenet.core.cli import main
from valuenet.core.processes.workers import Worker
from valuenet.core.rewriting.forms import kept_form
from valuenet.core.solvers import sizes

UNDER_WINE = os.name == "nt" and hasattr(ctypes.cdll.ntdll, "wine_get_version")


SHORT_VISITS = ["--js-flags=--no-opt --no-maglev --single-threaded-gc"]
"""A test closes its page before optimised JavaScript has repaid the time for compiling it."""


def pytest_collection_finish():
    """Keep the garbage collector from scanning the collected tests and all imports again."""
    gc.freeze()


def pytest_runtest_setup(item):
    if item.get_closest_marker("browser") and not CHROMIUM:
        pytest.skip("no Chromium on PATH or in $CHROMIUM")
    if UNDER_WINE and "cluster" in item.fixturenames:
        pytest.skip("Dask waits for Windows's coarse clock to repeat a time, and Wine's does not")


@pytest.fixture
def run(capfd):
    """Run a command, and return its JSON."""

    def run(*words):
        assert main([*map(str, words), "--json"]) == 0
        return json.loads(capfd.readouterr().out)

    return run


@pytest.fixture
def worker():
    worker = Worker()
    yield worker
    worker.kill()


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with running_app(tmp_path_factory.mktemp("elsewhere")) as started:
        yield started


@pytest.fixture(scope="module")
def browser():
    with chromium(SHORT_VISITS) as started:
        yield started


@pytest.fixture(scope="module")
def context(browser):
    return profile(browser)


@pytest.fixture
def visitor(context, server):
    visitor = Visitor(context, server[1])
    yield visitor
    if not visitor.page.is_closed():
        expect(visitor.page.get_by_test_id("stException")).to_have_count(0)
    visitor.page.close()
    context.set_offline(False)
    assert (visitor.outside, visitor.errors) == ([], [])


@pytest.fixture
def as_large(monkeypatch):
    """Treat every model as large, so that none is solved in exact arithmetic alone."""
    monkeypatch.setattr(sizes, "_SMALL_NONZEROS", -1)


@pytest.fixture(params=["small", "large"])
def either_size(request, monkeypatch):
    if request.param == "large":
        monkeypatch.setattr(sizes, "_SMALL_NONZEROS", -1)
    kept_form.cache_clear()
    yield
    kept_form.cache_clear()


@pytest.fixture
def ctrl_c():
    """A shell makes its background jobs ignore that signal."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield lambda *_: signal.raise_signal(signal.SIGINT)
    signal.signal(signal.SIGINT, before)
