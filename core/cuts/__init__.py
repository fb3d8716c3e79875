"""Cuts derived from the follower's responses, for max-min strengthening and the exact solver."""
