"""Penalties, bounds and linear constraints, in doubles and in rationals; and paths of penalties."""

import json
from dataclasses import replace
from fractions import Fraction

import campaign
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint
from support import highs_restricted, indicators, side_by_side

import pyl1
from pyl1 import exact
from pyl1._solver import native
from pyl1._solver.general import constraints, restricted
from pyl1._solver.general.few_rows import factorise_by_rows

pytestmark = pytest.mark.filterwarnings("ignore::pyl1.RankWarning", "ignore::pyl1.NotCompiledWarning")

DRAW = np.random.default_rng(0)
X = DRAW.standard_normal((80, 5))
Y = 2 + X @ [3, -2, 1, 0, 0] + DRAW.standard_t(3, 80)
WIDE = DRAW.standard_normal((80, 400))
FIRM = np.arange(1500) % 300
PANEL = side_by_side(DRAW.standard_normal((1500, 2)), indicators(FIRM, 0))
PANEL_Y = PANEL @ DRAW.standard_normal(302) + DRAW.standard_normal(1500)
SUM_OF_SLOPES = LinearConstraint([0, 1, 1, 1, 1, 1], 1, 1)

PROBLEMS = {
    "a penalty": (X, Y, {"penalty": 20}),
    "a penalty for each column": (X, Y, {"penalty": [0, 100, 3, 30, 0.5], "tau": 0.8}),
    "bounds": (X, Y, {"bounds": ([-np.inf, 0, 0, 0, 0, 0], 2.5)}),
    "an equation": (X, Y, {"constraints": SUM_OF_SLOPES, "tau": 0.1}),
    "an order": (X, Y, {"constraints": LinearConstraint(np.diff(np.eye(6), axis=0)[1:], 0, np.inf)}),
    "a sparse constraint": (X, Y, {"constraints": LinearConstraint(sparse.csr_array(np.eye(6)[1:3]), -1, 1)}),
    "all three": (X, Y, {"penalty": 5, "bounds": (-1, 2.5), "constraints": SUM_OF_SLOPES}),
    "nearly parallel constraints": (
        X,
        Y,
        {"constraints": LinearConstraint([[0, 1, 1, 0, 0, 0], [0, 1, 1.001, 0, 0, 0]], 0, 0)},
    ),
    "more columns than rows": (WIDE, Y, {"penalty": 12}),
    "the same through every row": (WIDE, Y, {"penalty": 0.01, "tau": 0.3}),
    "the same with bounds alone": (WIDE[:, :130], Y, {"bounds": (0, np.inf)}),
    "the same, sparse": (sparse.csr_array(WIDE * (np.abs(WIDE) > 2)), Y, {"penalty": 2}),
    "shrunk fixed effects": (PANEL, PANEL_Y, {"penalty": np.r_[0, 0, np.ones(300)]}),
    "a tiny penalty on dependent columns": (PANEL, PANEL_Y, {"penalty": 1e-6}),
    "effects that sum to zero": (PANEL, PANEL_Y, {"constraints": LinearConstraint(np.r_[0, 0, 0, np.ones(300)], 0, 0)}),
}


@pytest.mark.parametrize("name", PROBLEMS)
def test_the_optimum_is_that_of_highs(no_last_resort, name):
    design, y, options = PROBLEMS[name]
    fit = pyl1.fit(design, y, **options)
    assert fit.objective == pytest.approx(highs_restricted(design, y, **options), rel=1e-8)
    residuals = y - fit.predict(design)
    assert fit.residuals == pytest.approx(residuals, abs=1e-10)
    assert fit.loss == pytest.approx(2 * residuals @ (fit.tau - (residuals < 0)), abs=1e-9)
    assert fit.objective == pytest.approx(fit.loss + np.sum(fit.penalty * np.abs(fit.coef[1:])))
    assert (fit.n, len(fit.dual), max(fit.basis) < len(y)) == (len(y), len(y), True)
    lower, upper = options.get("bounds", (-np.inf, np.inf))
    assert ((lower <= fit.coef) & (fit.coef <= upper)).all()
    assert not ((fit.coef != 0) & (np.abs(fit.coef) < 1e-9)).any()


@pytest.mark.parametrize("name", list(PROBLEMS)[:8])
def test_the_exact_twin(name):
    design, y, options = PROBLEMS[name]
    fit = pyl1.fit(design, y, **options)
    best = fit.exact()
    assert best == replace(exact.l1(design, y, **options), dual=best.dual, constraint_dual=best.constraint_dual)
    assert exact.check_l1(design, y, best, **options)
    assert [*fit.coef, fit.objective] == pytest.approx([*best.coef, best.objective], rel=1e-11)
    assert fit.constraint_dual == pytest.approx(best.constraint_dual, rel=1e-8)
    assert fit.unique == best.unique


def test_a_constraints_multiplier_is_the_rate_of_the_objective():
    fit, moved = (pyl1.fit(X, Y, constraints=LinearConstraint(SUM_OF_SLOPES.A, at, at)) for at in (1, 1 + 1e-6))
    assert fit.constraint_dual == pytest.approx([(moved.objective - fit.objective) / 1e-6], rel=1e-5)


def test_the_checker_catches_each_kind_of_wrong_claim():
    _, _, options = PROBLEMS["all three"]
    best = exact.l1(X, Y, **options)
    small = Fraction(1, 10**9)

    def shifted(values, place):
        return tuple(value + small * (k == place) for k, value in enumerate(values))

    wrong = [replace(best, objective=best.objective - small), replace(best, constraint_dual=())]
    wrong += [replace(best, constraint_dual=shifted(best.constraint_dual, 0))]
    wrong += [replace(best, coef=shifted(best.coef, place)) for place in range(6)]
    wrong += [replace(best, dual=shifted(best.dual, place)) for place in (0, best.basis[0])]
    assert not any(exact.check_l1(X, Y, claim, **options) for claim in wrong)
    # The optimum of each looser problem is infeasible or costs more; that of a tighter one is not optimal.
    for other in ({"penalty": 4}, {"penalty": 6}, {"bounds": None}, {"bounds": (-0.5, 2)}):
        assert not exact.check_l1(X, Y, exact.l1(X, Y, **options | other), **options)
    free = exact.l1(X, Y, **options | {"constraints": None})
    assert not exact.check_l1(X, Y, replace(free, constraint_dual=(0,)), **options)


def test_exact_work_takes_restrictions_at_face_value():
    best = exact.l1([1, 2, 3], [1, 2, 3], constraints=([[0, "1/3"]], "-inf", "0.1"), penalty="1/7")
    assert best.coef == (Fraction(7, 5), Fraction(3, 10))
    assert best.objective == Fraction(7, 5) + Fraction(3, 70)
    assert exact.l1([1, 2, 3], [1, 2, 3], penalty="1e-400").objective == Fraction(1, 10**400)


@pytest.mark.parametrize("first", [2800, *(pytest.param(k, marks=pytest.mark.exhaustive) for k in (0, 100, 200, 300))])
def test_a_slice_of_the_campaign(first):
    assert campaign.complaints(range(first, first + 72), "restricted") == []


@pytest.mark.parametrize("number", [9128, 9983, 11325])
def test_huge_bounds_and_responses_hide_no_violation(number):
    assert campaign.complaint(number, "restricted") is None


def test_the_campaign_without_the_fortran(monkeypatch):
    monkeypatch.setattr(native, "library", lambda: None)
    assert campaign.complaints(range(200, 236), "restricted") == []


@pytest.mark.exhaustive
def test_the_campaign_catches_a_column_that_is_left_out_and_a_crossed_constraint(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(restricted.RestrictedSolver, "_joining", lambda _, __, is_used, ___: is_used & False)
        assert pyl1.fit(WIDE, Y, penalty=12).objective > highs_restricted(WIDE, Y, penalty=12) + 1
        assert campaign.complaints(range(96), "restricted")
    monkeypatch.setattr(constraints, "_keeps_the_constraints", lambda *_: True)
    assert any("infeasible" in text for text in campaign.complaints(range(100), "restricted"))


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


def test_decimal_constraints_hold_to_within_rounding():
    tenths = LinearConstraint([[0, 1, 0], [0, 0, 1], [0, 1, 1]], [0.1, 0.2, 0.3], [0.1, 0.2, 0.3])
    fit = pyl1.fit(X[:, :2], Y, constraints=tenths)
    assert fit.coef[1:] == pytest.approx([0.1, 0.2], rel=1e-15)
    with pytest.raises(pyl1.InputError, match="infeasible at face value"):
        fit.exact()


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


def test_the_largest_double_serves_as_no_limit():
    huge = np.finfo(float).max
    fit = pyl1.fit(X * 1000, Y, bounds=(0, huge), constraints=LinearConstraint(np.ones(6), -huge, huge))
    assert fit.objective == pytest.approx(highs_restricted(X, Y, bounds=(0, np.inf)))
    with pytest.raises(pyl1.InputError, match="too large for floating point"):
        pyl1.fit(X, Y, bounds=(huge, None))
    with pytest.raises(pyl1.InputError, match="too large for floating point"):
        pyl1.fit(X, Y * 1e260, bounds=(None, 1e255))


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


def test_the_command_line(cli, tmp_path):
    table = np.column_stack([X, Y]).round(3)
    np.savetxt("data.csv", table, "%.3f", ",", header="a,b,c,d,e,y", comments="")
    report = cli("fit", "data.csv", "--penalty", "20", "--json").json
    assert report["objective"] == pytest.approx(highs_restricted(table[:, :5], table[:, 5], penalty=20))
    assert report["objective"] == pytest.approx(report["loss"] + report["penalty"] * np.abs(report["coef"][1:]).sum())
    assert "80 rows, penalty 20" in cli("fit", "data.csv", "--penalty", "20").out
    for options, cause in [(["-1"], "zero or more"), (["x"], "a number"), (["1", "--norm", "inf"], "goes with L1")]:
        assert cli("fit", "data.csv", "--penalty", *options).refused(cause)
    assert cli("fit", "data.csv", "--penalty", "1", "--se", "nid").refused("do not hold for a fit with --penalty")
    assert cli("fit", "data.csv", "--penalty", "1", "--tau", "0.2,0.8", "--plot", "taus.png").status == 0

    found = cli("fit", "data.csv", "--penalty", "0.1", "--tau", "0.3,0.5", "--exact", "--proof", "p.json", "--json")
    assert cli("verify", "--proof", "p.json").status == 0
    proof = json.loads((tmp_path / "p.json").read_text())
    assert [fit["objective"] for fit in proof["fits"]] == [fit["objective"] for fit in found.json["fits"]]
    proof["data"]["weights"][-1] = "1/10"
    (tmp_path / "p.json").write_text(json.dumps(proof))
    assert cli("verify", "--proof", "p.json").status == 1


@pytest.mark.parametrize("free_columns", [0, 1, 4])
def test_equations_solved_through_few_rows_match_a_direct_solve(free_columns):
    draw = np.random.default_rng(free_columns)
    X, weights, right = draw.normal(size=(12, 30)), draw.uniform(0.1, 10, 12), draw.normal(size=30)
    diagonal = np.concatenate([np.zeros(free_columns), draw.uniform(0.1, 10, 30 - free_columns)])
    solve = factorise_by_rows(X, weights, diagonal)
    assert solve(right) == pytest.approx(np.linalg.solve(np.diag(diagonal) + X.T * weights @ X, right), rel=1e-9)
