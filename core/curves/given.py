"""Compute the bound of a network that the user supplies, instead of building a network."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from ..bounds.models import Models
from ..bounds.pipeline import solve_network
from ..bounds.settings import Settings
from ..errors import InputError
from ..network.network import Network
from ..problem.form import Form
from ..processes.clock import Deadline
from ..results import Bound
from ..rewriting.separate import FollowerPart, parts_of, sum_hides_a_block
from .builders.by_follower import solve_networks


def bound_of_networks(
    form: Form, given: Network | Mapping[str, Network], settings: Settings, deadline: Deadline
) -> Bound:
    """Return the bound from the flow model of one given network, or of several followers'
    networks.
    """
    networks = list(given.values()) if isinstance(given, Mapping) else [given]
    if not networks or not all(isinstance(each, Network) for each in networks):
        raise InputError(
            "The argument network must be a Network, or a non-empty dictionary of the followers' "
            "networks, such as the field networks of a Bound."
        )
    if any(each.form.stated != form.stated for each in networks):
        raise InputError("The network was built for another problem. Build one for this problem.")

    models = Models(form, settings)
    if len(networks) == 1 and networks[0].form.problem == form.problem:
        solved = solve_network(models, networks[0], deadline)
        may_be_optimum = not sum_hides_a_block(form)
    else:
        parts = [_part_of(network, form) for network in networks]
        if len({part.name for part in parts}) < len(parts):
            raise InputError(
                "Two of the networks are for the same follower. "
                "Give at most one network for each follower."
            )
        solved = solve_networks(models, parts, networks, networks[0], deadline)
        may_be_optimum = len(parts) == len(parts_of(form))
    if not may_be_optimum or any(each.has_given_values for each in networks):
        solved = replace(solved, is_optimum=False)
    return models.report_candidate(solved, None, deadline.elapsed)


def _part_of(network: Network, form: Form) -> FollowerPart:
    """Return the follower for which a network was built. Raise `InputError` if there is none."""
    for part in parts_of(form):
        if part.form.problem == network.form.problem:
            return part
    raise InputError("A network for all followers cannot be combined with other networks.")
