"""An objective, a basis or a dual that an answer claims is checked."""

import dataclasses
import math

import numpy as np
import pytest
from support import saying

import pyl1
from pyl1 import classic, mended
from pyl1.check import check_command, check_function

QUICK = {"level": "optimal", "timeout": None, "shrink": 0}


def on_castillos_points(claims, **options):
    """x is 1 1 2 2 3 3 and y is 7 5 13 9 22 14. The line 1 + 6x has the residuals 0 -2 0 -4 3 -5."""
    choice = {"level": "optimal", "precision": "double", "ids": "bl1s-castillo-12", "shrink": 0}
    return check_command(saying(f"coef 1 6\n{claims}"), "bl1s", **choice | options).results[0]


@pytest.mark.parametrize(
    "claims",
    [
        "objective 14\nbasis 3 1\ndual 1 -1 1 -1 1 -1",
        "objective 1.4D+01\ndual 1 -1 1\ndual -1 1 -1",
        "objective 14.000000000000004",
        "dual 1 -1 1\n-1 1 -1",
        "objective function converged\ndual simplex",
        "status unproved\nbasis 2 2\ndual 7 7 7 7 7 7",
    ],
)
def test_true_claims_and_chatter_pass(claims):
    assert on_castillos_points(claims).kind == "pass"


@pytest.mark.parametrize(
    ("claims", "flaw", "message"),
    [
        ("objective 999", "objective", "claims the objective 999, but that is 14"),
        ("objective 14.0001", "objective", "14.0001"),
        ("objective 13.9999", "objective", "13.9999"),
        ("objective 14\nobjective 15", "objective", "15"),
        ("objective nan", "objective", "nan"),
        ("objective NA", "objective", "not a number"),
        ("objective ********", "objective", "not a number"),
        ("objective np.float64(14.0)", "objective", "not a number"),
        ("dual NA NA NA NA NA NA", "dual", "not a number"),
        ("objective 14,5", "objective", "decimal comma"),
        ("basis 9 9", "basis", "names row 9"),
        ("basis 1 2", "basis", "row 2 of its basis misses the fit by 2"),
        ("basis 1 1", "basis", "1 independent row(s)"),
        ("basis 0 3", "basis", "1 independent row(s)"),
        ("dual 7 7 7 7 7 7", "dual", "outside the bounds -1 to 1"),
        ("dual 1 -1 1 -1 1", "dual", "5 numbers"),
        ("dual 1 -1 1 -1 1 nan", "dual", "NaN"),
        ("dual 1 -1 1 -1 1 x", "dual", "not a number"),
        ("dual 0 0 0 0 0 0", "dual", "gives the bound 0"),
        ("dual -1 1 -1 1 -1 1", "dual", "gives the bound -14"),
        ("dual 0.999 -1 1 -1 1 -1", "dual", "column 1"),
        ("dual 0.5 -0.5 0.5 -0.5 0.5 -0.5", "dual", "gives the bound 7"),
        ("objective 999\nbasis 9 9\ndual 7 7 7 7 7 7", "objective", "row 9, but the rows are 1 to 6; its dual is 7"),
    ],
)
def test_a_false_claim_fails(claims, flaw, message):
    result = on_castillos_points(claims)
    assert (result.kind, result.flaw) == ("wrong", flaw)
    assert message in result.message


@pytest.mark.parametrize("claims", ["objective: 5", "objective = 5", "status unproved\ndual 9 9 9 9 9", "basis 1 3"])
def test_no_spelling_hides_a_false_claim_of_a_quantile_solver(claims):
    data = [[1, x] for x in range(5)], ["50000", "50000.3", "50000.64", "50000.9", "50001.2"]
    assert check_command(saying(f"coef 50000 0.3\n{claims}"), "quantile", data=data, shrink=0).counts == {"wrong": 1}
    right = check_command(saying("coef 50000 0.3\nobjective: 0.04\nbasis 1 2"), "quantile", data=data)
    assert (right.ok, right.notes) == (
        True,
        ["Besides the coefficients, these claims were checked: the objective of 1, the basis of 1 answer(s)."],
    )


@pytest.mark.parametrize(
    ("parts", "kind"),
    [
        (
            {
                "coef": np.array([[2.0]]),
                "objective": np.array([3.0]),
                "dual": np.array([[-1.0], [0], [1]]),
                "basis": [1.0],
            },
            "pass",
        ),
        ({"objective": np.array([-1.0])}, "wrong"),
        ({"dual": np.full((3, 1), 99.0)}, "wrong"),
        ({"basis": [0.5]}, "unreadable"),
        ({"coef": np.array([2 + 1j])}, "unreadable"),
    ],
)
def test_a_functions_claims_are_read_in_any_shape(parts, kind):
    report = check_function(lambda *case: {"coef": [2.0]} | parts, "quantile", data=([[1]] * 3, [1, 2, 4]), **QUICK)
    assert report.counts == {kind: 1}


def test_a_claim_is_read_to_the_digits_that_it_has():
    def kind(objective, **options):  # the minimum is 1/3 + 1/3
        port = saying(f"coef 0.33333333333333331\nobjective {objective}")
        return (
            check_command(port, "quantile", data=([[1], [3], [1]], [0, 1, 2 / 3]), shrink=0, **options).results[0].kind
        )

    assert [kind(word) for word in ("0.666667", "0.667", "0.666666667", "0.666667000")] == ["pass", "wrong"] * 2
    assert [kind(word, decimals=3) for word in ("0.667", "0.669")] == ["pass", "wrong"]


def test_a_tolerance_does_not_let_an_answer_claim_the_minimum_for_itself():
    def kind(objective):  # the residuals of 1 + 6.5x are -0.5 -2.5 -1 -5 1.5 -6.5
        port = saying(f"coef 1 6.5\nobjective {objective}")
        return check_command(port, "bl1s", level="optimal", ids="*-12", tolerance=0.5, shrink=0).results[0].kind

    assert [kind(17), kind(14)] == ["pass", "wrong"]


@pytest.mark.filterwarnings("ignore::pyl1.RankWarning")
@pytest.mark.parametrize("routine", ["quantile", "minimax"])
@pytest.mark.parametrize(
    ("name", "spoil"),
    [
        ("objective", lambda fit, weights: fit.objective * 1.001),
        ("basis", lambda fit, weights: (np.argsort(abs(weights * fit.residuals))[len(weights) // 2], *fit.basis[1:])),
        ("dual", lambda fit, weights: fit.dual / weights),
        ("dual", lambda fit, weights: fit.dual * 1.001),
        ("dual", lambda fit, weights: fit.dual * 0.999),
        ("dual", lambda fit, weights: np.roll(fit.dual, 1)),
    ],
)
def test_each_spoilt_claim_of_a_weighted_fit_is_caught(routine, name, spoil):
    def solve(X, y, *rest):
        kind = {"tau": rest[0]} if routine == "quantile" else {"norm": math.inf}
        fit = pyl1.fit(X, y, weights=rest[-1], intercept=False, **kind)
        return {"coef": fit.coef, name: spoil(fit, rest[-1])}

    report = check_function(solve, routine, ids="*-weighted-200-rows", **QUICK)
    assert [result.flaw for result in report.results] == [name]


@pytest.mark.parametrize("precision", ["single", "double"])
def test_the_listings_basis_and_the_mended_dual_keep_passing(fortran, precision):
    choice = QUICK | {"precision": precision, "tags": ["mutant", "binary"]}
    listing = check_function(lambda x, y: classic.bl1s(x, y, precision=precision), "bl1s", **choice)
    assert listing.counts["pass"] > 30
    assert "basis" not in {result.flaw for result in listing.results}
    for routine, solve in (("lwmed", mended.lwmed_run), ("bl1", mended.bl1)):
        assert check_function(lambda a, b, solve=solve: solve(a, b, precision=precision), routine, **choice)


def test_a_medians_value_and_dual_are_claims_beside_its_row():
    def kind(**changes):
        run = dataclasses.replace(mended.lwmed_run([1, 2, 8], [1, 3, 3], engine="python"), **changes)
        return check_function(lambda *case: run, "lwmed", data=([1, 2, 8], [1, 3, 3]), **QUICK).results[0].kind

    assert [kind(), kind(dual=[-1, -2, 3]), kind(dual=[-1, 0, 1]), kind(coef=[8.0])] == ["pass"] * 2 + ["wrong"] * 2
