"""The plain text that replaces each supported LaTeX command."""

from __future__ import annotations

import unicodedata

_GREEK = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau"
_GREEK += " upsilon phi chi psi omega"


def _greek(name: str, size: str) -> str:
    return unicodedata.lookup(f"GREEK {size} LETTER {name.replace('lambda', 'lamda')}")


def _each(commands: str, plain: str) -> dict[str, str]:
    return dict.fromkeys(commands.split(), plain)


LETTERS = {
    **{name: _greek(name, "SMALL") for name in _GREEK.split()},
    **{f"var{name}": _greek(name, "SMALL") for name in ("epsilon", "phi", "theta", "rho")},
    **{name.title(): _greek(name, "CAPITAL") for name in _GREEK.split()},
    "ell": "l",
    "Z": "ℤ",
    "R": "ℝ",
    "N": "ℕ",
}
OPERATORS = {name: name for name in ("min", "max", "arg", "argmin", "argmax", "sum")}
OPERATORS |= {"Argmin": "argmin", "Argmax": "argmax", "minimize": "min", "maximize": "max"}
SIGNS = {
    **_each("le leq leqslant leqq", " <= "),
    **_each("ge geq geqslant geqq", " >= "),
    **_each("ne neq", " != "),
    **_each("coloneqq triangleq equiv", " = "),
    **_each("dots ldots cdots dotsc dotsb hdots", " … "),
    **_each("cdot times", " · "),
    **_each("ast star", "*"),
    **_each("top intercal", "T"),
    **_each("mid vert lvert rvert |", "|"),
    **_each("setminus backslash", " ∖ "),
    **_each("quad qquad hfill", "  "),
    **_each(", ; : > enspace thinspace", " "),
    **_each("[ ] newline par", "\n"),
    **_each("! ( ) limits nolimits displaystyle textstyle nonumber notag allowbreak", ""),
    **_each("big Big bigg Bigg bigl bigr bigm Bigl Bigr biggl biggr Biggl Biggr middle", ""),
    **_each("bf rm it cal sf small noindent centering hline", ""),
    "lt": " < ",
    "gt": " > ",
    "in": " ∈ ",
    "notin": " ∉ ",
    "cup": " ∪ ",
    "forall": " ∀ ",
    "infty": "∞",
    "colon": ":",
    "st": " s.t. ",
    " ": " ",
    "\n": " ",
    "_": "_",
    "%": "%",
    "{": "{",
    "}": "}",
    "lbrace": "{",
    "rbrace": "}",
    "lbrack": "[",
    "rbrack": "]",
}
BLACKBOARD = {"Z": "ℤ", "R": "ℝ", "N": "ℕ", "B": "𝔹"}
ACCENTS = {**_each("bar overline", "bar"), **_each("hat widehat", "hat"), "underline": "low"}
r"""The suffix that each LaTeX accent adds to a name. For example, \bar{y} becomes ybar."""
ACCENTS |= _each("tilde widetilde", "tilde")
"""A letter with an accent is a name such as ybar."""
STYLES = _each("text textrm textnormal textbf textit textup textsf texttt emph mbox hbox", "")
"""The LaTeX commands that change only the appearance of their argument."""
STYLES |= _each("rlap llap mathclap mathrlap mathllap smash ensuremath mathop operatorname", "")
STYLES |= _each("mathrm mathbf mathit mathsf mathcal mathscr bm boldsymbol vec", "")
"""These commands change only how their argument looks."""
IGNORED = {"label", "tag", "hspace", "vspace", "phantom", "hphantom", "vphantom"}
"""The LaTeX commands that are dropped together with their argument."""
IN_QUOTED_NAMES = {"textbackslash": "\\", "textdollar": "$", "textasciicircum": "^", "textbar": "|"}
IN_QUOTED_NAMES |= {"textasciitilde": "~", "textless": "<", "textgreater": ">"}
