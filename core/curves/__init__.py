"""The best bound at each budget. Builders make networks, and `scheduler.py` gives them turns."""
