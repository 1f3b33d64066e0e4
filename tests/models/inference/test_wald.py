"""Wald tests, against quantreg's anova and against their formulas written out."""

import subprocess

import numpy as np
import pandas as pd
import pytest
from scipy import sparse, stats
from statsmodels.datasets import engel
from support import indicators, program, require, side_by_side

import pyl1

pytestmark = pytest.mark.filterwarnings("ignore::pyl1.NotCompiledWarning", "ignore::pyl1.InferenceWarning")
ENGEL = engel.load().data
QUARTILES = [0.25, 0.5, 0.75]

R_SCRIPT = """
suppressMessages(library(quantreg)); options(warn = -1)
d <- read.table("data.txt")
for (se in c("nid", "ker")) {
  fits <- lapply(c(0.15, 0.4, 0.6, 0.8), function(tau) rq(V1 ~ V2 + V3 + V4, tau = tau, data = d))
  cat(sprintf("%.12g", unlist(anova.rqlist(fits, se = se)$table)), "\\n")
  cat(sprintf("%.12g", unlist(anova.rqlist(fits, se = se, joint = FALSE)$table[2, ])), "\\n")
  cat(sprintf("%.12g", unlist(anova(fits[[2]], rq(V1 ~ V2, tau = 0.4, data = d), se = se)$table)), "\\n")
}
"""


def spreading_data(n=400, seed=0):
    draw = np.random.default_rng(seed)
    X = draw.uniform(0, 3, (n, 3))
    return X, X[:, 0] + 0.1 * X[:, 1] + (1 + X[:, 0] / 3) * draw.standard_t(5, n)


def test_engel_as_quantreg_reports_it():
    test = pyl1.fit(ENGEL[["income"]], ENGEL["foodexp"], tau=QUARTILES).test_equal_slopes()
    assert (test.statistic, test.df, test.method) == (pytest.approx(15.557, abs=5e-4), (2, 703), "nid")
    assert test.pvalue == pytest.approx(2.449e-07, rel=1e-3)


def test_against_r(tmp_path):
    has_quantreg = subprocess.run([program("Rscript"), "-e", 'stopifnot(nzchar(system.file(package = "quantreg")))'])
    require(has_quantreg.returncode == 0, "R's quantreg")
    X, y = spreading_data()
    np.savetxt(tmp_path / "data.txt", np.column_stack([y, X]))
    (tmp_path / "anova.R").write_text(R_SCRIPT)
    lines = subprocess.run(["Rscript", "anova.R"], cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    fits, ours = pyl1.fit(X, y, tau=[0.8, 0.15, 0.4, 0.6, 0.4]), []
    for method in ("nid", "kernel"):
        ours += [fits.test_equal_slopes(method), fits.test_equal_slopes(method, ["x2"])]
        ours.append(fits[2].wald_test(["x2", "x3"], method=method))
    for test, line in zip(ours, lines.splitlines(), strict=True):
        assert [*test.df, test.statistic, test.pvalue] == pytest.approx(list(map(float, line.split())), rel=1e-6)


@pytest.mark.parametrize("method", ["iid", "nid", "kernel", "cluster", "bootstrap"])
def test_the_statistic_is_that_of_the_covariance_matrix(method):
    fit = pyl1.fit(*spreading_data())
    options = {"cluster": {"groups": np.arange(400) // 8}, "bootstrap": {"runs": 100}}.get(method, {})
    R, r = np.array([[0, 1, -1, 0], [1, 0, 0, 2]]), np.array([0.7, 0.1])
    misses = R @ fit.coef - r
    expected = misses @ np.linalg.solve(R @ fit.covariance(method, **options) @ R.T, misses) / 2
    test = fit.wald_test(R, r, method, **options)
    assert test.statistic == pytest.approx(expected, rel=1e-9)
    assert test.df == (2, 49 if method == "cluster" else 396)
    assert test.pvalue == pytest.approx(stats.f.sf(expected, *test.df), rel=1e-8)


def test_every_spelling_of_the_restrictions():
    fit = pyl1.fit(*spreading_data())
    expected = fit.wald_test([[0, 1, -1, 0], [0, 0, 0, 1]], method="nid")
    frame = pd.DataFrame({"x3": [0, 1], "x1": [1, 0], "x2": [-1, 0]})
    for R in ([{"x1": 1, "x2": -1}, "x3"], [[0, 1, -1, 0], {"x3": 1}], frame):
        assert fit.wald_test(R, method="nid") == expected
    assert fit.wald_test("x2", method="nid").pvalue == pytest.approx(fit.table("nid")["p_value"][2])


def test_the_bootstrap_pairs_its_resamples_across_taus():
    fits = pyl1.fit(*spreading_data(), tau=[0.4, 0.6])
    low, high = (fit.bootstrap(200).samples[:, 1:] for fit in fits)
    misses = np.diff(fits.coef[1:]).ravel()
    expected = misses @ np.linalg.solve(np.cov((high - low).T), misses) / 3
    assert fits.test_equal_slopes("bootstrap", runs=200).statistic == pytest.approx(expected)


def rejections(make, samples, **options):
    draws = (np.random.default_rng(seed) for seed in range(samples))
    return sum(pyl1.fit(*make(draw), tau=[0.4, 0.6]).test_equal_slopes(**options).pvalue < 0.2 for draw in draws)


def test_with_groups_it_rejects_a_true_shift_about_as_often_as_it_should():
    """Of 150 tests at 20%, 30 should reject, give or take 5. Ignoring the groups gives far more."""

    def make(draw):
        x = draw.standard_normal(150).repeat(8)
        return x, x + draw.standard_normal(150).repeat(8) + 0.1 * draw.standard_normal(1200)

    assert 15 <= rejections(make, 150, method="cluster", groups=np.arange(1200) // 8) <= 45
    assert rejections(make, 20, method="kernel") > 8


@pytest.mark.parametrize("options", [{"method": "kernel"}, {"method": "cluster", "groups": np.arange(1830) % 61}])
def test_fixed_effects_are_left_out_and_the_sparse_route_agrees_with_the_dense(options, monkeypatch):
    X, y = spreading_data(1830)
    design = side_by_side(X, indicators(np.arange(1830) // 30))
    fits = pyl1.fit(sparse.csr_array(design), y, tau=[0.31, 0.69])
    found = fits.test_equal_slopes(**options)
    monkeypatch.setattr("pyl1._models.inference.choice._FEWEST_LEVELS", 1000)
    assert found.df[0] == 3
    assert found.statistic == pytest.approx(fits.test_equal_slopes(terms=["x1", "x2", "x3"], **options).statistic)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([0, 1],), "2 column"),
        (("age",), "no coefficient 'age'"),
        ((["x1", "x1"],), "only 1 of the 2"),
        (([0, 0, 0, 0],), "only 0 of the 1"),
        ((["x1", "x2"], [1, 2, 3]), "3 value"),
        (([0, np.nan, 0, 0],), "NaN"),
        (("x1", 0, "rank"), "no covariance"),
    ],
)
def test_bad_restrictions(arguments, cause):
    with pytest.raises(pyl1.InputError, match=cause):
        pyl1.fit(*spreading_data(100)).wald_test(*arguments)


@pytest.mark.filterwarnings("ignore::pyl1.RankWarning")
def test_what_cannot_be_tested():
    X, y = spreading_data(100)
    for call, cause in [
        (lambda: pyl1.fit(X[:, [0, 0]], y).wald_test("x2"), "x2 has no standard error"),
        (lambda: pyl1.fit(X, y, penalty=1).wald_test("x1"), "penalty"),
        (lambda: pyl1.fit(X, y, tau=[0.5, 0.5]).test_equal_slopes(), "two different taus"),
        (lambda: pyl1.fit(None, y, tau=QUARTILES).test_equal_slopes(), "no slopes"),
        (lambda: pyl1.fit(X, y, tau=QUARTILES, intercept=False).test_equal_slopes(), "name them"),
        (
            lambda: pyl1.fit(X, y, tau=QUARTILES).test_equal_slopes("cluster", groups=np.arange(100) % 4),
            "too few groups",
        ),
    ]:
        with pytest.raises(pyl1.InputError, match=cause):
            call()
