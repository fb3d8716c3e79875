"""Parse each statement with the grammar, and report the first statement that cannot be parsed."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field

from ...errors import InputError
from ..remarks import Remark
from .exponents import with_exponents_resolved
from .labels import refuse_a_close_label
from .layout import Statement, statements
from .messages import abridged, after, error_at, place_of_error
from .notation.tokens import Marked
from .spelling import misspelt_keyword
from .syntax import Node, Token, inner_of, tree_of

_STRUCTURE_KINDS = ("section", "ties", "data", "open", "close")
"""The kinds of statement that only mark the structure of the text, and have no parse tree."""
HOW_IT_STARTS = (
    'a problem must start with its data, the line "leader" or the leader\'s objective. If this '
    "line is a comment, start it with #."
)
_NEAR_THE_START = 2
"""If an error comes after at most this many tokens of a continued line, the previous line is
reported as its cause.
"""
_IN_ALGEBRA = ("_DEFINES", "RELATION", "UNKNOWN")
WHERE_DATA_BELONGS = 'Write data before the leader\'s problem, or at the end after a line "where".'


@dataclass(eq=False)
class Parsed:
    """One statement of the text, with its tokens and its parse tree."""

    kind: str
    """The name of the grammar rule that parsed the statement, or a kind from `_STRUCTURE_KINDS`."""
    tokens: list[Token]
    tree: Node = None
    loops: Node = None
    """The parse tree of the statement's index range, such as "for i in S", if it has one."""
    owners: list[Parsed] = field(default_factory=list)
    """For an objective, the statements in the subscript of its min or max."""
    follows_such_that: bool = False
    is_a_tuple: bool = False
    """True if the variable names are in brackets, as in (x, y) in Z^2."""
    is_shared: bool = False
    """True for the inner objective of "min max f", which shares f with the outer objective."""

    @property
    def start(self) -> Token:
        return self.tokens[0]


class StatementParser:
    """Parses the statements of one text, and explains syntax errors by their most likely cause."""

    def __init__(self, marked: Marked, remarks: list[Remark]) -> None:
        self.own_words, self.remarks = marked.own_words, remarks
        self._has_a_player = False

    def parsed(self, tokens: list[Token], are_owners: bool = False) -> Iterator[Parsed]:
        for statement in statements(tokens, self.own_words, self.remarks, are_owners):
            self._has_a_player |= statement.kind in ("section", "objective")
            try:
                yield from self._parsed(statement)
            except InputError as error:
                raise self._explained(error, statement) from None

    def _explained(self, error: InputError, statement: Statement) -> InputError:
        """Return an error that names the most likely cause of `error`, such as a misspelt
        keyword.
        """
        tokens = statement.tokens
        if misspelt := misspelt_keyword(tokens, self.own_words):
            return misspelt
        if not self._has_a_player and not any(token.type in _IN_ALGEBRA for token in tokens):
            return error_at(tokens[0], HOW_IT_STARTS)
        place = place_of_error(error)
        earlier = list(itertools.takewhile(lambda token: place and token.line < place.line, tokens))
        if not place or len(earlier) in (0, len(tokens)) or tokens[len(earlier)].type == "SIGN":
            return error
        columns = [token.column for token in tokens[len(earlier) :] if token.line == place.line]
        is_near_the_start = sum(column < place.column for column in columns) <= _NEAR_THE_START
        if is_near_the_start or earlier[-1].type == "_COLON":
            sentence = (
                "this line seems unfinished, so it was read together with the next line. That "
                f"caused this error in {error}"
            )
            return error_at(after(earlier[-1]), sentence, type(error))
        return type(error)(f"{error} This statement starts in line {tokens[0].line}.")

    def _parsed(self, statement: Statement) -> list[Parsed]:
        ranges = [token for token in statement.tokens if token.type == "FOR"]
        tokens = [token for token in statement.tokens if token.type != "FOR"]
        if not tokens or len(ranges) > 1:
            raise error_at(
                ranges[-1],
                "this index range has no constraint or declaration of its own. For two indices, "
                'write one range, as in "for i in S, j in T".',
            )
        if statement.kind == "objective":
            found = self._objectives(tokens)
        else:
            found = [Parsed(statement.kind, tokens, self._tree(statement.kind, tokens))]
        found[0].follows_such_that = statement.follows_such_that
        found[0].is_a_tuple = statement.is_a_tuple
        for token in ranges:
            if statement.kind in ("objective", "definition", "ties"):
                raise error_at(token, _about_a_misplaced_range(statement.kind))
            if not inner_of(token):
                raise error_at(
                    after(token), 'an index range is missing. Write one, as in "for i in 1..n".'
                )
            found[0].loops = tree_of("loops", inner_of(token))
        return found

    def _objectives(self, tokens: list[Token]) -> list[Parsed]:
        """Parse an objective. Return two objectives with the same expression for "min max f"."""
        senses = [token for token in tokens[:2] if token.type == "SENSE"]
        found: list[Parsed] = []
        for sense in senses:
            owners = list(self.parsed(inner_of(sense), are_owners=True))
            own_tokens = [sense, *tokens[len(senses) :]]
            tree = self._tree("objective", own_tokens)
            found.append(
                Parsed("objective", own_tokens, tree, owners=owners, is_shared=bool(found))
            )
            for each in owners:
                if each.kind not in ("owners", "declaration", "row", "rows"):
                    raise error_at(
                        sense, f"the subscript of {sense} must list variables, as in {sense}_{{x}}."
                    )
        return found

    def _tree(self, kind: str, tokens: list[Token]) -> Node:
        if kind in _STRUCTURE_KINDS:
            return None
        is_formula = kind in ("objective", "row", "rows")
        if is_formula or kind == "definition":
            refuse_a_close_label(tokens)
        for token in tokens[1:] if is_formula else ():
            if token.type == "NAME" and inner_of(token):
                raise error_at(token, f'{token} must start a line, or follow "s.t.".')
        if is_formula:
            tokens = with_exponents_resolved(tokens, self.own_words, self.remarks)
        if is_formula and not any(token.type in ("UNKNOWN", "COMPARE") for token in tokens):
            _check_the_relations(kind, tokens)
        try:
            return tree_of(kind, tokens)
        except InputError:
            if tokens[1:3] == ["=", "{"] and any(t.type in ("_IN", "RELATION") for t in tokens[3:]):
                sentence = (
                    "a set cannot be defined by constraints. List its elements, or write the "
                    "constraints in the problem of the player who must obey them."
                )
                raise error_at(tokens[0], sentence) from None
            if kind == "row" and _looks_like_data(tokens):
                sentence = f"{abridged(tokens[0])} looks like data. {WHERE_DATA_BELONGS}"
                raise error_at(tokens[0], sentence) from None
            raise


def _looks_like_data(tokens: list[Token]) -> bool:
    is_an_equation = tokens[0].type == "NAME" and tokens[1:2] == ["="]
    return is_an_equation and any(token.type in ("CURLY", "DOTS") for token in tokens[2:4])


def _about_a_misplaced_range(kind: str) -> str:
    if kind == "objective":
        return (
            "an objective cannot have an index range. Write a sum, or, for several followers, "
            'put the range after the heading, as in "follower for s in S".'
        )
    return "only a constraint, a declaration or a follower can have an index range."


def _check_the_relations(kind: str, tokens: list[Token]) -> None:
    relations = [token for token in tokens if token.type == "RELATION"]
    if kind == "objective" and relations:
        sentence = "an objective cannot contain <=, >= or =. Put the constraint on its own line."
        raise error_at(relations[0], sentence)
    if kind == "objective" or relations:
        return
    if len(tokens) == 2 and tokens[0].type == tokens[1].type == "NAME":
        raise error_at(
            tokens[1],
            f"{abridged(tokens[1])} is not a variable type. Write binary, integer or continuous, "
            "or give the values, as in 0..3.",
        )
    raise error_at(
        after(tokens[-1]),
        "a relation is missing. A constraint needs <=, >= or =. An objective starts with min or "
        "max. A line that continues the previous line starts with + or -.",
    )
