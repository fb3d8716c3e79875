"""Check a solution against the problem, and look at the follower's other best responses."""
