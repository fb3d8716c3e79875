"""Lay out scenes and charts at a fixed size, and write them as files."""
