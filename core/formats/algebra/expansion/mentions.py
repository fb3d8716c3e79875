"""Create the variables that declarations, bounds and subscripts of min or max name.

Each such mention of a variable is recorded as a `Mention`.
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import NamedTuple

from ....errors import InputError
from ..expanded import ExpandedSection, ExpandedText, Mention
from ..messages import abridged, error_at
from .copies import SectionCopy, statements_of
from .domains import dimension, domain_of
from .evaluation import Evaluator
from .explanations import explaining
from .references import Reference
from .statements import ResolvedStatement
from .symbols import key_of
from .values import Indices, Key, flat
from .vectors import Vectors


class DeclaredTwice(InputError):
    """The error for a variable that is declared twice.

    It is reported before any undeclared name, because the second declaration may be a typing error
    for that name.
    """


class _Named(NamedTuple):
    name: str | None
    """The variable's name, or `None` for an entire vector, whose variables are not all known
    yet.
    """
    reference: Reference
    key: Key
    mention: Mention


class MentionCollector:
    """Creates the variables that statements declare or bound, and records each mention as a
    `Mention`.

    The constructor creates the variables. The method `of` later applies a statement about an entire
    vector to each of the vector's variables.
    """

    def __init__(
        self, copies: Sequence[SectionCopy], evaluator: Evaluator, vectors: Vectors
    ) -> None:
        self.evaluator, self.variables, self.vectors = evaluator, evaluator.variables, vectors
        self.variables.vectors = vectors.all()
        self.variables.open = set(filter(vectors.is_open, self.variables.vectors))
        self._named: dict[tuple[ExpandedSection, ResolvedStatement], list[_Named]] = {}
        self._declared: dict[str, list[Mention]] = {}
        for copy, statement in statements_of(copies, "declaration"):
            self._take(copy, statement)
        for reference, keys in vectors.lengths.values():
            for key in keys:
                self.variables.add_entry(reference, flat([key]))
        for kind in ("row", "owners"):
            for copy, statement in statements_of(copies, kind):
                if statement.is_a_bound or statement.in_subscript:
                    self._take(copy, statement)

    def _take(self, copy: SectionCopy, statement: ResolvedStatement) -> None:
        found: dict[object, _Named] = {}
        with explaining(copy, statement, self.variables):
            for indices in self.evaluator.each(statement.loops, copy.indices):
                for reference, key, mention in self._entries(copy, statement, indices):
                    if (reference, key) not in found:  # another name's index may repeat this one
                        name = self._add(reference, key, mention, indices)
                        found[reference, key] = _Named(name, reference, key, mention)
        self._named[copy.plain, statement] = list(found.values())

    def _entries(
        self, copy: SectionCopy, statement: ResolvedStatement, indices: Indices
    ) -> list[tuple[Reference, Key, Mention]]:
        is_typed = statement.kind == "declaration"
        domain = domain_of(statement.properties, indices, self.evaluator) if is_typed else None
        ranges = [
            dimension(each, indices, self.evaluator).elements for each in statement.dimensions
        ]
        found = []
        for reference in statement.variables:
            start = self.evaluator.key(reference, indices)
            is_indexed = bool(start or ranges) or reference.name in self.variables.vectors
            is_by_name = bool(reference.spelling) or not is_indexed
            mention = Mention(
                copy.plain, reference.place, domain, statement.in_subscript, is_by_name
            )
            found += [
                (reference, start + flat(rest), mention) for rest in itertools.product(*ranges)
            ]
        return found

    def _add(
        self, reference: Reference, key: Key, mention: Mention, indices: Indices
    ) -> str | None:
        if self.variables.stands_for_several(reference, key):
            return None
        if key and mention.domain is None and self.vectors.has_a_length(reference.name):
            (name,) = self.variables.value(reference, key, indices)
            return name
        name = self.variables.add_entry(reference, key)
        if mention.domain is not None or indices and not reference.spelling:
            self.variables.declared.add(name)
        if mention.domain is not None and not mention.in_subscript:
            earlier = self._declared.setdefault(name, [])
            if earlier:
                _refuse_two_declarations(name, earlier[-1], mention)
            earlier.append(mention)
        return name

    def of(
        self, copy: SectionCopy, statement: ResolvedStatement, used: set[str]
    ) -> list[tuple[str, Mention]]:
        """Return each variable that a statement declares, bounds or lists, with its `Mention`.

        `used` contains the variables in the formulas of the player `copy`. If an index range gives
        several followers, a y without indices means only the entries of y that this follower uses.
        """
        found = []
        for name, reference, key, mention in self._named.get((copy.plain, statement), ()):
            names = self.variables.names_in(reference, key) if name is None else [name]
            if name is None and copy.indices and not key:
                names = [each for each in names if each in used]
            found += [(each, mention) for each in names]
        return found

    def in_order(self, claims: dict[str, list[Mention]]) -> dict[str, list[Mention]]:
        """Return `claims`, the mentions of each variable, in the order of the declarations.

        Undeclared variables keep their positions. Raise an error if a variable belongs to no
        player.
        """
        for name, place in self.variables.places.items():
            if name not in claims:
                raise error_at(
                    place,
                    f"{abridged(name)} belongs to no player. Declare it under the player who "
                    "chooses it.",
                )
        declared = iter(self._declared)
        names = [next(declared) if name in self._declared else name for name in claims]
        return {name: claims[name] for name in names}

    def refuse_stray_bounds(self, plain: ExpandedText) -> None:
        """Raise an error for a name that appears only in a bound, if it is probably a typing
        error.
        """
        only_bounded = [
            name
            for name, claims in plain.mentions.items()
            if not any(mention.domain or mention.in_subscript for mention in claims)
        ]
        used: set[str] = set()
        for section in plain.sections if only_bounded else ():
            used |= section.in_formulas(with_bounds=False)
        for name in only_bounded:
            family, mention = (key_of(name) or (name,))[0], plain.mentions[name][0]
            is_beyond_its_range = (
                family in self.vectors.closed and family not in self.vectors.bounded
            )
            is_alone = mention.is_by_name and family not in self.vectors.in_formulas
            if name not in used and (is_alone or is_beyond_its_range):
                raise self.evaluator.unknown.error(Reference("unknown", name, mention.place))


def _refuse_two_declarations(name: str, first: Mention, second: Mention) -> None:
    """Raise an error if two declarations of one variable conflict.

    One player may declare the type and the bounds in separate statements, unless the type is binary
    or is declared with an upper bound. A declaration of a vector or with an index range may also
    overlap with another declaration.
    """
    if first.place is second.place and first.section is not second.section:
        sentence = (
            f"{abridged(name)} is declared for several followers. Add the follower's index to its "
            "name, so that each follower has its own variable."
        )
        raise error_at(second.place, sentence)
    if not first.is_by_name or not second.is_by_name:
        return
    typed = [
        mention.domain for mention in (first, second) if mention.domain and mention.domain.type
    ]
    adds_a_range = len(typed) == 1 and typed[0].upper is None and typed[0].type != "binary"
    if first.section is not second.section or not adds_a_range:
        sentence = (
            f"{abridged(name)} is declared twice, here and in line {first.place.line}. Declare it "
            f'only once, under the player who chooses it, as in "{abridged(name)} in 0..3".'
        )
        raise error_at(second.place, sentence, DeclaredTwice)
