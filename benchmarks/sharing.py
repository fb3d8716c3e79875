r"""Measure the load when a class opens one link, or the time from an upload to its first network.

    python -m benchmarks.sharing

Without files, the script opens 100 connections to one link, and times each until it has the
Overview's bound at budget 8. The connections use Streamlit's protocol and draw nothing, but they
share the server's cores. Six classes follow each other on one server, so the first class finds it
newly started. No connection had an error in the recorded run.

    python -m benchmarks.sharing miplib/lseu-0.5.mps.gz miplib/p0201-0.5.mps.gz \
        miplib/p0282-0.5.mps.gz miplib/p0548-0.9.mps.gz miplib/stein45-0.5.mps.gz \
        wide/CCLW_n45_m2.mps.gz wide/DCS_100_12.mps.gz

With files, the script uploads each file to a new server in Chromium. The time runs from the choice
of the file, through a click on Overview, to the first drawn network.
"""

import asyncio
import json
import time
from pathlib import Path
from statistics import median

import psutil
import websockets
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

import valuenet.core as vn
from benchmarks.common import header, line, script_parser, tree_memory
from tests.support.browsing import Visitor, chromium, profile, running_app
from valuenet.core.formats import stem
from valuenet.core.formats.link import to_token

BUDGET, CLASS_SIZE = 8, 100
TIMEOUT = 120
"""Seconds after which a connection counts as failed."""


def seconds_to_a_network(visitor: Visitor, path: Path) -> float:
    """Upload an instance, open the Overview, and return the seconds until its network is drawn."""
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
    """Print the seconds from upload to first network for each file, each on a new server."""
    header("file", "upload to first network, s")
    with chromium() as browser:
        context = profile(browser, eyes=False)
        for path in paths:
            with running_app() as (_, address):
                visitor = Visitor(context, address)
                line(stem(path.name), f"{seconds_to_a_network(visitor, path):.1f}")
                visitor.page.close()


def request(query: str, fragment: str = "") -> bytes:
    """Return the message with which a browser asks Streamlit to run a page, or one fragment of
    it.
    """
    message = BackMsg()
    message.rerun_script.query_string = query
    message.rerun_script.fragment_id = fragment
    message.rerun_script.is_auto_rerun = bool(fragment)
    return bytes(message.SerializeToString())


def bound_in(message: ForwardMsg) -> float | None:
    """Return the bound at `BUDGET` if the message holds an Overview with that bound final, or
    None.
    """
    element = message.delta.new_element
    assert not element.HasField("exception") and not element.HasField("alert"), element
    if "showOverview" not in element.bidi_component.json:
        return None
    frames = json.loads(element.bidi_component.json)["content"]["frames"]
    return next((f["value"] for f in frames if f["budget"] == BUDGET and f["settled"]), None)


async def visit(address: str, query: str, seconds: list[float], bounds: list[float]) -> None:
    """Act as one browser, and append its waiting time to `seconds` and its bound to `bounds`.

    The visitor requests the page, and then requests updates as often as the server asks. The
    connection stays open until all visitors have their bounds.
    """
    start, fragment, interval, bound = time.perf_counter(), "", 0.5, None
    url = f"{address.replace('http', 'ws')}/_stcore/stream"
    options: dict = {"max_size": None, "open_timeout": TIMEOUT, "ping_interval": None}
    async with websockets.connect(url, proxy=None, **options) as socket:
        await socket.send(request(query))
        while len(bounds) < CLASS_SIZE:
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


async def measure_class(server: psutil.Process, address: str, problem: vn.Problem) -> None:
    """Send a class of visitors to one problem's link. Print their waiting times and the server's
    load.
    """
    expected = vn.bound(problem, budget=BUDGET).bound
    query = f"problem={to_token(problem)}&budget={BUDGET}"
    seconds: list[float] = []
    bounds: list[float] = []
    visits = asyncio.gather(*(visit(address, query, seconds, bounds) for _ in range(CLASS_SIZE)))
    everyone, peak, workers = asyncio.ensure_future(asyncio.wait_for(visits, TIMEOUT)), 0, 0
    while not everyone.done():
        peak, workers = max(peak, tree_memory(server)), max(workers, len(server.children()))
        await asyncio.sleep(0.5)
    await everyone
    assert bounds == [expected] * CLASS_SIZE
    own, times = server.memory_info().rss, (f"{f(seconds):.1f}" for f in (median, max))
    line(problem.name, *times, workers, own // 2**20, peak // 2**20)


def classes() -> None:
    """Measure six classes in turn on one server. The first class finds the server newly started."""
    header("link", "median s", "slowest s", "workers", "server MB", "peak MB with workers")
    problems = [vn.read(name) for name in ("long-climb", "climb", "workshop")]
    problems += [vn.generate("game", seed, n_l=16, n_f=10) for seed in range(3)]
    with running_app() as (server, address):
        for problem in problems:
            asyncio.run(measure_class(server, address, problem))


def main() -> None:
    parser = script_parser(__doc__)
    parser.add_argument(
        "files", nargs="*", type=Path, help="MPS files to upload, each beside its AUX file"
    )
    files = parser.parse_args().files
    if files:
        uploads(files)
    else:
        classes()


if __name__ == "__main__":
    main()
