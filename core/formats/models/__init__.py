"""Converts models of Pyomo, python-mip and PuLP to problems, and writes solutions back to them.

The entry points are `pyomo_models.py`, `mip_models.py` and `pulp_models.py`. Each reads a model
into the players of `problem/parts.py`. A library is imported only when one of its models is given.
"""
