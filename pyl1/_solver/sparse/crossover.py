"""From the weights of an interior point to a basis: Gaussian elimination that pivots on the heaviest rows.

Sparse columns of which no row has two are eliminated together, round after round. LAPACK does what is left.
"""

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from ..._base.inputs import Cells, Floats, Rows
from ..._base.matrices import Sparse, entry_rows, from_entries
from ..linalg.precision import TINY
from ..linalg.split_matrix import SplitMatrix, axis_rows, disjoint_columns, long_rows, without_rows
from .basis import empty_slots

# The candidates are the heaviest rows: so many for each dense column and each sparse one, and these few more.
_ROWS_OF_A_DENSE_COLUMN, _ROWS_OF_A_SPARSE_COLUMN, _MORE_ROWS = 1.2, 2, 30
# LAPACK weighs rows by their nearness, in bits above or below a typical basis row's. Past the first count a bit counts
# for a share of one, and past the second for none, so that no rounding error of a near row outweighs a far row's entry.
_FULL_BITS, _SHARE_OF_A_BIT, _MOST_BITS = 6, 0.25, 14
# The columns are scaled, so an entry below this is what rounding leaves of a zero.
_NO_ENTRY = 2.0**-36
# LAPACK takes over when at most so many sparse columns are left, or when they are this full.
_FEW_COLUMNS, _FULL = 60, 0.02


def choose_basis(Z: SplitMatrix, distances: Floats) -> Rows:
    """Independent rows. A column for which the candidates have none gets an empty slot."""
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
    """In the same order, around 1 for the row that is so many from the top."""
    if not len(priorities):
        return priorities
    bits = np.log2(priorities)
    bits -= np.sort(bits)[-min(count, len(bits))]
    full = bits.clip(-_FULL_BITS, _FULL_BITS)
    return np.exp2((full + _SHARE_OF_A_BIT * (bits - full)).clip(-_MOST_BITS, _MOST_BITS))


def _candidates(Z: SplitMatrix, weights: Floats) -> Rows:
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
            is_candidate[np.append(columns.indices, 0)[_heaviest_entries(columns, short)]] = True
    return np.flatnonzero(is_candidate)


def _heaviest_entries(columns: Sparse, priorities: Floats) -> Rows:
    """Where in `columns.data` each column's is; -1 if it has none whose priority is above zero."""
    sizes, owners = np.abs(columns.data) * priorities[columns.indices], entry_rows(columns)
    largest, heaviest = np.zeros(columns.shape[0]), np.full(columns.shape[0], -1)
    np.maximum.at(largest, owners, sizes)
    found = np.flatnonzero((sizes == largest[owners]) & (sizes > 0))
    heaviest[owners[found]] = found
    return heaviest


def _elimination(disjoint: Sparse, priorities: Floats) -> tuple[Rows, Sparse, Cells]:
    """Each column's pivot row, or -1; the matrix that clears those columns from the other rows; and those rows."""
    columns, height = disjoint.T.tocsr(), disjoint.shape[0]
    heaviest, owners = _heaviest_entries(columns, priorities), entry_rows(columns)
    pivots = np.append(columns.indices, -1)[heaviest]
    is_left = np.ones(height, dtype=bool)
    is_left[pivots[pivots >= 0]] = False
    cleared = np.flatnonzero(heaviest[owners] >= 0)
    multiples = columns.data[cleared] / columns.data[heaviest[owners[cleared]]]
    places = columns.indices[cleared], pivots[owners[cleared]]
    step = sparse.eye_array(height, format="csr") - from_entries(*places, multiples, (height, height))
    return pivots, step[np.flatnonzero(is_left)], is_left


def _pivot_rows(weighted: Floats) -> Rows:
    """Those of partial pivoting. Where a column has none, it is that column's number past the last row."""
    height, width = weighted.shape
    floor = _NO_ENTRY * 2.0**_FULL_BITS
    if height >= width:
        factor, swaps, _ = lapack.dgetrf(weighted)
    if height < width or not (np.abs(factor.diagonal()) > floor).all():
        _, swaps, _ = lapack.dgetrf(np.vstack([weighted, floor * np.eye(width)]))
    order = np.arange(height + width)
    for place, other in enumerate(swaps.tolist()):
        order[place], order[other] = order[other], order[place]
    return order[:width]
