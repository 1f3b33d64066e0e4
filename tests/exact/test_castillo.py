import itertools
import math
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from support import brute_force_l1, highs_minimax, l1_objective, residuals, solve, with_ones

from pyl1 import datasets, exact

SIX = datasets.load("castillo-12-quadratic")


def points(text):
    return tuple(sorted(tuple(map(Fraction, point.split())) for point in text.split(";")))


def tied_problems(count, rows=7):
    draw = random.Random(4)
    for _ in range(count):
        k = draw.randint(1, 3)
        n = draw.randint(k + 1, rows)
        X, y = [[draw.randint(0, 2) for _ in range(k)] for _ in range(n)], [draw.randint(0, 3) for _ in range(n)]
        if np.linalg.matrix_rank(with_ones(X)) == k + 1:
            yield X, y


def brute_force_minimax(design, y):
    walls = [
        ([*(sign * x for x in row), 1], sign * value) for row, value in zip(design, y, strict=True) for sign in (1, -1)
    ]
    corners = {solve(*zip(*chosen, strict=True)) for chosen in itertools.combinations(walls, len(design[0]) + 1)} - {
        None
    }
    feasible = [corner for corner in corners if max(map(abs, residuals(design, y, corner[:-1]))) <= corner[-1]]
    least = min(corner[-1] for corner in feasible)
    return least, {corner[:-1] for corner in feasible if corner[-1] == least}


def test_the_printed_solution_sets():
    absolute, largest = (exact.solution_set(SIX.exact_X, SIX.exact_y, norm=norm) for norm in (1, math.inf))
    assert absolute.vertices == points(
        "4 3/2 3/2; -4 27/2 -5/2; 16 -29/2 11/2; 8 -5/2 3/2; -2 13/2 1/2; -10 37/2 -7/2; 10 -19/2 9/2; 2 5/2 1/2"
    )
    assert largest.vertices == points("-12 35/2 -5/2; 0 3/2 3/2; 6 5/2 1/2; 18 -27/2 9/2")
    fifty = datasets.load("castillo-table9-quadratic")
    printed = points(
        "0.03331 0.97333 -2.01458; 0.05563 0.91667 -1.97917; 0.03725 0.92833 -1.95833; 0.067 0.78667 -1.81667"
    )
    found = exact.solution_set(fifty.exact_X, fifty.exact_y, norm=math.inf)
    assert np.abs(np.array(found.vertices) - printed).max() <= Fraction("0.000005")
    assert len(exact.solution_set(fifty.exact_X, fifty.exact_y).vertices) == 2


def test_l1_sets_and_rlsad_against_brute_force():
    several = 0
    for X, y in tied_problems(150):
        design, found, revised = with_ones(X), exact.solution_set(X, y), exact.rlsad(X, y)
        least, vertices = brute_force_l1(design, y)
        assert (found.objective, found.vertices, found.unique) == (least, tuple(sorted(vertices)), len(vertices) == 1)
        # A point of a polytope has the least sum of squares if no way to a vertex leads down.
        own = residuals(design, y, revised.coef)
        assert l1_objective(design, y, revised.coef) == least
        assert all(np.dot(own, np.subtract(residuals(design, y, vertex), own)) >= 0 for vertex in vertices)
        several += len(vertices) > 2
    assert several > 10


def test_minimax_sets_and_sli_against_brute_force():
    draw = random.Random(1)
    for X, y in tied_problems(40, rows=5):
        design, found, best = with_ones(X), exact.solution_set(X, y, norm=math.inf), exact.sli(X, y)
        least, vertices = brute_force_minimax(design, y)
        assert (found.objective, set(found.vertices), best.unique) == (least, vertices, len(vertices) == 1)
        sizes = sorted(map(abs, residuals(design, y, best.coef)), reverse=True)
        for vertex in vertices:
            share = Fraction(1, draw.randint(1, 1000))
            other = [b + share * (v - b) for b, v in zip(best.coef, vertex, strict=True)]
            assert sizes <= sorted(map(abs, residuals(design, y, other)), reverse=True)


def test_a_degenerate_polytope_of_known_shape():
    """Rows that ask |b1 +- b2 +- b3| <= 1, beside one that fixes the error at 1, leave an octahedron."""
    X = [[1, 1, 1], [1, 1, -1], [1, -1, 1], [1, -1, -1], [0, 0, 0]]
    found = exact.solution_set(X, [0, 0, 0, 0, 1], norm=math.inf, intercept=False)
    assert found.vertices == points("1 0 0; -1 0 0; 0 1 0; 0 -1 0; 0 0 1; 0 0 -1")


def test_too_many_vertices_still_gives_the_ranges():
    X, y = np.repeat(np.eye(14, dtype=int), 2, axis=0), [value for j in range(14) for value in (j, 2 * j + 1)]
    with pytest.raises(exact.TooManyVerticesError, match="more than 100 vertices") as refusal:
        exact.solution_set(X, y, intercept=False, max_vertices=100)
    assert refusal.value.ranges == tuple((j, 2 * j + 1) for j in range(14))


def test_ranges_by_linear_programs_are_those_of_the_vertices():
    for (X, y), norm in itertools.product(tied_problems(40), (1, math.inf)):
        if len((found := exact.solution_set(X, y, norm=norm)).vertices) > 1:
            with pytest.raises(exact.TooManyVerticesError) as refusal:
                exact.solution_set(X, y, norm=norm, max_vertices=1)
            assert refusal.value.ranges == tuple((min(c), max(c)) for c in zip(*found.vertices, strict=True))


def test_free_directions():
    found = exact.solution_set([[1, 2, 0], [2, 4, 1], [3, 6, 0], [4, 8, 1]], [1, 7, 3, 9])
    assert (found.free_directions, found.vertices, found.unique) == (((0, -2, 1, 0),), ((0, 1, 0, 5),), False)
    assert found.ranges == ((0, 0), (-math.inf, math.inf), (-math.inf, math.inf), (5, 5))


def test_weighted_minimax_against_highs_and_a_false_proof_is_refused():
    draw = np.random.default_rng(0)
    X, y, weights = draw.integers(0, 9, (60, 3)), draw.integers(0, 99, 60), draw.integers(0, 4, 60)
    best, rows = exact.minimax(X, y, weights=weights), np.array(with_ones(X)) * weights[:, None]
    assert best.objective == pytest.approx(highs_minimax(rows, y * weights))
    assert exact.check_minimax(X, y, best, weights=weights)
    worse = tuple(b + 1000 * (j == 0) for j, b in enumerate(best.coef))
    size = max(w * abs(r) for w, r in zip(weights.tolist(), residuals(with_ones(X), y.tolist(), worse), strict=True))
    inflated = replace(best, coef=worse, objective=size, dual=tuple(d * size / best.objective for d in best.dual))
    for claim in (inflated, replace(best, coef=worse), replace(best, objective=best.objective - 1)):
        assert not exact.check_minimax(X, y, claim, weights=weights)


def test_the_propositions_on_the_papers_examples():
    X, y = SIX.exact_X, SIX.exact_y
    assert not exact.proposition1(X, y, [0, "3/2", "3/2"])
    assert not exact.proposition2(X, y, [0, "3/2", "3/2"])
    assert not exact.proposition3(X, y, [16, "-29/2", "11/2"], [0, 3, 4])
    assert exact.proposition4(X, y)
    kim = datasets.load("kim")
    largest, absolute = exact.minimax(kim.X, kim.y).coef, exact.l1(kim.X, kim.y).coef
    assert exact.proposition1(kim.X, kim.y, largest) and exact.proposition2(kim.X, kim.y, largest)
    assert exact.proposition3(kim.X, kim.y, absolute)


def test_proposition_4_is_exact():
    verdicts = []
    for X, y in tied_problems(120):
        design = np.array(with_ones(X), dtype=object)
        least_squares = solve(design.T @ design, design.T @ y)
        verdicts.append(l1_objective(design, y, least_squares) == brute_force_l1(design, y)[0])
        assert exact.proposition4(X, y) == verdicts[-1]
    assert len(set(verdicts)) == 2


def test_where_the_printed_propositions_call_an_optimum_unique_that_is_not():
    x, y = [2, 2, 1, 4, 1], [2, 3, 3, 3, 1]
    assert exact.proposition3(x, y, [3, 0], [1, 2])
    assert {(3, 0), (1, Fraction(1, 2))} <= set(exact.solution_set(x, y).vertices)
    # Any b from -1 to 1 is optimal, and from b = -1 the only way on is a positive one, which (22) never tests.
    x, y = [0, 1], [1, 0]
    assert exact.proposition1(x, y, [-1], intercept=False) and exact.proposition2(x, y, [-1], intercept=False)
    assert not exact.minimax(x, y, intercept=False).unique


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: exact.solution_set([1, 2], [1, 2], norm=2), "norm"),
        (lambda: exact.solution_set([1, 2], [1, 2], norm=math.inf, tau="0.1"), "tau"),
        (lambda: exact.minimax([1, math.nan], [1, 2]), "NaN"),
        (lambda: exact.proposition1([1, 2], [1, 2], [1]), "coef"),
        (lambda: exact.proposition3([1, 2, 3], [1, 2, 4], [0, 1], [0, 2]), "basis"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
