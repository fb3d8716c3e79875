"""Families of problems, and studies that run many of them."""
