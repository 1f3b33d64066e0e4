"""Warm starts and recoded columns. Each must give the answer of the plain route, and must really be taken."""

import numpy as np
import pytest
from support import assert_certified, indicators, side_by_side

import pyl1
from evidence.solver import problems
from evidence.solver.campaign_large import claim_of, watching_routes
from evidence.solver.certificate import judge
from pyl1._base.matrices import with_ones
from pyl1._base.progress import listening
from pyl1._solver import many

pytestmark = [
    pytest.mark.filterwarnings("ignore::pyl1.RankWarning", "ignore::pyl1.InferenceWarning"),
    pytest.mark.usefixtures("fortran"),
]


def data(kind, rows):
    X, y = problems.problem(problems.Cell(rows, 4, "integers" if kind == "integers" else "continuous"))
    draw = np.random.default_rng(rows)
    year, level = draw.integers(1990, 2025, rows), draw.integers(4, size=rows)
    if kind == "a rare level":
        level[[5, rows // 3, rows // 2]] = 4
    X = {
        "a timestamp": np.column_stack([X, 1.7e9 + draw.integers(10**5, size=rows)]),
        "years": np.column_stack([year, X, year**2, year**3]),
        "every indicator": np.column_stack([np.eye(5)[level, :4], X]),
        "a rare level": np.column_stack([np.eye(5)[level], X]),
        "indicators alone": np.eye(4)[np.arange(rows) % 4, 1:],
    }.get(kind, X)
    return X, y + 1e9 * (kind == "an offset in y")


@pytest.fixture
def cold_starts(monkeypatch):
    calls, real = [], many.solve_dense
    monkeypatch.setattr(many, "solve_dense", lambda program: calls.append(1) or real(program))
    return calls


@pytest.mark.parametrize("rows", [300, 6000, 40_000])
@pytest.mark.parametrize("kind", ["continuous", "integers", "a timestamp", "every indicator", "indicators alone"])
def test_several_taus_are_the_fits_of_each_alone(cold_starts, kind, rows):
    (X, y), taus = data(kind, rows), [0.52, 0.5, 0.51, 0.49, 0.5, 0.97, 0.53]
    for fit, tau in zip(pyl1.fit(X, y, tau=taus), taus, strict=True):
        alone = pyl1.fit(X, y, tau=tau)
        assert (fit.tau, fit.rank, fit.unique) == (tau, alone.rank, alone.unique)
        assert fit.coef == pytest.approx(alone.coef, rel=1e-9, abs=1e-12)
        assert_certified(fit, X, y, tau)
    if kind in ("continuous", "a timestamp") and rows > 300:
        assert len(cold_starts) <= 3


def test_several_taus_of_tied_fixed_effects_are_the_fits_of_each_alone():
    X, y = data("continuous", 1000)
    design = side_by_side(X, indicators(np.arange(1000) // 10))
    for fit in pyl1.fit(design, y, tau=[0.5, 0.2, 0.8]):
        assert not fit.unique
        assert fit.coef.tolist() == pyl1.fit(design, y, tau=fit.tau).coef.tolist()


def test_nid_starts_warm(cold_starts):
    pyl1.fit(*data("continuous", 40_000)).standard_errors("nid")
    assert not cold_starts


@pytest.mark.parametrize("rows", [60, 6000])
@pytest.mark.parametrize("kind", ["continuous", "integers", "years", "every indicator", "indicators alone"])
def test_resamples_are_the_fits_of_their_rows(kind, rows):
    X, y = data(kind, rows)
    samples = pyl1.fit(X, y).bootstrap(6, seed=2).samples
    for run, coef in enumerate(samples):
        drawn = np.random.default_rng([2, run]).integers(rows, size=rows)
        assert coef == pytest.approx(pyl1.fit(X[drawn], y[drawn]).coef, rel=1e-9, abs=1e-12)
    assert len(samples) == 6


def test_a_resample_of_one_tiny_group_counts_as_failed():
    X, y = data("continuous", 6000)
    resampled = pyl1.fit(X, y).bootstrap(20, groups=np.arange(6000) == 77)
    assert (
        resampled.failed
        == sum(np.random.default_rng([0, run]).integers(2, size=2).tolist() == [1, 1] for run in range(20))
        > 0
    )


def test_resamples_start_warm(monkeypatch):
    fit, calls, real = pyl1.fit(*data("continuous", 6000)), [], pyl1._solver.solve_l1
    monkeypatch.setattr(pyl1._solver, "solve_l1", lambda program: calls.append(1) or real(program))
    fit.bootstrap(40)
    assert len(calls) <= 3  # one is of the sorted rows, for the doubts


def test_weighted_resamples_of_fixed_effects_are_the_same_for_any_workers():
    X, y = data("continuous", 3000)
    fit = pyl1.fit(side_by_side(X, indicators(np.arange(3000) % 300)), y)
    one, two = (fit.bootstrap(8, kind="weights", jobs=jobs).samples for jobs in (1, 2))
    assert np.array_equal(one, two)
    assert 0.01 < one[:, 1].std() < 0.08


@pytest.mark.parametrize("rows", [4000, 60_000])
@pytest.mark.parametrize("kind", ["a timestamp", "years", "every indicator", "a rare level", "an offset in y"])
def test_ill_scaled_data_are_recoded_and_proved(kind, rows):
    X, y = data(kind, rows)
    with watching_routes() as routes:
        fit = pyl1.fit(np.asfortranarray(X) if rows == 4000 else X, y, tau=0.3)
    assert routes & {"recoded", "refined", "rationals"} == {"recoded"}
    judge(with_ones(X, True), y, np.ones(rows), 0.3, claim_of(fit))
    assert fit.rank == len(fit.coef) - (kind in ("every indicator", "a rare level"))


def test_a_column_that_is_dependent_in_all_rows_but_one_is_kept():
    X, y = data("every indicator", 60_000)
    X[31_337, :4] = 0
    fit = pyl1.fit(X, y)
    assert (fit.rank, fit.residuals[31_337]) == (8, 0)


def test_long_fits_report_their_progress():
    X, y = data("continuous", 3000)
    told = []
    with listening(lambda done, total: told.append(done / total)):
        pyl1.fit(side_by_side(X, indicators(np.arange(3000) % 300)), y, tau=[0.3, 0.6])
    assert len(set(told)) > 10
    assert told[0] < 0.2 and 0.5 in told and told[-1] == 1
