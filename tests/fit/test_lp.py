import math

import campaign
import mpmath
import numpy as np
import pytest
from support import with_ones

import pyl1
from pyl1 import datasets, lnorm_regress

pytestmark = pytest.mark.filterwarnings("ignore::pyl1.RankWarning", "ignore::pyl1.NotCompiledWarning")
POWERS = [1.001, 1.1, 1.25, 1.3, 1.5, 2, 3, 20, 100]
EXAMPLE = datasets.load("imsl-example2")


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


@pytest.mark.parametrize(
    ("p", "expected"),
    [
        (1, [0.5, 0.5, 6, 6.247627]),
        (1.5, [0.389580, 0.555032, 3.712153, 1.058666]),
        (2, [-0.125, 0.75, 2.936835, 1.4375]),
        (2.5, [-0.437925, 0.869055, 2.540117, 0.789389]),
    ],
)
@pytest.mark.parametrize("eps", [None, 0.001])
def test_the_manuals_example_2_as_recomputed(p, expected, eps):
    found = lnorm_regress(EXAMPLE.X, EXAMPLE.y, criterion="llp", p=p, eps=eps)
    assert [*found.coef, found.resid_norm, found.scale] == pytest.approx(expected, abs=1e-6)
    assert found.r_matrix.ravel() == pytest.approx([2.828427, 8.485281, 0, 3.464102], abs=1e-6)
    assert (found.rank, found.df, found.nmissing, found.sea, found.resid_max) == (2, 6, 0, None, None)


def test_lav_lmv_and_missing_rows():
    x, y = [*EXAMPLE.X[:, 0], np.nan, 1], [*EXAMPLE.y, 1, np.nan]
    lav, lmv = lnorm_regress(x, y), lnorm_regress(x, y, criterion="LMV", no_intercept=True)
    assert (lav.coef.tolist(), lav.sea, lav.nmissing, lav.residuals) == ([0.5, 0.5], 6, 2, None)
    # Rows (4, 5) and (2, 0) are the extremes: 5 - 4 b = 2 b.
    assert [*lmv.coef, lmv.resid_max] == pytest.approx([5 / 6, 5 / 3])
    assert np.isnan(lnorm_regress(x, y, criterion="llp", p=1.5).residuals).tolist() == [False] * 8 + [True] * 2


@pytest.mark.parametrize("p", [1, 1.2, 2, 3])
def test_a_weight_scales_its_row_and_a_frequency_repeats_it(p):
    draw = np.random.default_rng(4)
    x, y, weights, counts = draw.random(9), draw.random(9), draw.uniform(0.5, 9, 9), draw.integers(1, 4, 9)
    found = lnorm_regress(x, y, criterion="llp", p=p, weights=weights, frequencies=counts)
    table = np.repeat(np.column_stack([np.ones(9), x, y]) * np.sqrt(weights)[:, None], counts, axis=0)
    spelt = lnorm_regress(table[:, :2], table[:, 2], criterion="llp", p=p, no_intercept=True)
    for name in ("coef", "resid_norm", "scale", "df", "r_matrix"):
        assert getattr(found, name) == pytest.approx(getattr(spelt, name), rel=1e-6), name
    assert found.residuals == pytest.approx(y - found.coef[0] - found.coef[1] * x)


def test_a_zero_residual_does_not_collapse_the_scale():
    assert lnorm_regress([-1, -1, 0, 1, 1], [1, -1, 0, 1, -1], criterion="llp", p=1.5).scale == pytest.approx(
        0.8 / 0.25
    )


def test_the_tolerance_decides_dependence():
    x = np.arange(8.0)
    X = np.column_stack([x, x + 1e-4 * np.sin(x)])
    strict, loose = (lnorm_regress(X, EXAMPLE.y, criterion="llp", p=2, tolerance=t) for t in (None, 1e-6))
    assert (strict.rank, loose.rank, loose.coef[2], loose.r_matrix[2].tolist()) == (3, 2, 0, [0, 0, 0])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        *(({name: 0.5}, f"{name} goes with") for name in ("p", "eps", "tolerance", "weights", "frequencies")),
        ({"criterion": "llp"}, "needs p"),
        ({"criterion": "llp", "p": 0.9}, "at least 1"),
        ({"criterion": "llp", "p": 2, "eps": -1}, "eps"),
        ({"criterion": "llp", "p": 2, "frequencies": [-1] * 8}, "negative"),
        ({"criterion": "l2"}, "criterion"),
    ],
)
def test_keywords_that_do_not_go_together(options, cause):
    with pytest.raises(ValueError, match=cause):
        lnorm_regress(EXAMPLE.X, EXAMPLE.y, **options)
