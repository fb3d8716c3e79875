"""How soon an uploaded file has a network, and what a class with one link costs the server."""

import asyncio
import json
import time
from argparse import ArgumentParser
from pathlib import Path
from statistics import median

import psutil
import websockets
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

import valuenet.core as vn
from benchmarks.common import header, line, tree_memory
from tests.support.browsing import Visitor, chromium, profile, running_app
from valuenet.core.formats import stem
from valuenet.core.formats.link import to_token

BUDGET, CLASS = 8, 100
PATIENCE = 120
"""Seconds, after which a connection counts as failed."""


def seconds_to_a_network(visitor: Visitor, path: Path) -> float:
    """From the choice of the files, through the click on Overview, to the drawn picture."""
    visitor.open("problem")
    visitor.tab("Upload")
    files = list(path.parent.glob(f"{stem(path.name)}.*"))
    start = time.perf_counter()
    visitor.page.locator("input[type=file]").set_input_files(files)
    visitor.button("Undo").and_(visitor.page.locator(":enabled")).wait_for()
    visitor.page.get_by_role("link", name="Overview", exact=True).first.click()
    visitor.page.locator(".vn-overview .vn[data-drawn]").wait_for()
    return time.perf_counter() - start


def uploads(paths: list[Path]) -> None:
    """Each file has a new server, on which the visitor has only opened the Problem page."""
    header("file", "upload to first network, s")
    with chromium() as browser:
        context = profile(browser, eyes=False)
        for path in paths:
            with running_app() as (_, address):
                visitor = Visitor(context, address)
                line(stem(path.name), f"{seconds_to_a_network(visitor, path):.1f}")
                visitor.page.close()


def request(query: str, fragment: str = "") -> bytes:
    message = BackMsg()
    message.rerun_script.query_string = query
    message.rerun_script.fragment_id = fragment
    message.rerun_script.is_auto_rerun = bool(fragment)
    return bytes(message.SerializeToString())


def bound_in(message: ForwardMsg) -> float | None:
    """At the budget, if the message is the Overview with that point finished."""
    element = message.delta.new_element
    assert not element.HasField("exception") and not element.HasField("alert"), element
    if "showOverview" not in element.bidi_component.json:
        return None
    frames = json.loads(element.bidi_component.json)["content"]["frames"]
    return next((f["value"] for f in frames if f["budget"] == BUDGET and f["settled"]), None)


async def visit(address: str, query: str, seconds: list[float], bounds: list[float]) -> None:
    """As a browser does: ask for the page, and for its progress as often as the server says. The
    connection stays until the whole class has its bounds.
    """
    start, fragment, interval, bound = time.perf_counter(), "", 0.5, None
    url = f"{address.replace('http', 'ws')}/_stcore/stream"
    options: dict = {"max_size": None, "open_timeout": PATIENCE, "ping_interval": None}
    async with websockets.connect(url, proxy=None, **options) as socket:
        await socket.send(request(query))
        while len(bounds) < CLASS:
            try:
                message = ForwardMsg.FromString(await asyncio.wait_for(socket.recv(), interval))
            except TimeoutError:
                if fragment:
                    await socket.send(request(query, fragment))
                continue
            if message.HasField("navigation"):  # the whole page runs again
                fragment = ""
            if message.HasField("auto_rerun"):
                fragment, interval = message.auto_rerun.fragment_id, message.auto_rerun.interval
            if bound is None and (bound := bound_in(message)) is not None:
                seconds.append(time.perf_counter() - start)
                bounds.append(bound)


async def a_class(server: psutil.Process, address: str, problem: vn.Problem) -> None:
    expected = vn.bound(problem, budget=BUDGET).bound
    query = f"problem={to_token(problem)}&budget={BUDGET}"
    seconds: list[float] = []
    bounds: list[float] = []
    visits = asyncio.gather(*(visit(address, query, seconds, bounds) for _ in range(CLASS)))
    everyone, peak, workers = asyncio.ensure_future(asyncio.wait_for(visits, PATIENCE)), 0, 0
    while not everyone.done():
        peak, workers = max(peak, tree_memory(server)), max(workers, len(server.children()))
        await asyncio.sleep(0.5)
    await everyone
    assert bounds == [expected] * CLASS
    own, times = server.memory_info().rss, (f"{f(seconds):.1f}" for f in (median, max))
    line(problem.name, *times, workers, own // 2**20, peak // 2**20)


def classes() -> None:
    """One after the other on one server, which the first finds new."""
    header("link", "median s", "slowest s", "workers", "server MB", "peak MB with workers")
    problems = [vn.read(name) for name in ("long-climb", "climb", "workshop")]
    problems += [vn.generate("game", seed, n_l=16, n_f=10) for seed in range(3)]
    with running_app() as (server, address):
        for problem in problems:
            asyncio.run(a_class(server, address, problem))


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="MPS files, each beside its AUX file")
    files = parser.parse_args().files
    if files:
        uploads(files)
    else:
        classes()


if __name__ == "__main__":
    main()
