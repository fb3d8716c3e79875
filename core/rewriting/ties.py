"""A pessimistic follower, rewritten as optimistic ones.

Of its best answers, such a follower takes the worst for the leader. And a leader row must hold for
all of them, so each such row gets a copy of the follower, which takes the worst for that row.
There are two ways to make a follower take the worst:

By weights, if its objective takes whole values. It minimises K d·y − harm, where K is so large that
no harm makes up for one step of d·y.

By a cap, if it is a linear program (after Zeng, *A practical scheme to compute the pessimistic
bilevel optimization problem*, 2020). One copy answers as before, and the leader has to set a new
variable z to its value. The others maximise their harm, subject to d·y ≤ z.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from .. import limits
from ..arithmetic.rational import exact_limit
from ..errors import InputError
from ..problem.parts import Player, Row, Terms, factors, names_in
from ..problem.rows import DIRECTIONS
from ..problem.scaling import to_whole_numbers
from ..problem.variables import Variable
from .draft import Draft

_SIGNS = {"min": 1, "max": -1}
Harm = tuple[Player, Terms]
"""A follower or a copy of one, and the sum that it should make large among its best answers."""


class CannotWeigh(InputError):
    """The way by weights is not open. The text says why."""


def ties_matter(draft: Draft) -> list[Player]:
    """The pessimistic followers whose best answers the leader may tell apart."""
    in_rows = {name for row in draft.leader.rows for name in names_in(row.terms)}
    return [
        each
        for each in draft.followers
        if each.pessimistic and (in_rows & each.names or not _is_indifferent(draft.leader, each))
    ]


def _is_indifferent(leader: Player, follower: Player) -> bool:
    """Whether the leader's costs on this y are a multiple of the follower's, as in interdiction."""
    costs = _part(leader.objective, follower)
    values = _part(follower.objective, follower)
    if not costs or costs.keys() != values.keys():
        return not costs
    return len({exact_limit(costs[term]) / exact_limit(values[term]) for term in costs}) == 1


def _part(terms: Terms, follower: Player, sign: float = 1) -> Terms:
    own = follower.names
    return {t: sign * a for t, a in terms.items() if a and not own.isdisjoint(factors(t))}


def by_weights(draft: Draft, for_rows: bool) -> None:
    """Without `for_rows` no copy is made, and a row need only hold for the answer that is taken.
    The sum of all followers' objectives is then K times what it was, up to less than K / 2."""
    chosen = ties_matter(draft)
    scaled = chosen if for_rows else draft.followers
    least_step = _make_whole(draft, scaled)
    harms = _harms(draft, chosen, for_rows)
    whole = [_in_whole_numbers(terms) for _, terms in harms]
    weight = 2 * math.ceil(sum(_reach(draft, terms) for terms in whole)) + 1
    for player in {id(each): each for each in [*scaled, *(each for each, _ in harms)]}.values():
        player.objective = {term: weight * value for term, value in player.objective.items()}
    for (player, _), terms in zip(harms, whole, strict=True):
        for term, value in terms.items():
            player.objective[term] = player.objective.get(term, 0) - _SIGNS[player.sense] * value
    sizes = [abs(value) for each in draft.followers for value in each.objective.values()]
    if max(sizes, default=0) > limits.MAX_COEFFICIENT:
        raise CannotWeigh("the numbers of the two objectives have too many digits between them")

    in_rows = {name for row in draft.leader.rows for name in names_in(row.terms)}
    is_exact = for_rows or not any(in_rows & each.names for each in chosen)
    draft.origin = replace(draft.origin, is_exact=is_exact)
    if not for_rows:
        draft.origin = replace(draft.origin, tie_weight=weight, least_step=least_step)


def _make_whole(draft: Draft, followers: list[Player]) -> float:
    """Scale their objectives to whole numbers, and return what a 1 then stands for."""
    terms = [(each, term) for each in followers for term, a in each.objective.items() if a]
    for _, name in terms:
        if draft.variables[str(name)].type == "continuous":
            shown = draft.origin.products.get(str(name), (name, name))[1]
            raise CannotWeigh(f"the follower's objective holds the continuous variable {shown}")
    scaled = to_whole_numbers(np.array([each.objective[term] for each, term in terms], float))
    if not scaled.typed:
        raise CannotWeigh("the follower's objective has numbers with too many digits")
    for (each, term), value in zip(terms, scaled.values.tolist(), strict=True):
        each.objective[term] = value
    return float(1 / scaled.factor)


def _in_whole_numbers(terms: Terms) -> Terms:
    scaled = to_whole_numbers(np.array(list(terms.values()), float))
    if not scaled.typed:
        raise CannotWeigh("the leader's numbers on y have too many digits")
    return dict(zip(terms, scaled.values.tolist(), strict=True))


def _reach(draft: Draft, terms: Terms) -> float:
    """The most that the sum can be away from 0."""
    reach = 0.0
    for term, value in terms.items():
        name = draft.copied_from.get(str(term), str(term))
        size = max(map(abs, draft.range_of(name)))
        if math.isinf(size):
            raise CannotWeigh(f"{name} lacks a bound, and no row implies one")
        reach += abs(value) * size
    return reach


def by_a_cap(draft: Draft) -> None:
    for follower in ties_matter(draft):
        answering, _ = _copy(draft, follower)
        free = Variable(f"value of {follower.name}", "continuous", -math.inf, math.inf)
        z = draft.add_variable(draft.leader, free)
        relation = "<=" if follower.sense == "min" else ">="
        draft.add_row(follower, f"{z}, kept", follower.objective | {z: -1}, relation, 0)
        for player, harm in _harms(draft, [follower], for_rows=True):
            player.sense, player.objective = "max", harm
        draft.add_row(draft.leader, f"{z}, set", answering.objective | {z: -1}, "=", 0)


def _harms(draft: Draft, followers: list[Player], for_rows: bool) -> list[Harm]:
    """Each follower with the leader's cost, and a copy of it for each side of each row."""
    leader = draft.leader
    harms = [(each, _part(leader.objective, each, _SIGNS[leader.sense])) for each in followers]
    for follower in followers if for_rows else ():
        rows, own = [], follower.names
        for row in leader.rows:
            if own.isdisjoint(names_in(row.terms)):
                rows.append(row)
                continue
            for sign in DIRECTIONS[row.relation]:
                copy, renamed = _copy(draft, follower)
                terms = _renamed(row.terms, renamed)
                name = (
                    row.name if row.relation != "=" or sign > 0 else draft.new_name(f"{row.name}")
                )
                rows.append(Row(terms, ">=" if sign > 0 else "<=", row.side, name))
                harms.append((copy, _part(terms, copy, -sign)))
        leader.rows = rows
    return harms


def _copy(draft: Draft, follower: Player) -> tuple[Player, dict[str, str]]:
    """One more follower, and its name for each variable."""
    copy, renamed = Player(follower.sense), {}
    number = len(draft.followers)
    for variable in follower.variables:
        name = draft.add_variable(copy, replace(variable, name=f"{variable.name} (copy {number})"))
        renamed[variable.name], draft.copied_from[name] = name, variable.name
    copy.objective = _renamed(follower.objective, renamed)
    for row in follower.rows:
        terms = _renamed(row.terms, renamed)
        draft.add_row(copy, f"{row.name} (copy {number})", terms, row.relation, row.side)
    draft.followers.append(copy)
    return copy, renamed


def _renamed(terms: Terms, renamed: dict[str, str]) -> Terms:
    return {renamed.get(str(term), term): value for term, value in terms.items()}
