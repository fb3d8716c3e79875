"""The app's response times, measured in Chromium, and twenty visitors at once."""

import time
from statistics import median
from typing import Any

import valuenet.core as vn
from benchmarks.common import header, line
from tests.browsing import Visitor, chromium, running_app
from valuenet.core.formats.link import to_token

# Each script resolves, with milliseconds, at the first frame after the picture has changed.
ACT = """async (v, action) => {
  const start = performance.now();
  action === "step" ? v.next.click() : v.choose(v.scene.nodes.at(-1).id);
  await new Promise((drawn) => { v.network.once("afterDrawing", drawn); v.network.redraw(); });
  await new Promise(requestAnimationFrame);
  return performance.now() - start;
}"""
AWAIT_PICTURE = """() => {
  const now = () => document.querySelector(".vn")?.dataset.drawn;
  const before = now();
  window.redrawn = new Promise((done) => addEventListener("keydown", () => {
    const start = performance.now();
    const look = () =>
      now() && now() !== before ? done(performance.now() - start) : requestAnimationFrame(look);
    look();
  }, { once: true, capture: true }));
}"""


def nudge(visitor: Visitor, slider: Any, key: str = "ArrowRight") -> float:
    slider.focus()
    visitor.page.evaluate(AWAIT_PICTURE)
    visitor.page.keyboard.press(key)
    late = "new Promise((_, fail) => setTimeout(fail, 10000, 'the picture did not change'))"
    milliseconds = visitor.page.evaluate(f"Promise.race([window.redrawn, {late}])")
    visitor.settle()
    return milliseconds


def response_times(visitor: Visitor) -> None:
    times: dict[str, list[float]] = {"a step": [], "a click": [], "a new budget": []}
    for name in vn.samples():
        visitor.open(f"steps?sample={name}&story=Merging&budget=4")
        times["a step"] += [visitor.viewer(ACT, "step") for _ in range(3)]
        visitor.open(f"?sample={name}&kind=Budget-limited&budget=1")
        times["a click"].append(visitor.viewer(ACT, "click"))
        narrow, wider = (vn.approximate_network(vn.read(name), budget) for budget in (1, 2))
        if narrow.widths != wider.widths:  # else the picture stays the same
            times["a new budget"].append(nudge(visitor, visitor.page.get_by_role("slider").first))
    visitor.open("?sample=dip")
    drawing = nudge(visitor, visitor.page.get_by_role("slider").last, "End")
    times[f"drawing {len(visitor.labels()):,} nodes"] = [drawing]
    header("action", "median ms", "slowest ms")
    for action, values in times.items():
        line(action, round(median(values)), round(max(values)))


def crowd(browser: Any, address: str) -> None:
    problems = [vn.generate("game", seed, n_l=8, n_f=5) for seed in range(20)]
    bounds = [vn.bound(problem, budget=4).bound for problem in problems]
    visitors, start = [Visitor(browser, address) for _ in problems], time.perf_counter()
    for visitor, problem in zip(visitors, problems, strict=True):
        link = f"{address}/?kind=Budget-limited&budget=4&problem={to_token(problem)}"
        visitor.page.evaluate("link => setTimeout(() => location.assign(link))", link)
    faults = 0
    for visitor, problem, bound in zip(visitors, problems, bounds, strict=True):
        visitor.sees(problem.name)
        visitor.sees(f"Bound on the optimum: {bound:g}")
        faults += len(visitor.errors) + visitor.page.get_by_test_id("stAlert").count()
    seconds = time.perf_counter() - start
    print(
        f"\n20 visitors each saw their own problem and bound in {seconds:.0f} s; {faults} errors."
    )


def main() -> None:
    with running_app() as (_, address), chromium() as browser:
        response_times(Visitor(browser, address))
        crowd(browser, address)


if __name__ == "__main__":
    main()
