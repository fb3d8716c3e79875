"""The value function φ: the follower's optimal value at each state. Start with `follower.py`."""
