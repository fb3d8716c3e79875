"""The methods that need no special structure, and the paper's own method."""
