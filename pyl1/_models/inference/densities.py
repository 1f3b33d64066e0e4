"""Estimates of the errors' density at the fitted quantile, row by row (Koenker, Quantile Regression, 2005, 3.4).

A weight multiplies its row, so these are densities of the weighted residuals. Each is zero or NaN throughout if the
residuals do not spread enough to give one.
"""

import math
from statistics import NormalDist

import numpy as np

from ..._base.inputs import Floats
from ..._solver import Program, customary_line, is_unique, solve_l1, solve_quantiles
from .sample import Sample

_NORMAL = NormalDist()
# What is customarily taken for a zero residual: the root of machine epsilon. In small units that would be absurd, so
# it is never above this share of a typical residual.
_CUSTOMARY_ZERO, _ZERO_IN_RESIDUALS = 2.0**-26, 1e-5
# The interquartile range of the standard normal distribution, as Silverman rounds it.
_NORMAL_QUARTILES = 1.34


def hall_sheather(tau: float, rows: int) -> float:
    """Hall and Sheather's (1988) half-width in probability, for 95% intervals."""
    z = _NORMAL.inv_cdf(tau)
    return (_NORMAL.inv_cdf(0.975) ** 2 * 1.5 * _NORMAL.pdf(z) ** 2 / (2 * z * z + 1) / rows) ** (1 / 3)


def half_width(sample: Sample) -> float:
    """The same, halved until both quantiles lie inside (0, 1)."""
    width = hall_sheather(sample.tau, sample.n)
    while not width < min(sample.tau, 1 - sample.tau):
        width /= 2
    return width


def _zero(sample: Sample) -> float:
    typical = np.median(np.abs(sample.residuals * sample.weights))
    return float(max(min(_CUSTOMARY_ZERO, _ZERO_IN_RESIDUALS * typical), np.median(sample.rounding * sample.weights)))


def residuals_for_the_sparsity(sample: Sample) -> int:
    return max(sample.rank + 1, math.ceil(sample.n * hall_sheather(sample.tau, sample.n))) + 1


def common_density(sample: Sample) -> Floats:
    """One over the slope of the residuals' quantile function: of the L1 line through the smallest that are not zero."""
    residuals, zero, count = sample.residuals * sample.weights, _zero(sample), residuals_for_the_sparsity(sample)
    zeros = np.count_nonzero(np.abs(residuals) <= zero)
    heights = np.sort(residuals[np.argsort(np.abs(residuals), kind="stable")[zeros : zeros + count]])
    if len(heights) < count:
        return np.zeros(sample.n)
    line = Program((np.arange(1.0, count + 1) + zeros)[:, None] / (sample.n - sample.rank), True, heights)
    solution = solve_l1(line)
    sparsity = solution.coef[1] if is_unique(solution) else customary_line(line)[1]
    rise = sparsity * np.ptp(line.X)
    return np.full(sample.n, 1 / sparsity if rise > zero else 0.0)


def difference_quotients(sample: Sample) -> Floats:
    """Hendricks and Koenker (1992): from the gap between the fits at two nearby quantiles; 0 where they cross."""
    width = half_width(sample)
    quantiles = (sample.tau - width, sample.tau + width)
    low, high = (found.fitted for found in solve_quantiles(sample.program, quantiles, (sample.tau, sample.fit)))
    gaps = (high - low) * sample.weights - _zero(sample)
    return np.where((gaps > 0) & (high - low > sample.rounding), 2 * width / gaps, 0.0)


def _width_in_normal_quantiles(sample: Sample) -> float:
    width = half_width(sample)
    return _NORMAL.inv_cdf(sample.tau + width) - _NORMAL.inv_cdf(sample.tau - width)


def normal_kernel(sample: Sample) -> Floats:
    """Powell (1991)."""
    residuals = sample.residuals * sample.weights
    lower, upper = np.quantile(residuals, [0.25, 0.75])
    unit = np.abs(residuals).max()
    spread = min(np.std(residuals / unit, ddof=1) * unit, (upper - lower) / _NORMAL_QUARTILES)
    if not spread > np.median(sample.rounding * sample.weights):
        return np.zeros(sample.n)
    bandwidth = _width_in_normal_quantiles(sample) * spread
    return np.exp(-0.5 * (residuals / bandwidth) ** 2) / (bandwidth * math.sqrt(2 * math.pi))


def uniform_kernel(sample: Sample) -> Floats:
    """Powell's, with the bandwidth of Parente and Santos Silva (2016), which the median absolute deviation scales."""
    residuals = sample.residuals
    spread = np.median(np.abs(residuals - np.median(residuals)))
    if not spread > np.median(sample.rounding):
        return np.zeros(sample.n)
    bandwidth = _width_in_normal_quantiles(sample) * spread
    return (np.abs(residuals) <= bandwidth) / (2 * bandwidth * sample.weights)


def density_by_spacing(sample: Sample, residuals: Floats) -> float:
    """Siddiqui's (1960) estimate for all rows alike, from the residuals' own quantiles. It needs no scale."""
    width = half_width(sample)
    low, high = np.quantile(residuals, [sample.tau - width, sample.tau + width])
    return float(2 * width / (high - low)) if high > low else math.inf
