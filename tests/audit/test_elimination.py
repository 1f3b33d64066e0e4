"""The audit's quick exact arithmetic, against the twin working row by row."""

import math
import random
from collections import Counter

import numpy as np
from support import l1_objective, solve

from pyl1 import classic
from pyl1._tools.audit import Geometry
from pyl1._tools.audit.elimination import ExactElimination, posed
from pyl1.golden._case import make_case


def small_cases(count, exponents):
    """With many ties, so that rows and pivots alike are divided by zero."""
    draw = random.Random(0)
    for _ in range(count):
        k, largest = draw.randint(1, 4), draw.choice([1, 3, 20])
        scales = draw.choices(exponents, k=k + 1)
        rows = [[f"{draw.randint(-largest, largest)}e{scale}" for scale in scales] for _ in range(k + 3)]
        case = make_case("", "bl1", [row[1:] for row in rows], [row[0] for row in rows])
        if Geometry(case).are_independent(pivots := draw.sample(range(k + 3), k)):
            yield case, pivots


def first_step(case, pivots, precision):
    return classic.bl1(case.X, case.y, engine="python", precision=precision, start=pivots, trace=True).trace[0]


def test_values_and_weights_are_the_twins():
    kinds = Counter()
    for case, pivots in small_cases(150, [0, 0, -1, 25, -25]):
        step, quick = first_step(case, pivots, "exact"), ExactElimination(case, pivots)
        for numbers, quotients in (step.values, quick.values), (step.weights, quick.weights):
            parts = zip(numbers, quotients.numerators, quotients.denominators, strict=True)
            for row, (number, above, below) in enumerate(parts):
                kind = "NaN" if number != number else "infinite" if abs(number) == math.inf else "finite"
                assert kind == ("finite" if below else "infinite" if above else "NaN")
                if kind == "finite":
                    assert abs(number * below) == abs(above)
                    is_beyond = number != 0 and not 2.0**-126 <= abs(number) <= float(np.finfo("f4").max)
                    assert quotients.is_beyond_range("single")[row] == is_beyond
                    kinds["beyond"] += is_beyond
                kinds[kind] += 1
        step = first_step(case, pivots, "single")
        np.testing.assert_array_equal(posed(case, "single", pivots), [step.values, step.weights])
    assert min(kinds[kind] for kind in ("NaN", "infinite", "finite", "beyond")) > 20


def test_the_lowest_vertex_of_an_edge_is_that_of_brute_force():
    for case, pivots in small_cases(60, [0, -1]):
        (design, y), geometry = case.regression(), Geometry(case)
        fits = [solve([design[i] for i in [*pivots, row]], [y[i] for i in [*pivots, row]]) for row in range(len(y))]
        heights = [math.inf if fit is None else l1_objective(design, y, fit) for fit in fits]
        lowest = [height == min(heights) < math.inf for height in heights]
        assert [geometry.is_lowest_on_edge(pivots, row) for row in range(len(y))] == lowest
