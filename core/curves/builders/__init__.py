"""The ways to build a network within a budget. `builder.py` has their interface."""
