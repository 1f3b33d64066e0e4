"""How penalties, bounds and constraints are given and refused; their inference; paths of penalties."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import Bounds, LinearConstraint
from support import highs_restricted

import pyl1
from pyl1 import exact

pytestmark = pytest.mark.filterwarnings("ignore::pyl1.RankWarning", "ignore::pyl1.NotCompiledWarning")

DRAW = np.random.default_rng(0)
X = DRAW.standard_normal((80, 5))
Y = 2 + X @ [3, -2, 1, 0, 0] + DRAW.standard_t(3, 80)
WIDE = DRAW.standard_normal((80, 400))
SUM_OF_SLOPES = LinearConstraint([0, 1, 1, 1, 1, 1], 1, 1)


@pytest.mark.parametrize("solve", [pyl1.fit, exact.l1])
@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"bounds": (1, 0)}, "bounds on intercept are infeasible"),
        ({"bounds": (0.5, None), "constraints": SUM_OF_SLOPES}, "infeasible"),
        ({"constraints": [SUM_OF_SLOPES, LinearConstraint(SUM_OF_SLOPES.A, 1 + 1e-9, 2)]}, "infeasible"),
        ({"constraints": LinearConstraint(np.zeros(6), 1, 2)}, "infeasible"),
        ({"constraints": LinearConstraint(np.ones(5), 0, 1)}, "5 columns, but needs one for each of the 6"),
        ({"constraints": LinearConstraint(np.full(6, np.nan), 0, 1)}, "NaN"),
        ({"constraints": {"type": "eq"}}, "LinearConstraint"),
        ({"bounds": (np.zeros(5), None)}, "6 coefficients, the intercept first"),
        ({"bounds": [(0, 1)] * 6}, r"\(lower, upper\)"),
        ({"bounds": (np.nan, 1)}, "NaN"),
        ({"penalty": -1}, "zero or more"),
        ({"penalty": np.inf}, "finite"),
        ({"penalty": np.ones(6)}, "the intercept has none"),
        ({"penalty": True}, "must be a number"),
        ({"penalty": {"age": 1}}, "names 'age'"),
    ],
)
def test_refusals(solve, options, cause):
    with pytest.raises(pyl1.InputError, match=cause):
        solve(X, Y, **options)


def test_other_norms_are_refused():
    with pytest.raises(pyl1.InputError, match="not the L2 fit"):
        pyl1.fit(X, Y, norm=2, penalty=1)


def test_restrictions_by_name():
    frame = pd.DataFrame({"a": X[:, 0], "g": np.resize(["p", "q", "r"], 80), "b": X[:, 1], "y": Y})
    columns = frame[["a", "g", "b"]]
    expected = pyl1.fit(columns, Y, penalty=[0, 7, 7, 2], bounds=Bounds(-np.inf, [np.inf, 2, np.inf, np.inf, np.inf]))
    for penalty in ([0, 7, 2], {"g": 7, "b": 2}, pd.Series({"b": 2, "g[T.r]": 7, "g[T.q]": 7})):
        assert pyl1.fit(columns, Y, penalty=penalty, bounds=(None, {"a": 2})).objective == expected.objective
    by_formula = pyl1.fit_formula("y ~ a + C(g) + b", frame, penalty={"g": 7, "b": 2}, bounds=(None, {"a": 2}))
    assert by_formula.objective == expected.objective


def test_a_terms_name_stands_for_its_columns():
    frame = pd.DataFrame({"a": X[:, 0], "g": np.resize(["p]", "q:", "r"], 80), "y": Y})
    fit = pyl1.fit_formula(
        "y ~ a * C(g)", frame, penalty={"C(g)[T.r]": 1, "g": 2, "a:C(g)": 3}, bounds=({"g": 9}, None)
    )
    assert fit.penalty.tolist() == [0, 2, 1, 3, 3]
    assert fit.coef[2:4].tolist() == [9, 9]


@pytest.mark.parametrize(
    "matrix", [pd.Series({"x": 1, "intercept": 0}), {"x": 1}, pd.DataFrame({"x": [1], "intercept": [0]})]
)
def test_a_constraints_labels_are_read(matrix):
    fit = pyl1.fit(pd.DataFrame({"x": [1, 2, 3]}), [7, 9, 11], constraints=(matrix, 0, 0))
    assert fit.coef.tolist() == [9, 0]


def test_a_pair_for_each_of_two_coefficients_is_not_taken_for_lower_and_upper():
    with pytest.raises(pyl1.InputError, match="not a pair for each coefficient"):
        pyl1.fit([1, 2, 3, 4], [7, 9, 11, 13], bounds=[(0, 10), (1, 20)])


def test_restrictions_that_restrict_nothing_leave_a_plain_fit():
    fit = pyl1.fit(X, Y, penalty=np.zeros(5), bounds=(-np.inf, None), constraints=[])
    assert fit.standard_errors("iid").tolist() == pyl1.fit(X, Y).standard_errors("iid").tolist()


def test_a_later_change_to_the_restrictions_changes_nothing():
    penalty, limits = np.full(5, 20.0), LinearConstraint(np.ones((1, 6)), 1, 1)
    fit = pyl1.fit(X, Y, penalty=penalty, constraints=limits)
    penalty[:] = limits.A[:] = 0
    assert float(fit.exact().objective) == pytest.approx(fit.objective)


def test_inference_by_formula_is_refused():
    fit = pyl1.fit(X, Y, penalty=5)
    for call in (fit.standard_errors, fit.summary, fit.covariance, lambda: fit.conf_int(0.9, "rank")):
        with pytest.raises(pyl1.InputError, match="do not hold for a fit with a penalty"):
            call()


@pytest.mark.parametrize("design", [X, WIDE[:, :90]])
def test_the_bootstrap_draws_observations_only(design):
    resampled = pyl1.fit(design, Y, penalty=15, bounds=(None, 2.5)).bootstrap(3, seed=4)
    for run, coef in enumerate(resampled.samples):
        rows = np.random.default_rng([4, run]).integers(80, size=80)
        residuals = Y[rows] - coef[0] - design[rows] @ coef[1:]
        least = highs_restricted(design[rows], Y[rows], penalty=15, bounds=(-np.inf, 2.5))
        assert np.abs(residuals).sum() + 15 * np.abs(coef[1:]).sum() == pytest.approx(least, rel=1e-8)
    with pytest.warns(pyl1.InferenceWarning) as caught:
        resampled.conf_int()
    assert "pile up" in str(caught[0].message)


@pytest.mark.parametrize(
    ("design", "y", "options"),
    [
        (X, Y, {}),
        (WIDE[:40, :90], Y[:40], {"tau": 0.7}),
        (X.round(), (Y / 3).round(), {}),
        (X, (Y > 1) * 1.0, {"intercept": False}),
        (X, Y, {"bounds": ({"x1": 0, "x2": 0}, {"x1": 0})}),
    ],
)
def test_a_path_starts_at_the_least_penalty_that_zeroes_every_slope(design, y, options):
    path = pyl1.fit_path(design, y, **options)
    first, slopes = path[0].penalty, slice(options.get("intercept", True), None)
    assert not path[0].coef[slopes].any()
    assert not any(exact.l1(design, y, penalty=first, **options).coef[slopes])
    assert any(exact.l1(design, y, penalty=first * (1 - 1e-7), **options).coef[slopes])
    assert [fit.penalty for fit in path] == sorted({fit.penalty for fit in path}, reverse=True)
    for fit in path[::12]:
        assert fit.objective == pytest.approx(pyl1.fit(design, y, penalty=fit.penalty, **options).objective, rel=1e-11)


def test_a_path_keeps_the_order_given_and_leaves_free_columns_free():
    path = pyl1.fit_path(X, Y, [3, 1000, 0], penalty=[0, 1, 1, 1, 2])
    assert path[0].penalty.tolist() == [0, 3, 3, 3, 6]
    assert np.flatnonzero(path[1].coef).tolist() == [0, 1]
    assert path[2].objective == pytest.approx(pyl1.fit(X, Y).objective)
    assert [fit.penalty for fit in pyl1.fit_path(X, np.ones(80))] == [0]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"penalties": 3}, "sequence"),
        ({"penalties": []}, "empty"),
        ({"penalties": [1, -1]}, "zero or more"),
        ({"tau": [0.2, 0.5]}, "one tau"),
        ({"penalty": 0}, "no column is penalised"),
        ({"bounds": (1, 2)}, "give the penalties"),
        ({"constraints": SUM_OF_SLOPES}, "give the penalties"),
        ({"norm": 2}, "not the L2 fit"),
    ],
)
def test_refusals_of_a_path(options, cause):
    with pytest.raises(pyl1.InputError, match=cause):
        pyl1.fit_path(X, Y, **options)
