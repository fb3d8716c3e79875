"""Convert a text to the tokens that `layout.py` splits into statements."""

from __future__ import annotations

from typing import NamedTuple

from ..characters import cleaned
from ..syntax import Token, inner_of, tokens_of
from .brackets import with_unpaired_marked
from .definitions import with_definitions_marked
from .headings import with_plain_headings
from .latex import converted, is_latex
from .nesting import flattened, without_arguments
from .operators import with_operators_marked
from .own_words import own_words
from .scripts import with_scripts_joined


class Marked(NamedTuple):
    """The tokens of a text, with special token types for sums, headings, definitions and argmin."""

    tokens: list[Token]
    own_words: set[str]
    """The words that the text seems to use as names. They are not read as keywords."""
    is_latex: bool
    lines: list[str]

    def margin(self, token: Token) -> int:
        """Return the indentation of the token's line, as the column at which the line's text
        starts.

        In LaTeX, return the number of & signs before the token in its line instead.
        """
        line = self.lines[token.line - 1]
        if self.is_latex:
            return line[: token.column].rpartition("\\\\")[2].count("&")
        return 1 + len(line) - len(line.lstrip())


def marked_tokens(text: str) -> Marked:
    """Return a text's tokens, with special token types for sums, headings, definitions and argmin.

    `text` must come from `with_plain_lines`, and must have no title or description.
    """
    plain, tokens = _tokens_in_place(text)
    tokens = with_scripts_joined(with_unpaired_marked(tokens), plain)
    words = own_words(tokens)
    tokens = with_operators_marked(tokens, words)
    senses = [token for token in tokens if token.type == "NAME" and inner_of(token)]
    owned = {each.value for sense in senses for each in sense.inner if each.type == "NAME"}
    tokens = with_plain_headings(tokens, words)
    tokens = with_definitions_marked(tokens)
    return Marked(
        flattened(without_arguments(tokens), words), words | owned, is_latex(text), text.split("\n")
    )


def _tokens_in_place(text: str) -> tuple[str, list[Token]]:
    """Return the text with LaTeX and typographic symbols converted, and the tokens of the result.

    The tokens have their lines and columns in the original `text`.
    """
    if not is_latex(text):
        plain = cleaned(text)
        return plain, tokens_of(plain)
    conversion = converted(text)
    plain = cleaned(conversion.text, conversion.place)
    tokens = tokens_of(plain)
    for token in tokens:
        token.line, token.column = conversion.place(token.start_pos)
        token.end_line, last_column = conversion.place(token.end_pos - 1)
        token.end_column = last_column + 1
    return plain, tokens
