"""Factorises A' diag(q) A, for one q after another: the main cost of the interior-point method."""

import numpy as np
from scipy.linalg import blas, lapack

from ..._base.inputs import Floats
from ..program import TINY
from .matrix import SplitMatrix, upper_gram
from .sparse_gram import Solve, SparseGram, cholesky

# With fewer dense columns than this the rough factor saves too little.
_FEWEST_COLUMNS_FOR_ROUGH = 64
# A rough factor leaves out the lightest rows, up to this share of what as many rows as columns weigh at the least.
_WEIGHT_LEFT_OUT = 0.005
# So many rows are weighted at a time: enough for BLAS to run at full speed, and few enough to stay in the cache.
_ROWS_OF_A_BLOCK = 1024


class NormalEquations:
    """The sparse columns are eliminated first. `factorise` comes before `solve`."""

    complement: Floats
    """The upper triangle of what the dense columns' block then is."""
    loadings: Floats
    """The weighted regression of each dense column on the sparse ones."""

    def __init__(self, matrix: SplitMatrix, sparse_gram: SparseGram | None = None) -> None:
        self.matrix = matrix
        self.sparse_gram = sparse_gram or (SparseGram(matrix) if matrix.has_sparse_part else None)
        self.may_be_rough = not matrix.has_sparse_part and matrix.width >= _FEWEST_COLUMNS_FOR_ROUGH
        """While this holds, the factor is in single precision and of the heavier rows only."""
        self._single: Floats | None = None

    def factorise(self, weights: Floats) -> None:
        self.may_be_rough = self.may_be_rough and self._factorise_roughly(weights)
        if not self.may_be_rough:
            self.eliminate_sparse_part(weights)
            if self.matrix.split:
                self._solve_dense: Solve = cholesky(self.complement, self.diagonal)[0]

    def eliminate_sparse_part(self, weights: Floats) -> None:
        dense = self.matrix.dense
        if dense.shape[1] < _FEWEST_COLUMNS_FOR_ROUGH or self.sparse_gram:
            weighted = dense * weights[:, None]
            self.complement = dense.T @ weighted
        else:
            self.complement = upper_gram(dense * np.sqrt(weights)[:, None])
        self.diagonal = self.complement.diagonal() + TINY
        self.loadings = np.empty((0, dense.shape[1]))
        if self.sparse_gram:
            self.sparse_gram.factorise(weights)
            self._products = np.empty((self.matrix.sparse.shape[1], dense.shape[1]), order="F")
            if weighted.flags.f_contiguous:
                for column, products in zip(weighted.T, self._products.T, strict=True):
                    products[:] = self.matrix.by_columns @ column
            else:
                self._products = self.matrix.by_columns @ weighted
            self.loadings = self.sparse_gram.solve(self._products) if dense.shape[1] else self._products
            self.complement -= self._products.T @ self.loadings

    def solve(self, right: Floats) -> Floats:
        """For a vector, or for each column of a matrix."""
        split = self.matrix.split
        if not self.sparse_gram:
            return self._solve_dense(right)
        if not split:
            return self.sparse_gram.solve(right)
        dense = self._solve_dense(right[:split] - self.loadings.T @ right[split:])
        return np.concatenate([dense, self.sparse_gram.solve(right[split:]) - self.loadings @ dense])

    def _factorise_roughly(self, weights: Floats) -> bool:
        if self._single is None:
            self._single = np.ascontiguousarray(self.matrix.dense, dtype=np.float32)
            self._squared_lengths = np.einsum("ij,ij->i", self._single, self._single)
        width, masses = self.matrix.width, weights * self._squared_lengths
        order = np.argsort(masses)
        left_out = np.searchsorted(np.cumsum(masses[order]), _WEIGHT_LEFT_OUT * width * masses[order[-width]])
        rows, unit = np.sort(order[left_out:]), weights[order[-width]]
        roots = np.sqrt(weights / unit).astype(np.float32)
        gram = np.zeros((width, width), np.float32, order="F")
        for first in range(0, len(rows), _ROWS_OF_A_BLOCK):
            some = rows[first : first + _ROWS_OF_A_BLOCK]
            block = self._single.take(some, axis=0)
            block *= roots[some, None]
            gram = blas.ssyrk(1.0, block.T, 1.0, gram, lower=True, overwrite_c=True)
        factor, failure = lapack.spotrf(gram, lower=True, clean=False, overwrite_a=True)

        def solve(right: Floats) -> Floats:
            size = np.abs(right).max() + TINY
            halfway = blas.strsv(factor, (right / size).astype(np.float32), lower=True)
            return blas.strsv(factor, halfway, lower=True, trans=1).astype(np.float64) * (size / unit)

        self._solve_dense = solve
        return not failure
