"""Compute the best bound at each budget. A *builder* is one way of making networks.

The main files are:

    scheduler.py  lets the builders take turns; read this file first
    builders/     holds the builders
    turns.py      decides which builder works next
    team.py       chooses the builders, and picks the best network within a budget
    curve.py      stores the best bound at each budget

The time of each step is counted for the smallest budget that allows the step. So a sweep can be
stopped and continued, and the `seconds` of a point include the work of earlier calls.
"""
