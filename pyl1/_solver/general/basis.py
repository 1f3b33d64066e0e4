"""The factors of a basis, kept up to date while its rows are exchanged."""

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from ..._base.inputs import Floats, Rows
from .matrix import SplitMatrix, long_rows
from .sparse_gram import BreakdownError, sparse_lu

# So small that partial pivoting leaves the row to the last.
_FACTOR_OF_A_LONG_ROW = 2.0**-30


def empty_slots(columns: Rows) -> Rows:
    """A slot with no row holds a column's coefficient still, and has a negative number. This is its own inverse."""
    return -1 - columns


class Basis:
    """B has a row of Z in each slot. Each exchange adds one factor to its inverse: the product form."""

    def __init__(self, Z: SplitMatrix, rows: Rows) -> None:
        self.Z, self.rows = Z, rows.copy()
        self._updates: list[tuple[int, Floats]] = []
        empty = np.flatnonzero(rows < 0)
        part = Z.take_rows(np.maximum(rows, 0))
        if Z.has_sparse_part:
            matrix = part.as_sparse()
            if len(empty):
                axes = sparse.csr_array((np.ones(len(empty)), (empty, empty_slots(rows[empty]))), shape=matrix.shape)
                matrix = sparse.diags_array((rows >= 0).astype(float)) @ matrix + axes
            self._factors = np.ones(len(rows))
            self._factors[long_rows(part.sparse)] = _FACTOR_OF_A_LONG_ROW
            matrix.data *= np.repeat(self._factors, np.diff(matrix.indptr))
            self._sparse_factor = sparse_lu(matrix.tocsc())
            return
        part.dense[empty] = 0
        part.dense[empty, empty_slots(rows[empty])] = 1
        *self._dense_factor, failure = lapack.dgetrf(part.dense)
        if failure:
            raise BreakdownError

    @property
    def updates(self) -> int:
        return len(self._updates)

    def solve(self, heights: Floats) -> Floats:
        """The point at which the basis rows have those fitted values."""
        heights = heights.copy()
        for slot, loadings in reversed(self._updates):
            own, heights[slot] = heights[slot], 0
            heights[slot] = (own - loadings @ heights) / loadings[slot]
        return self._solve(heights, is_transposed=False)

    def loadings(self, vector: Floats) -> Floats:
        """The multiples of the basis rows that add up to that vector."""
        found = self._solve(vector, is_transposed=True)
        for slot, loadings in self._updates:
            own = found[slot] / loadings[slot]
            found -= own * loadings
            found[slot] = own
        return found

    def exchange(self, slot: int, row: int) -> None:
        self._updates.append((slot, self.loadings(self.Z.row(row))))
        self.rows[slot] = row

    def _solve(self, right: Floats, is_transposed: bool) -> Floats:
        if self.Z.has_sparse_part:
            solve = self._sparse_factor.solve
            return solve(right, "T") * self._factors if is_transposed else solve(right * self._factors)
        return lapack.dgetrs(*self._dense_factor, right, trans=int(is_transposed))[0]
