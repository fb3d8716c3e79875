"""The keywords of the .bilevel format, in lower case."""

from __future__ import annotations

from ..text import RELATION_WORDS, SENSE_WORDS, plain
from .syntax import Token

PLAYERS = ("leader", "follower")
TIES = ("optimistic", "pessimistic")
SENSES = SENSE_WORDS | {s + end: s for s in ("min", "max") for end in ("imizes", "imises")}
TYPES = {
    **dict.fromkeys(("binary", "binaries", "bin"), "binary"),
    **dict.fromkeys(("integer", "integers", "int"), "integer"),
    **dict.fromkeys(("continuous", "free"), "continuous"),
}
IN_DECLARATIONS = {
    **dict.fromkeys(TYPES, "TYPE"),
    **dict.fromkeys(("inf", "infinity"), "INFINITY"),
    **dict.fromkeys(("step", "steps"), "_STEP"),
    "and": "_COMMA",
}
"""The token type of each keyword that can follow the variable names in a declaration."""
FILLERS = {"all", "also", "and", "are", "be", "both", "but", "each", "else", "everything", "is"}
"""English words that people write before a variable type, as in "all integer". They would be read
as variable names.
"""
FILLERS |= {"others", "otherwise", "rest", "they", "values", "variable", "variables", "vars"}
FILLERS |= {"general", "negative", "nonneg", "nonnegative", "positive", "pure", "unrestricted"}
"""Words that people write before a type, and that would be read as the name of a variable."""
DATA_HEADINGS = {"data", "given", "let", "param", "parameters", "set", "sets", "where", "with"}
"""Words that may stand before a definition such as n = 3."""
RESERVED = {*PLAYERS, *TIES, *SENSES, *IN_DECLARATIONS, "in", "subject", "such", "s.t"}
"""The keywords that valuenet puts in quotes when it writes them as names."""


def word(token: Token) -> str:
    """Return a NAME token in lower case, for comparison with keywords. Return "" for other
    tokens.
    """
    return str(token.lower()) if token.type == "NAME" else ""


def relation_of(token: Token) -> str:
    return RELATION_WORDS[plain(token)]
