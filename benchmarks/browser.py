"""Measure the app's response times in Chromium, and test 20 visitors at once.

    python -m benchmarks.browser

Chromium runs headless at 1366×768 pixels, without a graphics card. It shares the server's cores.

Slider: once the Overview has its bounds, the slider moves up through all budgets and down again.
Each move is timed from the key press to the end of the frame that shows the new picture. The button
"Next" on the Step through page is timed to the first frame of its animation.

Edits: each sample is edited five times on the Overview at budget 3, and each edit is timed from the
key press. The first edit of the first sample is also the first on a new server. The editor sends an
edit's first key at once and delays a key that follows quickly, so a last edit of two keys is timed
once, from its second key. The target for the network is 0.6 s. The sample `workshop` is closest to
that target, because its first three budgets take 0.3 to 0.4 s to compute. In other runs its median
was up to 0.8 s.

Visitors: 20 browser profiles open one server at once, each with its own problem. In the recorded
run, all showed their own problem and bound within 46 s, with no error.
"""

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
"""Milliseconds between slider moves. The server's reply to one move may arrive during the next."""
BETWEEN_KEYS = 150
"""Milliseconds between two keys of one edit."""

# This script sets `window.redrawn` to a promise of the milliseconds from a key press or click to
# the end of the frame that shows the result. A task that is queued in an animation frame runs after
# that frame is painted.
WATCH = """(event) => {
  window.redrawn = new Promise((done) => addEventListener(event, ({ timeStamp }) => {
    const stop = () => done(performance.now() - timeStamp);
    setTimeout(() => requestAnimationFrame(() => setTimeout(stop)));
  }, { once: true, capture: true }));
}"""
# This script puts the caret after the leader's objective, and sets `window.redrawn` to a promise of
# two times in milliseconds. Both start at the next key press. The first ends when the new network
# is painted, and the second when the complete curve and the optimum are shown.
BEFORE_AN_EDIT = """() => {
  const { overview } = document.querySelector(".vn-overview");
  const { box } = overview.editor;
  const end = box.value.indexOf("\\n  s.t.");
  box.setSelectionRange(end, end);
  window.redrawn = new Promise((done) => box.addEventListener("input", ({ timeStamp }) => {
    let network;
    const check = () => {
      const { data, budget, picture } = overview;
      const isCurrent = overview.editor.data.text === box.value;
      const frame = isCurrent && data.frames.find((each) => each.budget === budget);
      const now = performance.now() - timeStamp;
      if (frame && picture.dataset.drawn.startsWith(frame.picture.digest)) network ??= now;
      if (network && data.frames.length === data.budgets.length && data.optimum.settled)
        done([network, now]);
      else requestAnimationFrame(() => setTimeout(check));
    };
    check();
  }, { once: true }));
}"""
SHOWS_ITS_BUDGET = """() => {
  const { data, budget, picture } = document.querySelector(".vn-overview").overview;
  const frame = data.frames.find((each) => each.budget === budget);
  return picture.dataset.drawn.startsWith(frame.picture.digest);
}"""


def timed(visitor: Visitor, event: str, action: Callable[[], Any]) -> float:
    """Do `action`, and return the milliseconds from the browser's `event` to the next painted
    frame.
    """
    visitor.page.evaluate(WATCH, event)
    action()
    return visitor.page.evaluate("window.redrawn")


def slider_times(visitor: Visitor, name: str) -> list[float]:
    """Move a sample's slider up through all budgets and down again. Return each move's
    milliseconds.
    """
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
        if vn.read(name).continuous_linking:  # such a sample has no network and no slider
            continue
        moves = slider_times(visitor, name)
        visitor.open(f"steps?sample={name}&story=Merging&budget=4")
        steps = [timed(visitor, "click", visitor.button("Next ▶").click) for _ in range(2)]
        line(name, round(median(moves)), round(max(moves)), round(max(steps)))


def edit_time(visitor: Visitor, text: str) -> list[float]:
    """Add `text` to the leader's objective, and return two times in milliseconds.

    The first time ends when the network is drawn, and the second when the curve and the optimum are
    complete.
    """
    visitor.page.evaluate(BEFORE_AN_EDIT)
    visitor.page.keyboard.insert_text(text)
    times = visitor.page.evaluate("window.redrawn")
    visitor.settle()
    return times


def edit_times(visitor: Visitor) -> None:
    """Print the app's response times when constants are added to each sample's leader objective.

    The first of five edits comes as soon as the page has finished loading. A sixth edit has two
    keys, and is timed from the second key.
    """
    titles = "network: median s", "slowest s", "after a second key, s"
    header("sample", *titles, "complete curve and optimum, slowest s")
    for name in vn.samples():
        if vn.read(name).continuous_linking:
            continue
        visitor.open(f"?sample={name}&budget=3")
        visitor.button("Edit").click()
        times = [edit_time(visitor, f" + {constant}") for constant in "12345"]
        networks, curves = zip(*times, strict=True)
        visitor.page.keyboard.type("0")
        visitor.page.wait_for_timeout(BETWEEN_KEYS)
        second_key = edit_time(visitor, "0")[0]
        figures = median(networks), max(networks), second_key, max(curves)
        line(name, *(f"{each / 1000:.2f}" for each in figures))


def simultaneous_visitors(browser: Any, address: str) -> None:
    """Open 20 different problems at once, and print how long it takes until all show their
    bound.
    """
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
        simultaneous_visitors(browser, address)


if __name__ == "__main__":
    main()
