"""Splits the text of an AUX file into keywords and their values.

An AUX file says which part of an MPS or LP model is the follower's. The bilevel solver MibS reads
it as one stream of words, so a line break may come between any two words.
"""

from __future__ import annotations

import re
from collections import defaultdict
from typing import NamedTuple

from ..errors import MOST_QUOTED, InputError
from .text import is_number, parse_number, suggest

_KEYWORDS = {key: key for key in ("N", "M", "LC", "LR", "LO", "OS", "IC", "IB")} | {
    "@NUMVARS": "N",
    "@NUMCONSTRS": "M",
    "@NUMCONSTR": "M",
    "@OBJSENSE": "OS",
    "@NAME": "name",
    "@MPS": "file",
    "@LP": "file",
    "@VARSBEGIN": "variables",
    "@VARSEND": "end",
    **dict.fromkeys(("@CONSTRSBEGIN", "@CONSTRBEGIN", "@CONSTSBEGIN"), "rows"),
    **dict.fromkeys(("@CONSTRSEND", "@CONSTREND", "@CONSTSEND"), "end"),
}
_COMMENT_SIGNS = ("#", "*", "//", "%")
_TAKE_ANY_WORD = ("name", "file", "LC", "LR")


class Entry(NamedTuple):
    """One value in an AUX file.

    Attributes:
        text: Everything that follows the keyword: the value, and perhaps a comment after it.
        where: The place in the file, such as "line 3", for error messages.
        by_name: True if the value comes from a section of names, and so is never an index.
    """

    text: str
    where: str
    by_name: bool = False

    @property
    def first_word(self) -> str:
        return self.text.split()[0].rstrip(",;")

    def number(self) -> float:
        return parse_number(self.text if is_number(self.text) else self.first_word, self.where)


Aux = defaultdict[str, list[Entry]]


def looks_like_aux(text: str) -> bool:
    return bool(re.search(r"^[ \t]*(@[A-Z]+|LC\s)|\sLC\s+\d", text, re.IGNORECASE | re.MULTILINE))


def parse_aux(text: str) -> Aux:
    """Return the entries of an AUX file, grouped by keyword.

    Keywords with @ are stored under their short equivalents, such as N for @NUMVARS. The names in
    the sections of the follower's variables and constraints are stored under the keywords LC and
    LR.
    """
    parser = _AuxParser()
    for number, line in enumerate(text.split("\n"), 1):
        parser.read_line(_AuxLine(line, f"line {number}"))
    parser.refuse_lone_name()
    if parser.pending_keyword:
        raise InputError("the last keyword has no value: the file is incomplete.")
    return parser.aux


def before_comment(words: list[str], first: int) -> list[str]:
    """Return the words that come before a comment.

    Only a word at index `first` or later can start a comment.
    """
    starts = (k for k in range(first, len(words)) if words[k].startswith(_COMMENT_SIGNS))
    return words[: next(starts, len(words))]


class _AuxLine:
    def __init__(self, text: str, where: str) -> None:
        self.where, self._text = where, text
        self._spans = [word.span() for word in re.finditer(r"\S+", text)]
        self.words = text.split()

    def part(self, start: int, end: int) -> str:
        """Return the words from index `start` to before `end`, with the spaces between them.

        The spaces are kept because a name may contain them.
        """
        return self._text[self._spans[start][0] : self._spans[end - 1][1]]

    def next_keyword(self, start: int, marked_only: bool) -> int:
        """Return the index of the next keyword from `start` on, or else the number of words.

        If `marked_only` is true, only keywords that start with @ count. Otherwise the search ends
        at a comment.
        """
        words = self.words
        for k in range(start, len(words)):
            if words[k].startswith(_COMMENT_SIGNS) and not marked_only:
                break
            key = _KEYWORDS.get(words[k].upper())
            if key and words[k][0] == "@":
                return k
            if key and not marked_only and self._has_value(k, key):
                return k
        return len(words)

    def _has_value(self, k: int, key: str) -> bool:
        """Return whether word `k` is used as a keyword with a value, and not as part of a comment.

        For example, a comment may contain the letter N, which is also a keyword.
        """
        word, following = self.words[k], self.words[k + 1 : k + 2]
        if not word.isupper() and self.words[0].isupper():
            return False
        if not following:
            return is_number(self.words[k - 1])
        return key in ("LC", "LR", "OS") or is_number(following[0].rstrip(",;"))


class _AuxParser:
    """Reads an AUX file line by line, and collects its entries in `aux`.

    Each method that takes `at` reads one statement that starts at that word of the line, and
    returns the index of the first word after the statement.
    """

    def __init__(self) -> None:
        self.aux: Aux = defaultdict(list)
        self.section = ""
        self.pending_keyword = ""
        """The keyword whose value has not been read yet, or "" if there is none."""
        self._lone_name: Entry | None = None
        """A variable's name whose objective coefficient has not been read yet."""

    def read_line(self, line: _AuxLine) -> None:
        at = 0
        while at < len(line.words):
            word, is_last = line.words[at], at + 1 == len(line.words)
            key = _KEYWORDS.get(word.upper())
            is_value = key is None or self.pending_keyword in _TAKE_ANY_WORD and (is_last or at > 0)
            if self.section and word[0] != "@" and not self._leaves_section(key, is_last):
                at = self._section_entries(line, at)
            elif word.startswith(_COMMENT_SIGNS) and not (self.pending_keyword and at > 0):
                return
            elif self.pending_keyword and is_value:
                at = self._value(line, at)
            elif key is None:
                at = self._skip_prose(line, at)
            else:
                self._keyword(key, line.where)
                at += 1

    def refuse_lone_name(self) -> None:
        if self._lone_name:
            where = self._lone_name.where
            raise InputError(f"{where}: expected a variable's name and its objective coefficient.")

    def _keyword(self, key: str, where: str) -> None:
        self.refuse_lone_name()
        if self.pending_keyword:
            raise InputError(
                f"{where}: expected the previous keyword's value, but found another keyword."
            )
        self.section = key if key in ("variables", "rows") else ""
        self.pending_keyword = "" if key in ("variables", "rows", "end") else key

    def _value(self, line: _AuxLine, at: int) -> int:
        end = line.next_keyword(at + 1, marked_only=self.pending_keyword in ("name", "file"))
        self.aux[self.pending_keyword].append(Entry(line.part(at, end), line.where))
        self.pending_keyword = ""
        return end

    def _skip_prose(self, line: _AuxLine, at: int) -> int:
        """Skip a title or a sentence, and return the index of the word at which to continue.

        The solver MibS skips every word that it does not know. Here an unknown word that may be a
        mistyped keyword raises an error instead.
        """
        word, words = line.words[at], line.words[at:]
        is_title = not self.aux and len(words) > 1 and len(word) > 3
        is_sentence = len(words) > 2 and not is_number(word) and not is_number(words[1])
        if word[0] == "@" or not (is_title or is_sentence):
            hint = suggest(word, _KEYWORDS)
            raise InputError(
                f"{line.where}: the keyword {word[:MOST_QUOTED]!r} is not known. {hint}"
            )
        # Inside a sentence, "N 5" is ambiguous. It is read as a keyword, because MibS does so.
        return len(line.words) if is_title else line.next_keyword(at + 1, marked_only=False)

    def _leaves_section(self, key: str | None, is_last: bool) -> bool:
        """Return whether the keyword `key` ends the current section of variables or constraints.

        A closing keyword such as @VARSEND may be missing, so a keyword without @ can end the
        section, unless it is the last word of its line (`is_last`). But a variable may also have a
        keyword's name, such as N. If the file states the number of variables, that number decides
        between the two cases.
        """
        if key is None or is_last:
            return False
        if self.section == "rows":
            return True
        if self.aux["N"]:
            return str(len(self.aux["LC"])) == self.aux["N"][0].first_word
        return key in ("N", "M", "OS")

    def _section_entries(self, line: _AuxLine, at: int) -> int:
        end = line.next_keyword(at + 1, marked_only=True)
        if self.section == "rows":
            self.aux["LR"].append(Entry(line.part(at, end), line.where, by_name=True))
        else:
            self._variables(line, at, at + len(before_comment(line.words[at:end], 2)))
        return end

    def _variables(self, line: _AuxLine, at: int, end: int) -> None:
        words = line.words[at:end]
        if self._lone_name and is_number(words[0]):
            words, self._lone_name = [self._lone_name.text, *words], None
        self.refuse_lone_name()
        if all(map(is_number, words[1::2])) and len(words) != 3:
            pairs = list(zip(words[::2], words[1::2], strict=False))
            if len(words) % 2:
                self._lone_name = Entry(words[-1], line.where)
        elif is_number(words[-1]) or len(words) == 2:  # the name may have spaces
            pairs = [(line.part(at, max(at + 1, end - 1)), words[-1])]
        else:
            pairs = [(words[0], words[1])]
        for name, coefficient in pairs:
            self.aux["LC"].append(Entry(name, line.where, by_name=True))
            self.aux["LO"].append(Entry(coefficient, line.where))
