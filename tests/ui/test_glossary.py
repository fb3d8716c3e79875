"""A term of the glossary is underlined where it first appears, and shows its definition."""

import pytest
from browsing import expect

import valuenet.core as vn
from valuenet.core import glossary

pytestmark = [pytest.mark.browser, pytest.mark.xdist_group("glossary")]
UNDERLINED = "[...(CSS.highlights.get('vn-term') ?? [])]"


def underlined(page):
    return page.evaluate(f"{UNDERLINED}.map(range => range.toString().toLowerCase())")


def wait_for_underline(page, word):
    """Return the middle of the underlined word, and the text that precedes it in its paragraph."""
    script = f"""word => {{
      const range = {UNDERLINED}.find(range => range.toString().toLowerCase() === word);
      if (!range) return false;
      const box = range.getClientRects()[0];
      const before = new Range();
      before.setStart(range.startContainer.parentElement.closest("p, div"), 0);
      before.setEnd(range.startContainer, range.startOffset);
      return [box.x + box.width / 2, box.y + box.height / 2, before.toString()];
    }}"""
    return page.wait_for_function(script, arg=word).json_value()


def test_only_the_first_mention_is_underlined_and_it_shows_the_definition(visitor):
    visitor.open("tour")
    page, tip = visitor.page, visitor.page.locator(".vn-definition")
    x, y, before = wait_for_underline(page, "leader")
    assert before == "A " and underlined(page).count("leader") == 1
    expect(tip).to_be_hidden()
    page.mouse.move(x, y)
    expect(tip).to_be_visible()
    expect(tip).to_have_text(glossary.definition("leader"))
    page.mouse.move(x, y - 60)
    expect(tip).to_be_hidden()

    assert "high-point relaxation" in underlined(page)
    visitor.button("Next stop →").click()
    wait_for_underline(page, "state")
    assert "high-point relaxation" not in underlined(page)


def test_the_description_of_a_sample_is_explained_too(visitor):
    visitor.open("trace?sample=merging")
    *_, before = wait_for_underline(visitor.page, "tightest corner")
    assert before.startswith("The paper's Example 5")


def test_the_editors_of_the_problem_page_are_not_explained_as_terms(visitor):
    visitor.open("problem?sample=three-shops")
    visitor.tab("Grids")
    wait_for_underline(visitor.page, "leader")
    assert "grids" in visitor.page.get_by_test_id("stMain").inner_text()
    assert not {"grid", "grids"} & set(underlined(visitor.page))


def test_a_lesson_explains_the_terms_of_the_screen_that_is_open(visitor, tmp_path):
    (path,) = vn.lesson(vn.read("symmetry"), tmp_path / "lesson.html")
    page = visitor.page
    page.goto(path.as_uri())
    wait_for_underline(page, "follower")
    visitor.button("Flow model").click()
    x, y, _ = wait_for_underline(page, "budget-limited network")
    page.mouse.click(x, y)
    expect(page.locator(".vn-definition")).to_have_text(
        glossary.definition("budget-limited network")
    )
