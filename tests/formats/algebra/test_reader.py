"""Problems as text: the problem that was meant, or a message with the place and the mend."""

import math
import random
import re
import warnings
from dataclasses import replace

import pytest
from families import FAMILIES, make, random_problem
from helpers import ALGEBRA, copied_from_the_screen, seeds, table
from scribe import Scribe

import valuenet.core as vn
from valuenet.core import formats, limits
from valuenet.core.figures.paper.typeset import latex
from valuenet.core.formats import link
from valuenet.core.formats.algebra.writer import as_text, write_algebra
from valuenet.core.formats.pasted import is_algebra, parse_matrix

HOMEWORK = (ALGEBRA / "homework.bilevel").read_text("utf-8")
FRAME = "leader\n  {objective}\n  {leader}\nfollower\n  max y\n  y, z in 0..9\n  {rows}\n"


def framed(rows="", objective="min x", leader="x in 0..3"):
    """The objective is in line 2, the leader's line is 3, and the rows start in line 7."""
    return FRAME.format(rows=rows, objective=objective, leader=leader)


def follower_rows(text):
    problem = vn.parse(text)
    parts = (problem.A.toarray().tolist(), problem.B.toarray().tolist())
    return [
        (a + b, relation, side)
        for a, b, relation, side in zip(*parts, problem.relations, problem.b, strict=True)
    ]


@pytest.mark.parametrize("case", table(ALGEBRA / "expected.csv"), ids=lambda case: case["file"])
def test_the_examples(case):
    if case["status"] == "refused":
        with pytest.raises(vn.InputError, match=r"line \d+, column \d+: "):
            vn.read(ALGEBRA / case["file"])
    else:
        solution = vn.solve(vn.read(ALGEBRA / case["file"]))
        assert (solution.status, solution.objective) == ("optimal", float(case["optimum"]))


@pytest.mark.filterwarnings("ignore:.* is read as ")
@pytest.mark.parametrize("seed", seeds(300))
def test_a_problem_as_people_write_it(seed):
    problem = random_problem(seed)
    assert vn.parse(Scribe(seed).text(problem)) == problem


@pytest.mark.parametrize("name", vn.samples())
def test_a_sample_survives_the_file_and_the_screen(name):
    problem = vn.read(name)
    assert vn.parse(write_algebra(problem).decode()) == problem
    shown = copied_from_the_screen(problem)
    if "over" not in shown.split():  # a summary
        assert vn.parse(shown, name) == replace(problem, description="")
    assert vn.parse(latex(problem), name) == replace(problem, description="")


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*has the default lower bound 0")
@pytest.mark.parametrize("family", FAMILIES)
def test_awkward_numbers_survive(family):
    for seed in seeds(10):
        problem = make(family, seed)[0]
        assert vn.parse(write_algebra(problem).decode()) == problem
        assert vn.parse(as_text(problem, width=12), problem.name) == problem
        assert vn.parse(latex(problem), problem.name) == problem


NAMES = ["e", "e1", "E", "in", "min", "Leader", "free", "step", "st", "s.t", "Z", "x₁", "x²", "µ"]
NAMES += ["a b", "a  b", "#", '"', "\\", "1", "x[1, 2]", "x[1,2]", "b[1].y[a]", "x'", "x_{12}", "é"]
NAMES += ["e\u0301", "ﬂow", "x\u200b", "a\nb", "\ud800", "```", "**a**", "• a", "title", "∞", "−"]
NAMES += ["y(1)", "f1", "g1", "f2", "x.", "in[1]", "and", "gridded", "to", "价格", "“a”", "a:b"]
NAMES += [
    "sum",
    "for",
    "where",
    "data",
    "min_x",
    "max_{a}",
    "sum_i",
    "argmin",
    "solves",
    "x_i",
    "i",
]
NAMES += ["x^2", "Σ", "ℕ", "$", "%", "a_b", "y_1", "x", "real", "len", "T", "\\le", "&", "{", "~"]
DOMAINS = [{}, {"lower": 1}, {"upper": 0}, {"type": "integer", "upper": 1}, {"type": "integer"}]
DOMAINS += [{"type": "integer", "lower": None}, {"type": "integer", "lower": 0.5, "upper": 3.5}]
DOMAINS += [{"type": "continuous", "lower": low, "upper": 1 / 3} for low in (None, -1e-9, 0)]
DOMAINS += [{"type": "continuous"}, {"type": "integer", "lower": -2, "upper": -2}]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*(has the default lower bound 0|unintended|multiple of)")
@pytest.mark.parametrize("seed", seeds(200))
def test_awkward_names_and_ranges_survive(seed):
    rng, problem = random.Random(seed), random_problem(seed)
    names, rows = iter(rng.sample(NAMES, 8)), iter(rng.sample([*NAMES, ""], 5))
    stepped = {"type": "continuous", "lower": -1, "upper": rng.choice([2, None]), "step": 1 / 3}
    problem = replace(
        problem,
        x=[{"name": next(names), **rng.choice([*DOMAINS, stepped])} for _ in problem.x],
        y=[{"name": next(names), **rng.choice(DOMAINS)} for _ in problem.y],
        row_names=[next(rows) for _ in problem.b],
        leader_row_names=[next(rows) for _ in problem.h],
        c=problem.c * rng.choice([1, 1e-20, 1e14, math.pi]),
        name=rng.choice([*NAMES, ""]),
        description=rng.choice(["", " a # b", "x\n```\nleader"]),
    )
    assert formats.load({"t.txt": write_algebra(problem)}) == problem
    for shown in (copied_from_the_screen(problem), latex(problem)):
        assert vn.parse(shown, problem.name) == replace(problem, description="")


@pytest.mark.parametrize(
    "names",
    [[f"x{k}" for k in range(8, 14)], [f"a b{k:02}" for k in range(7, 13)], list("abcdef")]
    + [[f"x[1,{k}]" for k in range(6)], ["x1", "x2", "x4", "x3", "x5", "x6"]],
)
def test_only_a_true_run_is_shortened(names):
    problem = replace(vn.read("climb"), x=[{"name": name} for name in names], description="")
    assert vn.parse(as_text(problem), "climb") == problem
    assert ("..." in as_text(problem)) == (names[0] not in ("a", "x1"))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("3x + 3 y - 3*z <= 3/4", [([3, 3, -3], "<=", 0.75)]),
        ("3/4 x + y/2 ≥ 0.8 (y + z)", [([0.75, -0.3, -0.8], ">=", 0)]),
        ("0.1 x + 0.2 x - 0.3 x + y = 1e2", [([0, 1, 0], "=", 100)]),
        ("-(x - 2[y - 3(z + 1)]) + -2 <= 0 - -1", [([-1, 2, -6], "<=", 9)]),
        ("(1 + 2)*x + 2 × y · 3 <= (4)", [([3, 6, 0], "<=", 4)]),
        ("2,5 x + 1 200 y <= 1,000,000", [([2.5, 1200, 0], "<=", 1e6)]),
        ("２𝑥\u3000＋\u2003ｙ\u200b — z ⩽ １０", [([2, 1, -1], "<=", 10)]),
        ("1 <= x + y <= 4", [([1, 1, 0], ">=", 1), ([1, 1, 0], "<=", 4)]),
        ("4 >= x + y", [([1, 1, 0], "<=", 4)]),
        ("y, z >= 1", [([0, 1, 0], ">=", 1), ([0, 0, 1], ">=", 1)]),
        (
            "x <= 1, -y <= 2; z = 3.",
            [([1, 0, 0], "<=", 1), ([0, -1, 0], "<=", 2), ([0, 0, 1], "=", 3)],
        ),
        ("• x <= 1\n* y <= 2", [([1, 0, 0], "<=", 1), ([0, 1, 0], "<=", 2)]),
        ("x\n+ y\n<= 4\n- z", [([1, 1, 1], "<=", 4)]),
        ("x +\ny <=\n(4 -\nz\n)", [([1, 1, 1], "<=", 4)]),
        ("x <= 4\n-y <= 2", [([1, 0, 0], "<=", 4), ([0, -1, 0], "<=", 2)]),
        ("x <= 4\n+ z\n-y <= 2", [([1, 0, -1], "<=", 4), ([0, -1, 0], "<=", 2)]),
        ("x <= 4\n  -y\n     + z <= 2", [([1, 0, 0], "<=", 4), ([0, -1, 1], "<=", 2)]),
        ("x <= 4\ns.t.\n-y\n+ z <= 2", [([1, 0, 0], "<=", 4), ([0, -1, 1], "<=", 2)]),
        ("Subject To:\ncap:\nx <= 4", [([1, 0, 0], "<=", 4)]),
    ],
)
def test_rows(text, rows):
    assert follower_rows(framed(text)) == rows


def test_a_row_that_may_start_in_two_places_gets_a_warning():
    with pytest.warns(UserWarning, match="line 8, column 1: .* line 9 is read as a new constraint"):
        rows = follower_rows(framed("x <= 4\n-y\n+ z <= 2"))
    assert rows == [([1, 1, 0], "<=", 4), ([0, 0, 1], "<=", 2)]


def test_a_row_cannot_undo_the_default_lower_bound():
    with pytest.warns(UserWarning, match="line 7, column 3: x has the default lower bound 0"):
        vn.parse(framed("x >= -5", leader="x integer"))
    assert vn.parse(framed("x >= -5", leader="x free")).x[0].lower == -math.inf


@pytest.mark.parametrize(
    "objective",
    ["MAXIMISE 2x - y + 1", "Maximize: 2x\n - y\n + 1", "max\n-y + 2x + 1", "Max. w = 2x - y + 1"]
    + ["max F(x, y) = 1 + 2x - y", "max gain: 2x - y + 1 s.t. x >= 0", "max 2x - y + 1\n-x <= 0"],
)
def test_objectives(objective):
    problem = vn.parse(framed(objective=objective))
    assert (problem.leader_sense, *problem.c, *problem.p, problem.constant) == ("max", 2, -1, 0, 1)


@pytest.mark.parametrize(
    ("texts", "fields"),
    [
        ("x binary|x in {0, 1}|x∈{1,0}|binary x|X Binary", ("binary", 0, 1)),
        ("x in -1..3|x ∈ {−1, 0, …, 3}|x in {-1,0,1,2,3}|x in [-1..3]", ("integer", -1, 3)),
        ("x in [-1, 3], integer|-1 <= x <= 3 and integer|x integer in [-1,3]", ("integer", -1, 3)),
        ("x integer|x ≥ 0, integer|x ∈ ℤ₊|x in 0..inf|integer: x", ("integer", 0, math.inf)),
        ("x continuous|x in [0, inf]|x ∈ [0, ∞)|x in R+", ("continuous", 0, math.inf)),
        (
            "x free|x in (-inf, inf)|x in [-inf, +Infinity]|x ∈ ℝ",
            ("continuous", -math.inf, math.inf),
        ),
        ("x in [0,2.5]|x in[0, 5/2]", ("continuous", 0, 2.5)),
        ("x in [0, 2] step 0.5|x ∈ [0, 2], gridded in steps of 0,5", ("continuous", 0, 2, 0.5)),
    ],
)
def test_declarations(texts, fields):
    for text in texts.split("|"):
        name = "X" if "X" in text else "x"
        problem = vn.parse(framed(objective=f"min {name}", leader=f"{text}\n-{name} <= 7"))
        assert (problem.x, problem.h.tolist()) == ((vn.Variable(name, *fields),), [7]), text


def test_lists_and_runs():
    leader = "a1, a2, ..., a4 binary, b[1]…b[3] in 0..2\nfree, step,\n  c integer"
    problem = vn.parse(framed(objective="min a1 + ... + a4 + 2 free - b[ 2 ]", leader=leader))
    costs = dict(zip([v.name for v in problem.x], problem.c, strict=True))
    assert list(costs) == ["a1", "a2", "a3", "a4", "b[1]", "b[2]", "b[3]", "free", "step", "c"]
    assert list(costs.values()) == [1, 1, 1, 1, 0, -1, 0, 2, 0, 0]


def test_a_variable_whose_name_looks_like_an_exponent():
    text = framed("2e1 + 3e2x + 2e3y <= 4e1", "min e1", "e1, e2x binary")
    assert follower_rows(text) == [([-2, 3, 2000, 0], "<=", 0)]


def test_unnamed_rows_keep_clear_of_named_ones():
    problem = vn.parse(framed("y <= 1\nf1: z <= 1\n3: 0 <= y <= 2"))
    assert problem.row_names == ("f1'", "f1", "3.lower", "3.upper")
    problem = vn.parse(framed("in: y <= 1\nmax: z <= 1\nNorth-east 2: y <= 2"))
    assert problem.row_names == ("in", "max", "North-east 2")


def test_sections_on_one_line_and_in_any_order():
    text = "**Follower** big firm: max y s.t. y <= x; y binary; optimistic\nLEADER: min y; x binary"
    problem = vn.parse(text)
    assert ([v.name for v in problem.x + problem.y], problem.follower_sense) == (["x", "y"], "max")


def test_a_leaders_term_in_the_followers_objective_is_left_out_with_a_note():
    with pytest.warns(
        UserWarning,
        match="line 5, column 3: The follower's objective has a constant, or a term with only",
    ):
        assert vn.parse(framed().replace("max y", "max y + 2x")) == vn.parse(framed())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (framed("y + w <= 1"), '7, column 7: w is not declared. To declare it, add .*"w binary"'),
        (framed("Y <= 1"), "7, column 3: Y is not declared. Did you mean y\\?"),
        (HOMEWORK.replace("s: steel", "s: stel"), "12, column 15: .* Did you mean steel"),
        (framed("x binary"), "7, column 3: x is declared twice, here and in line 3"),
        (framed("x + y 4"), "7, column 10: a relation is missing"),
        (framed("x + y < 4"), "7, column 9: < is a strict relation.* Write <= instead"),
        (framed("x != 4"), "7, column 5: a constraint cannot say that two things differ"),
        (framed().replace("max y", "max x"), "5, column 3: .* no variable of the follower"),
        (framed("y z <= 4"), "7, column 5: y times z is a product of two of the follower's"),
        (framed("2 x (1 + x) <= 4"), "7, column 7: x times x is a product of two of the leader's"),
        (framed("x y z <= 4"), "7, column 7: x times y times z has too many factors"),
        (framed("4/(x + 1) <= 4"), "7, column 5: this expression divides by a variable"),
        (framed("x/(1 - 1) <= 4"), "7, column 5: this expression divides by 0"),
        (framed("x² <= 4"), "7, column 4: ² is a power"),
        (framed("x^2 <= 4"), "7, column 4: \\^ is a power"),
        (framed("1½ x <= 4"), "7, column 4: write ½ with a slash"),
        (framed("3₁ x <= 4"), "7, column 4: the index ₁"),
        (framed("1 1/2 x <= 4"), "7, column 5: an operator .* is missing between 1 and 1"),
        (framed("x <= 1,200"), "7, column 8: '1,200' is ambiguous"),
        (framed("x <= 4 (2)"), "7, column 10: \\(2\\) looks like the label of an equation"),
        (framed("(2) x <= 4"), "7, column 3: \\(2\\) looks like"),
        (framed("2. x <= 4"), '7, column 4: "." cannot be used here'),
        (framed("x <= 4 y <= 2"), "7, column 12: this constraint has a second <=, >= or ="),
        (framed("x <=\ny <= 2"), "7, column 7: the line ends after <="),
        (framed("0 <= y, z <= 2"), "7, column 9: this may be two constraints, or a lower and"),
        (
            framed("x -\n- y <= 2"),
            "8, column 1: this line starts with .* the line before ends with",
        ),
        (framed("x <="), "7, column 7: the line ends after <=. Expected a number or a variable"),
        (framed("2 (x + y <= 4"), "7, column 5: this \\( is never closed"),
        (framed("2 x + y) <= 4"), "7, column 10: this \\) has no matching opening bracket"),
        (framed("2 (x + y] <= 4"), '7, column 11: "]" cannot be used here'),
        (
            framed("a: x <= 1\na: y <= 1"),
            '8, column 1: the constraint in line 7 has the name "a" too',
        ),
        (framed("x <= 1e16"), "7, column 8: this number is too large"),
        (framed("x <= 1e999999999"), "7, column 8: '1e999999999' is not a number"),
        (framed("x \\lq 4"), "7, column 5: the LaTeX command .lq is not known"),
        (framed("min z"), "7, column 3: this is the follower's second objective"),
        (
            framed("w in [0, 1] step 0.5"),
            "7, column 3: w belongs to the follower, but only the leader's",
        ),
        (framed("w bianry"), "7, column 5: bianry is not known. Did you mean 'binary'"),
        (framed("w whole"), "7, column 5: whole is not a variable type"),
        (framed("v, w"), "7, column 7: the line ends after w. Expected a comma, or the variables'"),
        (framed("w in {0, 2, 4}"), "7, column 8: these values must be consecutive integers"),
        (framed("w in 0..2.5"), "7, column 8: these values must be consecutive integers"),
        (framed("w in (0, 1]"), "7, column 8: a variable's range must include its end points"),
        (framed("w in 3..1"), "7, column 3: .* no value lies between"),
        (
            framed("w binary in 0..3"),
            "7, column 15: this declaration gives the variables a second type",
        ),
        (framed("w1, w3, ..., w9 binary"), "7, column 11: the dots can count only in steps of 1"),
        (
            framed("a, ..., d binary"),
            "7, column 6: the names before and after the dots must differ .* must increase",
        ),
        (
            framed("2 w1 + ... + w3 <= 1\nw1, w2, w3 binary"),
            "7, column 10: in a sum, dots can only add names",
        ),
        (
            framed("-w1 + ... + w3 <= 1\nw1, w2, w3 binary"),
            "7, column 9: in a sum, dots can only add names",
        ),
        (
            framed("2e-1 <= y\ne binary"),
            "7, column 3: 2e-1 may be one number .*, or a coefficient times .* e\\.",
        ),
        (framed("y <= 1e3\ne3 binary"), "7, column 8: 1e3 may be one number"),
        (framed(objective="min x <= 3"), "2, column 9: an objective cannot contain <="),
        (framed(objective="min x = y"), "2, column 9: an objective cannot contain <="),
        (framed(objective=""), "1, column 1: the leader has no objective"),
        (framed().replace("follower", "folower"), "4, column 1: .* Did you mean 'follower'"),
        (framed().partition("follower")[0], "3, column 12: there is no follower"),
        ("Exercise 3\n" + framed(), "1, column 1: a problem must start with its data, the line"),
        ("```\n" + framed("x < 1") + "```", "8, column 5: < is a strict"),
        ("", "1, column 1: there is no leader"),
        (framed("leader"), "7, column 3: this is a second leader"),
        (
            framed("follower b\nmin w + y\nw binary"),
            "8, column 1: .* of the follower b contains y, .*third",
        ),
        (framed("follower 1\nmin w\nw binary"), '7, column 3: .* line 4 has the name "1" too'),
        (framed(leader="x binary; pessimistic"), "3, column 13: .* belongs under a follower"),
    ],
    ids=lambda value: value[-40:],
)
def test_a_mistake_has_its_place_and_its_mend(text, message):
    with pytest.raises(vn.InputError, match=f"^line {message}"):
        vn.parse(text)


@pytest.mark.parametrize(
    "rows",
    ["(" * 21 + "x" + ")" * 21 + " <= 1", "w1, ..., w999999999 binary", "x <= 0." + "1" * 400]
    + ["(x1 + ... + x500) (w1 + ... + w500) <= 1\nx1, ..., x500, w1, ..., w500 binary"]
    + ["#" * limits.MAX_TEXT_CHARACTERS],
    ids=["nesting", "run", "digits", "products", "length"],
)
def test_limits(rows):
    with pytest.raises(vn.TooLargeError):
        vn.parse(framed(rows))
    assert follower_rows(framed("(" * 20 + "x" + ")" * 20 + " <= 1")) == [([1, 0, 0], "<=", 1)]


SCRAPS = [
    *'()[]{}+-*/,.:;=<#"\\\n 019ex₁…∈∞',
    "..",
    "<=",
    " in ",
    " binary",
    " step ",
    "min ",
    "inf",
]
SCRAPS += ["leader", "follower", "s.t.", "```", "1e308", "1e-320", " free", " integer", " Z", "/0"]


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(40))
def test_damaged_text_gives_a_problem_or_a_place(seed):
    rng = random.Random(seed)
    whole = rng.choice([HOMEWORK, Scribe(seed).text(random_problem(seed)), framed("w in [0, 1/3]")])
    refused = 0
    for _ in range(100):
        text = whole
        for _ in range(rng.randint(1, 3)):
            start, scraps = rng.randint(0, len(text)), rng.choices(SCRAPS, k=rng.randint(0, 3))
            text = text[:start] + "".join(scraps) + text[start + rng.choice([0, 0, 1, 5, 30]) :]
        try:
            with warnings.catch_warnings(action="ignore"):
                problem = vn.parse(text)
        except vn.InputError as error:
            line = re.match(r"line (\d+), column \d+: ", str(error))
            assert line and int(line[1]) <= text.count("\n") + 1, text
            refused += 1
        else:
            assert vn.parse(as_text(problem)) == problem, text
    assert refused > 30


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("homework.txt", HOMEWORK.encode("utf-16")),
        ("homework", HOMEWORK.replace("\n", "\r\n").encode("utf-8-sig")),
        ("homework.txt", f"Here it is:\n\n```text\n{HOMEWORK}```\nGood luck!".encode()),
        ("homework.bilevel", HOMEWORK.replace("\n", "\v").replace(" ", "\u00a0").encode()),
    ],
)
def test_a_file_is_known_by_its_start(name, data):
    assert formats.load({name: data}) == vn.parse(HOMEWORK, "homework")


def test_a_link_keeps_the_text():
    assert link.with_its_text(link.text_token(HOMEWORK)) == (
        vn.parse(HOMEWORK, "my problem"),
        HOMEWORK,
    )
    with pytest.raises(vn.InputError, match="damaged"):
        link.from_token(link.text_token(HOMEWORK + " " * limits.MAX_TYPED_CHARACTERS))


def test_a_table_and_a_matrix_from_a_chat():
    problem = replace(vn.read("smugglers"), description="Use\n```\nfences")
    text = formats.WRITERS["csv"](problem)["csv"].decode("utf-8-sig")
    assert formats.load({"t.csv": text.encode()}) == problem
    text = formats.WRITERS["csv"](vn.parse(HOMEWORK))["csv"].decode("utf-8-sig")
    fenced = f"Sure, here:\n```csv\n{text.replace('10', '１０').replace('-', '—')}```\nMore?"
    assert formats.load({"t.csv": fenced.encode()}) == vn.parse(HOMEWORK)
    assert parse_matrix("```\n１ —2\n3\u20034\n```") == [[1, -2], [3, 4]]


def test_algebra_is_told_from_a_matrix():
    assert all(map(is_algebra, [HOMEWORK, "3x + 2y = 4", "x ≤ 3"]))
    assert not any(map(is_algebra, ["A = [1 2; 3 4]", "min\tmax\n1\t2", "1e+3 2\n1", "1 x"]))


def test_a_result_says_that_its_variables_are_binary_by_default():
    typed = vn.read(ALGEBRA / "ties.bilevel")
    keys = ("A", "B", "b", "c", "p", "d", "relations", "follower_sense")
    fields = {key: getattr(typed, key) for key in keys}
    bare = vn.Problem(**fields)
    for result in (vn.solve(bare), vn.bound(bare), vn.sweep(bare, [2])):
        assert "No types were given for x and y, so all variables are binary." in result.summary()
        assert result.to_dict()["binary_by_default"] == ["x", "y"]
    assert "for y, so the follower's" in vn.solve(vn.Problem(**fields, x=[{}, {}])).summary()
    stated = vn.parse(as_text(bare))
    for problem in (bare, stated):
        saved = link.from_token(link.to_token(problem))
        assert ("binary" in vn.solve(saved).summary()) == (problem is bare)
