"""Single-level models over a network, and the bounds that they give."""
