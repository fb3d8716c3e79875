"""Converts models of Pyomo, python-mip and PuLP to problems, and writes solutions back to them.

A library is imported only when one of its models is given.
"""
