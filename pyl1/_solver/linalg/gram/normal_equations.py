"""Factorises A' diag(q) A for A = [D, S], with D dense and S sparse, by block elimination.

With Q = diag(q), the sparse block S'QS is factorised first. That gives the loadings L = (S'QS)^-1 S'QD, and leaves the
small Schur complement D'QD - D'QS L for LAPACK.
"""

import numpy as np

from ...._base.inputs import Floats
from ..precision import TINY
from ..split_matrix import SplitMatrix
from .dense import DenseGram
from .factors import Solve, cholesky
from .products import border_products
from .sparse import SparseGram

# For speed: with fewer dense columns, an approximate factor saves too little.
_MANY_COLUMNS = 64


class NormalEquations:
    """`factorise` comes before `solve`. If it `may_be_rough`, a wide dense matrix gets an approximate factor."""

    complement: Floats
    """The upper triangle of the Schur complement."""
    diagonal: Floats
    """The diagonal of D'QD."""
    loadings: Floats
    """L: the weighted regression of each dense column on the sparse ones."""
    products: DenseGram | SplitMatrix
    """The quickest way to the matrix's products with a vector."""

    def __init__(self, matrix: SplitMatrix, sparse_gram: SparseGram | None = None, may_be_rough: bool = False) -> None:
        self.matrix = matrix
        self.sparse_gram = sparse_gram or (SparseGram(matrix) if matrix.has_sparse_part else None)
        is_rough = may_be_rough and not matrix.has_sparse_part and matrix.width >= _MANY_COLUMNS
        self._dense_gram = DenseGram(matrix.dense) if is_rough else None
        self.products = self._dense_gram or matrix

    def become_more_accurate(self) -> bool:
        """For the next factorisation. False if it is as accurate as it can be."""
        return self._dense_gram is not None and self._dense_gram.become_more_accurate()

    def factorise(self, weights: Floats) -> None:
        if self._dense_gram:
            self._solve_dense: Solve = self._dense_gram.factorise(weights)
            return
        self.eliminate_sparse_part(weights)
        if self.matrix.split:
            self._solve_dense = cholesky(self.complement, self.diagonal)[0]

    def eliminate_sparse_part(self, weights: Floats | None) -> None:
        """Sets the loadings and the Schur complement. None is a weight of 1 for each row."""
        self.complement, products = border_products(self.matrix, weights)
        self.diagonal, self.loadings = self.complement.diagonal() + TINY, products
        if self.sparse_gram:
            self.sparse_gram.factorise(np.ones(self.matrix.height) if weights is None else weights)
            if self.matrix.split:
                self.loadings = self.sparse_gram.solve(products)
                self.complement -= products.T @ self.loadings

    def solve(self, right: Floats) -> Floats:
        """The solution for a vector; or, unless the factor may be rough, for each column of a matrix."""
        split = self.matrix.split
        if not self.sparse_gram:
            return self._solve_dense(right)
        if not split:
            return self.sparse_gram.solve(right)
        dense = self._solve_dense(right[:split] - self.loadings.T @ right[split:])
        return np.concatenate([dense, self.sparse_gram.solve(right[split:]) - self.loadings @ dense])
