"""Crossover: from an interior point to a basis, by Gaussian elimination that prefers the rows nearest to the fit.

Each row's priority is 1 / its distance from the fit, and a column's pivot is the candidate with the largest
|entry| * priority. Sparse columns of which no two share a row are eliminated together, round after round. LAPACK's LU
with partial pivoting does what is left. A poor basis costs only simplex steps, so every constant here is for speed.
"""

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from ..._base.inputs import Cells, Floats, Rows
from ..._base.matrices import Sparse, entry_rows
from ..linalg.precision import TINY
from ..linalg.split_matrix import SplitMatrix, axis_rows, disjoint_columns, long_rows, without_rows
from .basis import empty_slots

# The candidates are the nearest rows: so many for each dense column, so many for each sparse one, and these few more.
_ROWS_OF_A_DENSE_COLUMN = 1.2
_ROWS_OF_A_SPARSE_COLUMN = 2
_MORE_ROWS = 30
# For LAPACK the priorities are compressed, so that a near row's rounding error cannot outweigh a far row's true entry.
# Their log2, relative to a typical basis row's, counts in full up to 6, then by a quarter, and is cut off at 14.
_FULL_BITS = 6
_FRACTION_OF_A_BIT = 0.25
_MOST_BITS = 14
# The columns are scaled to size 1, so an entry below this is rounding error.
_NO_ENTRY = 2.0**-36
# LAPACK takes over when at most so many sparse columns are left, or when this fraction of their cells are entries.
_FEW_COLUMNS = 60
_FULL = 0.02


def choose_basis(Z: SplitMatrix, distances: Floats) -> Rows:
    """Independent rows, one for each column. A column in which the candidates have no pivot gets an empty slot."""
    weights = 1 / np.nan_to_num(distances, nan=1.0).clip(TINY, 1 / TINY)
    rows = _candidates(Z, weights)
    priorities = weights[rows]
    part = Z.take_rows(rows)
    dense, rest, columns = part.dense, part.sparse, np.arange(Z.split, Z.width)
    chosen = []
    while len(columns) > _FEW_COLUMNS and rest.nnz < _FULL * len(rows) * len(columns):
        last = long_rows(rest)
        is_eliminated = disjoint_columns(without_rows(rest, last))
        may_pivot = priorities.copy()
        may_pivot[last] = 0
        pivots, step, is_left = _elimination(rest[:, np.flatnonzero(is_eliminated)], may_pivot)
        chosen.append(np.where(pivots < 0, empty_slots(columns[is_eliminated]), rows[pivots]))
        dense, rest = step @ dense, step @ rest[:, np.flatnonzero(~is_eliminated)]
        rest.data[np.abs(rest.data) < _NO_ENTRY] = 0
        rest.eliminate_zeros()
        rows, priorities, columns = rows[is_left], priorities[is_left], columns[~is_eliminated]
    if len(columns):
        dense = np.hstack([rest.toarray(), dense])
    columns = np.concatenate([columns, np.arange(Z.split)])
    if not Z.has_sparse_part:
        # A near row with one entry, such as a penalty's, settles its column with no arithmetic.
        nearest = np.argsort(-priorities)[: Z.width]
        places, axes = axis_rows(dense[nearest])
        chosen.append(rows[nearest[places]])
        is_left, columns = ~np.isin(np.arange(len(rows)), nearest[places]), np.delete(columns, axes)
        if len(axes):
            dense, rows, priorities = np.delete(dense[is_left], axes, axis=1), rows[is_left], priorities[is_left]
    if len(columns):
        weighted = dense * _compressed(priorities, len(columns))[:, None]
        chosen.append(np.concatenate([rows, empty_slots(columns)])[_pivot_rows(weighted)])
    return np.concatenate(chosen)


def _compressed(priorities: Floats, count: int) -> Floats:
    """The priorities in the same order, but in a narrow range. The `count`-th largest becomes 1."""
    if not len(priorities):
        return priorities
    bits = np.log2(priorities)
    bits -= np.sort(bits)[-min(count, len(bits))]
    full = bits.clip(-_FULL_BITS, _FULL_BITS)
    return np.exp2((full + _FRACTION_OF_A_BIT * (bits - full)).clip(-_MOST_BITS, _MOST_BITS))


def _candidates(Z: SplitMatrix, weights: Floats) -> Rows:
    """The rows of highest priority, and the best row of any sparse column that those miss."""
    count = int(_ROWS_OF_A_DENSE_COLUMN * Z.split + _ROWS_OF_A_SPARSE_COLUMN * (Z.width - Z.split)) + _MORE_ROWS
    if count >= Z.height:
        return np.arange(Z.height)
    is_candidate = np.zeros(Z.height, dtype=bool)
    is_candidate[np.argpartition(weights, -count)[-count:]] = True
    if Z.has_sparse_part:  # each column needs a row, however far
        short, is_covered = weights.copy(), np.zeros(Z.sparse.shape[1], dtype=bool)
        short[long_rows(Z.sparse)] = 0
        is_covered[Z.sparse[np.flatnonzero(is_candidate & (short > 0))].indices] = True
        if not is_covered.all():
            columns = Z.by_columns[np.flatnonzero(~is_covered)]
            is_candidate[np.append(columns.indices, [0])[_heaviest_entries(columns, short)]] = True
    return np.flatnonzero(is_candidate)


def _heaviest_entries(columns: Sparse, priorities: Floats) -> Rows:
    """For each column, where its largest |entry| * priority stands in `columns.data`; -1 if that is zero."""
    sizes, owners = np.abs(columns.data) * priorities[columns.indices], entry_rows(columns)
    largest, heaviest = np.zeros(columns.shape[0]), np.full(columns.shape[0], -1)
    np.maximum.at(largest, owners, sizes)
    found = np.flatnonzero((sizes == largest[owners]) & (sizes > 0))
    heaviest[owners[found]] = found
    return heaviest


def _elimination(disjoint: Sparse, priorities: Floats) -> tuple[Rows, Sparse, Cells]:
    """One round of elimination, for columns of which no two share a row.

    Returns each column's pivot row, or -1; the matrix that clears those columns from the other rows; and their mask.
    """
    columns, height = disjoint.T.tocsr(), disjoint.shape[0]
    heaviest, owners = _heaviest_entries(columns, priorities), entry_rows(columns)
    pivots = np.append(columns.indices, [-1])[heaviest]
    is_left = np.ones(height, dtype=bool)
    is_left[pivots[pivots >= 0]] = False
    # Each row that is left keeps itself, less a multiple of its column's pivot row. No row has two such columns.
    cleared = np.flatnonzero(heaviest[owners] >= 0)
    entries = np.column_stack([np.ones(height), np.zeros(height)])
    places = np.repeat(np.arange(height)[:, None], 2, axis=1)
    entries[columns.indices[cleared], 1] = -columns.data[cleared] / columns.data[heaviest[owners[cleared]]]
    places[columns.indices[cleared], 1] = pivots[owners[cleared]]
    starts = 2 * np.arange(np.count_nonzero(is_left) + 1)
    step = sparse.csr_array((entries[is_left].ravel(), places[is_left].ravel(), starts), (len(starts) - 1, height))
    return pivots, step, is_left


def _pivot_rows(weighted: Floats) -> Rows:
    """The pivot rows of LU with partial pivoting. A small identity below the rows supplies any that is missing."""
    height, width = weighted.shape
    floor = _NO_ENTRY * 2.0**_FULL_BITS
    if height >= width:
        factor, swaps, _ = lapack.dgetrf(weighted)
    if height < width or not (np.abs(factor.diagonal()) > floor).all():
        # Fallback: a column with no pivot gets an empty slot.
        _, swaps, _ = lapack.dgetrf(np.vstack([weighted, floor * np.eye(width)]))
    order = np.arange(height + width)
    for place, other in enumerate(swaps.tolist()):
        order[place], order[other] = order[other], order[place]
    return order[:width]
