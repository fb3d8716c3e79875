"""Presolve a problem, choose its methods, and run them in this process and in worker processes."""
