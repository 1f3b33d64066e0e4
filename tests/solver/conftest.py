import pytest

from pyl1._solver import rationals, solve


@pytest.fixture
def no_last_resort(monkeypatch):
    """The sparse route must pass its own check, as it must on a design that is too large for the others."""

    def refuse(*_):
        raise AssertionError("the sparse route proved nothing")

    monkeypatch.setattr(solve, "as_dense", refuse)
    monkeypatch.setattr(rationals, "solve_rows", refuse)
