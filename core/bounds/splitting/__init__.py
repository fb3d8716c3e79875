"""Splitting, which is not in the paper. Read `splitting.py` first: it is the loop.

cells.py         the boxes of x that the loop works on
split_choice.py  which variable to split
partition.py     from cells to a network
stages.py        which of those networks a budget pays for
"""
