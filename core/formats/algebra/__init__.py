"""Read and write a problem as algebraic text, in the format `.bilevel`.

`reader.py` calls the steps of reading in order: tokens (`notation/`), statements (`layout.py`,
`parsing.py`), expansion of sums and data (`expansion/`), variables (`declarations.py`) and checks
(`checks.py`). `statement.py` and `writer.py` turn a problem back into text.
"""
