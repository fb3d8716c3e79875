"""Builders, which are the ways to make a network within a budget. See `builder.py` first."""
