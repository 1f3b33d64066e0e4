"""Algorithms 1 and 3, and Properties 1 to 13, in exact arithmetic. docs/faults.md lists the counterexamples."""

import itertools
import math
import random
from fractions import Fraction

import numpy as np
import pytest
from support import brute_force_l1, l1_objective, solve, with_ones

from pyl1 import classic, golden
from pyl1.classic._numbers import arithmetic
from pyl1.classic._reduction import reduce_to_median

EXACT = {"engine": "python", "precision": "exact"}
NUMBERS = arithmetic("exact")
general_position = pytest.mark.parametrize("seed", range(5))


def problem(seed, n=9, k=3):
    draw = random.Random(seed)
    table = [[draw.randint(-(10**6), 10**6) for _ in range(k + 1)] for _ in range(n)]
    return [row[:-1] for row in table], [row[-1] for row in table]


def reduction(X, y, pivots):
    return reduce_to_median(NUMBERS.read(X, "X", 2), NUMBERS.read(y, "y", 1), pivots)


def posed(X, y, pivots):
    found = reduction(X, y, pivots)
    return NUMBERS.publish(found.values), tuple(map(abs, NUMBERS.publish(found.weights)))


def through(X, y, rows):
    return solve([with_ones(X)[i] for i in rows], [y[i] for i in rows])


def vector(id):
    return next(vector for vector in golden.load() if vector.id == id)


@general_position
@pytest.mark.parametrize("k", [1, 2, 3, 4])
def test_both_algorithms_reach_the_optimum_without_ties(seed, k):
    X, y = problem(seed, k=k)
    (best,) = brute_force_l1(with_ones(X), y)[1]
    for algorithm in (classic.algorithm3, classic.algorithm1)[: 1 + (k == 1)]:
        run = algorithm(X, y, precision="exact", trace=True)
        assert (run.status, run.coef, through(X, y, run.basis), len(run.trace)) == (
            "stopped",
            best,
            best,
            run.iterations,
        )
        assert algorithm(X, y).coef == pytest.approx(best)


def test_with_ties_they_always_return_and_name_what_happened():
    cases = [case for case in golden.load() if case.routine != "lwmed" and len(case.y) < 12 and len(case.X[0]) < 4]
    assert {classic.algorithm3(case.X, case.y).status for case in cases} == {
        "stopped",
        "cycle",
        "not_finite",
        "out_of_bounds",
    }
    assert {classic.algorithm1(case.X, case.y).status for case in cases if len(case.X[0]) == 1} >= {
        "stopped",
        "out_of_bounds",
    }


def test_the_least_squares_start_takes_the_rows_nearest_that_fit():
    X, y = problem(0, n=30)
    design = np.array(with_ones(X), dtype=float)
    nearest = np.argsort(np.abs(y - design @ np.linalg.lstsq(design, y)[0]))[:3]
    for algorithm in (classic.bl1, classic.algorithm3):
        assert algorithm(X, y, start="least_squares", trace=True).trace[0].pivots == tuple(nearest)


@general_position
def test_property_1_a_start_outside_the_sample_is_shed_and_the_objective_never_rises(seed):
    X, y = problem(seed, n=12)
    pivots, objectives = [9, 10, 11], []
    for slot in range(3):
        values, weights = posed(X, y, pivots)
        median = classic.lwmed(values[:9], weights[:9], **EXACT)
        objectives.append(l1_objective(with_ones(X)[:9], y[:9], through(X, y, [*pivots, median])))
        pivots[slot] = median
    run = classic.bl1(X[:9], y[:9], start=pivots, trace=True, **EXACT)
    objectives += [l1_objective(with_ones(X)[:9], y[:9], through(X, y, step.basis)) for step in run.trace]
    assert objectives == sorted(objectives, reverse=True)
    assert objectives[-1] == brute_force_l1(with_ones(X)[:9], y[:9])[0]


def test_property_1_is_false_with_ties():
    case = vector("bl1s-degenerate-stop")
    run = case.run("exact", "python")
    assert [l1_objective(*case.regression(), through(case.X, case.y, step.basis)) for step in run.trace[:2]] == [5, 6]


@general_position
def test_property_2_each_level_is_the_reduction_of_a_smaller_model(seed):
    X, y = problem(seed)
    for k in (1, 2, 3):
        smaller = [row[:k] for row in X]
        values = posed(smaller, y, range(k))[0]
        assert values[k:] == tuple(through(smaller, y, [*range(k), i])[-1] for i in range(k, 9))
        if k < 3:
            assert values[k] == NUMBERS.publish(reduction(X, y, range(3)).triangle[k])[-1]


@general_position
def test_properties_3_4_and_7_the_order_of_the_pivots_changes_nothing(seed):
    X, y = problem(seed)
    orders = list(itertools.permutations([1, 4, 6]))
    assert len({posed(X, y, order) for order in orders}) == 1
    assert len({classic.bl1(X, y, start=order, trace=True, **EXACT).trace[0].median for order in orders}) == 1


def test_properties_3_4_and_7_are_false_with_ties():
    X, y = [[0, 1], [1, 0], [0, 0], [2, 3]], [0, 1, 5, 2]
    one, other = (classic.bl1(X, y, start=order, trace=True, **EXACT).trace[0] for order in ([0, 1], [1, 0]))
    assert math.isnan(one.values[2]) and math.isnan(one.weights[2])
    assert (other.values[2], other.weights[2]) == (-5, 1)
    assert one.median != other.median


@general_position
def test_properties_5_and_6_a_pivots_numerator_and_weight_are_zero(seed):
    X, y = problem(seed)
    for pivot in range(3):
        # A copy of a pivot is computed like any other row, where the pivot's own entries are merely set.
        found = reduction([row[: pivot + 1] for row in [*X, X[pivot]]], [*y, y[pivot]], range(pivot + 1))
        assert found.weights[-1] == 0
        assert math.isnan(NUMBERS.publish(found.values)[-1])  # 0/0, the divide check that the paper warns of


@general_position
def test_properties_8_and_9_a_row_of_weight_zero_is_as_if_deleted(seed):
    X, y = problem(seed)
    values, weights = posed(X, y, [0, 1, 2])
    median = classic.lwmed(values, [*weights[:7], 0, 0], **EXACT)
    assert median == classic.lwmed(values[3:7], weights[3:7], **EXACT) + 3


def test_properties_8_and_9_are_false_with_ties():
    assert classic.lwmed([1, 2, 3], [1, 0, 1], **EXACT) == 1
    assert any(step.median in step.pivots for step in vector("bl1-weightless-median").run("exact", "python").trace)


@general_position
def test_property_10_the_first_pivots_may_all_be_one_row(seed):
    X, y = problem(seed)
    assert {classic.bl1(X, y, start=[row] * 3, **EXACT).coef for row in (0, 4, 8)} == brute_force_l1(with_ones(X), y)[1]


def test_property_10_is_false_with_ties():
    X, y = [[1, 2], [2, 2], [0, 1]], [0, 2, 0]
    assert (classic.bl1(X, y, **EXACT).coef, classic.bl1(X, y, start=[0, 0], **EXACT).status) == (
        (2, 2, -2),
        "not_finite",
    )


@general_position
def test_properties_11_and_12_saved_levels_equal_a_fresh_start_to_the_last_bit(seed):
    X, y = (np.array(part) / 7 for part in problem(seed, n=20))
    for step in classic.bl1(X, y, precision="double", trace=True).trace:
        fresh, others = reduce_to_median(X, y, step.pivots), [row for row in range(20) if row not in step.pivots]
        assert np.array_equal(step.values[others], fresh.values[others])
        assert np.array_equal(step.weights[others], np.abs(fresh.weights[others]))


def test_property_12_is_false_in_that_rounding_can_stop_convergence():
    case = vector("bl1s-rounding")
    assert (case.run("exact", "python").coef, case.run("single", "python").status) == (case.optimum.coef, "cycle")


@general_position
def test_property_13_the_recursion_solves_the_basis(seed):
    X, y = problem(seed)
    found = reduction(X, y, [5, 2, 7])
    assert NUMBERS.publish(found.coef(found.values[0])) == through(X, y, [5, 2, 7, 0])


def test_property_13_is_false_with_ties():
    X, y = [[0, 1], [0, 0], [1, 0]], [1, 2, 4]
    found = reduction(X, y, [0, 1])
    assert through(X, y, [0, 1, 2]) == (2, 2, Fraction(-1))
    assert all(map(math.isnan, NUMBERS.publish(found.coef(found.values[2]))))
