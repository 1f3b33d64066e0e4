"""A slip in the caller's Jacobian, or a curve that has lost its shape, never passes for an optimum."""

import numpy as np
import pytest

import pyl1

pytestmark = pytest.mark.filterwarnings("ignore::pyl1.NotCompiledWarning")


@pytest.mark.parametrize("method", ["l1", "l2", "minimax"])
@pytest.mark.parametrize("slip", [lambda x, a: a + 0 * x, lambda x, a: x], ids=["x left out", "a left out"])
def test_a_wrong_jacobian_is_named_and_not_used(method, slip):
    def jacobian(x, a, k):
        return np.column_stack([np.exp(-k * x), -slip(x, a) * np.exp(-k * x)])

    x = np.linspace(0, 4, 20)
    y = 1.2 * np.exp(-0.5 * x)
    with pytest.warns(UserWarning, match="jacobian's column 1"):
        fit = pyl1.fit_curve(lambda x, a, k: a * np.exp(-k * x), x, y, [1, 0.6], method=method, jacobian=jacobian)
    assert fit.coef == pytest.approx([1.2, 0.5])


@pytest.mark.parametrize("method", ["l1", "l2"])
def test_a_hill_curve_that_became_a_step_is_refused(method):
    x, y = np.linspace(0, 50, 30), 5 + 0.1 * np.random.default_rng(0).normal(size=30)
    with pytest.raises(pyl1.ConvergenceError, match="ran away|no effect"):
        pyl1.fit_curve(lambda x, a, k, h: a * x**h / (k**h + x**h), x, y, [5, 1, 1], method=method)
