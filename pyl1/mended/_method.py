"""The mended BL1S and BL1 on one screen. Every number is a Fraction, so nothing is rounded."""

from fractions import Fraction
from typing import Any

Vector = list[Fraction]


def weighted_median(values: dict[int, Any], weights: Vector) -> int:
    """The first row, in order of value, by which half of the weight is reached."""
    need = sum(abs(weights[row]) for row in values) / Fraction(2)
    for row in sorted(values, key=lambda row: values[row]):
        need -= abs(weights[row])
        if need <= 0:
            break
    return row


def minus(a: Vector, factor: Fraction, b: Vector) -> Vector:
    return [u - factor * v for u, v in zip(a, b, strict=True)]


def bl1(X: list[Vector], y: Vector) -> tuple[Vector, list[int], Vector, int]:
    """The coefficients with the least sum of |residual|, their basis, their dual, and the number of steps."""
    n, m = len(y), 1 + len(X[0])
    # A step of 1 along edge k adds edges[k] to the coefficients, and rates[k] to the fitted values.
    edges = [[Fraction(j == k) for j in range(m)] for k in range(m)]
    rates = [[Fraction(1)] * n, *map(list, zip(*X, strict=True))]
    coef, basis = [Fraction(0)] * m, dict[int, int]()  # edge k frees row basis[k], and keeps the others on the fit
    residuals = [list(y)]  # the true ones, then ever smaller infinitesimals, which break ties

    def step(k: int) -> None:
        """Bidabad's step: go along edge k to the weighted median of the places where the fit meets a row."""
        places = {row: [r[row] / rate for r in residuals] for row, rate in enumerate(rates[k]) if rate != 0}
        basis[k] = median = weighted_median(places, rates[k])
        coef[:] = minus(coef, -places[median][0], edges[k])
        residuals[:] = [minus(r, length, rates[k]) for r, length in zip(residuals, places[median], strict=True)]
        # Scale edge k to move the median's row by 1, and make every other edge keep that row on the fit.
        rate = rates[k][median]
        edges[k], rates[k] = [v / rate for v in edges[k]], [v / rate for v in rates[k]]
        for j in set(range(m)) - {k}:
            rate = rates[j][median]
            edges[j], rates[j] = minus(edges[j], rate, edges[k]), minus(rates[j], rate, rates[k])

    for k in range(m):  # build a first basis; a column that depends on earlier ones has no rate, and keeps its 0
        if any(rates[k]):
            step(k)
    steps = len(basis)
    while True:
        # A row outside the basis needs a sign. If it lies on the fit, move it off by a new infinitesimal (Wolfe).
        tied = {row for row in range(n) if not any(r[row] for r in residuals)} - set(basis.values())
        if tied:  # any numbers but 0 would do, and unequal ones seldom tie again
            residuals.append([Fraction((-1) ** row * (row + 1) if row in tied else 0) for row in range(n)])
        leading = [next((r[row] for r in residuals if r[row] != 0), 0) for row in range(n)]
        dual = [Fraction((r > 0) - (r < 0)) for r in leading]
        # An edge's pull is what the other rows gain while the row that it frees loses 1.
        pulls = {k: sum((d * rate for d, rate in zip(dual, rates[k], strict=True)), Fraction(0)) for k in basis}
        if all(abs(pull) <= 1 for pull in pulls.values()):  # no edge leads down, and the dual proves it
            for k, row in basis.items():
                dual[row] = -pulls[k]
            return coef, list(basis.values()), dual, steps
        step(max(basis, key=lambda k: (abs(pulls[k]) - 1) / sum(map(abs, rates[k]))))  # the steepest edge
        steps += 1


def bl1s(x: Vector, y: Vector) -> tuple[Vector, list[int], Vector, int]:
    """A line is the case of one predictor."""
    return bl1([[value] for value in x], y)
