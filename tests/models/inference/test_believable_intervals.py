"""An interval covers, or says why not."""

import math
import warnings
from statistics import NormalDist

import numpy as np
import pandas as pd
import polars as pl
import pytest
from statsmodels.datasets import engel
from statsmodels.formula.api import quantreg

import pyl1
from evidence import coverage_study
from pyl1 import InferenceWarning
from pyl1._models.estimators import LeastPower
from pyl1._models.inference import methods
from pyl1._models.inference.doubt import Doubt

pytestmark = pytest.mark.filterwarnings("ignore::pyl1.NotCompiledWarning", "error::pyl1.InferenceWarning")
ENGEL = engel.load().data
BY_WEIGHTS = "bootstrap", {"kind": "weights", "runs": 80}


def fit_of(kind, n, tau=0.5, seed=0):
    X, y, weights, groups = coverage_study.draw(kind, n, np.random.default_rng(seed))
    return pyl1.fit(X, y, weights=weights, tau=tau), groups


def cells(keys, samples=200):
    return {key: coverage_study.study(*key, samples, np.array(truth)) for *key, truth in keys for key in [tuple(key)]}


EXTREME = [1 + NormalDist().inv_cdf(0.99), 1]
SLICE = [
    ("normal", 200, 0.5, "default", [1, 1]),
    ("weighted", 200, 0.5, "iid", [1, 1]),
    ("normal", 100, 0.99, "nid", EXTREME),
    ("normal", 100, 0.99, "rank, not interpolated", EXTREME),
    ("spread grows outward", 200, 0.5, "nid", [1, 1]),
    ("clustered", 200, 0.5, "cluster", [1, 1]),
]


def test_a_slice_of_the_study(fortran):
    assert coverage_study.faults(cells(SLICE)) == []


@pytest.mark.parametrize(("rare_rows", "tau", "finite"), [(4, 0.5, [0, 0]), (6, 0.5, [1, 1]), (1, 0.8, [0, 0])])
def test_a_rare_category_has_a_finite_limit_only_where_its_rows_can_give_one(rare_rows, tau, finite):
    """The range of k rows misses their median with the chance 2 / 2^k: 12.5% for four, and 3% for six."""
    X, y, *_ = coverage_study.draw("rare category", 200, np.random.default_rng(0), rare_rows)
    limits = pyl1.fit(X, y, tau=tau).conf_int(0.95, "rank", interpolate=False)
    assert np.isfinite(limits).tolist() == [[1, 1], [1, 1], finite]


@pytest.mark.parametrize(("first", "settled", "count"), [(0.91, 0.89, 1), (0.89, 0.91, 0), (0.8, 0.95, 1)])
def test_more_samples_decide_a_close_cell_either_way_and_excuse_no_clear_miss(monkeypatch, first, settled, count):
    key, shares = ("skewed", 200, 0.5, "nid"), {100: first, 500: settled}
    monkeypatch.setattr(coverage_study, "study", lambda *call: coverage_study.Cell(0, 0, honest=shares[call[4]]))
    assert len(coverage_study.faults({key: coverage_study.settle(*key, 100, None)})) == count


@pytest.mark.parametrize("doubt", [None, "crying wolf"])
def test_the_study_can_fail(monkeypatch, doubt, fortran):
    monkeypatch.setattr(methods.Sandwich, "signs", lambda *_: [doubt and Doubt(doubt)])
    key = ("normal", 200, 0.5, "nid", [1, 1]) if doubt else SLICE[1]
    assert len(coverage_study.faults(cells([key], samples=30))) == 1


@pytest.mark.parametrize(
    ("kind", "n", "tau", "method", "cause", "advice"),
    [
        ("weighted", 300, 0.5, "iid", "weights are unequal", BY_WEIGHTS),
        (
            "normal",
            100,
            0.99,
            "kernel",
            "too few rows lie beyond the fit, about 1 of 100",
            ("rank", {"interpolate": False}),
        ),
        ("rare category", 300, 0.5, "nid", "for x2: too few", ("rank", {"interpolate": False})),
        ("coarse", 300, 0.5, "bootstrap", "too coarse", ("rank", {})),
        ("spread grows along x", 300, 0.5, "rank", "changes with the predictors", BY_WEIGHTS),
        ("spread grows outward", 300, 0.5, "nid", "grows far from", BY_WEIGHTS),
        ("skewed", 200, 0.9, "kernel", "too heavy|too few", BY_WEIGHTS),
    ],
)
def test_a_doubt_names_its_cause_and_a_method_that_has_none(kind, n, tau, method, cause, advice):
    fit = fit_of(kind, n, tau)[0]
    with pytest.warns(InferenceWarning, match=f"({cause}).*use method '{advice[0]}'"):
        fit.conf_int(0.95, method, **({"runs": 80} if method == "bootstrap" else {}))
    assert not np.isnan(fit.conf_int(0.95, advice[0], **advice[1])).any()


def test_weights_that_even_out_the_spread_raise_no_doubt():
    random = np.random.default_rng(0)
    x, weights = random.normal(size=500), random.uniform(0.2, 3, 500)
    assert pyl1.fit(x, x + random.normal(size=500) / weights, weights=weights).standard_errors("iid").min() > 0


def test_groups_that_are_not_given_or_too_few():
    fit, groups = fit_of("clustered", 2000)
    with pytest.warns(InferenceWarning, match="neighbouring rows.*'cluster'"):
        fit.standard_errors("nid")
    with pytest.warns(InferenceWarning, match="4 groups are too few"):
        fit.standard_errors(groups=groups % 4)
    random = np.random.default_rng(0)
    x, shocks = random.normal(size=(2, 40))[:, random.integers(40, size=800)]
    with pytest.warns(InferenceWarning, match="share a value of x1"):
        pyl1.fit(x, x + shocks + random.normal(size=800)).standard_errors("kernel")


def test_a_summary_always_has_a_way():
    i = np.arange(60)
    with pytest.warns(InferenceWarning, match="for x2, x3: too few"):
        errors = pyl1.fit(np.column_stack([i, i == 10, i == 40]), i + (i * i * 7 % 23) / 4).table()["standard_error"]
    assert errors[1] == pytest.approx(0.021, abs=0.002)
    with pytest.warns(InferenceWarning, match="every row lies on the fit"):
        assert "nan" in pyl1.fit(i, 0.1 * i).summary(runs=80)


@pytest.mark.parametrize("unit", [1, 10])
def test_rounding_is_never_an_error(unit):
    y = unit * np.array([1, 1.7, 5, 3.1, 3.8, 4.5, 2, 5.9, 6.6])
    with pytest.raises(pyl1.InputError, match="too many residuals tie"):
        pyl1.fit(range(1, 10), y).standard_errors("kernel")
    group = np.repeat([0, 1], 100)
    coarse = pyl1.fit(group, unit / 10 * (np.tile(np.repeat([2, 3, 4], [15, 70, 15]), 2) + group))
    with pytest.warns(InferenceWarning, match="y is too coarse"):
        table = coarse.table("bootstrap", runs=80)
    assert np.isnan([table["standard_error"], table["t"], table["p_value"]]).all()


@pytest.mark.filterwarnings("ignore::pyl1.InferenceWarning")
@pytest.mark.parametrize("method", ["iid", "nid", "kernel", "cluster", "rank", "bootstrap"])
def test_the_order_of_the_rows_and_the_groups_labels_change_nothing(method):
    random = np.random.default_rng(5)
    X, groups = random.integers(0, 6, (120, 2)), random.integers(30, size=120)
    y, found = X.sum(axis=1) + random.integers(-9, 10, 120) / 2, []
    for _ in range(4):
        order = random.permutation(120)
        fit = pyl1.fit(X[order], y[order])
        options = {"groups": random.permutation(30)[groups[order]]} if method == "cluster" else {}
        options |= {"kind": "weights", "runs": 80} if method == "bootstrap" else {}
        found.append(fit.conf_int(0.9, method) if method == "rank" else fit.standard_errors(method, **options))
    assert all(np.array_equal(found[0], other) for other in found)


def test_clustered_errors_are_those_of_the_published_formula():
    tau, (X, y, _, groups) = 0.3, coverage_study.draw("clustered", 400, np.random.default_rng(1))
    fit, design = pyl1.fit(X, y, tau=tau), np.column_stack([np.ones(400), X])
    u, z = fit.residuals, NormalDist().inv_cdf
    h = 400 ** (-1 / 3) * z(0.975) ** (2 / 3) * (1.5 * NormalDist().pdf(z(tau)) ** 2 / (2 * z(tau) ** 2 + 1)) ** (1 / 3)
    c = np.median(np.abs(u - np.median(u))) * (z(tau + h) - z(tau - h))
    sums = np.array([(tau - (u < 0))[groups == g] @ design[groups == g] for g in range(80)])
    bread = np.linalg.inv(design[np.abs(u) <= c].T @ design[np.abs(u) <= c] / (2 * c))
    labels = pl.Series([f"town {g}" for g in groups])
    assert fit.covariance("cluster", groups=labels) == pytest.approx(bread @ sums.T @ sums @ bread, rel=1e-9)
    assert np.array_equal(fit.standard_errors(groups=groups), fit.standard_errors("cluster", groups=labels))


@pytest.mark.parametrize("kind", ["rows", "weights"])
def test_a_bootstrap_by_groups_sees_through_copies_of_each_row(kind):
    y = np.random.default_rng(0).standard_normal(50)
    resampled = pyl1.fit(None, np.repeat(y, 4), norm=2).bootstrap(600, kind=kind, groups=np.repeat(range(50), 4))
    assert resampled.variances == pytest.approx([y.var() / 50], rel=0.2)


@pytest.mark.filterwarnings("ignore::pyl1.InferenceWarning")
def test_random_weights_never_lose_a_rare_category():
    fit = fit_of("rare category", 50)[0]
    assert (fit.bootstrap(300).failed > 0, fit.bootstrap(300, kind="weights").failed) == (True, 0)


def test_a_resample_that_does_not_converge_is_counted(monkeypatch):
    fit, solve, calls = pyl1.fit(ENGEL["income"], ENGEL["foodexp"], norm=1.5), LeastPower.solve, iter(range(99))

    def fail_every_fourth(self, program):
        if next(calls) in range(0, 20, 4):
            raise pyl1.ConvergenceError
        return solve(self, program)

    monkeypatch.setattr(LeastPower, "solve", fail_every_fourth)
    assert fit.bootstrap(20).failed == 5


def test_the_covariance_the_band_and_the_table_agree():
    fit = pyl1.fit_formula("foodexp ~ income", ENGEL)
    shifted = pyl1.fit(ENGEL["income"] - 1000, ENGEL["foodexp"])  # its intercept is the fit at 1,000
    assert np.sqrt(fit.covariance("kernel").diagonal()) == pytest.approx(fit.standard_errors("kernel"))
    for method, options in (("nid", {}), ("rank", {}), ("bootstrap", {"runs": 80})):
        with warnings.catch_warnings(action="ignore", category=InferenceWarning):
            band = fit.conf_band({"income": [1000, None]}, 0.9, method, **options)
            assert band[0] == pytest.approx(shifted.conf_int(0.9, method, **options)[0])
        assert np.isnan(band[1]).all()
    for frame in (pd.DataFrame(fit.table()), pl.DataFrame(fit.table())):
        assert (list(frame["term"]), list(frame["upper"])) == (fit.names, fit.conf_int()[:, 1].tolist())


def test_pseudo_r2():
    for tau in (0.3, 0.5):
        expected = quantreg("foodexp ~ income", ENGEL).fit(tau).prsquared  # it interpolates its constant
        assert pyl1.fit(ENGEL["income"], ENGEL["foodexp"], tau=tau).pseudo_r2 == pytest.approx(expected, abs=1e-4)
    correlation = np.corrcoef(ENGEL["income"], ENGEL["foodexp"])[0, 1]
    assert pyl1.fit(ENGEL["income"], ENGEL["foodexp"], norm=2).pseudo_r2 == pytest.approx(correlation**2)
    assert math.isnan(pyl1.fit([1, 2, 3], [5, 5, 5]).pseudo_r2)


def test_fits_that_cross_without_an_intercept_are_not_used():
    X, y, *_ = coverage_study.draw("no intercept", 120, np.random.default_rng(0))
    fit = pyl1.fit(X, y, intercept=False)
    with pytest.warns(InferenceWarning, match="cross or meet in"):
        fit.conf_int(0.95, "nid")
    table = fit.table(runs=200)
    # The asymptotic error of a median regression with standard normal errors.
    assert table["standard_error"] == pytest.approx(math.sqrt(math.pi / 2 / np.sum(X**2)), rel=0.5)


@pytest.mark.parametrize("method", ["iid", "rank"])
def test_a_quantile_without_its_intercept_is_in_doubt(method):
    X, y, *_ = coverage_study.draw("no intercept", 1000, np.random.default_rng(0))
    with pytest.warns(InferenceWarning, match="need an intercept"):
        pyl1.fit(X, y, intercept=False, tau=0.9).conf_int(0.95, method)


def test_a_median_between_two_modes_is_in_doubt():
    random = np.random.default_rng(0)
    fit = pyl1.fit(np.empty((100, 0)), random.normal(size=100) + np.resize([-3, 3], 100))
    with pytest.warns(InferenceWarning, match="two modes; use method 'bootstrap'"):
        fit.conf_int(0.95, "nid")


def test_one_group_that_dwarfs_the_rest_is_in_doubt():
    x, y = np.random.default_rng(0).normal(size=(2, 400))
    with pytest.warns(InferenceWarning, match="far larger than the rest"):
        pyl1.fit(x, y).conf_int(0.95, "cluster", groups=np.maximum(np.arange(400) // 10, 9))


@pytest.mark.parametrize(("runs", "level"), [(10, 0.95), (200, 0.999)])
def test_too_few_resamples_for_the_level(runs, level):
    fit, _ = fit_of("normal", 100)
    for interval in (fit.bootstrap(runs).conf_int, lambda level: fit.conf_int(level, "bootstrap", runs=runs)):
        with pytest.warns(InferenceWarning, match=f"{runs} resamples are too few"):
            interval(level)


def test_least_squares_doubts_a_rare_category():
    x, y = np.random.default_rng(0).normal(size=(2, 50))
    fit = pyl1.fit(np.column_stack([x, np.arange(50) < 2]), y, norm=2)
    for interval in (fit.bootstrap(100).conf_int, lambda: fit.conf_int(runs=100)):
        with pytest.warns(InferenceWarning, match="for x2: too few"):
            interval()


@pytest.mark.parametrize("seed", range(5))
def test_a_perfect_fit_has_no_errors(seed):
    x = np.random.default_rng(seed).normal(size=120)
    with pytest.warns(InferenceWarning, match="every row lies on the fit"):
        assert np.isnan(pyl1.fit(x, 0.1 + 0.3 * x).standard_errors(runs=100)).all()


def decay_fit(**options):
    x = np.linspace(0, 100, 60)
    y = 5 * np.exp(-0.05 * x) + 0.1 * np.random.default_rng(0).normal(size=60)
    return pyl1.fit_curve(lambda x, a, k: a * np.exp(-k * x), x, y, [5, 0.05], **options)


@pytest.mark.parametrize(
    ("options", "groups", "cause"),
    [({"method": "minimax"}, None, "most extreme"), ({"tau": 0.99}, None, "beyond"), ({}, [0, 1, 2] * 20, "3 groups")],
)
def test_a_curve_has_the_doubts_of_a_line(options, groups, cause):
    with pytest.warns(InferenceWarning) as caught:
        decay_fit(**options).bootstrap(4, groups=groups).conf_int()
    assert cause in str(caught[0].message)


def test_a_well_behaved_curve_has_no_doubt():
    (low, high), _ = decay_fit(method="l2").bootstrap(80).conf_int()
    assert low < 5 < high
