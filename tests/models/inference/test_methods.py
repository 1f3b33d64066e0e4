import math
import subprocess

import joblib
import numpy as np
import pytest
from statsmodels.datasets import engel, stackloss
from support import program, require

import pyl1

pytestmark = pytest.mark.filterwarnings("ignore::pyl1.NotCompiledWarning", "ignore::pyl1.InferenceWarning")
ENGEL = engel.load().data
TAUS = [0.1, 0.25, 0.37, 0.5, 0.62, 0.75, 0.93]

R_SCRIPT = """
suppressMessages(library(quantreg)); options(warn = -1)
for (file in commandArgs(TRUE)) for (tau in c(%s)) {
  d <- read.table(file)
  fit <- rq(d[, 1] ~ as.matrix(d[, -(1:2)]), tau = tau, weights = d[, 2])
  for (se in c("iid", "nid", "ker")) cat(sprintf("%%.12g", summary(fit, se = se)$coefficients[, 2]), "\\n")
  cat(sprintf("%%.12g", t(summary(fit, se = "rank", alpha = 0.1)$coefficients[, 2:3])), "\\n")
}
"""


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        ("iid", [13.23907971808, 0.01191932953]),
        ("nid", [19.25066025211, 0.02827720968]),
        ("kernel", [30.21531585278, 0.03731703545]),
    ],
)
def test_engel_as_quantreg_reports_it(method, expected):
    assert pyl1.fit(ENGEL[["income"]], ENGEL["foodexp"]).standard_errors(method) == pytest.approx(expected, rel=1e-8)
    tiny = pyl1.fit(ENGEL[["income"]], ENGEL["foodexp"] * 1e-12).standard_errors(method)
    assert tiny * 1e12 == pytest.approx(expected, rel=1e-3)


def test_against_r_at_many_quantiles(tmp_path):
    has_quantreg = subprocess.run([program("Rscript"), "-e", 'stopifnot(nzchar(system.file(package = "quantreg")))'])
    require(has_quantreg.returncode == 0, "R's quantreg")
    draw, plant = np.random.default_rng(8), stackloss.load().data.to_numpy()
    tables = [np.column_stack([ENGEL["foodexp"], np.ones(235), ENGEL["income"]])]
    tables.append(
        np.column_stack(
            [plant[:, 0] + draw.normal(0, 0.01, 21), np.ones(21), plant[:, 1:2] + draw.normal(0, 0.01, (21, 1))]
        )
    )
    for n, k in ((60, 1), (150, 3), (400, 2), (1200, 4), (90, 2), (333, 1)):
        X = draw.uniform(0, 3, (n, k))
        weights = draw.uniform(0.5, 2, n) if n in (90, 333) else np.ones(n)
        tables.append(np.column_stack([X.sum(axis=1) + (1 + X[:, 0]) * draw.standard_t(4, n), weights, X]))
    for number, table in enumerate(tables):
        np.savetxt(tmp_path / f"{number}.txt", table)
    (tmp_path / "errors.R").write_text(R_SCRIPT % ", ".join(map(str, TAUS)))
    command = ["Rscript", "errors.R", *(f"{number}.txt" for number in range(len(tables)))]
    lines = iter(subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout.splitlines())
    for table in tables:
        for fit in pyl1.fit(table[:, 2:], table[:, 0], weights=table[:, 1], tau=TAUS):
            for method in ("iid", "nid", "kernel"):
                expected = list(map(float, next(lines).split()))
                assert fit.standard_errors(method) == pytest.approx(expected, rel=1e-6), (len(table), fit.tau, method)
            expected = np.array(next(lines).split(), dtype=float).reshape(-1, 2)
            expected[np.abs(expected) > 1e300] *= np.inf
            found = fit.conf_int(0.9, "rank")
            if len(found) == 2 and (table[:, 1] == 1).all() and (len(table) * fit.tau).is_integer():
                # With the slope held, every intercept between two rows is optimal, and R interpolates from either.
                widest = fit.conf_int(0.9, "rank", interpolate=False)[1]
                assert (
                    widest[0]
                    <= found[1, 0]
                    <= expected[1, 0] + 1e-9
                    < expected[1, 1] - 1e-9
                    <= found[1, 1]
                    <= widest[1]
                )
                found, expected = found[:1], expected[:1]
            assert found == pytest.approx(expected, rel=1e-6), (len(table), fit.tau)


@pytest.mark.parametrize(("method", "runs"), [("iid", 400), ("nid", 400), ("kernel", 400), ("bootstrap", 100)])
def test_the_intervals_cover(method, runs, fortran):
    draw, covered = np.random.default_rng(11), 0
    for run in range(runs):
        x = draw.uniform(0, 2, 300)
        options = {"runs": 100, "seed": run} if method == "bootstrap" else {}
        low, high = pyl1.fit(x, 1 + 2 * x + draw.standard_t(5, 300)).conf_int(0.9, method, **options)[1]
        covered += low <= 2 <= high
    # Three standard errors. Powell's kernel is known to be cautious, so it may cover more.
    margin = 3 * math.sqrt(0.9 * 0.1 / runs)
    assert 0.9 - margin <= covered / runs <= (0.99 if method == "kernel" else 0.9 + margin)


def test_the_bootstrap_of_a_mean_has_the_textbook_variance():
    y = np.random.default_rng(0).standard_normal(50)
    assert pyl1.fit(None, y, norm=2).bootstrap(1000).variances == pytest.approx([y.var() / 50], rel=0.15)


@pytest.mark.parametrize("estimator", [pyl1.fit, pyl1.sli, pyl1.rlsad, lambda X, y: pyl1.fit(X, y, norm=1.5)])
def test_the_bootstrap_depends_on_its_seed_alone(estimator):
    fit, told = estimator(ENGEL["income"][:40], ENGEL["foodexp"][:40]), []
    alone = fit.bootstrap(60, seed=1, progress=lambda *counts: told.append(counts)).samples
    with joblib.parallel_config(backend="loky" if estimator is pyl1.fit else "threading"):
        assert np.array_equal(alone, fit.bootstrap(60, seed=1, jobs=2).samples)
    assert not np.array_equal(alone, fit.bootstrap(60, seed=2).samples)
    assert told[-1] == (60, 60)


def test_resamples_that_lose_rank_are_counted_and_left_out():
    resampled = pyl1.fit([0] * 18 + [1, 1], [*range(18), 100, 101]).bootstrap(200)
    assert 5 < resampled.failed < 50
    assert resampled.samples[:, 1].min() > 80


def test_a_summary_with_a_dependent_column():
    with pytest.warns(pyl1.RankWarning):
        fit = pyl1.fit(ENGEL[["income", "income"]], ENGEL["foodexp"])
    lines = fit.summary("nid").splitlines()
    # R prints t = 19.81032 for this slope, and 1.970198 is the t quantile for 233 degrees of freedom.
    assert lines[-2].split() == ["income", "0.5601806", "0.0282772", "19.81", "0.0000", "0.504469", "0.615892"]
    assert lines[-1].split()[:3] == ["income", "0", "nan"]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda fit: fit.standard_errors("rank"), "intervals but no standard errors"),
        (lambda fit: fit.standard_errors("wild"), "method must be"),
        (lambda fit: fit.standard_errors("cluster"), "needs groups"),
        (lambda fit: fit.standard_errors("nid", groups=np.arange(235)), "use 'cluster'"),
        (lambda fit: fit.standard_errors(groups=[1] * 235), "only one label"),
        (lambda fit: fit.standard_errors(groups=[1, 2]), "lengths differ"),
        (lambda fit: fit.standard_errors(groups=[None, *range(234)]), "row 0: the label is missing"),
        (lambda fit: fit.standard_errors(groups=ENGEL["income"].sort_values()), "indexes"),
        (lambda fit: fit.bootstrap(kind="wild"), "kind must be"),
        (lambda _: pyl1.sli([1, 2, 3, 4], [1, 3, 2, 5]).bootstrap(kind="weights"), "takes no weights"),
        (lambda fit: fit.conf_int(95), "level"),
        (lambda fit: fit.standard_errors("nid", runs=5), "bootstrap"),
        (lambda fit: fit.bootstrap(1), "runs"),
        (lambda fit: fit.bootstrap(10**7), "limit"),
        (lambda _: pyl1.fit([1, 2], [1, 2]).standard_errors(), "degrees of freedom"),
        (lambda _: pyl1.fit(range(30), range(30)).standard_errors("kernel"), "tie"),
        (lambda _: pyl1.fit(range(30), range(30)).standard_errors("iid"), "not zero"),
        (lambda _: pyl1.sli([1, 2, 3, 4], [1, 3, 2, 5]).standard_errors("nid"), "norm 1"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(ValueError, match=cause):
        call(pyl1.fit(ENGEL["income"], ENGEL["foodexp"]))
