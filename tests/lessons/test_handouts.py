"""What a lecturer hands out: a lesson, a worksheet, pictures to print, and a published notebook."""

import itertools
import re
import shutil
import subprocess
import zipfile
from dataclasses import replace
from xml.etree import ElementTree

import nbclient
import nbconvert
import nbformat
import pytest
from browsing import Visitor, expect, profile
from helpers import ALGEBRA
from oracle import Oracle

import valuenet.core as vn
from valuenet.core.bounds.settings import Settings
from valuenet.core.cli import main
from valuenet.core.figures.paper.drawing import drawing_of
from valuenet.core.figures.paper.exports import to_tikz
from valuenet.core.figures.paper.tex_letters import tex_text
from valuenet.core.figures.scenes.comparison import reduced_view, side_by_side
from valuenet.core.lessons.questions import questions
from valuenet.core.views.networks import budget_view, exact_view

HOMEWORK = vn.read(ALGEBRA / "homework.bilevel")
NAMES = ["<img src=//a.test/i onerror=alert(1)>", "</script><b>", r"\input{x}$%&#_^~"]
SYMMETRY = vn.read("symmetry")
ODD = replace(
    SYMMETRY,
    x=[{"name": name} for name in NAMES],
    y=[{"name": "<i>y</template>"}, {"name": "<u>é"}],
    row_names=["<s>one", "two"],
    name="</title><img src=//a.test/j>",
    description="<u>Look</u> here. Look again.",
)


@pytest.fixture
def reader(browser):
    """A visitor with no server and no network."""
    visitor = Visitor(profile(browser), "file:")
    visitor.context.set_offline(True)
    yield visitor
    assert (visitor.outside, visitor.errors) == ([], [])
    visitor.context.close()


def open_lesson(visitor, problem, folder):
    (path,) = vn.lesson(problem, folder / "lesson.html")
    visitor.page.goto(path.as_uri())
    visitor.page.locator(".vn[data-drawn]").wait_for()


def in_view(visitor, selector):
    return visitor.page.locator(f"{selector}:visible")


@pytest.mark.browser
def test_a_lesson_works_from_disk(reader, tmp_path):
    open_lesson(reader, HOMEWORK, tmp_path)
    assert reader.numbers() == ["13", "4", "2"] and reader.faults() == []
    reader.slide("End")
    assert reader.numbers() == ["13", "2", "2"]

    reader.button("Three networks").click()
    expect(in_view(reader, ".vn-title")).to_have_text(
        [re.compile("State"), re.compile("Red"), re.compile("Budget-limited")]
    )
    reader.button("Step through").click()
    reader.button("Splitting").click()
    in_view(reader, "button").get_by_text("Next ▶").click()
    expect(in_view(reader, ".vn-sentence")).to_contain_text("The relaxed solution has")

    reader.button("Every x").click()
    in_view(reader, "tbody tr").filter(has_text=re.compile(r"^1\s1\s0\s1")).first.hover()
    lit = "root => root.viewer.pictures[0].arcs.filter((arc) => arc.lit).map((arc) => arc.bit)"
    assert in_view(reader, ".vn[data-drawn]").evaluate(lit) == [0, 1, 0, 1, 0, 1]

    reader.button("Questions").click()
    phi, symmetry, *_ = questions(HOMEWORK)
    form = reader.page.locator("form").first
    assert "with objective value" not in reader.page.locator("main").inner_text()
    for text, reply in (
        ("x", "“x” is not a number"),
        ("-77", phi.answer),
        (f"{phi.blanks[0][1]:g}", "Right."),
    ):
        form.locator("input").fill(text)
        form.get_by_text("Check").click()
        expect(form).to_contain_text(reply)
        expect(form.get_by_text("with objective value")).to_be_visible(visible=text == "-77")
    form = reader.page.locator("form").nth(1)
    for box, (_, is_right) in zip(form.locator("input").all(), symmetry.options, strict=True):
        box.set_checked(is_right)
    form.get_by_text("Check").click()
    expect(form).to_contain_text("Right.")

    means = {"1,250": [1.25, 1250], "1 250": [1250], "−1,250,000.5": [-1250000.5], "0,250": [0.25]}
    means |= {"2,5": [2.5], "7/2": [3.5], "None": [None], "1/0": [], "1,2,3": [], "": []}
    for text, numbers in means.items():
        assert reader.page.evaluate("text => [...new Set(readings(text))]", text) == numbers


@pytest.mark.browser
def test_a_bound_is_not_called_phi_when_two_nodes_are_compared(reader, tmp_path):
    (path,) = vn.lesson(vn.read("knapsack"), tmp_path / "lesson.html", budget=7)
    reader.page.goto(path.as_uri())
    reader.button("Three networks").click()
    script = """(root) => {
      const { pane } = root.viewer.pictures[2];
      const ids = ["6", "5…7"].map((name) => pane.nodes.find((n) => n.ends && n.name === name).id);
      return comparison(pane, ...ids)[0];
    }"""
    said = in_view(reader, ".vn[data-drawn]").evaluate(script)
    assert "For 6 that means φ = 12, and for 5…7 it means φ ≥ 12." in said
    expect(in_view(reader, ".vn-details")).to_contain_text("Click a terminal to explain its value")


@pytest.mark.browser
def test_a_lesson_says_how_it_draws_several_followers(reader, tmp_path):
    open_lesson(reader, vn.read("three-shops"), tmp_path)
    expect(in_view(reader, "section > p")).to_have_text(
        re.compile("^The leader takes .* best stock.$")
    )
    reader.sees("worst φ among the x that end there")
    for tab in ("Three networks", "Step through", "Every x", "Flow model"):
        reader.button(tab).click()
        expect(in_view(reader, "section > p")).to_contain_text("the sum of all followers")


@pytest.mark.browser
def test_markup_in_names_stays_text(reader, tmp_path):
    open_lesson(reader, ODD, tmp_path)
    expect(reader.page.locator("h1")).to_have_text(ODD.name)
    reader.sees(ODD.description)
    reader.click_node(reader.viewer("v => v.pictures[0].pane.nodes.at(-1).id"))
    expect(reader.page.locator(".vn-why")).to_contain_text("<i>y</template>")
    for tab in ("Three networks", "Step through", "Every x", "Flow model", "Questions"):
        reader.button(tab).click()
    for form in reader.page.locator("form").all():
        for box in form.locator("input:not([type])").all():
            box.fill("77")
        form.get_by_text("Check").click()
    reader.sees("<s>one: from")
    assert reader.page.locator("img, u, s").count() == 0 and reader.page.title() == ODD.name
    for path in vn.worksheet(ODD, tmp_path / "sheet.html"):
        reader.page.goto(path.as_uri())
        reader.sees("<s>one")
        assert reader.page.locator("img, u, s").count() == 0


@pytest.mark.browser
def test_a_lesson_on_a_phone_in_the_dark(browser, tmp_path):
    visitor = Visitor(profile(browser, size=(390, 750), scheme="dark"), "file:")
    open_lesson(visitor, vn.read("tolls"), tmp_path)
    expect(visitor.page.locator("body")).to_have_css("background-color", "rgb(14, 17, 23)")
    assert visitor.faults() == []
    why, picture = visitor.page.locator(".vn-why"), visitor.page.locator(".vn-canvas")
    for terminal in visitor.viewer("v => v.pictures[0].pane.nodes.slice(-2).map((n) => n.id)"):
        picture.evaluate("canvas => canvas.scrollIntoView({ block: 'end' })")
        visitor.click_node(terminal)
        expect(why).to_be_in_viewport(ratio=0.9)
        above = picture.bounding_box()
        assert why.bounding_box()["y"] >= above["y"] + above["height"]
    expect(why).to_contain_text("are not symmetric")
    for tab in visitor.page.locator("header button").all():
        tab.click()
        assert visitor.page.evaluate("document.documentElement.scrollWidth") == 390
    visitor.context.close()


@pytest.mark.browser
@pytest.mark.parametrize("problem", [HOMEWORK, SYMMETRY], ids=["homework", "symmetry"])
def test_any_two_nodes_are_compared_truly(reader, tmp_path, problem):
    """Each way on that is named is followed in the oracle's table of φ."""
    open_lesson(reader, problem, tmp_path)
    reader.button("Three networks").click()
    script = """(root) => {
      const { pane } = root.viewer.pictures[0];
      const pairs = pane.nodes.flatMap((a) => pane.nodes.map((b) => [a, b]));
      return pairs.filter(([a, b]) => a.level === b.level && a.id < b.id)
        .map(([a, b]) => [a.id, b.id, comparison(pane, a.id, b.id)[0]]);
    }"""
    network, futures = vn.state_network(problem), {}
    for x, phi in Oracle(problem).phi.items():
        for depth, node in enumerate(network.path(x) if phi is not None else ()):
            futures.setdefault(f"{depth}:{node}", {})[tuple(network.bits(x)[depth:])] = phi
    compared = in_view(reader, ".vn[data-drawn]").evaluate(script)
    assert len(compared) == sum(width * (width - 1) // 2 for width in network.widths)
    for first, second, text in compared:
        assert ("are symmetric" in text) == (futures[first] == futures[second])
        way = tuple(int(arc == "solid") for arc in re.findall("solid|dashed", text))
        values = [float(value.replace("−", "-")) for value in re.findall(r"φ = (−?\d+)", text)]
        if "only from" in text:
            goes_on = [any(each[: len(way)] == way for each in futures[k]) for k in (first, second)]
            assert goes_on[0] != goes_on[1]
        elif "not symmetric" in text:
            assert values == [futures[first][way], futures[second][way]] and len({*values}) == 2
        elif values:
            assert values == [phi for _, phi in sorted(futures[first].items())]


@pytest.mark.slow
@pytest.mark.parametrize("name", vn.samples())
def test_a_samples_lesson_is_under_two_megabytes(name, tmp_path):
    (path,) = vn.lesson(vn.gridded(vn.read(name)), tmp_path / "lesson.html")
    assert path.stat().st_size < 2_000_000


@pytest.mark.slow
def test_a_large_problem_gets_a_lesson_and_no_worksheet(tmp_path, capfd):
    problem = vn.generate("interdiction", n=30)
    assert vn.lesson(problem, tmp_path / "lesson.html", time_limit=2)[0].exists()
    vn.write(problem, tmp_path / "large.json")
    assert main(["worksheet", str(tmp_path / "large.json"), "-o", str(tmp_path / "w.html")]) == 2
    assert "too many choices" in capfd.readouterr().err and not (tmp_path / "w.html").exists()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["-o", "lesson.pdf"], "must be .html or .zip"),
        (["--budget", "0"], "budget is 0"),
        (["--seed", "-1"], "The seed is -1"),
        (["-o", "no/such/folder.html"], "cannot be written"),
    ],
)
def test_bad_flags_are_named(flags, message, capfd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["lesson", "symmetry", *flags]) == 2 and message in capfd.readouterr().err


def test_a_worksheet_has_no_answer_and_its_key_has_all(tmp_path):
    flags = ["--seed", "7", "-o", str(tmp_path / "w.html")]
    assert main(["worksheet", str(ALGEBRA / "homework.bilevel"), *flags]) == 0
    sheet, key = ((tmp_path / name).read_text("utf-8") for name in ("w.html", "w-key.html"))
    assert sheet.count("<section>") == key.count("<section>") == 4 and "seed 7" in sheet
    for words in ("with objective value", "The bound is", "The box is", "Symmetric with"):
        assert words in key and words not in sheet


@pytest.mark.slow
def test_each_screen_is_exported_with_its_name_budget_and_bound(tmp_path):
    vn.lesson(ODD, tmp_path / "screens.zip")
    zipfile.ZipFile(tmp_path / "screens.zip").extractall(tmp_path)
    best, merged = vn.bound(ODD, budget=3), vn.bound(ODD, budget=3, merge="paper", order="natural")
    says = {"overview": f"Budget 3, merge rule best. Bound on the optimum: {best.bound:g}."}
    says["three-networks"] = f"natural order. Bound on the optimum: {merged.bound:g}."
    says["merging-002"] = f"Budget 3. Bound on the optimum: {merged.bound:g}."
    says |= {"construction-001": "No budget", "reduction-003": "No budget"}
    says["splitting-001"] = "ends at the bound 3."
    for name, words in says.items():
        texts = [each.text for each in ElementTree.parse(tmp_path / f"{name}.svg").iter()]
        shown = " ".join(filter(None, map(str.strip, filter(None, texts))))
        assert shown.startswith(ODD.name) and words in shown
    for name in ("overview", "three-networks", "merging") if shutil.which("pdflatex") else ():
        command = ["pdflatex", "-halt-on-error", f"{name}.tex"]
        printed = subprocess.run(command, cwd=tmp_path, capture_output=True).stdout.decode("latin1")
        assert f"({len([*tmp_path.glob(f'{name}*.svg')])} page" in printed, printed[-800:]


def three_networks(problem, budget):
    exact = exact_view(problem, "state", "natural")
    merged = budget_view(problem, budget, Settings("paper", "natural"))
    return side_by_side([exact, reduced_view(exact), merged])


def test_three_exported_networks_run_in_one_direction():
    panes = three_networks(vn.read("climb"), 2)

    def runs_downward(drawing):
        places = [text.place for text in drawing.texts if text.style == "caption"]
        count = len(next(iter(panes.scenes.values())).captions)
        return {places[k][0] == places[k + 1][0] for k in range(0, len(places), count)}

    alone = [runs_downward(drawing_of(scene)) for scene in panes.scenes.values()]
    assert {True} in alone and {False} in alone
    assert len(runs_downward(drawing_of(panes))) == 1


def test_tikz_prints_letters_with_accents(tmp_path):
    signs = map(chr, range(0xA1, 0x2800))
    known = [sign for sign in signs if tex_text(sign)[0] in "$\\"]
    scene = three_networks(SYMMETRY, 2).scenes.popitem()[1]
    scene.heading = ["Übung für José: Straße, č, λ", " ".join(known)]
    text = to_tikz(drawing_of(scene))
    assert r"\"{U}bung f\"{u}r Jos\'{e}: Stra\ss{}e, \v{c}, $\lambda$" in text
    if shutil.which("pdflatex"):
        (tmp_path / "t.tex").write_text(text, "ascii")
        done = subprocess.run(
            ["pdflatex", "-halt-on-error", "t"], cwd=tmp_path, capture_output=True
        )
        assert done.returncode == 0, done.stdout[-800:]


@pytest.mark.browser
def test_a_converted_notebook_shows_its_pictures_offline(browser, tmp_path):
    calls = ["explorer(problem, 2, budgets=[1, 4])", "side_by_side(problem)"]
    calls += ["step_through(problem)", "sweep(problem, [1, 2, 4])", "solve(problem)"]
    cells = ["import valuenet.core as vn\nproblem = vn.read('symmetry')"]
    cells += [f"vn.{call}" for call in [*calls, "read('moore-bard')"]]
    notebook = nbformat.v4.new_notebook(cells=[*map(nbformat.v4.new_code_cell, cells)])
    nbclient.NotebookClient(notebook, timeout=120).execute()
    (tmp_path / "n.html").write_text(nbconvert.HTMLExporter().from_notebook_node(notebook)[0])
    visitor = Visitor(profile(browser), "file:")
    visitor.context.set_offline(True)
    visitor.page.goto((tmp_path / "n.html").as_uri())
    for cell in itertools.islice(visitor.page.locator(".jp-CodeCell").all(), 1, None):
        assert cell.locator("img:visible").evaluate("image => image.naturalHeight") > 250
    assert visitor.page.locator("img:visible").count() == 6
    visitor.context.close()


def test_the_questions_do_not_depend_on_the_problems_name():
    assert questions(replace(HOMEWORK, name="mine", description="Typed.")) == questions(HOMEWORK)
