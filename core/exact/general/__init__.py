"""The exact methods that need no special problem structure, including the paper's method."""
