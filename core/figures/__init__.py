"""Pictures of problems, networks and results, for the app, notebooks and files."""
