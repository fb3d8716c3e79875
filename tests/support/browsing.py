"""Start the app and drive it in Chromium. Shared by the browser tests and benchmarks."""

import os
import secrets
import shutil
import socket
import sys
import time
import urllib.request
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
from playwright.sync_api import TimeoutError as BrowserTimeout
from playwright.sync_api import expect, sync_playwright

BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
"""The first is Chromium without its windows, and takes a quarter less time."""
CHROMIUM = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, BROWSERS)), None)
FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
FLAGS += ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost"]
TOKEN = secrets.token_hex()
expect.set_options(timeout=60_000)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def running_app(folder=None, port=None):
    """The server's process and its address."""
    command = [sys.executable, "-m", "valuenet.core.cli", "app", "--server.headless=true"]
    with _serving(command, "--server.port", folder, port=port) as started:
        yield started


@contextmanager
def running_jupyterlab(folder):
    """With settings of its own, and with no look for news or updates."""
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root"]
    command += [f"--IdentityProvider.token={TOKEN}", "--LabApp.extension_manager=readonly"]
    command += ["--LabApp.news_url=None", "--ServerApp.log_level=ERROR"]
    command += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    own = {f"JUPYTER_{kind}_DIR": str(folder / kind) for kind in ("CONFIG", "DATA", "RUNTIME")}
    with _serving(command, "--port", folder, os.environ | own) as (process, address):
        try:
            yield address
        finally:
            for kernel in process.children():
                kernel.kill()


@contextmanager
def _serving(command, port_flag, folder, environment=None, port=None):
    port = port or free_port()
    process = psutil.Popen([*command, f"{port_flag}={port}"], cwd=folder, env=environment)
    address = f"http://localhost:{port}"
    try:
        for _ in range(300):
            try:
                urllib.request.build_opener(urllib.request.ProxyHandler({})).open(address).close()
                break
            except OSError:
                time.sleep(0.1)
        yield process, address
    finally:
        process.kill()
        process.wait()


@contextmanager
def chromium(more_flags=()):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=[*FLAGS, *more_flags])
        yield browser
        browser.close()


def profile(browser, size=(1366, 768), scheme="light", eyes=True):
    """A fresh browser profile. Tests share one, since its cache halves the time of a visit."""
    viewport = {"width": size[0], "height": size[1]}
    context = browser.new_context(viewport=viewport, color_scheme=scheme)
    if eyes:
        context.add_init_script(path=Path(__file__).with_name("eyes.js"))
    return context


class Visitor:
    """One new tab. No name but localhost resolves, and requests that would leave are noted."""

    def __init__(self, context, address):
        self.context, self.address, self.outside, self.errors = context, address, [], []
        self.page = context.new_page()
        self.page.set_default_timeout(60_000)
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("request", self._note)

    def _note(self, request):
        if not request.url.startswith((self.address, "blob:", "data:", "file:")):
            self.outside.append(request.url)

    def open(self, path=""):
        self.page.goto(f"{self.address}/{path}")
        self.page.get_by_test_id("stHeading").first.wait_for()
        self.settle()

    def settle(self):
        """Wait until the page's script and its jobs have finished."""
        for _ in range(2):
            self.page.wait_for_timeout(250)
            self.page.locator('[data-test-script-state="notRunning"]').wait_for()
            expect(self.button("Cancel")).to_have_count(0)
        expect(self.page.get_by_test_id("stSkeleton").filter(visible=True)).to_have_count(0)

    def go(self, title):
        """By the menu, in which some pages are under a heading."""
        header, role = self.page.get_by_test_id("stHeader"), "link"
        if title not in ("Overview", "Tour", "Problem"):
            group = "Results" if title in ("Bounds", "Solve", "Study") else "Networks"
            header.get_by_text(group, exact=True).click()
            role = "menuitem"
        self.page.get_by_role(role, name=title, exact=True).first.click()
        self.settle()

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def pick(self, name):
        self.page.get_by_test_id("stButtonGroup").get_by_text(name, exact=True).click()
        self.settle()

    def select(self, label, option):
        """Choose an option of a box, which may be in the sidebar's closed "Advanced" section."""
        box = self.page.get_by_role("combobox", name=label, include_hidden=True)
        box.wait_for(state="attached")
        closed = self.page.locator(".st-key-advanced details:not([open])", has_text=label)
        if closed.count():
            closed.locator("summary").click()
        wanted = self.page.get_by_role("option", name=option, exact=True)
        for _ in range(20):  # The list closes again if the sidebar is still moving.
            self.page.wait_for_timeout(300)
            if not wanted.count():
                box.click()
            with suppress(BrowserTimeout):
                wanted.click(timeout=3000)
                break
        else:
            raise AssertionError(f"{label} has no option {option}")
        self.settle()

    def faults(self):
        """What eyes would find wrong with the pictures on the page."""
        self.page.locator(".vn[data-drawn]").first.wait_for()
        return self.page.evaluate("eyes.faults()")

    def slide(self, key):
        """Press a key on the Overview's slider."""
        self.page.get_by_role("slider", name="Budget").press(key)

    def numbers(self):
        return self.page.locator(".vn-numbers b").all_inner_texts()

    def sees(self, text):
        expect(self.page.get_by_text(text).first).to_be_visible()

    def viewer(self, script, argument=None):
        """Run `script` with the page's viewer, once that stands still, and the argument."""
        picture = self.page.locator(".vn[data-drawn]").first
        return picture.evaluate(f"(root, argument) => ({script})(root.viewer, argument)", argument)

    def labels(self, pane=0):
        """Of all nodes, in order. A node that is drawn as a dot has an empty one."""
        script = (
            "(v, k) => [...v.pictures[k].boxes.keys()].map(id => v.pictures[k].nodes.get(id).label)"
        )
        return self.viewer(script, pane)

    def ringed(self):
        return self.viewer("v => v.pictures.map(picture => [...picture.pointed].sort())")

    def _at_node(self, node, pane):
        script = """(v, [id, k]) => {
          const { network } = v.pictures[k];
          return network.canvasToDOM(network.getPosition(id));
        }"""
        return self.page.locator(".vn canvas").nth(pane), self.viewer(script, [node, pane])

    def click_node(self, node, pane=0):
        canvas, place = self._at_node(node, pane)
        canvas.click(position=place)

    def point_at(self, node, pane=0):
        canvas, place = self._at_node(node, pane)
        canvas.hover(position=place)

    def click_point(self, index):
        point = self.page.locator(".js-plotly-plot").first.locator(".point").nth(index)
        box = point.bounding_box()
        self.page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, steps=4)
        self.page.wait_for_timeout(300)
        self.page.mouse.down()
        self.page.mouse.up()

    def type_cells(self, grid, row, column, texts):
        """Type along a row of a grid, without waiting for the app between cells."""
        self.page.get_by_test_id("stDataFrame").nth(grid).click(
            position={"x": 20, "y": 52 + 35 * row}
        )
        for text, moves in zip(texts, [column] + [1] * len(texts), strict=False):
            for _ in range(moves):
                self.page.keyboard.press("ArrowRight", delay=80)
            self.page.keyboard.press("Enter", delay=80)
            self.page.locator(".gdg-input").fill(text)
            self.page.keyboard.press("Enter", delay=150)
            self.page.keyboard.press("ArrowUp", delay=150)
        self.settle()

    def tab(self, name):
        self.page.get_by_role("tab", name=name).click()
        self.settle()

    @property
    def text_box(self):
        return self.page.get_by_role("textbox", name="The problem as text")

    def paste(self, text):
        """Over all that the focused box holds."""
        self.context.grant_permissions(["clipboard-read", "clipboard-write"])
        self.page.evaluate("text => navigator.clipboard.writeText(text)", text)
        self.page.keyboard.press("Control+a")
        self.page.keyboard.press("Control+v")

    def upload(self, *paths):
        self.tab("Upload")
        self.page.locator("input[type=file]").set_input_files(paths)
        self.settle()
