"""Resolve a written name, such as p_i, x_{ij}, c^T or Ax, to variables, data and indices.

A name that is declared with exactly this spelling refers to that declaration, unless it can be read
with the index letters that are defined at its place. Any other name may be a known name with
indices, or a product of known names written without spaces, as on paper.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Set

from lark import Tree

from ....errors import MOST_QUOTED
from ..messages import abridged, error_at
from ..notation.operators import with_operators_marked
from ..notation.scripts import Script, split, tokens_in
from ..syntax import POWER, Node, Token, tree_of
from .references import Reference, letters_in, lone_name, references_in
from .symbols import Symbols, plain_name

Letters = Set[str]
"""The index letters, such as i and j, that are defined at some place in the text."""
_MOST_SCRIPTS = 6
"""The maximum number of brackets and superscripts in a name that is split into parts. Each further
one multiplies the number of interpretations to try.
"""
_STEM = re.compile(r"(.*?)(\d*)('*)")


class Names:
    """Resolves written names, such as p_i, c^T or Ax, to references to variables, data and
    indices.
    """

    def __init__(
        self, symbols: Symbols, understand: Callable[[Node, Letters], Node], is_latex: bool
    ) -> None:
        """Store the known names. `understand` resolves the names in an index expression like i +
        1.
        """
        self.symbols, self.understand, self.is_latex = symbols, understand, is_latex
        self.dummies: dict[str, str] = {}
        """A map from each dummy name to the follower's variable: z to y in "y in argmin_{z}
        ...".
        """
        self.used_dummies: set[str] = set()
        self.used_in_place_of_dummies: dict[str, Token] = {}

    def factors(self, token: Token, letters: Letters) -> list[Node] | None:
        """Return the factors that the name stands for, such as A and x for Ax, or `None` if
        unknown.
        """
        name = plain_name(token)
        if name in self.symbols.variables and not letters and not self.dummies:
            return [Reference("variable", name, token)]
        if token.startswith('"') or _is_too_complex(name):
            found = self._as_it_stands(name, token, letters)
            return [found] if found else None
        if whole := self._as_single_name(name, token, letters):
            return whole
        if len(token) > MOST_QUOTED:
            return None
        readings = self._as_implicit_products(token.value, token, letters, {})
        if len(readings) > 1:
            sentence = f"{abridged(name)} can be divided into names in two ways."
            raise error_at(token, f"{sentence} Put spaces between the names.")
        return readings[0] if readings else None

    def declared(self, token: Token, letters: Letters) -> Reference:
        """Return a reference to the variable that a declaration names.

        The reference has indices only if they use index letters or data. A fixed index, as in x_1,
        stays part of the name.
        """
        name = plain_name(token)
        if not token.startswith('"'):
            name = self._without_dummy(name, token)
        if (
            not token.startswith('"')
            and (letters or self.symbols.data)
            and not _is_too_complex(name)
        ):
            for base, scripts in self._bases(name, letters):
                indices = self._indices(base, scripts, token, letters, is_new=True)
                varies = references_in(indices, "letter", "data")
                if indices and varies and not references_in(indices, "unknown"):
                    return Reference("variable", base, token, indices)
        return Reference("variable", name, token)

    def _without_dummy(self, name: str, token: Token) -> str:
        parts = split(name) if self.dummies else None
        numbered = _STEM.fullmatch(parts[0]) if parts else None
        if parts is None or numbered is None or self.symbols.data_named(name):
            return name
        letter, digits = numbered[1] + numbered[3], numbered[2]
        if letter in self.dummies.values():
            self.used_in_place_of_dummies.setdefault(letter, token)
        if letter not in self.dummies or letter in self.symbols.data:
            return name
        self.used_dummies.add(self.dummies[letter])
        return self.dummies[letter] + digits + "".join(script.written for script in parts[1])

    def _as_it_stands(self, name: str, token: Token, letters: Letters) -> Reference | None:
        if name in letters:
            return Reference("letter", name, token)
        if variable := self.symbols.variable_named(name):
            return Reference("variable", variable, token)
        if data := self.symbols.data_named(name):
            return Reference("data", data, token)
        return Reference("variable", name, token) if name in self.symbols.families else None

    def _as_single_name(self, name: str, token: Token, letters: Letters) -> list[Node] | None:
        """Resolve `name` as one name such as x_i, not as a product such as Ax, or return `None`."""
        if name in letters:
            return [Reference("letter", name, token)]
        name = self._without_dummy(name, token)
        indexed = self._indexed(name, token, letters)
        if indexed and letters_in(indexed) and not references_in(indexed, "unknown"):
            return [indexed]
        if found := self._as_it_stands(name, token, letters) or indexed:
            return [found]
        return self._with_an_operation(name, token, letters)

    def _bases(self, name: str, letters: Letters) -> list[tuple[str, list[Script]]]:
        """Return the ways to divide a name into a base and its indices, the shortest base first.

        For example, x_a_i may be x with the indices a and i, or x_a with the index i.
        """
        stem, scripts = split(name) or ("", [])
        below = [script for script in scripts if not script.is_superscript]
        above = [script for script in scripts if script.is_superscript]
        last = [each for each in above if set(each.content.replace(",", "")) <= letters]
        label = "".join(script.written for script in above if script not in last)
        found = []
        if numbered := re.fullmatch(r"(\D+)(0|[1-9]\d*)", stem):
            found.append(
                (numbered[1] + label, [Script(f"_{numbered[2]}", numbered[2]), *below, *last])
            )
        if len(stem) > 1 and set(stem[1:]) <= letters:  # xi, as copied from a PDF
            found.append((stem[0] + label, [Script(f"_{stem[1:]}", stem[1:]), *below, *last]))
        for k in range(len(below) + bool(last)):
            base = stem + "".join(script.written for script in below[:k]) + label
            found.append((base, [*below[k:], *last]))
        return found

    def _indexed(self, name: str, token: Token, letters: Letters) -> Reference | None:
        symbols = self.symbols
        for base, scripts in reversed(self._bases(name, letters)):
            data = symbols.data_named(base)
            if data and symbols.count_indices(data) or not data and symbols.has_indexed_data(base):
                kind, base = "data", data or base
            elif base in symbols.families or base in symbols.variables:
                kind = "variable"
            else:
                continue
            indices = self._indices(base, scripts, token, letters, is_new=False)
            if indices is None:
                continue
            if references_in(indices, "letter", "data", "unknown") or kind == "data":
                is_wrong = references_in(indices, "unknown") or references_in(indices, "variable")
                if (
                    kind == "variable"
                    and is_wrong
                    and base not in symbols.generated
                    and not letters
                ):
                    continue
                return Reference(kind, base, token, indices)
            if references_in(indices, "variable"):
                continue
            if base in symbols.generated or base in symbols.variables or len(indices) > 1:
                return Reference(kind, base, token, indices, spelling=name)
        return None

    def _indices(
        self, base: str, scripts: list[Script], token: Token, letters: Letters, is_new: bool
    ) -> list[Node] | None:
        """Return the index expressions in `scripts`, a name's subscripts and superscripts.

        Return `None` if one of them cannot be an index.
        """
        found: list[Node] = []
        for script in scripts:
            if script.content.isalnum():
                words = self._words(base, script, letters, is_new)
                if words is None and script.is_bare:
                    return None
                texts = ", ".join(words or [script.content])
            else:
                texts = script.content
            tokens = with_operators_marked(tokens_in(texts, token), ())
            may_vary = any(each in letters or each in self.symbols.data for each in tokens)
            is_a_list = all(each.type in ("NUMBER", "NAME", "_COMMA") for each in tokens)
            if not tokens or is_new and not may_vary and not is_a_list:
                return None
            found += [
                self.understand(each, letters) for each in tree_of("indices", tokens).children
            ]
        return found

    def _words(self, base: str, script: Script, letters: Letters, is_new: bool) -> list[str] | None:
        """Split a subscript such as ij into its indices. Return `None` if it is not an index."""
        word, symbols = script.content, self.symbols
        is_together = not script.written.startswith("[")
        count = 0 if is_new else symbols.count_indices(base)
        if word.isdecimal():
            return list(word) if is_together and len(word) == count else [word]
        is_a_number = symbols.is_number(word) and (len(word) == 1 or not script.is_bare)
        if word in letters or is_a_number or word in symbols.labels and not is_new:
            return [word]
        is_a_multiple = word[0].isdecimal() and (count == 1 or not is_together)  # x_{2j}
        fixed = [each for each in word if each not in letters and not each.isdecimal()]
        has_room = len(word) == count or not count and not is_new and not script.is_bare
        are_known = all(each in symbols.labels or symbols.is_number(each) for each in fixed)
        if not is_a_multiple and (not fixed or are_known and len(fixed) < len(word) and has_room):
            return list(word)
        return None

    def _with_an_operation(self, name: str, token: Token, letters: Letters) -> list[Node] | None:
        """Resolve a name that includes an operation, or return `None`.

        The operation is a transpose (c^T, c'), a power (n^2), or a product with a bracket (t[y +
        z]).
        """
        stem, scripts = split(name) or (name, [])
        for k, script in enumerate(scripts):
            is_last_bracket = script.written.startswith("[") and k == len(scripts) - 1
            if not script.is_superscript and not is_last_bracket:
                continue
            rest = stem + "".join(each.written for each in scripts if each is not script)
            found = self._as_single_name(rest, token, letters)
            if found is None or len(found) > 1 or not isinstance(found[0], Reference):
                continue
            if script.content == "T" and script.is_superscript:
                found[0].is_transposed = True
                return found
            if script.is_superscript and found[0].kind == "variable" and script.content.isdecimal():
                raise error_at(_at_the_caret(token), POWER)
            if found[0].kind == "variable" and script.is_superscript:
                return None
            return self._with_a_script(found[0], script, letters)
        if 1 < len(name) <= MOST_QUOTED and name[-1] in "'T":
            found = self._as_single_name(name[:-1], token, letters)
            if found and isinstance(found[0], Reference) and self._is_a_vector(found[0], name[-1]):
                found[0].is_transposed = True
                return found
        return None

    def _is_a_vector(self, reference: Reference, mark: str) -> bool:
        if reference.kind == "variable":
            return mark == "'" and reference.name in self.symbols.generated
        return self.symbols.count_indices(reference.name) > len(reference.indices)

    def _with_a_script(
        self, base: Reference, script: Script, letters: Letters
    ) -> list[Node] | None:
        token = base.place
        if script.is_superscript and self.symbols.count_indices(base.name) > len(base.indices):
            return None
        if not script.is_superscript and not re.search(r"[+*/(]", script.content):
            return None
        inner = with_operators_marked(tokens_in(script.content, token), ())
        trees = tree_of("indices", inner).children if inner else []
        if (
            len(trees) != 1
            or script.is_superscript
            and script.is_bare
            and len(script.content) > 1
            and lone_name(trees[0])
        ):
            return None
        value = self.understand(trees[0], letters)
        if script.is_superscript:
            return [Tree("power", [base, Tree("exponent", [value])])]
        return [
            base,
            Tree("group", [token.update(type="ROUND"), value, token.update(type="ROUND_END")]),
        ]

    def _as_implicit_products(
        self, text: str, token: Token, letters: Letters, known: dict[str, list[list[Node]]]
    ) -> list[list[Node]]:
        """Return up to two ways to read a word such as Ax or p_iy_i as a product of known names.

        `known` caches the results for the endings of the word.
        """
        if text in known:
            return known[text]
        readings: list[list[Node]] = []
        for end in range(1, len(text)):
            start, rest = text[:end], text[end:]
            if not rest[0].isalpha() or split(start) is None or len(readings) > 1:
                continue
            first = self._as_single_name(plain_name(token.update(value=start)), token, letters)
            if (
                first is None
                or references_in(first, "unknown")
                or not self._may_start_a_product(first, start)
            ):
                continue
            last = self._as_single_name(plain_name(token.update(value=rest)), token, letters)
            if (
                last
                and not references_in(last, "unknown")
                and (self.is_latex or "_" in text or references_in(last, "variable"))
            ):
                readings.append([*first, *last])
            else:
                readings += [
                    [*first, *e] for e in self._as_implicit_products(rest, token, letters, known)
                ]
        known[text] = readings[:2]
        return known[text]

    def _may_start_a_product(self, factors: list[Node], written: str) -> bool:
        """Return whether these factors can start a product that is written without spaces.

        Outside LaTeX, a variable like x cannot, because xy is more likely a typing error than a
        product.
        """
        is_a_variable = any(isinstance(e, Reference) and e.kind == "variable" for e in factors)
        return not is_a_variable or self.is_latex or not written.isalnum()


def _is_too_complex(name: str) -> bool:
    """Return whether the name has so many brackets or subscripts that splitting it would be slow.

    Such a name is only looked up as it is written.
    """
    return sum(map(name.count, "[{(^")) > _MOST_SCRIPTS or name.count("_") > 2 * _MOST_SCRIPTS


def _at_the_caret(token: Token) -> Token:
    caret = token.update()
    caret.column += token.index("^")
    return caret
