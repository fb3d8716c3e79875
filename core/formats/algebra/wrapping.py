"""Decide whether a line that starts with + or - continues a statement or starts a constraint.

Both uses are common on paper. If the layout is ambiguous, a warning names the line.
"""

from __future__ import annotations

from collections.abc import Sequence

from ..remarks import Remark
from .messages import gap, warning_at
from .syntax import Token
from .words import relation_of

Tokens = list[Token]
_TO_START = 'If this line starts a new constraint, put "s.t." before it.'
_TO_CONTINUE = (
    "If it continues the constraint above, move its first + or - to the end of the line above."
)


def has_relation(tokens: Tokens) -> bool:
    return any(token.type == "RELATION" for token in tokens)


def count_continuing(statement: Tokens, lines: Sequence[Tokens], remarks: list[Remark]) -> int:
    """Return how many of the lines continue the statement. The others are one new constraint.

    The statement is an objective or has a relation (<=, >= or =). Each line starts with + or -, and
    only the last may have a relation.
    """
    if not has_relation(lines[-1]):
        _warn_of_a_missing_relation(statement, lines, remarks)
        return len(lines)
    if _completes_a_range(statement, lines, remarks):
        return len(lines)
    return _first_of_new_constraint(statement, lines, remarks)


def _starts_with_a_negative_term(line: Tokens) -> bool:
    """Return whether the line starts with a minus sign that has no space after it.

    A new constraint usually starts with "-x", and a continued line with "- x" or "+ x".
    """
    return line[0] == "-" and len(line) > 1 and gap(line[0], line[1]) == 0


def _has_names(tokens: Tokens) -> bool:
    return any(token.type == "NAME" for token in tokens)


def _sides(tokens: Tokens) -> tuple[list[Tokens], list[str]]:
    """Return the expressions of a constraint, without its name, and the relations between them."""
    sides: list[Tokens] = [[]]
    relations = []
    for token in tokens:
        if token.type == "RELATION":
            relations.append(relation_of(token))
            sides.append([])
        elif token.type == "_COLON":
            sides[-1] = []
        else:
            sides[-1].append(token)
    return sides, relations


def _warn_of_a_missing_relation(
    statement: Tokens, lines: Sequence[Tokens], remarks: list[Remark]
) -> None:
    for line in lines if has_relation(statement) else ():
        if _starts_with_a_negative_term(line) and line[0].column <= statement[0].column:
            sentence = (
                "this line is read as the rest of the constraint above. If it is a constraint of "
                "its own, add <=, >= or = and a right-hand side."
            )
            remarks.append(warning_at(line[0], sentence))
            return


def _completes_a_range(statement: Tokens, lines: Sequence[Tokens], remarks: list[Remark]) -> bool:
    """Return whether the lines complete `statement` as a constraint with a lower and an upper
    bound.

    An example is "1 <= x" followed by an indented "+ z <= 4". Unclear cases get a warning.
    """
    sides, relations = _sides(statement)
    if len(relations) != 1 or not _has_names(sides[-1]):
        return False
    last_sides, last_relations = _sides(lines[-1])
    has_numbers_outside = not _has_names(sides[0]) and not _has_names(last_sides[-1])
    may_be_a_range = has_numbers_outside and last_relations == relations != ["="]
    is_indented = all(line[0].column > statement[0].column for line in lines)
    is_past_the_relation = all(line[0].column >= sides[-1][0].column for line in lines)
    starts_with_plus = lines[0][0] == "+"
    if may_be_a_range and (is_past_the_relation or (is_indented and starts_with_plus)):
        sentence = (
            f"this line is read as the rest of the constraint in line {statement[0].line}, which "
            f"then has a lower and an upper bound. {_TO_START}"
        )
        remarks.append(warning_at(lines[-1][0], sentence))
        return True
    looks_continued = is_indented and not _starts_with_a_negative_term(lines[0])
    if may_be_a_range or (len(lines) == 1 and (looks_continued or starts_with_plus)):
        sentence = f"this line is read as part of a new constraint. {_TO_CONTINUE}"
        remarks.append(warning_at(lines[-1][0], sentence))
    return False


def _first_of_new_constraint(
    statement: Tokens, lines: Sequence[Tokens], remarks: list[Remark]
) -> int:
    """Return the index in `lines` at which a new constraint starts.

    All the lines start with + or -. The constraint normally starts at the last of the least
    indented lines. The exception is if that line starts with +, and an earlier, more indented line
    starts with - and is aligned with `statement`. Then the constraint starts at the earlier line.
    Unclear cases get a warning.
    """
    columns, margin = [line[0].column for line in lines], statement[0].column
    least = min(columns)
    start = max(k for k, column in enumerate(columns) if column == least)
    negative = [k for k in range(start) if lines[k][0] == "-"]
    aligned = [k for k in negative if least < columns[k] and abs(columns[k] - margin) <= 1]
    if aligned and lines[start][0] == "+":
        sentence = (
            f"this line is read as the rest of the constraint in line {lines[aligned[-1]][0].line}."
        )
        remarks.append(warning_at(lines[start][0], f"{sentence} {_TO_START}"))
        return aligned[-1]

    rivals = [k for k in negative if columns[k] <= max(least, margin + 1)]
    if lines[start][0] == "+":
        rivals = negative or list(range(start))
    elif not _starts_with_a_negative_term(lines[start]):
        rivals = rivals or [k for k in negative if _starts_with_a_negative_term(lines[k])]
    if rivals:
        sentence = (
            f"this line is read as the rest of the line above, and line {lines[start][0].line} is "
            f"read as a new constraint. {_TO_START}"
        )
        remarks.append(warning_at(lines[rivals[-1]][0], sentence))
    return start


def warn_of_a_stray_number(statement: Tokens, line: Tokens, remarks: list[Remark]) -> None:
    """Warn if a number alone on a line is read as the first term of a constraint like "-x <= 4".

    The constraint is the next `line`, and starts with a minus sign that has no space after it. The
    number may be a page number that was copied with the problem.
    """
    is_a_number = len(statement) == 1 and statement[0].type == "NUMBER"
    if is_a_number and has_relation(line) and _starts_with_a_negative_term(line):
        sentence = (
            "this number is read as the first term of the constraint below it. If it is a page "
            "number or a label, delete it."
        )
        remarks.append(warning_at(statement[0], sentence))


def warn_of_dashes(constraints: Sequence[Tokens], remarks: list[Remark]) -> None:
    """Warn if a player has several constraints and all start with "- ", which may mark a list."""
    have_dashes = all(
        tokens[0] == "-" and not _starts_with_a_negative_term(tokens) for tokens in constraints
    )
    if len(constraints) > 1 and have_dashes:
        sentence = (
            "the dash before each of this player's constraints is read as a minus sign. If the "
            "dashes only mark a list, delete them. If they are minus signs, delete the space "
            "after them."
        )
        remarks.append(warning_at(constraints[0][0], sentence))
