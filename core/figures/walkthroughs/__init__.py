"""Walkthroughs: scenes that replay an algorithm step by step."""
