"""A rounded optimum passes, whether the precision rounded it or the port's printing did. Optima are by brute force."""

import itertools
import random
from fractions import Fraction

import numpy as np
import pytest
from support import brute_force_l1, saying, with_ones

from pyl1 import InputError, exact
from pyl1.check import check_command, check_function

QUICK = {"level": "optimal", "timeout": None, "shrink": 0}
LINE = [8, 6, 0], [1, 2, 2]  # the optimum is (2, -1/8)


def kind(text, data=LINE, routine="bl1s", **options):
    choice = {"level": "optimal", "precision": "double", "data": data, "shrink": 0}
    return check_command(saying(f"coef {text}"), routine, **choice | options).results[0].kind


@pytest.mark.parametrize(
    ("text", "decimals", "verdict"),
    [
        ("2.00 -0.12", 2, "pass"),
        ("2.00 -0.13", 2, "pass"),
        ("2.00 -0.10", 2, "wrong"),
        ("2.01 -0.12", 2, "wrong"),
        ("2.0 -0.1", 1, "pass"),
        ("2 -0.1", 2, "wrong"),
        ("2 0", 0, "pass"),
        ("2.000E+00 -1.250E-01", 3, "pass"),
        ("2.000E+00 -1.252E-01", 3, "wrong"),
        ("2.0e+00 -1.3e-01", 1, "pass"),
        ("2.0e+00 -1.4e-01", 1, "wrong"),
        ("2.00 -0.12", None, "wrong"),
    ],
)
def test_an_answer_is_right_if_an_optimum_rounds_to_it(text, decimals, verdict):
    assert kind(text, decimals=decimals) == verdict


def test_it_is_decided_exactly():
    just_past = [[1]] * 3, ["0", "0.125000000001", "1"]
    assert [kind(text, just_past, "quantile", decimals=2) for text in ("0.13", "0.12")] == ["pass", "cannot tell"]
    assert kind("0.12", just_past, "quantile", decimals=2, tolerance=1e-9) == "pass"


def test_any_point_of_the_optimal_set_will_do():
    """The optimal lines pass through [0.2, 0.3] at x = 0, and through [5.01, 5.04] at x = 3."""
    data = [0, 0, 3, 3], ["0.2", "0.3", "5.01", "5.04"]
    verdicts = [kind(text, data, decimals=2) for text in ("0.25 1.59", "0.30 1.57", "0.20 1.57", "0.31 1.57")]
    assert verdicts == ["pass", "pass", "wrong", "wrong"]


def test_the_verdict_is_that_of_brute_force():
    draw, verdicts = random.Random(2), set()
    for _ in range(40):
        x, y = draw.sample(range(30), 5), [draw.randint(0, 30) for _ in range(5)]
        _, vertices = brute_force_l1(with_ones(x), y)
        for shift in itertools.product([0, 1], [0, -1]) if len(vertices) == 1 else ():
            printed = [round(b, 1) + Fraction(step, 10) for b, step in zip(min(vertices), shift, strict=True)]
            is_right = all(abs(b - near) <= Fraction(1, 20) for b, near in zip(min(vertices), printed, strict=True))
            report = check_function(
                lambda x, y, b=printed: b, "bl1s", data=(x, y), decimals=1, precision="double", **QUICK
            )
            assert report.ok == is_right
            verdicts.add(is_right)
    assert verdicts == {True, False}


def exact_optimum(routine):
    if routine == "minimax":
        return lambda X, y, weights: exact.minimax(X, y, weights=weights, intercept=False).coef
    return lambda X, y, tau, weights: exact.l1(X, y, tau=tau, weights=weights, intercept=False).coef


@pytest.mark.parametrize("routine", ["quantile", "minimax"])
@pytest.mark.parametrize("precision", ["single", "double"])
def test_a_correctly_rounded_optimum_always_passes(routine, precision):
    tags = ["scaled", "perfect", "polynomial", "unequal-weights", "extreme-tau"]
    assert set(check_function(exact_optimum(routine), routine, precision=precision, tags=tags, **QUICK).counts) == {
        "pass"
    }


@pytest.mark.parametrize("routine", ["quantile", "minimax"])
@pytest.mark.parametrize(("spelling", "decimals"), [(".3f", 3), ("g", 6)])
def test_too_few_digits_are_named_and_then_pass(routine, spelling, decimals):
    def solve(*case):
        return [float(format(float(b), spelling)) for b in exact_optimum(routine)(*case)]

    report = check_function(solve, routine, ids="*-0[12]", **QUICK)
    assert (report.slip, f"give --decimals {decimals}." in str(report)) == ("too few digits printed", True)
    assert set(check_function(solve, routine, ids="*-0[12]", decimals=decimals, **QUICK).counts) == {"pass"}


def test_rounding_is_no_excuse_for_the_huge_coefficients_of_a_singular_solve():
    """Some optimum does round to these, since (b + t, -t) is one for every t. But they fit nothing."""
    data = [[1, 1]] * 3, [4, 5, 9]
    assert [kind(text, data, "quantile") for text in ("1e30 -1e30", "1005 -1000")] == ["wrong", "pass"]
    assert kind("1e+30 -1e+30", data, "quantile", decimals=3) == "wrong"


@pytest.mark.parametrize(
    ("y", "measure"),
    [
        (["0.1"] * 4, "the size of y"),
        (["0"] * 4, "residuals of 1"),
        (["0.1", "0.2", "0.3", "0.4"], "the spread of y"),
        (np.arange(1, 5) * 0.1, "the spread of y"),
    ],
)
def test_a_tolerance_works_where_the_minimum_is_zero_or_nearly_so(y, measure):
    slope = float(y[1]) - float(y[0])

    def result(shift, **options):
        answer = [float(y[0]) - slope + shift, slope]
        return check_function(
            lambda *case: answer, "bl1s", data=([1, 2, 3, 4], y), precision="double", **QUICK, **options
        ).results[0]

    assert [result(1e-6, tolerance=1e-4).kind, result(1e-3, tolerance=1e-4).kind] == ["pass", "wrong"]
    assert result(1e-14).kind != "wrong"
    assert f" of {measure}) above the minimum" in result(1e-6).message


def test_decimals_go_with_level_optimal():
    with pytest.raises(InputError, match="every bit"):
        check_function(lambda x, y: [0, 0], "bl1s", decimals=3)
