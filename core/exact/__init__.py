"""The exact solver. Start with `solve.py`; `as_published.py` is the paper's own method."""
