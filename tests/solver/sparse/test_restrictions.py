"""Penalties, bounds and linear constraints, in doubles and in rationals."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import LinearConstraint
from support import highs_restricted, indicators, side_by_side

import pyl1
from evidence.solver import campaign
from pyl1 import exact
from pyl1._solver.linalg import fortran as compiled_solver
from pyl1._solver.sparse import constraints, restricted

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
    monkeypatch.setattr(compiled_solver, "library", lambda: None)
    assert campaign.complaints(range(200, 236), "restricted") == []


@pytest.mark.exhaustive
def test_the_campaign_catches_a_column_that_is_left_out_and_a_crossed_constraint(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(restricted.RestrictedSolver, "_joining", lambda _, __, is_used, ___: is_used & False)
        assert pyl1.fit(WIDE, Y, penalty=12).objective > highs_restricted(WIDE, Y, penalty=12) + 1
        assert campaign.complaints(range(96), "restricted")
    monkeypatch.setattr(constraints, "_keeps_the_constraints", lambda *_: True)
    assert any("infeasible" in text for text in campaign.complaints(range(100), "restricted"))


def test_decimal_constraints_hold_to_within_rounding():
    tenths = LinearConstraint([[0, 1, 0], [0, 0, 1], [0, 1, 1]], [0.1, 0.2, 0.3], [0.1, 0.2, 0.3])
    fit = pyl1.fit(X[:, :2], Y, constraints=tenths)
    assert fit.coef[1:] == pytest.approx([0.1, 0.2], rel=1e-15)
    with pytest.raises(pyl1.InputError, match="infeasible at face value"):
        fit.exact()


def test_the_largest_double_serves_as_no_limit():
    huge = np.finfo(float).max
    fit = pyl1.fit(X * 1000, Y, bounds=(0, huge), constraints=LinearConstraint(np.ones(6), -huge, huge))
    assert fit.objective == pytest.approx(highs_restricted(X, Y, bounds=(0, np.inf)))
    with pytest.raises(pyl1.InputError, match="too large for floating point"):
        pyl1.fit(X, Y, bounds=(huge, None))
    with pytest.raises(pyl1.InputError, match="too large for floating point"):
        pyl1.fit(X, Y * 1e260, bounds=(None, 1e255))
