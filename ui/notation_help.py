"""The help "How to write it": three example problems, and a table of the notation."""

from __future__ import annotations

import streamlit as st

EXAMPLES = {
    "As in a textbook": """min_{x >= 0}  x - 4y
s.t.  min_{y >= 0}  y
      s.t.  x + y >= 3
            y <= 2x
            2x + y <= 12
            3x - 2y <= 4""",
    "With sums and named data": """n = 3
p = [4, 3, 3]
guards = 1
leader
  min  sum_{i=1}^n p_i y_i
  s.t. sum_{i=1}^n x_i <= guards
       x in {0,1}^n
follower
  max  sum_{i=1}^n p_i y_i
  s.t. y_i <= 1 - x_i  for i in 1..n
       y in {0,1}^n""",
    "With matrices": """A = [[1, 2], [2, 0]]
B = [[3, 1], [1, 2]]
b = [4, 3]
c = [1, 2]
d = [5, 3]
leader
  min  c^T x + d^T y
  s.t. x in {0,1}^2
follower
  max  d^T y
  s.t. A x + B y <= b
       y in {0,1}^2""",
}
_WIDTH = 320
"""The width of one example in pixels. Two examples then fit next to each other in the popover."""
_PARTS = """
| Part | How to write it |
|---|---|
| Players | the lines `leader` and `follower`, or the follower as an inner `min` or `max` |
| Who chooses a variable | a subscript as in `min_{x}`, or else a declaration under that player |
| Constraint | `3x + y <= 10 - z`, with `<=`, `>=` or `=`; to name it, start with `name:` |
| Variables | `a, b binary` · `n in 0..3` · `f in [0, 2.5]` · `n integer` · `f >= 0` |
| Data | `n = 3` · `p = [4, 3, 3]` · `S = {tent, rope}` · `w = {tent: 6, rope: 4}` |
| Sum | `sum_{i=1}^n p_i y_i` · `sum(w[i] y[i] for i in S)` · `y1 + ... + y4` |
| For all | `for i in S` or `, i = 1, ..., n` after a constraint or a declaration |
| Several followers | a heading for each follower, as in `follower north` |
| Price | `3 t*y`, a leader variable times a follower variable |
| Ties | the line `pessimistic` under a follower, which then breaks ties against the leader |
| Comment | from `#` to the end of the line |

You can also paste a model in LaTeX from a paper. If you give a number a name, as in `guards = 1`,
the Overview has buttons that raise and lower it.
"""


def show() -> None:
    with st.container(key="notation_help", horizontal=True):
        for title, text in EXAMPLES.items():
            with st.container(width=_WIDTH, gap="xsmall"):
                st.markdown(f"**{title}**")
                st.code(text, language=None)
    st.markdown(_PARTS)
