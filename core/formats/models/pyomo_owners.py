"""Decide which player owns each constraint, objective and variable of a Pyomo model.

A follower owns the constraints and the objective that its block holds, also by `Reference`. An
ordinary block owns the variables that are declared in it. If it uses none of those, it owns the
variables that it uses and holds by `Reference`. PAO's `SubModel` owns the variables that it uses
and does not list in `fixed=`. Everything else is the leader's. A `Reference` from outside to a part
of a follower does not change its owner.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from pyomo.core.base.block import BlockData
from pyomo.core.base.boolean_var import BooleanVarData
from pyomo.core.base.indexed_component import IndexedComponent
from pyomo.core.base.indexed_component_slice import IndexedComponent_slice
from pyomo.core.base.var import VarData

from ...errors import MOST_NAMED, MOST_QUOTED, InputError, some_of
from ..remarks import FileWarning, Remark
from .pyomo_parts import (
    PyomoComponent,
    binary_of,
    blocks_around,
    is_submodel,
    parts_in,
    refuse_unless_understood,
)

_DECLARE = (
    "Declare the follower's variables in its block, and use the leader's variables without a "
    "Reference."
)


@dataclass(eq=False)
class PlayerBlock:
    """One player's Pyomo block, with its components and the variables that its expressions use."""

    block: Any
    title: str
    """The words for this player in a message, such as "the leader" or "the follower lower"."""
    parts: list[PyomoComponent]
    used: set[int] = field(default_factory=set)
    """The `id` of each variable in the player's objective and constraints, filled in on reading."""

    def active(self, kind: str) -> list[Any]:
        """Return the player's active Pyomo components of one type, such as "Constraint", each
        once.
        """
        items = (part.item for part in self.parts if part.is_active and part.kind == kind)
        return list({id(item): item for item in items}.values())


class PyomoOwners:
    """The players of a Pyomo model, and the player that owns each of its variables."""

    def __init__(self, model: Any, follower: Any) -> None:
        blocks = list(
            _members(follower, BlockData, "The argument follower", "a block of this model")
        )
        parts = list(parts_in(model))
        _check_blocks(model, blocks, parts)
        self.followers = [
            PlayerBlock(block, f"the follower {block.name}", list(parts_in(block)))
            for block in blocks
        ]
        self._by_block = {id(level.block): level for level in self.followers}
        self.leader = PlayerBlock(model, "the leader", self._leaders_parts(model))
        self.levels = [self.leader, *self.followers]
        for level in self.levels:
            for part in level.parts:
                self._refuse_other_levels(level, part)
                refuse_unless_understood(part)
        self.variables = {id(part.item): part.item for part in parts if part.kind == "Var"}
        self.booleans = [part.item for part in parts if part.kind == "BooleanVar"]
        self.remarks: list[Remark] = []
        self._known_entries: dict[int, set[int]] = {}

    def home(self, item: Any) -> PlayerBlock:
        """Return the player in whose Pyomo block the component `item` is declared."""
        for block in blocks_around(item):
            if id(block) in self._by_block:
                return self._by_block[id(block)]
        return self.leader

    def _leaders_parts(self, model: Any) -> list[PyomoComponent]:
        """Return the Pyomo components that are outside the followers' blocks.

        A constraint or objective that a follower holds through a `Reference` is left out.
        """
        taken: dict[int, PlayerBlock] = {}
        for level in self.followers:
            for item in level.active("Constraint") + level.active("Objective"):
                other = taken.setdefault(id(item), level)
                if other is not level:
                    raise InputError(
                        f"{item.name} is in both {other.title} and {level.title}. A constraint or "
                        "an objective can belong to only one follower."
                    )
        return [part for part in parts_in(model, self._by_block) if id(part.item) not in taken]

    def _refuse_other_levels(self, level: PlayerBlock, part: PyomoComponent) -> None:
        if not part.is_active or not is_submodel(part.item):
            return
        if level is not self.leader and is_submodel(level.block):
            raise InputError(_third_level(part.item, level.block))
        raise InputError(
            f"The SubModel {part.item.name} was not given as a follower. Add it to the argument "
            "follower, or deactivate it. valuenet does not support a third level."
        )

    def decide(self, declarations: Mapping[int, Any]) -> dict[int, PlayerBlock]:
        """Return the player that owns each variable, by the variable's `id`.

        All objectives and constraints must have been read first, which fills in `PlayerBlock.used`.
        `declarations` maps the `id` of a variable that a Pyomo transformation has created to the
        user's variable that it represents.
        """
        owners = {}
        for key, variable in self.variables.items():
            home = self.home(declarations.get(key, variable))
            owners[key] = self.leader if is_submodel(home.block) else home
        claims = {each: self._unfixed(each) for each in self.followers if is_submodel(each.block)}
        claims |= self._claims_by_reference(owners, claims)
        for level, keys in claims.items():
            for key in keys:
                if owners[key] not in (self.leader, level):
                    raise InputError(
                        f"{self.variables[key].name} belongs to both {owners[key].title} and "
                        f"{level.title}. A variable has one owner, and no follower may depend on "
                        "another follower."
                    )
                owners[key] = level
        return owners

    def _unfixed(self, level: PlayerBlock) -> set[int]:
        """Return the `id` of each variable that the follower `level` uses but does not fix.

        The follower is a `SubModel` of the bilevel package PAO, whose argument `fixed=` lists the
        leader's variables.
        """
        name, given = level.block.name, level.block.parent_component()._fixed
        if given is None:
            if any(self.home(self.variables[key]) is not level for key in level.used):
                raise InputError(
                    f"The SubModel {name} needs the argument fixed=, which lists the leader's "
                    "variables."
                )
            return level.used
        unfixed = level.used
        for entry in given if isinstance(given, list | tuple) else [given]:
            if id(entry) not in self._known_entries:  # many followers may list one large variable
                what = f"The argument fixed= of {name}"
                self._known_entries[id(entry)] = self._variables_in(entry, what)
            unfixed = unfixed - self._known_entries[id(entry)]
        return unfixed

    def _variables_in(self, entry: Any, what: str) -> set[int]:
        if isinstance(entry, Iterator) and not isinstance(entry, IndexedComponent_slice):
            raise InputError(f"{what} is an iterator, which can be read only once. Give a list.")
        found = set()
        for item in _members(entry, (VarData, BooleanVarData), what, "a variable of this model"):
            variable = binary_of(item) if isinstance(item, BooleanVarData) else item
            if variable is not None and id(variable) not in self.variables:
                raise InputError(
                    f"{what} holds {item.name}, which is not a variable of this model."
                )
            found.add(id(variable))
        return found

    def _claims_by_reference(
        self, owners: Mapping[int, PlayerBlock], submodels: Mapping[PlayerBlock, set[int]]
    ) -> dict[PlayerBlock, set[int]]:
        """Return the `id`s of the variables that each follower owns through a Pyomo `Reference`.

        The followers in `submodels` are left out. A reference may give the variable to the
        follower, or may only be a second name for a leader variable. The meaning that leaves each
        player at least one variable is chosen, with a warning. If both meanings do so, or neither,
        an error is raised.
        """
        blocks = [level for level in self.followers if level not in submodels]
        referenced = {level: self._referenced(level) for level in blocks}
        used = set().union(*(level.used for level in self.levels))
        others = used.difference(*referenced.values(), *submodels.values())
        leader_has_others = any(owners[key] is self.leader for key in others)
        claims, warnings = {}, []
        for level, keys in referenced.items():
            if not keys:
                continue
            names = some_of(sorted(self.variables[key].name for key in keys), MOST_NAMED)
            fact = f"The block {level.block.name} holds a Reference to {names}."
            follower_has_others = any(owners[key] is level for key in level.used - keys)
            if follower_has_others == leader_has_others:
                raise InputError(f"{fact} Either player could own such a variable. {_DECLARE}")
            if leader_has_others:
                claims[level] = keys
            owner = level if leader_has_others else self.leader
            reading = f"Such a variable is given to {owner.title}, who has no other variable."
            warnings.append(FileWarning(f"{fact} {reading} {_DECLARE}"))
        self.remarks += warnings[:1]
        return claims

    def _referenced(self, level: PlayerBlock) -> set[int]:
        """Return the `id` of each variable that a follower uses and holds through a `Reference`.

        Variables that are declared in the follower's own block are left out.
        """
        found = set()
        for part in level.parts:
            if part.kind in ("Var", "BooleanVar") and self.home(part.item) is not level:
                found.add(id(part.item if part.kind == "Var" else binary_of(part.item)))
        return found & level.used


def _members(given: Any, kinds: Any, what: str, wanted: str) -> Iterator[Any]:
    """Yield the objects of the types `kinds` from nested Pyomo components, lists and dictionaries.

    Any other object raises an error, which says that `what` must be `wanted`.
    """
    if isinstance(given, IndexedComponent) and given.is_indexed():
        given = list(given.values())
    if isinstance(given, kinds):
        yield given
    elif isinstance(given, Iterable) and not isinstance(given, str | bytes | IndexedComponent):
        for item in given.values() if isinstance(given, Mapping) else given:
            yield from _members(item, kinds, what, wanted)
    else:
        raise InputError(f"{what} must be {wanted}, but {str(given)[:MOST_QUOTED]} is not one.")


def _check_blocks(model: Any, blocks: list[Any], parts: list[PyomoComponent]) -> None:
    """Raise an error unless the followers' `blocks` are active blocks of the model, none nested.

    `parts` holds the components of the entire model.
    """
    known = {id(part.item) for part in parts}
    active = {id(part.item) for part in parts if part.is_active}
    followers = {id(block) for block in blocks}
    if len(followers) < len(blocks):
        raise InputError("The argument follower holds the same block twice.")
    for block in blocks:
        if block is model:
            raise InputError(
                "The argument follower is the entire model. Put the follower's variables, "
                "constraints and objective in a block."
            )
        if id(block) not in known:
            raise InputError(
                "The argument follower must be a block of this model, such as model.lower."
            )
        if id(block) not in active:
            raise InputError(f"The block {block.name} is deactivated. Activate it.")
        for part in parts_in(block):
            if part.item is model:
                raise InputError(f"The block {block.name} holds a Reference to the entire model.")
            if id(part.item) in followers and part.item is not block:
                raise InputError(_third_level(part.item, block))


def _third_level(inner: Any, outer: Any) -> str:
    return (
        f"{inner.name} is inside the follower {outer.name}. That is a third level, and valuenet "
        "supports only two levels."
    )
