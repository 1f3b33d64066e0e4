import math

import mpmath
import numpy as np
import pytest
from support import with_ones

import pyl1
from evidence.solver import campaign

pytestmark = pytest.mark.filterwarnings("ignore::pyl1.RankWarning", "ignore::pyl1.NotCompiledWarning")
POWERS = [1.001, 1.1, 1.25, 1.3, 1.5, 2, 3, 20, 100]


def mpmath_optimum(X, y, p, weights, start):
    """Damped Newton at 120 digits, on sum(w (r^2 + c^2)^(p/2)) with c = 1e-12. The objective is strictly
    convex, so the start only saves time."""
    with mpmath.workdps(120):
        rows, p = np.array(with_ones(X), dtype=object) * mpmath.mpf(1), mpmath.mpf(p)
        coef = np.array([mpmath.mpf(value) for value in start])

        def total(coef, c):
            return (weights * ((y - rows @ coef) ** 2 + c * c) ** (p / 2)).sum()

        c = mpmath.mpf("1e-12")
        for _ in range(200):
            r = y - rows @ coef
            base = weights * (r * r + c * c) ** (p / 2 - 2)
            hessian = rows.T * (base * ((p - 1) * r * r + c * c)) @ rows
            step = np.array(list(mpmath.lu_solve(hessian.tolist(), list(rows.T @ (base * (r * r + c * c) * r)))))
            if max(abs(step)) < 1e-20:
                break
            while total(coef + step, c) > total(coef, c):
                step = step / 4
            coef = coef + step
        else:
            raise AssertionError("the reference did not converge")
        return [float(value) for value in coef], float(total(coef, 0) ** (1 / p))


@pytest.mark.parametrize("p", POWERS)
@pytest.mark.parametrize("kind", ["continuous", "tied", "groups"])
def test_against_mpmath(p, kind):
    draw = np.random.default_rng(2)
    X, y, weights = draw.standard_normal((12, 2)), draw.standard_t(2, 12), draw.integers(1, 4, 12) * 1.0
    if kind == "tied":
        X, y = np.round(X), np.round(y)
    if kind == "groups":  # at high p one group's residuals are far below the rounding of the other's
        X = np.arange(12.0)[:, None] % 2
        y *= 1 + 5 * X[:, 0]
    fit = pyl1.fit(X, y, norm=p, weights=weights)
    coef, objective = mpmath_optimum(X, y, p, weights, fit.coef)
    assert [fit.objective, fit.dual @ y] == pytest.approx([objective] * 2, rel=1e-10)
    assert fit.coef == pytest.approx(coef, abs=1e-8)


@pytest.mark.parametrize("p", POWERS)
def test_perfect_fits_dependent_columns_and_units(p):
    x = np.arange(9.0)
    perfect = pyl1.fit(np.column_stack([x, 2 * x]), 3 + x / 4, norm=p)
    assert (perfect.coef.tolist(), perfect.objective, perfect.rank, perfect.unique) == ([3, 0.25, 0], 0, 2, False)
    plain, moved = pyl1.fit(x, np.sin(x), norm=p), pyl1.fit(x + 1.7e9, np.sin(x) * 1e150, norm=p)
    assert moved.residuals / 1e150 == pytest.approx(plain.residuals, abs=1e-9)


@pytest.mark.parametrize("p", [1.001, 1.3, 100])
def test_it_converges_on_the_campaigns_problems(p):
    for number in range(130, 230):
        _, X, y, options = campaign.problem(number, "sli")
        # No norm is below the largest residual, nor above the sum of them all.
        low, fit, high = (pyl1.fit(X, y, norm=norm, **options).objective for norm in (math.inf, p, 1))
        assert low * (1 - 1e-9) - 1e-20 <= fit <= high * (1 + 1e-9) + 1e-20
