"""Replay an algorithm step by step, as a scene that changes."""
