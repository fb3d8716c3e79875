"""Builders, which are the ways to make a network within a budget.

A builder knows neither the scheduler nor the other builders. It only gets their networks to compare
with.

    builder.py      defines the interface; read this file first
    merging.py      merges nodes, for `paper`, `guided`, `best` and the user's own function
    splitting.py    splits cells, for `split` and `best`
    by_follower.py  makes one network for each follower
    relaxing.py     computes the LP bound of the network that `split` or `best` chooses
"""
