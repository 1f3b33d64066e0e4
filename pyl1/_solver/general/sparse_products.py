"""left diag(q) right, for two sparse matrices and one q after another."""

import numpy as np
from scipy import sparse

from ..._base.inputs import Floats
from ..._base.matrices import Sparse
from .. import native


class WeightedProduct:
    """Which entries the product has is found once. The Fortran then fills them in a third of SciPy's time."""

    def __init__(self, left: Sparse, right: Sparse) -> None:
        """Both are stored by rows."""
        self._left, self._right, self._module = left, right, native.library()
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


def with_entries(matrix: Sparse, entries: Floats) -> Sparse:
    return sparse.csr_array((entries, matrix.indices, matrix.indptr), shape=matrix.shape)
