"""Knapsack interdiction: the leader interdicts items within a budget, and the follower packs the
remaining items into one knapsack.
"""
