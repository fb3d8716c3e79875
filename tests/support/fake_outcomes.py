"""Makes HiGHS return outcomes that a test has chosen."""

from valuenet.core.solvers import (
    highs,
)


def answering(monkeypatch, *outcomes):
    """HiGHS gives these answers first, and honest ones after them."""
    honest, waiting = highs.solve, list(outcomes)
    monkeypatch.setattr(highs, "solve", lambda *a: waiting.pop(0) if waiting else honest(*a))
