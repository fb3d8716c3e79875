"""Generators of random problems, and studies that run several methods on many problems."""
