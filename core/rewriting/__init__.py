"""Rewrite products, pessimistic ties and several followers as a *plain* problem.

A plain problem is the paper's kind: linear and optimistic, with one follower. Only a plain problem
has a working form, so the algorithms see no other kind. `chains.py` shows which rewritings are used
for networks, for `solve` and for `check`.
"""
