"""Time limits, progress callbacks and worker processes."""
