"""Each slip of a solver is planted in a real one: HiGHS, scikit-learn, statsmodels, or the C port."""

import subprocess

import highs
import numpy as np
import pytest
from linear_programs import minimax_program, quantile_program
from support import ROOT, program, saying

from pyl1.check import check_command, check_function

SOME = {"ids": ["*-0[1-3]"], "tags": "ordinary", "timeout": None, "shrink": 0}


def solve(X, y, tau, weights):
    return highs.solve(quantile_program(X, y, tau, weights))


def with_ones(X):
    return np.column_stack([np.ones(len(X)), X])


def halved(X, y, tau, weights):
    residuals = y - X @ (coef := solve(X, y, tau, weights))
    return {"coef": coef, "objective": float(weights @ (residuals * (tau - (residuals < 0))))}


def scikit_learns_default_intercept(X, y, tau, weights):
    model = pytest.importorskip("sklearn.linear_model").QuantileRegressor(quantile=tau, alpha=0)
    return model.fit(X, y, sample_weight=weights).coef_


def statsmodels(iterations, tau_of=lambda tau: tau):
    def solve(X, y, tau, weights):
        model = pytest.importorskip("statsmodels.regression.quantile_regression").QuantReg(
            y * weights, X * weights[:, None]
        )
        with np.errstate(all="ignore"):
            return model.fit(tau_of(tau), max_iter=iterations).params

    return solve


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("slip", "solver"),
    [
        ("tau taken as 1 - tau", lambda X, y, tau, w: solve(X, y, 1 - tau, w)),
        ("tau taken as 1 - tau", statsmodels(100, lambda tau: 1 - tau)),
        ("tau ignored", lambda X, y, tau, w: solve(X, y, 0.5, w)),
        ("weights ignored", lambda X, y, tau, w: solve(X, y, tau, np.ones_like(w))),
        ("weights squared", lambda X, y, tau, w: solve(X, y, tau, w * w)),
        ("weights rooted", lambda X, y, tau, w: solve(X * w[:, None] ** 0.5, y * w**0.5, tau, np.ones_like(w))),
        ("the first row left out", lambda X, y, tau, w: solve(X[1:], y[1:], tau, w[1:])),
        ("the last row left out", lambda X, y, tau, w: solve(X[:-1], y[:-1], tau, w[:-1])),
        ("an intercept added", lambda X, y, tau, w: solve(with_ones(X), y, tau, w)),
        ("an intercept added", lambda X, y, tau, w: np.roll(solve(with_ones(X), y, tau, w), -1)),
        ("an intercept added", scikit_learns_default_intercept),
        ("an objective halved", halved),
        ("single precision", lambda X, y, tau, w: solve(X, y, tau, w).astype(np.float32)),
        (
            "single precision",
            lambda X, y, tau, w: solve(*(one.astype(np.float32).astype(float) for one in (X, y)), tau, w),
        ),
        ("least squares", lambda X, y, tau, w: np.linalg.lstsq(X, y)[0]),
        ("an iteration stopped early", statsmodels(8)),
    ],
)
@pytest.mark.exhaustive
def test_a_slip_is_named(slip, solver):
    report = check_function(solver, "quantile", **SOME)
    assert report.slip == slip
    assert f"Known slip: {slip}. It explains" in str(report)
    assert "just as well" not in str(report)


def test_a_slip_is_named_for_minimax_too():
    report = check_function(lambda X, y, w: highs.solve(minimax_program(X, y, w * w)), "minimax", **SOME)
    assert report.slips == ["weights squared"]


def test_an_interpolated_median_is_named_and_a_mean_is_not_taken_for_one():
    def interpolated(values, weights):
        order = np.argsort(values)
        sizes = abs(weights[order])
        return np.interp(sizes.sum() / 2, sizes.cumsum() - sizes / 2, values[order])

    choice = SOME | {"level": "optimal", "precision": "double"}
    assert check_function(interpolated, "lwmed", **choice).slips == ["an interpolated median"]
    assert check_function(lambda v, w: np.average(v, weights=abs(w)), "lwmed", **choice).slips == ["least squares"]


@pytest.mark.parametrize(
    "solver",
    [
        lambda X, y, tau, w: np.zeros(X.shape[1]),
        lambda X, y, tau, w: solve(X, y, tau, w)[::-1],
        lambda X, y, tau, w: solve(X, y, tau, w) * 1.01,
        lambda X, y, tau, w: solve(X, y, tau, w) + 0.01 * np.eye(X.shape[1])[0],
        lambda X, y, tau, w: solve(X, y, tau / 2, w),
        lambda X, y, tau, w: solve(X, abs(y), tau, w),
        lambda X, y, tau, w: solve(X, y, tau, np.ceil(w)),
    ],
)
def test_an_unknown_fault_is_given_no_name(solver):
    report = check_function(solver, "quantile", **SOME)
    assert (report.ok, report.slips) == (False, [])


def test_one_tiny_miss_is_no_evidence():
    report = check_function(
        lambda *case: [1 + 1e-7, 2], "quantile", data=([[1, 0], [1, 1], [1, 2]], [1, 3, 5]), shrink=0
    )
    assert (report.ok, report.slips) == (False, [])


def test_a_slip_that_the_passes_rule_out_is_not_named():
    def slips_once(X, y, tau, weights):
        return solve(X, y, 1 - tau if len(y) == 7 and tau == 0.1 else tau, weights)

    report = check_function(slips_once, "quantile", **SOME | {"ids": ["*-01", "*-kim-tau-10"]})
    assert ("quantile-kim-tau-10" in [result.case.id for result in report.failures], report.slips) == (True, [])


def c_port(folder, *edits):
    source = (ROOT / "examples/port.c").read_text()
    for before, after in edits:
        assert before in source
        source = source.replace(before, after)
    (folder / "port.c").write_text(source)
    subprocess.run(
        [program("cc"), "-ffp-contract=off", "-Dreal=double", "-o", "port", "port.c", "-lm"], cwd=folder, check=True
    )
    return folder / "port"


DECIMAL = '" %a"', '" %24.16e"'
CONTINUOUS = {"precision": "double", "tags": "continuous", "shrink": 0}


@pytest.mark.parametrize("level", ["faithful", "optimal"])
def test_decimal_commas_and_folded_lines(tmp_path, level):
    def through(filter):
        return check_command([program("sh"), "-c", f"{port} | {filter}"], "bl1", level=level, **CONTINUOUS)

    port = c_port(tmp_path, DECIMAL)
    assert through("tr . ,").slips == ["decimal commas"]
    between_numbers = through("fold -s -w 80")
    assert (between_numbers.ok, "folded lines" in str(between_numbers)) == (True, True)
    assert through("fold -w 72").slips == ["folded lines"]


def test_a_comma_between_numbers_and_numbers_below_an_answer_are_still_read_as_they_were():
    for text in ("coef 1,6", "coef 1, 6\n2 3 4"):
        assert check_command(saying(text), "bl1s", level="optimal", ids="bl1s-castillo-12")


def test_state_that_a_batch_keeps_is_named_and_saved_with_what_it_needs(cli, tmp_path):
    port = c_port(
        tmp_path, ("int iterations = solve(", "static real last; table[0] += last; last = 50; int iterations = solve(")
    )
    check = ("check", "--routine", "bl1s", "--level", "optimal", "--precision", "double", "--batch")
    result = cli(*check, "--tag", "continuous", "--shrink", 1, "--json", "--", port)
    assert result.json["slip"] == "state kept from one case of a batch to the next"
    (saved,) = (case for case in result.json["cases"] if case["saved_to"])
    assert (tmp_path / saved["saved_to"]).read_text().count("bl1s double") == 2
    assert "passes alone" in saved["needs"]
    assert cli(*saved["replay"].split()[1:]).status == 1
    assert cli(*check, "--data", saved["saved_to"], "--", port).status == 2
