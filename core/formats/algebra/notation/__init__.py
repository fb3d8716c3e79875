"""Convert the many notations that books and papers use for a problem to one standard token list."""
