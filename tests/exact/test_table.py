"""Problems held in whole numbers, against brute force and HiGHS."""

from fractions import Fraction

import numpy as np
import pytest
from support import brute_force_l1, highs_l1, l1_objective

from pyl1.exact._table import IntegerTable, scaled


def table_of(design, y):
    return IntegerTable([scaled(column) for column in np.asarray(design).T], scaled(np.asarray(y)))


@pytest.mark.parametrize(
    "values",
    [
        ["1", "-20", "0"],
        ["1", "-0.25", "3e-2", "-.5"],
        np.array([0.1, -3.0, 1e300, 5e-324]),
        np.array([2.0**53, 2.0**70, -1.0]),
        np.array([3, -0.0, 16_777_216], dtype=np.float32),
    ],
)
def test_numbers_are_taken_at_face_value(values):
    numerators, denominator = scaled(values)
    expected = [Fraction(value if isinstance(value, str) else float(value)) for value in values]
    assert [Fraction(above, denominator) for above in numerators] == expected


def test_small_tied_problems_have_the_minimum_of_brute_force():
    draw = np.random.default_rng(0)
    for _ in range(40):
        design, y = np.column_stack([np.ones(7), draw.integers(0, 4, (7, 2)) / 4]), draw.integers(0, 4, 7) / 2
        if np.linalg.matrix_rank(design) == 3:
            minimum, vertices = brute_force_l1(design.tolist(), y.tolist())
            best = table_of(design, y).optimum
            assert best.objective == minimum
            assert best.coef in vertices


@pytest.mark.parametrize("kind", ["continuous", "tied", "dependent", "mostly on a plane"])
def test_tall_problems_have_the_minimum_of_highs(kind):
    draw = np.random.default_rng(1)
    X = draw.normal(size=(600, 3)) if kind == "continuous" else draw.integers(0, 4, (600, 3)).astype(float)
    X[:, 2] = X[:, 0] + X[:, 1] if kind == "dependent" else X[:, 2]
    noise = draw.integers(-3, 4, 600) * (draw.random(600) < (0.3 if kind == "mostly on a plane" else 1))
    design, y = np.column_stack([np.ones(600), X]), X.sum(axis=1) + noise
    best = table_of(design, y).optimum
    assert best.objective == l1_objective(design.tolist(), y.tolist(), best.coef)
    assert float(best.objective) == pytest.approx(highs_l1(design, y), rel=1e-9)


@pytest.mark.parametrize(
    "change",
    [
        {"coef": (Fraction(2), Fraction(0)), "objective": Fraction(1)},
        {"objective": Fraction(1, 2)},
        {"dual": (Fraction(-3, 2), Fraction(2), Fraction(-1, 2))},
        {"dual": (Fraction(-3, 4), Fraction(1))},
        {"basis": (0, 1)},
        {"basis": (0, 0)},
        {"basis": (0, 7)},
    ],
)
def test_an_offered_optimum_is_taken_only_if_it_is_proved(change):
    problem = [[1.0, 8], [1, 6], [1, 0]], [1.0, 2, 2]
    right = table_of(*problem).optimum
    assert (right.coef, right.objective, right.basis) == ((2, Fraction(-1, 8)), Fraction(3, 4), (0, 2))
    table = table_of(*problem)
    table.offer(right._replace(**change))
    assert table.optimum == right
