"""Show problems, networks and results in a notebook."""
