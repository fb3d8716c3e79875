"""The notebook's widgets: their data, and their slider in a real JupyterLab."""

import nbformat
import pytest
import traitlets
from browsing import TOKEN, Visitor, expect, profile, running_jupyterlab
from families import random_problem
from helpers import near, seeds
from oracle import Oracle

import valuenet.core as vn

CELLS = [
    "import valuenet.core as vn\nwidget = vn.explorer(vn.read('climb'), 1)\nwidget",
    "vn.side_by_side(vn.read('symmetry'), 2)",
    "vn.step_through(vn.read('merging'), 'merging')",
    "print('the budget is', widget.budget)\nwidget.budget = 3",
]


@pytest.mark.parametrize("seed", seeds(12))
def test_the_three_numbers_agree_with_brute_force(seed):
    problem = random_problem(seed, integers=seed % 2)
    screen, optimum = vn.explorer(problem, 1, budgets=[2, 4])._data, Oracle(problem).optimum
    assert screen["optimum"]["value"] == near(optimum)
    assert screen["optimum"]["remark"] == ("infeasible" if optimum is None else "proven")
    if optimum is not None:
        sign = {"≤": 1, "≥": -1}[screen["sign"]]
        chain = [screen["highPoint"], *screen["frames"], screen["optimum"]]
        values = [round(sign * each["value"], 6) for each in chain]
        assert values == sorted(values) and len(values) == 5


@pytest.mark.parametrize("story", ["construction", "reduction", "merging", "splitting"])
def test_each_story_is_one_call(story):
    assert len(vn.step_through(vn.read("merging"), story)._data["steps"]) > 3


@pytest.mark.slow
def test_bad_arguments_are_named():
    climb = vn.read("climb")
    with pytest.raises(vn.InputError, match="story 'film' is not known"):
        vn.step_through(climb, "film")
    with pytest.raises(vn.InputError, match="budget is 0"):
        vn.explorer(climb, budgets=[0])
    with pytest.raises(vn.TooLargeError, match="explorer"):
        vn.side_by_side(vn.generate("interdiction", n=30))
    with pytest.raises(traitlets.TraitError, match=r"one of \[1, 2\]"):
        vn.explorer(climb, 1, budgets=[2]).budget = 5


@pytest.mark.browser
def test_the_widgets_in_jupyterlab(browser, tmp_path):
    notebook = nbformat.v4.new_notebook(cells=[*map(nbformat.v4.new_code_cell, CELLS)])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, tmp_path / "try.ipynb")
    with running_jupyterlab(tmp_path) as address:
        visitor = Visitor(profile(browser, size=(1366, 2400)), address)
        page = visitor.page

        def run(cell):
            page.locator(".jp-Notebook .jp-InputPrompt").nth(cell).click()
            page.keyboard.press("Control+Enter")

        page.goto(f"{address}/lab/tree/try.ipynb?token={TOKEN}")
        visitor.sees("| Idle")
        for cell in range(3):
            run(cell)
            expect(page.locator(".vn[data-drawn]")).to_have_count(cell + 1)
        assert visitor.numbers() == ["0", "0", "19"] and len(visitor.labels()) == 7
        visitor.slide("End")
        assert visitor.numbers() == ["0", "19", "19"] and len(visitor.labels()) == 68
        visitor.button("Next ▶").click()
        visitor.sees("Step 2 of")
        expect(page.locator(".vn[data-drawn]")).to_have_count(3)
        assert visitor.faults() == []
        expect(page.locator(".jp-OutputArea img")).to_have_count(3)
        expect(page.locator(".jp-OutputArea img:visible")).to_have_count(0)
        run(3)
        visitor.sees("the budget is 64")
        expect(page.locator(".vn-numbers b").nth(1)).to_have_text("17")
        visitor.context.close()
    assert (visitor.outside, visitor.errors) == ([], [])
