"""Exact methods that work directly on a problem with products of x and y, such as prices."""
