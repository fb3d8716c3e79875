"""A problem as it is being typed in algebraic notation: a text that may not be valid yet."""

from __future__ import annotations

from functools import lru_cache

from core import InputError, Problem, TooLargeError, limits
from core.formats.algebra import edits
from core.formats.algebra.characters import with_plain_lines
from core.formats.algebra.heading import heading_of, without_heading
from core.formats.algebra.messages import TextPosition, place_of_error
from core.formats.algebra.reader import read_algebra
from core.formats.algebra.writer import as_text
from core.formats.fences import code_blocks
from core.formats.link import UNNAMED
from core.formats.remarks import Remark
from core.problem.players import nonzeros

_WIDTH = 50
"""The line length, in characters, of a generated problem text. Such a line fits beside the
Overview's network.
"""
_BEFORE, _AFTER = 40, 20
"""The numbers of characters that are shown before and after a mistake in the text."""


class Typed:
    """A text that the visitor typed, with the result of reading it.

    If the text is valid, `problem` is set. Otherwise `fault` has the error message.
    """

    def __init__(self, text: str) -> None:
        self.text = text
        self.problem: Problem | None = None
        self.fault: str | None = None
        self.remarks: list[Remark] = []
        if len(text) > limits.MAX_TYPED_CHARACTERS:
            self.fault = (
                f"This box takes at most {limits.MAX_TYPED_CHARACTERS:,} characters. Save the text "
                "as a .bilevel file, and upload that file."
            )
            return
        try:
            self.problem = read_algebra(text, UNNAMED, self.remarks, limits.MAX_TYPED_EXPANSION)
        except TooLargeError as error:
            self.fault = f"{as_sentence(error)} An uploaded file may be larger than a typed text."
        except InputError as error:
            self.fault = as_sentence(error)

    @property
    def place(self) -> TextPosition | None:
        """Return the line and column of the text's mistake, or `None` if no error message names
        them.
        """
        return place_of_error(self.fault)

    def pointer(self) -> str:
        """Return the line that has the mistake, with a ^ below the mistake's column.

        This helps because a text box shows no line or column numbers.
        """
        lines = with_plain_lines(self.text).replace("\t", " ").split("\n")
        if self.place is None or not lines[self.place.line - 1].strip():
            return ""
        before = self.place.column - 1
        start = max(0, before - _BEFORE)
        return f"{lines[self.place.line - 1][start : before + _AFTER]}\n{' ' * (before - start)}^"


def as_sentence(message: object) -> str:
    text = str(message)
    return text[:1].upper() + text[1:]


def written(problem: Problem, with_heading: bool) -> str | None:
    """Return the problem as a text for the editors, or `None` if the problem is too large to
    edit.
    """
    if problem.source is not None:  # Not cached: equal problems may have different source texts.
        return source_text(problem, with_heading)
    return _written_anew(problem, with_heading)


def source_text(problem: Problem, with_heading: bool) -> str | None:
    """Return the problem's original text, with its sums and named data.

    The result is `None` if the problem has no such text, or if the text is too large for the text
    box.
    """
    if problem.source is None or problem.source.size > limits.MAX_TYPED_EXPANSION:
        return None
    if len(problem.source.text) > limits.MAX_TYPED_CHARACTERS:
        return None
    if not with_heading:
        return without_heading(problem.source.text)[0].lstrip("\n")
    text = problem.source.text if problem.name == UNNAMED else _titled(problem.source.text, problem)
    return text if len(text) <= limits.MAX_TYPED_CHARACTERS else None


@lru_cache(maxsize=16)
def _written_anew(problem: Problem, with_heading: bool) -> str | None:
    if nonzeros(problem) + len(problem.c) + len(problem.d) > limits.MAX_TYPED_CHARACTERS:
        return None
    is_unnamed = (problem.name, problem.description) == (UNNAMED, "")
    heading = heading_of(problem) if with_heading and not is_unnamed else ""
    text = heading + as_text(problem, _WIDTH)
    return text if len(text) <= limits.MAX_TYPED_CHARACTERS else None


def from_file(text: str, problem: Problem) -> Typed | None:
    """Return an uploaded text for the editors, with its comments, and with the problem's name as
    its title.

    The result is `None` if reading that text does not give `problem`.
    """
    typed = Typed(_titled(with_plain_lines(text), problem))
    return typed if typed.problem == problem else None


def with_other_ties(
    problem: Problem, own: Typed | None, wanted: Problem, is_sample: bool
) -> Typed | None:
    """Return the problem's text, edited to make the follower optimistic or pessimistic as in
    `wanted`.

    The text that is edited is `own`, the visitor's typed text, or else the text that the problem
    was read from. The result is `None` if there is no text, or if reading the edited text does not
    give `wanted`.
    """
    text = own.text if own else source_text(problem, with_heading=True)
    if text is None:
        return None
    if is_sample:
        text = heading_of(wanted) + without_heading(text)[0].lstrip("\n")
    typed = Typed(edits.with_ties(text, wanted.has_pessimist))
    return typed if typed.problem == wanted else None


def _titled(text: str, problem: Problem) -> str:
    """Return the text with the problem's name as its title, unless it has a title already."""
    start = next((block.start + 1 for block in code_blocks(text)), 0)
    if "title" in without_heading(text[start:])[1]:
        return text
    return text[:start] + heading_of(problem) + text[start:]
