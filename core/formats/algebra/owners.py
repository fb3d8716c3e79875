"""Decide which player chooses each variable. That player is the variable's owner.

A variable in the subscript of min or max belongs to the player with that objective. Any other
variable normally belongs to the player under whom it is declared or bounded. `ownership.py` then
searches for variables that are declared under the wrong player.
"""

from __future__ import annotations

from ..remarks import Remark
from .expanded import ExpandedSection, ExpandedText, Mention
from .messages import abridged, error_at, warning_at
from .ownership import family


class OwnerResolver:
    """Decides which player chooses each variable of a text, and warns where that is unclear."""

    def __init__(self, plain: ExpandedText, remarks: list[Remark]) -> None:
        self.plain, self.remarks = plain, remarks
        self.leader, self.followers = plain.leader, plain.followers
        mentions = (mention for each in plain.mentions.values() for mention in each)
        self.with_subscript = {mention.section for mention in mentions if mention.in_subscript}
        self._warned: set[tuple[str, int]] = set()
        self._in_objective: dict[ExpandedSection, set[str]] = {}
        self._in_leaders_formulas = self.leader.in_formulas(with_bounds=False)

    def of(self, name: str) -> ExpandedSection:
        """Return the player who chooses the named variable."""
        mentions = self.plain.mentions[name]
        if below := [mention for mention in mentions if mention.in_subscript]:
            return self._by_subscript(name, below)
        declared = [mention for mention in mentions if mention.domain is not None]
        home = self._by_section(name, declared or mentions)
        if home.section in self.with_subscript:
            return self._not_in_the_subscript(name, home)
        return home.section

    def _by_subscript(self, name: str, mentions: list[Mention]) -> ExpandedSection:
        """Return the player who chooses a variable that is in the subscript of min or max.

        If both the leader and a follower list the variable, the follower chooses it, because papers
        often list the follower's variables under the leader's min too.
        """
        first, *others = [
            mention for mention in mentions if not mention.section.is_leaders
        ] or mentions
        for other in others:
            if other.section is not first.section:
                raise error_at(
                    other.place,
                    f"{abridged(name)} is also chosen by the follower in line {first.place.line}. "
                    "Each variable is chosen by only one player. Give each follower's variables "
                    "their own index.",
                )
        return first.section

    def _is_in_objective_of(self, follower: ExpandedSection, name: str) -> bool:
        if follower not in self._in_objective:
            self._in_objective[follower] = follower.in_objective()
        return name in self._in_objective[follower]

    def _by_section(self, name: str, mentions: list[Mention]) -> Mention:
        """Return the declaration or bound that decides which player chooses the variable.

        If several players declare or bound the variable, the leader gets it. But a follower gets it
        if no other follower declares or bounds it, it is in that follower's objective, and it is
        not called x, x1 or similar.
        """
        sections = {mention.section for mention in mentions}
        if len(sections) == 1:
            return mentions[0]
        of_followers = [mention for mention in mentions if not mention.section.is_leaders]
        optimised = [each for each in of_followers if self._is_in_objective_of(each.section, name)]
        is_one_followers = len({mention.section for mention in of_followers}) == 1
        if optimised and is_one_followers and family(name) != "x":
            chosen = optimised[0]
        else:
            chosen = next((c for c in mentions if c.section.is_leaders), None) or mentions[
                0
            ]._replace(section=self.leader)
        if not self.with_subscript:
            self._warn(
                name, chosen, chosen.section, "it is declared or bounded under more than one player"
            )
        return chosen

    def _not_in_the_subscript(self, name: str, home: Mention) -> ExpandedSection:
        """Return the player who chooses a variable that no subscript of min or max lists, and warn.

        The variable is declared or bounded under a player whose subscript lists only other
        variables.
        """
        owner, only = home.section, self.followers[0]
        if home.section.is_leaders:
            is_free = len(self.followers) == 1 and only not in self.with_subscript
            owner = only if is_free and self._is_in_objective_of(only, name) else owner
        elif self.leader not in self.with_subscript:
            is_the_leaders = name in self._in_leaders_formulas or family(name) == "x"
            owner = self.leader if is_the_leaders else owner
        self._warn(name, home, owner, "it is not in the subscript of any min or max")
        return owner

    def _warn(self, name: str, mention: Mention, owner: ExpandedSection, reason: str) -> None:
        """Warn that a variable's owner is unclear, once per line for similar names like x1 and
        x2.
        """
        if (family(name), mention.place.line) in self._warned:
            return
        self._warned.add((family(name), mention.place.line))
        sentence = (
            f"{abridged(name)} is read as the {owner.section.who}'s variable, but {reason}. To be "
            "explicit, write it in the subscript of its player's min or max, as in "
            f"min_{{{abridged(family(name))}}}."
        )
        self.remarks.append(warning_at(mention.place, sentence))
