"""The app's response times, measured in Chromium, and twenty visitors at once."""

import time
from collections.abc import Callable
from functools import partial
from statistics import median
from typing import Any

import valuenet.core as vn
from benchmarks.common import header, line
from tests.support.browsing import Visitor, chromium, profile, running_app
from valuenet.core.figures.screens.overview import BUDGETS
from valuenet.core.formats.link import to_token
from valuenet.core.problem.words import signed
from valuenet.core.study.titles import in_words

PAUSE = 400
"""Milliseconds between moves, so that the server's answer to one may meet the next."""
BETWEEN_KEYS = 150
"""Milliseconds between two keys of one edit."""

# It resolves with the milliseconds from a key or a button to the end of the frame that shows the
# result. A task that is queued in an animation frame runs after that frame is painted.
WATCH = """(event) => {
  window.redrawn = new Promise((done) => addEventListener(event, ({ timeStamp }) => {
    const stop = () => done(performance.now() - timeStamp);
    setTimeout(() => requestAnimationFrame(() => setTimeout(stop)));
  }, { once: true, capture: true }));
}"""
# It puts the caret behind the leader's objective. It resolves with the milliseconds from the next
# key until the new problem's network is painted, and until its whole curve and its optimum are.
BEFORE_AN_EDIT = """() => {
  const { overview } = document.querySelector(".vn-overview");
  const { box } = overview.editor;
  const end = box.value.indexOf("\\n  s.t.");
  box.setSelectionRange(end, end);
  window.redrawn = new Promise((done) => box.addEventListener("input", ({ timeStamp }) => {
    let network;
    const look = () => {
      const { data, budget, picture } = overview;
      const isCurrent = overview.editor.data.text === box.value;
      const frame = isCurrent && data.frames.find((each) => each.budget === budget);
      const now = performance.now() - timeStamp;
      if (frame && picture.dataset.drawn.startsWith(frame.picture.digest)) network ??= now;
      if (network && data.frames.length === data.budgets.length && data.optimum.settled)
        done([network, now]);
      else requestAnimationFrame(() => setTimeout(look));
    };
    look();
  }, { once: true }));
}"""
SHOWS_ITS_BUDGET = """() => {
  const { data, budget, picture } = document.querySelector(".vn-overview").overview;
  const frame = data.frames.find((each) => each.budget === budget);
  return picture.dataset.drawn.startsWith(frame.picture.digest);
}"""


def timed(visitor: Visitor, event: str, action: Callable[[], Any]) -> float:
    visitor.page.evaluate(WATCH, event)
    action()
    return visitor.page.evaluate("window.redrawn")


def slider_times(visitor: Visitor, name: str) -> list[float]:
    """Up through every budget and down again, once the sweep is done."""
    visitor.open(f"?sample={name}&budget=1")
    times = []
    for key in ["ArrowRight"] * (len(BUDGETS) - 1) + ["ArrowLeft"] * (len(BUDGETS) - 1):
        times.append(timed(visitor, "keydown", partial(visitor.slide, key)))
        assert visitor.page.evaluate(SHOWS_ITS_BUDGET)
        visitor.page.wait_for_timeout(PAUSE)
    return times


def response_times(visitor: Visitor) -> None:
    header("sample", "slider: median ms", "slowest ms", "a step begins: slowest ms")
    for name in vn.samples():
        if vn.read(name).continuous_linking:  # it has no network, and so no slider
            continue
        moves = slider_times(visitor, name)
        visitor.open(f"steps?sample={name}&story=Merging&budget=4")
        steps = [timed(visitor, "click", visitor.button("Next ▶").click) for _ in range(2)]
        line(name, round(median(moves)), round(max(moves)), round(max(steps)))


def edit_time(visitor: Visitor, text: str) -> list[float]:
    """Add the text to the leader's objective. Return the times of the network and of the rest."""
    visitor.page.evaluate(BEFORE_AN_EDIT)
    visitor.page.keyboard.insert_text(text)
    times = visitor.page.evaluate("window.redrawn")
    visitor.settle()
    return times


def edit_times(visitor: Visitor) -> None:
    """Each sample's leader gets a constant, five times. The first edit comes as soon as the page
    has settled. A last edit has two keys, and is timed from the second.
    """
    titles = "network: median s", "slowest s", "after a second key, s"
    header("sample", *titles, "whole curve and optimum, slowest s")
    for name in vn.samples():
        if vn.read(name).continuous_linking:
            continue
        visitor.open(f"?sample={name}&budget=3")
        visitor.button("Edit").click()
        times = [edit_time(visitor, f" + {constant}") for constant in "12345"]
        networks, wholes = zip(*times, strict=True)
        visitor.page.keyboard.type("0")
        visitor.page.wait_for_timeout(BETWEEN_KEYS)
        second_key = edit_time(visitor, "0")[0]
        figures = median(networks), max(networks), second_key, max(wholes)
        line(name, *(f"{each / 1000:.2f}" for each in figures))


def crowd(browser: Any, address: str) -> None:
    problems = [vn.generate("game", seed, n_l=8, n_f=5) for seed in range(20)]
    bounds = [vn.bound(problem, budget=4).bound for problem in problems]
    visitors = [Visitor(profile(browser, eyes=False), address) for _ in problems]
    start = time.perf_counter()
    for visitor, problem in zip(visitors, problems, strict=True):
        query = f"kind=Budget-limited&best_here=True&budget=4&problem={to_token(problem)}"
        link = f"{address}/networks?{query}"
        visitor.page.evaluate("link => setTimeout(() => location.assign(link))", link)
    faults = 0
    for visitor, problem, bound in zip(visitors, problems, bounds, strict=True):
        visitor.sees(in_words(problem.name))
        visitor.sees(f"Bound on the optimum: {signed(bound)}")
        faults += len(visitor.errors) + visitor.page.get_by_test_id("stAlert").count()
    seconds = time.perf_counter() - start
    print(
        f"\n20 visitors each saw their own problem and bound in {seconds:.0f} s; {faults} errors."
    )


def main() -> None:
    with running_app() as (_, address), chromium() as browser:
        response_times(Visitor(profile(browser, eyes=False), address))
        edit_times(Visitor(profile(browser, eyes=False), address))
        crowd(browser, address)


if __name__ == "__main__":
    main()
