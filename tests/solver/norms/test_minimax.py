"""Minimax fits, and SLI, which is a sequence of them."""

import math

import numpy as np
import pytest
from support import highs_minimax, with_ones

import pyl1
from evidence.solver import campaign, problems
from pyl1 import exact

pytestmark = pytest.mark.filterwarnings("ignore::pyl1.NotCompiledWarning")


@pytest.mark.parametrize("kind", ["continuous", "integers", "heavy x"])
def test_minimax_on_an_active_set_is_that_of_the_whole_program(kind):
    X, y = problems.problem(problems.Cell(2000, 5, kind))
    design, fit = np.array(with_ones(X)), pyl1.fit(X, y, norm=math.inf)
    least = highs_minimax(design, y)
    assert [fit.objective, np.abs(y - fit.predict(X)).max(), fit.dual @ y] == pytest.approx([least] * 3, rel=1e-8)
    assert [np.abs(fit.dual).sum(), *(fit.dual @ design)] == pytest.approx([1, 0, 0, 0, 0, 0], abs=1e-10)


def test_a_minimax_coefficient_of_zero_is_zero():
    assert pyl1.fit([593.5163084, -9130.808636], [0.3, 0.3], norm=math.inf, intercept=False).coef == [0]


def test_a_slope_of_zero_on_timestamps_leaves_the_intercept_right():
    _, X, y, _ = campaign.problem(19292, "sli")
    assert exact.sli(X, y).coef == (-0.875, 0, -1.875)
    assert pyl1.sli(X, y).coef == pytest.approx([-0.875, 0, -1.875], rel=1e-14, abs=0)


def test_a_y_that_is_near_a_decimal_by_chance_is_not_moved_there():
    """The minimum is 1e-11, so moving one y by a rounding would change its sixth digit."""
    assert campaign.complaint(9514, "sli") is None
