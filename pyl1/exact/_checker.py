"""The proofs. They use Python's own fractions and nothing of the solver, so that anyone can read them."""

from collections.abc import Sequence
from fractions import Fraction

Numbers = Sequence[Fraction]


def _dot(left: Numbers, right: Numbers) -> Fraction:
    return sum((a * b for a, b in zip(left, right, strict=True)), Fraction(0))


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
    bounds = [(2 * (tau - 1) * w, 2 * tau * w) for w in weights]
    residuals = [value - _dot(row, coef) for row, value in zip(design, y, strict=True)]
    slopes = [high if r > 0 else low for r, (low, high) in zip(residuals, bounds, strict=True)]
    return (
        all(low <= d <= high for d, (low, high) in zip(dual, bounds, strict=True))
        and all(_dot(dual, column) == 0 for column in zip(*design, strict=True))
        and _dot(dual, y) == least == _dot(slopes, residuals)
    )
