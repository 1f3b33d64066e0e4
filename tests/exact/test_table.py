"""Problems held in whole numbers, against brute force and HiGHS."""

from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linprog
from support import brute_force_l1, highs_l1, highs_minimax, l1_objective

from pyl1.exact._box import Box, best_within
from pyl1.exact._loss import MINIMAX, Loss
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


@pytest.mark.parametrize("rows", [12, 600])
def test_weighted_quantiles_and_minimax_have_the_minimum_of_highs(rows):
    draw = np.random.default_rng(1)
    design, y = np.column_stack([np.ones(rows), draw.integers(0, 9, (rows, 2))]), draw.normal(size=rows).round(1)
    weights = draw.integers(0, 4, rows) / 2
    for loss, minimum in (
        (Loss(Fraction(1, 10)), highs_l1(design, y, weights, 0.1)),
        (MINIMAX, highs_minimax(design * weights[:, None], y * weights)),
    ):
        table = IntegerTable([scaled(column) for column in design.T], scaled(y), loss, scaled(weights))
        assert float(table.optimum.objective) == pytest.approx(minimum, rel=1e-9)
        assert table.is_proved_vertex(table.optimum)
        assert not table.is_proved(table.optimum.coef, [2 * d for d in table.optimum.dual], table.optimum.objective)


@pytest.mark.parametrize("tau", [Fraction(3, 10), None])
def test_the_best_point_of_a_box_has_the_minimum_of_highs(tau):
    draw = np.random.default_rng(2)
    for _ in range(15):
        design, y = draw.integers(-3, 4, (9, 3)).astype(float), draw.integers(-9, 9, 9).astype(float)
        centre, widths = draw.integers(-8, 8, 3) / 4, draw.choice([1 / 64, 1, 8], 3)
        bounds, bound_of_row = (
            list(zip(centre - widths, centre + widths, strict=True)),
            np.ones((9, 1)) if tau is None else np.eye(9),
        )
        up, down = (1, 1) if tau is None else (2 * float(tau), 2 - 2 * float(tau))
        walls = np.block([[-up * design, -bound_of_row], [down * design, -bound_of_row]])
        extra = bound_of_row.shape[1]
        least = linprog(
            [0] * 3 + [1] * extra, walls, np.concatenate([-up * y, down * y]), bounds=bounds + [(0, None)] * extra
        ).fun
        table = IntegerTable([scaled(column) for column in design.T], scaled(y), Loss(tau))
        point = best_within(table, Box(list(map(Fraction, centre)), list(map(Fraction, widths)))).coef
        assert all(low <= b <= high for b, (low, high) in zip(point, bounds, strict=True))
        assert float(table.objective(point)) == pytest.approx(least, rel=1e-9)
