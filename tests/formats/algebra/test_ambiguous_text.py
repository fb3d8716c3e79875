"""A text that could mean two problems gets its intended meaning, or a warning with the line."""

import json
import random
import re
from dataclasses import replace

import pytest
from families import random_problem
from helpers import ALGEBRA, ROOT, seeds, table
from scribe import Scribe

import valuenet.core as vn
from valuenet.core import formats
from valuenet.core.cli import main
from valuenet.core.formats.algebra import characters
from valuenet.core.formats.algebra.reader import read_algebra
from valuenet.core.formats.algebra.writer import as_text, write_algebra
from valuenet.core.formats.pasted import parse_matrix
from valuenet.core.formats.remarks import FileWarning

MISREAD = ROOT / "tests" / "data" / "misread"
FRAME = "leader\n  max x + z\n  x, z in 0..9\nfollower\n  max y\n  y in 0..9\n"
"""What is added to it starts in line 7."""


def read(text):
    """Return the problem, and the warnings by their lines."""
    remarks = []
    problem = read_algebra(text, "problem", remarks)
    warnings = [str(each) for each in remarks if isinstance(each, FileWarning)]
    return problem, {int(re.match(r"line (\d+)", each)[1]): each for each in warnings}


def plain(text):
    problem, warnings = read(text)
    assert not warnings
    return problem


def owners(problem):
    return " ".join(v.name for v in problem.x), " ".join(v.name for v in problem.y)


WARNED_LINES = {
    "declared-last": [10],
    "wrapped-range": [4],
    "hanging-sign": [5],
    "equation-number": [3],
    "pessimist": [4],
    "nonpositive": [4],
    "e1-index": [],
    "second-fence": [],
    "step-offset": [3],
}
DOCUMENTED_MEANING_STAYS = ("pessimist", "step-offset")


@pytest.mark.parametrize("case", table(MISREAD / "expected.csv"), ids=lambda case: case["file"])
def test_the_examples(case):
    name = case["file"].removesuffix(".bilevel")
    problem, warnings = read((MISREAD / case["file"]).read_text("utf-8"))
    column = "release_abf1cc3" if name in DOCUMENTED_MEANING_STAYS else "meant"
    assert vn.solve(problem).objective == float(case[column])
    assert list(warnings) == WARNED_LINES[name]


def test_ordinary_texts_get_no_warning():
    for case in table(ALGEBRA / "expected.csv"):
        if case["status"] != "refused":
            plain((ALGEBRA / case["file"]).read_text("utf-8"))
    for name in vn.samples():
        plain(as_text(vn.read(name)))


def two_players(leader, follower):
    """The follower's statements start in line 4, and each has a line of its own."""
    return f"leader\n{leader}\nfollower\n" + follower.replace("; ", "\n")


@pytest.mark.parametrize(
    ("leader", "follower", "expected"),
    [
        ("min -x - 10y", "min y; x + y <= 4; x, y >= 0 and integer", ("x", "y")),
        ("min -x - 10y", "min y - 3x; x + y <= 4; x, y in 0..4", ("x", "y")),
        ("min y1", "max y1 + x_2; x_1 + y2 <= y1; x_1, x_2, y1, y2 binary", ("x_1 x_2", "y1 y2")),
        ("min x + 3y", "min -x; x + y <= 8; x, y continuous", ("y", "x")),
        ("max x1 + x2", "min x2; x1 + x2 >= 1; x1, x2 binary", ("x1", "x2")),
        ("max vans + cars", "max tea; tea <= vans; cars, vans, tea binary", ("cars vans", "tea")),
        ("max x*y", "max 5y - x*y; y <= 1; x in [0, 4] step 2; y binary", ("x", "y")),
    ],
)
def test_variables_that_are_declared_last_go_to_the_clear_owner(leader, follower, expected):
    problem, warnings = read(two_players(leader, follower))
    assert owners(problem) == expected
    assert f"the leader chooses {expected[0].replace(' ', ', ')}, and" in warnings[6]


@pytest.mark.parametrize("seed", seeds(60))
def test_moving_every_declaration_to_the_end_changes_nothing(seed):
    problem, scribe = random_problem(seed), Scribe(seed)
    text = as_text(problem)
    leader, follower = text.split("follower\n")
    declares = re.compile(r"^.*(binary|integer|in -?\d+\.\.-?\d+)\n", re.MULTILINE)
    last = "\n".join(scribe.declaration(variable) for variable in problem.x)
    found, warnings = read(f"{declares.sub('', leader)}follower\n{follower}{last}")
    assert found == problem and "the leader chooses x1" in " ".join(warnings.values())


def test_variables_that_are_all_declared_under_the_leader_are_divided_too():
    problem, warnings = read(two_players("min -x - 10y; x, y in 0..9", "min y; x + y >= 4"))
    assert owners(problem) == ("x", "y") and 'of y under "follower"' in warnings[2]


def test_several_followers_share_the_variable_that_is_declared_last():
    text = two_players("max x - y1 - y2", "max y1; y1 <= x; y1 binary")
    problem, warnings = read(f"{text}\nfollower\nmax y2\ny2 <= x\nx, y2 binary")
    assert owners(problem) == ("x", "y1 y2") and list(warnings) == [10]


@pytest.mark.parametrize(
    ("leader", "follower", "line", "words"),
    [
        ("min a", "min a + b; a + b >= 1; a, b binary", 6, "the leader has no variable"),
        ("min y3", "min y1 + y2; y3 <= y1; y1, y2, y3 binary", 6, "the leader has no variable"),
        ("min x2; x1 binary", "min y + x2; y >= x1; x2, y binary", 6, "x2 is .* similar names"),
        ("min x; t binary", "min y; y >= x + t; x, y binary", 6, "x is the usual name"),
        ("min x; t binary", "min y + x; y >= x; x, y binary", 6, "x is the usual name"),
        (
            "min w; t binary",
            "min y; y >= t; w, y binary",
            6,
            "constraints do not use this variable",
        ),
        ("min y; t + w <= 1; t binary", "min y; y >= t + w; w, y binary", 6, "a constraint of"),
        ("min w + t; t binary", "min y; y >= w; w, y binary", 6, "no variable of the leader"),
        ("min w + t; t binary", "min y; y >= w + t; w, y binary", 6, "declares several"),
        ("min y1; x, y2 binary", "min y1 + y2; y1 + y2 >= x; y1 binary", 2, "y2 is .* the leader"),
    ],
)
def test_doubtful_ownership_is_kept_and_gets_a_warning(leader, follower, line, words):
    problem, warnings = read(two_players(leader, follower))
    assert re.search(words, warnings[line])
    assert re.search('under (the line )?"(leader|follower)"', warnings[line])
    assert owners(problem)[1] == follower.rpartition("; ")[2][: -len(" binary")].replace(",", "")


def test_a_term_with_the_coefficient_zero_confirms_the_follower_as_owner():
    plain(two_players("min w; t binary", "min y + 0 w; y >= t; w, y binary"))


def test_a_saved_problem_without_leader_variables_opens_as_it_was():
    y = [{"name": "x"}, {"name": "y"}]
    saved = vn.Problem(A=[[]], B=[[1, 1]], b=[1], c=[], p=[1, 2], d=[0, 1], x=[], y=y)
    problem, warnings = read(write_algebra(saved).decode())
    assert problem == saved and "the leader has no variable" in warnings[9]
    doubtful = replace(saved, A=[[0]], c=[1], x=[{"name": "t"}], Gx=None, Gy=None)
    assert plain(write_algebra(doubtful).decode()) == doubtful and read(as_text(doubtful))[1]


@pytest.mark.parametrize(
    ("text", "meaning", "line"),
    [
        ("1 <= x\n   + z <= 4", "1 <= x + z <= 4", 8),
        ("4 >= x\n     - z\n     - y >= 1", "4 >= x - z - y >= 1", 9),
        ("cap: 1 <= x\n       + z <= 4", "cap: 1 <= x + z <= 4", 8),
        ("1 <= x\n-z <= 4", "1 <= x; -z <= 4", 8),
        ("1 <= x\n+ y\n- z <= 4", "1 <= x + y; -z <= 4", 9),
        ("x <= y\n  + z <= 4", "x <= y; z <= 4", 8),
        ("s.t. x <= 4\n     -x + y\n   + z <= 5", "x <= 4; -x + y + z <= 5", 9),
        ("s.t. x <= 4\n     -x + y\n   - z <= 5", "x <= 4 - x + y; -z <= 5", 8),
        ("x <= 4\n+ y\n+ z <= 5", "x <= 4 + y; z <= 5", 8),
        ("x <= 4\n-x + 2y", "x <= 4 - x + 2y", 8),
        ("- x + y <= 4\n- z <= 2", "-x + y <= 4; -z <= 2", 7),
        ("x <= 4 [2]", "x <= 4", 7),
        ("x <= 4,  (2.1)", "x <= 4", 7),
        ("x <= z\t\t(3-1)", "x <= z", 7),
        ("x <= 4    (2b)", "x <= 4", 7),
        ("[2] x + y <= 4\n(3)  -y <= 2", "x + y <= 4; -y <= 2", 7),
        ("x + y    (2)\n + z <= 4", "x + y + z <= 4", 7),
        ("y <= x; y2 in {0, 1}   (5)", "y <= x; y2 binary", 7),
        ("cap: [2] x <= 4", "cap: 2 x <= 4", 7),
        ("x <= 4[2]", "x <= 8", 7),
        ("x <= 4 (3-1)", "x <= 8", 7),
        ("x <= 4  -- (2)", "x <= 6", 7),
        ("x <= 4    (z)", "x <= 4 z", 7),
        ("x <= 2e1; e2 binary", "x <= 20; e2 binary", 7),
    ],
)
def test_a_doubtful_line_is_named_in_a_warning(text, meaning, line):
    problem, warnings = read(FRAME + text)
    assert problem == plain(FRAME + meaning) and line in warnings


def test_one_warning_covers_all_equation_numbers():
    _, warnings = read(FRAME + "x <= 4   (1)\ny <= 3   (2)\nz <= 2   (3)")
    assert list(warnings) == [7] and warnings[7].endswith("The same applies in lines 8, 9.")


@pytest.mark.parametrize(
    "text",
    ["follower pessimist", "follower north Pesimistic", "follower worst-case", "follower pess"]
    + ["follower\npessimistic:\ny <= 9", "follower\noptimistic\npessimistic"],
)
def test_ties_that_may_be_meant_otherwise_get_a_warning(text):
    _, warnings = read(FRAME.replace("follower", text))
    assert "pessimistic" in " ".join(warnings.values())


def test_a_name_that_suggests_ties_is_confirmed_by_the_keyword():
    assert read(FRAME.replace("leader", "leader pessimist"))[1].keys() == {1}
    assert plain(FRAME.replace("follower", "follower pessimist\npessimistic")).pessimistic
    for name in ("pesticide", "optimist", "passenger"):
        plain(FRAME.replace("follower", f"follower {name}"))


@pytest.mark.parametrize("text", ["w in [0, 4], all integer", "w in [0, 4]\nand integer"])
def test_a_word_before_a_type_is_not_silently_a_variable(text):
    _, warnings = read(FRAME + text)
    assert "is read as a new variable" in warnings[7 + text.count("\n")]


@pytest.mark.parametrize("upper", [0, -2])
def test_an_upper_bound_below_the_default_lower_bound_removes_that(upper):
    problem, warnings = read(FRAME + f"u <= {upper}, integer")
    assert problem == plain(FRAME + f"u in -inf..{upper}") and list(warnings) == [7]
    assert plain(FRAME + "u <= 5, integer").y[-1].lower == 0


@pytest.mark.parametrize(
    "text",
    ["u <= 0", "u <= -1", "u = -2", "-u <= 5", "2u >= -6", "-5 <= u <= 5", "u + v <= -3"]
    + ["u + y >= -3", "u <= y - 10"],
)
def test_a_constraint_against_the_default_lower_bound_gets_a_warning(text):
    problem, warnings = read(FRAME + f"u, v continuous\n{text}")
    assert problem.y[-2].lower == 0 and "u has the default lower bound 0" in warnings[8]
    plain(FRAME + f"u, v in [-9, 9]\n{text}")


@pytest.mark.parametrize("text", ["u >= 0", "u = 0", "-u - v <= -3", "u - v <= -3"])
def test_a_constraint_that_agrees_with_the_default_gets_no_warning(text):
    plain(FRAME + f"u, v continuous\n{text}")


@pytest.mark.parametrize(
    ("values", "is_warned"),
    [("[1, 7] step 2", True), ("[1, 8] step 2", True), ("[-inf, 0.5] step 1", True)]
    + [("[0, 2.5] step 1", False), ("[0.3, 0.9] step 0.1", False), ("[1/3, 2] step 1/3", False)],
)
def test_a_step_that_does_not_start_at_the_bound_gets_a_warning(values, is_warned):
    _, warnings = read(FRAME.replace("x, z in 0..9", f"x binary; z in {values}"))
    assert list(warnings) == [3] * is_warned


@pytest.mark.parametrize("name", ["e1[2]", "E3[a, 2]", "e1_b", "e1[2].x", "e12[1][2]"])
def test_a_coefficient_before_a_name_that_looks_like_an_exponent(name):
    declared = f"{name} in 0..9\n"
    assert plain(FRAME + declared + f"2{name} <= 5") == plain(FRAME + declared + f"2 {name} <= 5")


def fenced(*blocks):
    return "\nAnd then:\n".join(f"```text\n{block}\n```" for block in blocks)


def test_each_player_may_have_a_code_block():
    leader, follower = FRAME.split("follower")
    assert plain(fenced(leader, f"follower{follower}")) == plain(FRAME)
    with pytest.raises(vn.InputError, match="line 10, column 5: yy is not declared"):
        vn.parse(fenced(leader, "follower\nmax yy"))


@pytest.mark.parametrize(
    "other", ["y <= x", "x = 3\ny = 1", "print(1)", FRAME, "Follower: y = 1 (optimal)"]
)
def test_a_code_block_that_is_not_read_gets_a_warning(other):
    problem, warnings = read(fenced(FRAME, other))
    assert problem == plain(FRAME) and "this code block is not read" in warnings[11]


@pytest.mark.parametrize("outside", ["y <= x", "pessimistic", "x + y = 3", "w in 0..3"])
def test_algebra_outside_the_code_block_gets_a_warning(outside):
    problem, warnings = read(f"Here it is:\n{fenced(FRAME)}\n{outside}\nGood luck!")
    assert problem == plain(FRAME) and list(warnings) == [11]


@pytest.mark.parametrize("ending", ["json", "csv"])
def test_other_formats_warn_of_a_second_code_block(ending):
    problem = plain(FRAME)
    text = formats.WRITERS[ending](problem)[ending].decode("utf-8-sig")
    with pytest.warns(FileWarning, match="this code block is not read"):
        assert formats.load({f"p.{ending}": fenced(text, text).encode()}) == problem


@pytest.mark.parametrize("text", [fenced("1 2", "3 4"), r"\begin{bmatrix}1\end{bmatrix}" * 2])
def test_two_pasted_matrices_are_refused(text):
    with pytest.raises(vn.InputError, match="several matrices"):
        parse_matrix(text)


def test_an_unclosed_quotation_mark_is_searched_for_its_end_only_once():
    """If the search failed, it would start again at each later mark, in quadratic time."""
    text = '"\\' * 30_000 + "é"
    assert characters._KEPT_OR_ODD.match(text)[0] == text
    with pytest.raises(vn.InputError, match="line 1, column 1: this quotation mark is not closed"):
        vn.parse(text)


@pytest.mark.parametrize("seed", seeds(60))
def test_numbered_equations_mean_the_same(seed):
    rng, problem = random.Random(seed), random_problem(seed)
    style = rng.choice(["{}   ({})", "{} [{}]", "{},\t\t(2.{})", "({1})  {0}", "{}  (4-{})"])
    lines = [line.replace("s.t.", "    ") for line in as_text(problem).split("\n")]
    numbered = [style.format(line, k) if "=" in line else line for k, line in enumerate(lines)]
    assert read("\n".join(numbered))[0] == problem


@pytest.mark.filterwarnings("ignore:.*no variable is declared")
def test_results_and_handouts_repeat_the_warning(tmp_path, capfd):
    path, words = MISREAD / "declared-last.bilevel", "the leader chooses x, and"
    problem = vn.read(path)
    certain = vn.parse(write_algebra(problem).decode())
    assert certain == problem and not certain.warnings
    for verb in (vn.solve, vn.bound, lambda each: vn.sweep(each, [2])):
        assert (
            "Warning" not in verb(certain).summary() and "warnings" not in verb(certain).to_dict()
        )
        assert words in verb(problem).summary() and words in verb(problem).to_dict()["warnings"][0]
    assert main(["solve", str(path), "--pessimistic", "--json"]) == 0
    assert words in json.loads(capfd.readouterr().out)["warnings"][0]
    (lesson,) = vn.lesson(problem, tmp_path / "lesson.html")
    _, key = vn.worksheet(problem, tmp_path / "sheet.html")
    assert words in lesson.read_text("utf-8") and words in key.read_text("utf-8")
    assert b"warnings" not in formats.WRITERS["json"](problem)["json"]
