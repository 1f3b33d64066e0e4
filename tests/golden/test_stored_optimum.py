"""Rebuilding the vectors keeps a stored optimum only if all of it is right."""

import runpy
from dataclasses import replace
from fractions import Fraction

import pytest
from support import ROOT

from pyl1.golden import Optimum
from pyl1.golden._internal import make_case

kept_if_right = runpy.run_path(str(ROOT / "scripts/stored_optimum.py"))["kept_if_right"]

# Any constant from 1 to 3 is a median of these, with a loss of 6.
MEDIAN = make_case("", "quantile", [[1]] * 4, [0, 1, 3, 4])
LOW = Optimum(Fraction(6), (Fraction(1),), tuple(map(Fraction, (-1, -1, 1, 1))), (1,), unique=False)
HIGH = replace(LOW, coef=(Fraction(3),), basis=(2,))


def test_another_optimum_is_kept_and_a_new_vector_takes_the_fresh_one():
    assert kept_if_right(MEDIAN, LOW, HIGH) == LOW
    assert kept_if_right(MEDIAN, None, HIGH) == HIGH


@pytest.mark.parametrize(
    "damage",
    [
        {"coef": (Fraction(0),), "basis": (0,)},
        {"objective": Fraction(5)},
        {"dual": tuple(map(Fraction, (-1, 1, -1, 1)))},
        {"dual": LOW.dual[:3]},
        {"basis": (2,)},
        {"basis": ()},
        {"unique": True},
    ],
)
def test_a_wrong_part_is_not_kept(damage):
    assert kept_if_right(MEDIAN, replace(LOW, **damage), HIGH) == HIGH


def test_a_minimax_basis_is_of_the_farthest_rows():
    midrange = make_case("", "minimax", [[1]] * 4, [0, 0, 1, 2])
    fresh = Optimum(Fraction(1), (Fraction(1),), tuple(map(Fraction, ("-1/2", 0, 0, "1/2"))), (0, 3), unique=True)
    other = replace(fresh, dual=tuple(map(Fraction, (0, "-1/2", 0, "1/2"))), basis=(1, 3))
    assert kept_if_right(midrange, other, fresh) == other
    assert kept_if_right(midrange, replace(other, basis=(2, 3)), fresh) == fresh


def test_a_vector_of_a_published_routine_is_judged_too():
    median = make_case("", "lwmed", [[1]] * 4, [0, 1, 3, 4])
    assert kept_if_right(median, LOW, HIGH) == LOW
    assert kept_if_right(median, replace(LOW, basis=(2,)), HIGH) == HIGH
