"""Expand data, indices and vectors, so that later steps see only numbers and single variables.

`expansion.py` calls the steps in order.
"""
