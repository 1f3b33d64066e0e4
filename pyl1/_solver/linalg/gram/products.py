"""Products of sparse matrices with a diagonal one between them, for one diagonal after another."""

import numpy as np
from scipy import sparse

from ...._base.inputs import Floats
from ...._base.matrices import Sparse
from .. import fortran
from ..split_matrix import SplitMatrix, upper_gram


class WeightedProduct:
    """left diag(weights) right. Its pattern is found once, and the Fortran then fills it in a third of SciPy's time."""

    def __init__(self, left: Sparse, right: Sparse) -> None:
        """Both matrices are stored by rows."""
        self._left, self._right, self._module = left, right, fortran.library()
        self.pattern = with_entries(left, np.ones(left.nnz)) @ with_entries(right, np.ones(right.nnz))
        self.pattern.sort_indices()

    def __call__(self, weights: Floats, left: Floats | None = None, right: Floats | None = None) -> Sparse:
        """`left` and `right` are new values for the factors' entries. The result has every entry of the pattern."""
        first, second, pattern = self._left, self._right, self.pattern
        left, right = first.data if left is None else left, second.data if right is None else right
        if not pattern.nnz:
            return pattern
        if self._module is None:
            product = with_entries(first, left * weights[first.indices]) @ with_entries(second, right)
            product.sort_indices()
            return with_entries(pattern, product[pattern.nonzero()])
        factors = first.indptr, first.indices, left, weights, second.indptr, second.indices, right
        entries = self._module.sparse_product(*factors, pattern.indptr, pattern.indices, pattern.shape[1])
        return with_entries(pattern, entries)


def dense_gram(matrix: Sparse, weights: Floats) -> Floats:
    """The upper triangle of matrix' diag(weights) matrix. Each row's columns must be in order."""
    if (module := fortran.library()) is None or not matrix.nnz:
        return np.triu((matrix.T @ matrix.multiply(weights[:, None])).toarray())
    return module.sparse_gram(matrix.indptr, matrix.indices, matrix.data, weights, matrix.shape[1])


def border_products(matrix: SplitMatrix, weights: Floats | None) -> tuple[Floats, Floats]:
    """For the dense part D and the sparse part S: the upper triangle of D' diag(weights) D, and S' diag(weights) D."""
    dense, rest, module = matrix.dense, matrix.sparse, fortran.library()
    if module and (parts := matrix.for_fortran):
        weights = np.ones(len(dense)) if weights is None else weights
        gram, products = module.sparse_border(*parts, weights, rest.shape[1])
        return gram, products.T
    if weights is None:
        return upper_gram(dense), matrix.by_columns @ dense if rest.nnz else np.zeros((rest.shape[1], matrix.split))
    roots = np.sqrt(weights)
    weighted = np.multiply(dense, roots[:, None], order="C")
    columns = matrix.by_columns
    return upper_gram(weighted), with_entries(columns, columns.data * roots[columns.indices]) @ weighted


def with_entries(matrix: Sparse, entries: Floats) -> Sparse:
    """A matrix with the same pattern and those values."""
    return sparse.csr_array((entries, matrix.indices, matrix.indptr), shape=matrix.shape)
