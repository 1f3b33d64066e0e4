"""The proofs. They use Python's own fractions and nothing of the solver, so that anyone can read them."""

import math
from collections.abc import Sequence
from fractions import Fraction

Numbers = Sequence[Fraction]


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
