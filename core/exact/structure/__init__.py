"""Recognise structure that an exact method can use, such as interdiction or a network flow.

The order, scaling and sense (≤ or ≥) of the constraints do not matter.
"""
