"""Rewrite a pessimistic follower as optimistic followers.

A pessimistic follower chooses the best response that is worst for the leader. Each leader
constraint must also hold for every best response. So each such constraint gets a copy of the
follower, which chooses the best response that is worst for that constraint. The sum that the
follower or a copy must maximise among its best responses is called its *harm*. There are two ways
to enforce this:

By weights, if the follower's objective takes only integer values. The follower minimises K d·y −
harm, where K is so large that no harm can make up for an increase of 1 in d·y.

By a cap, if the follower is a linear program (after Zeng, *A practical scheme to compute the
pessimistic bilevel optimization problem*, 2020). One copy keeps the original objective, and the
leader must set a new variable z to that copy's optimal value. The others maximise their harm
subject to d·y ≤ z.
"""

from __future__ import annotations

import logging
import math
from dataclasses import replace

import numpy as np

from .. import limits
from ..arithmetic.rational import as_rational
from ..errors import InputError
from ..problem.parts import Player, Terms, names_in
from ..problem.scaling import scale_to_integers, to_ordinary_size
from ..problem.variables import Variable
from ..processes.hard_limit import check_timeout
from .copies import copy_for_each_row, copy_of, refuse_too_many_copies
from .draft import MutableProblem, owners_of, shares_of

logger = logging.getLogger(__name__)
SIGNS = {"min": 1, "max": -1}
Harm = tuple[Player, Terms]
"""A pessimistic follower or a copy of one, and the sum that it maximises among its best
responses.
"""


class CannotWeigh(InputError):
    """Raised if pessimistic ties cannot be modelled by a weighted objective. The message says
    why.
    """


def ties_matter(draft: MutableProblem) -> list[Player]:
    """Return the pessimistic followers whose choice among best responses may affect the leader."""
    pessimists, in_rows = [each for each in draft.followers if each.pessimistic], _in_rows(draft)
    return [
        follower
        for follower, costs in _harms_to_the_objective(draft, pessimists)
        if follower.names & in_rows or not _is_multiple(costs, follower.objective)
    ]


def _in_rows(draft: MutableProblem) -> set[str]:
    """Return the variables that appear in the leader's constraints."""
    return {name for row in draft.leader.rows for name in names_in(row.terms)}


def _is_multiple(costs: Terms, objective: Terms) -> bool:
    """Return whether the leader's `costs` on y are a multiple of the follower's `objective`, as in
    interdiction. All best responses then cost the leader the same.
    """
    values = {term: value for term, value in objective.items() if value}
    if not costs or costs.keys() != values.keys():
        return not costs
    return len({as_rational(costs[term]) / as_rational(values[term]) for term in costs}) == 1


def _harms_to_the_objective(draft: MutableProblem, followers: list[Player]) -> list[Harm]:
    leader = draft.leader
    shares = shares_of(leader.objective, owners_of(followers), SIGNS[leader.sense])
    return [(follower, shares.get(k, {})) for k, follower in enumerate(followers)]


def ignore_ties(draft: MutableProblem) -> None:
    """Make every follower optimistic. The result is only a relaxation."""
    for follower in draft.followers:
        follower.pessimistic = False
    draft.origin = replace(draft.origin, is_exact=False)
    logger.info("Ties are broken in the leader's favour, which gives a relaxation.")


def by_weights(draft: MutableProblem) -> None:
    """Model pessimistic ties by giving followers the objective K d·y − harm, with a large weight K.

    Here d·y is the follower's own objective, and the *harm* is its share of the leader's cost. Each
    leader constraint on y gets a copy of the follower, whose harm measures how close it comes to
    violating that constraint. Each follower and copy has its own K. A follower that is optimistic,
    or whose ties cannot affect the leader, is not changed.
    """
    chosen = ties_matter(draft)
    refuse_too_many_copies(draft, chosen)
    for follower in chosen:
        check_timeout()
        _make_objectives_integer(draft, [follower])
    for player, terms in _harms_to_the_objective(draft, chosen) + copy_for_each_row(draft, chosen):
        check_timeout()
        harm = _with_integer_coefficients(terms)
        _weigh(player, harm, weight=2 * math.ceil(_reach(draft, harm)) + 1)
    if chosen:
        logger.info("Ties are broken against the leader by a weight for each follower.")


def by_one_weight(draft: MutableProblem) -> None:
    """Model pessimistic ties by one large weight K on all objectives, plus tie-breaking terms.

    The objectives are first scaled to integers. The sum of the new objectives differs from K times
    that scaled sum by less than K / 2, so the original value can still be recovered from a
    network's terminal values. A leader constraint only has to hold for the chosen best response and
    not for all of them, which is a relaxation.
    """
    if not (chosen := ties_matter(draft)):
        return
    least_step = _make_objectives_integer(draft, draft.followers)
    harms = {
        id(follower): _with_integer_coefficients(terms)
        for follower, terms in _harms_to_the_objective(draft, chosen)
    }
    weight = 2 * math.ceil(sum(_reach(draft, harm) for harm in harms.values())) + 1
    for follower in draft.followers:
        _weigh(follower, harms.get(id(follower), {}), weight)
    is_exact = _in_rows(draft).isdisjoint(owners_of(chosen))
    draft.origin = replace(
        draft.origin, is_exact=is_exact, tie_weight=weight, least_step=least_step
    )
    logger.info("Ties are broken against the leader by one weight for all followers.")


def _weigh(player: Player, harm: Terms, weight: int) -> None:
    """Multiply the player's objective by `weight`, and add a term that rewards a large `harm`.

    `harm` is a sum of terms whose increase is bad for the leader.
    """
    objective = {term: weight * value for term, value in player.objective.items()}
    for term, value in harm.items():
        objective[term] = objective.get(term, 0) - SIGNS[player.sense] * value
    if max(map(abs, objective.values()), default=0) > limits.MAX_COEFFICIENT:
        raise CannotWeigh("the coefficients of the two objectives together have too many digits")
    player.objective = objective


def _make_objectives_integer(draft: MutableProblem, followers: list[Player]) -> float:
    """Scale the followers' objectives to integer coefficients by one common factor.

    Return the size of one scaled unit in the user's units, which is 1 divided by that factor.
    """
    terms = [(each, term) for each in followers for term, a in each.objective.items() if a]
    for _, name in terms:
        if draft.variables[str(name)].type == "continuous":
            shown = draft.origin.products.factors.get(str(name), (name, name))[1]
            raise CannotWeigh(f"the follower's objective contains the continuous variable {shown}")
    scaled = scale_to_integers(np.array([each.objective[term] for each, term in terms], float))
    if not scaled.typed:
        raise CannotWeigh("the follower's objective has coefficients with too many digits")
    for (each, term), value in zip(terms, scaled.values.tolist(), strict=True):
        each.objective[term] = value
    return float(1 / scaled.factor)


def _with_integer_coefficients(terms: Terms) -> Terms:
    scaled = scale_to_integers(np.array(list(terms.values()), float))
    if not scaled.typed:
        raise CannotWeigh("the leader's coefficients of y have too many digits")
    return dict(zip(terms, scaled.values.tolist(), strict=True))


def _reach(draft: MutableProblem, terms: Terms) -> float:
    """Return an upper bound on the absolute value of the sum, from the bounds of its variables."""
    reach = 0.0
    for term, value in terms.items():
        name = draft.origin.ties.copied_from.get(str(term), str(term))
        size = max(map(abs, draft.range_of(name)))
        if math.isinf(size):
            raise CannotWeigh(f"{name} lacks a bound, and no constraint implies one")
        reach += abs(value) * size
    return reach


def by_a_cap(draft: MutableProblem) -> None:
    """Model the pessimistic ties of linear followers with an upper limit z on their objective.

    A copy of the follower solves the original problem, and the leader must set the new variable z
    to its optimal value. The follower then chooses the y that is worst for the leader among those
    at least as good as z. The module's docstring has the details.
    """
    chosen, settings = ties_matter(draft), []
    refuse_too_many_copies(draft, chosen)
    for follower in chosen:
        follower.objective = _of_ordinary_size(follower.objective)
        optimising, _ = copy_of(draft, follower)
        free = Variable(f"value of {follower.name}", "continuous", -math.inf, math.inf)
        z = draft.add_variable(draft.leader, free)
        draft.origin.ties.caps[z] = {str(y): a for y, a in follower.objective.items()}
        relation = "<=" if follower.sense == "min" else ">="
        draft.add_row(follower, f"{z}, kept", follower.objective | {z: -1}, relation, 0)
        settings.append((f"{z}, set", optimising.objective | {z: -1}))
    for player, harm in _harms_to_the_objective(draft, chosen) + copy_for_each_row(draft, chosen):
        player.sense, player.objective = "max", harm
    for name, terms in settings:
        draft.add_row(draft.leader, name, terms, "=", 0)
    logger.info("Ties are broken against the leader by a bound on each follower's objective.")


def _of_ordinary_size(terms: Terms) -> Terms:
    """Scale an objective so that its coefficients can appear in one constraint with a variable
    whose coefficient is 1.
    """
    scaled = scale_to_integers(np.array(list(terms.values()), float))
    if not scaled.typed or np.abs(scaled.values).max(initial=0) > limits.MAX_COEFFICIENT:
        scaled = to_ordinary_size(scaled)
    return dict(zip(terms, scaled.values.tolist(), strict=True))
