"""Copies of pessimistic followers.

A leader constraint must hold for every best response of a pessimistic follower. So each such
constraint gets its own copy of the follower, which chooses the best response that is worst for that
constraint. An equation counts as two inequalities, and gets two copies.
"""

from __future__ import annotations

from dataclasses import replace

from .. import limits
from ..errors import TooLargeError
from ..problem.parts import Player, Row, Terms
from ..problem.rows import DIRECTIONS
from ..processes.hard_limit import check_timeout
from .draft import MutableProblem, owners_of, shares_of


def refuse_too_many_copies(draft: MutableProblem, followers: list[Player]) -> None:
    """Raise `TooLargeError` if copying these followers for each leader constraint would make the
    problem exceed a size limit.
    """
    owners, copies, constraints = owners_of(followers), [0] * len(followers), 0
    for row in draft.leader.rows:
        shares = shares_of(row.terms, owners)
        constraints += bool(shares)
        for k in shares:
            copies[k] += len(DIRECTIONS[row.relation])
    counted = [(each, 1) for each in (draft.leader, *draft.followers)]
    counted += zip(followers, copies, strict=True)
    sizes = (
        ("variables", limits.MAX_VARIABLES, sum(n * len(each.variables) for each, n in counted)),
        ("constraints", limits.MAX_ROWS, sum(n * len(each.rows) for each, n in counted)),
        ("non-zeros", limits.MAX_NONZEROS, sum(n * _nonzeros(each) for each, n in counted)),
    )
    for what, limit, size in sizes:
        if constraints and size > limit:
            raise TooLargeError(
                "A pessimistic follower is copied for each leader constraint that contains its "
                f"variables, and this problem has {constraints:,} of those. With the copies, the "
                f"problem would have {size:,} {what}; the limit is {limit:,}. Use fewer such "
                "constraints, or make the follower optimistic. `bound` and `sweep` need no copies."
            )


def _nonzeros(player: Player) -> int:
    return sum(1 for row in player.rows for value in row.terms.values() if value)


def copy_for_each_row(draft: MutableProblem, followers: list[Player]) -> list[tuple[Player, Terms]]:
    """Give each leader constraint its own copies of those `followers` whose variables it contains.

    Return each copy, with the sum that it must maximise to come closest to violating its
    constraint.
    """
    owners, rows, harms = owners_of(followers), [], []
    for row in draft.leader.rows:
        if not shares_of(row.terms, owners):
            rows.append(row)
            continue
        for number, sign in enumerate(DIRECTIONS[row.relation]):
            renamed: dict[str, str] = {}
            for k, share in shares_of(row.terms, owners, -sign).items():
                copy, names = copy_of(draft, followers[k])
                harms.append((copy, _renamed(share, names)))
                renamed |= names
            name = draft.new_name(str(row.name)) if number else row.name
            relation = ">=" if sign > 0 else "<="
            rows.append(Row(_renamed(row.terms, renamed), relation, row.rhs, name))
    draft.leader.rows = rows
    return harms


def copy_of(draft: MutableProblem, follower: Player) -> tuple[Player, dict[str, str]]:
    """Add a copy of the follower, and return it with a mapping from old to new variable names."""
    check_timeout()
    copy, renamed = Player(follower.sense), {}
    number = len(draft.followers)
    for variable in follower.variables:
        name = draft.add_variable(copy, replace(variable, name=f"{variable.name} (copy {number})"))
        renamed[variable.name], draft.origin.ties.copied_from[name] = name, variable.name
    copy.objective = _renamed(follower.objective, renamed)
    for row in follower.rows:
        terms = _renamed(row.terms, renamed)
        draft.add_row(copy, f"{row.name} (copy {number})", terms, row.relation, row.rhs)
    draft.followers.append(copy)
    return copy, renamed


def _renamed(terms: Terms, renamed: dict[str, str]) -> Terms:
    return {renamed.get(str(term), term): value for term, value in terms.items()}
