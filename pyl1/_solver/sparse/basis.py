"""The LU factors of a basis B, kept up to date while its rows are exchanged.

B has a row of Z in each slot. If a slot has no row yet, it holds a unit vector instead, which keeps one coefficient
still. Each exchange multiplies B by an elementary matrix, which is stored as one vector: the product form of the
inverse (Dantzig and Orchard-Hays, 1954).
"""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from ..._base.inputs import Floats, Rows
from ..._base.matrices import from_entries
from ..linalg.gram.factors import sparse_lu
from ..linalg.precision import BreakdownError
from ..linalg.split_matrix import SplitMatrix, axis_rows, dense_times, long_rows

# For speed: a long row is scaled by this, so that partial pivoting leaves it to the last and it causes no fill.
_FACTOR_OF_A_LONG_ROW = 2.0**-30


def empty_slots(columns: Rows) -> Rows:
    """An empty slot that holds column j still has the row number -1 - j. This function is its own inverse."""
    return -1 - columns


class Basis:
    """`rows` has the row in each slot."""

    def __init__(self, Z: SplitMatrix, rows: Rows) -> None:
        self.Z, self.rows = Z, rows.copy()
        self._updates: list[tuple[int, Floats]] = []
        empty = np.flatnonzero(rows < 0)
        factors = _SparseFactors if Z.has_sparse_part else _DenseFactors
        self._factors = factors(Z.take_rows(np.maximum(rows, 0)), empty, empty_slots(rows[empty]))

    @property
    def updates(self) -> int:
        return len(self._updates)

    def solve(self, heights: Floats) -> Floats:
        """B^-1 heights: the point at which the basis rows have those fitted values."""
        heights = heights.copy()
        for slot, loadings in reversed(self._updates):
            own, heights[slot] = heights[slot], 0
            heights[slot] = (own - loadings @ heights) / loadings[slot]
        return self._factors.solve(heights)

    def loadings(self, vector: Floats) -> Floats:
        """B^-T vector: the multiples of the basis rows that add up to it."""
        found = self._factors.solve_transposed(vector)
        for slot, loadings in self._updates:
            own = found[slot] / loadings[slot]
            found -= own * loadings
            found[slot] = own
        return found

    def exchange(self, slot: int, row: int) -> None:
        self._updates.append((slot, self.loadings(self.Z.row(row))))
        self.rows[slot] = row


class _SparseFactors:
    """SuperLU's factors of those rows, with the `empty` ones replaced by the unit vectors of the `held` columns."""

    def __init__(self, rows: SplitMatrix, empty: Rows, held: Rows) -> None:
        self._scales = np.ones(rows.height)
        self._scales[long_rows(rows.sparse)] = _FACTOR_OF_A_LONG_ROW
        self._scales[empty] = 0
        matrix = rows.as_sparse()
        matrix.data *= np.repeat(self._scales, np.diff(matrix.indptr))
        if len(empty):
            matrix += from_entries(empty, held, np.ones(len(empty)), matrix.shape)
            self._scales[empty] = 1
        self._lu = sparse_lu(sparse.csc_array(matrix))

    def solve(self, right: Floats) -> Floats:
        return self._lu.solve(right * self._scales)

    def solve_transposed(self, right: Floats) -> Floats:
        return self._lu.solve(right, "T") * self._scales


class _DenseFactors:
    """LAPACK's factors of the same. A row with one entry, such as a penalty's, is solved for directly and left out."""

    def __init__(self, rows: SplitMatrix, empty: Rows, held: Rows) -> None:
        square = rows.dense
        square[empty] = 0
        square[empty, held] = 1
        self._axis_rows, self._axes = axis_rows(square)
        self._rows, self._columns = (np.delete(np.arange(len(square)), each) for each in (self._axis_rows, self._axes))
        self._entries, self._border = square[self._axis_rows, self._axes], square[:, :0]
        if len(self._axes):
            square = square[self._rows]
            square, self._border = square.take(self._columns, axis=1), square.take(self._axes, axis=1)
        self._lu: list[Any]
        *self._lu, failure = lapack.dgetrf(square) if square.size else (False,)
        if failure:
            raise BreakdownError

    def solve(self, right: Floats) -> Floats:
        solution = np.empty(len(right))
        solution[self._axes] = settled = right[self._axis_rows] / self._entries
        solution[self._columns] = self._solve_rest(right[self._rows] - dense_times(self._border, settled), 0)
        return solution

    def solve_transposed(self, right: Floats) -> Floats:
        solution = np.empty(len(right))
        solution[self._rows] = rest = self._solve_rest(right[self._columns], 1)
        solution[self._axis_rows] = (right[self._axes] - dense_times(self._border.T, rest)) / self._entries
        return solution

    def _solve_rest(self, right: Floats, is_transposed: int) -> Floats:
        return lapack.dgetrs(*self._lu, right, trans=is_transposed)[0] if len(right) else right
