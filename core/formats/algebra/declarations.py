"""Build each variable from the declarations, bounds and subscripts of min or max that name it."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import replace

from ...arithmetic.rational import as_rational
from ...errors import InputError, some_of
from ...problem.variables import Variable
from ..remarks import FileNote, Remark
from .expanded import ExpandedConstraint, ExpandedSection, ExpandedText, Mention
from .expansion.domains import Domain
from .messages import abridged, error_at, located, warning_at
from .ownership import family
from .syntax import Token

_STRICTEST_FIRST = ("binary", "integer", "continuous")
_MOST_NAMED = 6


class Declarations:
    """Builds the variables of one text with their types and bounds, and collects warnings."""

    def __init__(self, plain: ExpandedText, remarks: list[Remark]) -> None:
        self.plain, self.remarks = plain, remarks
        self.variables: dict[str, Variable] = {}
        self.from_zero: set[str] = set()
        """The variables that have the default lower bound 0, because the text gives none."""
        self.absorbed: set[int] = set()
        """The `id` of each constraint that has become a variable's bound."""
        self.places: dict[str, Token] = {}
        self._bounds: dict[str, list[tuple[ExpandedSection, ExpandedConstraint]]] = defaultdict(
            list
        )
        self._untyped = [
            name
            for name, mentions in plain.mentions.items()
            if not any(each.domain for each in mentions)
        ]
        self._untyped_families = set(map(family, self._untyped))
        self._remarked: set[tuple[str, int]] = set()
        for section in plain.sections:
            for each in section.rows:
                if each.is_a_bound:
                    self._bounds[str(next(iter(each.row.terms)))].append((section, each))

    def add(self, name: str, owner: ExpandedSection) -> Variable:
        """Build and return the named variable, with the type and the bounds that the text gives
        it.
        """
        mentions = self.plain.mentions[name]
        typed = [mention for mention in mentions if mention.domain is not None]
        place = self.places[name] = (typed or mentions)[0].place
        domain = _merged([mention.domain for mention in typed if mention.domain is not None])
        takes_bounds = not typed or any(mention.in_subscript for mention in mentions)
        bounds = self._own_bounds(name, owner) if takes_bounds else []
        has_lower = domain.lower is not None or any(each.row.relation == ">=" for each in bounds)
        is_among_untyped = takes_bounds and family(name) in self._untyped_families
        if not typed or domain.lower is None and (has_lower or is_among_untyped):
            domain.lower = -math.inf
        variable = self._variable(name, domain, place)
        if not has_lower and typed and variable.lower == 0 and variable.type != "binary":
            self.from_zero.add(name)
            if takes_bounds and self._is_first("from zero", place):
                sentence = (
                    f"{abridged(name)} has no written lower bound, so it has the default lower "
                    f'bound 0. To allow negative values, write "{abridged(name)} in Z" or '
                    f'"{abridged(name)} in R".'
                )
                self.remarks.append(FileNote(located(place, sentence)))
        variable = self.variables[name] = self._with_bounds(variable, bounds)
        if variable.step and self._is_first("step", place):
            self.remarks += _about_the_step(place, variable)
        if takes_bounds and not owner.is_leaders:
            self._warn_of_the_leaders_bounds(variable)
            self._warn_of_the_leaders_types(name, typed, owner)
        return variable

    def _is_first(self, topic: str, place: Token) -> bool:
        """Record a remark on `topic` in the line of `place`; return whether it is the first."""
        key = (topic, place.line)
        is_first = key not in self._remarked
        self._remarked.add(key)
        return is_first

    def _own_bounds(self, name: str, owner: ExpandedSection) -> list[ExpandedConstraint]:
        """Return the unnamed constraints such as x <= 4 that can become bounds of this variable.

        A bound that the leader puts on a follower's variable is not returned, because it stays a
        constraint of the leader.
        """
        return [
            each
            for section, each in self._bounds.get(name, ())
            if each.row.name is None and (owner.is_leaders or section is owner)
        ]

    def _variable(self, name: str, domain: Domain, place: Token) -> Variable:
        upper = math.inf if domain.upper is None else domain.upper
        lower = 0.0 if domain.lower is None else domain.lower
        if domain.lower is None and upper <= 0 and domain.type != "binary" and not domain.has_data:
            lower = -math.inf
            if self._is_first("sign", place):
                self.remarks.append(_about_a_nonpositive_variable(place, name, upper))
        try:
            return Variable(name, domain.type or "continuous", lower, upper, domain.step)
        except InputError as error:
            raise error_at(place, str(error)) from None

    def _with_bounds(self, variable: Variable, bounds: list[ExpandedConstraint]) -> Variable:
        """Return the variable with its bounds tightened by the constraints in `bounds`.

        If the variable would have no possible value, it is returned unchanged. The bounds then stay
        constraints, so that the problem is infeasible.
        """
        if not bounds:
            return variable
        lower = max([variable.lower, *(e.row.rhs for e in bounds if e.row.relation == ">=")])
        upper = min([variable.upper, *(e.row.rhs for e in bounds if e.row.relation == "<=")])
        try:
            variable = replace(variable, lower=lower + 0.0, upper=upper + 0.0)
        except InputError:
            return variable
        self.absorbed.update(id(each) for each in bounds)
        return variable

    def _warn_of_the_leaders_bounds(self, variable: Variable) -> None:
        for section, each in self._bounds[variable.name]:
            bound, is_lower = each.row.rhs, each.row.relation == ">="
            is_implied = variable.lower >= bound if is_lower else variable.upper <= bound
            if section.is_leaders and not is_implied and self._is_first("bound", each.start):
                sentence = (
                    f"this bound on {abridged(variable.name)} is read as a constraint of the "
                    "leader, so the follower ignores it. If the follower must obey it, move it "
                    "into the follower's problem."
                )
                self.remarks.append(warning_at(each.start, sentence))

    def _warn_of_the_leaders_types(
        self, name: str, typed: list[Mention], owner: ExpandedSection
    ) -> None:
        """Warn if the leader's section declares a follower's variable, and the follower's does not
        declare it in the same way.

        The author may have meant such a declaration as a constraint of the leader. There is no
        warning if the follower has a heading and does not declare the variable at all.
        """
        own = [mention.domain for mention in typed if mention.section is owner]
        for mention in typed:
            is_doubtful = mention.domain not in own and (own or not owner.section.has_heading)
            if mention.section.is_leaders and is_doubtful and self._is_first("type", mention.place):
                sentence = (
                    "this line is outside the follower's problem, but is read as the type of the "
                    f"follower's variable {abridged(name)}. If you mean that, move the line into "
                    "the follower's problem. If the line is a constraint of the leader, write it "
                    "with <= or >=."
                )
                self.remarks.append(warning_at(mention.place, sentence))

    def about_untyped_variables(self) -> list[Remark]:
        untyped = self._untyped
        if not untyped:
            return []
        listed = some_of([abridged(name) for name in untyped[: _MOST_NAMED + 1]], _MOST_NAMED)
        has, it = ("has", "it is") if len(untyped) == 1 else ("have", "they are")
        sentence = (
            f"{listed} {has} no type, so {it} continuous, with only the bounds that are written."
        )
        found: list[Remark] = [FileNote(located(self.places[untyped[0]], sentence))]
        bounded = {family(name) for name in untyped if self._bounds[name]}
        for name in untyped:
            if not self._bounds[name] and family(name) in bounded:
                sentence = (
                    f"{abridged(name)} has no bound, so it may be negative. Other variables with "
                    "a similar name have a bound. If this name is a typing error, correct it. If "
                    "the variable is meant to have no bound, declare it as free."
                )
                return [*found, warning_at(self.plain.first_uses[name], sentence)]
        return found


def _merged(domains: list[Domain]) -> Domain:
    """Return one domain with the strictest type, the tightest bounds and the first grid step.

    The `domains` come from the declarations of one variable.
    """
    if len(domains) == 1:
        return replace(domains[0])
    types = [each.type for each in domains]
    return Domain(
        type=next((kind for kind in _STRICTEST_FIRST if kind in types), None),
        lower=max((each.lower for each in domains if each.lower is not None), default=None),
        upper=min((each.upper for each in domains if each.upper is not None), default=None),
        step=next((each.step for each in domains if each.step is not None), None),
        has_data=any(each.has_data for each in domains),
    )


def _about_a_nonpositive_variable(token: Token, name: str, upper: float) -> Remark:
    name = abridged(name)
    sentence = (
        f"{name} is read as having no lower bound, because its upper bound {upper:g} suggests "
        f'negative values. To be explicit, write both bounds, as in "{name} in [-inf, {upper:g}]".'
    )
    return warning_at(token, sentence)


def _about_the_step(token: Token, variable: Variable) -> list[Remark]:
    """Return a warning if the variable's bound is not a multiple of its step (its grid spacing).

    The variable takes multiples of the step, but the author may expect the steps to start at the
    bound. The lower bound is checked if it is finite, and otherwise the upper bound.
    """
    bound = variable.lower if math.isfinite(variable.lower) else variable.upper
    step = as_rational(variable.step or 1.0)
    if math.isinf(bound) or as_rational(bound) % step == 0:
        return []
    name, size = abridged(variable.name), f"{float(step):.10g}"
    steps = "n" if step == 1 else f"{size} n"
    sentence = (
        f"{name} can only be a multiple of its step {size}, so it cannot equal its bound "
        f"{bound:.10g}. To count the steps from {bound:.10g}, declare an integer n, and write "
        f"({bound:.10g} + {steps}) in place of {name}."
    )
    return [warning_at(token, sentence)]
