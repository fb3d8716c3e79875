"""The value function φ: the follower's best value at a state. Start with `follower.py`."""
