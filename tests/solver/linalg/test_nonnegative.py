"""RLSAD of many columns rests on SciPy's nnls, which in some versions is silently wrong."""

from types import SimpleNamespace

import numpy as np
import pytest
import scipy.optimize

import pyl1
from pyl1._solver.ties import questions

pytestmark = pytest.mark.filterwarnings("ignore::pyl1.NotCompiledWarning")

# The L1 optima lie between the middle two y at each x. Least squares is outside them, so two limits bind.
X, Y = [0, 0, 0, 0, 1, 1, 1, 1], [1, 2, 4, 33, -50, 5, 6, 7]
NEAREST = [4, 1]


@pytest.fixture(autouse=True)
def _as_with_many_columns(monkeypatch):
    monkeypatch.setattr(questions, "MOST_EXACT_COLUMNS", 0)


def false_zero(A, b, maxiter):
    return np.zeros(A.shape[1]), 0.0


def all_ones(A, b, maxiter):
    return np.ones(A.shape[1]), 0.0


def gives_up(A, b, maxiter):
    raise RuntimeError("Maximum number of iterations reached.")


@pytest.mark.parametrize("nnls", [scipy.optimize.nnls, false_zero, all_ones, gives_up])
def test_rlsad_is_right_whatever_nnls_says(monkeypatch, nnls):
    monkeypatch.setattr(scipy.optimize, "nnls", nnls)
    assert pyl1.rlsad(X, Y).coef == pytest.approx(NEAREST)


def test_it_refuses_if_the_second_method_is_wrong_too(monkeypatch):
    def wrong(A, b, **options):
        return SimpleNamespace(x=np.zeros(A.shape[1]), active_mask=np.zeros(A.shape[1]))

    monkeypatch.setattr(scipy.optimize, "nnls", false_zero)
    monkeypatch.setattr(scipy.optimize, "lsq_linear", wrong)
    with pytest.raises(pyl1.ConvergenceError, match="non-negative"):
        pyl1.rlsad(X, Y)
