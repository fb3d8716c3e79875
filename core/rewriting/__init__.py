"""Products, ties and several followers, rewritten as the one kind of problem that the paper has.

`chains.py` shows which rewritings serve networks, `solve` and `check`.
"""
