"""Bounds on the leader's optimum. These files follow the order of the paper:

indicator_model.py  §3.1  the indicator model, which has one binary variable for each state
flow_model.py       §4.2  the flow model, which describes the convex hull of a network's paths
pipeline.py         §6.1  the steps from a network to a bound; read this file first
max_min.py          §6.3  max-min strengthening, which lowers the value of a merged terminal
splitting/          not in the paper: refines a network at the relaxed solution
"""
