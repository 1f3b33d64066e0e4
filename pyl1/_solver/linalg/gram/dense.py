"""Factorises A' diag(q) A for a wide dense A, only as accurately as an interior-point step needs.

Single precision halves the time. And as the method closes in, most rows come to weigh almost nothing, and are left
out. The caller checks each step, and asks for more accuracy when one is off. A penalty's row has a single entry: it is
an "axis row", and adds only to the diagonal. If those outnumber the other rows, `woodbury.py` is tried first.
"""

import numpy as np
from scipy.linalg import blas, lapack

from ...._base.inputs import Cells, Floats, Rows
from ..precision import TINY
from ..split_matrix import dense_times
from .factors import Solve, cholesky
from .woodbury import factorise_by_rows

# For speed, from rough to exact: whether to use single precision, and how much the rows that are left out may weigh
# together, as a fraction of the least that a basis weighs.
_ACCURACIES = ((True, 3e-3), (True, 1e-4), (False, 1e-5), (False, 1e-8), (False, 0.0))
# For speed: so many rows are weighted at a time. That lets BLAS run at full speed, and stays in the cache.
_ROWS_OF_A_BLOCK = 1024
# For speed: with a smaller fraction of axis rows, the passes that they save do not pay for a copy of the other rows.
_MANY_AXES = 0.25


class DenseGram:
    def __init__(self, matrix: Floats) -> None:
        self._matrix, self._accuracy = matrix, 0
        self._single = np.ascontiguousarray(matrix, dtype=np.float32)
        counts = np.count_nonzero(matrix, axis=1)
        self._mean_squares = np.einsum("ij,ij->i", self._single, self._single) / np.maximum(counts, 1)
        self._is_axis = counts == 1
        self._axes = np.argmax(matrix[self._is_axis] != 0, axis=1)
        self._axis_entries = matrix[self._is_axis, self._axes]
        self._others = matrix[~self._is_axis] if self._is_axis.mean() > _MANY_AXES else None
        self._is_by_rows = self._others is not None and 0 < len(self._others) < len(np.unique(self._axes))

    def times(self, coef: Floats) -> Floats:
        """A coef."""
        if self._others is None:
            return dense_times(self._matrix, coef)
        product = np.empty(len(self._matrix))
        product[self._is_axis] = self._axis_entries * coef[self._axes]
        product[~self._is_axis] = dense_times(self._others, coef)
        return product

    def sums(self, weights: Floats) -> Floats:
        """A' weights."""
        if self._others is None:
            return dense_times(self._matrix.T, weights)
        in_others = dense_times(self._others.T, weights[~self._is_axis])
        return in_others + self._sums_of_axes(weights[self._is_axis])

    def _sums_of_axes(self, weights: Floats) -> Floats:
        return np.bincount(self._axes, weights * self._axis_entries, self._matrix.shape[1]).astype(np.float64)

    def _diagonal_of_axes(self, weights: Floats) -> Floats:
        """What the axis rows add to the diagonal of A' diag(weights) A."""
        return self._sums_of_axes(weights[self._is_axis] * self._axis_entries)

    def become_more_accurate(self) -> bool:
        """For the next factorisation. False if it is as accurate as it can be."""
        if self._is_by_rows:
            # Fallback: the plain normal equations, since Woodbury's step is off.
            self._is_by_rows = False
            return True
        # Fallback: a more accurate Gram matrix.
        self._accuracy += (can := self._accuracy + 1 < len(_ACCURACIES))
        return can

    def factorise(self, weights: Floats) -> Solve:
        if self._is_by_rows and self._others is not None:
            if solve := factorise_by_rows(self._others, weights[~self._is_axis], self._diagonal_of_axes(weights)):
                return solve
            # Fallback: the plain normal equations, since Woodbury's factor failed.
            self._is_by_rows = False
        (is_single, fraction), width = _ACCURACIES[self._accuracy], self._matrix.shape[1]
        # The lightest rows are left out. A basis has at least `width` rows, each as heavy as the last of the heaviest.
        masses = weights * self._mean_squares
        order, is_summed = np.argsort(masses), ~self._is_axis
        is_summed[order[: np.searchsorted(np.cumsum(masses[order]), fraction * width * masses[order[-width]])]] = False
        if not is_single:
            gram = self._gram(self._matrix, weights, np.flatnonzero(is_summed))
            return cholesky(gram, gram.diagonal() + TINY)[0]
        unit = weights[order[-width]]
        gram = self._gram(self._single, weights / unit, np.flatnonzero(is_summed))
        factor, failure = lapack.spotrf(gram, clean=False, overwrite_a=True)
        if not failure:
            return lambda right: _solve_in_single(factor, right) / unit
        # Fallback: double precision, since single is not positive definite.
        self._accuracy = sum(is_single for is_single, _ in _ACCURACIES)
        return self.factorise(weights)

    def _gram(self, matrix: Cells, weights: Floats, rows: Rows) -> Cells:
        """The upper triangle of the Gram matrix of those rows and the axis rows."""
        width, roots = matrix.shape[1], np.sqrt(weights).astype(matrix.dtype)
        gram, add_products = np.zeros((width, width), matrix.dtype, order="F"), blas.get_blas_funcs("syrk", [matrix])
        np.fill_diagonal(gram, self._diagonal_of_axes(weights))
        for first in range(0, len(rows), _ROWS_OF_A_BLOCK):
            some = rows[first : first + _ROWS_OF_A_BLOCK]
            is_a_run = some[-1] - some[0] == len(some) - 1  # as in the first iterations, which need no gathering
            block = (matrix[some[0] : some[-1] + 1] if is_a_run else matrix.take(some, axis=0)) * roots[some, None]
            gram = add_products(1.0, block.T, 1.0, gram, overwrite_c=True)
        return gram


def _solve_in_single(factor: Cells, right: Floats) -> Floats:
    """Two triangular solves. The right side is scaled, so that it fits the range of single precision."""
    size = np.abs(right).max() + TINY
    halfway = blas.strsv(factor, (right / size).astype(np.float32), trans=1)
    return blas.strsv(factor, halfway).astype(np.float64) * size
