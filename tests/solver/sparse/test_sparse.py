"""Sparse designs and fixed effects, and wide dense designs, which take the same route."""

import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.interpolate import BSpline
from support import assert_certified, highs_l1, highs_restricted, indicators, side_by_side, with_ones

import pyl1
from evidence.solver import campaign
from evidence.solver.campaign_large import claim_of
from evidence.solver.certificate import judge
from pyl1 import exact
from pyl1._solver import shapes
from pyl1._solver.linalg import dependence
from pyl1._solver.linalg import fortran as compiled_solver
from pyl1._solver.linalg.coordinates import Coordinates
from pyl1._solver.linalg.gram import sparse as sparse_gram
from pyl1._solver.sparse import driver, interior_steps, simplex

pytestmark = pytest.mark.filterwarnings("ignore::pyl1.RankWarning", "ignore::pyl1.NotCompiledWarning")


@pytest.fixture(autouse=True)
def _sparse_however_small():
    with campaign.without_shortcuts():
        yield


DRAW = np.random.default_rng(0)
ROWS, LEVELS = 4000, 400
FIRM = np.append(np.arange(LEVELS), DRAW.integers(LEVELS, size=ROWS - LEVELS))
YEAR, OTHER = DRAW.integers(12, size=ROWS), DRAW.integers(350, size=ROWS)
SLOPES, EFFECT, NOISE = DRAW.standard_normal((ROWS, 3)), DRAW.standard_normal(LEVELS)[FIRM], DRAW.standard_t(3, ROWS)
FIRMS, YEARS = indicators(FIRM), indicators(YEAR)
X, Y = side_by_side(SLOPES, FIRMS), SLOPES.sum(axis=1) + EFFECT + NOISE
SPLINES = BSpline.design_matrix(DRAW.random(ROWS), np.r_[0, 0, 0, np.linspace(0, 1, 700), 1, 1, 1], 3)
PLACE = np.arange(ROWS)

PROBLEMS = {
    "one factor": (X, Y),
    "even groups": (side_by_side(SLOPES, indicators(PLACE // 10)), Y),
    "a balanced panel": (side_by_side(indicators(PLACE // 10), indicators(PLACE % 10)), Y),
    "groups of one row": (side_by_side(SLOPES, indicators(np.minimum(PLACE, 3000))), Y),
    "crossed factors": (side_by_side(X, indicators(OTHER)), Y),
    "three factors": (side_by_side(X, YEARS, indicators(OTHER // 5)), Y),
    "a chain of factors": (side_by_side(indicators(PLACE // 4), indicators((PLACE + 2) // 4)), Y),
    "a slope for each group": (side_by_side(X, FIRMS.multiply(NOISE[::-1, None])), Y),
    "a trend in raw years for each group": (side_by_side(X, FIRMS.multiply(2000.0 + YEAR[:, None])), Y),
    "splines": (sparse.csr_array(SPLINES), Y),
    "counts": (side_by_side(SLOPES > 0, FIRMS, YEARS), np.floor(np.exp(Y / 3).clip(max=20))),
    "decimals": (side_by_side(SLOPES.round(1), FIRMS, YEARS), Y.round(1)),
    "mostly on a plane": (X, np.where(PLACE % 3, Y - NOISE, Y)),
    "perfect": (X, Y - NOISE),
    "all zero": (X, 0 * Y),
    "outliers": (X, np.where(PLACE % 500 == 499, 1e30, Y)),
    "a huge x": (side_by_side(np.where(PLACE == 900, 1e15, SLOPES[:, 0]), FIRMS), Y),
    "years and timestamps": (side_by_side(X, 2000.0 + YEAR, (2000.0 + YEAR) ** 2, 1.7e9 + OTHER), Y + 1e9),
    "units": (side_by_side(SLOPES * [1e-100, 1, 1e100], FIRMS * 1e-30), Y * 1e-50),
}


@pytest.mark.parametrize("name", PROBLEMS)
def test_a_sparse_fit_is_a_certified_vertex(no_last_resort, name):
    design, y = PROBLEMS[name]
    assert_certified(pyl1.fit(design, y), design, y)
    weights = np.random.default_rng(1).lognormal(0, 1, ROWS)
    assert_certified(pyl1.fit(design, y, tau=0.85, weights=weights), design, y, 0.85, weights)


def test_the_certificate_of_these_tests_can_fail():
    fit = pyl1.fit(X, Y)
    fit.coef[1] += 1e-7
    with pytest.raises(AssertionError):
        assert_certified(fit, X, Y)


def test_it_agrees_with_highs():
    design = side_by_side(X, YEARS)[:1500]
    assert pyl1.fit(design, Y[:1500]).objective == pytest.approx(highs_restricted(design, Y[:1500]), rel=1e-9)


@pytest.mark.parametrize("first", [7900, *(pytest.param(k, marks=pytest.mark.exhaustive) for k in (0, 100, 200, 300))])
def test_a_slice_of_the_campaign(first):
    assert campaign.complaints(range(first, first + 84), "sparse") == []


def test_the_campaign_can_fail(monkeypatch):
    monkeypatch.setattr(simplex.Simplex, "free_sides", lambda self: self.sides.astype(np.int8))
    assert any("unique is True" in text for text in campaign.complaints(range(24), "sparse"))


def test_without_the_fortran(monkeypatch, no_last_resort):
    monkeypatch.setattr(compiled_solver, "library", lambda: None)
    design, y = PROBLEMS["three factors"]
    assert_certified(pyl1.fit(design, y), design, y)
    assert campaign.complaints(range(3), "sparse") == []


def test_the_fortran_and_numpy_take_the_same_interior_step(fortran, monkeypatch):
    def after_a_step():
        draw = np.random.default_rng(0)
        steps = interior_steps.Steps(-np.ones(50), *draw.uniform(0.1, 1, (4, 50)))
        predicted = steps.predict(draw.standard_normal(50))
        steps.aim()
        return [*predicted, steps.advance(draw.standard_normal(50)), steps.gap, *steps.weights, *steps.target]

    compiled = after_a_step()
    monkeypatch.setattr(compiled_solver, "library", lambda: None)
    assert after_a_step() == pytest.approx(compiled, rel=1e-9)


def test_a_large_complement_goes_to_superlu(monkeypatch, no_last_resort):
    calls, real = [], sparse_gram.sparse_cholesky
    monkeypatch.setattr(sparse_gram, "sparse_cholesky", lambda *given: calls.append(1) or real(*given))
    design, y = PROBLEMS["a chain of factors"]
    assert_certified(pyl1.fit(design, y), design, y)
    assert calls


def test_the_simplex_method_finishes_from_a_poor_guess(monkeypatch, no_last_resort):
    real = driver.approach
    monkeypatch.setattr(driver, "approach", lambda normal, y, low, high, _: [next(real(normal, y, low, high, 10**9))])
    design, y = side_by_side(SLOPES, indicators(FIRM // 10), YEARS)[:600], Y[:600]
    fit = pyl1.fit(design, y)
    assert fit.iterations > 30
    assert_certified(fit, design, y)


def test_a_vertex_with_a_row_on_the_wrong_side_is_not_believed(monkeypatch):
    """The simplex method is given other data than the check, so its vertex is optimal only for those."""
    monkeypatch.setattr(driver, "_perturbed", lambda residuals, _: residuals + 0.3 * np.sin(np.arange(len(residuals))))
    design = side_by_side(SLOPES, indicators(PLACE // 4), indicators(np.minimum(PLACE, 1200) // 1))
    with pytest.raises(pyl1.ConvergenceError, match="too large to confirm an optimum"):
        pyl1.fit(design, Y)
    assert_certified(pyl1.fit(X[:300, :20], Y[:300]), X[:300, :20], Y[:300])  # a small one has another route


@pytest.mark.parametrize(
    ("blocks", "dropped"),
    [
        ([SLOPES, indicators(FIRM, 0), indicators(YEAR, 0)], [3 + LEVELS, 3 + LEVELS + 12]),
        ([EFFECT, FIRMS], [LEVELS]),
        ([FIRMS, EFFECT], [LEVELS]),
        ([indicators(FIRM // 200), FIRMS], [LEVELS]),
        ([FIRMS, sparse.csr_array((ROWS, 2)), FIRMS[:, [7]] * 3], [LEVELS, LEVELS + 1, LEVELS + 2]),
    ],
)
def test_the_last_of_dependent_columns_gets_zero(no_last_resort, blocks, dropped):
    design = side_by_side(*blocks)
    with pytest.warns(pyl1.RankWarning, match=", ".join(f"x{place}" for place in dropped) + "$"):
        fit = pyl1.fit(design, Y)
    assert (fit.rank, fit.unique) == (len(fit.coef) - len(dropped), False)
    assert not fit.coef[dropped].any()
    assert_certified(fit, design, Y)


def test_too_many_dependent_columns_are_refused(monkeypatch):
    monkeypatch.setattr(dependence, "MOST_DEPENDENT_CELLS", 1000)
    with pytest.raises(pyl1.InputError, match="depend on the others.*give a penalty"):
        pyl1.fit(side_by_side(FIRMS, FIRMS), Y)


def test_unique_on_tied_groups(no_last_resort):
    """A group's median is unique if its size is odd, or its two middle values tie."""
    groups = indicators(np.arange(2400) // 4)
    y = np.resize([1.0, 2, 2, 5], 2400)
    assert pyl1.fit(groups, y).unique
    y[1001] = 3
    assert not pyl1.fit(groups, y).unique
    assert pyl1.fit(indicators(np.arange(2400) // 3), Y[:2400]).unique


@pytest.mark.parametrize("form", [sparse.csc_matrix, sparse.coo_array, sparse.lil_matrix, sparse.dok_array])
def test_every_sparse_form_gives_the_dense_fit(form):
    dense, y = np.random.default_rng(0).poisson(0.2, (60, 8)), Y[:60]
    fit = pyl1.fit(form(dense), y, tau=0.37)
    assert fit.coef == pytest.approx(pyl1.fit(dense, y, tau=0.37).coef, rel=1e-12)
    assert fit.predict(form(dense)) == pytest.approx(fit.predict(dense))
    assert fit.exact().coef == exact.l1(form(dense), y, tau=0.37).coef
    assert pyl1.fit(form(dense), y, norm=np.inf).objective == pyl1.fit(dense, y, norm=np.inf).objective


def test_repeated_entries_are_added_and_the_callers_matrix_is_left_alone():
    repeated = sparse.csr_array(([1.0, 1, 4, 0, 6], [0, 0, 0, 0, 0], [0, 2, 3, 5]), shape=(3, 1))
    fit = pyl1.fit(repeated, [1, 2, 3], intercept=False)
    assert (fit.coef.tolist(), repeated.nnz) == ([0.5], 5)
    repeated.data[:] = 9
    assert fit.exact().coef == (0.5,)


def test_large_integers_are_kept_for_exact_work():
    big = sparse.csr_array(np.array([[2**60 + 1], [0], [2**60 + 1]]))
    assert pyl1.fit(big, [1, 0, 1]).exact().coef[1] * (2**60 + 1) == 1


def test_missing_values():
    design = X.copy()
    design[17, 1] = np.nan
    with pytest.raises(pyl1.InputError, match="X at row 17, column 1: NaN"):
        pyl1.fit(design, Y)
    fit = pyl1.fit(design, Y, missing="drop")
    assert np.flatnonzero(np.isnan(fit.residuals)).tolist() == [17]
    assert fit.objective == pytest.approx(pyl1.fit(X[PLACE != 17], Y[PLACE != 17]).objective, rel=1e-12)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: pyl1.fit(X, Y[1:]), "lengths differ"),
        (lambda: pyl1.fit(X * 1j, Y), "complex"),
        (lambda: pyl1.fit(sparse.csr_array((3, 10**6 + 1)), [1, 2, 3]), "past the limit of 1,000,000"),
        (lambda: pyl1.fit(np.zeros((3, 2001)), [1, 2, 3]), "past the limit of 2,000; a sparse or penalised"),
        (lambda: pyl1.fit(PROBLEMS["groups of one row"][0], Y, norm=2), "past the limit of 2,000 columns.*L2 fit"),
        (lambda: pyl1.fit(*PROBLEMS["groups of one row"]).exact(), "past the limit.*exact work"),
        (lambda: pyl1.fit(X, Y).predict(X[:, 1:]), "401 column"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(pyl1.InputError, match=cause):
        call()


def test_many_levels_are_never_dense():
    rows, levels = 30_000, 6000
    frame = pd.DataFrame({"x": np.resize(Y, rows), "firm": pd.Categorical(np.arange(rows) % levels)})
    frame["y"] = frame["x"] + np.random.default_rng(0).standard_normal(rows)
    tracemalloc.start()
    fits = pyl1.fit(frame[["x", "firm"]], frame["y"]), pyl1.fit_formula("y ~ x + firm", frame)
    for fit in fits:
        assert fit.predict(frame) == pytest.approx(fit.fitted, abs=1e-12)
        assert (fit.rank, fit.unique) == (levels + 1, True)
        assert 0 < fit.standard_errors()[1] < 0.02
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < rows * levels * 8 / 20
    assert "and 5,981 more" in repr(pickle.loads(pickle.dumps(fits[0])))


def wide(kind, rows=700, width=160):
    draw = np.random.default_rng(3)
    design, noise = draw.standard_normal((rows, width)), draw.standard_t(3, rows)
    if kind in ("integers", "dependent"):
        design, noise = draw.integers(0, 5, (rows, width)) * 1.0, draw.integers(-2, 3, rows)
    if kind == "dependent":
        design[:, 100:110] = design[:, :10] - design[:, 10:20]
    if kind == "correlated":
        design = 1e4 + design.cumsum(axis=1).cumsum(axis=1)
    if kind == "indicators":
        design = side_by_side(design[:, :3], indicators(np.arange(rows) % 150)).toarray()
    if kind == "more columns than rows":
        design, noise = design[:100], noise[:100]
    return design, design[:, :5].sum(axis=1) + noise * (kind != "perfect")


@pytest.mark.parametrize(
    "kind", ["continuous", "integers", "dependent", "correlated", "indicators", "perfect", "more columns than rows"]
)
def test_a_wide_fit_is_a_certified_vertex(no_last_resort, kind):
    design, y = wide(kind)
    for fit in pyl1.fit(design, y, tau=[0.5, 0.1]):
        assert fit._solution.decide_unique
        assert_certified(fit, design, y, fit.tau)
    assert fit.rank == {"dependent": 151, "more columns than rows": 100}.get(kind, len(fit.coef))


@pytest.mark.exhaustive
def test_the_interior_route_is_proved_in_exact_arithmetic(monkeypatch, no_last_resort):
    monkeypatch.setattr(shapes, "_MOST_NARROW_COLUMNS", 60)
    design, y = wide("integers", 200, 64)
    fit = pyl1.fit(design, y)
    verdict = judge(np.array(with_ones(design)), y, np.ones(len(y)), 0.5, claim_of(fit))
    assert (verdict.is_exact, verdict.unique) == (True, fit.unique)
    assert fit.objective == pytest.approx(highs_l1(with_ones(design), y), rel=1e-9)


@pytest.mark.parametrize("offset", [0, 1, 30])
def test_single_precision_hides_no_dependent_column(offset):
    design = np.random.default_rng(0).integers(1000, size=(20_000, 200)) + 1000.0 * offset
    design[:, 150] = design[:, 3] + design[:, 77]
    assert sorted(set(range(201)) - set(Coordinates(design, True).places.tolist())) == [151]


def test_rlsad_of_many_levels_is_each_groups_mean_within_its_medians():
    frame = pd.DataFrame({"g": pd.Categorical(np.arange(280) // 4)})
    assert pyl1.rlsad(frame, np.resize([0, 1, 5, 6], 280)).fitted == pytest.approx(np.full(280, 3))
