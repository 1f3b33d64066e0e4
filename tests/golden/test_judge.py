"""The one judge of "optimal". Minima come from brute force, and wrong answers are planted."""

import random
from fractions import Fraction

import numpy as np
import pytest
from support import brute_force_l1, l1_objective, with_ones

from pyl1.golden._case import make_case
from pyl1.golden._optimality import ABOVE, OPTIMAL, UNDECIDED, Judge

FLOATS = {"single": np.float32, "double": np.float64}


def line(x, y):
    return make_case("line", "bl1s", [[value] for value in x], y)


@pytest.mark.parametrize(("precision", "offset"), [("single", 0), ("single", 10**5), ("double", 10**13)])
def test_an_offset_does_not_hide_a_third_of_the_minimum(precision, offset):
    judge = Judge(line([8, 6, 0], [offset + 1, offset + 2, offset + 2]), precision)
    flat = judge([offset + 2, 0])
    assert (flat.verdict, flat.objective, flat.minimum, flat.share) == (ABOVE, 1, Fraction(3, 4), Fraction(1, 3))
    assert "33.3%" in str(flat)
    assert judge([offset + 2, -0.125]).verdict == OPTIMAL


def test_data_that_rounding_destroys_cannot_be_judged():
    case = line([8, 6, 0], [10**13 + 1, 10**13 + 2, 10**13 + 2])
    judgement = Judge(case, "single")([np.float32(1e13), 0])
    assert (judgement.verdict, judgement.verdict_as_rounded) == (UNDECIDED, OPTIMAL)
    assert "rounds the data" in str(judgement)


def problems(count, seed):
    draw = random.Random(seed)
    while count:
        x, y = ([draw.randint(0, 9) for _ in range(7)] for _ in "xy")
        if len(set(x)) > 1:
            count -= 1
            yield x, y, draw


@pytest.mark.parametrize(("precision", "most_digits"), [("single", 7), ("double", 15)])
def test_no_offset_makes_a_wrong_vertex_optimal_or_the_rounded_optimum_wrong(precision, most_digits):
    verdicts = set()
    for x, y, draw in problems(120, seed=1):
        shift, lift = (10 ** draw.randint(0, most_digits) * draw.randint(0, 1) for _ in "xy")
        x, y = [value + shift for value in x], [value + lift for value in y]
        minimum, best = brute_force_l1(with_ones(x), y)
        judge = Judge(line(x, y), precision)
        assert judge([FLOATS[precision](float(b)) for b in min(best)]).verdict != ABOVE
        for row in range(1, 7):
            if x[row] != x[0]:
                slope = Fraction(y[row] - y[0], x[row] - x[0])
                coef = [float(FLOATS[precision](float(b))) for b in (y[0] - slope * x[0], slope)]
                objective, judgement = l1_objective(with_ones(x), y, coef), judge(coef)
                assert (judgement.objective, judgement.minimum) == (objective, minimum)
                assert not (judgement.optimal and objective > minimum * Fraction(1001, 1000))
                verdicts.add(judgement.verdict)
    assert verdicts == {OPTIMAL, UNDECIDED, ABOVE}


def test_one_wild_response_does_not_excuse_a_poor_fit_to_the_rest():
    case = line(range(9), [0, 2, 1, 4, 10**12, 4, 7, 6, 9])
    assert Judge(case, "double")([3, 0]).verdict == ABOVE


@pytest.mark.parametrize("precision", FLOATS)
@pytest.mark.parametrize("wild", [1, 2, 5])
@pytest.mark.parametrize("off_the_line", [0, 3])
def test_nor_do_wild_responses_when_the_rest_lie_on_a_line(precision, wild, off_the_line):
    y = [2 * x + 1 + (x < off_the_line) + 10**12 * (8 <= x < 8 + wild) for x in range(20)]
    _, best = brute_force_l1(with_ones(range(20)), y)
    judge = Judge(line(range(20), y), precision)
    assert judge([FLOATS[precision](float(b)) for b in min(best)]).verdict == OPTIMAL
    assert [judge(coef).verdict for coef in ([0, 0], [1.3, 2])] == [ABOVE, ABOVE]


def test_last_bit_ties_do_not_make_a_tiny_excess_a_failure():
    x = np.arange(1, 12) / 7
    y = 3 * x + (np.arange(11) % 4 == 1)
    judge = Judge(line(x, y), "double")
    assert judge([1e-12, 3]).verdict != ABOVE
    assert judge([1e-6, 3]).verdict == ABOVE


def test_data_exactly_on_a_line_admit_rounding_and_nothing_more():
    judge = Judge(line([1, 2, 3, 4], ["0.1", "0.2", "0.3", "0.4"]), "double")
    assert [judge(coef).verdict for coef in ([0, 0.1], [1e-6, 0.1])] == [OPTIMAL, ABOVE]


def test_a_tolerance_is_a_share_of_the_minimum():
    case = line([8, 6, 0], [1, 2, 2])
    assert [Judge(case, "double", share)([2, 0]).verdict for share in (0.33, 0.34)] == [ABOVE, OPTIMAL]


def test_a_median_that_names_a_row_gets_no_allowance_for_rounding():
    case = make_case("median", "lwmed", [[1], [1], [1]], [2**23, 2**23 + 1, 2**23 + 2])
    judge = Judge(case, "single")
    assert [judge.median_row(row).verdict for row in range(3)] == [ABOVE, OPTIMAL, ABOVE]


def test_the_reason_says_when_outliers_make_the_minimum():
    """The median of these is 2. The answer 3 costs 1 more, which is 1e-15 of the minimum but far above the rest."""
    case = make_case("", "lwmed", [[1]] * 5, [0, 1, 2, 3, 10**15])
    assert "comes from outliers" in Judge(case, "double").median_row(3).reason
