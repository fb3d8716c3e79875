"""Models of Pyomo, python-mip and PuLP as problems, and solutions back in their variables.

A library is imported only when one of its models is given.
"""
