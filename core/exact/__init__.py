"""The exact solver. Start with `solve.py`; `general/as_published.py` is the paper's own method."""
