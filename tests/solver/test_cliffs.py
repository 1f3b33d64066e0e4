"""Problems that were once slow. The tests look at the route, and the benchmark at the time."""

import math
import warnings

import numpy as np
import pytest
from numpy.polynomial import chebyshev
from scipy.sparse import csr_array

import pyl1
from evidence.solver import cliffs
from evidence.solver.fallbacks import watching
from pyl1 import exact
from pyl1._base import progress
from pyl1._solver import Program, rationals, solve
from pyl1._solver.linalg import coordinates
from pyl1._solver.sparse import constraints

pytestmark = [pytest.mark.filterwarnings("ignore::pyl1.RankWarning"), pytest.mark.usefixtures("fortran")]
POINTS = np.cos(np.pi * np.arange(1201) / 1200)
HUGE_ROW = [[1, 2], [2, 1], [3, 3], [4, 1], [0, 2], [1e30, 1e30]], [1, 3, 2, 5, 4, 6]


@pytest.mark.parametrize(
    ("y", "degree", "least"),
    [  # The minima are those of HiGHS.
        (np.cos(4 * (POINTS + 1)) ** 2 + np.sin(45 * (POINTS + 1) ** 2), 100, 0.983477941021),
        (np.cos(4 * (POINTS + 1)) ** 2 + np.sin(45 * (POINTS + 1) ** 2), 80, 0.996252247976),
        (np.abs(POINTS), 60, 0.00466151319827),
    ],
)
def test_a_best_polynomial_needs_no_fallback_and_equioscillates(y, degree, least):
    X = chebyshev.chebvander(POINTS, degree)[:, 1:]
    with watching() as reached:
        fit = pyl1.fit(X, y, norm=math.inf)
    assert reached == set() and fit.objective == pytest.approx(least, rel=1e-10)
    residuals = y - fit.predict(X)
    signs = np.sign(residuals[np.abs(residuals) > (1 - 1e-9) * np.abs(residuals).max()])
    assert np.count_nonzero(np.diff(signs)) >= degree + 1


def test_a_filter_with_more_taps_than_doubles_can_use_stays_in_doubles():
    """With 61 taps HiGHS is already within 1e-8 of the ideal response, and more can only do better."""
    frequencies = np.append(np.linspace(0, 0.15, 400), np.linspace(0.3, 0.5, 600))
    X, y = np.cos(2 * np.pi * np.outer(frequencies, range(81))), 1.0 * (frequencies < 0.2)
    with warnings.catch_warnings(action="error", category=pyl1.SlowFitWarning):
        fit = pyl1.fit(X, y, intercept=False, norm=math.inf)
    assert np.abs(y - X @ fit.coef).max() < 1e-8


def test_a_wide_fit_that_is_perfect_but_for_rounding_is_unique_at_once():
    with warnings.catch_warnings(action="error", category=pyl1.SlowFitWarning):
        assert pyl1.fit(chebyshev.chebvander(POINTS, 100)[:, 1:], np.exp(POINTS), norm=math.inf).unique


def test_exact_work_on_many_columns_is_announced_before_it_starts():
    X = np.random.default_rng(0).normal(size=(200, 80))
    with warnings.catch_warnings(action="error", category=pyl1.SlowFitWarning), pytest.raises(pyl1.SlowFitWarning):
        rationals.solve_minimax(Program(X, True, X[:, 0]))


def test_a_rare_column_is_in_the_first_rows_of_a_minimax_fit():
    x, y = np.random.default_rng(0).normal(size=(2, 3000))
    X = np.column_stack([x, np.arange(3000) == np.argmin(np.abs(y))])
    with watching() as reached:
        objective = pyl1.fit(X, y, norm=math.inf).objective
    assert reached == set() and objective == pytest.approx(float(pyl1.exact.minimax(X, y).objective), rel=1e-12)


def test_a_narrow_sparse_matrix_gives_the_bits_of_the_dense_one():
    random = np.random.default_rng(0)
    X, y = np.eye(9)[random.integers(9, size=200), 1:], random.integers(5, size=200)
    for options in ({}, {"penalty": 0.5}):
        assert np.array_equal(pyl1.fit(csr_array(X), y, **options).coef, pyl1.fit(X, y, **options).coef)


@pytest.mark.parametrize("options", [{"penalty": 3}, {"bounds": (0, 0.5)}, {"constraints": ([[0, 1, 1]], 1, 1)}])
def test_a_small_restricted_fit_takes_one_call_of_the_fortran(monkeypatch, options):
    monkeypatch.delattr(constraints, "solve_finite")
    random = np.random.default_rng(0)
    X, y = random.normal(size=(41, 2)), random.normal(size=41) + 1
    fit, best = pyl1.fit(X, y, tau=0.25, **options), pyl1.exact.l1(X, y, tau=0.25, **options)
    assert fit.coef == pytest.approx(np.array(best.coef, dtype=float), rel=1e-13)
    assert fit.dual == pytest.approx(np.array(best.dual, dtype=float), abs=1e-12)


@pytest.mark.parametrize("options", [{}, {"norm": math.inf}, {"penalty": 0.125}])
def test_slow_exact_work_says_so_once_and_shows_progress(monkeypatch, options):
    with warnings.catch_warnings(action="error", category=pyl1.SlowFitWarning):
        pyl1.fit(*HUGE_ROW, **options)
    monkeypatch.setattr(progress, "SECONDS_UNANNOUNCED", -1)
    told = []
    with progress.listening(lambda done, total: told.append(done / total)), pytest.warns(pyl1.SlowFitWarning) as caught:
        pyl1.fit(*HUGE_ROW, **options)
    assert [one.filename for one in caught if one.category is pyl1.SlowFitWarning] == [__file__]
    assert 0 <= told[-2] < told[-1] == 1


def test_the_search_draws_every_trait_and_judges_an_answer():
    drawn = [cliffs.problem(seed) for seed in range(150)]
    assert {pair for one in drawn for pair in one.traits.items()} == {
        (name, value) for name, values in cliffs.TRAITS.items() for value in values
    }
    for task in (one for one in drawn if len(one.y) < 200):
        fit = pyl1.fit(task.X, task.y, **task.options)
        scale = task.objective(np.zeros(len(fit.coef)))
        assert task.objective(fit.coef) == pytest.approx(fit.objective, rel=1e-6, abs=1e-9 * scale)
        assert task.violation(fit.coef) < 1e-9 * (1 + np.abs(fit.coef).max())
    boxed = next(one for one in drawn if one.traits["limits"] == "box")
    assert boxed.violation(np.full(boxed.X.shape[1] + 1, 3.0)) == 2


def near_copies(rows, columns, seed):
    draw = np.random.default_rng(seed)
    noise = draw.standard_normal((rows, columns))
    return noise[:, :1] + 1e-4 * noise, np.round(3 * noise[:, 1] + draw.standard_t(2, rows))


@pytest.mark.parametrize("seed", range(3))
def test_many_near_copies_of_a_column_are_orthogonalised_at_once(monkeypatch, seed):
    monkeypatch.delattr(coordinates.Coordinates, "_by_gram_schmidt")
    X, y = near_copies(30, 12, seed)
    assert np.linalg.cond(coordinates.Coordinates(X, True).Z.dense) < 100
    program = Program(X, True, y, None)
    assert solve.sparse_solver(program).solve(program).objective == pytest.approx(exact.l1(X, y).objective, rel=1e-10)


def test_a_dependent_column_that_the_gram_matrix_hides_is_still_found(monkeypatch):
    X, _ = near_copies(30, 12, 0)
    X[:, -1] = X[:, -2]
    factorise = coordinates._inverse_root

    def with_rounding_error(gram, lengths, limit):
        is_for_all = limit == coordinates._WORST_GROWTH_FOR_CHOLESKY
        return factorise(gram + 1e-9 * is_for_all * np.diag(lengths**2), lengths, limit)

    monkeypatch.setattr(coordinates, "_inverse_root", with_rounding_error)
    assert sorted(coordinates.Coordinates(X, True).places) == list(range(12))
