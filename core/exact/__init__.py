"""The exact solver. `solve.py` is its entry; `general/as_published.py` is the paper's method."""
