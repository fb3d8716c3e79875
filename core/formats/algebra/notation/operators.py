"""Mark the tokens of sums, subscripts of min and max, the word "for", and set sizes such as |S|."""

from __future__ import annotations

import itertools
import re
from collections.abc import Container

from ..messages import error_at, gap
from ..syntax import Token, name_of, packed
from ..words import SENSES, word
from .brackets import outside_brackets, partners
from .scripts import Script, split, tokens_in

_SUM = re.compile(r"sum|Σ(?P<letter>[^\W\d])?", re.IGNORECASE)
_WITH_SCRIPTS = re.compile(r"sum|Σ|(arg_?)?m(in|ax)", re.IGNORECASE)
_AFTER_FOR = ("all", "each", "every", "any")
_MOST_BEFORE_IN = 12
"""The number of tokens after "for" that are searched for the "in" or = of an index range."""
_IN_LOOPS = {"if": "_IF", "where": "_IF", "with": "_IF", "and": "_AND", "or": "_OR"}
_AS_IN_LOOPS = {"_IN": "MEMBER", "FOR": "_COMMA", "_COLON": "_IF", "BAR": "_IF", "SUCH_THAT": "_IF"}
_AS_IN_LOOPS |= {"SEMICOLON": "_COMMA"}


def with_operators_marked(tokens: list[Token], own_words: Container[str]) -> list[Token]:
    tokens = _with_short_notations_marked(tokens, own_words)
    closing = partners(tokens)
    found: list[Token] = []
    k = 0
    while k < len(tokens):
        token = tokens[k]
        k += 1
        if token.type != "NAME" or not _WITH_SCRIPTS.match(token) or name_of(token) in own_words:
            found.append(token)
            continue
        stem, scripts = split(_with_braces(token)) or ("", [])
        is_a_sum = _SUM.fullmatch(stem)
        if is_a_sum and scripts and _has_a_split_limit(token, tokens[k : k + 2]):
            raise error_at(token, "put the upper limit of this sum in braces, as in ^{n-1}.")
        if is_a_sum and (scripts or is_a_sum["letter"]):
            found.append(_sum_with_scripts(token, is_a_sum["letter"], scripts, own_words))
        elif is_a_sum and k in closing:
            found += _sum_with_brackets(token, tokens[k : closing[k] + 1], own_words)
            k = closing[k] + 1
        elif stem.lower().removeprefix("arg") in SENSES and _is_a_list_of_owners(scripts):
            owners = with_operators_marked(tokens_in(scripts[0].content, token), own_words)
            found.append(packed("NAME", stem, token, owners))
        else:
            found.append(token)
    return found


def _with_braces(name: str) -> str:
    """Rewrite a name like arg_min_x_1 in the standard form argmin_{x_1}."""
    return re.sub(r"_([^\W\d_]_\w)$", r"_{\1}", re.sub("^arg_", "arg", name))


def _is_a_list_of_owners(scripts: list[Script]) -> bool:
    """Return whether the subscript after min or max lists variables, as in min_x or min_{x >= 0}.

    In max_3 and max_load, the subscript is only part of a name.
    """
    if len(scripts) != 1 or not scripts[0].written.startswith("_") or not scripts[0].content:
        return False
    return not scripts[0].is_bare or re.fullmatch(r"[^\W\d]\d*", scripts[0].content) is not None


def _has_a_split_limit(token: Token, following: list[Token]) -> bool:
    is_signed_number = [each.type for each in following] == ["SIGN", "NUMBER"]
    return is_signed_number and gap(token, following[0]) == 0 and not token.endswith(("}", ")"))


def _with_short_notations_marked(tokens: list[Token], own_words: Container[str]) -> list[Token]:
    """Return the tokens with several short notations converted to their standard form.

    "for" and "for all" become a FOR token. |S| and len(S) become a SIZE token and the name. In
    (...)^Tx, the T is separated from the x. The sign := becomes =.
    """
    found: list[Token] = []
    for k, token in enumerate(tokens):
        last = found[-1].type if found else ""
        if token.type == "NAME" and last == "FOR" and word(token) in _AFTER_FOR:
            continue
        if word(token) in ("for", "forall") and token not in own_words and _has_a_range(tokens, k):
            found.append(token.update(type="FOR"))
        elif token.type == "NAME" and last == "_CARET" and re.fullmatch(r"T[a-z]\w*", token):
            found += [token.update(value="T"), token.update(value=token[1:])]
        elif token == ":=":
            found.append(token.update(value="="))
        elif token.type == "BAR" and [each.type for each in found[-2:]] == ["BAR", "NAME"]:
            found[-2] = found[-2].update(type="SIZE")
        elif token.type == "ROUND_END" and _is_a_call_of_len(found[-3:], own_words):
            found[-3:] = [found[-3].update(type="SIZE"), found[-1]]
        else:
            found.append(token)
    return found


def _has_a_range(tokens: list[Token], k: int) -> bool:
    """Return whether an index range such as "i in S" follows the word "for" at position `k`.

    If none follows, the word may be part of a name.
    """
    following = tokens[k + 1 : k + 1 + _MOST_BEFORE_IN]
    line = list(itertools.takewhile(lambda token: token.type != "NEWLINE", following))
    if word(tokens[k]) == "forall" or line and word(line[0]) in _AFTER_FOR:
        return bool(line)
    return any(token.type in ("_IN", "RELATION", "COMPARE") for token in line)


def _is_a_call_of_len(tokens: list[Token], own_words: Container[str]) -> bool:
    is_a_call = [token.type for token in tokens] == ["NAME", "ROUND", "NAME"]
    return is_a_call and word(tokens[0]) in ("len", "card") and tokens[0] not in own_words


def _sum_with_scripts(
    token: Token, letter: str | None, scripts: list[Script], own_words: Container[str]
) -> Token:
    """Return the token for sum_{i in S}, or for sum_{i=1}^n, whose range becomes i = 1..n."""
    below = [letter or ""] + [each.content for each in scripts if not each.is_superscript]
    above = [each.content for each in scripts if each.is_superscript]
    text = ", ".join(filter(None, below))
    if above:
        start = re.match(r"[^=]*=[^,:|]*", text)
        end = start.end() if start else len(text)
        text = f"{text[:end]} .. {above[0]}{text[end:]}"
    inner = with_operators_marked(tokens_in(text, token), own_words)
    return packed("SUM", "sum", token, as_loops(inner))


def _sum_with_brackets(token: Token, group: list[Token], own_words: Container[str]) -> list[Token]:
    """Return the tokens for sum(x[i] for i in S), sum(x), sum{i in S} and sum(i in S)."""
    opening, inner, closing = group[0], with_operators_marked(group[1:-1], own_words), group[-1]
    outside = list(outside_brackets(inner))
    start = next((k for k, each in outside if each.type == "FOR"), None)
    if start is not None:
        loops = as_loops(inner[start + 1 :]) or [inner[start]]
        return [packed("SUM_OF", "sum", token, loops), opening, *inner[:start], closing]
    pattern = itertools.takewhile(lambda each: each.type != "_IN" and each != "=", inner)
    kinds = [each.type for each in pattern if each.type not in ("ROUND", "ROUND_END")]
    if kinds == ["NAME", "_COMMA"] * (len(kinds) // 2) + ["NAME"] and any(
        each.type == "_IN" or each == "=" for _, each in outside
    ):
        return [packed("SUM", "sum", token, as_loops(inner))]
    return [packed("SUM_OF", "sum", token, []), opening, *inner, closing]


def as_loops(tokens: list[Token]) -> list[Token]:
    """Give the tokens of an index range the types that the grammar rule `loops` expects."""
    tokens = [token for token in tokens if token.type != "NEWLINE"]
    found: list[Token] = []
    for k, token in enumerate(tokens):
        kind = _IN_LOOPS.get(word(token)) or _AS_IN_LOOPS.get(token.type, token.type)
        if token.type == "_COLON" and _is_in_a_range(tokens, k):
            kind = "DOTS"
        if token == "-" and tokens[k + 1 : k + 2] == ["{"]:
            kind = "WITHOUT"
        if kind == "MEMBER" and found and word(found[-1]) == "not":
            found[-1] = token.update(type="MEMBER", value="∉")
        elif kind in ("_COMMA", "_IF") and found and found[-1].type in ("_COMMA", "_AND"):
            found[-1] = token.update(type=kind)
        else:
            found.append(token if kind == token.type else token.update(type=kind))
    return found


def _is_in_a_range(tokens: list[Token], colon: int) -> bool:
    """Return whether the colon at position `colon` denotes a range, as in i = 1:n."""
    return (
        colon > 0
        and tokens[colon - 1].type == "NUMBER"
        and (
            colon > 1
            and tokens[colon - 2].type in ("_IN", "RELATION")
            and gap(tokens[colon - 1], tokens[colon]) == 0
        )
    )
