"""Each page's script is run without a browser."""

import json
import re
from dataclasses import replace
from urllib.parse import parse_qsl

import numpy as np
import pytest
from helpers import ALGEBRA, CASES, PUBLIC, RELEASES, ROOT
from page_scripts import (
    HOMEWORK,
    as_on_a_server,  # noqa: F401
    opened,
    press,
    problem_of,
    resized,
    settled,
    typing,
    words,
)

import valuenet.core as vn
from valuenet.core.formats.link import to_token

pytestmark = pytest.mark.xdist_group("pages")
SAYS = {
    "overview": "The follower would not choose this y",
    "tour": "Stop 1 of 8",
    "problem": "There are at most 8 states",
    "networks": "Reduced: 9 nodes",
    "steps": "Before any decision",
    "trace": "φ(x) = ",
    "merge": "Your bound: **9**",
    "space": "boxes of the budget-limited network",
    "flow": "as thick as its flow",
    "bounds": "proven bound",
    "solve": "Press Solve",
    "study": "Leader variables",
    "glossary": "The state of x is the vector A x",
}


def test_no_page_is_without_a_test():
    assert {path.stem for path in (ROOT / "pages").glob("*.py")} == set(SAYS)


@pytest.mark.slow
@pytest.mark.parametrize("page", SAYS)
def test_a_page_says_its_piece(page):
    app = opened(f"{page}?sample=merging")
    assert SAYS[page] in words(app) and not app.error
    assert not re.search(r"\b(n_l|n_f|leader_feasible_only|time_limit)\b", words(app))


@pytest.mark.slow
@pytest.mark.parametrize("page", SAYS)
@pytest.mark.parametrize("b", [0, 9], ids=["blank", "infeasible"])
def test_a_page_with_nothing_to_draw(page, b):
    problem = vn.Problem(A=[[b // 9, 0]], B=[[0]], b=[b], c=[0, 0], p=[0], d=[0], name="empty")
    app = opened(f"{page}?problem={to_token(problem)}")
    assert not app.error and app.subheader


@pytest.mark.slow
@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_every_released_address_opens_its_page_and_problem(release):
    for address in (release / "links.txt").read_text("utf-8").split():
        app = opened(address)
        assert not app.error and not app.warning, address
        for key, value in parse_qsl(address.partition("?")[2]):
            if key == "sample":
                assert app.subheader[0].value.replace("\\", "").endswith(value)
            elif key == "problem":
                saved = vn.read(min(release.glob("*.json"), key=lambda path: len(path.name)))
                assert problem_of(app).fingerprint == saved.fingerprint
            elif (key, value) == ("stop", "8"):
                assert "Stop 8 of 8" in words(app)
            else:
                assert str(app.session_state[key]) == value


@pytest.mark.slow
def test_one_network_has_one_node_count():
    nodes = vn.bound(vn.read("climb"), budget=4, merge="paper").network.nodes
    query = "?sample=climb&budget=4&merge=paper&kind=Budget-limited&budgets=4&curves=Paper's DD"
    for page in ("overview", "networks", "trace"):
        assert f"{nodes} nodes" in words(opened(page + query))
    table = opened("bounds" + query).dataframe[0].value
    assert (table["Nodes"][0], table["Status"][0]) == (nodes, "proven bound")


def test_a_curve_is_said_to_be_at_the_optimum_where_it_gets_there():
    app = opened("bounds?sample=climb&curves=Guided&budgets=4,8,32")
    assert "the bound is the optimum from budget 8 on" in words(app)
    assert "A smaller budget that is not drawn may reach the optimum too" in words(app)


@pytest.mark.slow
def test_advice_has_its_button():
    large = f"?merge=guided&problem={to_token(vn.generate('interdiction', n=24))}"
    app = opened(f"networks{large}&kind=State-based")
    assert "too large" in words(app) and "Set a budget" not in words(app)
    assert "Bound on the optimum" in words(press(app, "Show the budget-limited network"))
    app = press(opened(f"steps{large}"), "Step through merging under a budget")
    assert "The merge rule picks" in words(app)
    assert press(opened("problem?sample=merging"), "Use the budget 8").session_state["budget"] == 8


def test_the_bad_cells_of_a_draft():
    from ui.draft import GridDraft

    draft = GridDraft(problem_of(opened("problem?sample=symmetry")))
    draft.cells |= {("f", "f2", "y1"): "1,000", ("o", "follower", "x1"): "two"}
    draft.cells |= {("v", "x2", "lower"): "5", ("v", "y1", "name"): "x1"}
    assert draft.bad_cells("f") == [("f2", "y1")] and draft.bad_cells("o") == [("follower", "x1")]
    assert {row for row, _ in draft.bad_cells("v")} == {"x1", "x2", "y1"}
    del draft.cells["o", "follower", "x1"]
    assert draft.fault().endswith("write 1000; if it is a decimal mark, write 1.")


def test_a_leaders_term_in_a_draft_gets_a_note():
    from ui.draft import GridDraft
    from ui.versions import Version

    app = opened("problem?sample=symmetry")
    draft = GridDraft(problem_of(app))
    draft.cells["o", "follower", "x1"] = "2"
    app.session_state.history.add(Version(draft.problem(), draft=draft))
    assert "Such a term cannot change the follower" in words(settled(app)) and not app.error
    assert problem_of(app).fingerprint == vn.read("symmetry").fingerprint


@pytest.mark.slow
@pytest.mark.parametrize("page", sorted(set(SAYS) - {"tour", "study", "solve", "glossary"}))
def test_a_page_offers_a_grid_and_then_says_so(page):
    app = opened(f"{page}?sample=bard-linear&budget=4")
    assert (
        json.loads(app.get("plotly_chart")[0].proto.spec)["data"][-1]["name"]
        == "optimum: −12, at (4, 4)"
    )
    app = press(app, "Use a grid, in steps of 0.1")
    assert "gridded" in app.subheader[0].value and not app.error
    assert "x in steps of 0" in app.sidebar.info[0].value


@pytest.mark.slow
def test_solving_needs_a_grid_only_for_an_integer_follower():
    assert press(opened("solve?sample=bard-linear"), "Solve").metric[1].value == "−12"
    app = opened(f"solve?problem={to_token(vn.read(CASES / 'continuous-linking.json'))}")
    app = press(press(press(app, "Solve"), "Use a grid, in steps of 0.1"), "Solve")
    assert app.metric[1].value == "4.1" and "for the gridded problem" in words(app)
    assert press(press(app, "Halve the step"), "Solve").metric[1].value == "4.05"
    assert problem_of(press(app, "No grid")).grid == {}


def test_the_solve_page_names_the_structure_and_the_method():
    app = press(opened("solve?sample=three-shops"), "Solve")
    assert "3 independent blocks" in words(app) and "one value network for each follower" in words(
        app
    )


@pytest.mark.slow
def test_a_network_asks_for_a_range():
    app = opened(f"networks?problem={to_token(vn.read(PUBLIC / 'jump-mibs-example1.json'))}")
    assert "contains an optimal x" in words(app)
    app = press(app, "Keep x from −2 to 6")
    assert "Reduced: " in words(app) and not app.error


def test_streamlits_private_parts_stand_in_one_file():
    private = re.compile(r"streamlit\.runtime|from streamlit|data-testid|dvn-")
    files = [ROOT / "app.py", *ROOT.glob("ui/*.*"), *ROOT.glob("pages/*.py")]
    files += ROOT.glob("core/figures/web/*")
    assert [path.name for path in files if private.search(path.read_text("utf-8"))] == [
        "insides.py"
    ]


@pytest.mark.parametrize("part", [None, object()], ids=["moved", "changed"])
def test_the_app_works_without_those_parts(part, monkeypatch):
    from ui import insides

    def look_up(module, name):
        if part is None:
            raise ImportError(module)
        return part

    monkeypatch.setattr(insides, "_part", look_up)
    assert SAYS["overview"] in words(opened("?sample=merging&time_limit=30"))
    assert insides.is_connected("a session") and not insides.put_app_in_charge()


@pytest.mark.slow
def test_text_and_grids_are_two_views_of_one_problem():
    app = typing(opened("problem?sample=climb"), HOMEWORK)
    homework = vn.parse(HOMEWORK, "my problem")
    assert problem_of(app).fingerprint == homework.fingerprint
    assert app.dataframe[0].value["rhs"].tolist() == ["10", "9"]
    assert "trucks" in app.latex[0].value
    for page in ("solve", "problem"):
        settled(app.switch_page(f"pages/{page}.py"))
    assert app.text_area[0].value == HOMEWORK
    text = resized(app).text_area[0].value
    assert "#" not in text and "hours" not in text and "space:" in text
    assert press(app, "Undo").text_area[0].value == HOMEWORK
    assert problem_of(app).fingerprint == homework.fingerprint
    assert "8 x1" in press(app, "Undo").text_area[0].value


def test_text_that_is_not_valid_is_kept():
    wrong = HOMEWORK.replace("<= 9", "< 9 <b>")
    app = typing(opened("problem?sample=climb"), wrong)
    assert "Line 12\\, column 40" in app.error[0].value
    line, mark = app.code[0].value.split("\n")
    assert line[mark.index("^") :].startswith("< 9")
    assert problem_of(app).name == "climb"
    settled(app.switch_page("pages/solve.py"))
    assert "shows the last valid problem" in app.warning[0].value
    assert press(app, "Fix the edit").text_area[0].value == wrong


@pytest.mark.slow
def test_a_link_has_the_text_with_its_comments():
    app = typing(opened("problem"), HOMEWORK)
    (token,) = np.ravel(app.query_params["problem"])
    assert opened(f"problem?problem={token}").text_area[0].value == HOMEWORK


def test_an_edit_keeps_the_name_of_a_problem_that_is_no_sample():
    problem = vn.generate("knapsack", n_l=2, n_f=2)
    app = opened(f"problem?problem={to_token(problem)}")
    typing(app, app.text_area[0].value + "# checked")
    assert problem_of(app).fingerprint == problem.fingerprint


@pytest.mark.slow
def test_algebra_in_the_matrix_box_is_offered_the_text():
    app = typing(opened("problem?sample=climb"), HOMEWORK, "Matrix or vector")
    assert "looks like algebra" in words(app)
    press(app, "Put it in the text")
    assert [box.value for box in app.text_area] == [HOMEWORK, ""]
    assert (app.session_state.entry, problem_of(app).x[0].name) == ("Text", "trucks")


def test_a_text_that_is_too_long_is_kept_and_not_read():
    text = HOMEWORK + "#" * vn.limits.MAX_TYPED_CHARACTERS
    app = typing(opened("problem?sample=climb"), text)
    assert "upload that" in app.error[0].value and app.text_area[0].value == text


@pytest.mark.slow
@pytest.mark.parametrize("page", SAYS)
@pytest.mark.parametrize("name", ["three-shops", "tolls"])
def test_a_page_shows_no_variable_that_a_rewriting_added(page, name):
    problem = replace(vn.read(name), pessimistic=page in ("overview", "trace", "space", "problem"))
    app = opened(f"{page}?problem={to_token(problem)}")
    assert not app.error and not re.search(r"digit \d|in digits|\(copy", words(app))


def test_a_tie_leads_to_the_pessimistic_problem():
    app = press(opened("solve?sample=tolls"), "Solve")
    assert "worse for the leader by" in app.warning[0].value
    press(press(app, "Make it pessimistic"), "Solve")
    assert app.metric[1].value == "7" and app.sidebar.toggle[0].value
    settled(app.sidebar.toggle[0].set_value(False).run())
    assert not problem_of(app).pessimistic


def test_many_followers_are_drawn_one_at_a_time():
    sections = [f"follower f{k}\nmax y{k}\ny{k} <= 2 - x{k}\ny{k} integer" for k in range(1, 6)]
    problem = vn.parse("\n".join(["leader\nmin y1 + ... + y5\nx1, ..., x5 binary", *sections]))
    app = opened(f"?problem={to_token(problem)}")
    assert "f1: 3 nodes" in words(app) and "f4: 3 nodes" not in words(app)
    app.sidebar.selectbox(key="follower").set_value("f4")
    assert "f4: 3 nodes" in words(settled(app))


def test_a_continuous_price_is_offered_a_grid():
    problem = replace(
        vn.read("tolls"),
        x=[{"name": n, "type": "continuous", "upper": 7} for n in ("bridge", "tunnel")],
    )
    for page in ("overview", "problem"):
        app = opened(f"{page}?problem={to_token(problem)}")
        assert "multiplies a follower variable" in words(app) and not app.error
        assert "solve the problem without a grid" in words(app)
    assert problem_of(press(app, "Use a grid, in steps of 0.2")).grid
    solved = press(opened(f"solve?problem={to_token(problem)}"), "Solve")
    assert solved.metric[0].value == "optimal" and "pricing model" in words(solved)


def test_a_price_in_a_constraint_is_not_said_to_need_no_grid():
    problem = vn.parse("""leader \n max x y \n x in [0, 4]
        follower \n min x y - 3 y \n y + x <= 4 \n y in 0..3""")
    app = opened(f"overview?problem={to_token(problem)}")
    labels = [button.label for button in app.button]
    assert "Use a grid, in steps of 0.2" in labels and "Solve it as it is" not in labels


def test_three_networks_are_the_papers_unless_the_visitor_chooses():
    link = f"networks?budget=3&problem={to_token(vn.read(ALGEBRA / 'homework.bilevel'))}"
    merged = words(opened(link))
    assert "merged node: a box of states" in merged and "not for every state" not in merged
    assert "**13**, with the merge rule “paper, natural order”. The Overview" in merged
    for choice in ("best_here=True", "merge=split"):
        note = "terminal values are valid for the 35 feasible x (of 48), not for every state"
        assert f"Budget-limited: {note}" in words(opened(f"{link}&{choice}"))


def test_a_problem_without_a_cube_is_led_to_the_papers_hull():
    app = opened("flow?sample=tolls&flow=Hull against indicators")
    assert "bridge has more than two values" in words(settled(app)) and not app.error
    assert "it can combine states" in words(press(app, "Open the paper's example"))


def test_the_suggested_budget_is_the_one_on_the_button():
    app = opened(f"problem?problem={to_token(vn.read(ALGEBRA / 'homework.bilevel'))}")
    budget = re.search(r"The suggested budget is (\d+)", words(app))[1]
    assert f"Use the budget {budget}" in words(app)


@pytest.mark.parametrize(
    ("page", "view", "says"), [("trace", "Every x", "★ 19"), ("flow", "In algebra", "ω1 + ω2 = 1")]
)
def test_a_listing_is_a_view_of_its_page(page, view, says):
    assert says in words(opened(f"{page}?sample=climb&budget=3&{page}={view}"))
