"""Value networks, and the ways to build one. In the paper's order:

network.py               §4.1  what a value network is
state_based.py           §5.1  one node for each state
algorithm1_reduction.py  §5.3  symmetric nodes merge, with no loss
algorithm2_merging.py    §6.2  nodes merge into boxes, down to a budget
merge_rules.py           §7.1  which nodes merge
"""

from .network import Network

__all__ = ["Network"]
