"""The proofs. They use Python's own fractions and nothing of the solver, so that anyone can read them."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

Numbers = Sequence[Fraction]
Limit = Fraction | None
"""None is no limit."""


class ExactRestrictions(NamedTuple):
    penalty: Numbers
    bounds: Sequence[tuple[Limit, Limit]]
    """The least and the most of each coefficient."""
    matrix: Sequence[Numbers]
    limits: Sequence[tuple[Limit, Limit]]
    """The least and the most of each row of the matrix times the coefficients."""


def dot(left: Numbers, right: Numbers) -> Fraction:
    """Summed over one denominator, which is several times quicker than reducing each term."""
    terms = [(a.numerator * b.numerator, a.denominator * b.denominator) for a, b in zip(left, right, strict=True)]
    common = math.lcm(*{below for _, below in terms})
    return Fraction(sum(above * (common // below) for above, below in terms), common)


def proves_l1(
    design: Sequence[Numbers],
    y: Numbers,
    weights: Numbers,
    tau: Fraction,
    coef: Numbers,
    dual: Numbers,
    least: Fraction,
) -> bool:
    """If X'd = 0 and d is within its bounds, every b has objective(b) >= d.(y - Xb) = d.y; coef attains that."""
    down, up = 2 * (tau - 1), 2 * tau
    bounds = [(down * w, up * w) for w in weights]
    residuals = [value - dot(row, coef) for row, value in zip(design, y, strict=True)]
    slopes = [high if r > 0 else low for r, (low, high) in zip(residuals, bounds, strict=True)]
    return (
        all(low <= d <= high for d, (low, high) in zip(dual, bounds, strict=True))
        and all(dot(dual, column) == 0 for column in zip(*design, strict=True))
        and dot(dual, y) == least == dot(slopes, residuals)
    )


def proves_restricted_l1(
    design: Sequence[Numbers],
    y: Numbers,
    weights: Numbers,
    tau: Fraction,
    coef: Numbers,
    dual: Numbers,
    least: Fraction,
    restrictions: ExactRestrictions,
    multipliers: Numbers,
) -> bool:
    """For any v, let g = X'd + C'v. If d is within its bounds, every b has

        objective(b) >= d.(y - Xb) + sum(penalty |b|) = d.y + sum(v Cb) + sum(penalty |b| - g b).

    Each term of those sums has a least value within its limits. coef keeps the limits and attains all of these.
    """
    down, up = 2 * (tau - 1), 2 * tau
    residuals = [value - dot(row, coef) for row, value in zip(design, y, strict=True)]
    loss = dot([w * (up if r > 0 else down) for r, w in zip(residuals, weights, strict=True)], residuals)
    columns = zip(*design, *restrictions.matrix, strict=True)
    products = [dot([*dual, *multipliers], column) for column in columns]
    of_coefficients = zip(coef, restrictions.penalty, products, restrictions.bounds, strict=True)
    of_constraints = zip(restrictions.matrix, multipliers, restrictions.limits, strict=True)
    return (
        all(down * w <= d <= up * w for d, w in zip(dual, weights, strict=True))
        and dot(dual, residuals) == loss
        and all(_is_lowest(b, -size - g, size - g, *ends) for b, size, g, ends in of_coefficients)
        and all(_is_lowest(dot(row, coef), v, v, *ends) for row, v, ends in of_constraints)
        and least == loss + dot(restrictions.penalty, [abs(b) for b in coef])
    )


def _is_lowest(value: Fraction, left: Fraction, right: Fraction, least: Limit, most: Limit) -> bool:
    """Whether it is within the limits, and the lowest point there of a function with those slopes on each side of 0."""
    if (least is not None and value < least) or (most is not None and value > most):
        return False
    may_fall = value != least and (right if value > 0 else left) > 0
    may_rise = value != most and (left if value < 0 else right) < 0
    return not (may_fall or may_rise)


def proves_noncrossing(
    design: Sequence[Numbers],
    y: Numbers,
    weights: Numbers,
    taus: Numbers,
    claims: Sequence[tuple[Numbers, Numbers, Numbers, Fraction]],
) -> bool:
    """Each ascending tau has a claim: coef, d, u and its loss. Let v[k] = -(u[0] + ... + u[k]), and f[k] = X b[k].

    If X'(d + u) = 0 for each tau, each d is within its bounds, each v >= 0 and the last v = 0, then any b that do not
    cross have

        the sum of the losses >= sum(d[k].(y - f[k])) = sum(d[k].y) + sum(v[k].(f[k + 1] - f[k])) >= sum(d[k].y).

    The coef do not cross, and attain that.
    """
    between, below = [Fraction(0)] * len(y), None
    for tau, (coef, dual, pushes, least) in zip(taus, claims, strict=True):
        down, up = 2 * (tau - 1), 2 * tau
        fitted = [dot(row, coef) for row in design]
        residuals = [value - fit for value, fit in zip(y, fitted, strict=True)]
        between = [v - u for v, u in zip(between, pushes, strict=True)]
        is_right = (
            all(down * w <= d <= up * w for d, w in zip(dual, weights, strict=True))
            and all(dot(dual, column) + dot(pushes, column) == 0 for column in zip(*design, strict=True))
            and min(between) >= 0
            and (below is None or all(lower <= upper for lower, upper in zip(below, fitted, strict=True)))
            and least == dot([w * (up if r > 0 else down) for r, w in zip(residuals, weights, strict=True)], residuals)
        )
        if not is_right:
            return False
        below = fitted
    return not any(between) and sum(claim[3] for claim in claims) == sum(dot(claim[1], y) for claim in claims)


def proves_minimax(
    design: Sequence[Numbers], y: Numbers, weights: Numbers, coef: Numbers, dual: Numbers, least: Fraction
) -> bool:
    """If X'd = 0 and sum(|d| / w) <= 1, every b has max(w |r|) >= d.(y - Xb) = d.y; coef attains that."""
    sizes = [w * abs(value - dot(row, coef)) for row, value, w in zip(design, y, weights, strict=True)]
    return (
        all(w or not d for d, w in zip(dual, weights, strict=True))
        and sum(abs(d) / w for d, w in zip(dual, weights, strict=True) if d) <= 1
        and all(dot(dual, column) == 0 for column in zip(*design, strict=True))
        and dot(dual, y) == least == max(sizes)
    )


def proves_least_within(
    design: Sequence[Numbers],
    y: Numbers,
    weights: Numbers,
    tau: Fraction | None,
    centre: Numbers,
    half_widths: Numbers,
    coef: Numbers,
    dual: Numbers,
    least: Fraction,
) -> bool:
    """Let g = X'd. If d is within its bounds, every b with |b - centre| <= half_widths has

        objective(b) >= d.(y - Xb) >= d.y - g.centre - |g|.half_widths,

    and coef is such a b that attains it. With no tau the objective is minimax.
    """
    residuals = [value - dot(row, coef) for row, value in zip(design, y, strict=True)]
    rows = list(zip(dual, weights, residuals, strict=True))
    if tau is None:
        objective = max(w * abs(r) for _, w, r in rows)
        is_bounded = all(w or not d for d, w, _ in rows) and sum(abs(d) / w for d, w, _ in rows if d) <= 1
    else:
        objective = dot([2 * w * (tau - (r < 0)) for _, w, r in rows], residuals)
        is_bounded = all(2 * (tau - 1) * w <= d <= 2 * tau * w for d, w, _ in rows)
    products = [dot(dual, column) for column in zip(*design, strict=True)]
    bound = dot(dual, y) - dot(products, centre) - dot([abs(g) for g in products], half_widths)
    is_within = all(abs(b - middle) <= width for b, middle, width in zip(coef, centre, half_widths, strict=True))
    return is_bounded and is_within and bound == least == objective
