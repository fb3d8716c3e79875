"""List what a Pyomo block holds, and refuse the components that valuenet does not understand.

Pyomo's own iterators skip every block that has a type of its own, such as a `Disjunct` or PAO's
`SubModel`. They also skip what is deactivated, although its variables may still be used.
"""

from __future__ import annotations

from collections.abc import Container, Iterator
from typing import Any, NamedTuple

from pyomo.core.base.block import BlockData
from pyomo.core.base.indexed_component import IndexedComponent

from ...errors import InputError

_DATA = {"Set", "SetOf", "RangeSet", "Param", "Expression", "BuildAction", "BuildCheck", "Port"}
"""The types of Pyomo component that matter only through constraints and objectives that use
them.
"""
_UNDERSTOOD = {"Block", "Piecewise", "Var", "BooleanVar", "Constraint", "Objective", "Suffix"}
_USE_GDP = (
    "Apply the transformation gdp.bigm or gdp.hull first. If the component is inside a SubModel, "
    "put it into an ordinary Block, and transform that block."
)
_ADVICE = {
    "Disjunct": _USE_GDP,
    "Disjunction": _USE_GDP,
    "LogicalConstraint": _USE_GDP,
    "SOSConstraint": 'Write it with binary variables. For a Piecewise, choose pw_repn="CC".',
}
_HINTS = {"dual", "rc", "slack", "lrc", "urc", "scaling_factor", "priority", "direction", "lazy"}
_HINTS |= {"sstatus", "ipopt_zL_in", "ipopt_zU_in", "BigM", "LocalVars"}
"""The names of Pyomo suffixes that may guide a solver, but do not change the problem."""
_COMPLEMENTARITY_MARKS = ("_complementarity", "_complementarity_type")
"""The attributes that show that a Pyomo constraint is part of a complementarity condition.

After the transformation mpec.nl or mpec.standard_form, nothing else shows this.
"""


class PyomoComponent(NamedTuple):
    """One variable, constraint, objective, block or other component found in a Pyomo block."""

    item: Any
    is_active: bool
    """True if the component and all blocks that contain it are active."""

    @property
    def kind(self) -> str:
        return self.item.ctype.__name__

    @property
    def needs_transformation(self) -> bool:
        return self.kind not in _UNDERSTOOD


def parts_in(root: Any, without: Container[int] = ()) -> Iterator[PyomoComponent]:
    """Yield the components of a Pyomo block at any depth, except blocks whose `id` is in `without`.

    Components that only hold data, such as sets, parameters and named expressions, are skipped. A
    component that also appears through a `Reference` may be yielded more than once.
    """
    visited = {(id(root), True)}

    def visit(outer: PyomoComponent) -> Iterator[PyomoComponent]:
        blocks = []
        for component in outer.item.component_objects(descend_into=False):
            if component.ctype.__name__ in _DATA:
                continue
            is_active = outer.is_active and component.active
            for item in (
                component.values() if isinstance(component, IndexedComponent) else [component]
            ):
                if id(item) in without:
                    continue
                part = PyomoComponent(item, is_active and item.active)
                yield part
                if isinstance(item, BlockData):
                    blocks.append(part)
        for block in blocks:
            if (id(block.item), block.is_active) not in visited:
                visited.add((id(block.item), block.is_active))
                yield from visit(block)

    return visit(PyomoComponent(root, is_active=True))


def blocks_around(item: Any) -> Iterator[Any]:
    """Yield the blocks in which an item is declared, from the innermost to the model."""
    while (item := item.parent_block()) is not None:
        yield item


def binary_of(boolean: Any) -> Any:
    """Return the binary variable that Pyomo uses for a Boolean variable, or else `None`."""
    # Asking Pyomo for the binary variable of an unused Boolean variable would create one.
    is_unused = type(boolean._associated_binary).__name__.startswith("_DeprecatedImplicit")
    return None if is_unused else boolean.get_associated_binary()


def is_submodel(item: Any) -> bool:
    """Return whether an item is a `SubModel` of the bilevel package PAO, without importing PAO."""
    return isinstance(item, BlockData) and any(
        kind.__name__ == "SubModel" for kind in type(item.parent_component()).__mro__
    )


def refuse_unless_understood(part: PyomoComponent) -> None:
    """Raise an error for an active Pyomo component that affects the problem but cannot be read."""
    item = part.item
    if not part.is_active:
        return
    if part.needs_transformation:
        advice = _ADVICE.get(
            part.kind, "One of Pyomo's transformations may turn it into linear constraints."
        )
        raise InputError(
            f"{item.name} is a {part.kind}, and valuenet takes linear constraints only. {advice}"
        )
    if part.kind == "Suffix" and len(item):
        _check_suffix(item)
    if part.kind == "Constraint" and any(hasattr(item, mark) for mark in _COMPLEMENTARITY_MARKS):
        raise InputError(
            f"{item.name} is half of a complementarity condition. Transform the condition with "
            "mpec.simple_disjunction and gdp.bigm instead."
        )


def _check_suffix(suffix: Any) -> None:
    if suffix.local_name == "sosno":
        raise InputError(
            f"The suffix {suffix.name} declares special ordered sets. Write them with binary "
            "variables."
        )
    if suffix.export_enabled() and suffix.local_name not in _HINTS:
        raise InputError(
            f"The suffix {suffix.name} is exported to solvers, and valuenet does not know what it "
            "means. If it does not change the problem, deactivate it."
        )
