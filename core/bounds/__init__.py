"""Bounds on the leader's optimum. In the paper's order:

indicator_model.py  §3.1  one binary for each state
flow_model.py       §4.2  the convex hull, as a flow through the network
pipeline.py         §6.1  from a network to a bound; start here
max_min.py          §6.3  a better value for a merged terminal
splitting/          not in the paper: a network that grows where the bound is set
"""
