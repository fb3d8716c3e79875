"""Compute the best bound at each budget.

Builders make networks, and `scheduler.py` decides which builder works next.
"""
