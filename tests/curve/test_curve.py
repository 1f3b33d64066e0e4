import math

import nist
import numpy as np
import pytest
from support import shared

import pyl1
from pyl1 import datasets, exact, fit_curve
from pyl1._tools.reproduce.castillo import calibration_model, ultrasonic_model

pytestmark = pytest.mark.filterwarnings("ignore::pyl1.NotCompiledWarning")
METHODS = ["l2", "l1", "minimax", "sli", "rlsad"]
X = np.linspace(0, 4, 21)


def decay(x, height, rate):
    return height * np.exp(-rate * x)


def decay_jacobian(x, height, rate):
    return np.column_stack([np.exp(-rate * x), -x * height * np.exp(-rate * x)])


@pytest.mark.parametrize("start", [[0.1, 0.01, 0.02], [0.15, 0.008, 0.01]], ids=["NIST start 1", "NIST start 2"])
def test_section_6_1(start):
    x, y = np.loadtxt(shared("data/chwirut2.csv"), delimiter=",", skiprows=1).T
    fits = {method: fit_curve(ultrasonic_model, x, y, start, method=method) for method in METHODS}
    assert [fit.objective for fit in fits.values()] == pytest.approx(
        [513.048029, 105.492684, 8.55, 8.55, 105.492684], abs=1e-6
    )
    assert [*fits["l1"].coef, *fits["rlsad"].coef] == pytest.approx([0.15109724, 0.00499210, 0.01282600] * 2, abs=1e-8)
    assert fits["sli"].coef == pytest.approx([-0.01028534, 0.00360615, 0.01662067], abs=1e-8)
    assert [level.error for level in fits["sli"].levels] == pytest.approx([8.55, 8.003169, 7.702934], abs=1e-6)


@pytest.mark.parametrize("start", [[1, 7, 0.1, 1], [1, 1, 1, 1]])
@pytest.mark.parametrize(
    ("least_x", "l1", "sli"),
    [
        (0, 3.368176, [-5.409866, 14.148174, 0.206343, 0.355875]),
        (0.01, 3.367847, [-12.545382, 22.578312, 0.194464, 0.251182]),
    ],
)
def test_section_6_2(start, least_x, l1, sli):
    data = datasets.load("castillo-table3")
    x = np.maximum(data.X[:, 0], least_x)
    assert fit_curve(calibration_model, x, data.y, start).objective == pytest.approx(l1, abs=1e-6)
    assert fit_curve(calibration_model, x, data.y, start, method="sli").coef == pytest.approx(sli, abs=2e-6)


@pytest.mark.parametrize("method", ["sli", "rlsad"])
@pytest.mark.parametrize("seed", range(6))
def test_a_linear_model_in_disguise_gives_the_exact_answer(method, seed):
    x, y = np.resize([1, 2, 3, 4], 16), np.random.default_rng(seed).exponential(3, 16).round(1) + 5
    best = getattr(exact, method)(np.column_stack([x, x * x]), y.astype(str))
    fit = fit_curve(lambda x, a, b, c: a + np.sinh(b) * x + (c + c**3) * x * x, x, y, [0, 0, 0], method=method)
    a, b, c = fit.coef
    assert [a, np.sinh(b), c + c**3, fit.objective] == pytest.approx([*best.coef, best.objective], abs=1e-6)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_a_perfect_fit_in_any_units_with_or_without_a_jacobian(method, unit):
    for jacobian in (None, decay_jacobian):
        fit = fit_curve(decay, X, decay(X, 3 * unit, 0.7), [unit, 0.2], method=method, jacobian=jacobian)
        assert fit.coef / [unit, 1] == pytest.approx([3, 0.7], rel=1e-9)
    assert "local" in repr(fit)


@pytest.mark.parametrize("method", METHODS)
def test_a_bound_that_binds_is_the_same_as_fixing_the_coefficient(method):
    y = decay(X, 3, 0.7) + 0.05 * np.sin(9 * X)

    def guarded(x, height, rate):
        assert rate <= 0.5
        return decay(x, height, rate)

    fit = fit_curve(guarded, X, y, [1, 0.2], method=method, bounds=(-np.inf, [np.inf, 0.5]))
    norm = {"l2": 2, "l1": 1, "rlsad": 1}.get(method, math.inf)
    assert fit.coef == pytest.approx([pyl1.fit(np.exp(-0.5 * X), y, intercept=False, norm=norm).coef[0], 0.5], rel=1e-6)


def test_l1_ignores_a_huge_outlier():
    y = np.where(np.arange(21) == 20, 1e9, decay(X, 3, 0.7))
    assert fit_curve(decay, X, y, [1, 0.2]).coef == pytest.approx([3, 0.7])


@pytest.mark.parametrize("method", METHODS)
def test_failures_are_reported_instead_of_numbers(method):
    with pytest.raises(ValueError, match="NaN or infinity at row 0"):
        fit_curve(lambda x, a: np.log(x - a), X, X, [1], method=method)
    with pytest.raises(pyl1.ConvergenceError, match="NaN"):
        fit_curve(lambda x, a: x * (a if a < 1 else np.nan), X, 2 * X, [0.5], method=method)
    with pytest.raises(pyl1.ConvergenceError):  # the best fit is at infinity
        fit_curve(lambda x, a: np.arctan(a) + 0 * x, X, X + 2, [0], method=method)


@pytest.mark.parametrize("method", METHODS)
def test_the_bootstrap(method):
    fit = fit_curve(decay, X, decay(X, 3, 0.7) + np.random.default_rng(0).normal(0, 0.05, 21), [1, 0.2], method=method)
    resampled = fit.bootstrap(20)
    low, high = resampled.conf_int().T
    assert resampled.failed <= 1
    assert (low < fit.coef + 1e-9).all() and (fit.coef - 1e-9 < high).all() and (high - low < 1).all()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"method": "l3"}, "method"),
        ({"model": 3}, "function"),
        ({"tau": 1}, "tau must"),
        ({"tau": 0.3, "method": "l2"}, "tau goes with"),
        ({"weights": X, "method": "sli"}, "no weights"),
        ({"weights": -X}, "negative"),
        ({"model": lambda x, a, b: x[:3]}, "shape"),
        ({"jacobian": lambda x, a, b: x}, "shape"),
        ({"bounds": (2, 3)}, "start"),
        ({"bounds": (0, 1, 2)}, "bounds"),
        ({"x": [1], "y": [1]}, "too few"),
        ({"y": X * np.nan}, "NaN"),
    ],
)
def test_bad_input(options, cause):
    with pytest.raises(ValueError, match=cause):
        fit_curve(**{"model": decay, "x": X, "y": X, "start": [1, 1]} | options)


def logistic(x, top, centre, width):
    return top / (1 + np.exp((centre - x) / width))


def peak(x, height, centre, width):
    return height * np.exp(-0.5 * ((x - centre) / width) ** 2)


def line(x, a, b):
    return a + b * x


@pytest.mark.parametrize("tau", [0.1, 0.5, 0.8])
def test_a_quantile_with_weights_is_that_of_the_linear_fit(tau):
    y, weights = np.sin(7 * X) + X, np.arange(21) % 4
    best = exact.l1(X, y, weights=weights, tau=tau)
    fit = fit_curve(lambda x, a, b: np.sinh(a) + b**3 * x, X, y, [0, 2], tau=tau, weights=weights)
    assert (fit.objective, fit.tau) == (pytest.approx(float(best.objective), rel=1e-9), tau)
    assert fit.residuals == pytest.approx(y - fit.predict(X))


@pytest.mark.parametrize(("method", "norm"), [("l2", 2), ("minimax", math.inf)])
def test_weights_mean_what_they_do_in_the_linear_fit(method, norm):
    y, weights = np.sin(7 * X) + X, np.arange(21) % 4
    fit, linear = (
        fit_curve(line, X, y, [0, 0], method=method, weights=weights),
        pyl1.fit(X, y, norm=norm, weights=weights),
    )
    assert [*fit.coef, fit.objective] == pytest.approx([*linear.coef, linear.objective ** (2 if norm == 2 else 1)])
    assert fit.bootstrap(5, kind="weights", groups=np.arange(21) // 3).samples.std(axis=0).min() > 0


@pytest.mark.parametrize("method", ["l2", "l1", "minimax"])
@pytest.mark.parametrize(
    ("x_origin", "x_unit", "y_origin", "y_unit"),
    [(1.7e9, 1, 0, 1), (0, 1e-9, 0, 1e12), (-2000, 1e6, 1e6, 1), (0, 1, -1, 1e-6)],
)
def test_origins_and_units_change_nothing(method, x_origin, x_unit, y_origin, y_unit):
    x = np.arange(0, 600, 10.0)
    y, start = peak(x, 10, 300, 50) + 0.3 * np.sin(x), np.array([0, 9, 290, 60])

    def model(x, base, *coef):
        return base + peak(x, *coef)

    origins, units = np.array([y_origin, 0, x_origin, 0]), np.array([y_unit, y_unit, x_unit, x_unit])
    plain = fit_curve(model, x, y, start, method=method)
    moved = fit_curve(model, x_origin + x * x_unit, y_origin + y * y_unit, origins + start * units, method=method)
    assert (moved.coef - origins) / units == pytest.approx(plain.coef, abs=1e-4)


@pytest.mark.parametrize(("method", "norm"), [("l2", 2), ("l1", 1), ("minimax", math.inf)])
def test_a_line_on_timestamps(method, norm):
    x, y = 1.7e9 + 30 * X * 5, np.sin(7 * X) + X
    assert fit_curve(line, x, y, [0, 0], method=method).fitted == pytest.approx(
        pyl1.fit(x, y, norm=norm).fitted, abs=1e-5
    )


@pytest.mark.parametrize(("method", "norm"), [("l2", 2), ("l1", 1), ("minimax", math.inf)])
def test_a_start_on_its_bounds(method, norm):
    y = 1e6 * (3 + 2 * X + np.sin(7 * X))
    fit = fit_curve(line, X, y, [0, 0], method=method, bounds=(0, np.inf))
    assert fit.coef == pytest.approx(pyl1.fit(X, y, norm=norm).coef, rel=1e-7)


def test_a_logistic_curve_does_not_run_away():
    years = np.arange(1990.0, 2021)
    y = logistic(years, 50, 2005, 3).round(1)
    assert fit_curve(logistic, years, y, [1, 2000, 10]).objective == pytest.approx(0.87466, abs=1e-5)
    for method in METHODS:
        with pytest.raises(pyl1.ConvergenceError):
            fit_curve(logistic, years, np.full(31, 18.0) + (years % 2), [37, 9e11, -1e12], method=method)


@pytest.mark.parametrize("method", ["l2", "l1", "minimax"])
def test_an_optimum_that_is_a_limit_is_not_reported(method):
    """a + b exp(c x) comes ever closer to a line as c falls to 0 and b grows."""
    y = 1 + 2 * X + 0.1 * (-1) ** np.arange(21) - 0.05 * X**2
    with pytest.raises(pyl1.ConvergenceError):
        fit_curve(
            lambda x, a, b, c: a + b * np.exp(np.exp(c) * x),
            X,
            y,
            [0, 1, -1],
            method=method,
            bounds=([-np.inf, 0, -np.inf], np.inf),
        )


QUICK = ["BoxBOD", "Misra1d"]


@pytest.mark.parametrize(
    "name", [name if name in QUICK else pytest.param(name, marks=pytest.mark.exhaustive) for name in nist.MODELS]
)
def test_nist_from_both_starts(name, fortran):
    x, y, starts, certified = nist.load(name)
    for method in ("l2", "l1", "minimax"):
        first, second = (fit_curve(nist.MODELS[name], x, y, start, method=method).objective for start in starts)
        expected = certified if method == "l2" else first
        # Lanczos1's residuals are a thousand roundings of y, so its objectives have only three digits.
        assert [first, second] == pytest.approx([expected] * 2, rel=1e-2 if name == "Lanczos1" else 1e-7, abs=0), method


@pytest.mark.parametrize(
    ("bounds", "coef"), [((0, None), [1, 2]), (([None, 0], [None, 1]), [3, 1]), ((None, [np.inf, 1]), [3, 1])]
)
def test_none_is_no_bound(bounds, coef):
    fit = pyl1.fit_curve(lambda x, a, b: a + b * x, [0, 1, 2, 3, 4], [1, 3, 5, 7, 9], [0.5, 0.5], bounds=bounds)
    assert fit.coef == pytest.approx(coef)
