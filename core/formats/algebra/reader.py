"""Read a problem that is written in algebra, as it would be on paper."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from ... import limits
from ...errors import InputError, TooLargeError
from ...problem.parts import assemble
from ...problem.problem import Problem
from ...problem.source import Source
from ..fences import code_blocks, only_blocks
from ..remarks import Remark, keeping_warnings
from .blocks import about_the_rest, with_sections
from .characters import with_plain_lines
from .checks import Checks
from .declarations import Declarations
from .expanded import ExpandedText
from .expansion.expansion import Expansion
from .heading import heading_of, without_heading
from .messages import abridged, error_at
from .notation.tokens import marked_tokens
from .owners import OwnerResolver
from .ownership import OwnershipCheck
from .parsing import StatementParser
from .section_warnings import warnings_about_sections
from .sections import SectionDivider
from .ties import is_pessimistic, warnings_about_ties
from .writer import as_text

T = TypeVar("T")


def read_algebra(text: str, name: str, remarks: list[Remark], limit: int | None = None) -> Problem:
    """Return the problem that the text states, and append notes and warnings to `remarks`.

    `limit` is the maximum size of the text after its sums and index ranges are expanded. The
    default is `limits.MAX_EXPANSION`.
    """
    if len(text) > limits.MAX_TEXT_CHARACTERS:
        raise TooLargeError(f"the text is longer than {limits.MAX_TEXT_CHARACTERS:,} characters.")
    text = with_plain_lines(text)
    problem, source = in_its_code_blocks(
        text, lambda part: _read(part, name, remarks, limit), remarks
    )
    if source is not None:
        problem = problem.with_source(replace(source, text=text))
    return keeping_warnings(problem, remarks)


def in_its_code_blocks(text: str, read: Callable[[str], T], remarks: list[Remark]) -> T:
    """Call `read` on the Markdown code blocks that contain the problem, and return its result.

    If the text has no code blocks, `read` gets the entire text.
    """
    blocks = code_blocks(text)
    if not blocks:
        return read(text)
    chosen = with_sections(blocks)
    try:
        result = read(only_blocks(text, chosen))
    except InputError as error:
        # The later blocks may be another problem, or the output of a solver.
        if len(chosen) == 1:
            raise
        chosen = chosen[:1]
        try:
            result = read(only_blocks(text, chosen))
        except InputError:
            raise error from None
    remarks += about_the_rest(text, blocks, chosen)
    return result


def parse_and_resolve(text: str, remarks: list[Remark], limit: int | None = None) -> Expansion:
    """Parse a text that has no Markdown code blocks, and resolve its names without expanding it."""
    marked = marked_tokens(without_heading(text)[0])
    statements = StatementParser(marked, remarks).parsed(marked.tokens)
    outline = SectionDivider(marked.own_words, remarks).divide(statements)
    remarks += warnings_about_sections(outline, marked.margin)
    remarks += warnings_about_ties(outline)
    return Expansion(outline, marked.is_latex, limit or limits.MAX_EXPANSION, remarks)


def _read(
    text: str, name: str, remarks: list[Remark], limit: int | None
) -> tuple[Problem, Source | None]:
    reading = _Reading(text, name, limit)
    if not reading.owners.with_subscript:
        _look_for_misplaced_variables(reading, text)
    problem = reading.problem()
    remarks += reading.remarks
    return problem, reading.source


def _look_for_misplaced_variables(reading: _Reading, text: str) -> None:
    plain = reading.plain
    ownership = OwnershipCheck(plain.leader, plain.followers, reading.declarations.places)
    meant = ownership.meant_for_the_leader()
    if meant and not _is_written_by_valuenet(reading, text):
        reading.remarks.append(ownership.divide(meant))
    elif not plain.leader.player.variables:
        reading.remarks += ownership.about_a_leader_without_variables()
    elif (doubts := ownership.misplacement_warnings()) and not _is_written_by_valuenet(
        reading, text
    ):
        reading.remarks += doubts


def _is_written_by_valuenet(reading: _Reading, text: str) -> bool:
    """Return whether the text, apart from spacing, is what valuenet writes for this problem.

    In such a text, every variable is declared under the player who chooses it. A text with sums,
    index ranges or data never counts, because valuenet saves it as it was typed.
    """
    if reading.source is not None or not text.lstrip().startswith("title:"):
        return False
    try:
        problem = _Reading(text, reading.title).problem()
    except InputError:
        return False
    return text.split() == (heading_of(problem) + as_text(problem)).split()


class _Reading:
    """One attempt to read a text as a problem.

    The constructor expands the text and gives the players their variables. `problem` then checks
    the constraints and builds the problem.
    """

    def __init__(self, text: str, name: str, limit: int | None = None) -> None:
        self.remarks: list[Remark] = []
        heading = without_heading(text)[1]
        self.title, self.description = heading.get("title", name), heading.get("description", "")
        expansion = parse_and_resolve(text, self.remarks, limit)
        self.plain = expansion.plain()
        self.source = expansion.source(text)
        _name_followers(self.plain)
        self.owners = OwnerResolver(self.plain, self.remarks)
        self.declarations = Declarations(self.plain, self.remarks)
        for variable in self.plain.mentions:
            owner = self.owners.of(variable)
            owner.player.variables.append(self.declarations.add(variable, owner))
        self.remarks += self.declarations.about_untyped_variables()

    def problem(self) -> Problem:
        for each in self.plain.sections:
            each.player.pessimistic = is_pessimistic(each.section)
        Checks(self.plain, self.declarations, self.remarks).hand_out_the_constraints()
        followers = [section.player for section in self.plain.followers]
        return assemble(self.plain.leader.player, followers, self.title, self.description)


def _name_followers(plain: ExpandedText) -> None:
    """Name each unnamed follower by its number, and raise an error if two have the same name."""
    lines: dict[str, int] = {}
    for number, follower in enumerate(plain.followers, 1):
        if not follower.player.name.strip():
            follower.player.name = str(number)
        name, start = follower.player.name, follower.section.start
        if name in lines:
            raise error_at(
                start,
                (
                    f'the follower in line {lines[name]} has the name "{abridged(name)}" too. '
                    "Rename one of the two followers."
                ),
            )
        lines[name] = start.line
