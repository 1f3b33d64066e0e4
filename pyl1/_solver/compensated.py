"""Sums and residuals with less rounding than NumPy's."""

import numpy as np

from .._base.inputs import Floats

# So many rows stay in the cache through the dozen operations on each column.
_BLOCK_ROWS = 8192
# The rounding of a sum this short stays near eps, however the rows are ordered.
_ROWS_OF_A_SHORT_SUM = 128
# The leading 26 bits of a double, whose products are exact.
_LEADING_BITS = np.uint64(2**64 - 2**27)


def accurate_residuals(A: Floats, y: Floats | float, coef: Floats) -> Floats:
    """y - A coef as if in twice the precision: Dekker's exact products, added by Knuth's two-sum."""
    residuals = np.zeros(len(A)) + y
    coef_high = _upper_half(coef)
    factors = [(j, coef[j], coef_high[j], coef[j] - coef_high[j]) for j in np.flatnonzero(coef)]
    for first in range(0, len(A), _BLOCK_ROWS):
        rows = slice(first, first + _BLOCK_ROWS)
        total, lost = residuals[rows], 0.0
        for j, factor, factor_high, factor_low in factors:
            column = A[rows, j]
            high = _upper_half(column)
            low, product = column - high, column * factor
            product_error = (high * factor_high - product) + high * factor_low + low * factor_high + low * factor_low
            rounded = total - product
            taken = total - rounded
            lost = lost + (((total - (rounded + taken)) + (taken - product)) - product_error)
            total = rounded
        residuals[rows] = total + lost
    return residuals


def weighted_column_sums(weights: Floats, X: Floats, intercept: bool = False) -> Floats:
    """weights @ design, by short sums added in pairs, so that rounding does not build up over sorted rows."""
    blocks, rest = divmod(len(X), _ROWS_OF_A_SHORT_SUM)
    shape = blocks, _ROWS_OF_A_SHORT_SUM, X.shape[1]
    parts = weights[rest:].reshape(blocks, 1, _ROWS_OF_A_SHORT_SUM) @ X[rest:].reshape(shape)
    sums = np.ascontiguousarray(parts[:, 0].T).sum(axis=1) + weights[:rest] @ X[:rest]
    return np.concatenate([[weights.sum()], sums]) if intercept else sums


def _upper_half(values: Floats) -> Floats:
    return (values.view(np.uint64) & _LEADING_BITS).view(np.float64)
