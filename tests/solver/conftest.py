import pytest

from pyl1._solver import many, solve
from pyl1._solver.general import constraints


@pytest.fixture
def no_last_resort(monkeypatch):
    """The general route must prove its own answer, as it must on a design that is too large for the others."""

    def refuse(*_):
        raise AssertionError("the general route proved nothing")

    monkeypatch.setattr(solve, "made_dense", refuse)
    monkeypatch.setattr(many, "made_dense", refuse)
    monkeypatch.setattr(constraints, "solve_rows_in_rationals", refuse)
