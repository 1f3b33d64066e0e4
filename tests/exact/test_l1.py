import dataclasses
import json
import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import brute_force_l1, highs_l1, l1_objective, shared, with_ones

from pyl1 import datasets, exact
from pyl1.exact._problem import Problem, read_data
from pyl1.exact._simplex import minimise


@pytest.mark.parametrize(
    ("name", "minimum", "unique"),
    [
        ("kim", "3255875760755986331/357017230979250000", True),
        ("castillo-12", "14", False),
        ("castillo-12-quadratic", "14", False),
        ("castillo-table3", "412149/23750", True),
        ("castillo-table3-quadratic", "63756727/5880000", True),
        ("castillo-table4", "4481787/2648750", True),
        ("castillo-table4-quadratic", "609980182111/402674772500", True),
        ("castillo-table9", "19087/3000", True),
        ("castillo-table9-quadratic", "12127/3000", False),
        ("imsl-example2", "6", True),
    ],
)
def test_the_papers_minima(name, minimum, unique):
    data = datasets.load(name)
    fit = exact.l1(data.exact_X, data.exact_y)
    assert (fit.objective, fit.unique) == (Fraction(minimum), unique)


@given(st.data())
def test_small_tied_problems_against_brute_force(data):
    n, k = data.draw(st.integers(1, 7)), data.draw(st.integers(1, 3))

    def column(values):
        return data.draw(st.lists(values, min_size=n, max_size=n))

    X = column(st.lists(st.integers(-1, 2), min_size=k, max_size=k))
    y, weights = column(st.integers(0, 3)), column(st.sampled_from([1, 1, 2, 0]))
    weights[0] = 1
    tau = data.draw(st.sampled_from([Fraction(1, 2), Fraction(1, 3), Fraction(9, 10)]))
    fit = exact.l1(X, y, weights=weights, tau=tau)
    least, vertices = brute_force_l1(with_ones(X), y, weights, tau)
    assert fit.unique == (len(vertices) == 1)
    if vertices:
        assert fit.objective == least
        assert fit.coef in vertices
    else:
        assert fit.objective == pytest.approx(highs_l1(with_ones(X), y, weights, float(tau)), abs=1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_larger_problems_against_highs(seed):
    rng = np.random.default_rng(seed)
    X = rng.integers(0, 2 + seed, (300, 5)) if seed % 3 else rng.normal(size=(300, 5))
    y, weights = rng.integers(0, 4, 300), rng.integers(0, 4, 300)
    fit = exact.l1(X, y, weights=weights, tau=0.3)
    assert float(fit.objective) == pytest.approx(highs_l1(with_ones(X), y, weights, 0.3), rel=1e-9)


@pytest.mark.parametrize("seed", range(20))
def test_blands_rule_ends_when_nothing_breaks_the_ties(seed):
    rng = np.random.default_rng(seed)
    X, y = rng.integers(0, 2, (35, 4)), rng.integers(0, 2, 35)
    program = Problem(read_data(X, y, True)).l1_program(Fraction(1, 2))
    vertex = minimise(program, perturbations=[0] * 35)
    assert float(sum(map(abs, vertex.residuals))) == pytest.approx(highs_l1(with_ones(X), y))


def test_hard_fits():
    for case in json.loads(shared("data/hard_fits.json").read_text())["cases"]:
        y = [math.nan if value is None else value for value in case["y"]]
        options = {"intercept": case["intercept"], "weights": case.get("weights"), "tau": case.get("tau", 0.5)}
        if case.get("refused"):
            with pytest.raises(ValueError, match=r"tau|NaN|weights"):
                exact.l1(case["X"], y, **options)
        else:
            assert exact.l1(case["X"], y, **options).objective == Fraction(case["objective"]), case["kind"]


def test_numbers_are_taken_at_face_value():
    for value in ("0.1", Decimal("0.1"), Fraction(1, 10), "1/10"):
        assert exact.l1(None, [value]).coef == (Fraction(1, 10),)
    assert exact.l1(None, [0.1]).coef == (Fraction(0.1),)
    assert exact.l1(None, [2**70 + 1, 0.5, "1e400"]).coef == (2**70 + 1,)


def test_numbers_beyond_doubles_need_no_warm_start():
    x = [f"{i}e400" for i in range(50)]
    assert exact.l1(x, [3 * i + (i == 7) for i in range(50)]).coef == (0, Fraction(3, 10**400))


def test_dependent_columns_get_zero():
    fit = exact.l1([[1, 2, 5], [2, 4, 5], [3, 6, 5]], [1, 2, 3])
    assert (fit.coef, fit.rank, fit.unique) == ((0, 1, 0, 0), 2, False)
    assert exact.l1([0, 0], [1, -2], intercept=False).objective == 3


def test_the_checker_refuses_each_kind_of_false_proof():
    x, y = [0, 1, 2, 3, 4], [0, 3, 1, 5, 4]
    fit = exact.l1(x, y)
    assert exact.check_l1(x, y, fit)
    worse = (Fraction(0), Fraction(0))
    ratio = l1_objective(with_ones(x), y, worse) / fit.objective
    for change in (
        {"coef": worse},
        {"objective": fit.objective + 1},
        {"dual": fit.dual[1:]},
        {"coef": worse, "objective": 13, "dual": [ratio * d for d in fit.dual]},  # only the bounds fail
        {"coef": worse, "objective": 13, "dual": [1] * 5},  # only X'd = 0 fails
    ):
        assert not exact.check_l1(x, y, dataclasses.replace(fit, **change))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"tau": 1}, "strictly between"),
        ({"tau": "half"}, "not a number"),
        ({"weights": [1, -1]}, "negative"),
        ({"weights": [1]}, "lengths differ"),
        ({"weights": ["1e999999999", 1]}, "exponent"),
        ({"start": [2]}, "out of range"),
    ],
)
def test_bad_input_is_refused_by_name(options, cause):
    with pytest.raises(ValueError, match=cause):
        exact.l1([1, 2], [3, 4], **options)
