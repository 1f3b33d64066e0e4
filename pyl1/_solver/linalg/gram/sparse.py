"""Factorises S' diag(q) S for a sparse S.

Columns of which no two share a row, such as the largest factor's indicators, give a diagonal block, which is
eliminated first. The Schur complement that is left goes to LAPACK if it is small or full, and otherwise to SuperLU.
"""

import copy

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from ...._base.inputs import Floats
from ...._base.matrices import Sparse, entry_rows
from ..precision import TINY
from ..split_matrix import SplitMatrix, disjoint_columns, long_rows, upper_gram, without_rows
from .factors import cholesky, sparse_cholesky
from .products import WeightedProduct, dense_gram, with_entries

# For speed: up to this size, a dense factor takes under a millisecond.
_ALWAYS_DENSE = 300
# Limit: past this size, it takes over half a gigabyte.
_NEVER_DENSE = 8000
# For speed: BLAS does about this many operations in the time that a sparse routine takes for one.
_ADVANTAGE_OF_BLAS = 50


class SparseGram:
    """`factorise` comes before `solve` and `pivots`. A few long rows are added last, by Woodbury's identity."""

    def __init__(self, matrix: SplitMatrix) -> None:
        self._long_rows = long_rows(matrix.sparse)
        short = without_rows(matrix.sparse, self._long_rows)
        if len(self._long_rows) and np.bincount(short.indices, minlength=short.shape[1]).all():
            self._long = matrix.sparse[self._long_rows].toarray()
            matrix = SplitMatrix(matrix.dense, short)
        else:
            self._long_rows = self._long_rows[:0]
        is_diagonal = np.diff(matrix.sparse.indptr).max() <= 1
        is_small = matrix.sparse.shape[1] <= _ALWAYS_DENSE and not is_diagonal
        self._short = _Whole(matrix.sparse) if is_small else _ByGroups(matrix)
        self.is_diagonal = is_diagonal and not len(self._long_rows)

    def copy(self) -> "SparseGram":
        """A copy that shares the set-up, and can be factorised without changing this one's factors."""
        other = copy.copy(self)
        other._short = copy.copy(self._short)
        return other

    def pivots(self) -> Floats:
        """For each column, the fraction of its squared length that the columns eliminated before it leave."""
        return self._short.pivots()

    def factorise(self, weights: Floats) -> None:
        self._short.factorise(weights)
        if len(self._long_rows):
            self._moves = self._short.solve(self._long.T)
            coupling = self._long @ self._moves + np.diag(1 / weights[self._long_rows])
            self._solve_long = cholesky(coupling, coupling.diagonal())[0]

    def solve(self, right: Floats) -> Floats:
        """The solution for a vector, or for each column of a matrix."""
        solution = self._short.solve(right)
        if len(self._long_rows):
            solution -= self._moves @ self._solve_long(self._long @ solution)
        return solution


class _Whole:
    """For few columns: one dense Cholesky factor."""

    def __init__(self, matrix: Sparse) -> None:
        self._matrix = matrix if matrix.has_sorted_indices else matrix.sorted_indices()

    def factorise(self, weights: Floats) -> None:
        gram = dense_gram(self._matrix, weights)
        self._diagonal = gram.diagonal() + TINY
        self.solve, self._pivots = cholesky(gram, self._diagonal)

    def pivots(self) -> Floats:
        return self._pivots() / self._diagonal * (self._diagonal > TINY)


class _ByGroups:
    """For many columns: the disjoint ones G, the "groups", are eliminated from the others O.

    The coupling is C = (G'QG)^-1/2 G'QO, and the Schur complement is O'QO - C'C.
    """

    def __init__(self, matrix: SplitMatrix) -> None:
        is_disjoint = disjoint_columns(matrix.sparse)
        self.groups, self.others = np.flatnonzero(is_disjoint), np.flatnonzero(~is_disjoint)
        self.is_diagonal = not len(self.others)
        self._group_columns = matrix.by_columns if self.is_diagonal else matrix.by_columns[self.groups]
        self._squares = with_entries(self._group_columns, self._group_columns.data**2)
        if self.is_diagonal:
            return
        self._other_rows = matrix.sparse[:, self.others].sorted_indices()
        self._couple = WeightedProduct(self._group_columns, self._other_rows)
        pattern, width = self._couple.pattern, len(self.others)
        sparse_work = np.sum(np.diff(pattern.indptr) ** 2.0)
        self._has_dense_coupling = (
            width <= _NEVER_DENSE and len(self.groups) * width**2 < _ADVANTAGE_OF_BLAS * sparse_work
        )
        self._is_dense = self._has_dense_coupling or width <= _ALWAYS_DENSE
        if not self._is_dense:
            self._block = WeightedProduct(matrix.by_columns[self.others], self._other_rows)
            transposed = with_entries(pattern, np.arange(pattern.nnz)).T.tocsr()
            self._transposing, self._fill = transposed.data, WeightedProduct(transposed, pattern)
            self._is_dense = width <= _NEVER_DENSE and _is_quicker_dense(self._fill.pattern + self._block.pattern)

    def factorise(self, weights: Floats) -> None:
        self._diagonal = self._squares @ weights + TINY
        if self.is_diagonal:
            return
        coupling, ones = self._couple(weights), np.ones(len(self.groups))
        coupling.data /= np.repeat(np.sqrt(self._diagonal), np.diff(coupling.indptr))
        self._coupling = coupling.toarray() if self._has_dense_coupling else coupling
        self._coupling_by_others = self._coupling.T
        block = dense_gram(self._other_rows, weights) if self._is_dense else self._block(weights)
        self._other_diagonal = block.diagonal() + TINY
        if self._is_dense:
            block -= upper_gram(self._coupling) if self._has_dense_coupling else dense_gram(coupling, ones)
            self._solve_others, self._other_pivots = cholesky(block, self._other_diagonal)
        else:
            fill = self._fill(ones, coupling.data[self._transposing], coupling.data)
            self._solve_others, self._other_pivots = sparse_cholesky(block - fill, self._other_diagonal)

    def pivots(self) -> Floats:
        pivots = np.ones(len(self.groups) + len(self.others))
        pivots[self.groups] = self._diagonal > TINY
        if not self.is_diagonal:
            pivots[self.others] = self._other_pivots() / self._other_diagonal * (self._other_diagonal > TINY)
        return pivots

    def solve(self, right: Floats) -> Floats:
        diagonal = self._diagonal if right.ndim == 1 else self._diagonal[:, None]
        if self.is_diagonal:
            return right / diagonal
        roots = np.sqrt(diagonal)
        solution, in_groups = np.empty(right.shape), right[self.groups] / roots
        others = self._solve_others(right[self.others] - self._coupling_by_others @ in_groups)
        solution[self.others], solution[self.groups] = others, (in_groups - self._coupling @ others) / roots
        return solution


def _is_quicker_dense(matrix: Sparse) -> bool:
    """Compares the work of a dense factor with that of a banded one, which a sparse factor seldom exceeds."""
    width = matrix.shape[0]
    places = np.argsort(reverse_cuthill_mckee(sparse.csr_matrix(matrix), symmetric_mode=True))
    first = places.copy()
    np.minimum.at(first, entry_rows(matrix), places[matrix.indices])
    return bool(width**3 / 3 < _ADVANTAGE_OF_BLAS * np.sum((places - first) ** 2.0))
