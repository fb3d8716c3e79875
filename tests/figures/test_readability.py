"""What eyes would check, on each page with a network. `eyes.js` does the looking."""

import pytest
from browsing import Visitor, profile
from helpers import SHARED, eventually, needs_shared

import valuenet.core as vn
from valuenet.core.formats.link import to_token

pytestmark = [pytest.mark.browser, pytest.mark.xdist_group("readability")]
FILES = ["miplib/p0033-0.5.mps.gz", "interdiction/K5020W01.KNP.mps", "general/bmilplib_10_1.mps"]
STEPS = """async (v) => {
  const { steps } = v.player;
  const faults = [];
  for (let step = 0; step < steps.length; step += Math.ceil(steps.length / 12)) {
    v.player.tell(step);
    await v.draw(false);
    faults.push(...eyes.faults().map((fault) => `step ${step + 1}: ${fault}`));
  }
  return faults;
}"""
BUDGETS = """() => {
  const { overview } = document.querySelector(".vn-overview");
  return overview.data.budgets.flatMap((budget) => {
    overview.setBudget(budget);
    return eyes.faults().map((fault) => `budget ${budget}: ${fault}`);
  });
}"""


@pytest.mark.parametrize(
    "name", [*vn.samples(), *(pytest.param(file, marks=needs_shared) for file in FILES)]
)
def test_every_picture_can_be_read(visitor, name):
    problem = vn.gridded(vn.read(SHARED / name if name in FILES else name))
    query = f"?budget=4&problem={to_token(problem)}"
    visitor.open(f"{query}&time_limit=10")
    assert visitor.faults() == [] and visitor.page.evaluate(BUDGETS) == []
    for kind in ("State-based", "Reduced") if name not in FILES else ():
        visitor.button(kind).click()
        visitor.sees("the budget does not change it")
        assert visitor.faults() == [], kind
    visitor.open(f"networks{query}")  # with the usual time, so that a busy machine draws the same
    assert visitor.faults() == []
    for page in ("Trace an x", "Flow"):
        visitor.go(page)
        assert visitor.faults() == [], page
    visitor.go("Step through")
    for story in ("Construction", "Reduction", "Merging", "Splitting"):
        if story != "Construction":
            visitor.pick(story)
        if "K5020" in name and story in ("Construction", "Reduction"):
            visitor.sees("Step through merging under a budget")
        else:
            assert visitor.viewer(STEPS) == [], story


def test_a_message_above_a_picture_leaves_its_terminals_in_view(visitor):
    visitor.open("trace?sample=merging")
    visitor.page.get_by_test_id("stHeading").evaluate("title => title.style.paddingTop = '90px'")
    box = visitor.page.locator(".vn").bounding_box
    assert eventually(lambda: box()["y"] > 300 and box()["y"] + box()["height"] <= 769)
    assert eventually(lambda: visitor.faults() == [])


def test_a_shared_link_on_a_phone(browser, server):
    visitor = Visitor(profile(browser, size=(390, 750), scheme="dark"), server[1])
    visitor.open("?sample=climb&kind=Budget-limited&budget=4&merge=paper")
    assert visitor.page.get_by_role("heading", name="climb").bounding_box()["y"] < 150
    assert visitor.faults() == [] and visitor.numbers() == ["0", "14", "19"]
    visitor.context.close()


def test_the_eyes_see_a_fault(visitor):
    visitor.open()
    visitor.viewer("v => v.pictures[0].network.moveTo({ scale: 0.5 })")
    visitor.viewer("v => v.pictures[0].repaint()")
    assert any("too small" in fault for fault in visitor.faults())
    visitor.viewer("v => v.pictures[0].network.moveTo({ scale: 3 })")
    visitor.viewer("v => v.pictures[0].repaint()")
    assert any("out of view" in fault for fault in visitor.faults())
