"""Sums and residuals with less rounding error than NumPy's.

Compensated (double-double) summation keeps the rounding error of every product and sum, and adds those up too. The
result errs by eps of itself plus about eps^2 of its terms, however much they cancel (Ogita, Rump and Oishi, 2005).
"""

import numpy as np

from ..._base.inputs import Floats
from ..._base.matrices import Sparse, entry_rows
from . import fortran

# For speed: so many rows stay in the cache through the dozen operations on each column.
_BLOCK_ROWS = 8192
# Chosen: the rounding error of a sum this short stays near eps of its terms, however the rows are ordered.
_ROWS_OF_A_SHORT_SUM = 128
# Derived: a mask for the leading 26 bits of a double. The product of two such numbers is exact.
_LEADING_BITS = np.uint64(2**64 - 2**27)


def accurate_residuals(A: Floats, y: Floats | float, coef: Floats) -> Floats:
    """y - A coef, by compensated summation."""
    total, lost = residuals_in_two_parts(A, y, coef)
    return total + lost


def residuals_in_two_parts(A: Floats, y: Floats | float, coef: Floats) -> tuple[Floats, Floats]:
    """y - A coef as its rounded value and its rounding error, by Dekker's exact products and Knuth's two-sum."""
    totals = np.zeros(len(A)) + y
    if A.size and (module := fortran.library()):
        return totals, module.residuals_in_two_parts(*fortran.strided(A), coef, totals)
    losts = np.zeros(len(A))
    for first in range(0, len(A), _BLOCK_ROWS):
        rows = slice(first, first + _BLOCK_ROWS)
        total, lost = totals[rows], losts[rows]
        for j in np.flatnonzero(coef):
            product, product_error = _exact_products(A[rows, j], coef[j : j + 1])
            rounded = total - product
            taken = total - rounded
            lost = lost + (((total - (rounded + taken)) + (taken - product)) - product_error)
            total = rounded
        totals[rows], losts[rows] = total, lost
    return totals, losts


def minus_sparse_products(total: Floats, lost: Floats, matrix: Sparse, coef: Floats) -> Floats:
    """total + lost - matrix coef, as accurately as by compensated summation. The matrix is sparse, and stored by rows.

    Each row's terms are cut at one binary place. The upper parts then add up exactly, in any order, and the lower
    parts are so small that their rounding does not matter (Rump, Ogita and Oishi, 2008).
    """
    rows = entry_rows(matrix)
    products, errors = _exact_products(matrix.data, coef[matrix.indices])
    cuts = np.ldexp(2.0, np.frexp(np.abs(total) + np.bincount(rows, np.abs(products), len(total)))[1])
    upper_total, upper = (total + cuts) - cuts, (products + cuts[rows]) - cuts[rows]
    lower = (total - upper_total) + lost - np.bincount(rows, (products - upper) + errors, len(total))
    return (upper_total - np.bincount(rows, upper, len(total))) + lower


def _exact_products(left: Floats, right: Floats) -> tuple[Floats, Floats]:
    """The rounded products, and their rounding errors (Dekker, 1971)."""
    left_high, right_high = _upper_half(left), _upper_half(right)
    left_low, right_low, products = left - left_high, right - right_high, left * right
    errors = (left_high * right_high - products) + left_high * right_low + left_low * right_high + left_low * right_low
    return products, errors


def weighted_column_sums(weights: Floats, X: Floats, intercept: bool = False) -> Floats:
    """weights @ design, by pairwise summation, so that rounding errors do not build up over sorted rows."""
    blocks, rest = divmod(len(X), _ROWS_OF_A_SHORT_SUM)
    shape = blocks, _ROWS_OF_A_SHORT_SUM, X.shape[1]
    parts = weights[rest:].reshape(blocks, 1, _ROWS_OF_A_SHORT_SUM) @ X[rest:].reshape(shape)
    sums = np.ascontiguousarray(parts[:, 0].T).sum(axis=1) + weights[:rest] @ X[:rest]
    return np.concatenate([[weights.sum()], sums]) if intercept else sums


def _upper_half(values: Floats) -> Floats:
    return (values.view(np.uint64) & _LEADING_BITS).view(np.float64)
