"""Splitting, which is not in the paper. Read `splitting.py` first, since it has the main loop.

cells.py         defines the cells, which are the boxes of x that the loop works on
split_choice.py  chooses the variable on which to split a cell
partition.py     turns the cells into a network
stages.py        records the networks, and the budget that each network needs
"""
