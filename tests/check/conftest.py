import pytest

from pyl1.check._causes import silence


@pytest.fixture(autouse=True)
def _little_patience_with_a_silent_port(monkeypatch):
    """Many tests have a port that sleeps, and each would wait this much longer."""
    monkeypatch.setattr(silence, "SECONDS_MORE", 0)
