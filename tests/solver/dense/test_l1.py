import json
import warnings
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest
from support import highs_l1, require, shared, with_ones

import pyl1
from evidence.solver import campaign, problems
from pyl1 import exact, golden
from pyl1._base import compiled
from pyl1._solver import Program, rationals, solve_if_bounded
from pyl1._solver.dense import preprocessing
from pyl1._solver.linalg import fortran as compiled_solver

pytestmark = pytest.mark.filterwarnings("ignore::pyl1.RankWarning", "ignore::pyl1.NotCompiledWarning")


@pytest.fixture(params=["fastest", "baseline", "highs"])
def any_build(request, monkeypatch):
    if request.param != "fastest":
        module = require(compiled.extension("solver"), "the compiled solver") if request.param == "baseline" else None
        monkeypatch.setattr(compiled_solver, "library", lambda: module)


@pytest.fixture
def no_rationals(monkeypatch, fortran):
    monkeypatch.setattr(rationals, "solve_quantile", None)


def assert_proved(fit, X, y, weights=1.0, tau=0.5):
    """Weak duality, in NumPy: a feasible dual whose value is the objective at coef leaves no room for a better fit."""
    design, dual = np.column_stack([np.ones(len(y)), X]), fit.dual
    residuals = y - design @ fit.coef
    assert ((2 * tau - 2) * weights <= dual).all() and (dual <= 2 * tau * weights).all()
    assert (np.abs(dual @ design) <= 1e-11 * (np.abs(dual) @ np.abs(design))).all()
    objective = np.sum(2 * weights * residuals * (tau - (residuals < 0)))
    assert [fit.objective, dual @ residuals] == pytest.approx([objective] * 2, rel=1e-10, abs=1e-9)
    assert np.allclose(fit.residuals, residuals, rtol=1e-9, atol=1e-7)


def without_last_bits(column):
    """Numbers within 16 roundings of a whole number become that number. Zero's roundings are those of its column."""
    unit = min(1, max(map(abs, column)))
    return [round(v) if abs(v - round(v)) <= 16 * np.finfo(float).eps * max(abs(v), unit) else v for v in column]


def test_every_golden_vector():
    for vector in golden.load():
        design, y = vector.regression()
        fit, best = pyl1.fit(design, y, intercept=False), vector.optimum
        assert fit.objective == pytest.approx(best.objective, rel=1e-9, abs=1e-11 * max(map(abs, y))), vector.id
        if "large" not in vector.tags:  # those take seconds in rationals
            proved = fit.exact()
            assert (proved.unique, proved.objective) == (best.unique, best.objective), vector.id
        if fit.unique != best.unique:
            # Ties count to within rounding, and some vectors miss one by a last bit, to catch a port's precision.
            columns = [without_last_bits(column) for column in zip(*design, strict=True)]
            meant = exact.l1(list(zip(*columns, strict=True)), without_last_bits(y), intercept=False)
            assert fit.unique == meant.unique, vector.id


def test_the_hard_cases(any_build):
    for case in json.loads(shared("data/hard_fits.json").read_text())["cases"]:
        X, y = (np.array(case[name], dtype=case.get("dtype", float)) for name in "Xy")
        options = {name: case[name] for name in ("intercept", "tau", "weights", "norm") if name in case}
        if case.get("refused"):
            with pytest.raises(ValueError, match="tau|NaN|zero"):
                pyl1.fit(X, y, **options)
        else:
            fit, minimum = pyl1.fit(X, y, **options), Fraction(case["objective"])
            assert fit.objective == pytest.approx(minimum, rel=1e-12, abs=0), case["kind"]
            assert fit.exact().objective == minimum


@pytest.mark.parametrize("first", [0, 300])
def test_a_slice_of_the_campaign(first):
    assert campaign.complaints(range(first, first + 300)) == []


def test_the_campaign_on_every_build(any_build):
    assert campaign.complaints(range(600, 696)) == []


def test_the_campaign_can_fail(monkeypatch):
    real = pyl1.fit
    monkeypatch.setattr(pyl1, "fit", lambda X, y, **options: real(X, y, **options | {"tau": 0.3}))
    assert len(campaign.complaints(range(12))) > 6


@pytest.mark.parametrize("kind", ["continuous", "integers", "flat", "sorted", "heavy x"])
@pytest.mark.parametrize(("n", "m"), [(3000, 6), (2000, 30), (60_000, 2), (150_000, 5)])
def test_larger_problems_are_proved(no_rationals, n, m, kind):
    X, y = problems.problem(problems.Cell(n, m, kind))
    assert_proved(pyl1.fit(X, y), X, y)
    weights = np.random.default_rng(1).integers(0, 4, n) * 1.0
    for tau in (0.002, 0.7):
        assert_proved(pyl1.fit(X, y, tau=tau, weights=weights), X, y, weights, tau)


def awkward(name, n=80_000):
    draw = np.random.default_rng(5)
    X = draw.standard_normal((n, 3))
    noise = draw.standard_normal(n)
    if name == "rare dummies":
        X[:, 1:] = 0
        X[[5, 77, 4001], 1] = X[[9, 60_001], 2] = 1
    if name == "dependent":
        X[:, 2] = X[:, 0] - 2 * X[:, 1]
    if name == "periodic":
        X, noise = np.arange(n)[:, None] % [2, 7, 4099] * 1.0, np.arange(n) % 3 - 1.0
    noise *= {"perfect": 0, "mostly on a plane": draw.random(n) < 0.1, "two regimes": 1 + 1e3 * (X[:, 0] > 1)}.get(
        name, 1
    )
    return X, noise * 0 if name == "all zero" else X @ [1, 2, 3] + noise


@pytest.mark.parametrize(
    "name", ["rare dummies", "dependent", "periodic", "perfect", "mostly on a plane", "two regimes", "all zero"]
)
def test_large_awkward_problems_are_proved(no_rationals, name):
    X, y = awkward(name)
    assert_proved(pyl1.fit(X, y), X, y)


def test_a_band_that_is_too_narrow_is_repaired(no_rationals, monkeypatch):
    X, y = problems.problem(problems.Cell(100_000, 4, "continuous"))
    width = preprocessing.Band.width
    for factor in (0.45, 0.02):
        monkeypatch.setattr(preprocessing.Band, "width", lambda fit, share, factor=factor: factor * width(fit, share))
        assert_proved(pyl1.fit(X, y), X, y)


def test_units_change_nothing(no_rationals):
    X, y = problems.problem(problems.Cell(400, 5, "continuous"))
    plain, units = pyl1.fit(X, y), np.array([1e-10, 1e10, 1e-200, 1e200])
    assert plain.objective == pytest.approx(highs_l1(with_ones(X), y), rel=1e-9)
    for y_unit in (1e-100, 1e100):
        scaled = pyl1.fit(X * units, y * y_unit)
        assert scaled.basis == plain.basis
        assert scaled.coef * [1, *units] / y_unit == pytest.approx(plain.coef, rel=1e-12)


@pytest.mark.parametrize("degree", [2, 3, 5])
def test_raw_year_polynomials(no_rationals, degree):
    year = np.arange(1900.0, 2021)
    X, y = year[:, None] ** np.arange(1, degree + 1), np.round(np.sin(year / 17) * 10 + np.cos(year * 7), 2)
    fit, best = pyl1.fit(X, y), exact.l1(X, y)
    assert fit.rank == degree + 1
    assert [fit.objective, *fit.coef] == pytest.approx([best.objective, *best.coef], rel=1e-11)


def test_a_huge_outlier_only_counts_by_its_sign():
    X, y = problems.problem(problems.Cell(300, 3, "continuous"))
    fits = [pyl1.fit(X, np.where(np.arange(300) % 50, y, size)) for size in (1e3, 1e300)]
    assert fits[0].basis == fits[1].basis
    assert fits[0].fitted == pytest.approx(fits[1].fitted, rel=1e-13)


def test_weights_too_far_apart_for_doubles_are_still_right():
    X, y, weights = [0, 0, 0, 0, 1, 1, 1], [1, 2, 3, 4, 5, 7, 19], [1e30] * 4 + [1, 1, 3]
    assert pyl1.fit(X, y, weights=weights).predict([1]) == pytest.approx([19])


@pytest.mark.parametrize("n", [200, 300_000])
def test_any_layout_type_and_thread_gives_the_same_bits(n, monkeypatch, fortran):
    X, y = problems.problem(problems.Cell(n, 4, "integers"))
    wide = np.repeat(np.column_stack([X, y]), 2, axis=1)
    X.flags.writeable = y.flags.writeable = False
    forms = [(X, y), (np.asfortranarray(X), y), (wide[:, :6:2], wide[:, 6]), (X[::-1].copy()[::-1], y)]
    forms += [(X.astype(kind), y.astype(kind)) for kind in (np.int8, np.float32, ">f8")]
    with ThreadPoolExecutor(4) as pool:
        fits = list(pool.map(lambda pair: pyl1.fit(*pair), forms))
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    fits.append(pyl1.fit(X, y))
    assert len({(fit.coef.tobytes(), fit.dual.tobytes(), fit.objective) for fit in fits}) == 1


def test_without_the_compiled_solver_it_warns_once(monkeypatch):
    monkeypatch.setattr(compiled_solver, "library", lambda: None)
    monkeypatch.setattr(rationals, "solve_quantile", None)
    compiled.warn_once_of_substitute.cache_clear()
    X, y = problems.problem(problems.Cell(500, 4, "continuous"))
    with warnings.catch_warnings(record=True, action="always") as caught:
        for _ in range(2):
            assert_proved(pyl1.fit(X, y), X, y)
    assert ["HiGHS" in str(warning.message) for warning in caught] == [True]


def test_a_program_that_is_only_just_bounded_is_not_called_unbounded(any_build):
    """The linear term cancels the rows' slopes once the fit is above them all. Any such line reaches sum(-y) = 7."""
    X, y = np.array([[2.0], [-2], [-2], [2]]), np.array([-3.0, 0, -3, -1])
    vertex = solve_if_bounded(Program(X, True, y, linear_term=np.array([4.0, 0])))
    assert vertex.objective - 4 * vertex.coef[0] == pytest.approx(7)
    assert solve_if_bounded(Program(X, True, y, linear_term=np.array([4.001, 0]))) is None
