"""The exact solver. `solve.py` is its entry, and `routes.py` chooses the search for a problem.

Each folder imports only from the folders above it in this list:

    checking/   checks a solution, and examines the follower's other best responses
    structure/  recognises structure that a method can use, such as interdiction
    search/     holds what all methods share, such as the incumbent and the bound
    general/    has the methods for any structure; `as_published.py` is the paper's method
    special/    has the methods for one structure each
    prices/     has the methods for problems with products of x and y
    portfolio/  presolves a problem, and runs the methods that `methods.py` lists for it
"""
