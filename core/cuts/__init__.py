"""Cuts from the follower's responses. Both max-min and the exact solver are built on them."""
