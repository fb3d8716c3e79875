"""A problem as text: the format `.bilevel`.

Reading goes from `characters.py` through `layout.py` and `syntax.py` to `sums.py` and
`declarations.py`; `reader.py` leads the way. `statement.py` is the way back.
"""
