"""Find variables that seem to be declared under the wrong player.

A variable belongs to the player under whom it is declared. But on paper a problem often ends with
one line for all variables, such as "x, y >= 0 and integer", which is then under the follower.

The rules compare families of names. The family of x1, x_a and x[2] is x.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence

from ...errors import some_of
from ...problem.parts import names_in
from ..remarks import Remark
from .expanded import ExpandedSection
from .messages import abridged, warning_at
from .syntax import Token

_FAMILY = re.compile(r"[^\W\d_](?=_)|[^\d\[{']*+")
_MOST_NAMED = 4
"""The maximum number of variables that one warning names."""
_HOW = "declare each variable under the player who chooses it"


def family(name: str) -> str:
    """Return a variable's name without its number or index. For x1, x_a and x[2] this is x."""
    found = _FAMILY.match(name)
    return (found[0].rstrip("_") if found else "") or name


def _families(names: Iterable[str]) -> set[str]:
    return {family(name) for name in names}


class OwnershipCheck:
    """Finds variables that seem to be declared under the wrong player, from where they are used.

    Each player must already have the variables that are declared under it.
    """

    def __init__(
        self,
        leader: ExpandedSection,
        followers: Sequence[ExpandedSection],
        places: Mapping[str, Token],
    ):
        """Record where the variables are used. `places` says where each variable is declared."""
        self.leader, self.followers, self.places = leader, followers, places
        self.in_leaders_section = leader.in_formulas()
        self.in_objective = {each: each.in_objective() for each in followers}

    def _absent_from_objective(self, follower: ExpandedSection) -> list[str]:
        """Return the follower's variables that are similar to none of its variables in its
        objective.

        Names are similar if they differ at most in their number or index, as y1 and y2 do.
        """
        optimised = _families(self.in_objective[follower] & follower.player.names)
        return [v.name for v in follower.player.variables if family(v.name) not in optimised]

    def meant_for_the_leader(self) -> list[str]:
        """Return the variables that seem to be the leader's, if the leader has all variables or
        none.
        """
        if self.leader.player.variables and any(each.player.variables for each in self.followers):
            return []
        if self.leader.player.variables and len(self.followers) > 1:
            return []
        names = [v.name for each in (self.leader, *self.followers) for v in each.player.variables]
        optimised = set().union(*self.in_objective.values())
        objective_families = _families(optimised)
        not_optimised = [name for name in names if family(name) not in objective_families]
        found = []
        if "x" in _families(names) and "y" in objective_families:
            found = [name for name in names if family(name) == "x"]
        elif not_optimised and _families(not_optimised) <= _families(self.in_leaders_section):
            found = not_optimised
        elif len(names) == 2:
            found = [name for name in names if name in self.in_leaders_section - optimised]
        taken = set(found)
        return found if all(used - taken for used in self.in_objective.values()) else []

    def divide(self, names: list[str]) -> Remark:
        """Give the leader exactly the named variables, and return a warning that says so."""
        leader, taken = self.leader.player, set(names)
        empty = "follower" if leader.variables else "leader"
        self.followers[0].player.variables += leader.variables
        leader.variables = []
        for player in (each.player for each in self.followers):
            leader.variables += [v for v in player.variables if v.name in taken]
            player.variables = [v for v in player.variables if v.name not in taken]
        others = [v.name for each in self.followers for v in each.player.variables]
        moved = names[0] if empty == "leader" else others[0]
        sentence = (
            f"no variable is declared under the {empty}, so the text is read as follows: the "
            f"leader chooses {_listed(names)}, and the follower chooses {_listed(others)}. To "
            f'be explicit, {_HOW}: move the declaration of {abridged(moved)} under "{empty}".'
        )
        return warning_at(self.places[moved], sentence)

    def misplacement_warnings(self) -> list[Remark]:
        """Return a warning if a variable seems to be declared under the wrong player."""
        leaders = self.leader.player.names
        leaders_families = _families(leaders)
        shared = self._families_in_leader_only_constraints()
        for follower in self.followers:
            if found := self._misplaced_under(follower, leaders, leaders_families, shared):
                return [self._about(*found, "follower", "leader")]
        if names := self._misplaced_under_the_leader():
            reason = "the follower has variables with similar names"
            return [self._about(names, reason, "leader", "follower")]
        return []

    def about_a_leader_without_variables(self) -> list[Remark]:
        names = [v.name for each in self.followers for v in each.player.variables]
        if not names:
            return []
        sentence = (
            f"the leader has no variable, because {_listed(names)} {_are(names)} declared under "
            f"the follower. To give the leader a choice, {_HOW}. "
            'Move the declarations of the leader\'s variables under "leader".'
        )
        return [warning_at(self.places[names[0]], sentence)]

    def _families_in_leader_only_constraints(self) -> set[str]:
        """Return the name stems (x for x1) in constraints that seem to involve only the leader.

        These are the leader's constraints that share no name stem with the follower variables in
        the followers' objectives.
        """
        optimised = _families(set().union(*self.in_objective.values()) - self.leader.player.names)
        found: set[str] = set()
        for each in self.leader.rows:
            families = _families(names_in(each.row.terms))
            if families.isdisjoint(optimised):
                found |= families
        return found

    def _misplaced_under(
        self,
        follower: ExpandedSection,
        leaders: set[str],
        leaders_families: set[str],
        shared: set[str],
    ) -> tuple[list[str], str] | None:
        """Return the follower's variables that seem to be the leader's, and the reason, or
        `None`.
        """
        own = [variable.name for variable in follower.player.variables]
        optimised = _families(self.in_objective[follower].intersection(own))
        not_optimised = self._absent_from_objective(follower)
        in_problem = follower.in_formulas()
        is_linked = not leaders.isdisjoint(in_problem)

        names = [name for name in own if family(name) in leaders_families]
        if names and not optimised <= leaders_families:
            return names, "the leader has variables with similar names"
        names = [name for name in own if family(name) == "x"]
        if names and "y" in optimised and not (is_linked and "x" in optimised):
            return names, "x is the usual name for the leader's variables"
        not_optimised = [name for name in not_optimised if name in self.in_leaders_section]
        constrained = _families(in_problem)
        if names := [name for name in not_optimised if family(name) not in constrained]:
            return names, "the follower's objective and constraints do not use this variable"
        if names := [name for name in not_optimised if family(name) in shared]:
            return (
                names,
                "a constraint of the leader uses this variable, and the follower's objective does "
                "not",
            )
        if not_optimised and not is_linked:
            return not_optimised, "this leaves no variable of the leader in the follower's problem"
        places = self.places
        lines = {places[name].line for name in own if family(name) in optimised}
        if names := [name for name in not_optimised if places[name].line in lines]:
            return (
                names,
                "this line declares several variables, and the follower's objective does not use "
                "this one",
            )
        return None

    def _misplaced_under_the_leader(self) -> list[str]:
        own = [variable.name for variable in self.leader.player.variables]
        followers = _families(name for each in self.followers for name in each.player.names)
        if _families(own) <= followers:  # both players use one letter, as in x1 and x2
            return []
        return [name for name in own if family(name) in followers]

    def _about(self, names: list[str], reason: str, owner: str, other: str) -> Remark:
        sentence = (
            f"{abridged(names[0])} is declared under the {owner}, so the {owner} chooses it. That "
            f"may be unintended, because {reason}. If the {other} should choose {_listed(names)}, "
            f'move the declaration under the line "{other}".'
        )
        return warning_at(self.places[names[0]], sentence)


def _listed(names: list[str]) -> str:
    return some_of([abridged(name) for name in names[: _MOST_NAMED + 1]], _MOST_NAMED)


def _are(names: list[str]) -> str:
    return "is" if len(names) == 1 else "are"
