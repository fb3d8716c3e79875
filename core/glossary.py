"""The glossary: each term of the app, the lessons and the manual, with its definition.

docs/glossary.md is the text that `as_markdown` returns, and a test keeps the two equal.
"""

from __future__ import annotations

from typing import Any, NamedTuple


class Term(NamedTuple):
    """One entry of the glossary."""

    name: str
    definition: str
    other_forms: tuple[str, ...] = ()
    """Other words by which a page may mention the term. A plural in -s need not be listed."""


_PROBLEM = (
    Term("leader", "The leader is the player who decides first. Its decision is called x."),
    Term(
        "follower",
        "The follower is the player who decides second. It sees x, and chooses the y that is best "
        "for its own objective under the constraints A x + B y ≥ b.",
    ),
    Term(
        "best response",
        "A best response to x is a y that is optimal for the follower once x is fixed.",
    ),
    Term(
        "value function",
        "The value function φ gives the follower's optimal objective value for each x.",
        ("φ",),
    ),
    Term(
        "bilevel feasible",
        "A pair (x, y) is bilevel feasible if it meets all constraints and y is a best response "
        "to x.",
    ),
    Term(
        "feasible leader decision",
        "A leader decision x is feasible if some y meets the constraints of both players with it.",
        ("feasible x",),
    ),
    Term(
        "linking variable",
        "A linking variable is a leader variable that appears in the follower's problem.",
    ),
    Term("tie", "The follower has a tie if it has several best responses to the same x."),
    Term(
        "optimistic",
        "An optimistic follower takes the best response that is best for the leader. This is the "
        "default.",
    ),
    Term(
        "pessimistic",
        "A pessimistic follower takes the best response that is worst for the leader.",
    ),
    Term(
        "interdiction",
        "In an interdiction problem the leader takes options away from the follower, so that the "
        "follower does as badly as possible.",
        ("interdict", "interdicted"),
    ),
    Term(
        "price",
        "A price is a leader variable that multiplies a follower variable, as a toll does.",
    ),
    Term(
        "grid",
        "A grid restricts a continuous variable to the multiples of a step. Bounds for the gridded "
        "problem need not hold for the original problem.",
        ("gridded",),
    ),
)
_NETWORKS = (
    Term(
        "state",
        "The state of x is the vector A x, together with the prices if there are any. Two x with "
        "the same state leave the follower the same problem.",
    ),
    Term(
        "value network",
        "A value network is a layered graph, also called a decision diagram (DD). Each x is a path "
        "from the root at the top to a terminal at the bottom.",
        ("network", "decision diagram", "DD"),
    ),
    Term(
        "layer",
        "A layer holds the nodes that are reached after the same number of decisions. Its width is "
        "its number of nodes.",
        ("width",),
    ),
    Term(
        "terminal",
        "A terminal is a node of the last layer. Its value is φ for every x whose path ends there, "
        "or a limit on φ if the network is not exact.",
    ),
    Term(
        "binary digit",
        "An integer variable is written in binary digits, with one layer for each. In the layer "
        "“x +2”, a solid arc adds 2 to x.",
    ),
    Term(
        "state-based network",
        "The state-based network has a node for each distinct partial sum of A x. It is exact: "
        "each path ends at its own value of φ.",
        ("state-based",),
    ),
    Term(
        "symmetric",
        "Two nodes of a layer are symmetric if the same remaining decisions always lead from both "
        "to the same terminal value.",
        ("symmetry",),
    ),
    Term(
        "reduced network",
        "The reduced network has one node for each class of symmetric nodes. It is still exact.",
        ("reduction",),
    ),
    Term("budget", "The budget is the largest number of nodes that a layer may have."),
    Term(
        "budget-limited network",
        "A budget-limited network lets different states share a node, so that no layer is wider "
        "than the budget. It gives a bound on the optimum.",
        ("budget-limited",),
    ),
    Term(
        "merge rule",
        "A merge rule chooses which nodes to merge when a layer is wider than the budget. "
        "The rules split and best also use splitting.",
    ),
    Term(
        "box",
        "A box has a range for each entry of A x. A merged node stands for the smallest box that "
        "holds its states.",
        ("boxes",),
    ),
    Term(
        "tightest corner",
        "The tightest corner of a box is the state that leaves the follower the least room in "
        "every constraint. The follower does at least as well anywhere else in the box.",
    ),
    Term(
        "splitting",
        "Splitting starts with one terminal for all x. It then divides the group of x that "
        "determines the bound, again and again. Each group is called a cell.",
        ("split",),
    ),
    Term(
        "max-min strengthening",
        "Max-min strengthening tightens a terminal's value towards the worst φ of the x that "
        "reach that terminal.",
        ("max-min", "strengthening", "strengthened"),
    ),
)
_RESULTS = (
    Term(
        "bound",
        "A bound on the optimum is a proven limit on how well the leader can do. The bounds of a "
        "variable are its least and greatest values.",
    ),
    Term(
        "high-point relaxation",
        "The high-point relaxation lets the leader choose y as well as x. Its optimum, the "
        "high-point bound, is the simplest bound.",
        ("high-point bound",),
    ),
    Term(
        "flow model",
        "The flow model adds a network to the high-point relaxation. One unit of flow follows the "
        "path of x, and y must be as good for the follower as the terminal's value.",
    ),
    Term(
        "indicator model",
        "The indicator model has one binary variable for each state, in place of a network. Its LP "
        "relaxation can be weaker than that of the flow model.",
    ),
    Term(
        "relaxed solution",
        "The relaxed solution is the optimal (x, y) of a relaxation such as the flow model. Its y "
        "need not be a best response.",
    ),
    Term("sweep", "A sweep computes a bound for each of several budgets."),
    Term("incumbent", "The incumbent is the best bilevel feasible solution found so far."),
    Term(
        "gap",
        "The gap is |objective − bound| / |objective|, where the objective is that of the best "
        "known solution. A bound “closes the gap” as it moves from the high-point bound to the "
        "optimum.",
    ),
    Term(
        "presolve",
        "Presolve removes redundant constraints and variables before the search starts.",
    ),
)

SECTIONS = {"The problem": _PROBLEM, "Networks": _NETWORKS, "Bounds and solutions": _RESULTS}
TERMS = {term.name: term for section in SECTIONS.values() for term in section}


def definition(name: str) -> str:
    return TERMS[name].definition


def for_a_browser() -> list[dict[str, Any]]:
    """Return the terms as the JSON data that `web/glossary.js` takes."""
    return [term._asdict() for term in TERMS.values()]


def table_of(section: str) -> str:
    """Return the terms of one section as a Markdown table."""
    lines = ["| Term | Definition |", "|---|---|"]
    for term in SECTIONS[section]:
        escaped = term.definition.replace("|", "\\|")
        lines.append(f"| {term.name} | {escaped} |")
    return "\n".join(lines)


def as_markdown() -> str:
    """Return the glossary as a page of the manual."""
    sections = [f"## {section}\n\n{table_of(section)}\n" for section in SECTIONS]
    return "\n".join(["# Glossary\n", *sections])
