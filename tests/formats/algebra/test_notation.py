"""Problems as books and papers print them: each notation means what its plain form means."""

import random
import re
from dataclasses import replace

import pytest
from damage import outcomes
from helpers import LENGTH, NOTATION, ROOT, copied_from_the_screen, seeds, table
from indexed import random_text

import valuenet.core as vn
from valuenet.core import formats, limits
from valuenet.core.figures.paper.typeset import is_small, latex
from valuenet.core.figures.screens.statement import statement
from valuenet.core.formats import link
from valuenet.core.formats.algebra import edits
from valuenet.core.formats.algebra.expansion.mentions import MentionCollector
from valuenet.core.formats.algebra.reader import read_algebra
from valuenet.core.formats.algebra.writer import as_text, write_algebra
from valuenet.core.formats.remarks import FileNote
from valuenet.core.rewriting.forms import with_ties

SUMS = (NOTATION / "sums.bilevel").read_text("utf-8")
SETS = (NOTATION / "named-sets.bilevel").read_text("utf-8")


def read(text):
    """Return the problem. Its warnings are in `problem.warnings`."""
    return read_algebra(text, "problem", [])


def written_out(problem):
    """Return the problem in one line, with x[1] and x_1 as x1."""
    text = " ".join(as_text(problem, width=10_000).replace("\n", " ; ").split())
    for sign in ("[", "_"):
        text = text.replace(f"x{sign}", "x").replace(f"y{sign}", "y")
    for digit in "0123456789":
        text = text.replace(f"x{digit}]", f"x{digit}").replace(f"y{digit}]", f"y{digit}")
    return text


def assert_reads_back(problem):
    for shown in (latex(problem), copied_from_the_screen(problem, in_full=True)):
        assert written_out(read(shown)) == written_out(problem), shown
    assert read(write_algebra(problem).decode()) == problem


@pytest.mark.parametrize("case", table(NOTATION / "expected.csv"), ids=lambda case: case["file"])
def test_the_examples(case):
    problem = vn.read(NOTATION / case["file"])
    solution = vn.solve(problem)
    assert (solution.status, solution.objective) == ("optimal", float(case["optimum"]))
    assert not problem.warnings
    assert_reads_back(problem)
    data = (NOTATION / case["file"]).read_bytes()
    assert formats.load({f"{problem.name}.txt": data}) == problem


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(200))
def test_a_random_indexed_problem_equals_its_expansion(seed):
    text, expansion = random_text(seed)
    problem = read(text)
    assert problem == expansion
    assert all("the dash before" in warning for warning in problem.warnings)
    assert read(latex(problem)) == expansion
    assert read(copied_from_the_screen(problem, in_full=True)) == expansion
    assert read(latex(expansion)) == expansion


def texts_by_title():
    found = {}
    for part in (NOTATION.parent / "notations.txt").read_text("utf-8").split("\n=== ")[1:]:
        title, _, text = part.partition("\n")
        found.setdefault(title, []).append(text.strip())
    return found


TEXTS = texts_by_title()
SAME_PROBLEMS = [(plain, text) for plain, *others in TEXTS.values() for text in others]
MOORE_BARD, KNAPSACK = TEXTS["Moore and Bard"][0], TEXTS["knapsack"][0]
INNER = "-25x + 20y <= 30, x + 2y <= 10"


@pytest.mark.parametrize(("plain", "text"), SAME_PROBLEMS, ids=range(len(SAME_PROBLEMS)))
def test_a_notation_means_what_the_plain_text_means(plain, text):
    problem = read(text)
    assert written_out(problem) == written_out(read(plain)) and not problem.warnings
    assert_reads_back(problem)


def framed(rows, data="n = 3; p = [4, 5, 6]"):
    """The data is in line 1, and the rows start in line 8."""
    return f"{data}\nleader\nmin x\nx in 0..9\nfollower\nmax sum(y)\ny in {{0,1}}^3\n{rows}"


GRAPH = "ARCS = {(1,2), (1,3), (2,3)}; s = 1; t = 3; cost = {(1,2): 4, (1,3): 7, (2,3): 5}"


@pytest.mark.parametrize(
    ("data", "text", "meaning"),
    [
        ("n = 3", "y_i <= y_{i+1}, i = 1, ..., n-1", "y1 <= y2; y2 <= y3"),
        ("n = 3", "y_i + y_j <= x for i, j in 1..n if i < j", "y1+y2 <= x; y1+y3 <= x; y2+y3 <= x"),
        ("n = 3", "y_i + y_j <= x ∀ 1 <= i < j <= n", "y1+y2 <= x; y1+y3 <= x; y2+y3 <= x"),
        ("n = 3", "sum_{j < i} y_j <= x ∀ i in {2, 3}", "y1 <= x; y1 + y2 <= x"),
        ("n = 3", "sum_{i=1}^n sum_{j=i}^n 2^{j-1} y_j / 2 <= x", "y1/2 + 2 y2 + 6 y3 <= x"),
        (
            "n = 3",
            "sum(y_i for i in 1..n) * 2 + sum_{i=2}^n y_i + 1 <= x",
            "2y1 + 3y2 + 3y3 + 1 <= x",
        ),
        ("n = 3", "y_i <= x, i = 1, 3, ..., n", "y1 <= x; y3 <= x"),
        ("S = 1..3", "i y_i <= |S| x ∀ i in S \\ {2}", "y1 <= 3x; 3y3 <= 3x"),
        (
            "S = 1..3; T = {2}",
            "y_i <= x for i in S if i not in T and i > 1 or i = 2",
            "y2 <= x; y3 <= x",
        ),
        ("C = [{1, 2}, {3}]", "sum_{j in C_i} y_j <= x, i = 1, 2", "y1 + y2 <= x; y3 <= x"),
        (
            "m = 2; k = 2 m - 1; w = [1, 2, 5]; W = sum(w)/2",
            "w_k y_k + w[m] y_m + w1 y1 <= W x",
            "5y3 + 2y2 + y1 <= 4x",
        ),
        ("a = [[1, 2, 3], [4, 5, 6]]", "sum_j a_{2j} y_j <= a_{13} x", "4y1 + 5y2 + 6y3 <= 3x"),
        ("p_1 = 7; p_2 = 8", "sum_{i=1}^2 p_i y_i <= x", "7y1 + 8y2 <= x"),
        (
            "n = 3",
            "y_i <= x, x <= 5, y_i >= 1 - x for i in 1..2",
            "y1 <= x; y2 <= x; x <= 5; y1 >= 1 - x; y2 >= 1 - x",
        ),
        (GRAPH, "sum_{(i,j) in ARCS} cost_{ij} y_j <= x", "4y2 + 12y3 <= x"),
        (GRAPH, "sum_{j : (s,j) in ARCS} cost_{sj} y_j <= x", "4y2 + 7y3 <= x"),
        (GRAPH, "sum_{(i,j) in ARCS} y_j <= x ∀ i in 1..2", "y2 + y3 <= x; y3 <= x"),
        (GRAPH, "sum(cost[a] for a in ARCS) y_t <= x", "16 y3 <= x"),
        ("n = 3", "y_1 / sum(i for i in 1..n) * 12 <= x", "2 y1 <= x"),
        ("J = {2}", r"y_j \le x \quad \forall j \in J", "y2 <= x"),
        ("n = 2", r"y_j \le x, j = \overline{1,n}", "y1 <= x; y2 <= x"),
        ("n = 2", "sum_{j=1}^{i} y_j <= x, i = 1, ..., n", "y1 <= x; y1 + y2 <= x"),
        ("I = 1..2", "sum_{(i,j) in I × I} i y_j <= x", "3y1 + 3y2 <= x"),
        ("Q = [1, 2, 3]", "x Q^T y <= 4", "x*y1 + 2 x*y2 + 3 x*y3 <= 4"),
    ],
)
def test_index_ranges_and_data(data, text, meaning):
    problem = read(framed(text, data))
    assert problem == read(framed(meaning, "")) and not problem.warnings
    assert_reads_back(problem)


def test_names_of_variables_constraints_and_followers_carry_their_indices():
    problem = vn.read(NOTATION / "several-shops.bilevel")
    assert [each.name for each in problem.followers] == ["shop[1]", "shop[2]"]
    assert problem.followers[1].variables == ("stock[2,1]", "stock[2,2]", "stock[2,3]")
    assert read(SETS).row_names[:2] == ("bag", "open[tent]")
    assert vn.solve(read(SETS)).y.keys() >= {"take[tent]"}
    names = read(framed("a[i]: y_i <= x for i in 1..2\nb: y <= 1 - p")).row_names
    assert names == ("a[1]", "a[2]", "b[1]", "b[2]", "b[3]")


def test_followers_in_braces_and_the_pessimistic_form():
    plain = "leader; min x - y1 - y2; x binary\n" + "".join(
        f"follower; max y{k}; x + y{k} <= {3 + k}; y{k} continuous\n" for k in (1, 2)
    )
    start = "b = [4, 5]; min x - sum_{k=1}^2 y_k; x binary\n"
    for rest in (
        "y_k in argmax_{y_k >= 0} {y_k : x + y_k <= b_k}, k = 1, 2",
        "follower k = 1..2\nmax_y y_k; x + y_k <= b_k; y >= 0",
    ):
        assert written_out(read(start + rest)) == written_out(read(plain))
    expected = with_ties(read(MOORE_BARD), True)
    inner = f"y in argmin {{y : {INNER}, y integer}}"
    assert read(f"min_{{x in Z+}} max_y -x - 10y s.t. {inner}") == expected
    assert read(f"min_{{x in Z+}} -x - 10y s.t. {inner}\npessimistic") == expected
    assert read(MOORE_BARD.replace("follower", "follower (pessimistic)")) == expected


def test_a_variable_without_a_type_has_just_the_bounds_that_are_written():
    remarks = []
    problem = read_algebra(
        "min_{w <= 3, u} u + w + v\nmax_v v\nv <= u + w\n1 <= u <= 4", "p", remarks
    )
    bounds = {v.name: (v.type, v.lower, v.upper) for v in problem.x + problem.y}
    free = ("continuous", -float("inf"))
    assert bounds == {"u": ("continuous", 1, 4), "w": (*free, 3), "v": (*free, float("inf"))}
    assert [type(each) for each in remarks] == [FileNote] and "are continuous" in str(remarks[0])


def test_the_leaders_bound_on_a_followers_variable_stays_a_constraint_of_the_leader():
    problem = read("min_x x - y\n0 <= x <= 4\ny <= 2\nmax_{y >= 0} y\ns.t. x + y <= 5")
    assert problem.y[0].upper == float("inf") and vn.solve(problem).x == {"x": 3}
    assert (
        "line 3, column 1: this bound on y is read as a constraint of the leader"
        in problem.warnings[0]
    )


def test_a_bound_from_data_never_changes_the_default_lower_bound():
    for rule in ("w <= cap, integer", "w integer; w <= cap"):
        problem = read(f"cap = 0; min_{{x, w}} x + w - y; x binary; {rule}\nmax_y y; y <= x")
        assert (problem.x[1].lower, problem.x[1].upper) == (0, 0)
    crossed = read("cap = -1; min_x x - y; 0 <= x <= cap\nmax_y y; y <= x")
    assert vn.solve(crossed).status == "infeasible"


def test_a_part_of_a_vector_may_be_integer():
    problem = read(
        "c = [1, 2, 3]; min_{x >= 0} c^T x - y; x_j integer ∀ j in {2}\nmax_y y; y <= x_1"
    )
    types = {variable.name: variable.type for variable in problem.x}
    assert types == {"x[1]": "continuous", "x[2]": "integer", "x[3]": "continuous"}
    free = read("min_x x1 + x2 - y; x1 integer; -3 <= x2 <= 3; x1 >= x2\nmax_y y; y <= x1")
    assert free.x[0].lower == -float("inf")


NESTED = "min_{x >= 0} x - y\ns.t. max_{y >= 0} y\n     s.t. x + y <= 4\n"
SUMMED = f"{GRAPH}\nmin_{{x >= 0}} x\nmax_{{y >= 0}} sum(y[a] for a in ARCS)\n"
OPEN = "min_{x >= 0} x - y_1\nmax_{y >= 0} y_1 + y_2\n"


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (NESTED + "     x + 2y <= 7", "4, column 6: this constraint is read as the follower's"),
        (NESTED + "x + 2y <= 7", "4, column 1: this constraint is read as the follower's"),
        (NESTED.replace("     s.t.", "    "), '3, column 6: .* has no "s.t." of its own'),
        (
            NESTED + "          Upper level constraints: x <= y",
            "4, column 11: .* name of a constraint of the follower",
        ),
        (
            NESTED.replace("s.t. max", "y in [0, 2]\ns.t. max"),
            "2, column 1: this line is outside the follower's",
        ),
        (NESTED.replace("x - y", "x - y(x)"), r"1, column 18: y\(…\) is read as a product"),
        (NESTED + "          y = 0,1", "4, column 15: 0,1 is read as the number 0.1"),
        (
            NESTED + "          12\n          -x + y <= 2",
            "4, column 11: this number is read as the first term",
        ),
        (NESTED + "          y <= s; s >= 0", "4, column 19: s is read as the follower's variable"),
        (
            "min\nx\n-x - y\nx in 0..3\nmin y; y >= x; y binary",
            "2, column 1: x appears twice in this objective",
        ),
        (
            "min x - y; x >= 0; y <= 9\nmax y; y <= x; y >= 0",
            "2, column 16: y is read as the follower's",
        ),
        (
            OPEN + "y_i + y_{i+1} <= x, i = 1, 2",
            r"3, column 7: y\[3\] is read as a new variable",
        ),
        (OPEN + "y_1 + y_2 + y_12 <= x", "3, column 13: y_12 is read as a new variable"),
        (
            "min_x x - y_1\nmax_y y_1 + y_2\ny_1 + y_3 <= x\ny_1, y_2 >= 0",
            "3, column 7: y_3 has no bound",
        ),
        (
            framed("sum_{i=1}^n p_i y_i <= x", "n = 2; p = [4, 5, 6]"),
            "1, column 8: p has 3 entries, but the largest index used is 2",
        ),
        (framed("sum_{(s,j) in ARCS} y_j <= x", GRAPH), "8, column 1: s is read as a fixed value"),
        (framed("w in N", ""), "8, column 6: N is read as the integers 0, 1, 2, and so on"),
        (
            SUMMED + "y_{ji} <= x, (i,j) in ARCS",
            r"4, column 1: y\[2,1\] is read as a new variable",
        ),
        (
            framed("sum_{i=1}^n p_i y_i - y_i <= x for i in 1..n"),
            "8, column 1: i is the index of both",
        ),
        (framed("sum_{i=1}^n y_j <= x for j in 1..n"), "8, column 1: .* do not use its index i"),
        (
            framed("y_i+1 <= y_i for i in 1..n"),
            r"8, column 1: the \+1 after y_i is read as a separate term",
        ),
        (KNAPSACK + "\n3 y <= 2", "6, column 3: y is read as a vector"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_doubtful_text_gets_a_warning(text, warning):
    assert any(re.match(f"line {warning}", each) for each in read(text).warnings)


LONG = """leader
  max  3 x1 + 2 x2 - 4 y1 - y2
  s.t. x1 + x2 <= 1
       x1, x2 binary
follower
  max  2 y1 + y2
  s.t. y1 + y2 <= 2 - x1
       y1 - y2 <= 1
       y1, y2 integer
"""


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LONG.replace("- y2 <= 1", "- y2 <="), "8, column 18: the line ends after <="),
        (LONG.replace("2 - x1", "2 -"), "7, column 22: the line ends after -"),
        (
            LONG.replace("x2 <= 1", "x2 <=").replace("y1 + y2\n", "y1 $ y2\n"),
            "3, column 18: the line ends",
        ),
        (
            LONG.replace("integer", "interger"),
            "9, column 15: interger is not known. Did you mean 'integer'",
        ),
        (
            LONG.replace("follower", "Folower:"),
            "5, column 1: Folower is not known. Did you mean 'follower'",
        ),
        (LONG.replace("follower", "Folower:\ny2 <= 3"), "5, column 1: Folower is not known"),
        (
            LONG.replace("max  3", "Maximze 3"),
            "2, column 3: Maximze is not known. Did you mean 'maximize'",
        ),
        (LONG.replace("max  2", "Maximze z = 2"), "6, column 3: Maximze is not known"),
        (
            LONG.replace("s.t. y1", "subjet to y1"),
            "7, column 3: subjet is not known. Did you mean 'subject to'",
        ),
        (
            LONG.replace("y1 - y2 <=", "yl - y2 <="),
            r"8, column 8: yl is not declared. Did you mean y1\?",
        ),
        (LONG + "yl <= 3", r"10, column 1: yl is not declared. Did you mean y1\?"),
        (
            LONG.replace("y1, y2 int", "yl, y2 int"),
            "9, column 8: yl is used nowhere, and line 2 uses y1",
        ),
        (LONG.replace("y1, y2 int", "y1, y1 int"), "9, column 12: y1 is declared twice"),
        (
            SUMS.replace("n = 3", "n = 4"),
            r"10, column 20: for i = 4, p\[4\] .* line 3, p has 3 entries.* n in line 2 is 4",
        ),
        (
            SETS.replace("map: 2", "mpa: 2"),
            r"14, column 17: for i = map, size\[map\] .* line 4, size has the indices tent, .* mpa",
        ),
        (
            framed("y_{i+1} <= x for i in 1..n"),
            r"8, column 1: for i = 3, y\[4\] is not declared. In line 7, y has the indices 1 to 3",
        ),
        (
            framed("y_4 <= 1"),
            "8, column 1: y_4 is not declared. In line 7, y has the indices 1 to 3",
        ),
        (
            framed("p^T y <= x", "p = [4, 5]"),
            "8, column 5: .* p in line 1 is a vector of length 2; y in line 7 .* length 3",
        ),
        (
            framed("", "A = [[1, 2],\n[3],\n[4, 5]]"),
            "2, column 1: entry 2 of this list is a vector of length 1, but entry 1",
        ),
        (framed("y + x <= 2"), "8, column 1: the sizes do not match"),
        (framed("y_i <= x\nsum_{i=1}^n y_i <= 2"), "8, column 1: the index i has no range here"),
        (framed("sum_{i=1}^n p_i y_i + y_i <= x"), "8, column 23: .* put brackets around"),
        (
            framed("sum_i p_i y_i <= x", "p = [1, 2]"),
            "8, column 1: the index i takes the values 1 to 2 in one place, and 1 to 3",
        ),
        (framed("y_i <= x, i = n, ..., 1"), "8, column 18: a range must be increasing"),
        (
            framed("y_1 <= 2 for x in 1..2"),
            r"8, column 14: x is a variable \(see line 4\), so it cannot be an index",
        ),
        (framed("y_1 <= W x\nW = 9"), "9, column 1: W is not declared, and looks like data"),
        (framed("n = 4"), "8, column 1: n is defined twice, here and in line 1"),
        (framed("n <= 4"), "8, column 1: this constraint has no variable"),
        (framed("n binary"), "8, column 1: n is defined as data in line 1"),
        (
            framed("", "p = [4, 5]; p[2] = 1"),
            r"1, column 13: p\[2\] cannot be defined separately.* line 1 .* of p",
        ),
        (framed("", "p = [1,000, 2,000]"), "1, column 7: 1,000 may be one number or two"),
        (framed("", "S = {a, b, a}"), "1, column 6: a appears twice"),
        (framed("", "m = 2 k"), "1, column 7: k is not defined above this line"),
        (
            framed("y_i <= x for i in [1, n]"),
            "8, column 19: these brackets may mean two values or a range",
        ),
        (framed(r"\sum_{i=1}^3 {y_i + x} \le 4"), "8, column 14: the sum does not cover all terms"),
        (framed("n_i y_i <= x for i in 1..n"), "8, column 1: in line 1, n is a single number"),
        (framed("w in X"), "8, column 6: the set X is not known"),
        (framed("x <= len(n)"), "8, column 6: len needs a set, a list or a table"),
        (framed("|x| <= 3"), "8, column 1: an absolute value is not linear"),
        (framed(r"2\frac{1}{2} x \le 3"), "8, column 2: .* may mean a mixed number"),
        (framed(r"\xvec \le 3"), r"8, column 1: the LaTeX command \\xvec is not known"),
        (framed(r"\quad \alpha x \le 3"), "8, column 7: α is not declared"),
        (
            framed("abx <= 3", "a = 1; b = 2; ab = 3"),
            "8, column 1: abx can be divided into names in two ways",
        ),
        (
            "min_x x - y; y in argmax {z : z <= x, z >= 0}",
            "1, column 14: the follower's problem does not use y",
        ),
        (
            "min_x x - y; y in argmax_z {z : z + y <= x}",
            "1, column 37: the follower's problem uses both y and",
        ),
        ("min_x x + max_y {y : y <= x}", "1, column 11: max cannot be used inside a formula"),
        ("min_x x\nmax_y y\nmin_z z", "3, column 1: this is the follower's second objective"),
    ],
    ids=lambda value: value[-40:],
)
def test_a_mistake_is_reported_where_it_is(text, message):
    with pytest.raises(vn.InputError, match=f"^line {message}"):
        vn.parse(text)


@pytest.mark.slow
@pytest.mark.parametrize("part", range(3))
def test_the_error_for_one_damaged_line_names_that_line(part):
    count = 60 * LENGTH
    found = outcomes(range(part * count, (part + 1) * count))
    refused = found["placed"] + found["named"] + found["missed"]
    assert refused > 6 * count and found["placed"] + found["named"] >= 0.95 * refused
    assert found["placed"] >= 0.92 * refused


SCRAPS = [
    *"()[]{}_^|,:=+-\\$%&\n 019ijxnT'Σ∀∈",
    "..",
    " in ",
    " for ",
    " if ",
    "sum",
    "sum_",
    "min_",
]
SCRAPS += [
    "argmin",
    "\\frac",
    "\\left",
    "\\begin{",
    "\\end",
    "\\\\",
    "\\text",
    "where ",
    "^T",
    "^-1",
    "9^9^9",
]


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(60))
def test_badly_damaged_text_never_gives_a_traceback(seed):
    rng = random.Random(seed)
    whole = rng.choice([random_text(seed)[0], rng.choice(SAME_PROBLEMS)[1]])
    refused = 0
    for _ in range(40):
        text = whole
        for _ in range(rng.randint(1, 3)):
            start, scraps = rng.randint(0, len(text)), rng.choices(SCRAPS, k=rng.randint(0, 2))
            text = text[:start] + "".join(scraps) + text[start + rng.choice([0, 0, 1, 4]) :]
        try:
            problem = read(text)
        except vn.InputError as error:
            assert str(error).startswith("line "), text
            refused += 1
        else:
            assert statement(problem) and latex(problem), text
    assert refused > 10


@pytest.mark.parametrize(
    "text",
    [
        framed("sum(y_1 for i in 1..n, j in 1..n, k in 1..n) <= x", "n = 1000"),
        framed("w in {0,1}^{n × n}", "n = 1000000"),
        framed("y_1 <= i x for i in 1..10^12"),
        framed("sum(y_1 for j in 1..i) <= x for i in 1..n", "n = 40000"),
        framed("sum(y_1 for j in i..i+1) <= x for i in 1..n", "n = 60000"),
        framed("w + v <= i for i in 1..n\nw, v in {0,1}^n", "n = 5000"),
        framed("", "k = sum(i j for i in 1..9999, j in 1..9999)"),
        framed("", "S = {0, 5..10^9}"),
        framed("", "a0 = [1, 1]\n" + "".join(f"a{k + 1} = [a{k}, a{k}]\n" for k in range(60))),
        framed("sum_i i y_1 <= x; y_1 <= i for i in S", "S = 1..10^12"),
        framed("sum_i " * 200 + "y_i <= x"),
        framed("\\frac{" * 200),
        "n = 10^7; min_x x\nfollower for k in 1..n\nmax_y y_k",
    ],
    ids=range(13),
)
def test_too_large_an_expansion_is_refused_before_any_variable_is_made(text, monkeypatch):
    monkeypatch.setattr(MentionCollector, "__init__", lambda *_: pytest.fail("it began to expand"))
    with pytest.raises(vn.TooLargeError, match=r"^line \d+"):
        vn.parse(text)


def test_the_limit_counts_what_the_text_expands_to(monkeypatch):
    text = framed("sum(y_1 for i in 1..n) <= x", "n = 500")
    monkeypatch.setattr(limits, "MAX_EXPANSION", 600)
    assert read(text).B[0, 0] == 500
    monkeypatch.setattr(limits, "MAX_EXPANSION", 500)
    with pytest.raises(vn.TooLargeError, match="The limit is 500"):
        read(text)


def test_a_link_and_the_apps_box_have_a_lower_limit(monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    from ui.typed import Typed

    text = framed("sum(y_1 for i in 1..n) <= x", f"n = {limits.MAX_TYPED_EXPANSION}")
    assert "The limit is 200,000" in Typed(text).fault
    with pytest.raises(vn.InputError, match="The link is damaged"):
        link.from_token(link.text_token(text))


def test_the_typeset_statement_keeps_the_sums_and_the_data():
    problem = read(SUMS)
    assert r"\sum_{i=1}^{n} w_{i}\,y_{i} \le \textit{Cl}" in latex(problem)
    assert "Σ_{i=1}^{n}" in copied_from_the_screen(problem) and "Cl = 4" in copied_from_the_screen(
        problem
    )
    assert "Σ" not in statement(replace(problem, b=problem.b + 1))
    long = read(framed("sum_{i=1}^n p_i y_1 <= x", f"n = 500; p = {list(range(500))}"))
    assert is_small(long) and "is a vector of length 500" in statement(long)
    hostile = read(framed('"<b>": y_1 <= x', 'S = {"<img>", "$"}'))
    assert "<img>" not in statement(hostile) and "<b>&" not in statement(hostile)


def test_a_saved_text_keeps_its_sums_and_comments(tmp_path):
    problem = vn.read(NOTATION / "sums.bilevel")
    (path,) = vn.write(problem, tmp_path / "other.bilevel")
    assert path.read_text("utf-8") == f"title: sums\n\n{SUMS}" and vn.read(path) == problem


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("C = 4  # the room", "C = 2.5  # the room"),
        ("ﬁll = 1, C = 2 ﬁll +\n 1; D = 3", "fill = 1, C = 2.5; D = 3"),
        (r"$C = \frac{1}{2}$, \quad $D = 3$", r"$C = 2.5$, \quad $D = 3$"),
        (r"\mathit{C} = -\dfrac{1}{2} \\", r"\mathit{C} = 2.5 \\"),
    ],
)
def test_a_named_number_is_replaced_where_it_stands(before, after):
    changed = edits.with_numbers(framed("y_1 <= C x", before), {"C": 2.5})
    assert changed == framed("y_1 <= C x", after) and read(changed).source.numbers["C"] == 2.5


@pytest.mark.parametrize(
    "text", [SUMS, f"```\n{SUMS}```", SAME_PROBLEMS[9][1], MOORE_BARD + "; optimistic"]
)
def test_ties_are_switched_in_the_text(text):
    pessimistic = edits.with_ties(text, True)
    assert read(pessimistic) == with_ties(read(text), True)
    assert read(edits.with_ties(pessimistic, False)) == read(text)
