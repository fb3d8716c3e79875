"""Bounds: the models solved for one budget, the growing partition, and sweeps."""
