"""Exact methods for special structures, such as interdiction or several followers."""
