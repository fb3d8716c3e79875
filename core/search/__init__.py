"""Bounds, their strengthening, and the exact search."""
