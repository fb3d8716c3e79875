"""The methods for a structure, such as interdiction or several followers."""
