"""Judges an L1 or quantile fit by its certificate, in integers and fractions. It imports nothing from pyl1.

The basis is solved exactly, which gives a vertex and so an upper bound on the minimum. Every other row keeps the
multiplier that the fit claims, and the basis rows get those that make X'd exactly zero. By weak duality, d . y is then
a lower bound if each multiplier is within its own bounds. Usually the two are equal, which proves the vertex optimal.
Where rows tie to within rounding they may differ, and the gap bounds the error.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[Any]

RELATIVE = Fraction(1, 10**10)
"""The reported objective must be within this share of the exact minimum."""
TERMS = Fraction(1, 2**50)
"""The returned coefficients may exceed that by this share of the terms, since they are rounded to doubles."""
PERFECT = Fraction(1, 2**90)
"""An objective below this share of the terms is zero in twice the precision."""
IMBALANCE = Fraction(1, 10**9)
"""The returned dual is rounded too, so X'dual may be this share of |X|'|dual|."""
OUTLIER = 2**10
"""A residual this many times the median is cut off there, so that it cannot hide the gap of the others."""


class Claim(NamedTuple):
    coef: Floats
    objective: float
    basis: Sequence[int]
    dual: Floats
    columns: Sequence[int]
    """Those said to be independent."""


class Verdict(NamedTuple):
    is_exact: bool
    """Whether the vertex is proved optimal, with no gap at all."""
    unique: bool | None
    """None if the certificate does not decide."""


class WrongFitError(Exception):
    """The claim is false, or its certificate does not prove it."""


def judge(design: Floats, y: Floats, weights: Floats, tau: float, claim: Claim) -> Verdict:
    """For the problem of minimising 2 sum(w rho_tau(y - design b)), with every number at face value."""
    table, units = zip(*map(_integers, [*design.T, y]), strict=True)
    A, heights = np.column_stack(table[:-1]), table[-1]
    low, high, slope_unit = _slopes(weights, tau)
    basis, columns = list(claim.basis), list(claim.columns)
    _require(len(basis) == len(columns), f"{len(basis)} basis rows for rank {len(columns)}")
    square = A[np.ix_(basis, columns)]

    vertex, below = _solve(square, heights[basis])
    residuals = heights * below - A[:, columns] @ vertex
    loss_unit = slope_unit * units[-1] / below
    upper = _loss(residuals, low, high) * loss_unit

    dual, dual_below = _completed_dual(A, columns, basis, np.where(claim.dual > 0, high, low))
    low, high = low * dual_below, high * dual_below
    loss_unit /= dual_below
    # Zero is within every bound, so a dual that is shrunk enough is feasible.
    shrink = min([Fraction(1)] + [Fraction(high[i] if dual[i] > 0 else low[i], dual[i]) for i in basis if dual[i]])
    lower = shrink * (dual @ residuals) * loss_unit

    # The terms are those of the exact vertex, so that a claim cannot widen its own allowance. They leave out y, since
    # the rounding of an outlier would excuse any fit of the other rows.
    terms = (high - low) @ np.abs(A[:, columns]) @ np.abs(vertex) * loss_unit
    ordinary = _without_outliers(residuals, weights)
    for sizes in (residuals, ordinary):
        loss = _loss(sizes, low, high) * loss_unit
        gap = loss - shrink * (dual @ sizes) * loss_unit
        _require(gap <= RELATIVE * loss or loss <= PERFECT * terms, f"a gap of {float(gap):.3g} in {float(loss):.17g}")
    error = max(Fraction(claim.objective) - lower, upper - Fraction(claim.objective))
    _require(error <= RELATIVE * lower + PERFECT * terms, f"objective {claim.objective!r}, not {float(upper)!r}")

    factors = [Fraction(value) * unit / units[-1] for value, unit in zip(claim.coef, units[:-1], strict=True)]
    coef, coef_below = _over_one_denominator(factors)
    excess = _loss(heights * coef_below - A @ coef, low, high) * loss_unit * below / coef_below - upper
    allowed = RELATIVE * _loss(ordinary, low, high) * loss_unit + TERMS * terms
    _require(excess <= allowed, f"the coefficients lose {float(excess):.3g} on the vertex")
    _check_rounded_dual(A, weights, tau, claim.dual)

    if lower != upper:
        return Verdict(False, None)
    if len(columns) < A.shape[1]:
        return Verdict(True, False)
    if all(low[i] < dual[i] < high[i] for i in basis):
        return Verdict(True, True)
    # An edge is flat. Only another row on the fit could block it.
    return Verdict(True, False if np.count_nonzero(residuals[weights > 0] == 0) == len(basis) else None)


def _require(is_true: Any, complaint: str) -> None:
    if not is_true:
        raise WrongFitError(complaint)


def _integers(values: Floats) -> tuple[Integers, Fraction]:
    """Python integers, and the unit that they count."""
    _require(np.isfinite(values).all(), "a number is not finite")
    distinct, places = np.unique(values, return_inverse=True)
    ratios = [value.as_integer_ratio() for value in distinct.tolist()]
    common = max(below for _, below in ratios)  # each is a power of two
    return np.array([above * (common // below) for above, below in ratios], dtype=object)[places], Fraction(1, common)


def _over_one_denominator(values: list[Fraction]) -> tuple[Integers, int]:
    common = math.lcm(*(value.denominator for value in values))
    return np.array([int(value * common) for value in values], dtype=object), common


def _slopes(weights: Floats, tau: float) -> tuple[Integers, Integers, Fraction]:
    """Each row's slopes below and above the fit, which bound its multiplier, and their unit."""
    whole, unit = _integers(weights)
    above, below = tau.as_integer_ratio()
    return whole * (above - below), whole * above, 2 * unit / below


def _loss(residuals: Integers, low: Integers, high: Integers) -> int:
    return int(np.where(residuals > 0, high, low) @ residuals)


def _without_outliers(residuals: Integers, weights: Floats) -> Integers:
    """Moving a y towards the fit, on its own side, keeps an optimum optimal and any other point not."""
    sizes = sorted(abs(value) for value in residuals[weights > 0][:: len(residuals) // 1000 + 1] if value)
    if not sizes:
        return residuals
    limit = np.array(OUTLIER * sizes[len(sizes) // 2], dtype=object)
    return np.maximum(np.minimum(residuals, limit), np.array(-limit, dtype=object))


def _completed_dual(A: Integers, columns: list[int], basis: list[int], dual: Integers) -> tuple[Integers, int]:
    """With new multipliers for the basis rows, so that A'dual = 0, and over a denominator."""
    dual[basis] = 0
    sums = dual @ A
    in_basis, below = _solve(A[np.ix_(basis, columns)].T, -sums[columns])
    _require(not (sums * below + in_basis @ A[basis]).any(), "a column that was left out could lower the objective")
    dual = dual * below
    dual[basis] = in_basis
    return dual, below


def _check_rounded_dual(A: Integers, weights: Floats, tau: float, dual: Floats) -> None:
    _require((((2 * tau - 2) * weights <= dual) & (dual <= 2 * tau * weights)).all(), "a multiplier is out of bounds")
    whole = _integers(dual)[0]
    for sum_, size in zip(whole @ A, np.abs(whole) @ np.abs(A), strict=True):
        _require(abs(sum_) <= IMBALANCE * size, "X'dual is not zero")


def _solve(square: Integers, right: Integers) -> tuple[Integers, int]:
    """Gauss-Jordan elimination in fractions. The answer is numerators and a positive denominator."""
    rows = [[*map(Fraction, row), Fraction(value)] for row, value in zip(square.tolist(), right, strict=True)]
    for j in range(len(rows)):
        pivot = next((i for i in range(j, len(rows)) if rows[i][j]), None)
        if pivot is None:
            raise WrongFitError("the basis rows are dependent")
        rows[j], rows[pivot] = rows[pivot], rows[j]
        top = [entry / rows[j][j] for entry in rows[j]]
        rows = [
            top if i == j else [a - row[j] * b for a, b in zip(row, top, strict=True)] for i, row in enumerate(rows)
        ]
    return _over_one_denominator([row[-1] for row in rows])
