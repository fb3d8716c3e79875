"""Random visits in Chromium. After each step, the page must equal that of a fresh visit, and its
problem must be the one that a simple model of the history expects."""

import random
import re
from dataclasses import replace
from typing import NamedTuple
from urllib.parse import parse_qsl, urlsplit

import pytest
from browsing import Visitor
from helpers import LENGTH, eventually

import valuenet.core as vn
from valuenet.core.formats.link import from_token, text_in

pytestmark = [pytest.mark.browser, pytest.mark.xdist_group("random visits")]

SAMPLES = ["symmetry", "knapsack", "merging"]
PAGES = ["Overview", "Problem", "Three networks", "Trace an x", "Flow", "Practice"]
TEXT = """# exercise {}
leader
  min  {} x1 - 2 x2 + {} y1 - y2
  s.t. x1 binary; x2 in 0..2
follower
  max  3 y1 + {} y2
  s.t. x1 + 2 x2 + 2 y1 + 3 y2 <= 9  # the room
       y1, y2 in 0..2
"""
ACTIONS = ["type", "mistype", "edit_a_cell", "upload", "choose_a_sample", "switch_ties"]
ACTIONS += ["change_page"] * 3 + ["undo"] * 3 + ["redo", "back", "back", "reload"]
PANELS = """() => {
  const isShown = (element) => element.checkVisibility();
  const all = (selector) => [...document.querySelectorAll(selector)];
  return {
    main: all('[data-testid="stMain"]')[0].innerText,
    sidebar: all('[data-testid="stSidebarUserContent"]')[0].innerText,
    inputs: all("input:not([type=file])").filter(isShown).map((box) => [box.value, box.checked]),
    texts: all("textarea").map((box) => box.value),
    cells: all("canvas").filter(isShown).map((canvas) => canvas.textContent),
    networks: all(".vn").map((picture) => picture.dataset.drawn),
    curve: all(".vn-curve").map((curve) => curve.textContent),
  };
}"""


class State(NamedTuple):
    problem: vn.Problem
    mistyped: str | None = None

    @property
    def sample(self):
        return next((name for name in SAMPLES if vn.read(name) == self.problem), None)


def state_in(address):
    link = dict(parse_qsl(urlsplit(address).query))
    if "sample" not in link and "problem" not in link:
        return None
    problem = vn.read(link["sample"]) if "sample" in link else from_token(link["problem"])
    return State(problem, text_in(link["typed"]) if "typed" in link else None)


class Visit:
    """Each action is taken in the browser, and in the model."""

    def __init__(self, visitor, seed, folder):
        self.visitor, self.random, self.folder = visitor, random.Random(seed), folder
        self.page, self.now = "Overview", State(vn.read("symmetry"))
        self.before, self.undone, self.seen = [], [], {self.now}
        self.entries = [(self.page, self.now)]  # the browser's own history
        self.fresh_panels = {}
        visitor.open("?sample=symmetry&trace=Every+x&flow=In+algebra&practice=Questions")
        visitor.button("Edit").wait_for()

    def changed_to(self, state):
        self.before = [*reversed(self.undone), *self.before, self.now]
        self.now, self.undone = state, []
        self.seen.add(state)

    def visit(self, *pages):
        if self.page not in pages:
            self.go(self.random.choice(pages))
            self.check()

    def go(self, page):
        self.page = page
        self.visitor.go(page)

    def new_text(self):
        return TEXT.format(len(self.seen), *self.random.sample(range(2, 30), 3))

    def enter(self, text):
        self.visit("Overview", "Problem")
        if self.page == "Problem":
            self.visitor.tab("Text")
        elif self.visitor.button("Edit").is_visible():
            self.visitor.button("Edit").click()
        self.visitor.text_box.click()
        self.visitor.paste(text)

    def type(self):
        self.enter(text := self.new_text())
        self.changed_to(State(vn.parse(text, "my problem")))

    def mistype(self):
        self.enter(text := self.new_text().replace("<=", "<"))
        self.changed_to(State(self.now.problem, text))

    def edit_a_cell(self):
        self.visit("Problem")
        self.visitor.tab("Grids")
        old, cost = self.now.problem, 40 + len(self.seen)
        self.visitor.type_cells(1, 0, 2, [str(cost)])
        name = "my problem" if self.now.sample else old.name
        self.changed_to(State(replace(old, c=[cost, *old.c[1:]], name=name, description="")))

    def upload(self):
        self.visit("Problem")
        path = self.folder / f"file{len(self.seen)}.{self.random.choice(['json', 'bilevel'])}"
        vn.write(vn.parse(self.new_text(), path.stem), path)
        self.visitor.upload(path)
        self.changed_to(State(vn.read(path)))

    def choose_a_sample(self):
        name = self.random.choice([name for name in SAMPLES if name != self.now.sample])
        self.visitor.select("Sample", name)
        self.changed_to(State(vn.read(name)))

    def switch_ties(self):
        if not self.now.mistyped:
            self.visitor.page.get_by_text("Pessimistic", exact=True).click()
            old = self.now.problem
            self.changed_to(State(replace(old, pessimistic=not old.pessimistic, description="")))

    def change_page(self):
        self.go(self.random.choice([page for page in PAGES if page != self.page]))

    def undo(self):
        if self.before:
            self.visitor.button("Undo").click()
            self.undone.append(self.now)
            self.now = self.before.pop()

    def redo(self):
        if not self.undone:
            self.undo()
            self.check()
        if self.undone:
            self.visitor.button("Redo").click()
            self.before.append(self.now)
            self.now = self.undone.pop()

    def back(self):
        """Back within a page brings its problem back. Back to another page keeps the problem."""
        if len(self.entries) > 1:
            self.entries.pop()
            page, state = self.entries[-1]
            self.visitor.page.go_back()
            if page == self.page and state != self.now:
                self.changed_to(state)
            self.page = page

    def reload(self):
        self.visitor.page.reload()

    def check_the_problem(self):
        page, state = self.entries[-1]
        if page == self.page and self.now.sample in (None, state.sample):
            self.entries.pop()
        self.entries.append((self.page, self.now))
        self.visitor.sees(re.compile(f"^{self.page}: "))
        eventually(lambda: state_in(self.visitor.page.evaluate("location.href")) == self.now)
        self.visitor.settle()
        buttons = [self.visitor.button(name) for name in ("Undo", "Redo")]
        possible = [bool(self.before), bool(self.undone)]
        eventually(lambda: [button.is_enabled() for button in buttons] == possible)

    def check(self):
        self.check_the_problem()
        page = self.visitor.page
        tabs = page.get_by_role("tab", selected=True).all_inner_texts()
        is_editing = self.visitor.button("Done").is_visible()
        place = page.url, tuple(tabs), is_editing
        if self.fresh_panels.get(place) != page.evaluate(PANELS):
            self.fresh_panels[place] = self.compare_with_a_fresh_visit(*place)

    def compare_with_a_fresh_visit(self, address, tabs, is_editing):
        fresh = Visitor(self.visitor.context, self.visitor.address)
        fresh.open(address.removeprefix(f"{fresh.address}/"))
        for name in tabs:
            fresh.tab(name)
        if is_editing:
            fresh.button("Edit").click()
        try:
            eventually(
                lambda: self.visitor.page.evaluate(PANELS) == fresh.page.evaluate(PANELS), 30
            )
        finally:
            panels = fresh.page.evaluate(PANELS)
            assert self.visitor.page.evaluate(PANELS) == panels
        fresh.page.close()
        return panels


@pytest.mark.parametrize("seed", range(2 * LENGTH))
def test_a_random_visit(visitor, seed, tmp_path):
    visit = Visit(visitor, seed, tmp_path)
    for action in ["type", *visit.random.sample(ACTIONS, len(ACTIONS))]:
        print(action, "on", visit.page)
        getattr(visit, action)()
        visit.check()

    visit.reload()
    visit.check()
    while visit.undone:
        visit.redo()
        visit.check_the_problem()
    reached = {visit.now}
    while visit.before:
        visit.undo()
        visit.check_the_problem()
        reached.add(state_in(visitor.page.url))
    assert reached == visit.seen
