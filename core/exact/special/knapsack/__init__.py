"""Knapsack interdiction: the leader bans items within a budget, and the follower packs the rest."""
