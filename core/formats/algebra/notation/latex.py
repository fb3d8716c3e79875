"""Convert LaTeX to plain text, and record the original position of each part for error messages."""

from __future__ import annotations

import bisect
import itertools
import re
from typing import NamedTuple

from .... import limits
from ....errors import InputError, TooLargeError
from ..messages import TextPosition, error_at, place_at
from . import latex_commands as commands

_QUOTED_OR_COMMENT = r'"(?:[^"\\\n]|\\.)*+"?|#[^\n]*+'
_SHOWS_LATEX = re.compile(
    rf"{_QUOTED_OR_COMMENT}|(\\[a-zA-Z\\\[,;]|\\\}}|\$[^$\d\n][^$\n]*+\$|\$\$)"
)
_PART = re.compile(
    rf'{_QUOTED_OR_COMMENT}|(?<!\d)%[^\n]*+|\\[a-zA-Z]+\*?|\\.|[^\\{{}}_^&$~\n"#%]+|.', re.DOTALL
)
_QUOTED_NAME = re.compile(r'\{("(?:\\text[a-z]+\{\}|\\[^a-z]|[^{}\\\n])*+)\}')
_ESCAPE = re.compile(r"\\(text[a-z]+)\{\}|\\(.)")
_ENVIRONMENT = re.compile(r"\s*\{([a-zA-Z]+)\*?\}(?:\[[a-z]\])?")
_COLUMNS = re.compile(r"\s*\{(?:[^{}]|\{[^{}]*\})*\}")
_NUMBERED = re.compile(r"\{(\d*)\}|(\d)(?!\w)")
_DELIMITER = re.compile(r"\s*(\\[{}|]|\\[a-z]+|.)")
_DISTANCE = re.compile(r"\[ *-?[\d.]+ *(?:pt|em|ex|mm|cm)\]")
_AFTER_A_SUM = re.compile(r"\\sum(?:\s|\\limits|[_^](?:\{(?:[^{}]|\{[^{}]*\})*+\}|\w))*+$")
_HAS_TERMS = re.compile(r"(?:[^-+({\[]|\{[^{}]*+\})++[-+]")
_ENDS_A_VALUE = re.compile(r" *+(?:[,;#%\n$]|\\\\|$)")
_WITH_COLUMNS = ("array", "alignat", "alignedat", "tabular")


class Piece(NamedTuple):
    """A piece of plain text that was converted from LaTeX, with its position in the LaTeX."""

    text: str
    origin: int
    """The position in the LaTeX that the first character of the piece comes from."""
    is_copied: bool = False
    """True if the piece was copied from the LaTeX character by character. Otherwise all its
    characters have the position `origin`.
    """


def is_latex(text: str) -> bool:
    if "\\" not in text and "$" not in text:
        return False
    return any(found[1] for found in _SHOWS_LATEX.finditer(text))


class Conversion:
    """The plain text that was converted from LaTeX, with a map back to positions in the LaTeX."""

    def __init__(self, latex: str, pieces: list[Piece]) -> None:
        self.text = "".join(piece.text for piece in pieces)
        self._pieces = pieces or [Piece("", 0)]
        self._starts = [0, *itertools.accumulate(len(piece.text) for piece in pieces)][:-1] or [0]
        self._lines = [0, *(found.end() for found in re.finditer("\n", latex))]

    def place(self, position: int) -> TextPosition:
        """Return the line and the column in the LaTeX, for a position in the plain text."""
        k = bisect.bisect_right(self._starts, position) - 1
        piece = self._pieces[k]
        origin = piece.origin + (position - self._starts[k] if piece.is_copied else 0)
        line = bisect.bisect_right(self._lines, origin)
        return TextPosition(line, origin - self._lines[line - 1] + 1)


def converted(latex: str) -> Conversion:
    """Convert LaTeX to plain text. An unknown command is kept, so that the parser reports it
    later.
    """
    return Conversion(latex, _Converter(latex).until(""))


def _text_of(pieces: list[Piece]) -> str:
    return "".join(piece.text for piece in pieces)


def _ending(pieces: list[Piece]) -> str:
    """Return the joined text of the last eight pieces."""
    return _text_of(pieces[-8:])


class _Converter:
    """Converts LaTeX to plain text from left to right. `position` is the next character to read."""

    def __init__(self, latex: str) -> None:
        self.latex, self.position, self.depth = latex, 0, 0
        self.environments: list[str] = []
        self.line_end = "\n"
        """The replacement for a line end in the LaTeX. It is a space in a matrix, and in an
        environment whose lines end with two backslashes.
        """
        self.delimiters: list[str] = []

    def _mistake(
        self, position: int, sentence: str, kind: type[InputError] = InputError
    ) -> InputError:
        return error_at(place_at(self.latex, position), sentence, kind)

    def until(self, end: str, start: int = 0) -> list[Piece]:
        r"""Convert the LaTeX up to `end`, which is "}", "\end", or "" for the end of the text."""
        pieces: list[Piece] = []
        while found := _PART.match(self.latex, self.position):
            if found[0] == end:
                self.position = found.end()
                return pieces
            if end == "}" and found[0] == "\\end":
                break
            self._convert_one(pieces)
        if end == "}" or end and self.environments[-1] == "matrix":  # an excerpt may lack its \end
            opening = "{" if end == "}" else "matrix"
            raise self._mistake(start, f"this {opening} is never closed.")
        return pieces

    def _convert_one(self, pieces: list[Piece]) -> None:
        found = _PART.match(self.latex, self.position)
        if found is None:
            return
        part, start, self.position = found[0], self.position, found.end()
        self.depth += 1
        if self.depth > 2 * limits.MAX_NESTING:
            sentence = f"brackets are nested deeper than the limit of {limits.MAX_NESTING} levels."
            raise self._mistake(start, sentence, TooLargeError)
        if part.startswith("\\"):
            pieces += self._command(part[1:].rstrip("*") or "*", start, pieces)
        elif part == "{":
            pieces += self._group(start, _ending(pieces))
        elif part in ("_", "^"):
            self._add_script(part, start, pieces)
        elif part in ("&", "$", "~", "\n"):
            pieces.append(Piece({"&": "&", "\n": self.line_end}.get(part, " "), start))
            if part == "&" and "matrix" not in self.environments[-1:]:
                pieces[-1] = Piece(" ", start)
        elif part[0] != "#" and (part[0] != "%" or self.latex[start - 1 : start].isdigit()):
            pieces.append(Piece(part, start, is_copied=True))
        self.depth -= 1

    def _argument(self) -> list[Piece]:
        """Convert a LaTeX command's argument: a group in braces, another command or one
        character.
        """
        while self.latex[self.position : self.position + 1].isspace():
            self.position += 1
        start, first = self.position, self.latex[self.position : self.position + 1]
        pieces: list[Piece] = []
        if self.latex.startswith(("\\end", "\\\\"), start):
            return []
        if first == "\\":
            self._convert_one(pieces)
        elif first == "{":
            self.position += 1
            pieces = self.until("}", start)
        elif first:
            self.position += 1
            pieces = [Piece(first, start)]
        return pieces

    def _around(self, opening: str, pieces: list[Piece], closing: str, start: int) -> list[Piece]:
        return [Piece(opening, start), *pieces, Piece(closing, self.position - 1)]

    def _word(self, pieces: list[Piece], start: int) -> list[Piece]:
        """Return the pieces of converted text, spaced apart from adjacent letters and digits.

        No space is put between the pieces and a following subscript.
        """
        is_followed = self.latex[self.position : self.position + 1].isalnum()
        return self._around(" ", pieces, " " if is_followed else "", start)

    def _group(self, start: int, before: str) -> list[Piece]:
        """Convert a LaTeX group in braces, and keep the braces only if they seem to denote a set.

        LaTeX does not print braces, but people often type {0, 1} for the set anyway.
        """
        pieces = self.until("}", start)
        content = _text_of(pieces).strip()
        if _AFTER_A_SUM.search(self.latex, max(0, start - 200), start) and _HAS_TERMS.match(
            content
        ):
            sentence = (
                "the sum does not cover all terms in these braces, because LaTeX does not print "
                "braces. Write round brackets around the terms."
            )
            raise self._mistake(start, sentence)
        follows_in = re.search(r"(∈|\bin)\s*$", before) and content[:1] not in "ℤℝℕ𝔹{"
        has_items = re.search(r"^[^{(\[]*([,:…]|\.\.)", content) and content != ","
        is_whole = "," in content or _ENDS_A_VALUE.match(self.latex, self.position)
        is_a_set = follows_in or has_items or re.search(r"(?<![<>])=\s*$", before) and is_whole
        return self._around("{", pieces, "}", start) if is_a_set else pieces

    def _add_script(self, sign: str, start: int, pieces: list[Piece]) -> None:
        while pieces and not pieces[-1].text.strip(" "):
            pieces.pop()
        if pieces:
            pieces[-1] = pieces[-1]._replace(text=pieces[-1].text.rstrip(" "))
        before = _ending(pieces)
        numbered = _NUMBERED.match(self.latex, self.position)
        if sign == "_" and numbered and re.search(r"(?<![\w'])[a-zA-Z]$", before):  # x_{1} is x1
            self.position = numbered.end()
            pieces += self._word([Piece(numbered[1] or numbered[2] or "", start)], start)[1:]
            return
        following = self.latex[self.position : self.position + 2]
        if sign == "_" and following[:1].isalnum() and not re.search(r"(sum|min|max)$", before):
            pieces.append(Piece(sign, start))  # it may be a part of a name such as max_load
            return
        if following.isdigit() and len(following) == 2:
            sentence = (
                f"LaTeX would take only the first digit after {sign}. Put the number in braces."
            )
            raise self._mistake(start, sentence)
        content = self._argument()
        if _text_of(content).strip() in ("'", "′"):
            pieces.append(Piece("'", start))
        else:
            pieces += self._around(sign + "{", _in_one_line(content), "}", start)

    def _command(self, name: str, start: int, before: list[Piece]) -> list[Piece]:
        if name == "\\":
            if distance := _DISTANCE.match(self.latex, self.position):
                self.position = distance.end()
            return [Piece("\n", start)]
        if name in commands.SIGNS or name == "prime":
            return [Piece(commands.SIGNS.get(name, "'"), start)]
        if word := commands.LETTERS.get(name) or commands.OPERATORS.get(name):
            return self._word([Piece(word, start)], start)
        if name in commands.STYLES:
            return self._word(self._quoted_name() or self._argument(), start)
        if name in commands.IGNORED or name == "end":
            self._argument()
            return []
        if name in commands.ACCENTS:
            letter = _text_of(self._argument()).strip()
            if re.fullmatch(r"\w+ *, *\w+", letter):  # some books write a range as 1,n with a bar
                return self._word([Piece(letter.replace(",", ".."), start)], start)
            accented = re.sub(r"^[^\W_]*", lambda stem: stem[0] + commands.ACCENTS[name], letter)
            return self._word([Piece(accented, start)], start)
        if name in ("mathbb", "mathds", "Bbb"):
            letter = _text_of(self._argument()).strip()
            return self._word(
                [Piece(commands.BLACKBOARD.get(letter[:1], letter[:1]) + letter[1:], start)], start
            )
        if name in ("frac", "dfrac", "tfrac"):
            above, below = self._operand(start), self._operand(start)
            if (
                _ending(before).rstrip(" ")[-1:].isdigit()
                and re.search(r"(?<!\w)\d+ *$", _ending(before))
                and _text_of(above + below).isdigit()
            ):
                sentence = (
                    "a number before a fraction may mean a mixed number or a product. Write the "
                    "value as one fraction."
                )
                raise self._mistake(start, sentence)
            return self._around("(", [*above, Piece("/", start), *below], ")", start)
        if name == "underset":
            below, operator = _in_one_line(self._argument()), _text_of(self._argument())
            return self._around(f" {operator.strip()}_{{", below, "} ", start)
        if name == "substack":
            return _in_one_line(self._argument())
        if name == "intertext":
            return self._around("\n", self._argument(), "\n", start)
        if name in ("left", "right"):
            return [Piece(self._delimiter(name), start)]
        if name == "begin":
            return self._environment(start, _ending(before).rstrip())
        return [Piece(f" \\{name} ", start)]

    def _operand(self, start: int) -> list[Piece]:
        pieces = self._argument()
        is_simple = re.fullmatch(r"\s*([\d.]+|[^\W\d])\s*", _text_of(pieces))
        return pieces if is_simple else self._around("(", pieces, ")", start)

    def _quoted_name(self) -> list[Piece]:
        """Convert a LaTeX argument that is a name in quotes. Return [] if the argument is not one.

        valuenet writes an unusual name in quotes, with its special characters escaped.
        """
        found = _QUOTED_NAME.match(self.latex, self.position)
        if found is None:
            return []
        self.position = found.end()
        name = _ESCAPE.sub(lambda e: e[2] or commands.IN_QUOTED_NAMES.get(e[1], ""), found[1])
        return [Piece(name, found.start(1))]

    def _delimiter(self, side: str) -> str:
        r"""Return the bracket that follows \left or \right.

        A visible opening bracket that is closed by "\right." gets a closing bracket. This is common
        around a list of constraints. A pair that is opened by "\left." is dropped.
        """
        found = _DELIMITER.match(self.latex, self.position)
        if found is None:
            return ""
        self.position = found.end()
        sign = commands.SIGNS.get(found[1][1:], found[1])
        if side == "left":
            self.delimiters.append(sign)
            return "" if sign == "." else sign
        opening = self.delimiters.pop() if self.delimiters else ""
        if opening == ".":
            return ""
        return {"{": "}", "(": ")", "[": "]"}.get(opening, "") if sign == "." else sign

    def _environment(self, start: int, before: str) -> list[Piece]:
        found = _ENVIRONMENT.match(self.latex, self.position)
        if found is None:
            raise self._mistake(start, "\\begin needs the name of an environment, in braces.")
        name, self.position = found[1], found.end()
        if name in _WITH_COLUMNS and (columns := _COLUMNS.match(self.latex, self.position)):
            self.position = columns.end()
        is_in_brackets = name in ("array", "matrix", "smallmatrix") and before.endswith(("(", "["))
        is_a_matrix = is_in_brackets or name[1:] == "matrix"
        is_inner = any(each not in ("equation", "subequations") for each in self.environments)

        end, outer_line_end = self.latex.find(f"\\end{{{name}", self.position), self.line_end
        if is_a_matrix or self.latex.find("\\\\", self.position, end) >= 0:
            self.line_end = " "
        self.environments.append("matrix" if is_a_matrix else name)
        pieces = self.until("\\end", start)
        self.environments.pop()
        self.line_end = outer_line_end
        self._argument()

        if is_a_matrix:
            entries = _matrix_entries(pieces)
            return entries if is_in_brackets else self._around("[", entries, "]", start)
        if before.endswith("{"):
            return pieces
        is_a_problem = is_inner and re.match(r"\s*m(in|ax)", _text_of(pieces))
        if is_a_problem or name.endswith("cases"):
            return self._around("\n{" if is_a_problem else "{", pieces, "}", start)
        return self._around("\n", pieces, "\n", start)


def _in_one_line(pieces: list[Piece]) -> list[Piece]:
    """Replace the line ends in a subscript by commas, so that its lines become a list."""
    return [piece._replace(text=", ") if piece.text == "\n" else piece for piece in pieces]


def _matrix_entries(pieces: list[Piece]) -> list[Piece]:
    """Convert a LaTeX matrix to a comma-separated list of rows, without the outer brackets.

    A matrix with one row or one column becomes a flat list of entries.
    """
    groups = itertools.groupby(pieces, lambda piece: piece.text == "\n")
    rows = [row for _, group in groups if _text_of(row := list(group)).strip()]
    is_flat = len(rows) == 1 or all(piece.text != "&" for piece in pieces)
    entries: list[Piece] = []
    for row in rows:
        cells = [piece._replace(text=" , ") if piece.text == "&" else piece for piece in row]
        if not is_flat:
            cells = [Piece("[", row[0].origin), *cells, Piece("]", row[-1].origin)]
        entries += [*cells, Piece(" , ", row[-1].origin)]
    return entries
