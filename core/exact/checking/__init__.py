"""Check a solution against the problem, and examine the follower's other best responses."""
