"""Value networks, and the algorithms that build them. The main files, in the paper's order:

network.py               §4.1  the definition of a value network
state_based.py           §5.1  the network with one node for each state
algorithm1_reduction.py  §5.3  merge symmetric nodes, which changes no value
algorithm2_merging.py    §6.2  merge nodes into boxes until each layer is within a budget
merge_rules.py           §7.1  choose which nodes to merge
"""

from .network import Network

__all__ = ["Network"]
