"""Checks that Pyomo's transformations have not moved components from one player to another.

A transformation does not know about players. Most transformations for disjunctions and logic create
their new components next to the original ones, so the owner stays the same. Some others create
everything at the top level of the model, where it would become the leader's.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from pyomo.core.expr.visitor import identify_variables

from ...errors import InputError
from .pyomo_owners import PlayerBlock, PyomoOwners
from .pyomo_parts import binary_of, blocks_around

_LOGIC = "_logical_to_disjunctive"
_AGGREGATION = "_var_aggregator_info"
_BESIDE_THE_SOURCE = ("_pyomo_gdp_", "_pyomo_contrib_", _LOGIC, "logic_to_linear")
"""Name prefixes of the blocks that Pyomo transformations create next to the original component."""
_AT_THE_TOP = (
    "_pyomo_gdp_cuttingplane",
    "_pyomo_contrib_fme",
    "_int_to_binary_reform",
    "_core_",
    "_radix_linearization",
    "_induced_linearity_info",
    "bilinear_data_",
)
"""Name prefixes of the blocks that Pyomo transformations create at the top level of the model."""
_ADVICE = "Apply the transformation to each player's part separately, or leave it out."


def booleans_by_binary(owners: PyomoOwners) -> dict[int, Any]:
    """Map the `id` of each binary variable in a `_logical_to_disjunctive` block to its Boolean.

    The map is needed to find the binary variable's owner. Pyomo declares it beside the first
    constraint that uses the Boolean variable, and that constraint may be the other player's.
    """
    found = {}
    for boolean in owners.booleans:
        binary = binary_of(boolean)
        if binary is None:
            continue
        if boolean.fixed and not (binary.fixed and binary.value == boolean.value):
            raise InputError(
                f"{boolean.name} is fixed, but its binary variable {binary.name} is not fixed to "
                "the same value. Fix the Boolean variable before you apply the transformation."
            )
        if binary.parent_block().local_name.startswith(_LOGIC):
            found[id(binary)] = boolean
    return found


def refuse_misplaced_parts(owners: PyomoOwners, booleans: Mapping[int, Any]) -> None:
    """Raise an error if a Pyomo transformation has mixed the components of two players."""
    for level in owners.levels:
        for block in level.active("Block"):
            if block.local_name.startswith(_AGGREGATION):
                raise InputError(
                    f"The block {block.name} comes from the transformation contrib.aggregate_vars, "
                    "which merges variables even if different players own them. Leave out that "
                    "transformation."
                )
        for part in level.parts:
            if part.kind == "Disjunction":
                _check_disjunction(part.item, owners)
            if level is not owners.leader and part.needs_transformation:
                _check_declared_inside(part.item, level, owners)
        for key in level.used:
            if key not in booleans:
                _check_variable(owners.variables[key], level, owners)


def refuse_misplaced_constraints(owners: PyomoOwners, owner_of: Mapping[int, PlayerBlock]) -> None:
    """Raise an error if a transformation gave the leader constraints on a follower's variables.

    This happens when a Pyomo transformation creates its constraints at the top level of the model.
    """
    for constraint in owners.leader.active("Constraint"):
        if maker := _made_by(constraint, _AT_THE_TOP):
            for variable in identify_variables(constraint.body, include_fixed=False):
                if owner_of.get(id(variable), owners.leader) is not owners.leader:
                    raise InputError(
                        "A transformation has put constraints on the follower's variable "
                        f"{variable.name} into the leader's block {maker}. {_ADVICE}"
                    )


def _check_disjunction(disjunction: Any, owners: PyomoOwners) -> None:
    """Refuse a disjunction whose parts are declared in the blocks of different players."""
    level = owners.home(disjunction)
    for item in (*disjunction.disjuncts, disjunction.algebraic_constraint):
        if item is not None and owners.home(item) is not level:
            raise InputError(
                f"The disjunction {disjunction.name} belongs to {level.title}, but {item.name} "
                f"belongs to {owners.home(item).title}. Declare a disjunction and its disjuncts in "
                "the block of one player."
            )


def _check_declared_inside(item: Any, follower: PlayerBlock, owners: PyomoOwners) -> None:
    """Raise an error if a follower holds a transformed component only through a `Reference`.

    The transformation creates its constraints where the component is declared, outside the
    follower.
    """
    if owners.home(item) is not follower:
        raise InputError(
            f"The block {follower.block.name} holds a Reference to {item.name}, but a "
            f"transformation puts the constraints for {item.name} outside that block. Declare "
            f"{item.name} in the block itself."
        )


def _check_variable(variable: Any, user: PlayerBlock, owners: PyomoOwners) -> None:
    """Raise an error if a Pyomo transformation created the variable outside the block of `user`.

    `user` is a player whose objective or constraints contain the variable.
    """
    maker = _made_by(variable, _BESIDE_THE_SOURCE + _AT_THE_TOP)
    if maker and owners.home(variable) is not user:
        raise InputError(
            f"A transformation has put a variable that {user.title} uses into {maker}, which "
            f"belongs to {owners.home(variable).title}. {_ADVICE}"
        )


def _made_by(item: Any, starts: tuple[str, ...]) -> str | None:
    """Return the name of a block that contains the item and has one of the name prefixes `starts`.

    The prefixes identify blocks that Pyomo transformations create. `None` means that there is none.
    """
    for block in blocks_around(item):
        if block.parent_component().local_name.startswith(starts):
            return block.name
    return None
